import { densityMwCm2 } from '../../exposure/density.js';
import { type Duty, worstCaseDuty } from '../../exposure/duty.js';
import type { ExposureConditions } from '../../exposure/exemptions.js';
import { densityLimitMwCm2, RULES } from '../../exposure/limits.js';
import { dbmToMw, dbToFactor } from '../../exposure/units.js';
import type { Radiated } from '../../profile/declared.js';
import { highestPowerDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import type { PointRef } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';

/** A total power, and the antenna gain that applies to it. */
export interface PowerAndGain {
  totalDbm: number;
  gainDbi: number;
}

/** The inputs to the calculation of one point's exposure. */
export interface PointPower extends PowerAndGain {
  ref: PointRef;
  parameters: ModeParameters;
  /** Some chains have not been read yet. The complete point has a higher total, and will replace this one. */
  isPartial: boolean;
  /** The total is a monitor's average over the 6-minute window for local exposure. */
  isLocal?: boolean;
  /** What doubts add to the exposure, but not to the total. */
  exposureDoubtDb: number;
  /** What doubts add only under rules that have a limit for local exposure. */
  localDoubtDb: number;
  radiated?: Radiated;
}

/** The steps of the calculation from one total power to its power density. */
export interface DensityCalculation {
  totalDbm: number;
  maxPowerDbm: number;
  duty: Duty;
  /** The time-averaged power at the radio's port. */
  conductedMw: number;
  eirpMw: number;
  densityMwCm2: number;
  /** It is NaN where the rules have no density limit. */
  limitMwCm2: number;
}

export function roundedTotalDbm(totalDbm: number, arithmetic: Profile['arithmetic']): number {
  const decimals = arithmetic?.power_decimals;
  return decimals === undefined ? totalDbm : Math.round(totalDbm * 10 ** decimals) / 10 ** decimals;
}

export function calculateDensity(
  profile: Profile,
  use: ExposureConditions,
  power: PointPower,
  arithmetic?: Profile['arithmetic'],
): DensityCalculation {
  const { parameters, exposureDoubtDb, localDoubtDb } = power;
  const freqMhz = power.ref.freq_mhz;
  const totalDbm = roundedTotalDbm(power.totalDbm, arithmetic);
  const maxPowerDbm = highestPowerDbm(parameters, totalDbm);
  const duty = worstCaseDuty(use, freqMhz, parameters, power.isLocal);
  const doubtDb = exposureDoubtDb + (RULES[use.rules].local ? localDoubtDb : 0);
  const factor = (duty.pct / 100) * dbToFactor(doubtDb);
  const eirpMw = dbmToMw(maxPowerDbm - parameters.lossDb + power.gainDbi) * factor;
  return {
    totalDbm,
    maxPowerDbm,
    duty,
    conductedMw: dbmToMw(maxPowerDbm) * factor,
    eirpMw,
    densityMwCm2: densityMwCm2(eirpMw, use.distanceCm, profile.reflection, arithmetic?.pi),
    limitMwCm2: densityLimitMwCm2(use.rules, freqMhz, duty.local) ?? Number.NaN,
  };
}
