import type { ConsoleQuirks } from './text-console.js';
import { SimZephyrShell } from './zephyr-shell.js';

export interface NrfRadioTestQuirks extends ConsoleQuirks {
  /** The powers that this chip has a subcommand for (the nRF52840's). */
  levelsDbm?: number[];
  /** Built for a front-end module with automatic power control. */
  frontEnd?: boolean;
  /** The most that the front-end module gives. The firmware takes a higher request, and sends this. */
  maxDbm?: number;
}

const LEVELS_DBM = [-40, -30, -20, -16, -12, -8, -4, 0, 2, 3, 4, 5, 6, 7, 8];
/** Each subcommand of `data_rate`, and what it sends. */
const RATES: Record<string, string> = {
  ble_1Mbit: '1M',
  ble_2Mbit: '2M',
  ble_lr125Kbit: 'S8',
  ble_lr500Kbit: 'S2',
  ieee802154_250Kbit: 'O-QPSK',
};
const DEFAULTS = { rate: 'ble_1Mbit', dbm: 0, channel: 0 };

/** Nordic's radio_test sample. A setter only stores its value, also while RF is on. */
export class SimNrfRadioTest extends SimZephyrShell<NrfRadioTestQuirks> {
  private config = { ...DEFAULTS };

  protected resetRadio(): void {
    this.config = { ...DEFAULTS };
  }

  protected leaveOn(): void {
    this.transmit('cw');
  }

  protected command(name: string, [value = '', ...more]: string[], line: string): string[] {
    // Only the setters check their number of arguments.
    if (name === 'cancel') return this.cancel();
    if (name === 'start_tx_carrier') return [...this.transmit('cw'), 'Start the TX carrier'];
    if (name === 'parameters_print') return this.parameters();
    if (more.length > 0) return this.errors(`${name}: bad parameters count`);
    if (name === 'start_tx_modulated_carrier')
      return [...this.transmit(RATES[this.config.rate] ?? ''), 'Start the modulated TX carrier'];
    if (name === 'data_rate') return this.setRate(value);
    if (name === 'start_channel') return this.setChannel(Number.parseInt(value, 10) || 0);
    if (name === 'output_power') return this.setLevel(value);
    if (name === 'transmit_pattern' && value === 'pattern_random')
      return ['Transmission pattern: TRANSMIT_PATTERN_RANDOM'];
    if (name === 'total_output_power' && this.quirks.frontEnd) {
      this.config.dbm = Number.parseInt(value, 10);
      return [];
    }
    return this.unknownCommand(line, this.errors(`${name}: command not found`));
  }

  private cancel(): string[] {
    this.unkey();
    return [];
  }

  private setRate(rate: string): string[] {
    if (!Object.hasOwn(RATES, rate)) return this.errors(`Uknown argument: ${rate}`);
    this.config.rate = rate;
    return [`Data rate: NRF_RADIO_MODE_${rate.toUpperCase()}`];
  }

  private setChannel(channel: number): string[] {
    if (channel < 0 || channel > 80 || this.faults.strikes('refuse'))
      return this.errors('Channel must be between 0 and 80');
    this.config.channel = channel;
    return [`Start channel set to: ${channel}`];
  }

  private setLevel(word: string): string[] {
    const dbm = (this.quirks.levelsDbm ?? LEVELS_DBM).find(
      (each) => word === `${each < 0 ? 'neg' : 'pos'}${Math.abs(each)}dBm`,
    );
    if (dbm === undefined) return this.errors(`Unknown argument: ${word}`);
    this.config.dbm = dbm;
    return [`TX power : ${dbm} dBm`];
  }

  private parameters(): string[] {
    const { rate, dbm, channel } = this.config;
    return [
      ...['Parameters:', `Data rate: NRF_RADIO_MODE_${rate.toUpperCase()}`, `TX power : ${dbm} dBm`],
      ...['Transmission pattern: TRANSMIT_PATTERN_RANDOM', `Start Channel: ${channel}`, 'End Channel: 80'],
      ...['Time on each channel: 10 ms', 'Duty cycle: 50 percent', ''],
    ];
  }

  /** At the 802.15.4 rate a channel is that standard's; at the others, MHz above 2400. */
  private transmit(mode: string): string[] {
    const { rate, dbm, channel } = this.config;
    const is154 = rate === 'ieee802154_250Kbit';
    const outside = is154 && (channel < 11 || channel > 26);
    const freqMhz = outside ? 2405 : is154 ? 2405 + 5 * (channel - 11) : 2400 + channel;
    const setDbm = Math.min(dbm, this.quirks.maxDbm ?? dbm);
    this.key({ freqMhz, mode, chainMask: 1, setDbm, duty: 1 });
    const powers = [`Requested tx output power: ${dbm} dBm`, `Tx output power set to: ${setDbm} dBm`];
    if (!outside) return powers;
    return ['For NRF_RADIO_MODE_IEEE802154_250KBIT config.mode channel must be between 11 and 26', ...powers];
  }
}
