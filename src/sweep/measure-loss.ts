import { hasCode, MpeError } from '../common/errors.js';
import { sleep } from '../common/time.js';
import { ASSUMED_MAX_INPUT_DBM } from '../events/corrections.js';
import type { Identity } from '../events/events.js';
import { rfAlarm } from '../roles/rf-alarm.js';
import type { Meter, Station, Switch } from '../roles/roles.js';
import { type SignalSource, withGenerator } from './generator.js';
import type { SessionOptions } from './session.js';

export interface LossPlan {
  chain: string;
  /** In rising order. */
  freqsMhz: readonly number[];
  /** The generator's level. The default is 0 dBm, or less for a sensor that needs it. */
  levelDbm?: number;
}

export interface MeasuredLoss {
  lossesDb: number[];
  levelDbm: number;
  instruments: { name: string; identity: Identity; sensor?: string }[];
}

/** The generator's level stays this far under the top of the sensor's range. */
const HEADROOM_DB = 10;
/** Each frequency is first tried this much lower, so that an amplifier shows before it can overload the sensor. */
const PROBE_BACKOFF_DB = 20;
/** Straight into the sensor, the reading differs from the set level by the generator's own cable at most. */
const REFERENCE_TOLERANCE_DB = 3;
/** A reading this far over the noise is in error by under 0.1 dB. */
const OVER_NOISE_DB = 17;
const REPEATABLE_DB = 0.2;
/** With RF off, a sensor that reads more than this sees a signal and not its noise. */
const SIGNAL_DBM = -30;

export function refuseCalibration(cause: string): never {
  throw new MpeError('CALIBRATION_REFUSED', `${cause}. No loss file was written`);
}

/** Reads the generator on one sensor, frequency by frequency. */
class LevelReader {
  readonly levelDbm: number;

  constructor(
    private readonly station: Station,
    private readonly generator: { name: string; source: SignalSource },
    private readonly meter: Meter,
    private readonly plan: LossPlan,
    private readonly input: number,
    givenTopDbm: number = Number.POSITIVE_INFINITY,
  ) {
    const { model, range } = meter.sensor(input);
    const topDbm = Math.min(
      givenTopDbm,
      range?.maxDbm ?? (Number.isFinite(givenTopDbm) ? givenTopDbm : ASSUMED_MAX_INPUT_DBM),
    );
    this.levelDbm = plan.levelDbm ?? Math.min(0, topDbm - HEADROOM_DB);
    if (this.levelDbm > topDbm - HEADROOM_DB) {
      const advice = `give a level of at most ${topDbm - HEADROOM_DB} dBm`;
      throw new MpeError(
        'PLAN_REFUSED',
        `${this.levelDbm} dBm could overload the sensor, which takes ${topDbm} dBm; ${advice}`,
      );
    }
    const outside = range && plan.freqsMhz.find((freqMhz) => freqMhz < range.fromMhz || freqMhz > range.toMhz);
    if (outside)
      throw new MpeError(
        'PLAN_REFUSED',
        `${outside} MHz is outside the range of the sensor ${model}; use another sensor`,
      );
  }

  async zero(): Promise<void> {
    const dbm = await this.readOrNothing();
    if (dbm > SIGNAL_DBM)
      refuseCalibration(
        `the sensor reads ${dbm.toFixed(1)} dBm before the generator is on; disconnect the radio, or turn it off`,
      );
    await this.meter.zero(this.input);
  }

  /** The level at each frequency. The first is read again at the end, to see that nothing has moved meanwhile. */
  async readAll(check: (dbm: number, freqMhz: number) => void = () => {}): Promise<number[]> {
    const { freqsMhz } = this.plan;
    const levelsDbm: number[] = [];
    for (const freqMhz of [...freqsMhz, ...freqsMhz.slice(0, 1)]) {
      const dbm = await this.readAt(freqMhz);
      check(dbm, freqMhz);
      levelsDbm.push(dbm);
    }
    const driftDb = Math.abs((levelsDbm.pop() ?? 0) - (levelsDbm[0] ?? 0));
    if (driftDb > REPEATABLE_DB)
      refuseCalibration(
        `the level at ${freqsMhz[0]} MHz moved by ${driftDb.toFixed(2)} dB meanwhile; tighten the connectors, and let the instruments warm up`,
      );
    return levelsDbm;
  }

