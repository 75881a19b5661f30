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

/** What doubts add besides the total: to the peak, to the gain, and to the radiated power alone. */
export interface Additions {
  peakDb: number;
  gainDb: number;
  radiatedDb: number;
}

/** The most gain that a limit on power allows, and the rule that says so. */
export interface CapGain {
  gainDbi: number;
  basis: string;
}

export type { PointLimitFields };

const NOTHING_ADDED: Additions = { peakDb: 0, gainDb: 0, radiatedDb: 0 };
/** With an unknown antenna, only the EIRP that the most favourable gain would allow can be judged. */
const FAVOURABLE_GAIN_DBI = 6;

function over(dbm: number, limitDbm: number | undefined, what: string, basis: string = ''): string | undefined {
  if (limitDbm === undefined || !exceeds(dbm, limitDbm)) return undefined;
  return `${formatDbmAgainst(dbm, limitDbm)} dBm is over the ${what} of ${formatDb(limitDbm)} dBm${basis}`;
}

/** The first of the lowest, so that a limit on power is named before an equal one on density. */
function strictest(limits: readonly AppliedLimit[]): AppliedLimit | undefined {
  return limits.reduce<AppliedLimit | undefined>(
    (held, each) => (held && !exceeds(held.limitDbm, each.limitDbm) ? held : each),
    undefined,
  );
}

function kindOf(limit: AppliedLimit | undefined): Binding {
  if (limit?.rule.inMhz !== undefined) return 'spectral density';
  return limit?.rule.gain === 'eirp' ? 'EIRP limit' : 'conducted limit';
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
    const { cap, parameters } = this;
    const totalDbm = Math.max(level.totalDbm, roundedTotalDbm(level.totalDbm, arithmetic));
    const markets = this.markets(level, added.gainDb);
    // The crest factor of a hopping system counts only against the limits that are on peak power.
    const peakDbOf = ({ row }: AppliedLimit): number =>
      row.peak || !limitsPeak(parameters.deviceClass) ? added.peakDb : 0;
    const broken = strictest(
      markets.flatMap(({ limits }) => limits).filter((each) => exceeds(totalDbm + peakDbOf(each), each.limitDbm)),
    );
    const ownLimitDbm = parameters.limit === 'auto' ? undefined : parameters.limit;
    const radiatedDbm = cap && this.radiatedDbm(cap, { ...level, totalDbm }) + added.gainDb + added.radiatedDb;
    const basis = broken && ` (${broken.market.toUpperCase()}: ${basisOf(broken, parameters.crestDb)})`;
    const reasons = applicable([
      this.notAllowed(markets),
      (broken && over(totalDbm + peakDbOf(broken), broken.limitDbm, 'conducted limit', basis)) ??
        over(totalDbm + added.peakDb, ownLimitDbm, 'conducted limit') ??
        over(totalDbm, parameters.tuneupMaxDbm, 'declared tune-up maximum') ??
        (cap && over(radiatedDbm as number, cap.limitDbm, `${cap.kind.toUpperCase()} cap`)),
    ]);
    return reasons.length > 0 ? reasons.join('; ') : undefined;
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
    const binding = this.describeAutomatic(point, markets, level);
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
    const [nearest] = applicable<[Binding, number]>([
      point.limit_dbm !== null && [kindOf(binding), point.limit_dbm - level.totalDbm],
      tuneupMaxDbm !== undefined && ['tune-up maximum', tuneupMaxDbm - level.totalDbm],
      point.cap && [point.cap.kind === 'erp' ? 'ERP cap' : 'EIRP cap', point.cap.limit_dbm - point.cap.value_dbm],
    ]).sort(([, a], [, b]) => a - b);
    point.margin_db = null;
    if (nearest && !notAllowed) [point.binds, point.margin_db] = nearest;
  }

  /** Returns the limit that binds. */
  private describeAutomatic(
    point: PointLimitFields,
    markets: readonly MarketLimits[],
    level: Level,
  ): AppliedLimit | undefined {
    const { crestDb, tpc, combined } = this.parameters;
    const all = markets.flatMap(({ limits }) => limits);
    const binding = strictest(all);
    if (!binding) return undefined;
    point.limit_dbm = binding.limitDbm;
    point.limit_market = binding.market;
    point.limit_basis = basisOf(binding, crestDb);
    if (binding.rule.inMhz !== undefined) point.limit_by_density = true;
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
        measured: this.measured.shape !== undefined,
      };
    }
    const eirpDbm = level.totalDbm + level.gainDbi;
    if (tpc === undefined && all.some(({ row }) => exceeds(eirpDbm, row.tpcFromEirpDbm ?? eirpDbm)))
      point.needs_tpc = true;
    const byArrayGain = combined?.model === 'cdd' && binding.gainDbi > level.gainDbi;
    point.sources = distinct(applicable([...all.map(({ row }) => row.source), byArrayGain && 'kdb-662911-cdd']));
    return binding;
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
