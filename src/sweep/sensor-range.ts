import { MpeError } from '../common/errors.js';
import { ASSUMED_MAX_INPUT_DBM } from '../events/corrections.js';
import { exceeds } from '../exposure/units.js';
import { describePoint } from '../profile/plan.js';
import type { Sensor, Station } from '../roles/roles.js';
import { type Job, meanLevelDbm, type Path } from './wiring.js';

/** Gives the lower of the sensor's own maximum input and the bench file's `max_input_dbm`. */
export function maxInputDbm({ bench }: Station, meter: string, sensor: Sensor | undefined): number {
  const statedDbm = bench.instruments[meter]?.max_input_dbm;
  const ratedDbm = sensor?.range?.maxDbm;
  return ratedDbm === undefined ? (statedDbm ?? ASSUMED_MAX_INPUT_DBM) : Math.min(ratedDbm, statedDbm ?? ratedDbm);
}

/** Refuses a point that would overload the sensor, or that the sensor could not read. It may not be known yet. */
export function checkSensorRange(station: Station, job: Job, path: Path, sensor?: Sensor, appliedDbm?: number): void {
  if (path.selfReported) return;
  const { ref, mode } = job.point;
  const range = sensor?.range;
  const maxDbm = maxInputDbm(station, path.meter, sensor);
  const refuse = (cause: string, remedy: string): never => {
    const input = `${path.meter} input ${path.input}${range ? ` (${sensor.model})` : ''}`;
    throw new MpeError('PLAN_REFUSED', `${describePoint(ref)}, chain ${path.chain} on ${input}: ${cause}; ${remedy}`);
  };
  const sentDbm = Math.max(path.expectedDbm, mode.set_dbm ?? path.expectedDbm, appliedDbm ?? path.expectedDbm);
  const arrivingDbm = sentDbm - path.lossDb;
  if (exceeds(arrivingDbm, maxDbm)) {
    const cause = `${sentDbm} dBm less ${path.lossDb.toFixed(2)} dB of loss is ${arrivingDbm.toFixed(2)} dBm, which would overload the sensor (at most ${maxDbm} dBm)`;
    refuse(cause, `add ${Math.ceil(arrivingDbm - maxDbm)} dB or more of attenuation`);
  }
  if (!range) return;
  if (ref.freq_mhz < range.fromMhz || ref.freq_mhz > range.toMhz)
    refuse(`this is outside the sensor's range of ${range.fromMhz} to ${range.toMhz} MHz`, 'use another sensor');
  const meanDbm = meanLevelDbm(job, path);
  if (meanDbm < range.minDbm) {
    const cause = `${meanDbm.toFixed(2)} dBm would arrive, under the sensor's range (from ${range.minDbm} dBm)`;
    refuse(cause, 'use less attenuation');
  }
}
