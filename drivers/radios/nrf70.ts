import type { ErrorCode } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied, RadioSetting } from '../../src/roles/roles.js';
import { flag, integer } from '../../src/yaml/fields.js';
import { CONSOLE_KEYS, type ConsoleOptions, CTRL_C, type Dialect } from '../console/dialect.js';
import { Terminal } from '../console/terminal.js';
import { defineDriver } from '../driver.js';
import { FirmwareRadio } from './firmware-radio.js';
import { checkReadBack, type Fields } from './radio-errors.js';
import { parseSettings, powerInSteps, refuse, refuseUnsupported } from './setting-checks.js';
import { isLegacy, parseWifiMode, WIFI_SETTINGS } from './wifi.js';

const ZEPHYR_SHELL: Dialect = {
  prompt: /:~\$ $/,
  lineEnd: '\r',
  clearLine: CTRL_C,
  logLine: /\[\d\d:\d\d:\d\d\.\d{3},\d{3}\] /,
  repeatsPrompt: true,
  error:
    /\] <err> |^(?!.*\] <\w+> ).*(Disable |Invalid |Unexpected|not allowed|command not found|wrong parameter|unknown parameter|wifi_radio_test - )/,
  reboot: /\*\*\* Booting/,
};

const COMMAND = 'wifi_radio_test';
const POWER_RANGE = { min_dbm: 0, max_dbm: 24, step_db: 1 };
const THROUGHPUT_MODES = { dsss: 0, ofdm: 0, ht: 1, vht: 2, he: 3 };
/** Releases differ in what they list and in how they print a rate, so only these settings are read back. */
const READ_BACK = /\b(tx|init|tx_power|bypass_reg_domain|tx_pkt_tput_mode) = (-?\d+)\s/g;

const SETTINGS = {
  ...WIFI_SETTINGS,
  length_bytes: integer(1, 4000).optional(),
  gap_us: integer(0, 200_000).default(200),
  bypass_reg_domain: flag.default(true),
};

interface Plan {
  /** The subcommands and their values, in the order that the firmware needs. */
  values: Record<string, number> & { tx_power: number };
  /** The subcommand that turns RF on and off. */
  signal: 'tx' | 'tx_tone';
}

/** Drives Nordic's Wi-Fi radio test sample. */
class Nrf70Radio extends FirmwareRadio<Plan, ConsoleOptions> {
  private readonly terminal = new Terminal(this.link, ZEPHYR_SHELL, this.config);
  /** The signal that this driver has started. If it is undefined, either signal may be on. */
  private signal?: Plan['signal'];

  protected plan(setting: RadioSetting): Plan {
    const settings = parseSettings(setting, SETTINGS);
    const { family, rate, widthMhz, bandGhz, channel } = parseWifiMode(setting, settings);
    if (widthMhz !== 20 || bandGhz === 6 || family === 'eht')
      refuseUnsupported('the nRF70 sends only 802.11a/b/g/n/ac/ax, 20 MHz wide, at 2.4 and 5 GHz');
    if (family === 'vht' && bandGhz === 2.4) refuse('the nRF70 sends no VHT at 2.4 GHz; use HT20 or HE20');
    if (family === 'he' && rate > 7) refuse(`the nRF70 has HE MCS 0 to 7, not ${rate}`);
    // `init` clears the regulatory bypass, without which the firmware silently caps the power.
    const tx_power = powerInSteps(setting, POWER_RANGE);
    const power = { bypass_reg_domain: Number(settings.bypass_reg_domain), tx_power };
    if (family === 'cw') return { values: { init: channel, ...power, tx_tone_freq: 0 }, signal: 'tx_tone' };
    const values = {
      init: channel,
      tx_pkt_tput_mode: THROUGHPUT_MODES[family],
      tx_pkt_preamble: isLegacy(family) ? 0 : 2,
      ...(isLegacy(family) ? { tx_pkt_rate: rate === 5.5 ? 55 : rate } : { tx_pkt_mcs: rate }),
      tx_pkt_len: settings.length_bytes ?? (family === 'dsss' ? 1024 : 4000),
      tx_pkt_gap: settings.gap_us,
      tx_pkt_num: -1,
      ...power,
    };
    return { values, signal: 'tx' };
  }

  protected async stop(isOpening: boolean): Promise<void> {
    const { terminal, signal } = this;
    const stop = `${COMMAND} ${signal ?? 'tx'} 0`;
    const wasSynchronised = await terminal.synchronise();
    const { refusal } = await terminal.tryRun(stop);
    // `tx 0` does not end a tone that another program started, but `init` ends both signals.
    if (isOpening || !signal || !wasSynchronised || refusal !== undefined) await terminal.run(`${COMMAND} init 1`);
    // The firmware stores tx = 0 even if the chip refused the stop, and `init` then has nothing to end.
    if (refusal !== undefined) await terminal.run(stop);
    await this.readBack({ tx: 0 }, 'RADIO_REFUSED');
    this.signal = undefined;
  }

  protected async initialise(): Promise<Identity> {
    // This command only reads. A build without it, or a chip with blank memory, has no serial number.
    const { output } = await this.terminal.tryRun('wifi_radio_ficr_prog otp_read_params');
    const uuid = [...output.matchAll(/UUID\d = 0x([\da-f]{8})\s/g)].map(([, word]) => word).join('');
    return { text: 'nRF70 wifi_radio_test', serial: uuid.length === 32 && !/^(0+|f+)$/.test(uuid) ? uuid : undefined };
  }

  protected async apply({ values, signal }: Plan): Promise<Applied> {
    for (const [name, value] of Object.entries(values)) await this.terminal.run(`${COMMAND} ${name} ${value}`);
    await this.readBack(values, 'RADIO_REFUSED');
    return { appliedDbm: values.tx_power, ...(signal === 'tx' ? { dutyPct: 'unknown' } : { carrier: true }) };
  }

  protected async start({ signal }: Plan): Promise<void> {
    this.signal = signal;
    await this.terminal.run(`${COMMAND} ${signal} 1`);
  }

  protected verify({ values, signal }: Plan): Promise<void> {
    return this.readBack({ ...values, ...(signal === 'tx' && { tx: 1 }) }, 'RADIO_STATE_LOST');
  }

  private async readBack(expected: Fields, code: ErrorCode): Promise<void> {
    const { output } = await this.terminal.run(`${COMMAND} show_config`, { expect: /\btx = \d/ });
    const actual = Object.fromEntries([...output.matchAll(READ_BACK)].map(([, name, value]) => [name, Number(value)]));
    checkReadBack('show_config', expected, actual, code);
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['1366', '1915'], note: 'if it runs that firmware' },
  link: { baud: 115_200, dtr: true, rts: true, timeoutMs: 3000, framing: 'bytes' },
  keys: CONSOLE_KEYS,
  create: (context) => new Nrf70Radio(context),
});
