import { BOUNDS } from '../../../src/common/bounds.js';
import { errorMessage, MpeError } from '../../../src/common/errors.js';
import { quote } from '../../../src/common/text.js';
import type { LanTarget } from '../address-forms.js';
import type { Transport, TransportListener } from '../transport.js';
import { MAX_PACKET_BYTES, type PacketFormat, PacketStream } from './packet-stream.js';
import { type ConnectTcp, tcpTransport } from './tcp.js';

const HISLIP_PORT = 4880;
const HEADER_BYTES = 16;
const TYPE = { fatalError: 2, error: 3, data: 6, dataEnd: 7, interrupted: 13, asyncInterrupted: 14 } as const;
/** Each request's type, and that of its response. */
const INITIALIZE = [0, 1] as const;
const CLEAR_COMPLETE = [8, 9] as const;
const MAXIMUM_SIZE = [15, 16] as const;
const ASYNC_INITIALIZE = [17, 18] as const;
const ASYNC_CLEAR = [19, 23] as const;

/** Version 1.0, and two letters for the vendor. */
const VERSION_AND_VENDOR = 0x0100_0000 + Buffer.from('MB').readUInt16BE();
const FIRST_ID = 0xffff_ff00;
/** The message id of a partial reply that the server sent before it knew which message it answers. */
const UNKNOWN_ID = 0xffff_ffff;
const OVERLAPPED = 1;
const TOO_MANY_CLIENTS = 4;

interface Message {
  type: number;
  control: number;
  parameter: number;
  payload: Buffer;
}

const FORMAT: PacketFormat = {
  headerBytes: HEADER_BYTES,
  payloadBytes(header) {
    if (header.toString('latin1', 0, 2) !== 'HS') throw new Error('the server uses another protocol');
    return Number(header.readBigUInt64BE(8));
  },
};

function encode(type: number, { control = 0, parameter = 0, payload = Buffer.alloc(0) }: Partial<Message>): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('HS');
  header.set([type, control], 2);
  header.writeUInt32BE(parameter, 4);
  header.writeBigUInt64BE(BigInt(payload.length), 8);
  return Buffer.concat([header, payload]);
}

function transact(
  channel: PacketStream<Message>,
  [request, response]: readonly [number, number],
  fields: Partial<Message> = {},
): Promise<Message> {
  return channel.request(encode(request, fields), ({ type }) => type === response);
}

/** One HiSLIP session, in synchronised or overlapped mode, as the instrument prefers. */
export class HislipTransport implements Transport {
  /** Commands and replies use the first connection. A device clear uses the second, so that it can overtake them. */
  private readonly sync: PacketStream<Message>;
  private readonly async: PacketStream<Message>;
  private listener?: TransportListener;
  private isOverlapped = false;
  private maxPayloadBytes = MAX_PACKET_BYTES;
  private nextId = FIRST_ID;
  private lastId?: number;
  /** The pieces of a reply. Only its last piece shows for certain which message it answers. */
  private reply: Buffer = Buffer.alloc(0);
  /** The next message must confirm that a reply was delivered (RMT), or the instrument queues error -410. */
  private replyDelivered = false;
  private isClearing = false;
  /** An interruption is announced on both connections. While this is above 0, arriving data predates it. */
  private pendingInterruptions = 0;
  private hasTooManyClients = false;

  constructor(
    private readonly address: string,
    private readonly target: LanTarget,
    connectTcp?: ConnectTcp,
  ) {
    const channel = (): PacketStream<Message> =>
      new PacketStream(tcpTransport(target.host, target.port ?? HISLIP_PORT, connectTcp), FORMAT, {
        decode: (bytes) => this.receive(bytes),
        lost: (cause) => this.listener?.lost(cause),
      });
    this.sync = channel();
    this.async = channel();
  }

