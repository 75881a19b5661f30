import { hasCode, MpeError } from '../../src/common/errors.js';
import type { Link } from '../links/link.js';

/** Buffered data is read at once. This limit only ends the wait for a radio that never stops printing. */
const MAX_DRAIN_MS = 50;

/** A radio's link, which runs one operation at a time, and on which a stop cancels all earlier operations. */
export class RadioLink {
  /** Whether a console is known to be waiting for a command. A new connection or a failed exchange clears it. */
  isSynchronised = false;
  openedAtMs = 0;
  private stopCount = 0;
  private stopCountAtStart = 0;

  /** `port` is for calls that send nothing. A write to it would not be cancelled by a stop. */
  constructor(readonly port: Link) {}

  exclusive<T>(operation: () => Promise<T>): Promise<T> {
    const { stopCount } = this;
    return this.port.exclusive(() => {
      this.stopCountAtStart = stopCount;
      this.throwIfCancelled();
      return operation();
    });
  }

  /** Cancels earlier operations, running or waiting, because they could turn RF on after the stop. */
  preempt<T>(operation: () => Promise<T>): Promise<T> {
    this.stopCount++;
    this.port.interrupt();
    return this.exclusive(operation);
  }

  async connect(): Promise<void> {
    if (this.port.isOpen) return;
    this.isSynchronised = false;
    await this.port.open();
    this.openedAtMs = performance.now();
  }

  async write(data: string): Promise<void> {
    this.throwIfCancelled();
    await this.port.write(data);
  }

  /** Returns the next bytes that arrive, or undefined if none do in time. */
  async read(timeoutMs: number): Promise<string | undefined> {
    this.throwIfCancelled();
    try {
      return await this.port.read(timeoutMs);
    } catch (error) {
      if (hasCode(error, 'TIMEOUT')) return undefined;
      if (hasCode(error, 'REPLY_TOO_LONG')) this.port.discard();
      throw error;
    }
  }

  /** Yields incoming data until the line has been quiet for `quietMs`. */
  async *drain(quietMs: number = 0): AsyncGenerator<string> {
    const endMs = performance.now() + MAX_DRAIN_MS + quietMs;
    while (performance.now() < endMs) {
      const chunk = await this.read(quietMs);
      if (chunk === undefined) return;
      yield chunk;
    }
  }

  private throwIfCancelled(): void {
    if (this.stopCountAtStart !== this.stopCount) throw new MpeError('INTERRUPTED', 'a stop cancelled the command');
  }
}
