import { type ErrorCode, hasCode, MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import type { Meter } from '../../src/roles/roles.js';
import { integer } from '../../src/yaml/fields.js';
import { checkModel } from '../check-model.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { pollUntil } from '../links/polling.js';
import { type Dialect, PlainSession } from '../scpi/plain-session.js';
import { parseDbm, UNDER_RANGE } from '../scpi/replies.js';
import { AveragingMeter } from './averaging-meter.js';
import { averagesKey, type BurstConfig, burstKeys } from './keys.js';
import { meanOfSamplesDbm, withoutBursts } from './meter-errors.js';
import { sensorOf } from './sensors.js';
import { checkTuning, RESTING_MHZ } from './tuning.js';

/** The longest filter spans 5 ms; the rest of a sample's time goes on the serial line. */
const TIMING = { sampleMs: 25, apertureMs: 5, mostCount: 1024 };
const FAMILY = { models: /^(RPR\d|RADIPOWER)/, expected: 'a RadiPower' };
const DEFAULT_TRIGGER_DBM = -40;
const DEFAULT_CAPTURE_MS = 200;
/** The samples of the plain power that are taken when no burst has come. */
const PLAIN_COUNT = 4;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Firmware writes a decimal comma or a point. */
const NUMBER = String.raw`[+-]?\d+(?:[.,]\d+)?`;
const BELOW_RANGE = /^ERROR[ _]603/i;
const POWER = new RegExp(`${BELOW_RANGE.source}|^(${NUMBER}) ?dBm$`, 'i');
const BURST = new RegExp(`${BELOW_RANGE.source}|^(?:NO DATA|[^;]+;[^;]+; ?(${NUMBER})(?: ?dBm)?;?)$`, 'i');

const ERRORS: Record<string, [ErrorCode, string]> = {
  1: ['INSTRUMENT_ERROR', 'it does not know the command'],
  50: ['INSTRUMENT_ERROR', 'the value is wrong'],
  51: ['INSTRUMENT_ERROR', 'the value is too low'],
  52: ['INSTRUMENT_ERROR', 'the value is too high'],
  601: ['METER_STATE_LOST', 'it has no frequency, so it was reset'],
  602: ['METER_OVERLOAD', 'overload; add attenuation before the sensor'],
  604: ['INSTRUMENT_ERROR', 'it has no calibration data; have it calibrated'],
};

const DIALECT: Dialect = {
  terminator: '\r',
  identityQuery: '*IDN?',
  looksLikeIdentity: (line) => /^[A-Z][ -~]*,[ -~]*,[ -~]*$/i.test(line),
  refusal(reply) {
    const code = /^ERROR[ _](\d+)/i.exec(reply)?.[1];
    if (code === undefined || BELOW_RANGE.test(reply)) return undefined;
    return ERRORS[code] ?? ['INSTRUMENT_ERROR', 'see its manual'];
  },
};

type Config = BurstConfig & { capture_ms?: number };

function dbmOf(written: string): number {
  return BELOW_RANGE.test(written) ? UNDER_RANGE : parseDbm(written.replace(',', '.'));
}

/** Up to `most` of the numbers 1 to `count`. Steps of the golden ratio cannot lock to a pattern in the bursts. */
function spread(count: number, most: number): Set<number> {
  const offset = (at: number): number => (count <= most ? at : Math.floor(((at * GOLDEN_RATIO) % 1) * count));
  return new Set(Array.from({ length: Math.min(count, most) }, (_, at) => 1 + offset(at)));
}

class RadiPower extends AveragingMeter<Config> implements Meter {
  override readonly shortestMs?: number = undefined;
  override readonly readingMs: number;
  readonly readsBursts: boolean;
  private readonly session: PlainSession;
  private readonly triggerDbm: number;
  private readonly captureMs: number;
  private tunedMhz = RESTING_MHZ;

  constructor(context: DriverContext<Config>) {
    super(context, TIMING);
    const { link, config } = context;
    this.session = new PlainSession(link, DIALECT);
    this.readsBursts = config.burst ?? false;
    this.triggerDbm = config.trigger_dbm ?? DEFAULT_TRIGGER_DBM;
    this.captureMs = config.capture_ms ?? DEFAULT_CAPTURE_MS;
    this.readingMs = this.countFor() * TIMING.sampleMs + (this.readsBursts ? this.captureMs : 0);
    if (!this.readsBursts && config.averages === undefined) this.shortestMs = TIMING.sampleMs;
  }

  async open(): Promise<Identity> {
    const text = await this.session.open();
    const [, model = '', ...rest] = text.split(',').map((field) => field.trim());
    this.model = checkModel(this.context.link, { text, model }, FAMILY);
    if (this.readsBursts && !/W$/i.test(model))
      throw new MpeError('PLAN_REFUSED', `the ${model} has no burst mode; remove burst from the bench file`);
    const serial = await this.session.optional('ID_NUMBER?', /^\d+(?:\.\d+)+$/);
    this.sensors.set(1, sensorOf(this.model, serial));
    const measuring = this.readsBursts
      ? ['MODE 3', `BM_MEASURE_PERIOD ${this.captureMs}`, `BM_TRIG_LEVEL ${Math.round(this.triggerDbm)}`]
      : ['MODE 0', 'FILTER 7'];
    for (const command of ['RESET', 'POWER_UNIT 0', 'POWER_OFFSET 0', ...measuring]) await this.set(command);
    await this.setFrequency(RESTING_MHZ);
    // Its identity has no serial number, and the sweep tells one sensor from another by this text.
    return { text: serial ? `${text} (${serial})` : text, model, serial, firmware: rest.at(-1) };
  }

  async tune(_: number, freqMhz: number): Promise<void> {
    await this.checkFrequency();
    await this.setFrequency(freqMhz);
  }

  protected override integratedMs(count: number): number {
    return this.readsBursts ? this.captureMs : super.integratedMs(count);
  }

  protected async averageDbm(_: number, count: number): Promise<number> {
    let dbm: number;
    try {
      dbm = this.readsBursts
        ? await this.highestBurstDbm()
        : meanOfSamplesDbm(await this.samplesDbm(count), 'set burst: true');
    } catch (error) {
      // A reset ends the burst mode, and is then the cause to name.
      if (hasCode(error, 'INSTRUMENT_ERROR', 'METER_NO_VALUE', 'WRONG_SIGNAL')) await this.checkFrequency();
      throw error;
    }
    await this.checkFrequency();
    return dbm;
  }

  private async samplesDbm(count: number): Promise<number[]> {
    const samplesDbm: number[] = [];
    while (samplesDbm.length < count) samplesDbm.push(dbmOf(await this.session.ask('POWER?', POWER)));
    return samplesDbm;
  }

  /** Leaves the burst mode for a few plain samples. */
  private async highestPlainDbm(): Promise<number> {
    await this.set('MODE 0');
    try {
      return Math.max(...(await this.samplesDbm(PLAIN_COUNT)));
    } finally {
      await this.set('MODE 3');
    }
  }

  /** Returns the highest burst. That errs on the safe side, and needs no burst times, whose unit the manual omits. */
  private async highestBurstDbm(): Promise<number> {
    await this.capture();
    const count = Number(await this.session.ask('BM_BURST_COUNT?', /^\d{1,6}$/));
    if (count === 0) return withoutBursts(this.triggerDbm, await this.highestPlainDbm());
    // The manual does not say whether bursts count from 0 or from 1. All but the last number exist either way.
    const most = this.countFor();
    const indexes = spread(count - 1, most);
    if (count <= most) indexes.add(count);
    const powersDbm: number[] = [];
    for (const index of indexes) {
      const dbm = await (index === count ? this.lastOrFirstDbm(count) : this.burstDbm(index));
      if (dbm === undefined)
        throw new MpeError('METER_NO_VALUE', `counted ${count} bursts, but has no data for number ${index}`);
      powersDbm.push(dbm);
    }
    return Math.max(...powersDbm);
  }

  private async capture(): Promise<void> {
    await this.set('BM_GO');
    await sleep(this.captureMs);
    const { timeoutMs } = this.context.link;
    if (await pollUntil(async () => (await this.session.ask('BM_STAT?', /^[01]$/)) === '1', timeoutMs)) return;
    throw new MpeError('TIMEOUT', `timeout: the burst capture ran ${timeoutMs} ms over; raise timeout_ms`);
  }

  /** If bursts count from 0, the last number is past the end, and burst 0 is read in its place. */
  private async lastOrFirstDbm(count: number): Promise<number | undefined> {
    const lastDbm = await this.burstDbm(count).catch((error) => {
      if (!hasCode(error, 'INSTRUMENT_ERROR')) throw error;
    });
    return lastDbm ?? this.burstDbm(0);
  }

  private async burstDbm(index: number): Promise<number | undefined> {
    const written = await this.session.ask(`BM_BURST_DATA?${index}`, BURST);
    return /^NO DATA$/i.test(written) ? undefined : dbmOf(written);
  }

  private async set(command: string): Promise<void> {
    await this.session.ask(command, /^OK$/);
  }

  private async setFrequency(freqMhz: number): Promise<void> {
    await this.set(`FREQUENCY ${Math.round(freqMhz * 1000)}`);
    this.tunedMhz = freqMhz;
  }

  private async checkFrequency(): Promise<void> {
    checkTuning(1, 1000 * Number(await this.session.ask('FREQUENCY?', /^(\d+) ?kHz$/i)), this.tunedMhz);
  }
}

export default defineDriver({
  role: 'meter',
  hardware: FAMILY,
  link: { baud: 115_200, timeoutMs: 2000 },
  keys: {
    ...averagesKey(TIMING.mostCount),
    ...burstKeys(-50, 10, DEFAULT_TRIGGER_DBM),
    capture_ms: integer(1, 60_000).optional().describe(`With burst: how long to watch (${DEFAULT_CAPTURE_MS}).`),
  },
  create: (context) => new RadiPower(context),
});
