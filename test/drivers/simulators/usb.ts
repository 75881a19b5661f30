import { MessageExchange } from '../../../mocks/hosts/message-exchange.js';
import type { SimInstrument } from '../../../mocks/instrument.js';
import { sleep } from '../../../src/common/time.js';

export interface UsbOptions {
  vendorId: number;
  productId: number;
  serialNumber?: string;
  manufacturerName?: string;
  productName?: string;
  /** A longer reply takes several transfers. */
  maxPayloadBytes?: number;
  /** Linux's own driver holds the interface. */
  kernelDriver?: boolean;
}

interface Setup {
  recipient: string;
  request: number;
  value: number;
  index: number;
}

const BULK_OUT = 1;
const BULK_IN = 2;
const HEADER_BYTES = 12;
const [SUCCESS, PENDING, FAILED, NO_TRANSFER] = [1, 2, 0x80, 0x81];

const REFUSALS = {
  'port-missing': 'open error: device not found (errno 19)',
  'port-busy': 'claimInterface error: interface is busy (errno 16)',
  'port-denied': 'open error: permission denied (errno 13)',
};

/** A USBTMC device as the `usb` package shows it, transfer by transfer. It stalls at whatever breaks the protocol. */
export class SimUsbDevice {
  readonly vendorId: number;
  readonly productId: number;
  readonly deviceClass = 0;
  readonly serialNumber?: string;
  readonly manufacturerName?: string;
  readonly productName?: string;
  readonly configurations = [
    {
      configurationValue: 1,
      interfaces: [
        {
          interfaceNumber: 0,
          alternate: {
            interfaceClass: 0xfe,
            interfaceSubclass: 3,
            endpoints: [
              { endpointNumber: 3, direction: 'in', type: 'interrupt', packetSize: 2 },
              { endpointNumber: BULK_OUT, direction: 'out', type: 'bulk', packetSize: 512 },
              { endpointNumber: BULK_IN, direction: 'in', type: 'bulk', packetSize: 512 },
            ],
          },
        },
      ],
    },
  ];
  /** False for a device that the system has left unconfigured. */
  configured = true;
  /** The control requests of a device clear that it lets time out. */
  unansweredRequests: number[] = [];
  /** Every transfer but a bulk-in that timed out, for tests to read. Off by default, as it grows without end. */
  transfers?: string[];
  /** May change a bulk-in transfer on its way. */
  tamper?: (transfer: Buffer) => Buffer;
  claimed = false;
  kernelDriver: boolean;
  private readonly exchange: MessageExchange;
  private lastTag = 0;
  private request?: { tag: number; maxBytes: number };
  /** After an abort: a short packet waits on bulk-in, and nothing else works until it has been read. */
  private shortPacket = false;
  private halted = false;

  constructor(
    instrument: SimInstrument,
    private readonly options: UsbOptions,
  ) {
    this.exchange = new MessageExchange(instrument);
    this.vendorId = options.vendorId;
    this.productId = options.productId;
    this.serialNumber = options.serialNumber;
    this.manufacturerName = options.manufacturerName;
    this.productName = options.productName;
    this.kernelDriver = options.kernelDriver ?? false;
  }

  get configuration(): (typeof this.configurations)[number] | undefined {
    if (!this.configured) throw new Error('configuration error: device is not configured');
    return this.configurations[0];
  }

  async selectConfiguration(value: number): Promise<void> {
    if (value !== 1 || this.claimed) throw new Error('selectConfiguration error: invalid input');
    this.configured = true;
  }

  async open(): Promise<void> {
    const openFailure = this.exchange.instrument.openFailure();
    if (openFailure) throw new Error(REFUSALS[openFailure]);
    if (this.exchange.hasHungUp) this.forget();
  }

  async close(): Promise<void> {}

  async claimInterface(): Promise<void> {
    if (!this.configured) throw new Error('claimInterface error: interface not found');
    if (this.claimed || this.kernelDriver) throw new Error(REFUSALS['port-busy']);
    this.claimed = true;
    this.lastTag = 0;
  }

  async releaseInterface(): Promise<void> {
    this.claimed = false;
  }

  async detachKernelDriver(): Promise<void> {
    if (!this.kernelDriver) throw new Error('detachKernelDriver error: no kernel driver attached (errno 61)');
    this.kernelDriver = false;
  }

  async attachKernelDriver(): Promise<void> {
    this.kernelDriver = !this.claimed;
  }

  async clearHalt(direction: string): Promise<void> {
    await this.reach(`clear halt ${direction}`);
    if (direction === 'out') this.halted = false;
  }

