import { dbToFactor, factorToDb } from '../../exposure/units.js';
import { highestPowerDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import { isDecidedByRatio } from '../checks.js';
import type { Exposure, TransmitterExposure } from '../result.js';

/** The ratio to the density limit, or to the best exemption where the formula does not apply. */
function decidingRatio(transmitter: TransmitterExposure): number {
  const marginsDb = transmitter.exemptions.flatMap(({ informative, margin_db }) => (informative ? [] : margin_db));
  return isDecidedByRatio(transmitter) ? transmitter.ratio : dbToFactor(-Math.max(...marginsDb));
}

/** The average total power at which a transmitter's exposure stops passing, alone or in its worst group. */
export function limitLineDbm(exposure: Exposure | undefined, name: string, parameters: ModeParameters): number | null {
  const transmitter = exposure?.transmitters.find((each) => each.name === name);
  if (!exposure || !transmitter) return null;
  const ratio = decidingRatio(transmitter);
  const groupSums = exposure.simultaneous
    .filter(({ transmitters }) => transmitters.includes(name))
    .map((group) => (isDecidedByRatio(group) ? group.ratio : (group.exemption_sum ?? Number.POSITIVE_INFINITY)));
  const marginDb = factorToDb((1 - Math.max(ratio, ...groupSums) + ratio) / ratio);
  if (!Number.isFinite(marginDb)) return null;
  if (marginDb < 0) return transmitter.power_dbm + marginDb;
  // Under a tune-up maximum, the ratio does not change with the power until the power reaches that maximum.
  const allowedDbm = transmitter.max_power_dbm + marginDb;
  return allowedDbm - (highestPowerDbm(parameters, allowedDbm) - allowedDbm);
}
