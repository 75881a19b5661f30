import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Generator } from '../../src/roles/roles.js';
import { defineDriver } from '../driver.js';
import type { Link } from '../links/link.js';
import { parseBoolean, parseIdentity, parseNumber, sameFrequency, toHz } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { type StatusRegister, StatusRegisters } from '../scpi/status.js';

const OFF = 'OUTP OFF';
const RESET_MS = 30_000;
/** Generators set their level in steps of 0.1 dB or less. */
const LEVEL_TOLERANCE_DB = 0.051;
/** A reset should do all this, but can be set to recall a user's state. No generator has every one of these. */
const BARE_CARRIER = ['UNIT:POW DBM', 'SOUR:POW:OFFS 0', 'OUTP:MOD OFF', 'SOUR:MOD:ALL:STAT OFF'];

const QUESTIONABLE: StatusRegister = {
  query: 'STAT:QUES:COND?',
  faults: [
    [1 << 3, 'INSTRUMENT_ERROR', 'its output is unlevelled, or its reverse power protection has tripped'],
    [1 << 5, 'INSTRUMENT_ERROR', 'its synthesiser is unlocked; check its frequency reference'],
    [1 << 9, 'INSTRUMENT_ERROR', 'it failed its self-test'],
  ],
};

type Setting = Parameters<Generator['configure']>[0];

/** A signal generator with the commands that Keysight, R&S and Siglent share. */
class ScpiGenerator implements Generator {
  private readonly session: ScpiSession;
  private status = new StatusRegisters();
  private setting?: Setting;

  constructor(private readonly link: Link) {
    this.session = new ScpiSession(link);
    // On R&S instruments a query in the same message as its setting may give the old value.
    this.session.joinsCommands = false;
  }

  async open(): Promise<Identity> {
    const { session } = this;
    this.setting = undefined;
    const identity = parseIdentity(await session.open(OFF));
    await this.switchOff();
    await session.reset(RESET_MS);
    // The state that a reset recalls may have the output on.
    await this.switchOff();
    for (const command of BARE_CARRIER) await session.tryCommand(command);
    this.status = await StatusRegisters.probe(session, [QUESTIONABLE]);
    return identity;
  }

  async configure(setting: Setting): Promise<void> {
    this.setting = undefined;
    await this.session.execute([`SOUR:FREQ ${toHz(setting.freqMhz)}`, `SOUR:POW ${setting.levelDbm.toFixed(2)}`]);
    await this.readBack(setting, 'RADIO_REFUSED');
    this.setting = setting;
  }

  async key(): Promise<void> {
    // A change since the level was set, such as a turn of the knob, could overload the sensor.
    await this.readBack(this.requireSetting(), 'RADIO_STATE_LOST');
    const [, state] = await this.session.execute(['OUTP ON', '*OPC?', 'OUTP?']);
    if (!parseBoolean(state))
      throw new MpeError('RADIO_REFUSED', 'its output did not come on; check whether it shows an error');
  }

  async confirm(): Promise<void> {
    const [state, ...registers] = await this.session.execute(['OUTP?', ...this.status.queries]);
    if (!parseBoolean(state))
      throw new MpeError('RADIO_STATE_LOST', 'its output was off after the reading; it was reset or switched off');
    this.status.check(registers);
    await this.readBack(this.requireSetting(), 'RADIO_STATE_LOST');
  }

  async unkey(): Promise<void> {
    this.link.interrupt();
    // If the session is not synchronised, "off" is sent before any time is spent on resynchronising.
    if (!this.session.isSynchronised) await this.session.open(OFF);
    await this.switchOff();
  }

  private requireSetting(): Setting {
    if (this.setting) return this.setting;
    throw new MpeError('RADIO_STATE_LOST', 'the generator has not accepted a setting since it was opened');
  }

  private async switchOff(): Promise<void> {
    const [state] = await this.session.executeUnchecked([OFF, 'OUTP?']);
    if (parseBoolean(state)) throw new MpeError('RADIO_REFUSED', `its output is still on after ${OFF}`);
  }

  private async readBack({ freqMhz, levelDbm }: Setting, code: ErrorCode): Promise<void> {
    const replies = await this.session.execute(['SOUR:FREQ?', 'SOUR:POW?']);
    const [actualHz, actualDbm] = [parseNumber(replies[0]), parseNumber(replies[1])];
    if (sameFrequency(actualHz, freqMhz) && Math.abs(actualDbm - levelDbm) <= LEVEL_TOLERANCE_DB) return;
    const finding = `it reads back ${actualDbm} dBm at ${actualHz / 1e6} MHz, not ${levelDbm} dBm at ${freqMhz} MHz`;
    throw new MpeError(code, `${finding}; check its range and level limit, and that nobody else is using it`);
  }
}

export default defineDriver({
  role: 'generator',
  hardware: { models: /^(N51[6-9]\d[AB]|SM(A|B|BV|C|CV)100[AB]|SSG\d{4})/ },
  link: { baud: 9600, timeoutMs: 5000 },
  create: ({ link }) => new ScpiGenerator(link),
});
