import { presentItems } from '../../common/lists.js';
import type { SourceId } from '../../exposure/authorities/index.js';
import { type Cap, referenceGainDb } from '../../exposure/cellular.js';
import {
  type AppliedLimit,
  gainHeadroomDb,
  hasPeakPowerLimit,
  type MarketLimits,
} from '../../exposure/market-limits.js';
import { exceeds } from '../../exposure/units.js';
import { highestPowerDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import { automaticLimits, type MeasuredSpectrum, strictestCap } from '../../profile/power-limits.js';
import type { Profile } from '../../profile/profile-schema.js';
import { type PointPower, roundedTotalDbm } from '../exposure/point-power.js';
import { formatDb, formatDbmAgainst } from '../format.js';
import type { BindingLimit } from './limit-fields.js';

/** What the doubts add, by effect. `powerDb` includes `complianceDb`, and is already part of the total. */
export interface DoubtAmounts {
  powerDb: number;
  complianceDb: number;
  peakDb: number;
  gainDb: number;
  exposureDb: number;
}

/** The highest antenna gain that a power limit allows, and the rule behind that limit. */
export interface GainCap {
  gainDbi: number;
  basis: string;
}

/** One figure of a point, and the limit that it is compared with. */
interface LimitCheck {
  kind: BindingLimit;
  valueDbm: number;
  limitDbm: number;
  automatic?: AppliedLimit;
}

const NO_DOUBTS: DoubtAmounts = { powerDb: 0, complianceDb: 0, peakDb: 0, gainDb: 0, exposureDb: 0 };
/** With an unknown antenna, the EIRP can only be compared with what the most favourable gain would allow. */
const FAVOURABLE_GAIN_DBI = 6;

/** The first item with the lowest value. Values that differ only by floating-point noise count as equal. */
export function firstLowest<T>(items: readonly T[], value: (item: T) => number): T | undefined {
  return items.reduce((lowest, each) => (exceeds(value(lowest as T), value(each)) ? each : lowest), items[0]);
}

/** Describes a rule in its own terms, such as "EN 300 328, 20.00 dBm EIRP". */
export function describeLimitBasis({ row, rule, ruleDbm }: AppliedLimit, crestDb: number | undefined): string {
  const bandwidth = rule.inMhz === 1 ? 'MHz' : `${(rule.inMhz ?? 0) * 1000} kHz`;
  const eirp = rule.gain === 'eirp' ? ' EIRP' : '';
  return presentItems([
    row.citation,
    rule.inMhz !== undefined && `from spectral density of ${formatDb(ruleDbm)} dBm/${bandwidth}${eirp}`,
    rule.inMhz === undefined && eirp !== '' && `${formatDb(ruleDbm)} dBm EIRP`,
    row.peak === true && Boolean(crestDb) && `less a crest factor of ${crestDb} dB`,
  ]).join(', ');
}

function limitKind({ rule }: AppliedLimit): BindingLimit {
  if (rule.inMhz !== undefined) return 'spectral density';
  return rule.gain === 'eirp' ? 'EIRP limit' : 'conducted limit';
}

function limitsByMarket(power: PointPower, spectrum: MeasuredSpectrum, addedGainDb: number): MarketLimits[] {
  const { parameters, ref, gainDbi } = power;
  if (!parameters.conductedUnknown) return automaticLimits(parameters, ref.freq_mhz, spectrum, gainDbi, addedGainDb);
  // Without an antenna gain, the total is the EIRP itself.
  return automaticLimits(parameters, ref.freq_mhz, spectrum, 0, FAVOURABLE_GAIN_DBI).map((market) => ({
    ...market,
    limits: market.limits.map((each) => ({ ...each, limitDbm: each.limitDbm + FAVOURABLE_GAIN_DBI })),
  }));
}

/** Compares one power with its limits: those of its markets or the profile, the tune-up maximum, and a cap. */
export class PointLimits {
  readonly parameters: ModeParameters;
  readonly cap: Cap<SourceId> | undefined;
  readonly markets: MarketLimits[];
  /** The automatic limits of all markets. */
  readonly automatic: AppliedLimit[];

  constructor(
    private readonly power: PointPower,
    spectrum: MeasuredSpectrum,
    private readonly added: DoubtAmounts = NO_DOUBTS,
  ) {
    this.parameters = power.parameters;
    this.cap = strictestCap(power.parameters, power.ref.freq_mhz);
    this.markets = limitsByMarket(power, spectrum, added.gainDb);
    this.automatic = this.markets.flatMap(({ limits }) => limits);
  }

  /** Why the point fails at any power, if it does. */
  get notAllowed(): string | undefined {
    const { module } = this.parameters;
    const reasons = presentItems([
      ...this.markets.map(({ notAllowed }) => notAllowed),
      module?.max_gain_dbi !== undefined &&
        exceeds(this.antennaGainDbi, module.max_gain_dbi) &&
        `the antenna gain of ${formatDb(this.antennaGainDbi)} dBi is over the ${formatDb(module.max_gain_dbi)} dBi that the grant of ${module.name} allows`,
    ]);
    return reasons.join('; ') || undefined;
  }

  /** Describes why this power fails. Returns undefined if it is within every limit. */
  violation(arithmetic: Profile['arithmetic']): string | undefined {
    const { totalDbm } = this.power;
    const nearest = this.nearestCheck(Math.max(totalDbm, roundedTotalDbm(totalDbm, arithmetic)));
    const isOver = nearest !== undefined && exceeds(nearest.valueDbm, nearest.limitDbm);
    return presentItems([this.notAllowed, isOver && this.describeExcess(nearest)]).join('; ') || undefined;
  }

  /** The margin to the nearest limit. Returns undefined if there is no limit, or the point is not allowed. */
  margin(): { marginDb: number; kind: BindingLimit } | undefined {
    const nearest = this.notAllowed ? undefined : this.nearestCheck(this.power.totalDbm);
    return nearest && { marginDb: nearest.limitDbm - nearest.valueDbm, kind: nearest.kind };
  }

  /** The highest gain with which this power meets the cap, the automatic limits and the module's grant. */
  gainCap(): GainCap | undefined {
    const { cap, parameters } = this;
    const { module } = parameters;
    const margins = presentItems([
      cap && {
        marginDb: cap.limitDbm - this.radiatedDbm(cap),
        basis: `${formatDb(cap.limitDbm)} dBm ${cap.kind.toUpperCase()}, ${cap.basis}`,
      },
      ...this.automatic.map((each) => ({
        marginDb: gainHeadroomDb(each, this.power.totalDbm + this.peakDoubtDb(each)),
        basis: each.row.citation,
      })),
      module?.max_gain_dbi !== undefined && {
        marginDb: module.max_gain_dbi - this.antennaGainDbi,
        basis: `the grant of ${module.name}`,
      },
    ]);
    const [lowest] = margins
      .filter(({ marginDb }) => Number.isFinite(marginDb))
      .sort((a, b) => a.marginDb - b.marginDb);
    return lowest && { gainDbi: parameters.gainDbi + lowest.marginDb, basis: lowest.basis };
  }

  /** The EIRP or ERP, whichever the cap is stated in, at the top of the tune-up range. */
  radiatedDbm(cap: Cap, totalDbm: number = this.power.totalDbm): number {
    const { parameters, added } = this;
    const { gainDbi } = this.power;
    // NaN exceeds no limit, so it would come out as a pass.
    if (Number.isNaN(totalDbm + gainDbi)) throw new RangeError('the radiated power is not a number');
    const eirpDbm = highestPowerDbm(parameters, totalDbm) - parameters.lossDb + gainDbi;
    return eirpDbm - referenceGainDb(cap) + added.gainDb + added.exposureDb;
  }

  /** The crest factor of a hopping system counts only against the limits on peak power. */
  private peakDoubtDb({ row }: AppliedLimit): number {
    return row.peak || !hasPeakPowerLimit(this.parameters.deviceClass) ? this.added.peakDb : 0;
  }

  /** The check with the lowest margin. Among equal ones it is the first, so a power limit comes before a density limit. */
  private nearestCheck(totalDbm: number): LimitCheck | undefined {
    const { cap, added } = this;
    const { limit, tuneupMaxDbm } = this.parameters;
    const checks = presentItems<LimitCheck>([
      ...this.automatic.map((automatic) => ({
        kind: limitKind(automatic),
        valueDbm: totalDbm + this.peakDoubtDb(automatic),
        limitDbm: automatic.limitDbm,
        automatic,
      })),
      typeof limit === 'number' && { kind: 'conducted limit', valueDbm: totalDbm + added.peakDb, limitDbm: limit },
      tuneupMaxDbm !== undefined && {
        kind: 'tune-up maximum',
        valueDbm: totalDbm - added.complianceDb,
        limitDbm: tuneupMaxDbm,
      },
      cap && {
        kind: cap.kind === 'erp' ? 'ERP cap' : 'EIRP cap',
        valueDbm: this.radiatedDbm(cap, totalDbm),
        limitDbm: cap.limitDbm,
      },
    ]);
    return firstLowest(checks, ({ valueDbm, limitDbm }) => limitDbm - valueDbm);
  }

  private describeExcess({ kind, valueDbm, limitDbm, automatic }: LimitCheck): string {
    const name = automatic ? 'conducted limit' : kind === 'tune-up maximum' ? 'declared tune-up maximum' : kind;
    const rule = automatic
      ? ` (${automatic.market.toUpperCase()}: ${describeLimitBasis(automatic, this.parameters.crestDb)})`
      : '';
    return `${formatDbmAgainst(valueDbm, limitDbm)} dBm is over the ${name} of ${formatDb(limitDbm)} dBm${rule}`;
  }

  /** A grant limits the gain of each antenna, not that of the array. */
  private get antennaGainDbi(): number {
    const { combined, gainDbi } = this.parameters;
    return combined ? Math.max(...combined.gainsDbi) : gainDbi;
  }
}
