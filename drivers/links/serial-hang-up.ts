import { readSync } from 'node:fs';
import { errorMessage, systemErrorCode } from '../../src/common/errors.js';
import type { TransportListener } from './transport.js';

/** The parts of an open port that serialport's Linux binding exposes. Its file descriptor never blocks. */
interface PolledPort {
  fd: number | null;
  poller: { once(event: 'readable', callback: (error: Error | null) => void): unknown };
}

export function isPolledPort(port: object | undefined): port is PolledPort {
  return process.platform === 'linux' && port !== undefined && 'poller' in port;
}

/**
 * Reads a port in place of serialport's stream. A port that is unplugged in the middle of a reply reads as 0 bytes,
 * which the stream retries without end, so it would never report the loss.
 */
export function readUntilHangUp(port: PolledPort, listener: TransportListener): void {
  port.poller.once('readable', (pollError) => {
    if (port.fd === null) return;
    const buffer = Buffer.alloc(4096);
    let count = 0;
    try {
      count = pollError ? 0 : readSync(port.fd, buffer);
    } catch (error) {
      const canRetry = ['EAGAIN', 'EINTR'].includes(systemErrorCode(error) ?? '');
      return canRetry ? readUntilHangUp(port, listener) : listener.lost(errorMessage(error));
    }
    if (count === 0) return listener.lost('the port hung up');
    readUntilHangUp(port, listener);
    listener.data(buffer.subarray(0, count));
  });
}
