import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { flag, integer } from '../../src/yaml/fields.js';
import { CONSOLE_KEYS, type ConsoleOptions, CTRL_C, type Dialect } from '../console/dialect.js';
import { Terminal } from '../console/terminal.js';
import { defineDriver } from '../driver.js';
import type { Link } from '../links/link.js';
import { LinkedRadio } from './linked-radio.js';
import { cannotSend, chainMaskOf, powerStepsOf, refuse, settingsOf } from './setting-checks.js';
import { WIFI_SETTINGS, wifiModeOf } from './wifi.js';

const ZEPHYR_SHELL: Dialect = {
  prompt: /:~\$ $/,
  lineEnd: '\r',
  clearLine: CTRL_C,
  noise: /\[\d\d:\d\d:\d\d\.\d{3},\d{3}\] /,
  repeatsPrompt: true,
  error:
    /\] <err> |^(?!.*\] <\w+> ).*(Disable |Invalid |Unexpected|not allowed|command not found|wrong parameter|unknown parameter|wifi_radio_test - )/,
  reboot: /\*\*\* Booting/,
};

const ROOT = 'wifi_radio_test';
const POWER = { min_dbm: 0, max_dbm: 24, step_db: 1 };
const THROUGHPUT_MODES = { dsss: 0, ofdm: 0, ht: 1, vht: 2, he: 3 };

const SETTINGS = {
  ...WIFI_SETTINGS,
  length_bytes: integer(1, 4000).optional(),
  gap_us: integer(0, 200_000).default(200),
  bypass_reg_domain: flag.default(true),
};

interface Plan {
  /** Subcommands and their values, in the order that the firmware needs. */
  values: Record<string, number> & { tx_power: number };
  keyedBy: 'tx' | 'tx_tone';
}

/** Nordic's Wi-Fi radio test sample. */
class Nrf70Radio extends LinkedRadio<Plan> {
  private readonly terminal: Terminal;
  /** The kind of signal that this driver started, as long as it knows that no other is on. */
  private keyedBy?: Plan['keyedBy'];

  constructor(link: Link, options: ConsoleOptions) {
    super(link);
    this.terminal = new Terminal(this.radioLink, ZEPHYR_SHELL, options);
  }

  protected plan(setting: RadioSetting): Plan {
    const given = settingsOf(setting, SETTINGS);
    const { family, rate, widthMhz, bandGhz, channel } = wifiModeOf(setting, given);
    if (widthMhz !== 20 || bandGhz === 6 || family === 'eht')
      cannotSend('the nRF70 sends only 802.11a/b/g/n/ac/ax, 20 MHz wide, at 2.4 and 5 GHz');
    if (family === 'vht' && bandGhz === 2.4) refuse('the nRF70 sends no VHT at 2.4 GHz; use HT20 or HE20');
    if (family === 'he' && rate > 7) refuse(`the nRF70 has HE MCS 0 to 7, not ${rate}`);
    chainMaskOf(setting, 1);
    // `init` clears the regulatory bypass, without which the firmware silently caps the power.
    const power = { bypass_reg_domain: Number(given.bypass_reg_domain), tx_power: powerStepsOf(setting, POWER) };
    if (family === 'cw') return { values: { init: channel, ...power, tx_tone_freq: 0 }, keyedBy: 'tx_tone' };
    const isLegacy = THROUGHPUT_MODES[family] === 0;
    const values = {
      init: channel,
      tx_pkt_tput_mode: THROUGHPUT_MODES[family],
      tx_pkt_preamble: isLegacy ? 0 : 2,
      ...(isLegacy ? { tx_pkt_rate: rate === 5.5 ? 55 : rate } : { tx_pkt_mcs: rate }),
      tx_pkt_len: given.length_bytes ?? (family === 'dsss' ? 1024 : 4000),
      tx_pkt_gap: given.gap_us,
      tx_pkt_num: -1,
      ...power,
    };
    return { values, keyedBy: 'tx' };
  }

  protected async stop(opening: boolean): Promise<void> {
    const { terminal, keyedBy } = this;
    const stop = `${ROOT} ${keyedBy ?? 'tx'} 0`;
    const undisturbed = await terminal.ready();
    const { refusal } = await terminal.ask(stop);
    // `tx 0` leaves on a tone that somebody else began; `init` ends both.
    if (opening || !keyedBy || !undisturbed || refusal !== undefined) await terminal.run(`${ROOT} init 1`);
    // The firmware stores tx = 0 even where the chip refused, and `init` then has nothing to end.
    if (refusal !== undefined) await terminal.run(stop);
    await this.readBack({ tx: 0 }, 'RADIO_REFUSED');
    this.keyedBy = undefined;
  }

  protected async prepare(): Promise<Identity> {
    // Reads only. A build without the command, or a chip with blank memory, has no serial number.
    const { output } = await this.terminal.ask('wifi_radio_ficr_prog otp_read_params');
    const uuid = [...output.matchAll(/UUID\d = 0x([\da-f]{8})\s/g)].map(([, word]) => word).join('');
    return { text: 'nRF70 wifi_radio_test', serial: uuid.length === 32 && !/^(0+|f+)$/.test(uuid) ? uuid : undefined };
  }

  protected async apply({ values, keyedBy }: Plan): Promise<Applied> {
    for (const [name, value] of Object.entries(values)) await this.terminal.run(`${ROOT} ${name} ${value}`);
    await this.readBack(values, 'RADIO_REFUSED');
    return { appliedDbm: values.tx_power, ...(keyedBy === 'tx' ? { dutyPct: 'unknown' } : { carrier: true }) };
  }

  protected async start({ keyedBy }: Plan): Promise<void> {
    this.keyedBy = keyedBy;
    await this.terminal.run(`${ROOT} ${keyedBy} 1`);
  }

  protected verify({ values, keyedBy }: Plan): Promise<void> {
    return this.readBack({ ...values, ...(keyedBy === 'tx' && { tx: 1 }) }, 'RADIO_STATE_LOST');
  }

  /** Releases differ in what they list and in how they print a rate, so only these settings are read back. */
  private async readBack(wanted: Record<string, number>, code: ErrorCode): Promise<void> {
    const { output } = await this.terminal.run(`${ROOT} show_config`, { expect: /\btx = \d/ });
    const shown = new Map([...output.matchAll(/(\w+) = (-?\d+)\s/g)].map(([, name, value]) => [name, Number(value)]));
    for (const name of ['tx', 'init', 'tx_power', 'bypass_reg_domain', 'tx_pkt_tput_mode']) {
      if (wanted[name] === undefined || (shown.get(name) ?? wanted[name]) === wanted[name]) continue;
      const found = `show_config has ${name} = ${shown.get(name)}, not ${wanted[name]}`;
      throw new MpeError(code, `${found}; check the radio's power supply and its log`);
    }
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['1366', '1915'], note: 'if it runs that firmware' },
  link: { baud: 115_200, dtr: true, rts: true, timeoutMs: 3000, framing: 'bytes' },
  keys: CONSOLE_KEYS,
  create: ({ link, config }) => new Nrf70Radio(link, config),
});
