import { LEGACY_RATES_MBPS, wifiChannelMhz } from './firmware.js';
import { type Commands, OK, type Outcome } from './text-console.js';
import { SimZephyrShell } from './zephyr-shell.js';

type Signal = 'packets' | 'tone';

const DEFAULT_CONFIG = {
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
/** The values that each setter accepts. Some depend on the throughput mode. */
const IS_VALID: Record<string, (value: number, mode: number) => boolean> = {
  tx_pkt_tput_mode: (value) => isWithin(value, 0, 3),
  tx_pkt_preamble: (value, mode) => (mode === 0 ? isWithin(value, 0, 1) : value === 2),
  tx_pkt_mcs: (value, mode) => isWithin(value, 0, mode === 2 ? 9 : 7),
  tx_pkt_rate: (value) => [1, 2, 55, 11, ...LEGACY_RATES_MBPS.ofdm].includes(value),
  tx_pkt_gap: (value) => isWithin(value, 0, 200_000),
  tx_pkt_num: (value) => value === -1 || isWithin(value, 1, 2 ** 31),
  tx_pkt_len: (value, mode) => isWithin(value, 1, mode === 0 ? 4000 : 65_535),
  tx_power: (value) => isWithin(value, 0, 24) || value === 30,
  tx_tone_freq: (value) => isWithin(value, -10, 10),
  bypass_reg_domain: (value) => isWithin(value, 0, 1),
};
const FORMATS = ['legacy', 'ht', 'vht', 'he'];
const UUID_LINES = ['1b2c3d4e', '5f607182', '93a4b5c6', '00000001'].map((word, at) => `INFO.UUID${at} = 0x${word}`);
const DEFAULT_DBM = 21;
/** The firmware silently caps the power at this level, unless the regulatory domain is bypassed. */
const REGULATORY_DBM = 12;

function isWithin(value: number, min: number, max: number): boolean {
  return value >= min && value <= max;
}

/** Simulates Nordic's wifi_radio_test. */
export class SimNrf70 extends SimZephyrShell<{ config: typeof DEFAULT_CONFIG; signal?: Signal }, object> {
  protected readonly defaults = { config: DEFAULT_CONFIG };
  protected readonly commandTable: Commands = [
    [/^wifi_radio_ficr_prog otp_read_params$/, () => [0, 'OTP Region is open for R/W', '', ...UUID_LINES]],
    [/^wifi_radio_test show_config$/, () => this.showConfig()],
    [/^wifi_radio_test (\S+) ?(.*)$/, (name, args) => this.runSubcommand(name, args)],
  ];

  protected leaveRfOn(): void {
    this.setPackets(1);
  }

  protected override unknownCommandOutcome(name: string): Outcome {
    if (name !== 'wifi_radio_test') return super.unknownCommandOutcome(name);
    return [1, 'wifi_radio_test - nRF Wi-Fi radio test commands'];
  }

  private showConfig(): Outcome {
    const lines = Object.entries(this.state.config).map(([name, value]) => `${name} = ${value}`);
    return [0, '************* Configured Parameters ***********', '', ...lines];
  }

  private runSubcommand(name: string, args: string): Outcome | undefined {
    if (!Object.hasOwn(DEFAULT_CONFIG, name) && name !== 'tx_tone') return undefined;
    if (!/^\S+$/.test(args)) return [1, `${name}: wrong parameter count`];
    const value = Number.parseInt(args, 10);
    if (name === 'init') return this.init(value);
    const isStop = value === 0 && (name === 'tx' || name === 'tx_tone');
    if (!isStop && this.state.config.tx) return [1, 'Disable TX'];
    if (!isStop && this.state.signal === 'tone') return [1, 'Disable RF Test (2)'];
    if (name === 'tx') return this.setPackets(value);
    if (name === 'tx_tone') return this.setTone(value);
    const isValid = IS_VALID[name]?.(value, this.state.config.tx_pkt_tput_mode);
    if (name === 'tx_power' && (!isValid || this.faults.appliesNow('refuse'))) return [1, 'Invalid TX power setting'];
    const detail = name === 'tx_pkt_rate' ? [`Invalid Legacy Rate value: ${value}`] : [];
    if (!isValid) return [1, ...detail, `Invalid value ${value}`];
    Object.assign(this.state.config, { [name]: value });
    return OK;
  }

  private init(channel: number): Outcome {
    const isValid5Ghz = isWithin(channel, 32, 68) || isWithin(channel, 96, 144) || isWithin(channel, 149, 177);
    if (!isWithin(channel, 1, 14) && !isValid5Ghz) return [1, `Invalid value ${channel}`];
    if (this.state.config.tx) {
      this.print('Disabling ongoing TX test');
      if (this.setPackets(0)[0] !== 0) return [1, 'Disabling TX failed'];
    }
    if (this.state.signal === 'tone') {
      this.print('Disabling ongoing TX tone test');
      if (this.setTone(0)[0] !== 0) return [1, 'Disabling TX tone test failed'];
    }
    return this.store({ config: { ...DEFAULT_CONFIG, init: channel } });
  }

  private setPackets(on: number): Outcome {
    const { tx_pkt_tput_mode: mode, tx_pkt_rate, tx_pkt_mcs, init: channel } = this.state.config;
    if (on && mode === 2 && channel <= 14) return [1, 'VHT setting not allowed in 2.4GHz band'];
    // The firmware stores the value before it programs the chip, so it reads 0 after a stop that failed.
    this.state.config.tx = on;
    if (!on) return this.endSignal('packets', 'Programming TX failed');
    const rate = mode === 0 ? tx_pkt_rate : tx_pkt_mcs;
    return this.startSignal('packets', `${FORMATS[mode]} ${rate === 55 ? 5.5 : rate}/20`, 0.964);
  }

  private setTone(on: number): Outcome {
    return on ? this.startSignal('tone', 'cw', 1) : this.endSignal('tone', 'TX tone programming failed');
  }

  private startSignal(signal: Signal, mode: string, duty: number): Outcome {
    const { init, tx_power, bypass_reg_domain } = this.state.config;
    const setDbm = Math.min(tx_power === 30 ? DEFAULT_DBM : tx_power, bypass_reg_domain ? 24 : REGULATORY_DBM);
    this.key({ freqMhz: wifiChannelMhz(init), mode, chainMask: 1, setDbm, duty });
    return this.store({ signal });
  }

  private endSignal(signal: Signal, failure: string): Outcome {
    if (this.state.signal !== signal) return OK;
    return this.unkey() ? this.store({ signal: undefined }) : [1, failure];
  }
}
