import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { flag, integer, number } from '../../src/yaml/fields.js';
import { CONSOLE_KEYS, type ConsoleOptions, type Dialect } from '../console/dialect.js';
import { Terminal } from '../console/terminal.js';
import { defineDriver } from '../driver.js';
import { FirmwareRadio } from './firmware-radio.js';
import { checkReadBack, commandRefused, type Fields, stateLost } from './radio-errors.js';
import { KEY_BY_HAND, parseSettings, refuse, refuseUnsupported, requireNoSetPower } from './setting-checks.js';
import { isLegacy, LEGACY_RATES_MBPS, parseWifiMode, WIFI_SETTINGS, type WifiMode } from './wifi.js';

const STOP = 'cmdstop';
const TONE_STOP = 'wifiscwout -e 0 -c 1 -p 0';
const START_LOG = /(?:wifi tx out|single carrier tx (?:start|out)).*/i;
/** Each chip's library logs the start differently, so a value is checked only if the log line contains it. */
const START_LOG_FIELDS = {
  channel: /(?:chan(?:nel)?=|is in )(\d+)/,
  rate: /rate=(\w+)/,
  attenuation: /BK=(-?\d+)/,
};
const BOOT_LOG = /rst:0x|RF certification test/;
/** An idle radio may not answer the stop at all, and a sending one answers after the prompt. */
const TX_OVER_WAIT_MS = 400;

const ESP_CONSOLE: Dialect = {
  prompt: /phy> $/,
  lineEnd: '\r',
  // No key clears the line in every build, and Enter alone could start RF at full power. After a half-typed command
  // the stop is a bad argument, so neither runs. A console that has just booted may discard four bytes.
  clearLine: `    ${STOP}\r`,
  logLine: /[IWEDV] \(\d+\) /,
  queriesCursor: true,
  error:
    /Unrecognized command|invalid (option|argument)|non-zero error code|cmd_phy: Default (?!pe |giltf)|\bE \(\d+\) /,
  reboot: new RegExp(`${BOOT_LOG.source}|Brownout detector`),
};

const LEGACY_RATE_CODES = { dsss: [0, 1, 2, 3], ofdm: [0xb, 0xf, 0xa, 0xe, 0x9, 0xd, 0x8, 0xc] };
const MCS_CODES = { ht: { firstCode: 0x10, maxMcs: 7 }, he: { firstCode: 0x20, maxMcs: 9 } };

const SETTINGS = {
  ...WIFI_SETTINGS,
  // The firmware stores it as a signed byte of quarter dB, so a larger value would wrap round to a gain.
  attenuation_db: number(0, 31.75).default(0),
  packets: flag.default(false),
  length_bytes: integer(1, 4000).default(1000),
  gap_us: integer(0, 1_000_000).default(1000),
};

interface Plan {
  mode: WifiMode;
  packets: boolean;
  command: string;
  /** The values that the firmware's log line must repeat. */
  logFields: Fields;
}

function rateCode({ family, rate }: WifiMode): number {
  if (isLegacy(family)) return LEGACY_RATE_CODES[family][LEGACY_RATES_MBPS[family].indexOf(rate)] as number;
  // The console accepts VHT rates on any chip, but only the C5 sends them, and only at 5 GHz.
  if (family !== 'ht' && family !== 'he') refuseUnsupported('cert_test sends no 802.11ac or 802.11be at 2.4 GHz');
  const { firstCode, maxMcs } = MCS_CODES[family];
  return rate <= maxMcs ? firstCode + rate : refuse(`cert_test has MCS 0 to ${maxMcs} in this mode, not ${rate}`);
}

/** Drives Espressif's cert_test example. Its console checks no ranges, so every value is checked here. */
class EspRadio extends FirmwareRadio<Plan, ConsoleOptions> {
  private readonly terminal = new Terminal(this.link, ESP_CONSOLE, this.config, (line) => this.trackLog(line));
  /** The state of the transmitter according to the firmware's log. */
  private loggedState?: 'started' | 'stopped';
  private isToneOn = false;
  private isHeFormatOn = false;
  /** The radio did not answer the stop and is assumed to be idle, but no log line has confirmed that. */
  private isPresumedIdle = false;

  protected plan(setting: RadioSetting): Plan {
    const settings = parseSettings(setting, SETTINGS);
    const mode = parseWifiMode(setting, settings);
    const { family, widthMhz, bandGhz, channel } = mode;
    if (bandGhz !== 2.4) refuseUnsupported('cert_test takes only channels 1 to 14');
    if (widthMhz !== 20 && family !== 'ht') refuseUnsupported('at 40 MHz, cert_test sends only HT');
    requireNoSetPower(setting, ', and lower the power with settings.attenuation_db');
    const { attenuation_db, packets, length_bytes, gap_us } = settings;
    const quarterDb = attenuation_db * 4;
    if (!Number.isInteger(quarterDb)) refuse('settings.attenuation_db: must be a multiple of 0.25');
    if (family === 'cw')
      return { mode, packets, command: `wifiscwout -e 1 -c ${channel} -p ${quarterDb}`, logFields: { channel } };
    const rate = rateCode(mode);
    const command = `esp_tx -n ${channel} -r 0x${rate.toString(16)} -p ${quarterDb} -l ${length_bytes} -d ${gap_us} -c 0`;
    return { mode, packets, command, logFields: { channel, rate, attenuation: quarterDb } };
  }

