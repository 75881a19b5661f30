import { type ErrorCode, hasCode, MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import type { Identity } from '../../src/events/events.js';
import { integer } from '../../src/yaml/fields.js';
import { checkModel } from '../check-model.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { pollUntil } from '../links/polling.js';
import { PlainSession, unlessRefused } from '../scpi/plain-session.js';
import { errorReply, OVERLOAD_ADVICE, parseDbm, UNDER_RANGE } from '../scpi/replies.js';
import { AveragingMeter } from './averaging-meter.js';
import { averagesKey, type BurstConfig, burstKeys } from './keys.js';
import { dbmWithoutBursts, meanOfSamplesDbm } from './meter-errors.js';
import { INITIAL_MHZ } from './reset-check.js';
import { lookUpSensor } from './sensors.js';

/** The longest filter spans 5 ms. The rest of a sample's time is spent on the serial line. */
const TIMING = { sampleMs: 25, apertureMs: 5, maxCount: 1024 };
const FAMILY = { models: /^(RPR\d|RADIPOWER)/, expected: 'a RadiPower' };
const IDENTITY = /^[A-Z][ -~]*,[ -~]*,[ -~]*$/i;
const DEFAULT_TRIGGER_DBM = -40;
const DEFAULT_CAPTURE_MS = 200;
/** The number of plain power samples to take when no burst has arrived. */
const PLAIN_SAMPLES = 4;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Firmware writes a decimal comma or a point. */
const NUMBER = String.raw`[+-]?\d+(?:[.,]\d+)?`;
const BELOW_RANGE = /^ERROR[ _]603/i;
const POWER = new RegExp(`${BELOW_RANGE.source}|^(${NUMBER}) ?dBm$`, 'i');
const BURST = new RegExp(`${BELOW_RANGE.source}|^(?:NO DATA|[^;]+;[^;]+; ?(${NUMBER})(?: ?dBm)?;?)$`, 'i');

const ERRORS: Record<string, [ErrorCode, string]> = {
  1: ['INSTRUMENT_ERROR', 'the command is unknown'],
  50: ['INSTRUMENT_ERROR', 'the value is wrong'],
  51: ['INSTRUMENT_ERROR', 'the value is too low'],
  52: ['INSTRUMENT_ERROR', 'the value is too high'],
  601: ['METER_STATE_LOST', 'it has no frequency, so it was reset'],
  602: ['METER_OVERLOAD', `overload; ${OVERLOAD_ADVICE}`],
  604: ['INSTRUMENT_ERROR', 'it has no calibration data; have it calibrated'],
};

class RadiPowerSession extends PlainSession {
  protected override throwIfErrorReply(reply: string, command: string): void {
    const number = /^ERROR[ _](\d+)/i.exec(reply)?.[1];
    if (number === undefined || BELOW_RANGE.test(reply)) return;
    throw errorReply(reply, command, ...(ERRORS[number] ?? ['INSTRUMENT_ERROR', 'see its manual']));
  }
}

type Config = BurstConfig & { capture_ms?: number };

function parsePowerReplyDbm(written: string): number {
  return BELOW_RANGE.test(written) ? UNDER_RANGE : parseDbm(written.replace(',', '.'));
}

/**
 * Picks up to `maxSamples` of the numbers 1 to `count`, in golden-ratio steps, which cannot lock to a burst pattern.
 */
function sampleBurstNumbers(count: number, maxSamples: number): Set<number> {
  const offset = (at: number): number => (count <= maxSamples ? at : Math.floor(((at * GOLDEN_RATIO) % 1) * count));
  return new Set(Array.from({ length: Math.min(count, maxSamples) }, (_, at) => 1 + offset(at)));
}

class RadiPower extends AveragingMeter<Config> {
  readonly readsBursts: boolean;
  private readonly session: PlainSession;
  private readonly triggerDbm: number;
  private readonly captureMs: number;

  constructor(context: DriverContext<Config>) {
    super(context, TIMING);
    const { link, config } = context;
    this.session = new RadiPowerSession(link, { terminator: '\r', isIdentity: (line) => IDENTITY.test(line) });
    this.readsBursts = config.burst ?? false;
    this.triggerDbm = config.trigger_dbm ?? DEFAULT_TRIGGER_DBM;
    this.captureMs = config.capture_ms ?? DEFAULT_CAPTURE_MS;
    if (!this.readsBursts) return;
    this.readingMs += this.captureMs;
    this.shortestMs = undefined;
  }

  async open(): Promise<Identity> {
    const text = await this.session.open();
    const [, model = '', ...rest] = text.split(',').map((field) => field.trim());
    this.model = checkModel(this.context.link, { text, model }, FAMILY);
    if (this.readsBursts && !/W$/i.test(model))
      throw new MpeError('PLAN_REFUSED', `the ${model} has no burst mode; remove burst from the bench file`);
    const serial = await unlessRefused(this.session.query('ID_NUMBER?', /^\d+(?:\.\d+)+$/));
    this.addInput(1, lookUpSensor(this.model, serial));
    const measuring = this.readsBursts
      ? ['MODE 3', `BM_MEASURE_PERIOD ${this.captureMs}`, `BM_TRIG_LEVEL ${Math.round(this.triggerDbm)}`]
      : ['MODE 0', 'FILTER 7'];
    for (const command of ['RESET', 'POWER_UNIT 0', 'POWER_OFFSET 0', ...measuring]) await this.set(command);
    await this.sendFrequency(1, INITIAL_MHZ);
    // The serial number is added to the text, which the sweep uses to distinguish one sensor from another.
    return { text: serial ? `${text} (${serial})` : text, model, serial, firmware: rest.at(-1) };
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
      // A reset ends the burst mode and causes these errors, so it is reported in their place.
      if (hasCode(error, 'INSTRUMENT_ERROR', 'METER_NO_VALUE', 'WRONG_SIGNAL')) await this.checkNotReset(1);
      throw error;
    }
    await this.checkNotReset(1);
    return dbm;
  }

  private async samplesDbm(count: number): Promise<number[]> {
    const samplesDbm: number[] = [];
    while (samplesDbm.length < count) samplesDbm.push(parsePowerReplyDbm(await this.session.query('POWER?', POWER)));
    return samplesDbm;
  }

  /** Leaves the burst mode for a few plain samples. */
  private async highestPlainSampleDbm(): Promise<number> {
    await this.set('MODE 0');
    try {
      return Math.max(...(await this.samplesDbm(PLAIN_SAMPLES)));
    } finally {
      await this.set('MODE 3');
    }
  }

  /** Returns the highest burst. That errs on the safe side, and needs no burst times, whose unit the manual omits. */
  private async highestBurstDbm(): Promise<number> {
    await this.capture();
    const count = Number(await this.session.query('BM_BURST_COUNT?', /^\d{1,6}$/));
    if (count === 0) return dbmWithoutBursts(this.triggerDbm, await this.highestPlainSampleDbm());
    // The manual does not say whether bursts count from 0 or from 1. All but the last number exist either way.
    const maxSamples = this.sampleCount();
    const indexes = sampleBurstNumbers(count - 1, maxSamples);
    if (count <= maxSamples) indexes.add(count);
    const powersDbm: number[] = [];
    for (const index of indexes) {
      const dbm = await (index === count ? this.lastOrFirstBurstDbm(count) : this.burstDbm(index));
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
    if (await pollUntil(async () => (await this.session.query('BM_STAT?', /^[01]$/)) === '1', timeoutMs)) return;
    throw new MpeError('TIMEOUT', `timeout: the burst capture overran by ${timeoutMs} ms; raise timeout_ms`);
  }

  /** If bursts count from 0, the last number is past the end, and burst 0 is read in its place. */
  private async lastOrFirstBurstDbm(count: number): Promise<number | undefined> {
    return (await unlessRefused(this.burstDbm(count))) ?? this.burstDbm(0);
  }

  private async burstDbm(index: number): Promise<number | undefined> {
    const written = await this.session.query(`BM_BURST_DATA?${index}`, BURST);
    return /^NO DATA$/i.test(written) ? undefined : parsePowerReplyDbm(written);
  }

  private async set(command: string): Promise<void> {
    await this.session.query(command, /^OK$/);
  }

  protected sendFrequency(_: number, freqMhz: number): Promise<void> {
    return this.set(`FREQUENCY ${Math.round(freqMhz * 1000)}`);
  }

  protected async checkNotReset(input: number): Promise<void> {
    this.checkFrequency(input, 1000 * Number(await this.session.query('FREQUENCY?', /^(\d+) ?kHz$/i)));
  }
}

export default defineDriver({
  role: 'meter',
  hardware: FAMILY,
  link: { baud: 115_200, timeoutMs: 2000 },
  keys: {
    ...averagesKey(TIMING.maxCount),
    ...burstKeys(-50, 10, DEFAULT_TRIGGER_DBM),
    capture_ms: integer(1, 60_000)
      .optional()
      .describe(`With burst: how long to collect bursts (${DEFAULT_CAPTURE_MS}).`),
  },
  create: (context) => new RadiPower(context),
});
