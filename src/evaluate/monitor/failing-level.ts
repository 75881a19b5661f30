import { dbToFactor, factorToDb } from '../../exposure/units.js';
import { highestPowerDbm, type ModeParameters } from '../../profile/mode-parameters.js';
import { isByRatio } from '../checks.js';
import type { Exposure, TransmitterExposure } from '../result.js';

/** The share of its limit that a transmitter uses, or of its best exemption where the formula does not apply. */
function shareOf(own: TransmitterExposure): number {
  const marginsDb = own.exemptions.flatMap(({ informative, margin_db }) => (informative ? [] : margin_db));
  return isByRatio(own) ? own.ratio : dbToFactor(-Math.max(...marginsDb));
}

/** The average total power at which a transmitter's exposure stops passing, alone or in its fullest group. */
export function failingLevelDbm(
  exposure: Exposure | undefined,
  name: string,
  parameters: ModeParameters,
): number | null {
  const own = exposure?.transmitters.find((each) => each.name === name);
  if (!exposure || !own) return null;
  const share = shareOf(own);
  const sums = exposure.simultaneous
    .filter(({ transmitters }) => transmitters.includes(name))
    .map((group) => (isByRatio(group) ? group.ratio : (group.exemption_sum ?? Number.POSITIVE_INFINITY)));
  const roomDb = factorToDb((1 - Math.max(share, ...sums) + share) / share);
  if (!Number.isFinite(roomDb)) return null;
  if (roomDb < 0) return own.power_dbm + roomDb;
  // Under a declared maximum the ratio does not move with the power until the power reaches that maximum.
  const allowedDbm = own.max_power_dbm + roomDb;
  return allowedDbm - (highestPowerDbm(parameters, allowedDbm) - allowedDbm);
}