  async open(listener: TransportListener): Promise<void> {
    this.listener = listener;
    try {
      await this.sync.open();
      const payload = Buffer.from(this.target.device);
      const session = await transact(this.sync, INITIALIZE, { parameter: VERSION_AND_VENDOR, payload });
      this.isOverlapped = (session.control & OVERLAPPED) !== 0;
      await this.async.open();
      await transact(this.async, ASYNC_INITIALIZE, { parameter: session.parameter & 0xffff });
      const clientSize = Buffer.alloc(8);
      clientSize.writeBigUInt64BE(BigInt(MAX_PACKET_BYTES));
      const serverSize = (await transact(this.async, MAXIMUM_SIZE, { payload: clientSize })).payload;
      // Servers differ on whether the size includes the header.
      this.maxPayloadBytes = Math.max(1, Number(serverSize.readBigUInt64BE()) - HEADER_BYTES);
    } catch (error) {
      if (error instanceof MpeError) throw error;
      const advice = this.hasTooManyClients
        ? 'close other programs that use it'
        : `check the name, which is usually hislip0, or try TCPIP::${this.target.host}::INSTR`;
      const message = `${this.address} did not open a HiSLIP session (${errorMessage(error)}); ${advice}`;
      throw new MpeError(this.hasTooManyClients ? 'PORT_BUSY' : 'PORT_MISSING', message);
    }
  }

  write(bytes: Buffer): Promise<void> {
    const messages: Buffer[] = [];
    for (let start = 0; start < bytes.length; start += this.maxPayloadBytes) {
      const payload = bytes.subarray(start, start + this.maxPayloadBytes);
      const type = start + payload.length === bytes.length ? TYPE.dataEnd : TYPE.data;
      messages.push(encode(type, { control: Number(this.replyDelivered), parameter: this.nextId, payload }));
      this.replyDelivered = false;
      this.lastId = this.nextId;
      this.nextId = (this.nextId + 2) >>> 0;
    }
    if (!this.isOverlapped) this.reply = Buffer.alloc(0);
    return this.sync.send(Buffer.concat(messages));
  }

  async clear(): Promise<void> {
    this.isClearing = true;
    const preferred = await transact(this.async, ASYNC_CLEAR);
    const agreed = await transact(this.sync, CLEAR_COMPLETE, { control: preferred.control & OVERLAPPED });
    this.isOverlapped = (agreed.control & OVERLAPPED) !== 0;
    this.nextId = FIRST_ID;
    this.lastId = undefined;
    this.reply = Buffer.alloc(0);
    this.isClearing = this.replyDelivered = false;
    this.pendingInterruptions = 0;
  }

  async close(): Promise<void> {
    this.sync.close();
    this.async.close();
  }

  private receive(bytes: Buffer): Message {
    const [type, control, parameter] = [bytes.readUInt8(2), bytes.readUInt8(3), bytes.readUInt32BE(4)];
    const message = { type, control, parameter, payload: bytes.subarray(HEADER_BYTES) };
    // After either kind of error, a command of ours may have been dropped.
    if (type === TYPE.fatalError || type === TYPE.error) {
      this.hasTooManyClients = type === TYPE.fatalError && control === TOO_MANY_CLIENTS;
      throw new Error(`HiSLIP error ${control}, ${quote(message.payload.toString('latin1'))}`);
    }
    if (type === TYPE.interrupted || type === TYPE.asyncInterrupted) {
      this.reply = Buffer.alloc(0);
      this.pendingInterruptions += type === TYPE.asyncInterrupted ? 1 : -1;
    }
    const isStale = this.isClearing || this.pendingInterruptions > 0;
    if ((type === TYPE.data || type === TYPE.dataEnd) && !isStale) this.addToReply(message);
    return message;
  }

  private addToReply({ type, parameter, payload }: Message): void {
    const isCurrent = this.isOverlapped || parameter === this.lastId || parameter === UNKNOWN_ID;
    const reply = isCurrent ? Buffer.concat([this.reply, payload]) : Buffer.alloc(0);
    const endsMessage = isCurrent && type === TYPE.dataEnd;
    // A reply that is over the length limit is passed on too, so that the link refuses it.
    const isReady = endsMessage || reply.length > BOUNDS.replyLineBytes;
    this.reply = isReady ? Buffer.alloc(0) : reply;
    this.replyDelivered ||= endsMessage;
    if (isReady) this.listener?.data(reply, endsMessage);
  }
}
