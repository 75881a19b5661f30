import { randomBytes } from 'node:crypto';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import { asyncScheduler, mergeMap, Observable, retry, subscribeOn, timer } from 'rxjs';
import { printable } from '../../common/text.js';
import { type Broker, CREDENTIALS_HINT } from './broker.js';

const RETRY_MS = 500;
const CONNECT_TIMEOUT_MS = 4000;
/** Client and broker each drop the connection after 1.5 times this keep-alive interval. */
const KEEPALIVE_S = 6;
/** These are the CONNACK codes for a bad user name or password, and for "not authorized". */
const LOGIN_REFUSED: unknown[] = [4, 5];

export interface BrokerSession<T> {
  /** Called at each connection attempt. */
  lastWill?(): IClientOptions['will'];
  /** The work to do while connected. An error in it drops the connection. */
  whileConnected(client: MqttClient): Observable<T>;
  /** Called after each failed attempt and each lost connection. */
  onFailure(cause: string): void;
}

function describeConnectionError(error: Error & { code?: unknown; reason?: string }): string {
  if (error.code === 'ECONNREFUSED') return 'nothing listens there';
  if (LOGIN_REFUSED.includes(error.code)) return `it refused the login; ${CREDENTIALS_HINT}`;
  const cause = printable(error.reason ?? (error.message || String(error.code)));
  return /certificate/.test(cause) ? `${cause}; check --mqtt-ca, --mqtt-cert and the host name` : cause;
}

/**
 * Keeps a session with the broker until it is unsubscribed from, or the session ends the client. Each attempt makes a
 * new client, because the library's own reconnection would keep the first last will, and would send old messages
 * again ahead of the present state.
 */
export function stayConnected<T>(broker: Broker, session: BrokerSession<T>): Observable<T> {
  // The ID is the same in each attempt, so that the broker drops the previous session.
  const clientId = `mpebench${randomBytes(7).toString('hex')}`;
  return new Observable<MqttClient>((subscriber) => {
    const client = connect({
      ...broker.connection,
      clientId,
      will: session.lastWill?.(),
      keepalive: KEEPALIVE_S,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: 0,
      // The library would otherwise build a cache of 65,536 buffers, which blocks while RF is on.
      writeCache: false,
    });
    client.once('connect', () => subscriber.next(client));
    client.on('error', (error) => subscriber.error(error));
    client.once('close', () =>
      client.disconnecting ? subscriber.complete() : subscriber.error(new Error('it closed the connection')),
    );
    return () => client.stream.destroy();
  }).pipe(
    mergeMap(session.whileConnected),
    retry({
      delay(error) {
        session.onFailure(describeConnectionError(error));
        return timer(RETRY_MS);
      },
    }),
    // The first attempt is made in a later turn of the event loop, so that it does not delay the sweep.
    subscribeOn(asyncScheduler),
  );
}
