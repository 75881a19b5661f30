import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { flag, integer, number } from '../../src/yaml/fields.js';
import { CONSOLE_KEYS, type ConsoleOptions, type Dialect } from '../console/dialect.js';
import { refusedCommand, Terminal } from '../console/terminal.js';
import { defineDriver } from '../driver.js';
import type { Link } from '../links/link.js';
import { LinkedRadio, stateLost } from './linked-radio.js';
import { cannotSend, chainMaskOf, KEY_BY_HAND, refuse, requireNoSetPower, settingsOf } from './setting-checks.js';
import { DSSS_RATES, OFDM_RATES, WIFI_SETTINGS, type WifiMode, wifiModeOf } from './wifi.js';

const STOP = 'cmdstop';
const TONE_STOP = 'wifiscwout -e 0 -c 1 -p 0';
const STARTED = /wifi tx out|single carrier tx (start|out)/i;
/** Each chip's library logs the start differently, so a value is checked only if the log line contains it. */
const LOGGED_VALUES = {
  channel: /(?:chan(?:nel)?=|is in )(\d+)/,
  rate: /rate=(\w+)/,
  attenuation: /BK=(-?\d+)/,
};
const STOPPED = /Tx Over|single carrier tx stop/;
const BOOTED = /rst:0x|RF certification test/;
/** An idle radio may not answer the stop at all, and a sending one answers after the prompt. */
const TX_OVER_MS = 400;

const ESP_CONSOLE: Dialect = {
  prompt: /phy> $/,
  lineEnd: '\r',
  // No key clears the line in every build. After a half-typed command the stop is a bad argument, so that neither
  // runs, where Enter alone could start RF at full power. A console that has just booted may swallow four bytes.
  clearLine: `    ${STOP}\r`,
  noise: /[IWEDV] \(\d+\) /,
  needsCursor: true,
  error:
    /Unrecognized command|invalid (option|argument)|non-zero error code|cmd_phy: Default (?!pe |giltf)|\bE \(\d+\) /,
  reboot: new RegExp(`${BOOTED.source}|Brownout detector`),
};

const OFDM_CODES = [0xb, 0xf, 0xa, 0xe, 0x9, 0xd, 0x8, 0xc];
const MCS_CODES = { ht: { first: 0x10, topMcs: 7 }, he: { first: 0x20, topMcs: 9 } };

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
  /** What the firmware's log line must repeat. */
  logged: Partial<Record<keyof typeof LOGGED_VALUES, number>>;
}

function rateCodeOf({ family, rate }: WifiMode): number {
  if (family === 'dsss') return DSSS_RATES.indexOf(rate);
  if (family === 'ofdm') return OFDM_CODES[OFDM_RATES.indexOf(rate)] as number;
  // The console takes VHT rates on any chip, but only the C5 sends them, and only at 5 GHz.
  if (family !== 'ht' && family !== 'he') cannotSend('cert_test sends no 802.11ac or 802.11be at 2.4 GHz');
  const { first, topMcs } = MCS_CODES[family];
  return rate <= topMcs ? first + rate : refuse(`cert_test has MCS 0 to ${topMcs} in this mode, not ${rate}`);
}

/** Espressif's cert_test example. Its console checks no range, so everything is checked here. */
class EspRadio extends LinkedRadio<Plan> {
  private readonly terminal: Terminal;
  /** What the firmware's log last said of its transmitter. */
  private logged?: 'started' | 'stopped';
  private toneOn = false;
  private inHeFormat = false;
  /** The radio did not answer the stop and is assumed to be idle, but no log line has confirmed that. */
  private presumedIdle = false;

  constructor(link: Link, options: ConsoleOptions) {
    super(link);
    this.terminal = new Terminal(this.radioLink, ESP_CONSOLE, options);
    this.terminal.screen.onLine = (line) => {
      if (STARTED.test(line)) this.logged = 'started';
      if (BOOTED.test(line) || (this.toneOn ? STOPPED : /Tx Over/).test(line)) this.logged = 'stopped';
    };
  }

  protected plan(setting: RadioSetting): Plan {
    const given = settingsOf(setting, SETTINGS);
    const mode = wifiModeOf(setting, given);
    const { family, widthMhz, bandGhz, channel } = mode;
    if (bandGhz !== 2.4) cannotSend('cert_test takes only channels 1 to 14');
    if (widthMhz !== 20 && family !== 'ht') cannotSend('at 40 MHz, cert_test sends only HT');
    chainMaskOf(setting, 1);
    requireNoSetPower(setting, ', and lower the power with settings.attenuation_db');
    const quarters = given.attenuation_db * 4;
    if (!Number.isInteger(quarters)) refuse('settings.attenuation_db: must be a multiple of 0.25');
    if (family === 'cw')
      return {
        mode,
        packets: false,
        command: `wifiscwout -e 1 -c ${channel} -p ${quarters}`,
        logged: { channel },
      };
    const rate = rateCodeOf(mode);
    return {
      mode,
      packets: given.packets,
      command: `esp_tx -n ${channel} -r 0x${rate.toString(16)} -p ${quarters} -l ${given.length_bytes} -d ${given.gap_us} -c 0`,
      logged: { channel, rate, attenuation: quarters },
    };
  }

