import { SimFirmware } from './firmware.js';

export interface BleQuirks {
  /** The powers that it can send, in rising order. */
  levelsDbm?: number[];
  /** It is older than Bluetooth 5.2. */
  noPowerControl?: boolean;
  refusesIdleEnd?: boolean;
  /** A reset succeeds, but the test continues. */
  resetKeepsTest?: boolean;
  /** It only transmits, and refuses a receiver test, or does not answer it. */
  noReceiver?: 'refuses' | 'silent';
}

const LEVELS_DBM = [-40, -20, -16, -12, -8, -4, 0, 2, 3, 4, 5, 6, 7, 8];
/** For each PHY number: its name, the length of an empty packet in µs, and the µs for each byte of payload. */
const PHYS: Record<number, [string, number, number]> = {
  1: ['1M', 80, 8],
  2: ['2M', 44, 4],
  3: ['S8', 720, 64],
  4: ['S2', 462, 16],
};

/** Simulates the part of Direct Test Mode that the 2-wire protocol and HCI share. */
export abstract class SimBleController<Quirks extends BleQuirks> extends SimFirmware<Quirks> {
  /** The bytes of a command that is not yet complete. */
  partialCommand: number[] = [];
  protected isTesting = false;
  private readonly levelsDbm = this.quirks.levelsDbm ?? LEVELS_DBM;
  protected readonly minDbm = Math.min(...this.levelsDbm);
  protected readonly maxDbm = Math.max(...this.levelsDbm);

  protected boot(): void {
    this.isTesting = false;
    this.partialCommand = [];
  }

  protected leaveRfOn(): void {
    this.startTest(19, 37, 1, 0);
  }

  /** Returns the level for a command's power byte, or undefined if the byte is out of range. */
  protected nearestLevelDbm(byte: number): number | undefined {
    if (byte === 0x7e || byte === 0x7f) return byte === 0x7e ? this.minDbm : this.maxDbm;
    const dbm = (byte << 24) >> 24;
    if (dbm < -127 || dbm > 20) return undefined;
    return this.levelsDbm.toSorted((a, b) => Math.abs(a - dbm) - Math.abs(b - dbm))[0];
  }

  /** Returns false for an invalid channel or PHY. */
  protected startTest(channel: number, lengthBytes: number, phy: number, setDbm: number): boolean {
    const [mode, fixedUs = 0, byteUs = 0] = PHYS[phy] ?? [];
    if (mode === undefined || channel > 39) return false;
    const packetUs = fixedUs + byteUs * lengthBytes;
    const duty = packetUs / (625 * Math.ceil((packetUs + 249) / 625));
    this.isTesting = true;
    this.key({ freqMhz: 2402 + 2 * channel, mode, chainMask: 1, setDbm, duty });
    return true;
  }

  /** Returns false while another test runs. */
  protected startReceiving(): boolean {
    if (this.isTesting) return false;
    this.isTesting = true;
    return true;
  }

  /** Returns false if the test continues. */
  protected endTest(): boolean {
    this.isTesting &&= !this.unkey();
    return !this.isTesting;
  }

  protected logCommand(command: readonly number[]): void {
    this.commands.push(Buffer.from(command).toString('hex'));
  }

  protected reply(...values: number[]): void {
    this.wire?.reply(Buffer.from(values).toString('latin1'));
  }
}
