import { type ErrorCode, hasCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, Radio, RadioSetting } from '../../src/roles/roles.js';
import { flag } from '../../src/yaml/fields.js';
import { defineDriver } from '../driver.js';
import type { Link } from '../links/link.js';
import {
  parseBoolean,
  parseDbm,
  parseIdentity,
  parseNumber,
  quoteString,
  sameFrequency,
  toHz,
  unquoteString,
} from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import { stateLost } from './radio-errors.js';
import { chainMask, driverModeName, refuse } from './setting-checks.js';
import { isUnmodulated } from './wifi.js';

const OFF = 'OUTP OFF';
const SETTING_QUERIES = ['SOUR:FREQ?', 'SOUR:MODE?', 'SOUR:POW?'];
/** This query is optional in the command set. */
const CHAINS_QUERY = 'SOUR:CHA?';
const WATCHDOG_S = 2;
const HEARTBEAT_MS = 500;
/** Firmware may round the power to its own steps; a larger difference means that it kept another value. */
const POWER_TOLERANCE_DB = 0.5;

function utf8ModeName(setting: RadioSetting): string {
  return Buffer.from(driverModeName(setting)).toString('latin1');
}

interface Configured {
  setting: RadioSetting;
  powerDbm: number;
}

/** Drives the user's own firmware with the SCPI commands that docs/radios.md specifies. */
class ScpiRadio implements Radio {
  private readonly session: ScpiSession;
  private hasWatchdog = false;
  private readBackQueries?: string[];
  private heartbeat?: NodeJS.Timeout;
  private configured?: Configured;

  constructor(
    private readonly link: Link,
    private readonly mayJoin: boolean,
  ) {
    this.session = new ScpiSession(link, {
      classify: (errors) =>
        errors.some(({ code }) => code === -222 || code === -221) ? 'RADIO_REFUSED' : 'INSTRUMENT_ERROR',
    });
    this.session.joinsCommands = false;
  }

  check(setting: RadioSetting): void {
    const unknown = Object.keys(setting.settings).find((key) => key !== 'mode');
    if (unknown) refuse(`settings.${unknown} is unknown; scpi-dut takes only settings.mode`);
    // Quoting would do for a full SCPI parser, but simple firmware splits at every semicolon.
    const name = driverModeName(setting);
    if (/[;\p{Cc}]/u.test(name)) {
      const advice = "rename the mode, or give the firmware's name as settings.mode";
      refuse(`the mode name ${quote(name)} has a semicolon or line break, which could end the command; ${advice}`);
    }
  }

  async open(): Promise<Identity> {
    const { session } = this;
    clearInterval(this.heartbeat);
    const identity = parseIdentity(await session.open(OFF));
    session.joinsCommands = false;
    await session.send('*CLS');
    await session.execute(['*RST']);
    await this.switchOff();
    // Firmware that cannot take two commands on a line queues an error here, so the probe needs no timeout.
    session.joinsCommands = (await session.tryCommand(`*CLS;:${OFF}`)) !== undefined && this.mayJoin;
    this.hasWatchdog = (await session.tryCommand(`OUTP:WATC ${WATCHDOG_S}`)) !== undefined;
    this.readBackQueries ??= (await session.tryCommand(CHAINS_QUERY))
      ? [...SETTING_QUERIES, CHAINS_QUERY]
      : SETTING_QUERIES;
    return identity;
  }

