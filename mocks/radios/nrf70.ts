import { LEGACY_RATES, wifiMhz } from './firmware.js';
import type { ConsoleQuirks } from './text-console.js';
import { SimZephyrShell, ZEPHYR_LOG_LINE } from './zephyr-shell.js';

export interface Nrf70Quirks extends ConsoleQuirks {
  /** The shell runs, but the Wi-Fi chip does not answer. */
  deadRadio?: boolean;
  /** A log line, and so a prompt, comes before each command has finished. */
  logsEarly?: boolean;
  /** What it prints, as an error, in place of starting. */
  startError?: string;
  /** The last of the four words of the chip's UUID. */
  uuid?: string;
}

const DEFAULTS = {
  tx_pkt_tput_mode: 0,
  tx_pkt_preamble: 0,
  tx_pkt_mcs: 0,
  tx_pkt_rate: 6,
  tx_pkt_gap: 0,
  tx_pkt_num: -1,
  tx_pkt_len: 1400,
  tx_power: 30,
  tx_tone_freq: 0,
  bypass_reg_domain: 0,
  init: 1,
  tx: 0,
};
type Setter = Exclude<keyof typeof DEFAULTS, 'init' | 'tx'>;

const FORMATS = ['legacy', 'ht', 'vht', 'he'];
const CEILING_DBM = 21;
/** The level at which the firmware silently caps the power, unless the regulatory domain is bypassed. */
const REGULATORY_DBM = 12;

function within(value: number, ...bounds: [number, number][]): boolean {
  return bounds.some(([min, max]) => value >= min && value <= max);
}

/** Nordic's wifi_radio_test on the Zephyr shell. */
export class SimNrf70 extends SimZephyrShell<Nrf70Quirks> {
  private config = { ...DEFAULTS };
  private tone = false;
  private packets = false;

  protected resetRadio(): void {
    this.config = { ...DEFAULTS };
    this.tone = false;
    this.packets = false;
  }

  protected leaveOn(): void {
    this.transmit(1);
  }

  protected command(root: string, [name = '', ...values]: string[], line: string): string[] | undefined {
    const isOurs = root === 'wifi_radio_test';
    const help = isOurs ? 'wifi_radio_test - nRF Wi-Fi radio test commands' : `${root}: command not found`;
    const run = (): string[] => (isOurs && this.subcommand(name, values)) || this.unknownCommand(line, [help]);
    const lines = this.query(line) ?? this.errors(...run());
    if (!this.quirks.logsEarly) return lines;
    this.wire?.send(ZEPHYR_LOG_LINE + this.prompt);
    this.after(50, () => this.showPrompt(`\x1b[8D\x1b[J${lines.map((each) => `${each}\r\n`).join('')}`));
    return undefined;
  }

  private query(line: string): string[] | undefined {
    if (line === 'wifi_radio_test show_config') {
      const shown = Object.entries(this.config).map(([key, value]) => `${key} = ${value}`);
      return ['************* Configured Parameters ***********', '', ...shown];
    }
    if (line !== 'wifi_radio_ficr_prog otp_read_params') return undefined;
    const words = ['1b2c3d4e', '5f607182', '93a4b5c6', this.quirks.uuid ?? '00000001'];
    return ['OTP Region is open for R/W', '', ...words.map((word, at) => `INFO.UUID${at} = 0x${word}`)];
  }

  /** Only errors are returned. */
  private subcommand(name: string, values: string[]): string[] | undefined {
    if (!Object.hasOwn(DEFAULTS, name) && name !== 'tx_tone') return undefined;
    if (values.length !== 1) return [`${name}: wrong parameter count`];
    const value = Number.parseInt(values[0] ?? '', 10);
    if (name === 'init') return this.init(value);
    if (value !== 0 || (name !== 'tx' && name !== 'tx_tone')) {
      if (this.config.tx) return ['Disable TX'];
      if (this.tone) return ['Disable RF Test (2)'];
    }
    if (name === 'tx') return this.transmit(value);
    if (name === 'tx_tone') return this.sendTone(value);
    const refusal = this.refusalOf(name as Setter, value);
    if (!refusal) this.config[name as Setter] = value;
    return refusal ?? [];
  }

  private init(channel: number): string[] {
    if (!within(channel, [1, 14], [32, 68], [96, 144], [149, 177])) return [`Invalid value ${channel}`];
    if (this.config.tx) {
      this.print('Disabling ongoing TX test');
      if (this.transmit(0).length > 0) return ['Disabling TX failed'];
    }
    if (this.tone) {
      this.print('Disabling ongoing TX tone test');
      if (this.sendTone(0).length > 0) return ['Disabling TX tone test failed'];
    }
    this.config = { ...DEFAULTS, init: channel };
    return this.quirks.deadRadio ? ['Programming init failed'] : [];
  }

  private refusalOf(name: Setter, value: number): string[] | undefined {
    const mode = this.config.tx_pkt_tput_mode;
    const invalid = `Invalid value ${value}`;
    if (name === 'tx_power') {
      const valid = (within(value, [0, 24]) || value === 30) && !this.faults.strikes('refuse');
      return valid ? undefined : ['Invalid TX power setting'];
    }
    if (name === 'tx_pkt_rate') {
      const valid = [1, 2, 55, 11, ...LEGACY_RATES.ofdm].includes(value);
      return valid ? undefined : [`Invalid Legacy Rate value: ${value}`, invalid];
    }
    const bounds: Record<typeof name, [number, number][]> = {
      tx_pkt_tput_mode: [[0, 3]],
      tx_pkt_preamble: [mode === 0 ? [0, 1] : [2, 2]],
      tx_pkt_mcs: [[0, mode === 2 ? 9 : 7]],
      tx_pkt_gap: [[0, 200_000]],
      tx_pkt_num: [
        [-1, -1],
        [1, 2 ** 31],
      ],
      tx_pkt_len: [[1, mode === 0 ? 4000 : 65_535]],
      tx_tone_freq: [[-10, 10]],
      bypass_reg_domain: [[0, 1]],
    };
    return within(value, ...bounds[name]) ? undefined : [invalid];
  }

  private transmit(on: number): string[] {
    const { config } = this;
    if (on && config.tx_pkt_tput_mode === 2 && config.init <= 14) return ['VHT setting not allowed in 2.4GHz band'];
    if (on && this.quirks.startError) return [this.quirks.startError];
    // Stored before the chip is told, so it reads 0 after a stop that failed.
    config.tx = on;
    if (!on && this.packets && !this.unkey()) return ['Programming TX failed'];
    this.packets = on !== 0;
    const rate = config.tx_pkt_tput_mode === 0 ? config.tx_pkt_rate : config.tx_pkt_mcs;
    if (on) this.radiate(`${FORMATS[config.tx_pkt_tput_mode]} ${rate === 55 ? 5.5 : rate}/20`, 0.964);
    return [];
  }

  private sendTone(on: number): string[] {
    if (!on && this.tone && !this.unkey()) return ['TX tone programming failed'];
    this.tone = on !== 0;
    if (on) this.radiate('cw', 1);
    return [];
  }

  private radiate(mode: string, duty: number): void {
    const { init, tx_power, bypass_reg_domain } = this.config;
    const capDbm = bypass_reg_domain ? 24 : REGULATORY_DBM;
    const setDbm = Math.min(tx_power === 30 ? CEILING_DBM : tx_power, capDbm);
    this.key({ freqMhz: wifiMhz(init), mode, chainMask: 1, setDbm, duty });
  }
}
