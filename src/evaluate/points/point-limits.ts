import { type Cap, referenceDb } from '../../exposure/cellular.js';
import {
  type ConductedLimit,
  conductedLimit,
  type Emission,
  greatestGainDbi,
  limitsPeak,
} from '../../exposure/conducted.js';
import type { Market } from '../../exposure/markets.js';
import type { SpectrumShape } from '../../exposure/spectrum.js';
import { exceeds } from '../../exposure/units.js';
import { capOf, emissionOf, highestPowerDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import type { Profile } from '../../profile/profile-schema.js';
import { type Level, roundedTotalDbm } from '../exposure/figures.js';
import { formatDb, formatDbmAgainst } from '../format.js';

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

/** The fields of a result's point that describe the limits on its power. */
export interface PointLimitFields {
  /** The strictest limit of the point's markets, as a conducted total. */
  limit_dbm: number | null;
  /** The distance to the nearest of that limit, the tune-up maximum and the cap; null where there is none. */
  margin_db: number | null;
  /** The market and the rule behind an automatic limit. */
  limit_market?: Market;
  limit_basis?: string;
  tuneup_max_dbm?: number;
  /** The highest power plus gain, less loss, against a cap on EIRP or ERP. */
  cap?: { kind: 'eirp' | 'erp'; value_dbm: number; limit_dbm: number; basis: string };
  /** The markets for which no power limit is known at this point. */
  not_judged?: Market[];
  /** The EIRP is allowed only with transmit power control, and the profile does not say whether there is any. */
  needs_tpc?: true;
}

const NOTHING_ADDED: Additions = { peakDb: 0, gainDb: 0, radiatedDb: 0 };
const SHARED = new WeakMap<ModeParameters, PointLimits>();

function over(dbm: number, what: string, limitDbm: number | undefined): string | undefined {
  if (limitDbm === undefined || !exceeds(dbm, limitDbm)) return undefined;
  return `${formatDbmAgainst(dbm, limitDbm)} dBm is over the ${what} of ${formatDb(limitDbm)} dBm`;
}

/** The limits on one point's power: conducted, the tune-up maximum, and a cap on EIRP or ERP. */
export class PointLimits {
  private readonly emission: Emission | undefined;
  private readonly cap: Cap | undefined;

  /** Where the limits do not depend on the frequency, all points of a mode share them. */
  static of(
    parameters: ModeParameters,
    freqMhz: number,
    measuredWidthMhz: number | undefined,
    _shape?: SpectrumShape,
  ): PointLimits {
    const limits = SHARED.get(parameters) ?? new PointLimits(parameters, freqMhz, measuredWidthMhz);
    if (parameters.limit !== 'auto' && !SHARED.has(parameters)) SHARED.set(parameters, limits);
    return limits;
  }

  private constructor(
    private readonly parameters: ModeParameters,
    freqMhz: number,
    measuredWidthMhz: number | undefined,
  ) {
    this.emission = emissionOf(parameters, freqMhz, measuredWidthMhz);
    this.cap = capOf(parameters, freqMhz);
  }

  get hasCap(): boolean {
    return this.cap !== undefined;
  }

  get any(): boolean {
    return this.hasCap || this.parameters.limit !== undefined || this.parameters.tuneupMaxDbm !== undefined;
  }

  /** What this level is over; undefined if nothing. */
  breach(level: Level, arithmetic: Profile['arithmetic'], added: Additions = NOTHING_ADDED): string | undefined {
    const { cap, parameters } = this;
    const totalDbm = Math.max(level.totalDbm, roundedTotalDbm(level.totalDbm, arithmetic));
    const limit = this.conducted(level, added.gainDb);
    return (
      (limit?.outside && `the channel is not allowed at standard power: ${limit.outside}`) ??
      over(
        totalDbm + added.peakDb,
        limit?.byDensity ? 'limit from spectral density' : 'conducted limit',
        limit?.limitDbm,
      ) ??
      over(totalDbm, 'declared tune-up maximum', parameters.tuneupMaxDbm) ??
      (cap &&
        over(
          this.radiatedDbm(cap, { totalDbm, gainDbi: level.gainDbi }) + added.gainDb + added.radiatedDb,
          `${cap.kind.toUpperCase()} cap`,
          cap.limitDbm,
        ))
    );
  }

  /** The most gain with which this level meets the cap and an automatic conducted limit. */
  greatestGain(level: Level, radiatedDb: number = 0): CapGain | undefined {
    const { cap, emission, parameters } = this;
    const byCap = cap && {
      gainDbi: parameters.gainDbi + cap.limitDbm - this.radiatedDbm(cap, level) - radiatedDb,
      basis: `${formatDb(cap.limitDbm)} dBm ${cap.kind.toUpperCase()}, ${cap.basis}`,
    };
    const gainDbi = emission
      ? greatestGainDbi(emission, level.totalDbm, level.gainDbi - parameters.gainDbi)
      : Number.POSITIVE_INFINITY;
    if (gainDbi >= (byCap?.gainDbi ?? Number.POSITIVE_INFINITY)) return byCap;
    return { gainDbi, basis: this.conducted(level)?.citation ?? '' };
  }

  /** Fills in the point's limits, and its margin to the nearest. */
  describe(point: PointLimitFields, level: Level): void {
    const { cap, parameters } = this;
    const { tuneupMaxDbm, crestDb } = parameters;
    const limit = this.conducted(level);
    let marginDb =
      Math.min(limit?.limitDbm ?? Number.POSITIVE_INFINITY, tuneupMaxDbm ?? Number.POSITIVE_INFINITY) - level.totalDbm;
    point.limit_dbm = limit?.limitDbm ?? null;
    if (tuneupMaxDbm !== undefined) point.tuneup_max_dbm = tuneupMaxDbm;
    if (limit?.citation) {
      point.limit_basis = limit.citation;
      if (limit.byDensity) point.limit_basis += ', from spectral density';
      if (crestDb && limitsPeak(parameters.deviceClass)) point.limit_basis += `, less a crest of ${crestDb} dB`;
      if (limit.outside) point.limit_basis += `; ${limit.outside}`;
    }
    if (cap) {
      const valueDbm = this.radiatedDbm(cap, level);
      point.cap = { kind: cap.kind, value_dbm: valueDbm, limit_dbm: cap.limitDbm, basis: cap.basis };
      marginDb = Math.min(marginDb, cap.limitDbm - valueDbm);
    }
    point.margin_db = Number.isFinite(marginDb) ? marginDb : null;
  }

  private radiatedDbm(cap: Cap, { totalDbm, gainDbi }: Level): number {
    // No comparison with NaN ever fails, so one would come out as a pass.
    if (Number.isNaN(totalDbm + gainDbi)) throw new RangeError('the radiated power is no number');
    return highestPowerDbm(this.parameters, totalDbm) - this.parameters.lossDb + gainDbi - referenceDb(cap);
  }

  private conducted(level: Level, gainDb: number = 0): (Partial<ConductedLimit> & { limitDbm: number }) | undefined {
    const { emission, parameters } = this;
    if (parameters.limit !== 'auto') return parameters.limit === undefined ? undefined : { limitDbm: parameters.limit };
    const limit = emission && conductedLimit(emission, parameters.gainDbi + gainDb, level.gainDbi + gainDb);
    return limit;
  }
}
