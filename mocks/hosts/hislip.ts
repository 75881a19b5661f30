import type { Duplex } from 'node:stream';
import type { SimInstrument } from '../instrument.js';
import { hangUp, type LanHost, onPackets } from './lan.js';
import { MessageExchange } from './message-exchange.js';

export interface HislipOptions {
  /** The most sessions at one time (4). */
  maxSessions?: number;
  /** The longest message that it accepts or sends, including the header (4096). */
  maxMessageBytes?: number;
  /** It prefers overlapped mode to synchronised mode. */
  overlapped?: boolean;
  /** Replies end with END alone, without LF. */
  withoutLf?: boolean;
}

interface Message {
  type: number;
  control: number;
  parameter: number;
  payload: Buffer;
}

const HEADER_BYTES = 16;
const FIRST_ID = 0xffff_ff00;
const [INITIALIZE, FATAL_ERROR, ERROR, DATA, DATA_END, CLEAR_COMPLETE] = [0, 2, 3, 6, 7, 8];
const [REMOTE_LOCAL, MAXIMUM_SIZE, ASYNC_INITIALIZE, ASYNC_CLEAR, STATUS_QUERY, LOCK_INFO] = [10, 15, 17, 19, 21, 24];
const CLEAR_ACKNOWLEDGE = 23;
const MESSAGE_AVAILABLE = 16;
const IDLE_MS = 60_000;

function send(socket: Duplex, type: number, control = 0, parameter = 0, payload: string | Buffer = ''): void {
  const header = Buffer.from([0x48, 0x53, type, control, ...Buffer.alloc(12)]);
  header.writeUInt32BE(parameter, 4);
  header.writeUInt32BE(payload.length, 12);
  const bytes = typeof payload === 'string' ? Buffer.from(payload, 'latin1') : payload;
  if (socket.writable) socket.write(Buffer.concat([header, bytes]));
}

function refuse(socket: Duplex, code: number, text: string): undefined {
  send(socket, FATAL_ERROR, code, 0, text);
  hangUp(socket);
}

class Session {
  async?: Duplex;
  private readonly exchange: MessageExchange;
  private readonly maxBytes: number;
  private clientBytes = Number.POSITIVE_INFINITY;
  private overlapped: boolean;
  private input = '';
  private expectedId = FIRST_ID;
  private replyId = FIRST_ID;
  private replyUnconfirmed = false;
  private clearing = false;

  constructor(
    private readonly host: HislipHost,
    private readonly sync: Duplex,
  ) {
    this.exchange = new MessageExchange(host.instrument);
    this.maxBytes = host.options.maxMessageBytes ?? 4096;
    this.overlapped = host.options.overlapped ?? false;
    void this.sendReplies();
  }

  onSync(message: Message): void {
    if (!this.async) refuse(this.sync, 2, 'both channels must be established');
    else if (message.type === DATA || message.type === DATA_END) this.takeData(message);
    else if (message.type === CLEAR_COMPLETE) {
      this.overlapped = (message.control & 1) === 1;
      this.clearing = this.replyUnconfirmed = false;
      this.expectedId = this.replyId = FIRST_ID;
      send(this.sync, CLEAR_COMPLETE + 1, Number(this.overlapped));
    } else send(this.sync, ERROR, 1, 0, 'unrecognized message type');
  }

  onAsync({ type, control, payload }: Message, socket: Duplex): void {
    if (type === MAXIMUM_SIZE) {
      this.clientBytes = Number(payload.readBigUInt64BE());
      send(socket, type + 1, 0, 0, Buffer.from(this.maxBytes.toString(16).padStart(16, '0'), 'hex'));
    } else if (type === ASYNC_CLEAR) {
      this.host.clears++;
      this.clearing = true;
      this.input = '';
      this.exchange.clear();
      send(socket, CLEAR_ACKNOWLEDGE, Number(this.host.options.overlapped ?? false));
    } else if (type === STATUS_QUERY) {
      if (control & 1) this.replyUnconfirmed = false;
      send(socket, type + 1, this.replyUnconfirmed ? MESSAGE_AVAILABLE : 0);
    } else if (type === REMOTE_LOCAL || type === LOCK_INFO) send(socket, type + 1);
    else send(socket, ERROR, 1, 0, 'unrecognized message type');
  }

