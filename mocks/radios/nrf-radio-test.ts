import { type Commands, OK, type Outcome } from './text-console.js';
import { SimZephyrShell } from './zephyr-shell.js';

interface NrfRadioTestQuirks {
  /** It is built for a front-end module with automatic power control. */
  frontEnd?: boolean;
  /** The front-end module's maximum output. The firmware accepts a higher request, and sends this. */
  maxDbm?: number;
}

/** The nRF52840 has a subcommand for each of these powers. */
const LEVELS_DBM = [-40, -30, -20, -16, -12, -8, -4, 0, 2, 3, 4, 5, 6, 7, 8];
/** The subcommands of `data_rate`, and the signal that each selects. */
const RATES: Record<string, string> = {
  ble_1Mbit: '1M',
  ble_2Mbit: '2M',
  ble_lr125Kbit: 'S8',
  ble_lr500Kbit: 'S2',
  ieee802154_250Kbit: 'O-QPSK',
};
const DEFAULTS = { rate: 'ble_1Mbit', dbm: 0, channel: 0 };

/** Simulates Nordic's radio_test sample. A setter only stores its value, even while RF is on. */
export class SimNrfRadioTest extends SimZephyrShell<typeof DEFAULTS, NrfRadioTestQuirks> {
  protected readonly defaults = DEFAULTS;
  protected readonly commandTable: Commands = [
    [/^cancel(?: |$)/, () => this.cancel()],
    [/^start_tx_carrier(?: |$)/, () => this.transmit('cw', 'Start the TX carrier')],
    [/^parameters_print(?: |$)/, () => this.showParameters()],
    // Only the commands below check their number of arguments.
    [/^(\S+) \S+ /, (name) => [1, `${name}: bad parameters count`]],
    [
      /^start_tx_modulated_carrier(?: |$)/,
      () => this.transmit(RATES[this.state.rate] ?? '', 'Start the modulated TX carrier'),
    ],
    [/^data_rate(?: |$)(.*)/, (rate) => this.setRate(rate)],
    [/^start_channel(?: |$)(.*)/, (channel) => this.setChannel(Number.parseInt(channel, 10) || 0)],
    [/^output_power(?: |$)(.*)/, (level) => this.setLevel(level)],
    [/^total_output_power (.*)/, (dbm) => (this.quirks.frontEnd ? this.store({ dbm: Number(dbm) }) : undefined)],
    [/^transmit_pattern pattern_random$/, () => [0, 'Transmission pattern: TRANSMIT_PATTERN_RANDOM']],
  ];

  protected leaveRfOn(): void {
    this.transmit('cw', '');
  }

  private cancel(): Outcome {
    this.unkey();
    return OK;
  }

  private setRate(rate: string): Outcome {
    // The misspelling is the firmware's.
    if (!Object.hasOwn(RATES, rate)) return [1, `Uknown argument: ${rate}`];
    return this.store({ rate }, `Data rate: NRF_RADIO_MODE_${rate.toUpperCase()}`);
  }

  private setChannel(channel: number): Outcome {
    if (channel < 0 || channel > 80 || this.faults.appliesNow('refuse')) return [1, 'Channel must be between 0 and 80'];
    return this.store({ channel }, `Start channel set to: ${channel}`);
  }

  private setLevel(level: string): Outcome {
    const dbm = LEVELS_DBM.find((each) => level === `${each < 0 ? 'neg' : 'pos'}${Math.abs(each)}dBm`);
    return dbm === undefined ? [1, `Unknown argument: ${level}`] : this.store({ dbm }, `TX power : ${dbm} dBm`);
  }

  private showParameters(): Outcome {
    const { rate, dbm, channel } = this.state;
    return [
      0,
      ...['Parameters:', `Data rate: NRF_RADIO_MODE_${rate.toUpperCase()}`, `TX power : ${dbm} dBm`],
      ...['Transmission pattern: TRANSMIT_PATTERN_RANDOM', `Start Channel: ${channel}`, 'End Channel: 80'],
      ...['Time on each channel: 10 ms', 'Duty cycle: 50 percent', ''],
    ];
  }

  /** At the 802.15.4 rate, channels have that standard's numbers. At the other rates, they count MHz above 2400. */
  private transmit(mode: string, reply: string): Outcome {
    const { rate, dbm, channel } = this.state;
    const is802154 = rate === 'ieee802154_250Kbit';
    const isOutOfRange = is802154 && (channel < 11 || channel > 26);
    const freqMhz = isOutOfRange ? 2405 : is802154 ? 2405 + 5 * (channel - 11) : 2400 + channel;
    const setDbm = Math.min(dbm, this.quirks.maxDbm ?? dbm);
    this.key({ freqMhz, mode, chainMask: 1, setDbm, duty: 1 });
    const lines = [`Requested tx output power: ${dbm} dBm`, `Tx output power set to: ${setDbm} dBm`, reply];
    if (!isOutOfRange) return [0, ...lines];
    return [0, 'For NRF_RADIO_MODE_IEEE802154_250KBIT config.mode channel must be between 11 and 26', ...lines];
  }
}
