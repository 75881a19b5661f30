import { sleep } from '../../src/common/time.js';
import type { Connection, SimInstrument } from '../instrument.js';

/** Returns the length of the first reply with its LF, or 0 if it is unfinished. An LF in a binary block is data. */
function replyLength(output: string): number {
  const marks = /\n|(?:^|;)#([1-9])/g;
  for (let mark = marks.exec(output); mark; mark = marks.exec(output)) {
    if (mark[0] === '\n') return marks.lastIndex;
    const digits = output.slice(marks.lastIndex, marks.lastIndex + Number(mark[1]));
    if (/^\d+$/.test(digits)) marks.lastIndex += digits.length + Number(digits);
  }
  return 0;
}

/** Connects an instrument to a bus on which it sends only on request, so that its replies wait in an output queue. */
export class MessageExchange {
  hasHungUp = false;
  /** Whether the data last taken ended a reply, which the bus signals as END. */
  atEnd = false;
  private output = '';
  /** How much of the first reply has been taken. */
  private takenBytes = 0;
  private connection?: Connection;
  private arrival?: AbortController;

  constructor(readonly instrument: SimInstrument) {}

  get hasOutput(): boolean {
    return this.output.length > this.takenBytes;
  }

  deliver(message: string): void {
    if (this.hasHungUp) return;
    this.connection ??= this.instrument.connect({
      send: (data) => {
        this.output += data;
        this.arrival?.abort();
      },
      hangUp: () => {
        this.hasHungUp = true;
        this.arrival?.abort();
      },
    });
    this.connection.receive(message.endsWith('\n') ? message : `${message}\n`);
  }

  /** Returns output up to the end of one reply, as soon as there is any. It is empty after a timeout or a clear. */
  async take(timeoutMs: number, maxBytes: number = Number.POSITIVE_INFINITY, stopsAt?: string): Promise<string> {
    if (!this.hasOutput && !this.hasHungUp) {
      this.arrival = new AbortController();
      await sleep(timeoutMs, this.arrival.signal);
    }
    const end = replyLength(this.output);
    const stop = stopsAt === undefined ? 0 : this.output.indexOf(stopsAt, this.takenBytes) + 1;
    const limits = [this.takenBytes + maxBytes, end || this.output.length, stop || this.output.length];
    const piece = this.output.slice(this.takenBytes, Math.min(...limits));
    this.takenBytes += piece.length;
    this.atEnd = end > 0 && this.takenBytes === end;
    if (this.atEnd) [this.output, this.takenBytes] = [this.output.slice(end), 0];
    return piece;
  }

  /** A device clear discards the queued replies, and those that are still being prepared. */
  clear(): void {
    this.connection?.close();
    this.connection = undefined;
    [this.output, this.takenBytes] = ['', 0];
    this.hasHungUp = false;
    this.arrival?.abort();
  }
}
