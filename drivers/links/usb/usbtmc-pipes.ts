import { errorMessage, MpeError } from '../../../src/common/errors.js';
import { sleep } from '../../../src/common/time.js';
import type { ControlSetup, UsbDevice, UsbEndpoint, UsbInterface } from './usb-host.js';

const HEADER_BYTES = 12;
const MESSAGE = { out: 1, in: 2 } as const;
const END_OF_MESSAGE = 1;
/** With the header, this is a whole number of packets at every bus speed. */
const TRANSFER_BYTES = 4096;
const MAX_PAYLOAD_BYTES = TRANSFER_BYTES - HEADER_BYTES;

/**
 * Each action starts with one control request and is polled with the next. The lengths are those of their responses.
 */
const ABORT_OUT = { request: 1, initiateBytes: 2, statusBytes: 8 };
const ABORT_IN = { request: 3, initiateBytes: 2, statusBytes: 8 };
const CLEAR = { request: 5, initiateBytes: 1, statusBytes: 2 };
const STATUS = { success: 1, pending: 2 } as const;
const DATA_QUEUED = 1;

type Recipient = Pick<ControlSetup, 'recipient' | 'index'>;

const TRANSFER_MS = 2000;
/** A transfer cannot be cancelled, so the wait for a reply is split into short reads. */
const READ_SLICE_MS = 100;
const POLL_MS = 10;
const MAX_POLLS = 50;

function isTimeout(error: unknown): boolean {
  return /cancel|timed? ?out/i.test(errorMessage(error));
}

function toBuffer(data: DataView | undefined): Buffer {
  if (!data) throw new Error('the instrument stalled a transfer');
  return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
}

/** Implements the USBTMC protocol on one claimed interface. Calls must not overlap. */
export class UsbtmcPipes {
  private readonly bulkIn: UsbEndpoint;
  private readonly bulkOut: UsbEndpoint;
  private tag = 0;
  private ignoresClear = false;

  constructor(
    private readonly address: string,
    private readonly device: UsbDevice,
    private readonly claimed: UsbInterface,
  ) {
    const [bulkIn, bulkOut] = ['in', 'out'].map((direction) =>
      claimed.alternate.endpoints.find((each) => each.type === 'bulk' && each.direction === direction),
    );
    if (!bulkIn || !bulkOut) throw new Error('it lacks a bulk endpoint');
    this.bulkIn = bulkIn;
    this.bulkOut = bulkOut;
  }

  send(payload: Buffer): Promise<void> {
    return this.transferOut(MESSAGE.out, payload.length, END_OF_MESSAGE, payload);
  }

  /** Returns the next part of a reply, or undefined if the signal aborts first. */
  async receive(signal: AbortSignal): Promise<{ payload: Buffer; endsMessage: boolean } | undefined> {
    await this.transferOut(MESSAGE.in, MAX_PAYLOAD_BYTES, 0);
    let transfer: Buffer | undefined;
    // An empty packet only ends the previous transfer.
    while (!transfer?.length && !signal.aborted) transfer = await this.transferIn(READ_SLICE_MS);
    const protocolError = transfer?.length ? this.findProtocolError(transfer) : undefined;
    if (!transfer?.length || protocolError) {
      // An unanswered request would block every later one.
      await this.abortIn();
      if (!protocolError) return undefined;
      throw new MpeError('REPLY_INVALID', `${this.address} sent ${protocolError}; check the USB cable and hub`);
    }
    const payload = transfer.subarray(HEADER_BYTES, HEADER_BYTES + transfer.readUInt32LE(4));
    return { payload, endsMessage: (transfer.readUInt8(8) & END_OF_MESSAGE) !== 0 };
  }

  /** Some instruments refuse a device clear or never answer it. For them the session's resynchronisation is enough. */
  async clear(withinMs: number): Promise<void> {
    if (this.ignoresClear) return;
    const recipient = { recipient: 'interface', index: this.claimed.interfaceNumber } as const;
    const timeoutMs = Math.ceil(Math.min(TRANSFER_MS, withinMs));
    try {
      if (!(await this.initiate(CLEAR, recipient, 0, timeoutMs))) return;
      await this.awaitCompletion(CLEAR, recipient, timeoutMs);
    } catch (error) {
      if (!isTimeout(error) && !/stall/i.test(errorMessage(error))) throw error;
      this.ignoresClear = true;
    }
    // The instrument may still have begun the device clear, which halts the bulk-out endpoint.
    await this.device.clearHalt('out', this.bulkOut.endpointNumber).catch((error) => {
      if (!this.ignoresClear) throw error;
    });
  }

