import { type BleQuirks, SimBleController } from './ble-controller.js';

interface DtmQuirks extends BleQuirks {
  /** It waits indefinitely for a word's second byte. Nordic's firmware drops the first after 5 ms. */
  keepsHalfWord?: boolean;
  /** Like Nordic's converter to HCI, it echoes any power within its range, and sends the nearest level. */
  repeatsPower?: boolean;
  /** It refuses a power that is not one of its levels. */
  exactPower?: boolean;
}

const OK = 0x0000;
const FAILED = 0x0001;
const REPORT = 0x8000;
const HALF_WORD_MS = 5;

/** Simulates Direct Test Mode on the 2-wire UART. */
export class SimBleDtm extends SimBleController<DtmQuirks> {
  private phy = 1;
  private upperLength = 0;
  private levelDbm = 0;
  private receivedAtMs = 0;

  protected override boot(): void {
    super.boot();
    [this.phy, this.upperLength, this.levelDbm] = [1, 0, 0];
  }

  protected receive(data: string): void {
    if (performance.now() - this.receivedAtMs > HALF_WORD_MS && !this.quirks.keepsHalfWord) this.partialCommand = [];
    this.receivedAtMs = performance.now();
    this.partialCommand.push(...Buffer.from(data, 'latin1'));
    while (this.partialCommand.length >= 2) {
      const [high = 0, low = 0] = this.partialCommand.splice(0, 2);
      this.logCommand([high, low]);
      if (high >> 6 === 1 && this.quirks.noReceiver === 'silent') continue;
      const reply = this.execute(high >> 6, high & 63, low);
      this.reply(reply >> 8, reply);
    }
  }

  private execute(commandType: number, control: number, low: number): number {
    if (commandType === 0) return this.setUp(control, low);
    if (commandType === 3) {
      const refused = control !== 0 || low > 3 || (!this.isTesting && this.quirks.refusesIdleEnd);
      return refused || !this.endTest() ? FAILED : REPORT;
    }
    if (commandType === 1) return !this.quirks.noReceiver && this.startReceiving() ? OK : FAILED;
    if (this.isTesting || (low & 3) === 3 || this.faults.appliesNow('refuse')) return FAILED;
    return this.startTest(control, (this.upperLength << 6) + (low >> 2), this.phy, this.levelDbm) ? OK : FAILED;
  }

  private setUp(control: number, low: number): number {
    if (!this.quirks.resetKeepsTest) this.endTest();
    const parameter = low >> 2;
    if (control === 0 && parameter === 0) [this.phy, this.upperLength] = [1, 0];
    else if (control === 1 && parameter <= 3) this.upperLength = parameter;
    else if (control === 2 && parameter >= 1 && parameter <= 4) this.phy = parameter;
    else return control === 9 && !this.quirks.noPowerControl ? this.setPower(low) : FAILED;
    return OK;
  }

  private setPower(byte: number): number {
    const level = this.nearestLevelDbm(byte);
    const requestedDbm = (byte << 24) >> 24;
    if (level === undefined || (this.quirks.exactPower && level !== requestedDbm)) return FAILED;
    this.levelDbm = level;
    if (this.quirks.repeatsPower && requestedDbm >= this.minDbm && requestedDbm <= this.maxDbm) return byte << 1;
    return ((level & 0xff) << 1) | (level === this.minDbm ? 0x200 : 0) | (level === this.maxDbm ? 0x400 : 0);
  }
}
