import { MpeError } from '../../src/common/errors.js';
import type { Identity } from '../../src/events/events.js';
import type { Applied } from '../../src/roles/roles.js';
import { defineDriver } from '../driver.js';
import {
  appliedWithoutPower,
  BleRadio,
  type BleTest,
  bytes,
  formatHex,
  NO_POWER_CONTROL,
  PHY_1M,
  signedByte,
} from './ble.js';
import { permanentMacAddress } from './mac-address.js';
import { stateLost } from './radio-errors.js';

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
/** These parameters turn direction finding off: no constant tone extension, and the shortest antenna pattern. */
const NO_CTE = [0, 0, 2, 0, 0];
/** These zeros complete any packet that the controller has half received. Between packets, it ignores a zero. */
const PACKET_FILLER = '\0'.repeat(257);
/** Controllers answer within milliseconds. A short timeout leaves time for the other ways to stop one. */
const STOP_TIMEOUT_MS = 400;
const MAX_EVENT_BYTES = 258;

interface Reply {
  status: number;
  values: Buffer;
}

/** Searches at every offset, because boot messages and other events may come before the reply. */
function findReply(data: Buffer, opcode: number): Reply | undefined {
  for (let at = data.indexOf(0x04); at >= 0 && at + 7 <= data.length; at = data.indexOf(0x04, at + 1)) {
    const [, event, length = 0, status = 0] = data.subarray(at);
    const body = data.subarray(at + 3, at + 3 + length);
    if (length < 4 || body.length < length) continue;
    if (event === 0x0e && body.readUInt16LE(1) === opcode)
      return { status: body.readUInt8(3), values: body.subarray(4) };
    // A Command Status of success only means that the command has started.
    if (event === 0x0f && body.readUInt16LE(2) === opcode && status !== 0) return { status, values: Buffer.alloc(0) };
  }
  return undefined;
}

function statusError(command: Command, status: number, advice: string = 'check that it supports the mode'): MpeError {
  const statusText = `status ${formatHex(bytes(status))}${STATUS_NAMES[status] ? `, ${STATUS_NAMES[status]}` : ''}`;
  return new MpeError('RADIO_REFUSED', `the controller refuses ${command} (${statusText}); ${advice}`);
}

/** Drives Direct Test Mode with HCI commands on a UART (H4). */
class HciRadio extends BleRadio {
  private powerRangeDbm: number[] = [];
  private hasReportedAddress = false;

  /** A test can continue after Reset, so only a successful Test End confirms that RF is off. */
  protected async stop(isOpening: boolean): Promise<void> {
    let first = await this.tryRequest('Test End', [], STOP_TIMEOUT_MS);
    if (!first) {
      await this.link.write(PACKET_FILLER);
      first = await this.tryRequest('Test End', [], STOP_TIMEOUT_MS);
    }
    if (first?.status === 0) return;
    const reset = await this.tryRequest('Reset');
    const { status } = await this.request('Test End');
    if (status === 0) return;
    // Some controllers disallow End when idle. A receiver test, which sends nothing, gives them something to end.
    const receiver = await this.tryRequest('Receiver Test', [0], STOP_TIMEOUT_MS);
    if (receiver?.status === 0 && (await this.request('Test End')).status === 0) return;
    // A controller without a receiver test cannot confirm that it is idle.
    const mayBeIdle = receiver?.status !== DISALLOWED && status === DISALLOWED && reset?.status === 0;
    if (mayBeIdle && this.acceptsRefusedEnd(isOpening)) return;
    throw statusError('Test End', status, 'a reset did not help');
  }

  protected async initialise(): Promise<Identity> {
    await this.run('Reset', [], 'cycle its power');
    const power = await this.request('Read Transmit Power');
    this.powerRangeDbm = power.status === 0 ? [...power.values].map(signedByte) : [];
    return { text: 'Bluetooth LE controller, HCI over UART', serial: await this.readAddress() };
  }

  /** The controller does not report which level it picks, so the level is known only at the ends of its range. */
  protected async apply(test: BleTest): Promise<Applied> {
    const { powerDbm, dutyPct } = test;
    const [minDbm, maxDbm] = this.powerRangeDbm;
    if (powerDbm === undefined) return appliedWithoutPower(test);
    if (minDbm === undefined || maxDbm === undefined) return { dutyPct };
    if (powerDbm >= maxDbm) return { dutyPct, appliedDbm: maxDbm };
    return powerDbm <= minDbm ? { dutyPct, appliedDbm: minDbm } : { dutyPct };
  }

  /** The older commands take no power, so a mode that sets a power never falls back to them. */
  protected async start({ channel, lengthBytes, payload, phy, powerDbm }: BleTest): Promise<void> {
    const test = [channel, lengthBytes, payload];
    if (powerDbm !== undefined) return this.run('Transmitter Test v4', [...test, phy, ...NO_CTE, powerDbm]);
    return phy === PHY_1M ? this.run('Transmitter Test v1', test) : this.run('Transmitter Test v2', [...test, phy]);
  }

  protected async verify(): Promise<void> {
    let unasked = '';
    for await (const chunk of this.link.drain()) unasked += chunk;
    if (unasked.includes(HARDWARE_ERROR)) throw stateLost('the controller reports a hardware error');
  }

  /** Test firmware may ignore this command. It is asked twice, so that a lost reply does not look like another unit. */
  private async readAddress(): Promise<string | undefined> {
    const ask = (): Promise<Reply | undefined> => this.tryRequest('Read BD_ADDR', [], STOP_TIMEOUT_MS);
    const reply = this.hasReportedAddress ? await this.request('Read BD_ADDR') : ((await ask()) ?? (await ask()));
    if (reply?.status !== 0) return undefined;
    this.hasReportedAddress = true;
    return permanentMacAddress(formatHex(bytes(...[...reply.values].reverse())).replaceAll(' ', ':'));
  }

  private async run(command: Command, parameters: number[], advice?: string): Promise<void> {
    const { status } = await this.request(command, parameters);
    const lacksPowerControl = command === 'Transmitter Test v4' && status === UNKNOWN_COMMAND;
    if (status !== 0) throw statusError(command, status, lacksPowerControl ? NO_POWER_CONTROL : advice);
  }

  private async request(command: Command, parameters: number[] = []): Promise<Reply> {
    const reply = await this.tryRequest(command, parameters);
    if (!reply) throw this.link.port.timeoutError(this.link.port.timeoutMs, command);
    return reply;
  }

  private async tryRequest(
    command: Command,
    parameters: number[] = [],
    timeoutMs: number = this.link.port.timeoutMs,
  ): Promise<Reply | undefined> {
    const opcode = OPCODES[command];
    this.link.port.discard();
    await this.link.write(bytes(0x01, opcode, opcode >> 8, parameters.length, ...parameters));
    const endMs = performance.now() + timeoutMs;
    for (let received = ''; performance.now() < endMs; ) {
      received = received.slice(-MAX_EVENT_BYTES) + ((await this.link.read(endMs - performance.now())) ?? '');
      const reply = findReply(Buffer.from(received, 'latin1'), opcode);
      if (reply) return reply;
    }
    return undefined;
  }
}

export default defineDriver({
  role: 'radio',
  hardware: { usbIds: ['1366', '1915'], note: 'if it runs that firmware' },
  link: { baud: 115_200, flowControl: 'rtscts', timeoutMs: 2000, framing: 'bytes' },
  create: (context) => new HciRadio(context),
});