  private findProtocolError(transfer: Buffer): string | undefined {
    if (transfer.length < HEADER_BYTES || transfer[0] !== MESSAGE.in) return 'a transfer with no USBTMC header';
    if (transfer[1] !== this.tag || transfer[2] !== 0xff - this.tag) return 'the reply to another request';
    return transfer.readUInt32LE(4) > transfer.length - HEADER_BYTES ? 'less than it announced' : undefined;
  }

  private async transferOut(id: number, size: number, flags: number, payload?: Buffer): Promise<void> {
    this.tag = (this.tag % 0xff) + 1;
    const transfer = Buffer.alloc(HEADER_BYTES + 4 * Math.ceil((payload?.length ?? 0) / 4));
    transfer.set([id, this.tag, 0xff - this.tag]);
    transfer.writeUInt32LE(size, 4);
    transfer[8] = flags;
    payload?.copy(transfer, HEADER_BYTES);
    try {
      const { bytesWritten } = await this.device.transferOut(this.bulkOut.endpointNumber, transfer, TRANSFER_MS);
      if (bytesWritten !== transfer.length) throw new Error('the instrument accepted only part of a command');
    } catch (error) {
      await this.abortOut().catch(() => {});
      throw error;
    }
  }

  private async transferIn(timeoutMs: number): Promise<Buffer | undefined> {
    try {
      return toBuffer((await this.device.transferIn(this.bulkIn.endpointNumber, TRANSFER_BYTES, timeoutMs)).data);
    } catch (error) {
      if (isTimeout(error)) return undefined;
      await this.device.clearHalt('in', this.bulkIn.endpointNumber).catch(() => {});
      throw error;
    }
  }

  private async abortOut(): Promise<void> {
    const recipient = { recipient: 'endpoint', index: this.bulkOut.endpointNumber } as const;
    if (await this.initiate(ABORT_OUT, recipient, this.tag)) await this.awaitCompletion(ABORT_OUT, recipient);
    await this.device.clearHalt('out', this.bulkOut.endpointNumber);
  }

  private async abortIn(): Promise<void> {
    const recipient = { recipient: 'endpoint', index: 0x80 | this.bulkIn.endpointNumber } as const;
    if (!(await this.initiate(ABORT_IN, recipient, this.tag))) return;
    // The instrument ends the transfer with a short packet, and stays pending until that has been read.
    await this.transferIn(READ_SLICE_MS);
    await this.awaitCompletion(ABORT_IN, recipient);
  }

  private async initiate(
    action: typeof CLEAR,
    recipient: Recipient,
    value: number,
    timeoutMs?: number,
  ): Promise<boolean> {
    return (
      (await this.control(recipient, action.request, value, action.initiateBytes, timeoutMs))[0] === STATUS.success
    );
  }

  private async awaitCompletion(action: typeof CLEAR, recipient: Recipient, timeoutMs?: number): Promise<void> {
    for (let poll = 0; poll < MAX_POLLS; poll++) {
      const [status, flags = 0] = await this.control(recipient, action.request + 1, 0, action.statusBytes, timeoutMs);
      if (status !== STATUS.pending) return;
      if (flags & DATA_QUEUED) await this.transferIn(READ_SLICE_MS);
      else await sleep(POLL_MS);
    }
    throw new Error('the instrument does not finish clearing its USB pipes');
  }

  private async control(
    recipient: Recipient,
    request: number,
    value: number,
    length: number,
    timeoutMs: number = TRANSFER_MS,
  ): Promise<Buffer> {
    const setup: ControlSetup = { requestType: 'class', request, value, ...recipient };
    return toBuffer((await this.device.controlTransferIn(setup, length, timeoutMs)).data);
  }
}
