import { MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied } from '../../src/roles/roles.js';
import { defineDriver } from '../driver.js';
import {
  appliedWithoutPower,
  BleRadio,
  type BleTest,
  bytes,
  hex,
  NO_POWER_CONTROL,
  PHY_1M,
  signedByte,
} from './ble.js';
import { stateLost } from './linked-radio.js';
import { stableAddress } from './stable-address.js';

const OPCODES = {
  Reset: 0x0c03,
  'Test End': 0x201f,
  'Receiver Test': 0x201d,
  'Read BD_ADDR': 0x1009,
  'Read Transmit Power': 0x204b,
  'Transmitter Test v1': 0x201e,
  'Transmitter Test v2': 0x2034,
  'Transmitter Test v4': 0x207b,
};
type Command = keyof typeof OPCODES;

const UNKNOWN_COMMAND = 0x01;
const DISALLOWED = 0x0c;
const STATUS_NAMES: Record<number, string> = {
  [UNKNOWN_COMMAND]: 'unknown command',
  3: 'hardware failure',
  [DISALLOWED]: 'disallowed',
  17: 'unsupported value',
  18: 'invalid parameters',
};
const HARDWARE_ERROR = bytes(0x04, 0x10, 0x01);
/** No direction finding: no tone extension, and the shortest antenna pattern. */
const NO_CTE = [0, 0, 2, 0, 0];
/** Completes the longest packet that a controller may be in the middle of; between packets a zero means nothing. */
const FILLER = '\0'.repeat(257);
/** Controllers answer within milliseconds. A short timeout leaves time for the other ways to stop one. */
const STOP_REPLY_MS = 400;
const LONGEST_EVENT = 258;

interface Reply {
  status: number;
  values: Buffer;
}

/** Looks at every offset, since boot text and other events may stand before the reply. */
function findReply(data: Buffer, opcode: number): Reply | undefined {
  for (let at = data.indexOf(0x04); at >= 0 && at + 7 <= data.length; at = data.indexOf(0x04, at + 1)) {
    const [, event, length = 0, status = 0] = data.subarray(at);
    const body = data.subarray(at + 3, at + 3 + length);
    if (length < 4 || body.length < length) continue;
    if (event === 0x0e && body.readUInt16LE(1) === opcode)
      return { status: body.readUInt8(3), values: body.subarray(4) };
    // A Command Status of success only says that the work has begun.
    if (event === 0x0f && body.readUInt16LE(2) === opcode && status !== 0) return { status, values: Buffer.alloc(0) };
  }
  return undefined;
}

function refusal(command: Command, status: number, advice: string): MpeError {
  const named = `status ${hex(bytes(status))}${STATUS_NAMES[status] ? `, ${STATUS_NAMES[status]}` : ''}`;
  return new MpeError('RADIO_REFUSED', `the controller refuses ${command} (${named}); ${advice}`);
}

/** Direct Test Mode through HCI commands on a UART (H4). */
class HciRadio extends BleRadio {
  private range?: { minDbm: number; maxDbm: number };
  private givesAddress = false;

  /** Only a Test End that succeeds shows that nothing is sent: a test can outlive Reset. */
  protected async stop(opening: boolean): Promise<void> {
    let first = await this.exchange('Test End', [], STOP_REPLY_MS);
    if (!first) {
      await this.radioLink.write(FILLER);
      first = await this.exchange('Test End', [], STOP_REPLY_MS);
    }
    if (first?.status === 0) return;
    const reset = await this.exchange('Reset');
    const { status } = await this.answer('Test End');
    if (status === 0) return;
    // Some controllers disallow End when idle. A receiver test, which sends nothing, gives them something to end.
    const receiver = await this.exchange('Receiver Test', [0], STOP_REPLY_MS);
    if (receiver?.status === 0 && (await this.answer('Test End')).status === 0) return;
    // A controller without a receiver test cannot confirm that it is idle.
    const cannotTell = receiver?.status !== DISALLOWED && status === DISALLOWED && reset?.status === 0;
    if (cannotTell && this.sensorsDecide(opening)) return;
    throw refusal('Test End', status, 'a reset did not help');
  }

