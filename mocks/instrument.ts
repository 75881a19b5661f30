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

/** Splits a reply into pieces of five bytes, or into forty pieces if it is long. */
function splitIntoPieces(data: string): string[] {
  return data.match(new RegExp(`.{1,${Math.max(5, Math.ceil(data.length / 40))}}`, 'gs')) ?? [];
}

/** One connection, which applies the injected faults to each reply. */
export class Wire {
  closed = false;
  private lateReply?: string;
  private sending?: Promise<void>;

  constructor(
    private readonly peer: Peer,
    private readonly faults: Faults,
  ) {}

  /** Sends a reply. `eligible` is whether it counts towards the position at which a fault is injected. */
  reply(data: string, eligible: boolean = true): void {
    const strikes = (kind: Fault['kind']): boolean => this.faults.appliesNow(kind, eligible);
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
    if (strikes('late')) this.lateReply ??= '';
    const inPieces = strikes('pieces') && sent.length < ENDLESS_BYTES;
    if (strikes('unplug')) {
      this.send(half);
      this.hangUp();
    } else {
      this.send(sent, inPieces);
    }
  }

  /** Sends bytes without faults, such as an echo or a banner. They stay in order behind earlier ones. */
  send(data: string, inPieces: boolean = false): void {
    if (this.lateReply !== undefined) {
      this.lateReply += data;
    } else if (this.sending || inPieces) {
      const sending = (this.sending ?? Promise.resolve()).then(async () => {
        for (const piece of inPieces ? splitIntoPieces(data) : [data]) {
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

  /** Sends a reply that the `late` fault has held back. */
  release(): void {
    const { lateReply } = this;
    this.lateReply = undefined;
    if (lateReply) this.send(lateReply);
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
  /** A test sets this to collect every line received. It is off by default, because it grows without limit. */
  transcript?: string[];
  /** A command sets this if its reply is a reading. On a meter, faults are injected only into those replies. */
  protected replyIsReading = false;
  private started = false;

  with(...faults: Fault[]): this {
    this.faults.add(...faults);
    return this;
  }

  /** Returns the injected fault that prevents opening the port now, if there is one. */
  openFailure(): 'port-missing' | 'port-busy' | 'port-denied' | undefined {
    if (this.faults.lasts('unplug')) return 'port-missing';
    return (['port-missing', 'port-busy', 'port-denied'] as const).find((kind) => this.faults.appliesNow(kind));
  }

  connect(peer: Peer): Connection {
    if (!this.started) this.start();
    this.started = true;
    const wire = new Wire(peer, this.faults);
    const receive = this.attach(wire);
    return {
      receive: (data) => {
        if (wire.closed || this.faults.appliesNow('silent')) return;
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
    if (this.faults.has('leftovers')) this.applyLeftoverSettings();
  }

  /** Applies the settings that an earlier user could have left, for the `leftovers` fault. */
  protected applyLeftoverSettings(): void {}

  protected sendReply(wire: Wire, reply: string): void {
    wire.reply(reply, this.role !== 'meter' || this.replyIsReading);
  }

  /** Returns the function that receives this connection's incoming bytes. */
  protected abstract attach(wire: Wire): (data: string) => void;
}

const MAX_LINE_BYTES = 64 * 1024;

/** Splits incoming data into lines. A line too long for the input buffer loses its start, as in firmware. */
export function lineReceiver(onLine: (line: string) => void, terminator: RegExp = /\r?\n/): (data: string) => void {
  let pending = '';
  return (data) => {
    const lines = (pending + data).split(terminator);
    pending = (lines.pop() ?? '').slice(-MAX_LINE_BYTES);
    for (const line of lines) onLine(line);
  };
}
