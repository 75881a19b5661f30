import { applicable, distinct } from '../../common/lists.js';
import type { SourceId } from '../../exposure/authorities/index.js';
import { type Cap, referenceDb } from '../../exposure/cellular.js';
import { type AppliedLimit, limitsPeak, type MarketLimits, spareGainDb } from '../../exposure/conducted.js';
import type { Market } from '../../exposure/markets.js';
import type { SpectrumShape } from '../../exposure/spectrum.js';
import { exceeds } from '../../exposure/units.js';
import { highestPowerDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import { automaticLimits, bandCapOf, capOf, type MeasuredSpectrum } from '../../profile/power-limits.js';
import type { Profile } from '../../profile/profile-schema.js';
import { type Level, roundedTotalDbm } from '../exposure/figures.js';
import { formatDb, formatDbmAgainst } from '../format.js';
import type { Binding, PointLimitFields } from './limit-fields.js';

/** The amounts of the doubts that count against only some of the limits. */
export interface Additions {
  /** The part of the total that does not count against the tune-up maximum. */
  complianceDb: number;
  peakDb: number;
  gainDb: number;
  radiatedDb: number;
}

/** The most gain that a limit on power allows, and the rule that says so. */
export interface CapGain {
  gainDbi: number;
  basis: string;
}

const NOTHING_ADDED: Additions = { complianceDb: 0, peakDb: 0, gainDb: 0, radiatedDb: 0 };
/** With an unknown antenna, only the EIRP that the most favourable gain would allow can be judged. */
const FAVOURABLE_GAIN_DBI = 6;

/** One figure of a point, held against one limit. */
interface Check {
  kind: Binding;
  valueDbm: number;
  limitDbm: number;
  automatic?: AppliedLimit;
}

/** Figures that differ only by floating-point noise count as equal. */
function firstLowest<T>(items: readonly T[], figureOf: (item: T) => number): T | undefined {
  return items.reduce<T | undefined>(
    (held, each) => (held && !exceeds(figureOf(held), figureOf(each)) ? held : each),
    undefined,
  );
}

function strictest(limits: readonly AppliedLimit[]): AppliedLimit | undefined {
  return firstLowest(limits, ({ limitDbm }) => limitDbm);
}

function kindOf({ rule }: AppliedLimit): Binding {
  if (rule.inMhz !== undefined) return 'spectral density';
  return rule.gain === 'eirp' ? 'EIRP limit' : 'conducted limit';
}

/** The rule in its own terms, such as "EN 300 328, 20.00 dBm EIRP". */
function basisOf({ row, rule, ruleDbm }: AppliedLimit, crestDb: number | undefined): string {
  const bandwidth = rule.inMhz === 1 ? 'MHz' : `${(rule.inMhz ?? 0) * 1000} kHz`;
  const eirp = rule.gain === 'eirp' ? ' EIRP' : '';
  return applicable([
    row.citation,
    rule.inMhz !== undefined && `from spectral density of ${formatDb(ruleDbm)} dBm/${bandwidth}${eirp}`,
    rule.inMhz === undefined && eirp !== '' && `${formatDb(ruleDbm)} dBm EIRP`,
    row.peak === true && Boolean(crestDb) && `less a crest factor of ${crestDb} dB`,
  ]).join(', ');
}

/** The limits on one point's power: those of its markets or the profile's own, the tune-up maximum, and a cap. */
export class PointLimits {
  private readonly cap: Cap<SourceId> | undefined;

  static of(parameters: ModeParameters, freqMhz: number, width26dbMhz?: number, shape?: SpectrumShape): PointLimits {
    return new PointLimits(parameters, freqMhz, { width26dbMhz, shape });
  }

  private constructor(
    private readonly parameters: ModeParameters,
    private readonly freqMhz: number,
    private readonly measured: MeasuredSpectrum,
  ) {
    this.cap = capOf(parameters, freqMhz);
  }

  get hasCap(): boolean {
    return this.cap !== undefined;
  }

  get any(): boolean {
    return this.hasCap || this.parameters.limit !== undefined || this.parameters.tuneupMaxDbm !== undefined;
  }

  /** Why this level fails, in words; undefined if it is within every limit. */
  breach(level: Level, arithmetic: Profile['arithmetic'], added: Additions = NOTHING_ADDED): string | undefined {
    const totalDbm = Math.max(level.totalDbm, roundedTotalDbm(level.totalDbm, arithmetic));
    const markets = this.markets(level, added.gainDb);
    const nearest = this.nearest(markets, { ...level, totalDbm }, added);
    const isOver = nearest !== undefined && exceeds(nearest.valueDbm, nearest.limitDbm);
    return applicable([this.notAllowed(markets), isOver && this.describeExcess(nearest)]).join('; ') || undefined;
  }

  /** The distance to the nearest limit with these doubts added; null as for the point's `margin_db`. */
  marginDb(level: Level, added: Additions = NOTHING_ADDED): number | null {
    const markets = this.markets(level, added.gainDb);
    const nearest = this.nearest(markets, level, added);
    return nearest && !this.notAllowed(markets) ? nearest.limitDbm - nearest.valueDbm : null;
  }

  /** The most gain with which this level meets the cap, the automatic limits and the module's grant. */
  greatestGain(level: Level, radiatedDb: number = 0): CapGain | undefined {
    const { cap, parameters } = this;
    const grantDbi = parameters.module?.max_gain_dbi;
    const spares = applicable([
      cap && {
        spareDb: cap.limitDbm - this.radiatedDbm(cap, level) - radiatedDb,
        basis: `${formatDb(cap.limitDbm)} dBm ${cap.kind.toUpperCase()}, ${cap.basis}`,
      },
      ...this.markets(level)
        .flatMap(({ limits }) => limits)
        .map((each) => ({ spareDb: spareGainDb(each, level.totalDbm), basis: each.row.citation })),
      grantDbi !== undefined && {
        spareDb: grantDbi - this.antennaDbi,
        basis: `the grant of ${parameters.module?.name}`,
      },
    ]);
    const [least] = spares.filter(({ spareDb }) => Number.isFinite(spareDb)).sort((a, b) => a.spareDb - b.spareDb);
    return least && { gainDbi: parameters.gainDbi + least.spareDb, basis: least.basis };
  }

  /** Fills in the point's limits, and its margin to the nearest. */
  describe(point: PointLimitFields, level: Level): void {
    const { cap, parameters } = this;
    const { limit, tuneupMaxDbm } = parameters;
    const markets = this.markets(level);
    point.limit_dbm = typeof limit === 'number' ? limit : null;
    this.describeAutomatic(point, markets, level);
    if (tuneupMaxDbm !== undefined) point.tuneup_max_dbm = tuneupMaxDbm;
    if (cap)
      point.cap = {
        kind: cap.kind,
        value_dbm: this.radiatedDbm(cap, level),
        limit_dbm: cap.limitDbm,
        basis: cap.basis,
      };
    if (cap?.source) point.sources = [cap.source];
    const notJudged = this.notJudged(markets);
    if (notJudged.length > 0) point.not_judged = notJudged;
    const notAllowed = this.notAllowed(markets);
    if (notAllowed) point.not_allowed = notAllowed;
    const nearest = notAllowed ? undefined : this.nearest(markets, level, NOTHING_ADDED);
    point.margin_db = nearest ? nearest.limitDbm - nearest.valueDbm : null;
    if (nearest) point.binds = nearest.kind;
  }

  private describeAutomatic(point: PointLimitFields, markets: readonly MarketLimits[], level: Level): void {
    const { crestDb, tpc, combined } = this.parameters;
    const all = markets.flatMap(({ limits }) => limits);
    const binding = strictest(all);
    if (!binding) return;
    if (binding.limitDbm <= (point.limit_dbm ?? binding.limitDbm)) {
      point.limit_dbm = binding.limitDbm;
      point.limit_market = binding.market;
      point.limit_basis = basisOf(binding, crestDb);
    }
    point.limits = applicable(markets.map(({ limits }) => strictest(limits))).map((each) => ({
      market: each.market,
      limit_dbm: each.limitDbm,
      basis: basisOf(each, crestDb),
    }));
    const density = strictest(all.filter(({ rule }) => rule.inMhz !== undefined));
    if (density) {
      point.density = {
        market: density.market,
        kind: density.rule.gain === 'eirp' ? 'eirp' : 'conducted',
        value_dbm: density.ruleDbm + level.totalDbm - density.limitDbm,
        limit_dbm: density.ruleDbm,
        in_khz: (density.rule.inMhz as number) * 1000,
        gain_dbi: density.gainDbi,
        measured: this.measured.shape !== undefined,
      };
    }
    const eirpDbm = level.totalDbm + level.gainDbi;
    const needsTpc = all.some(({ row }) => exceeds(eirpDbm, row.tpcFromEirpDbm ?? eirpDbm));
    if (needsTpc && tpc === undefined) point.needs_tpc = true;
    const byArrayGain = combined?.model === 'cdd' && binding.gainDbi > level.gainDbi;
    point.sources = distinct(applicable([...all.map(({ row }) => row.source), byArrayGain && 'kdb-662911-cdd']));
  }

  /** The check with the least margin. Of equal ones it is the first, so a limit on power comes before one on density. */
  private nearest(markets: readonly MarketLimits[], level: Level, added: Additions): Check | undefined {
    const { cap } = this;
    const { limit, tuneupMaxDbm, deviceClass } = this.parameters;
    const { totalDbm } = level;
    const automatic = markets
      .flatMap(({ limits }) => limits)
      .map((each): Check => {
        // The crest factor of a hopping system counts only against the limits that are on peak power.
        const peakDb = each.row.peak || !limitsPeak(deviceClass) ? added.peakDb : 0;
        return { kind: kindOf(each), valueDbm: totalDbm + peakDb, limitDbm: each.limitDbm, automatic: each };
      });
    const checks = applicable<Check>([
      ...automatic,
      typeof limit === 'number' && { kind: 'conducted limit', valueDbm: totalDbm + added.peakDb, limitDbm: limit },
      tuneupMaxDbm !== undefined && {
        kind: 'tune-up maximum',
        valueDbm: totalDbm - added.complianceDb,
        limitDbm: tuneupMaxDbm,
      },
      cap && {
        kind: cap.kind === 'erp' ? 'ERP cap' : 'EIRP cap',
        valueDbm: this.radiatedDbm(cap, level) + added.gainDb + added.radiatedDb,
        limitDbm: cap.limitDbm,
      },
    ]);
    return firstLowest(checks, ({ valueDbm, limitDbm }) => limitDbm - valueDbm);
  }

  private describeExcess({ kind, valueDbm, limitDbm, automatic }: Check): string {
    const name = automatic ? 'conducted limit' : kind === 'tune-up maximum' ? 'declared tune-up maximum' : kind;
    const rule = automatic
      ? ` (${automatic.market.toUpperCase()}: ${basisOf(automatic, this.parameters.crestDb)})`
      : '';
    return `${formatDbmAgainst(valueDbm, limitDbm)} dBm is over the ${name} of ${formatDb(limitDbm)} dBm${rule}`;
  }

  private markets(level: Level, addedGainDb: number = 0): MarketLimits[] {
    const { parameters, freqMhz, measured } = this;
    if (!parameters.conductedUnknown) return automaticLimits(parameters, freqMhz, measured, level.gainDbi, addedGainDb);
    // The total is then the EIRP itself.
    const asEirp = (each: AppliedLimit): AppliedLimit => ({ ...each, limitDbm: each.limitDbm + FAVOURABLE_GAIN_DBI });
    return automaticLimits(parameters, freqMhz, measured, 0, FAVOURABLE_GAIN_DBI).map((market) => ({
      ...market,
      limits: market.limits.map(asEirp),
    }));
  }

  private notJudged(markets: readonly MarketLimits[]): Market[] {
    const { parameters, freqMhz } = this;
    if (parameters.cellularBand) {
      const hasOwnCap = (parameters.eirpLimitDbm ?? parameters.erpLimitDbm) !== undefined;
      return hasOwnCap ? [] : parameters.markets.filter((market) => !bandCapOf(parameters, freqMhz, market));
    }
    const needsGain = ({ rule }: AppliedLimit): boolean => parameters.conductedUnknown && rule.gain !== 'eirp';
    return markets
      .filter(({ limits, notAllowed }) => !notAllowed && (limits.length === 0 || limits.some(needsGain)))
      .map(({ market }) => market);
  }

  private notAllowed(markets: readonly MarketLimits[]): string | undefined {
    const { module } = this.parameters;
    const reasons = applicable([
      ...markets.map(({ notAllowed }) => notAllowed),
      module?.max_gain_dbi !== undefined &&
        exceeds(this.antennaDbi, module.max_gain_dbi) &&
        `the antenna gain of ${formatDb(this.antennaDbi)} dBi is over the ${formatDb(module.max_gain_dbi)} dBi that the grant of ${module.name} allows`,
    ]);
    return reasons.length > 0 ? reasons.join('; ') : undefined;
  }

  /** A grant limits the gain of each antenna, not that of the array. */
  private get antennaDbi(): number {
    const { combined, gainDbi } = this.parameters;
    return combined ? Math.max(...combined.gainsDbi) : gainDbi;
  }

  private radiatedDbm(cap: Cap, { totalDbm, gainDbi }: Level): number {
    // No comparison with NaN ever fails, so one would come out as a pass.
    if (Number.isNaN(totalDbm + gainDbi)) throw new RangeError('the radiated power is not a number');
    return highestPowerDbm(this.parameters, totalDbm) - this.parameters.lossDb + gainDbi - referenceDb(cap);
  }
}