  close(): void {
    for (const socket of [this.sync, this.async]) socket?.destroy();
    this.exchange.clear();
  }

  private takeData({ type, control, parameter, payload }: Message): void {
    if (this.clearing) return;
    if (parameter !== this.expectedId) refuse(this.sync, 0, 'message id out of sequence');
    else if (HEADER_BYTES + payload.length > this.maxBytes) send(this.sync, ERROR, 4, 0, 'message too large');
    else {
      if (!this.overlapped && this.replyUnconfirmed !== ((control & 1) === 1)) this.host.interruptions++;
      this.replyUnconfirmed = false;
      this.input += payload.toString('latin1');
    }
    this.expectedId = (parameter + 2) % 2 ** 32;
    if (type !== DATA_END || this.input === '') return;
    if (!this.overlapped) this.replyId = parameter;
    this.exchange.deliver(this.input);
    this.input = '';
  }

  private async sendReplies(): Promise<void> {
    const { exchange, sync } = this;
    while (sync.writable && (exchange.hasOutput || !exchange.hasHungUp)) {
      const piece = await exchange.take(IDLE_MS, Math.max(1, Math.min(this.maxBytes, this.clientBytes) - HEADER_BYTES));
      if (piece === '') continue;
      const payload = exchange.atEnd && this.host.options.withoutLf ? piece.slice(0, -1) : piece;
      send(sync, exchange.atEnd ? DATA_END : DATA, 0, this.replyId, payload);
      this.replyUnconfirmed ||= exchange.atEnd;
      if (this.overlapped) this.replyId = (this.replyId + 2) % 2 ** 32;
    }
    hangUp(sync);
  }
}

/** A HiSLIP 1.0 server for one instrument, at `hislip0`. It has no locks, triggers or service requests. */
export class HislipHost implements LanHost {
  readonly sessions = new Map<number, Session>();
  clears = 0;
  /** The number of messages with a wrong "reply delivered" (RMT) bit. A real instrument queues -410 for each. */
  interruptions = 0;
  private lastSessionId = 0;

  constructor(
    readonly instrument: SimInstrument,
    readonly options: HislipOptions = {},
  ) {}

  addressAt(host: string, port: number): string {
    return `TCPIP::${host}::hislip0,${port}::INSTR`;
  }

  accept(socket: Duplex): void {
    let handle: ((message: Message) => void) | undefined;
    const payloadBytes = (header: Buffer): number => {
      if (header.toString('latin1', 0, 2) === 'HS') return Number(header.readBigUInt64BE(8));
      send(socket, FATAL_ERROR, 1, 0, 'poorly formed message header');
      throw new RangeError('no header');
    };
    onPackets(socket, HEADER_BYTES, payloadBytes, (packet) => {
      const [, , type = 0, control = 0] = packet;
      const message = { type, control, parameter: packet.readUInt32BE(4), payload: packet.subarray(HEADER_BYTES) };
      if (handle) handle(message);
      else handle = type === INITIALIZE ? this.initialize(message, socket) : this.join(message, socket);
    });
  }

  private initialize({ payload }: Message, socket: Duplex): ((message: Message) => void) | undefined {
    const openFailure = this.instrument.openFailure();
    if (this.sessions.size >= (this.options.maxSessions ?? 4) || openFailure === 'port-busy')
      return refuse(socket, 4, 'maximum number of clients exceeded');
    if (openFailure || !/^(hislip0)?$/i.test(payload.toString())) return refuse(socket, 0, 'no such device');
    const id = ++this.lastSessionId % 0x1_0000;
    const session = new Session(this, socket);
    this.sessions.set(id, session);
    socket.on('close', () => {
      session.close();
      this.sessions.delete(id);
    });
    send(socket, INITIALIZE + 1, Number(this.options.overlapped ?? false), 0x0100_0000 + id);
    return (message) => session.onSync(message);
  }

  private join({ type, parameter }: Message, socket: Duplex): ((message: Message) => void) | undefined {
    const session = this.sessions.get(parameter);
    if (type !== ASYNC_INITIALIZE || !session || session.async)
      return refuse(socket, 3, 'invalid initialization sequence');
    session.async = socket.on('close', () => session.close());
    send(socket, ASYNC_INITIALIZE + 1, 0, Buffer.from('MB').readUInt16BE());
    return (message) => session.onAsync(message, socket);
  }
}
