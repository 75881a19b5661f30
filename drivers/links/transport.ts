export interface TransportListener {
  /** `endsMessage` is true where the link marks the end of a message, which then ends a line as LF does. */
  data(bytes: Buffer, endsMessage?: boolean): void;
  lost(cause: string): void;
}

/** Moves bytes over one connection, and is not reopened. The Link adds deadlines, framing and the traffic log. */
export interface Transport {
  /** This is set where the operating system gives up on a reply after a fixed time. */
  readonly longestWaitMs?: number;
  /** This is set where opening may take longer than the link would otherwise allow. */
  readonly openTimeoutMs?: number;
  /** Throws PORT_MISSING, PORT_BUSY or PORT_DENIED, with advice. */
  open(listener: TransportListener): Promise<void>;
  write(bytes: Buffer): Promise<void>;
  /**
   * Fetches part of a reply and passes it to the listener, on a link where an instrument sends only on request. It is
   * called repeatedly until the signal aborts, which it does within `waitMs`.
   */
  request?(signal: AbortSignal, waitMs: number): Promise<void>;
  /** Sends a device clear, where the link has one. */
  clear?(): Promise<void>;
  /** This may be called during `open`, and more than once. */
  close(): Promise<void>;
}

export type LinkKind = 'serial' | 'tcp' | 'usbtmc' | 'gpib' | 'vxi11' | 'hislip' | 'visa' | 'ssh' | 'adb';

/**
 * `lines` reads up to each LF. `blocks` does too, but keeps an IEEE 488.2 block such as `#14abcd` whole, whatever
 * bytes it holds. `bytes` delivers chunks as they arrive.
 */
export type Framing = 'lines' | 'blocks' | 'bytes';

export interface SerialSettings {
  baud: number;
  dtr?: boolean;
  rts?: boolean;
  flowControl?: 'none' | 'rtscts' | 'xonxoff';
}

export interface LinkSettings extends SerialSettings {
  timeoutMs: number;
}

/** The minimum timeout for opening, which may load a system driver or look up a host name. */
export const MIN_OPEN_TIMEOUT_MS = 3000;

/** How long a device that restarts when its port is opened is given to answer. */
export const BOOT_WAIT_MS = 4000;

/** Turns a call that reports through a callback into a promise. */
export function fromCallback(start: (done: (error?: Error | null) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => start((error) => (error ? reject(error) : resolve())));
}
