import type { MpeError } from '../../src/common/errors.js';
import type { LinkKind } from './transport.js';

/** A connection to one instrument. Everything on it has a deadline. Text is bytes, as Latin-1 characters. */
export interface Link {
  readonly kind: LinkKind;
  readonly address: string;
  /** The default deadline. */
  readonly timeoutMs: number;
  readonly isOpen: boolean;
  /** Set where the system gives up on a reply after this long, whatever our deadline. */
  readonly longestWaitMs?: number;
  /** Does nothing if it is open already. */
  open(): Promise<void>;
  close(): Promise<void>;
  /** Runs one exchange at a time, in the order asked for. */
  exclusive<T>(exchange: () => Promise<T>): Promise<T>;
  write(data: string): Promise<void>;
  /**
   * The next line, without padding or terminator; with `bytes` framing, the next piece as it came.
   * What `wanted` turns down is discarded, under the one deadline.
   */
  read(timeoutMs?: number, wanted?: (data: string) => boolean): Promise<string>;
  /**
   * Drops whatever has arrived unread, and says whether there was anything but blank space and what `isHarmless`
   * accepts. If all was harmless, an unfinished line is kept, since its rest is still to come.
   */
  discard(isHarmless?: (text: string, isWholeLine: boolean) => boolean): boolean;
  /** The error for a reply that did not come, with the advice that fits what this link has received so far. */
  timeoutError(waitedMs: number, what?: string): MpeError;
  /** Device clear where the link has one, then `discard`. */
  clear(): Promise<void>;
  /** Ends a waiting `read` with INTERRUPTED. */
  interrupt(): void;
  /** Keeps a password out of the traffic log. */
  hide(secret: string): void;
  /** While on, nothing that arrives is logged: the echo of a password may come in pieces that `hide` cannot know. */
  conceal(on: boolean): void;
}