  protected async prepare(): Promise<Identity> {
    const { status } = await this.answer('Reset');
    if (status !== 0) throw refusal('Reset', status, 'cycle its power');
    const power = await this.answer('Read Transmit Power');
    const [minDbm, maxDbm] = power.status === 0 ? [...power.values].map(signedByte) : [];
    this.range = minDbm === undefined || maxDbm === undefined ? undefined : { minDbm, maxDbm };
    return { text: 'Bluetooth LE controller, HCI over UART', serial: await this.readAddress() };
  }

  /** The controller snaps to a level without saying which; only at the ends of its range is that known. */
  protected async apply(test: BleTest): Promise<Applied> {
    const { powerDbm, dutyPct } = test;
    const { range } = this;
    if (powerDbm === undefined) return appliedWithoutPower(test);
    if (!range) return { dutyPct };
    if (powerDbm >= range.maxDbm) return { dutyPct, appliedDbm: range.maxDbm };
    return powerDbm <= range.minDbm ? { dutyPct, appliedDbm: range.minDbm } : { dutyPct };
  }

  /** The older commands take no power, so a mode that sets a power never falls back to them. */
  protected async start({ channel, lengthBytes, payload, phy, powerDbm }: BleTest): Promise<void> {
    const test = [channel, lengthBytes, payload];
    const [command, parameters]: [Command, number[]] =
      powerDbm !== undefined
        ? ['Transmitter Test v4', [...test, phy, ...NO_CTE, powerDbm]]
        : phy === PHY_1M
          ? ['Transmitter Test v1', test]
          : ['Transmitter Test v2', [...test, phy]];
    const { status } = await this.answer(command, parameters);
    if (status === 0) return;
    const lacksV4 = status === UNKNOWN_COMMAND && powerDbm !== undefined;
    throw refusal(command, status, lacksV4 ? NO_POWER_CONTROL : 'check that it supports the mode');
  }

  protected async verify(): Promise<void> {
    let unasked = '';
    await this.radioLink.drain((piece) => {
      unasked += piece;
    });
    if (unasked.includes(HARDWARE_ERROR)) throw stateLost('the controller reports a hardware error');
  }

  /** Test firmware may ignore this command. It is asked twice, so that a lost reply does not look like another unit. */
  private async readAddress(): Promise<string | undefined> {
    const ask = (): Promise<Reply | undefined> => this.exchange('Read BD_ADDR', [], STOP_REPLY_MS);
    const reply = this.givesAddress ? await this.answer('Read BD_ADDR') : ((await ask()) ?? (await ask()));
    if (reply?.status !== 0) return undefined;
    this.givesAddress = true;
    return stableAddress(hex(bytes(...[...reply.values].reverse())).replaceAll(' ', ':'));
  }

  private async answer(command: Command, parameters: number[] = []): Promise<Reply> {
    const reply = await this.exchange(command, parameters);
    if (!reply) throw this.radioLink.silence(command, this.link.timeoutMs);
    return reply;
  }

  private async exchange(
    command: Command,
    parameters: number[] = [],
    waitMs: number = this.link.timeoutMs,
  ): Promise<Reply | undefined> {
    const opcode = OPCODES[command];
    this.link.discard();
    await this.radioLink.write(bytes(0x01, opcode, opcode >> 8, parameters.length, ...parameters));
    const endMs = performance.now() + waitMs;
    for (let heard = ''; performance.now() < endMs; ) {
      heard = heard.slice(-LONGEST_EVENT) + ((await this.radioLink.read(endMs - performance.now())) ?? '');
      const reply = findReply(Buffer.from(heard, 'latin1'), opcode);
      if (reply) return reply;
    }
    return undefined;
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['1366', '1915'], note: 'if it runs that firmware' },
  link: { baud: 115_200, flowControl: 'rtscts', timeoutMs: 2000, framing: 'bytes' },
  create: ({ link }) => new HciRadio(link),
});
