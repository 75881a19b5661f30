import { type BleQuirks, SimBleController } from './ble-controller.js';

interface HciQuirks extends BleQuirks {
  /** It sends boot text and a no-op event before each reply, grants five credits, and refuses by Command Status. */
  sendsExtraEvents?: boolean;
  /** The status with which it refuses a start while a test runs. The default is 0x0c. */
  busyStatus?: number;
  /** The status of a Test End that fails. The default is 0x12. */
  endStatus?: number;
  /** The opcodes that it never answers. */
  ignores?: number[];
  /** Its BD_ADDR, in hex. Nordic's sample gives zeros. */
  address?: string;
  /** The power of the tests that take none. The default is its highest level. */
  defaultDbm?: number;
}

const OK = 0x00;
const UNKNOWN = 0x01;
const DISALLOWED = 0x0c;
const UNSUPPORTED = 0x11;
const INVALID = 0x12;
const RECEIVE = 0x201d;
const END = 0x201f;
const [V1, V2, V3, V4] = [0x201e, 0x2034, 0x2050, 0x207b];
/** The length of each transmitter test's parameters. */
const TEST_LENGTHS: Record<number, number> = { [V1]: 3, [V2]: 4, [V3]: 9, [V4]: 10 };

/** Simulates a Bluetooth LE controller on a UART (H4). */
export class SimBleHci extends SimBleController<HciQuirks> {
  protected receive(data: string): void {
    for (const byte of Buffer.from(data, 'latin1')) {
      if (this.partialCommand.length > 0 || byte === 0x01) this.partialCommand.push(byte);
      const [, low = 0, high = 0, length] = this.partialCommand;
      if (length === undefined || this.partialCommand.length < 4 + length) continue;
      const packet = this.partialCommand.splice(0);
      this.logCommand(packet);
      const opcode = low | (high << 8);
      if (this.quirks.ignores?.includes(opcode) || (opcode === RECEIVE && this.quirks.noReceiver === 'silent'))
        continue;
      const result = this.execute(opcode, packet.slice(4));
      const { sendsExtraEvents } = this.quirks;
      if (sendsExtraEvents) this.wire?.send('ets Jul 29 2019\r\n\x04\x0e\x03\x01\x00\x00');
      if (sendsExtraEvents && result[0] === UNKNOWN) this.reply(0x04, 0x0f, 4, UNKNOWN, 5, low, high);
      else this.reply(0x04, 0x0e, 3 + result.length, sendsExtraEvents ? 5 : 1, low, high, ...result);
    }
  }

  /** Returns the status, followed by the return parameters. */
  private execute(opcode: number, parameters: number[]): number[] {
    const { noPowerControl, refusesIdleEnd, resetKeepsTest, busyStatus = DISALLOWED } = this.quirks;
    if (opcode === 0x0c03) {
      if (!resetKeepsTest) this.endTest();
      return [OK];
    }
    if (opcode === END) {
      if (!this.isTesting && refusesIdleEnd) return [DISALLOWED, 0, 0];
      return [parameters.length === 0 && this.endTest() ? OK : (this.quirks.endStatus ?? INVALID), 0, 0];
    }
    if (opcode === 0x1009) return [OK, ...Buffer.from(this.quirks.address ?? '0016a4000001', 'hex').reverse()];
    if (opcode === RECEIVE && !this.quirks.noReceiver) return [this.startReceiving() ? OK : busyStatus];
    if (opcode === 0x204b) return noPowerControl ? [UNKNOWN] : [OK, this.minDbm, this.maxDbm];
    if (!TEST_LENGTHS[opcode] || (opcode === V4 && noPowerControl)) return [UNKNOWN];
    if (this.isTesting) return [busyStatus];
    if (this.faults.appliesNow('refuse')) return [UNSUPPORTED];
    const [channel = 0, lengthBytes = 0, payload = 0, phy = 1] = parameters;
    const level = this.nearestLevelDbm(parameters[9] ?? this.quirks.defaultDbm ?? 0x7f);
    const isValid = parameters.length === TEST_LENGTHS[opcode] && payload <= 7 && level !== undefined;
    return [isValid && this.startTest(channel, lengthBytes, phy, level) ? OK : INVALID];
  }
}
