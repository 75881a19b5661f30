import type { MpeError } from '../../src/common/errors.js';
import type { LinkKind } from './transport.js';

/** A connection to one instrument. Every operation has a deadline. Strings hold bytes, as Latin-1 characters. */
export interface Link {
  readonly kind: LinkKind;
  readonly address: string;
  /** The default timeout for a write or a reply. */
  readonly timeoutMs: number;
  readonly isOpen: boolean;
  /** This is set where the operating system gives up on a reply after a fixed time, whatever our timeout. */
  readonly longestWaitMs?: number;
  /** Does nothing if it is open already. */
  open(): Promise<void>;
  close(): Promise<void>;
  /** Runs one exchange at a time, in the order of the calls. */
  exclusive<T>(exchange: () => Promise<T>): Promise<T>;
  write(data: string): Promise<void>;
  /**
   * Returns the next line, without padding or terminator, or with `bytes` framing the next chunk. Data that `accepts`
   * rejects is discarded, and does not extend the timeout.
   */
  read(timeoutMs?: number, accepts?: (data: string) => boolean): Promise<string>;
  /**
   * Discards all unread data, and returns true if any of it was neither white space nor accepted by `isHarmless`. If
   * all of it was harmless, an unfinished line is kept, because the rest of it is still to come.
   */
  discard(isHarmless?: (text: string, isWholeLine: boolean) => boolean): boolean;
  /** Returns the error for a missing reply, with advice that suits what this link has received so far. */
  timeoutError(waitedMs: number, command?: string): MpeError;
  /** Sends a device clear if the link has one, and then calls `discard`. */
  clear(): Promise<void>;
  /** Ends a waiting `read` with INTERRUPTED. */
  interrupt(): void;
  /** Keeps a password out of the traffic log. */
  hide(secret: string): void;
  /** While this is on, nothing received is logged. A password may be echoed in pieces that `hide` cannot recognise. */
  conceal(on: boolean): void;
}