  protected async stop(isOpening: boolean): Promise<void> {
    const { terminal } = this;
    await terminal.synchronise();
    await terminal.tryRun(this.isToneOn ? TONE_STOP : STOP);
    if (this.rf === 'off' && !(isOpening && this.isPresumedIdle)) return;
    await this.waitForLoggedStop(this.rf === 'keyed' ? this.link.port.timeoutMs : TX_OVER_WAIT_MS);
    if (this.rf === 'unknown' && !this.isToneOn) await terminal.tryRun(TONE_STOP);
    // An idle radio does not answer, so silence is accepted at the first opening, where the sensors are read next.
    // At any other time, only a log line or a reboot confirms the stop.
    this.isPresumedIdle = isOpening && this.rf === 'unknown' && this.loggedState === undefined;
    if (this.loggedState !== 'stopped' && !this.isPresumedIdle) await this.restart();
    this.isToneOn = false;
  }

  protected async initialise(): Promise<Identity> {
    // A run that was killed may have left the HE format on.
    await this.setHeFormat(false);
    return { text: 'Espressif cert_test' };
  }

  protected async apply({ mode, packets }: Plan): Promise<Applied> {
    if (mode.family === 'cw') return { carrier: true };
    const is40Mhz = Number(mode.widthMhz === 40);
    await this.terminal.run(`cbw40m_en ${is40Mhz}`, { expect: new RegExp(`cbw40m_en: ${is40Mhz}`) });
    await this.terminal.run(`tx_contin_en ${Number(!packets)}`, { expect: packets ? /packet/i : /continuous/i });
    const isHe = mode.family === 'he';
    if ((isHe || this.isHeFormatOn) && !(await this.setHeFormat(isHe))) {
      const cause = 'this chip or build has no 802.11ax (phy_11ax_tx_set is not recognised)';
      throw new MpeError('RADIO_REFUSED', `${cause}; build with a newer ESP-IDF, or, ${KEY_BY_HAND}`);
    }
    return packets ? { dutyPct: 'unknown' } : {};
  }

  protected async start({ mode, command, logFields }: Plan): Promise<void> {
    await this.terminal.screen.readPending();
    this.loggedState = undefined;
    this.isToneOn = mode.family === 'cw';
    const { match } = await this.terminal.run(command, { expect: START_LOG });
    const actual = Object.entries(START_LOG_FIELDS).map(([name, pattern]) => {
      const value = pattern.exec(match?.[0] ?? '')?.[1];
      return [name, value && Number(value)];
    });
    checkReadBack(`the log of ${quote(command)}`, logFields, Object.fromEntries(actual), 'RADIO_REFUSED');
  }

  protected async verify(): Promise<void> {
    await this.terminal.ping();
    if (this.loggedState !== 'started') throw stateLost('the log shows that the transmission has ended');
  }

  private trackLog(line: string): void {
    if (START_LOG.test(line)) this.loggedState = 'started';
    const isToneStop = this.isToneOn && line.includes('single carrier tx stop');
    if (isToneStop || line.includes('Tx Over') || BOOT_LOG.test(line)) this.loggedState = 'stopped';
  }

  private waitForLoggedStop(timeoutMs: number): Promise<boolean> {
    return this.terminal.screen.waitFor(() => this.loggedState === 'stopped', timeoutMs);
  }

  /** Returns false if the firmware lacks the command. */
  private async setHeFormat(isOn: boolean): Promise<boolean> {
    const command = `phy_11ax_tx_set -f ${Number(isOn)}`;
    // These are the default packet extension and guard interval. The firmware logs a warning if they are left out.
    let { refusal } = await this.terminal.tryRun(`${command} -p 16 -g 1`);
    if (refusal?.includes('invalid option')) ({ refusal } = await this.terminal.tryRun(command));
    if (refusal !== undefined && !refusal.includes('Unrecognized command')) throw commandRefused(command, refusal);
    this.isHeFormatOn = isOn && refusal === undefined;
    return refusal === undefined;
  }

  private async restart(): Promise<void> {
    // From here on, RF counts as on until a stop is confirmed.
    this.rf = 'keyed';
    await this.terminal.tryRun('restart').catch((error) => {
      if (!(error instanceof MpeError) || error.code === 'INTERRUPTED') throw error;
    });
    if (!(await this.waitForLoggedStop(this.link.port.timeoutMs)))
      throw new MpeError('RADIO_REFUSED', `there was no "Tx Over" after ${STOP}, and no boot after restart`);
    await this.terminal.synchronise();
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['303a'], note: 'if it runs that firmware' },
  // The chip runs while both lines are released. Releasing RTS first, as Windows does, does not reset it.
  link: { baud: 115_200, dtr: false, rts: false, timeoutMs: 2000, framing: 'bytes' },
  keys: CONSOLE_KEYS,
  create: (context) => new EspRadio(context),
});
