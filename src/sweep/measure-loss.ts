import { hasCode, MpeError } from '../common/errors.js';
import { sleep } from '../common/time.js';
import type { Identity } from '../events/events.js';
import { rfAlarmMessage } from '../roles/rf-stop.js';
import type { Meter, Station } from '../roles/roles.js';
import { type OpenGenerator, withGenerator } from './generator.js';
import { maxInputDbm } from './sensor-range.js';
import { meterNamed, switchNamed } from './wiring.js';

export interface LossPlan {
  chain: string;
  /** They are in rising order. */
  freqsMhz: readonly number[];
  /** The generator's level. The default is 0 dBm, or less for a sensor that needs it. */
  levelDbm?: number;
}

export interface MeasuredLoss {
  lossesDb: number[];
  levelDbm: number;
  instruments: { name: string; identity: Identity; sensor?: string }[];
}

/** The generator and the sensor that reads it, with the level and frequencies of the measurement. */
interface LossSetup extends Required<LossPlan> {
  generator: OpenGenerator;
  meter: Meter;
  input: number;
  settleMs: number;
}

/** The generator's level stays this far under the sensor's maximum input. */
const HEADROOM_DB = 10;
/** Each frequency is first tried this much lower, so that an amplifier shows before it can overload the sensor. */
const TRIAL_BACKOFF_DB = 20;
/** Straight into the sensor, the reading differs from the set level by the generator's own cable at most. */
const REFERENCE_TOLERANCE_DB = 3;
/** A reading this far over the noise is in error by under 0.1 dB. */
const OVER_NOISE_DB = 17;
const REPEATABILITY_DB = 0.2;
/** With RF off, a reading above this is a signal, and not the sensor's noise. */
const SIGNAL_DBM = -30;

export function refuseCalibration(cause: string, remedy?: string): never {
  throw new MpeError('CALIBRATION_REFUSED', `${cause}${remedy ? `; ${remedy}` : ''}. No loss file was written`);
}

/** Gives -Infinity where the meter has no value. */
function readDbm({ meter, input }: LossSetup): Promise<number> {
  return meter.read(input).catch((error) => {
    if (hasCode(error, 'METER_NO_VALUE')) return Number.NEGATIVE_INFINITY;
    throw error;
  });
}

async function measureLevelDbm(setup: LossSetup, freqMhz: number): Promise<number> {
  const { generator, meter, input, levelDbm } = setup;
  const whileKeyed = async <T>(dbm: number, read: () => Promise<T>): Promise<T> => {
    await meter.tune(input, freqMhz, { bandwidthMhz: undefined, levelDbm: dbm });
    return generator.whileKeyed(freqMhz, dbm, read);
  };
  const trialDbm = levelDbm - TRIAL_BACKOFF_DB;
  const trialReadingDbm = await whileKeyed(trialDbm, () => readDbm(setup));
  if (trialReadingDbm > Math.max(trialDbm + REFERENCE_TOLERANCE_DB, SIGNAL_DBM)) {
    const cause = `the sensor reads ${(trialReadingDbm - trialDbm).toFixed(1)} dB more than the generator sends at ${freqMhz} MHz`;
    refuseCalibration(cause, 'take any amplifier out of the path, and any offset out of the meter');
  }
  const readingsDbm = await whileKeyed(levelDbm, async () => [await readDbm(setup), await readDbm(setup)]);
  const [lowDbm, highDbm] = [Math.min(...readingsDbm), Math.max(...readingsDbm)];
  // The sensor must verify that the generator is off, because the operator will touch the connectors next.
  await sleep(setup.settleMs);
  const offDbm = await readDbm(setup);
  if (!(offDbm <= SIGNAL_DBM || offDbm < highDbm - REFERENCE_TOLERANCE_DB)) {
    const cause = `it reports RF off, but the sensor still reads ${offDbm.toFixed(1)} dBm`;
    throw new MpeError('RF_OFF_UNCONFIRMED', rfAlarmMessage(generator.name, cause));
  }
  if (!(lowDbm > offDbm + OVER_NOISE_DB) || lowDbm < (meter.sensor(input).range?.minDbm ?? lowDbm)) {
    const cause = `too little of the generator's signal reaches the sensor at ${freqMhz} MHz`;
    refuseCalibration(cause, 'check each connector and the switch, or raise --level');
  }
  if (highDbm - lowDbm > REPEATABILITY_DB) {
    const cause = `two readings at ${freqMhz} MHz differ by ${(highDbm - lowDbm).toFixed(2)} dB`;
    refuseCalibration(cause, 'tighten the connectors, and keep the cable still');
  }
  return (lowDbm + highDbm) / 2;
}

