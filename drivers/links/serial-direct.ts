import { readSync, writeSync } from 'node:fs';
import { errnoOf, messageOf } from '../../src/common/errors.js';
import type { TransportListener } from './transport.js';

/** What serialport's Linux binding shows of an open port. Its descriptor never blocks. */
interface PolledPort {
  fd: number | null;
  poller: { once(event: 'readable' | 'writable', callback: (error: Error | null) => void): unknown };
}

const CHUNK_BYTES = 4096;

export function isPolled(port: object | undefined): port is PolledPort {
  return process.platform === 'linux' && port !== undefined && 'poller' in port;
}

function wouldBlock(error: unknown): boolean {
  return errnoOf(error) === 'EAGAIN' || errnoOf(error) === 'EINTR';
}

/**
 * Reads and writes an open port on this thread. serialport's stream sends each through the thread pool, which
 * costs more than a quick instrument's reply, and it spins without an event when the far end hangs up.
 * Returns the write.
 */
export function useDirectly(
  port: PolledPort,
  listener: TransportListener,
): (bytes: Buffer) => Promise<void> | undefined {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const onReadable = (pollError: Error | null): void => {
    if (port.fd === null) return;
    let count: number | undefined;
    let cause = 'the port hung up';
    try {
      count = pollError ? 0 : readSync(port.fd, buffer);
    } catch (error) {
      count = wouldBlock(error) ? undefined : 0;
      cause = messageOf(error);
    }
    if (count === 0) listener.lost(cause);
    else port.poller.once('readable', onReadable);
    if (count) listener.data(Buffer.from(buffer.subarray(0, count)));
  };
  port.poller.once('readable', onReadable);

  const write = (bytes: Buffer): Promise<void> | undefined => {
    if (port.fd === null) throw new Error('the port is closed');
    let count = 0;
    try {
      count = writeSync(port.fd, bytes);
    } catch (error) {
      if (!wouldBlock(error)) throw error;
    }
    if (count === bytes.length) return undefined;
    // Flow control has paused the port, so the rest is written later.
    return new Promise<void>((resolve, reject) => {
      port.poller.once('writable', (error) => (error ? reject(error) : resolve()));
    }).then(() => write(bytes.subarray(count)));
  };
  return write;
}
