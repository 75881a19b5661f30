import { MpeError } from '../common/errors.js';
import { ASSUMED_MAX_INPUT_DBM } from '../events/corrections.js';
import { exceeds } from '../exposure/units.js';
import { describePoint } from '../profile/plan.js';
import type { Sensor, Station } from '../roles/roles.js';
import { type Job, meanLevelDbm, type Path } from './wiring.js';

export function topDbmOf({ bench }: Station, path: Path, sensor: Sensor | undefined): number {
  const givenDbm = bench.instruments[path.meter]?.max_input_dbm;
  const knownDbm = sensor?.range?.maxDbm;
  return knownDbm === undefined ? (givenDbm ?? ASSUMED_MAX_INPUT_DBM) : Math.min(knownDbm, givenDbm ?? knownDbm);
}

/** Refuses a point that would overload the sensor, or that the sensor could not read. `sensor` may be unknown yet. */
export function checkRange(
  station: Station,
  job: Job,
  path: Path,
  sensor: Sensor | undefined,
  appliedDbm?: number,
): void {
  if (path.selfReported) return;
  const { ref, mode } = job.point;
  const range = sensor?.range;
  const maxDbm = topDbmOf(station, path, sensor);
  const refuse = (cause: string): never => {
    const where = `${path.meter} input ${path.input}${range ? ` (${sensor.model})` : ''}`;
    throw new MpeError('PLAN_REFUSED', `${describePoint(ref)}, chain ${path.chain} on ${where}: ${cause}`);
  };
  const sentDbm = Math.max(path.expectedDbm, mode.set_dbm ?? path.expectedDbm, appliedDbm ?? path.expectedDbm);
  const arrivingDbm = sentDbm - path.lossDb;
  if (exceeds(arrivingDbm, maxDbm)) {
    const sum = `${sentDbm} dBm less ${path.lossDb.toFixed(2)} dB of loss is ${arrivingDbm.toFixed(2)} dBm`;
    refuse(
      `${sum}, which would overload the sensor (at most ${maxDbm} dBm); add ${Math.ceil(arrivingDbm - maxDbm)} dB or more of attenuation`,
    );
  }
  if (!range) return;
  if (ref.freq_mhz < range.fromMhz || ref.freq_mhz > range.toMhz) {
    refuse(`outside the sensor's range of ${range.fromMhz} to ${range.toMhz} MHz; use another sensor`);
  }
  const averageDbm = meanLevelDbm(job, path);
  if (averageDbm < range.minDbm) {
    refuse(
      `${averageDbm.toFixed(2)} dBm would arrive, under the sensor's range (from ${range.minDbm} dBm); use less attenuation`,
    );
  }
}
