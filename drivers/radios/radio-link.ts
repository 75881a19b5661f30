import { hasCode, MpeError } from '../../src/common/errors.js';
import type { Link } from '../links/link.js';

/** Buffered data is read at once. This limit only ends the wait for a radio that never stops printing. */
const BACKLOG_MS = 50;

/** A radio's link, which runs one operation at a time, and on which a stop cancels all earlier ones. */
export class RadioLink {
  /** How often the link has been opened. After a new connection, the radio's state is unknown. */
  connections = 0;
  openedAtMs = 0;
  private stops = 0;
  private stopsAtStart = 0;

  constructor(readonly link: Link) {}

  exclusive<T>(work: () => Promise<T>): Promise<T> {
    const { stops } = this;
    return this.link.exclusive(() => {
      this.stopsAtStart = stops;
      this.throwIfCancelled();
      return work();
    });
  }

  /** Cancels earlier work, running or waiting, because it could turn RF on after the stop. */
  preempt<T>(work: () => Promise<T>): Promise<T> {
    this.stops++;
    this.link.interrupt();
    return this.exclusive(work);
  }

  async connect(): Promise<void> {
    if (this.link.isOpen) return;
    this.connections++;
    await this.link.open();
    this.openedAtMs = performance.now();
  }

  async write(data: string): Promise<void> {
    this.throwIfCancelled();
    await this.link.write(data);
  }

  /** Returns the next bytes that arrive, or undefined if none do in time. */
  async read(waitMs: number): Promise<string | undefined> {
    this.throwIfCancelled();
    try {
      return await this.link.read(waitMs);
    } catch (error) {
      if (hasCode(error, 'TIMEOUT')) return undefined;
      if (hasCode(error, 'REPLY_TOO_LONG')) this.link.discard();
      throw error;
    }
  }

  /** Passes on incoming data until the line has been quiet for `quietMs`. */
  async drain(onPiece: (piece: string) => unknown, quietMs: number = 0): Promise<void> {
    const endMs = performance.now() + BACKLOG_MS + quietMs;
    while (performance.now() < endMs) {
      const piece = await this.read(quietMs);
      if (piece === undefined) return;
      await onPiece(piece);
    }
  }

  silence(what: string, waitedMs: number): MpeError {
    return this.link.timeoutError(waitedMs, what);
  }

  private throwIfCancelled(): void {
    if (this.stopsAtStart !== this.stops) throw new MpeError('INTERRUPTED', 'the exchange gave way to a stop');
  }
}