  private async readAt(freqMhz: number): Promise<number> {
    const { levelDbm, meter, input } = this;
    const keyed = async <T>(dbm: number, read: () => Promise<T>): Promise<T> => {
      await meter.tune(input, freqMhz, { bandwidthMhz: undefined, levelDbm: dbm });
      return this.generator.source.keyed(freqMhz, dbm, read);
    };
    const probeDbm = levelDbm - PROBE_BACKOFF_DB;
    const probedDbm = await keyed(probeDbm, this.readOrNothing);
    if (probedDbm > Math.max(probeDbm + REFERENCE_TOLERANCE_DB, SIGNAL_DBM)) {
      const gain = `${(probedDbm - probeDbm).toFixed(1)} dB more than the generator sends at ${freqMhz} MHz`;
      refuseCalibration(
        `the sensor reads ${gain}; take any amplifier out of the path, and any offset out of the meter`,
      );
    }
    const readingsDbm = await keyed(levelDbm, async () => [await this.readOrNothing(), await this.readOrNothing()]);
    const [lowDbm, highDbm] = [Math.min(...readingsDbm), Math.max(...readingsDbm)];
    const noiseDbm = await this.readWithRfOff(highDbm);
    if (!(lowDbm > noiseDbm + OVER_NOISE_DB) || lowDbm < (meter.sensor(input).range?.minDbm ?? lowDbm))
      refuseCalibration(
        `too little of the generator's signal reaches the sensor at ${freqMhz} MHz; check each connector and the switch, or raise --level`,
      );
    if (highDbm - lowDbm > REPEATABLE_DB)
      refuseCalibration(
        `two readings at ${freqMhz} MHz differ by ${(highDbm - lowDbm).toFixed(2)} dB; tighten the connectors, and keep the cable still`,
      );
    return (lowDbm + highDbm) / 2;
  }

  /** The generator's own word that it is off is not enough, because the operator will touch the connectors next. */
  private async readWithRfOff(onDbm: number): Promise<number> {
    await sleep(this.station.bench.settle_ms);
    const dbm = await this.readOrNothing();
    if (dbm <= SIGNAL_DBM || dbm < onDbm - REFERENCE_TOLERANCE_DB) return dbm;
    const cause = `it says that it is off, but the sensor still reads ${dbm.toFixed(1)} dBm`;
    throw new MpeError('RF_OFF_UNCONFIRMED', rfAlarm(this.generator.name, cause));
  }

  private readonly readOrNothing = (): Promise<number> =>
    this.meter
      .read(this.input)
      .catch((error) => (hasCode(error, 'METER_NO_VALUE') ? Number.NEGATIVE_INFINITY : Promise.reject(error)));
}

/** Reads the generator straight into the chain's sensor, and then through its path. The difference is the loss. */
export function measureLoss(
  station: Station,
  plan: LossPlan,
  options: Pick<SessionOptions, 'signal' | 'onSettled'>,
): Promise<MeasuredLoss> {
  const { bench, instruments, operator } = station;
  const { meter: meterName = '', input = 1, switch: switchName = '', route = '' } = bench.chains[plan.chain] ?? {};
  const name = [...instruments.values()].find(({ role }) => role === 'generator')?.name ?? '';
  const meter = instruments.get(meterName)?.instrument as Meter;
  const pathSwitch = instruments.get(switchName)?.instrument as Switch | undefined;
  return withGenerator(station, name, options, async (source) => {
    const identity = await meter.open();
    await pathSwitch?.open();
    const reader = new LevelReader(
      station,
      { name, source },
      meter,
      plan,
      input,
      bench.instruments[meterName]?.max_input_dbm,
    );
    const sensor = `the sensor on ${meterName} input ${input}`;

    await operator.ask(`Connect the signal generator, with its own cable, straight to ${sensor}, with no attenuator.`);
    await reader.zero();
    const straightDbm = await reader.readAll((dbm, freqMhz) => {
      // An attenuator that is left on the sensor would be missing from the loss, and every power would read low.
      if (Math.abs(dbm - reader.levelDbm) <= REFERENCE_TOLERANCE_DB) return;
      const found = `the sensor reads ${dbm.toFixed(1)} dBm at ${freqMhz} MHz, and the generator sends ${reader.levelDbm} dBm`;
      refuseCalibration(`${found}; for this first step, take every attenuator off the sensor and use a short cable`);
    });

    await operator.ask(
      `Put the whole path of chain ${plan.chain} between that cable and ${sensor}, with the generator in place of the radio.`,
    );
    await pathSwitch?.select(route);
    const throughDbm = await reader.readAll();
    await pathSwitch?.confirm(route);
    const { model, serial } = meter.sensor(input);
    return {
      lossesDb: straightDbm.map((dbm, nth) => dbm - (throughDbm[nth] ?? Number.NaN)),
      levelDbm: reader.levelDbm,
      instruments: [
        { name, identity: source.identity },
        { name: meterName, identity, sensor: [model, serial].filter(Boolean).join(' ') },
      ],
    };
  });
}