  async transferOut(endpoint: number, data: Uint8Array, timeoutMs: number): Promise<{ bytesWritten: number }> {
    const transfer = Buffer.from(data);
    await this.reach(`out ${transfer.toString('hex')}`);
    if (this.request || this.shortPacket) return this.timeOut('transferOut', timeoutMs);
    const [id, tag = 0, inverse] = transfer;
    const size = transfer.length < HEADER_BYTES ? 0 : transfer.readUInt32LE(4);
    const length = HEADER_BYTES + (id === 1 ? 4 * Math.ceil(size / 4) : 0);
    const isTagged = tag !== 0 && tag !== this.lastTag && inverse === 0xff - tag;
    const isKnown = id === 2 || (id === 1 && transfer[8] === 1);
    this.halted ||= endpoint !== BULK_OUT || size === 0 || transfer.length !== length || !isTagged || !isKnown;
    if (this.halted) throw new Error('transferOut error: Stall');
    this.lastTag = tag;
    if (id === 2) this.request = { tag, maxBytes: Math.min(size, this.options.maxPayloadBytes ?? size) };
    else this.exchange.deliver(transfer.toString('latin1', HEADER_BYTES, HEADER_BYTES + size));
    return { bytesWritten: transfer.length };
  }

  async transferIn(endpoint: number, length: number, timeoutMs: number): Promise<{ data: DataView }> {
    await this.reach();
    if (endpoint !== BULK_IN) throw new Error('transferIn error: endpoint not found');
    if (this.shortPacket) {
      this.shortPacket = false;
      return this.answer('in', []);
    }
    const { request } = this;
    if (!request) return this.timeOut('transferIn', timeoutMs);
    const payload = await this.exchange.take(timeoutMs, request.maxBytes);
    if (payload === '') return this.timeOut('transferIn', 0);
    this.request = undefined;
    // The padding is not zero here, so that a host that keeps it shows.
    const transfer = Buffer.alloc(HEADER_BYTES + 4 * Math.ceil(payload.length / 4), '7').fill(0, 0, HEADER_BYTES);
    transfer.set([2, request.tag, 0xff - request.tag]);
    transfer.writeUInt32LE(payload.length, 4);
    transfer[8] = Number(this.exchange.atEnd);
    transfer.write(payload, HEADER_BYTES, 'latin1');
    return this.answer('in', (this.tamper?.(transfer) ?? transfer).subarray(0, length));
  }

  async controlTransferIn(
    { recipient, request, value, index }: Setup,
    length: number,
    timeoutMs: number,
  ): Promise<{ data: DataView }> {
    await this.reach();
    if (this.unansweredRequests.includes(request)) return this.timeOut('controlTransferIn', timeoutMs);
    const answer = (...bytes: number[]): { data: DataView } =>
      this.answer(`control ${request} value ${value}:`, Buffer.concat([Buffer.from(bytes)], length));
    switch (`${request} ${recipient} ${index} ${length}`) {
      case `1 endpoint ${BULK_OUT} 2`:
        return answer(FAILED, this.lastTag);
      case `3 endpoint ${0x80 | BULK_IN} 2`:
        if (this.request?.tag !== value) return answer(this.request ? NO_TRANSFER : FAILED, this.lastTag);
        this.request = undefined;
        this.shortPacket = true;
        return answer(SUCCESS, value);
      case `4 endpoint ${0x80 | BULK_IN} 8`:
      case '6 interface 0 2':
        return this.shortPacket ? answer(PENDING, 1) : answer(SUCCESS);
      case '5 interface 0 1':
        this.forget();
        this.halted = true;
        return answer(SUCCESS);
      default:
        throw new Error('controlTransferIn error: endpoint stalled');
    }
  }

  private forget(): void {
    this.exchange.clear();
    this.request = undefined;
  }

  /** The transfer ends on a later turn of the event loop, as on a real bus. */
  private async reach(transfer?: string): Promise<void> {
    await new Promise(setImmediate);
    if (!this.claimed) throw new Error('transfer error: endpoint not found');
    if (this.exchange.hasHungUp) throw new Error('transfer error: Disconnected');
    if (transfer) this.transfers?.push(transfer);
  }

  private answer(kind: string, bytes: Uint8Array | number[]): { data: DataView } {
    this.transfers?.push(`${kind} ${Buffer.from(bytes).toString('hex')}`.trim());
    return { data: new DataView(Uint8Array.from(bytes).buffer) };
  }

  private async timeOut(call: string, afterMs: number): Promise<never> {
    await sleep(afterMs);
    throw new Error(`${call} error: Cancelled`);
  }
}
