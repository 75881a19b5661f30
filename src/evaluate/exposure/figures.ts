import { densityMwCm2 } from '../../exposure/density.js';
import { type Duty, dutyUnder } from '../../exposure/duty.js';
import type { Use } from '../../exposure/exemptions.js';
import { densityLimitMwCm2, RULES } from '../../exposure/limits.js';
import { dbmToMw, dbToFactor } from '../../exposure/units.js';
import type { Radiated } from '../../profile/declared.js';
import { highestPowerDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import type { PointRef } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';

/** A total, and the gain that goes with it: the directional gain, or that of these chains' powers where it is higher. */
export interface Level {
  totalDbm: number;
  gainDbi: number;
  /** The total is a monitor's average over the 6-minute window for local exposure. */
  local?: boolean;
}

/** The inputs to the calculation of one point's exposure. */
export interface PointPower extends Level {
  ref: PointRef;
  parameters: ModeParameters;
  /** Some chains have not been read yet. The complete point has a higher total, and will replace this one. */
  partial: boolean;
  /** What doubts add to the exposure and not to the total. */
  extraDb: number;
  /** What doubts add only under rules that have a limit for local exposure. */
  localDb: number;
  radiated?: Radiated;
}

/** The steps of the calculation from one total power to its power density. */
export interface Figures {
  totalDbm: number;
  maxPowerDbm: number;
  duty: Duty;
  /** The time-averaged power at the radio's port. */
  conductedMw: number;
  eirpMw: number;
  densityMwCm2: number;
  /** NaN where the rules have none. */
  limitMwCm2: number;
}

export function roundedTotalDbm(totalDbm: number, arithmetic: Profile['arithmetic']): number {
  const decimals = arithmetic?.power_decimals;
  return decimals === undefined ? totalDbm : Math.round(totalDbm * 10 ** decimals) / 10 ** decimals;
}

export function figuresOf(profile: Profile, use: Use, power: PointPower, arithmetic?: Profile['arithmetic']): Figures {
  const { parameters } = power;
  const freqMhz = power.ref.freq_mhz;
  const totalDbm = roundedTotalDbm(power.totalDbm, arithmetic);
  const maxPowerDbm = highestPowerDbm(parameters, totalDbm);
  const duty = dutyUnder(use, freqMhz, parameters, power.local);
  const extraDb = power.extraDb + (RULES[use.rules].local ? power.localDb : 0);
  const factor = (duty.pct / 100) * (extraDb === 0 ? 1 : dbToFactor(extraDb));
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
