import { doubt, type ReportedDoubt, remark, type Warning } from '../events/codes/registry.js';
import { correctedForDuty, dutiesAgree, saturationDoubts } from '../events/corrections.js';
import type { ChainReading } from '../events/events.js';
import type { Analysis, Applied } from '../roles/roles.js';
import type { Session } from './session.js';
import { type Job, meterNamed, type Path } from './wiring.js';

/** What was being sent while a reading was taken. */
type Conditions = { session: Session; job: Job; applied: Applied };

const CARRIER_NAME = /\b(cw|tone|unmodulated)\b/i;

function sensorDoubts({ session, job, applied }: Conditions, path: Path, reading: ChainReading): ReportedDoubt[] {
  const { station } = session;
  const sensor = session.sensorForPath(path);
  if (!sensor) return [];
  const doubts = [...(sensor.doubts ?? [])];
  const { mode } = job.point;
  const isCarrier = applied.carrier ?? CARRIER_NAME.test(String(mode.settings?.mode ?? mode.name));
  if (sensor.carrierOnly && !isCarrier) {
    const finding = `the sensor of ${path.meter} (${sensor.model}) is made for carriers, and reads a modulated signal low`;
    doubts.push(doubt('CARRIER_SENSOR', finding, null));
  }
  if (job.radio === undefined && meterNamed(station, path.meter).analyse) {
    const finding = `${path.meter} is an analyser, which sweeps past live traffic and may miss its packets`;
    doubts.push(doubt('SWEPT_TRAFFIC', finding, null));
  }
  if (!sensor.range) doubts.push(...saturationDoubts(reading, station.bench.instruments[path.meter]?.max_input_dbm));
  return doubts;
}

/** Turns the meter's figure into the chain's power, with all that a replay needs to work it out again. */
export function chainReading(conditions: Conditions, path: Path, rawDbm: number, analysis?: Analysis): ChainReading {
  const { session, job, applied } = conditions;
  const { mode } = job.point;
  const uncorrected: ChainReading = {
    chain: path.chain,
    power_dbm: rawDbm + path.lossDb,
    raw_dbm: rawDbm,
    loss_db: path.lossDb,
    set_dbm: job.radio === undefined ? undefined : mode.set_dbm,
    applied_dbm: applied.appliedDbm,
    expected_dbm: path.expectedDbm,
    meter: path.meter,
    self_reported: path.selfReported || undefined,
    radio_duty_pct: applied.dutyPct,
    bursts_only: (!path.selfReported && meterNamed(session.station, path.meter).readsBursts) || undefined,
    measured_duty_pct: analysis?.dutyPct,
    centre_mhz: analysis?.centreMhz,
    width_26db_mhz: analysis?.width26dbMhz,
  };
  const reading = correctedForDuty(uncorrected, mode.test_duty_pct);
  const doubts = [...(applied.doubts ?? []), ...sensorDoubts(conditions, path, reading)];
  if (doubts.length > 0) reading.doubts = [...(reading.doubts ?? []), ...doubts];
  return reading;
}

/** Warns where the radio applied another power or duty than the profile states. */
export function* settingWarnings({ point, radio }: Job, { appliedDbm, dutyPct }: Applied): Generator<Warning> {
  const { set_dbm: setDbm, test_duty_pct: statedPct } = point.mode;
  const subject = `${point.ref.transmitter}, ${point.ref.mode}`;
  if (appliedDbm !== undefined && setDbm !== undefined && Math.abs(appliedDbm - setDbm) > 0.05) {
    const message = `${subject}: ${radio} applied ${appliedDbm} dBm in place of the ${setDbm} dBm that it was set to`;
    yield remark('POWER_SUBSTITUTED', message);
  }
  if (typeof dutyPct === 'number' && statedPct !== undefined && !dutiesAgree(dutyPct, statedPct)) {
    const message = `${subject}: test_duty_pct is ${statedPct}, but the radio's packets fill ${dutyPct.toFixed(1)} %; the lower was used, which gives the higher power`;
    yield remark('DUTY_DIFFERS', message);
  }
}
