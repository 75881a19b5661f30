import { sleep } from '../../src/common/time.js';
import type { Connection, SimInstrument } from '../instrument.js';

/** How long the first reply is, with its LF; 0 while it is unfinished. An LF inside a binary block ends nothing. */
function replyLength(output: string): number {
  const marks = /\n|(?:^|;)#([1-9])/g;
  for (let mark = marks.exec(output); mark; mark = marks.exec(output)) {
    if (mark[0] === '\n') return marks.lastIndex;
    const digits = output.slice(marks.lastIndex, marks.lastIndex + Number(mark[1]));
    if (/^\d+$/.test(digits)) marks.lastIndex += digits.length + Number(digits);
  }
  return 0;
}

/** An instrument on a bus where it speaks only when asked: its replies wait in an output queue. */
export class MessageExchange {
  /** The instrument has hung up. */
  gone = false;
  /** Whether what was last taken ended a reply: the bus's END. */
  atEnd = false;
  private output = '';
  /** How much of the first reply has been taken. */
  private taken = 0;
  private connection?: Connection;
  private arrival?: AbortController;

  constructor(readonly instrument: SimInstrument) {}

  get hasOutput(): boolean {
    return this.output.length > this.taken;
  }

  deliver(message: string): void {
    if (this.gone) return;
    this.connection ??= this.instrument.connect({
      send: (data) => {
        this.output += data;
        this.arrival?.abort();
      },
      hangUp: () => {
        this.gone = true;
        this.arrival?.abort();
      },
    });
    this.connection.receive(message.endsWith('\n') ? message : `${message}\n`);
  }

  /** Up to the end of one reply, as soon as there is any of it; nothing once the time is up, or after a clear. */
  async take(timeoutMs: number, mostBytes: number = Number.POSITIVE_INFINITY, stopsAt?: string): Promise<string> {
    if (!this.hasOutput && !this.gone) {
      this.arrival = new AbortController();
      await sleep(timeoutMs, this.arrival.signal);
    }
    const end = replyLength(this.output);
    const stop = stopsAt === undefined ? 0 : this.output.indexOf(stopsAt, this.taken) + 1;
    const limits = [this.taken + mostBytes, end || this.output.length, stop || this.output.length];
    const piece = this.output.slice(this.taken, Math.min(...limits));
    this.taken += piece.length;
    this.atEnd = end > 0 && this.taken === end;
    if (this.atEnd) [this.output, this.taken] = [this.output.slice(end), 0];
    return piece;
  }

  /** Device clear: queued replies are gone, and so are those still to come. */
  clear(): void {
    this.connection?.close();
    this.connection = undefined;
    [this.output, this.taken] = ['', 0];
    this.gone = false;
    this.arrival?.abort();
  }
}