/** Measures the level at each frequency, and then the first again, to check that nothing has moved meanwhile. */
async function measureLevelsDbm(setup: LossSetup, connection: 'direct' | 'path'): Promise<number[]> {
  const { freqsMhz, levelDbm } = setup;
  const levelsDbm: number[] = [];
  for (const freqMhz of [...freqsMhz, ...freqsMhz.slice(0, 1)]) {
    const dbm = await measureLevelDbm(setup, freqMhz);
    // An attenuator that is left on the sensor would be missing from the loss, and every power would read low.
    if (connection === 'direct' && !(Math.abs(dbm - levelDbm) <= REFERENCE_TOLERANCE_DB)) {
      const cause = `the sensor reads ${dbm.toFixed(1)} dBm at ${freqMhz} MHz, and the generator sends ${levelDbm} dBm`;
      refuseCalibration(cause, 'for this first step, take every attenuator off the sensor and use a short cable');
    }
    levelsDbm.push(dbm);
  }
  const driftDb = Math.abs((levelsDbm.pop() ?? 0) - (levelsDbm[0] ?? 0));
  if (driftDb > REPEATABILITY_DB) {
    const cause = `the level at ${freqsMhz[0]} MHz moved by ${driftDb.toFixed(2)} dB meanwhile`;
    refuseCalibration(cause, 'tighten the connectors, and let the instruments warm up');
  }
  return levelsDbm;
}

/** Reads the generator straight into the chain's sensor, and then through its path. The difference is the loss. */
export function measureLoss(
  station: Station,
  plan: LossPlan,
  { signal }: { signal?: AbortSignal },
): Promise<MeasuredLoss> {
  const { bench, instruments, operator } = station;
  const { meter: meterName = '', input = 1, switch: switchName, route = '' } = bench.chains[plan.chain] ?? {};
  const generatorName = [...instruments.values()].find(({ role }) => role === 'generator')?.name ?? '';
  const meter = meterNamed(station, meterName);
  const pathSwitch = switchName === undefined ? undefined : switchNamed(station, switchName);
  return withGenerator(station, generatorName, signal, async (generator) => {
    const identity = await meter.open();
    await pathSwitch?.open();
    const { model, serial, range } = meter.sensor(input);
    const maxDbm = maxInputDbm(station, meterName, { model, range });
    const { levelDbm = Math.min(0, maxDbm - HEADROOM_DB), freqsMhz } = plan;
    if (levelDbm > maxDbm - HEADROOM_DB) {
      const message = `${levelDbm} dBm could overload the sensor, which takes ${maxDbm} dBm; give a level of at most ${maxDbm - HEADROOM_DB} dBm`;
      throw new MpeError('PLAN_REFUSED', message);
    }
    const outsideMhz = range && freqsMhz.find((freqMhz) => freqMhz < range.fromMhz || freqMhz > range.toMhz);
    if (outsideMhz)
      throw new MpeError('PLAN_REFUSED', `${outsideMhz} MHz is outside the range of the sensor ${model}; use another`);
    const setup = { ...plan, levelDbm, generator, meter, input, settleMs: bench.settle_ms };
    const sensor = `the sensor on ${meterName} input ${input}`;

    await operator.ask(`Connect the signal generator, with its own cable, straight to ${sensor}, with no attenuator.`);
    const idleDbm = await readDbm(setup);
    if (idleDbm > SIGNAL_DBM) {
      const cause = `the sensor reads ${idleDbm.toFixed(1)} dBm before the generator is on`;
      refuseCalibration(cause, 'disconnect the radio, or turn it off');
    }
    await meter.zero(input);
    const directDbm = await measureLevelsDbm(setup, 'direct');

    await operator.ask(
      `Put the whole path of chain ${plan.chain} between that cable and ${sensor}, with the generator in place of the radio.`,
    );
    await pathSwitch?.select(route);
    const throughPathDbm = await measureLevelsDbm(setup, 'path');
    await pathSwitch?.confirm(route);
    return {
      lossesDb: directDbm.map((dbm, index) => dbm - (throughPathDbm[index] ?? Number.NaN)),
      levelDbm,
      instruments: [
        { name: generatorName, identity: generator.identity },
        { name: meterName, identity, sensor: [model, serial].filter(Boolean).join(' ') },
      ],
    };
  });
}
