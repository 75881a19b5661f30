import type { Identity } from '../../src/events/events.js';
import { checkModel } from '../check-model.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { checkTelnetPassword, MiniCircuitsSession, TELNET_KEYS, type TelnetConfig } from '../scpi/mini-circuits.js';
import { unlessRefused } from '../scpi/plain-session.js';
import { parseDbm, UNDER_RANGE } from '../scpi/replies.js';
import { AveragingMeter } from './averaging-meter.js';
import { averagesKey } from './keys.js';
import { INITIAL_MHZ } from './reset-check.js';
import { lookUpSensor } from './sensors.js';

/** The sample time is an estimate, because the manual gives none. */
const TIMING = { sampleMs: 100, maxCount: 32 };
const UNDER_RANGE_DBM = -99;
const FAMILY = {
  models: /^PWR-/,
  usbIds: ['20ce:0011'],
  noUsb: 'use its Ethernet port, as tcp://HOST:23',
  expected: 'a Mini-Circuits PWR sensor',
};
const PEAK_MODELS = /\dPW?-RC/;

class PwrSensor extends AveragingMeter<TelnetConfig> {
  private readonly session: MiniCircuitsSession;

  constructor(context: DriverContext<TelnetConfig>) {
    super(context, TIMING);
    this.session = new MiniCircuitsSession(context, ':');
  }

  async open(): Promise<Identity> {
    const identity = await this.session.identify();
    this.model = checkModel(this.context.link, identity, FAMILY);
    this.addInput(1, lookUpSensor(this.model, identity.serial));
    // It has no reset. Mode 0 is the one with the least noise.
    for (const command of [':MODE:0', ':AVG:STATE:1']) await this.session.set(command);
    // A peak sensor that is waiting for a trigger would repeat its last reading.
    if (PEAK_MODELS.test(identity.model)) await unlessRefused(this.session.query(':TRIGGER:MODE:FREE', /^1\b/));
    await this.sendFrequency(1, INITIAL_MHZ);
    return identity;
  }

  /** The frequency only selects a calibration factor, so whole megahertz are precise enough. */
  override tune(input: number, freqMhz: number): Promise<void> {
    return super.tune(input, freqMhz < 10 ? freqMhz : Math.round(freqMhz));
  }

  protected async averageDbm(input: number, count: number): Promise<number> {
    for (const command of this.countCommands(input, count, `:AVG:COUNT:${count}`)) await this.session.set(command);
    const timeoutMs = count * TIMING.sampleMs + this.context.link.timeoutMs;
    const dbm = parseDbm(await this.session.query(':POWER?', /^([+-]?\d+\.\d+) ?dBm$/i, timeoutMs));
    await this.checkNotReset(input);
    return dbm > UNDER_RANGE_DBM ? dbm : UNDER_RANGE;
  }

  protected sendFrequency(_: number, freqMhz: number): Promise<void> {
    return this.session.set(`:FREQ:${freqMhz}`);
  }

  protected async checkNotReset(input: number): Promise<void> {
    this.checkFrequency(input, 1e6 * Number(await this.session.query(':FREQ?', /^(\d+(?:\.\d+)?) ?MHz$/i)));
  }
}

export default defineDriver({
  role: 'meter',
  hardware: FAMILY,
  link: { timeoutMs: 3000 },
  keys: { ...averagesKey(TIMING.maxCount), ...TELNET_KEYS },
  complete: checkTelnetPassword,
  create: (context) => new PwrSensor(context),
});
