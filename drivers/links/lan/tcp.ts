import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { MpeError, systemErrorCode } from '../../../src/common/errors.js';
import { fromCallback, type Transport } from '../transport.js';

/** Starts a connection, which then emits `connect` or `error`. */
export type ConnectTcp = (host: string, port: number) => Duplex;

/** With Nagle's delay, a query after a command waits 40 ms for an acknowledgement. */
const connectTcp: ConnectTcp = (host, port) => connect({ host, port }).setNoDelay(true);

const CAUSES: Record<string, string> = {
  ECONNREFUSED:
    'refused the connection; check the port number, and that the instrument is on and nobody else is connected',
  ENOTFOUND: 'has no such host; check its name',
};

export function tcpTransport(host: string, port: number, startConnection: ConnectTcp = connectTcp): Transport {
  let socket: Duplex | undefined;
  return {
    open: (listener) =>
      new Promise((resolve, reject) => {
        const fail = (cause: string): void => reject(new MpeError('PORT_MISSING', `${host}:${port} ${cause}`));
        socket = startConnection(host, port)
          .on('connect', resolve)
          .on('data', listener.data)
          .on('error', (error) =>
            fail(
              CAUSES[systemErrorCode(error) ?? ''] ??
                `cannot be reached (${systemErrorCode(error)}); check the address and the network`,
            ),
          )
          .on('close', () => {
            fail('was closed before it answered');
            listener.lost('the connection was closed');
          });
      }),
    write: (bytes) => fromCallback((done) => socket?.write(bytes, done)),
    close: async () => void socket?.destroy(),
  };
}