  async configure(setting: RadioSetting): Promise<Applied> {
    this.check(setting);
    const commands = [
      `SOUR:MODE ${quoteString(utf8ModeName(setting))}`,
      `SOUR:FREQ ${toHz(setting.freqMhz)}`,
      `SOUR:CHA ${chainMask(setting)}`,
      ...(setting.setDbm === undefined ? [] : [`SOUR:POW ${setting.setDbm}`]),
      ...(this.readBackQueries ?? SETTING_QUERIES),
    ];
    const replies = await this.session.execute(commands).catch((error) => {
      if (!hasCode(error, 'RADIO_REFUSED')) throw error;
      const power = setting.setDbm === undefined ? '' : `, ${setting.setDbm} dBm`;
      const asked = `mode ${quote(setting.mode)} at ${setting.freqMhz} MHz${power}, chain mask ${chainMask(setting)}`;
      throw new MpeError('RADIO_REFUSED', `refused ${asked}: it ${error.message}`);
    });
    const appliedDbm = parseNumber(replies[2]);
    compareReadBack(replies, { setting, powerDbm: setting.setDbm ?? appliedDbm }, POWER_TOLERANCE_DB, 'RADIO_REFUSED');
    this.configured = { setting, powerDbm: appliedDbm };
    return { appliedDbm, ...(isUnmodulated(driverModeName(setting)) && { carrier: true }) };
  }

  async key(): Promise<void> {
    const [state] = await this.session.execute(['OUTP ON', 'OUTP?']);
    if (!parseBoolean(state))
      throw new MpeError('RADIO_REFUSED', 'RF did not come on; check the firmware for an interlock');
    if (!this.hasWatchdog) return;
    // The watchdog is reset for as long as this process runs. If a query fails, `confirm` finds RF off.
    let isQuerying = false;
    this.heartbeat = setInterval(async () => {
      if (isQuerying) return;
      isQuerying = true;
      await this.session.executeUnchecked(['OUTP?']).catch(() => {});
      isQuerying = false;
    }, HEARTBEAT_MS);
  }

  async confirm(): Promise<void> {
    const [state, ...replies] = await this.session.execute(['OUTP?', ...(this.readBackQueries ?? SETTING_QUERIES)]);
    if (!parseBoolean(state) || !this.configured) throw stateLost('RF was off after the reading');
    compareReadBack(replies, this.configured, 0.001, 'RADIO_STATE_LOST');
  }

  async unkey(): Promise<void> {
    clearInterval(this.heartbeat);
    this.link.interrupt();
    // If replies no longer match their queries, the stop is sent first and the session is resynchronised afterwards.
    if (!this.session.isSynchronised) await this.session.open(OFF);
    await this.switchOff();
  }

  async readOwnPower(chainIndex: number): Promise<number> {
    const [power] = await this.session.execute([`MEAS:POW? ${chainIndex + 1}`]);
    return parseDbm(power);
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
  }

  private async switchOff(): Promise<void> {
    const [state] = await this.session.executeUnchecked([OFF, 'OUTP?']);
    if (parseBoolean(state)) throw new MpeError('RADIO_REFUSED', `RF is still on after ${OFF}`);
  }
}

function compareReadBack(replies: string[], expected: Configured, toleranceDb: number, code: ErrorCode): void {
  const { setting, powerDbm } = expected;
  const [frequency, mode, power, mask] = replies;
  const differences = [
    !sameFrequency(parseNumber(frequency), setting.freqMhz) &&
      `frequency ${parseNumber(frequency) / 1e6} MHz, not ${setting.freqMhz}`,
    unquoteString(mode).toLowerCase() !== utf8ModeName(setting).toLowerCase() &&
      `mode ${quote(unquoteString(mode))}, not ${quote(utf8ModeName(setting))}`,
    mask !== undefined && parseNumber(mask) !== chainMask(setting) && `chain mask ${mask}, not ${chainMask(setting)}`,
    Math.abs(parseNumber(power) - powerDbm) > toleranceDb && `power ${parseNumber(power)} dBm, not ${powerDbm}`,
  ].filter(Boolean);
  if (differences.length > 0)
    throw new MpeError(code, `reads back ${differences.join('; ')}; check that the firmware supports the setting`);
}

export default defineDriver({
  role: 'radio',
  link: { baud: 115_200, timeoutMs: 2000 },
  keys: {
    join_commands: flag.optional().describe('False sends one command to a line, whatever the firmware seems to take.'),
  },
  create: ({ link, config }) => new ScpiRadio(link, config.join_commands ?? true),
});
