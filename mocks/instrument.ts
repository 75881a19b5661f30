import type { Role } from '../src/bench/bench-schema.js';
import { sleep } from '../src/common/time.js';
import { type Fault, Faults } from './faults.js';

/** The host's end of a connection. Text is bytes, as Latin-1 characters. */
export interface Peer {
  send(data: string): void;
  hangUp(): void;
}

const PIECE_GAP_MS = 2;
const ENDLESS_BYTES = 256 * 1024;

/** Cuts a reply into pieces of five bytes, or into forty pieces if it is long. */
function piecesOf(data: string): string[] {
  return data.match(new RegExp(`.{1,${Math.max(5, Math.ceil(data.length / 40))}}`, 'gs')) ?? [];
}

/** One connection, which applies the injected faults to each reply. */
export class Wire {
  closed = false;
  private held?: string;
  private sending?: Promise<void>;

  constructor(
    private readonly peer: Peer,
    private readonly faults: Faults,
  ) {}

  /** `eligible` says whether this reply counts as an occasion for faults. */
  reply(data: string, eligible: boolean = true): void {
    const strikes = (kind: Fault['kind']): boolean => this.faults.strikes(kind, eligible);
    const body = data.replace(/\r?\n$/, '');
    const half = data.slice(0, Math.ceil(body.length / 2));
    let sent = data;
    if (strikes('padded')) sent = `\0 ${body} \0\r${data.slice(body.length)}`;
    if (strikes('garbled'))
      sent = `${sent.slice(0, 1)}\xfe\x07${sent.slice(2)}${body.length < 2 ? data.slice(body.length) : ''}`;
    if (strikes('empty')) sent = data.slice(body.length);
    if (strikes('doubled')) sent += sent;
    if (strikes('cut')) sent = half;
    if (strikes('endless')) sent = '7'.repeat(ENDLESS_BYTES);
    if (strikes('lost')) sent = '';
    if (strikes('late')) this.held ??= '';
    const inPieces = strikes('pieces') && sent.length < ENDLESS_BYTES;
    if (strikes('unplug')) {
      this.send(half);
      this.hangUp();
    } else {
      this.send(sent, inPieces);
    }
  }

  /** Bytes that are no reply, such as an echo or a banner. They keep their place behind earlier ones. */
  send(data: string, inPieces: boolean = false): void {
    if (this.held !== undefined) {
      this.held += data;
    } else if (this.sending || inPieces) {
      const sending = (this.sending ?? Promise.resolve()).then(async () => {
        for (const piece of inPieces ? piecesOf(data) : [data]) {
          this.deliver(piece);
          if (inPieces) await sleep(PIECE_GAP_MS);
        }
        if (this.sending === sending) this.sending = undefined;
      });
      this.sending = sending;
    } else {
      this.deliver(data);
    }
  }

  /** Sends a reply that was held back. */
  release(): void {
    const { held } = this;
    this.held = undefined;
    if (held) this.send(held);
  }

  hangUp(): void {
    if (!this.closed) this.peer.hangUp();
    this.closed = true;
  }

  private deliver(data: string): void {
    if (!this.closed && data !== '') this.peer.send(data);
  }
}

export interface Connection {
  receive(data: string): void;
  close(): void;
}

/** An instrument simulated at the level of its bytes. A host, such as a mock serial port or a TCP server, carries them. */
export abstract class SimInstrument {
  abstract readonly role: Role;
  readonly faults = new Faults();
  /** Every line received, for tests to read. Off by default, as it grows without end. */
  transcript?: string[];
  /** Set by a command whose reply is a reading. A meter's reply faults count only those. */
  protected replyIsReading = false;
  private started = false;

  with(...faults: Fault[]): this {
    this.faults.add(...faults);
    return this;
  }

  /** Why the port cannot be opened now, if so. */
  refusal(): 'port-missing' | 'port-busy' | 'port-denied' | undefined {
    if (this.faults.lasts('unplug')) return 'port-missing';
    return (['port-missing', 'port-busy', 'port-denied'] as const).find((kind) => this.faults.strikes(kind));
  }

  connect(peer: Peer): Connection {
    if (!this.started) this.start();
    this.started = true;
    const wire = new Wire(peer, this.faults);
    const receive = this.attach(wire);
    return {
      receive: (data) => {
        if (wire.closed || this.faults.strikes('silent')) return;
        wire.release();
        receive(data);
      },
      close: () => {
        wire.closed = true;
      },
    };
  }

  /** Runs once before the first connection, to apply the state that an earlier user left behind. */
  protected start(): void {
    if (this.faults.has('leftovers')) this.takeLeftovers();
  }

  protected takeLeftovers(): void {}

  protected sendReply(wire: Wire, reply: string): void {
    wire.reply(reply, this.role !== 'meter' || this.replyIsReading);
  }

  /** Returns what takes this connection's incoming bytes. */
  protected abstract attach(wire: Wire): (data: string) => void;
}

const LONGEST_LINE = 64 * 1024;

/** Turns pieces into lines. A line too long for the input buffer loses its start, as in firmware. */
export function byLine(onLine: (line: string) => void, terminator: RegExp = /\r?\n/): (data: string) => void {
  let pending = '';
  return (data) => {
    const lines = (pending + data).split(terminator);
    pending = (lines.pop() ?? '').slice(-LONGEST_LINE);
    for (const line of lines) onLine(line);
  };
}
