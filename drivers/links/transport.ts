export interface TransportListener {
  /** `isEnd` where the link marks the end of a message, which then ends a line as LF does. */
  data(bytes: Buffer, isEnd?: boolean): void;
  lost(cause: string): void;
}

/** Moves bytes over one connection, once. Deadlines, framing and the traffic log are the Link's work. */
export interface Transport {
  /** Set where the system gives up on a reply after this long. */
  readonly longestWaitMs?: number;
  /** Set where opening may take longer than the link would allow. */
  readonly longestOpenMs?: number;
  /** Throws PORT_MISSING, PORT_BUSY or PORT_DENIED with what to try. */
  open(listener: TransportListener): Promise<void>;
  /** Returns nothing if all went out at once, which spares the deadline its timer. */
  write(bytes: Buffer): Promise<void> | undefined;
  /**
   * For links on which a reply comes only when asked for: fetches some of one, to the listener. Called again and
   * again until the signal aborts, which it does in `waitMs` at the latest.
   */
  request?(signal: AbortSignal, waitMs: number): Promise<void>;
  /** Device clear, where the link has one. */
  clear?(): Promise<void>;
  /** May come during `open`, and more than once. */
  close(): Promise<void>;
}

export type LinkKind = 'serial' | 'tcp' | 'usbtmc' | 'gpib' | 'vxi11' | 'hislip' | 'visa' | 'ssh' | 'adb';

/**
 * `lines` reads up to each LF. `blocks` does too, but keeps an IEEE 488.2 block such as `#14abcd` whole, whatever
 * bytes it holds. `bytes` hands over pieces as they come.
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

/** Opening can be slow where replies are quick: a driver is loaded, or a name looked up. */
export const LEAST_OPEN_MS = 3000;

/** How long a device that restarts when its port is opened is given to answer. */
export const BOOT_MS = 4000;

export const CHECK_PORT_ADVICE = 'check the cable, and list the ports with "mpe-bench discover"';

/** Turns a call that reports through a callback into a promise. */
export function settled(start: (done: (error?: Error | null) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => start((error) => (error ? reject(error) : resolve())));
}
