import type { Identity } from '../../src/events/events.js';
import type { Meter } from '../../src/roles/roles.js';
import { checkModel } from '../check-model.js';
import { type DriverContext, defineDriver } from '../driver.js';
import { checkTelnetEntry, MiniCircuitsSession, TELNET_KEYS, type TelnetConfig } from '../scpi/mini-circuits.js';
import { parseDbm, UNDER_RANGE } from '../scpi/replies.js';
import { AveragingMeter } from './averaging-meter.js';
import { averagesKey } from './keys.js';
import { sensorOf } from './sensors.js';
import { checkTuning, RESTING_MHZ } from './tuning.js';

/** The time is an allowance, since the manual gives none. */
const TIMING = { sampleMs: 100, mostCount: 32 };
const UNDER_RANGE_DBM = -99;
const FAMILY = {
  models: /^PWR-/,
  usbIds: ['20ce:0011'],
  noUsb: 'use its Ethernet port, as tcp://HOST:23',
  expected: 'a Mini-Circuits PWR sensor',
};
const PEAK_MODELS = /\dPW?-RC/;

class PwrSensor extends AveragingMeter<TelnetConfig> implements Meter {
  private readonly session: MiniCircuitsSession;
  private count = 0;
  private tunedMhz = RESTING_MHZ;

  constructor(context: DriverContext<TelnetConfig>) {
    super(context, TIMING);
    this.session = new MiniCircuitsSession(context, ':');
  }

  async open(): Promise<Identity> {
    const identity = await this.session.identify();
    this.model = checkModel(this.context.link, identity, FAMILY);
    this.sensors.set(1, sensorOf(this.model, identity.serial));
    // It has no reset. Mode 0 is the one with the least noise.
    for (const command of [':MODE:0', ':AVG:STATE:1']) await this.session.set(command);
    // Left waiting for a trigger, a peak sensor would give its last reading again.
    if (PEAK_MODELS.test(identity.model)) await this.session.optional(':TRIGGER:MODE:FREE', /^1\b/);
    this.count = 0;
    await this.setFrequency(RESTING_MHZ);
    return identity;
  }

  async tune(_: number, freqMhz: number): Promise<void> {
    await this.checkFrequency();
    // The frequency only selects a calibration factor, so whole megahertz are precise enough.
    await this.setFrequency(freqMhz < 10 ? freqMhz : Math.round(freqMhz));
  }

  protected async averageDbm(_: number, count: number): Promise<number> {
    if (count !== this.count) await this.session.set(`:AVG:COUNT:${count}`);
    this.count = count;
    const timeoutMs = count * TIMING.sampleMs + this.context.link.timeoutMs;
    const dbm = parseDbm(await this.session.ask(':POWER?', /^([+-]?\d+\.\d+) ?dBm$/i, timeoutMs));
    await this.checkFrequency();
    return dbm > UNDER_RANGE_DBM ? dbm : UNDER_RANGE;
  }

  private async setFrequency(freqMhz: number): Promise<void> {
    await this.session.set(`:FREQ:${freqMhz}`);
    this.tunedMhz = freqMhz;
  }

  private async checkFrequency(): Promise<void> {
    checkTuning(1, 1e6 * Number(await this.session.ask(':FREQ?', /^(\d+(?:\.\d+)?) ?MHz$/i)), this.tunedMhz);
  }
}

export default defineDriver({
  role: 'meter',
  hardware: FAMILY,
  link: { timeoutMs: 3000 },
  keys: { ...averagesKey(TIMING.mostCount), ...TELNET_KEYS },
  complete: checkTelnetEntry,
  create: (context) => new PwrSensor(context),
});