  protected async stop(opening: boolean): Promise<void> {
    const { terminal } = this;
    await terminal.ready();
    await terminal.ask(this.toneOn ? TONE_STOP : STOP);
    if (this.rf === 'off' && !(opening && this.presumedIdle)) return;
    const waitMs = this.rf === 'keyed' ? this.link.timeoutMs : TX_OVER_MS;
    await terminal.screen.waitFor(() => this.logged === 'stopped', waitMs);
    if (this.rf === 'unknown' && !this.toneOn) await terminal.ask(TONE_STOP);
    // An idle radio does not answer, so silence is accepted at the first opening, where the sensors are read next.
    // At any other time, only a log line or a reboot confirms the stop.
    this.presumedIdle = opening && this.rf === 'unknown' && this.logged === undefined;
    if (this.logged !== 'stopped' && !this.presumedIdle) await this.restart();
    this.toneOn = false;
  }

  protected async prepare(): Promise<Identity> {
    // A run that was killed may have left the format on.
    await this.setHeFormat(false);
    return { text: 'Espressif cert_test' };
  }

  protected async apply({ mode, packets }: Plan): Promise<Applied> {
    if (mode.family === 'cw') return { carrier: true };
    const wide = Number(mode.widthMhz === 40);
    await this.terminal.run(`cbw40m_en ${wide}`, { expect: new RegExp(`cbw40m_en: ${wide}`) });
    await this.terminal.run(`tx_contin_en ${Number(!packets)}`, { expect: packets ? /packet/i : /continuous/i });
    const he = mode.family === 'he';
    if ((he || this.inHeFormat) && !(await this.setHeFormat(he))) {
      const cause = 'this chip or build has no 802.11ax (phy_11ax_tx_set is not recognised)';
      throw new MpeError('RADIO_REFUSED', `${cause}; build with a newer ESP-IDF, or, ${KEY_BY_HAND}`);
    }
    return packets ? { dutyPct: 'unknown' } : {};
  }

  protected async start({ mode, command, logged }: Plan): Promise<void> {
    await this.terminal.screen.catchUp();
    this.logged = undefined;
    this.toneOn = mode.family === 'cw';
    const { match } = await this.terminal.run(command, { expect: new RegExp(`(?:${STARTED.source}).*`, 'i') });
    const said = match?.[0] ?? '';
    for (const [name, pattern] of Object.entries(LOGGED_VALUES)) {
      const wanted = logged[name as keyof typeof LOGGED_VALUES];
      if (wanted === undefined || Number(pattern.exec(said)?.[1] ?? wanted) === wanted) continue;
      throw new MpeError('RADIO_REFUSED', `${quote(command)} began as ${quote(said)}; check the firmware's version`);
    }
  }

  protected async verify(): Promise<void> {
    await this.terminal.ping();
    if (this.logged !== 'started') throw stateLost('the log says that the transmission is over');
  }

  /** False where the firmware lacks the command. */
  private async setHeFormat(on: boolean): Promise<boolean> {
    const command = `phy_11ax_tx_set -f ${Number(on)}`;
    // The packet extension and guard interval are its defaults; left out, they draw warnings.
    let { refusal } = await this.terminal.ask(`${command} -p 16 -g 1`);
    if (refusal?.includes('invalid option')) ({ refusal } = await this.terminal.ask(command));
    if (refusal !== undefined && !/Unrecognized command/.test(refusal)) throw refusedCommand(command, refusal);
    this.inHeFormat = on && refusal === undefined;
    return refusal === undefined;
  }

  private async restart(): Promise<void> {
    const { terminal } = this;
    // From here on, RF counts as on until a stop is confirmed.
    this.rf = 'keyed';
    await terminal.ask('restart').catch((error) => {
      if (!(error instanceof MpeError) || error.code === 'INTERRUPTED') throw error;
    });
    if (!(await terminal.screen.waitFor(() => this.logged === 'stopped', this.link.timeoutMs)))
      throw new MpeError('RADIO_REFUSED', `there was no "Tx Over" after ${STOP}, and no boot after restart`);
    await terminal.ready();
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['303a'], note: 'if it runs that firmware' },
  // With both lines released the chip runs, and releasing RTS first, as Windows does, is no reset.
  link: { baud: 115_200, dtr: false, rts: false, timeoutMs: 2000, framing: 'bytes' },
  keys: CONSOLE_KEYS,
  create: ({ link, config }) => new EspRadio(link, config),
});
