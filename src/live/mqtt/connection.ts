import { randomBytes } from 'node:crypto';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import { messageOf } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import { type Broker, CREDENTIALS_HINT } from './broker.js';

const RETRY_MS = 500;
const CONNECT_MS = 4000;
/** Client and broker each drop the connection after 1.5 times this keep-alive interval. */
const KEEPALIVE_S = 6;
/** CONNACK's codes for a bad user name or password, and for "not authorized". */
const REFUSALS: unknown[] = [4, 5];

export interface Listener {
  /** Called at each connection attempt, for the last will. */
  will?(): IClientOptions['will'];
  up(client: MqttClient): void;
  /** Called after each failed attempt and each lost connection. */
  down(cause: string): void;
}

function causeOf(error: Error & { code?: unknown; reason?: string }): string {
  if (error.code === 'ECONNREFUSED') return 'nothing listens there';
  if (REFUSALS.includes(error.code)) return `it refused the login; ${CREDENTIALS_HINT}`;
  const cause = printable(error.reason ?? (messageOf(error) || String(error.code)));
  return /certificate/.test(cause) ? `${cause}; check --mqtt-ca, --mqtt-cert and the host name` : cause;
}

/**
 * Stays connected for as long as it can. Each attempt is a new client: the library's own reconnection would keep
 * the first will, and send old messages again ahead of the present state.
 */
export class Connection {
  /** The ID is the same in each attempt, so that the broker drops the previous session. */
  private readonly clientId = `mpebench${randomBytes(7).toString('hex')}`;
  private client?: MqttClient;
  private retry?: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly broker: Broker,
    private readonly listener: Listener,
  ) {
    this.retry = setTimeout(() => this.attempt());
  }

  /** Disconnects cleanly, so that the broker discards the last will. Resolves once the broker has closed the connection. */
  async leave(): Promise<void> {
    this.closed = true;
    await this.client?.endAsync();
  }

  destroy(): void {
    this.closed = true;
    clearTimeout(this.retry);
    this.client?.stream.destroy();
  }

  private attempt(): void {
    let cause = 'it closed the connection';
    const failed = (): void => {
      if (this.closed) return;
      this.listener.down(cause);
      this.retry = setTimeout(() => this.attempt(), RETRY_MS);
    };
    try {
      const client = connect({
        ...this.broker.connection,
        clientId: this.clientId,
        will: this.listener.will?.(),
        keepalive: KEEPALIVE_S,
        connectTimeout: CONNECT_MS,
        reconnectPeriod: 0,
        // The library would otherwise build a cache of 65,536 buffers, which blocks while RF is on.
        writeCache: false,
      });
      this.client = client;
      client.once('connect', () => this.listener.up(client));
      client.once('close', failed);
      client.once('error', (error) => {
        cause = causeOf(error);
        client.stream.destroy();
      });
    } catch (error) {
      // This runs from a timer, where a throw would end the process with RF on.
      cause = causeOf(error as Error);
      failed();
    }
  }
}
