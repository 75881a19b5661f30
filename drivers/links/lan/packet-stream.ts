import { errorMessage } from '../../../src/common/errors.js';
import type { Transport } from '../transport.js';

/** The longest packet that we ask for or accept. */
export const MAX_PACKET_BYTES = 1024 * 1024;

export interface PacketFormat {
  headerBytes: number;
  /** Throws if these bytes are not a valid packet header. */
  payloadBytes(header: Buffer): number;
}

interface Waiter<Packet> {
  matches(packet: Packet): boolean;
  resolve(packet: Packet): void;
  reject(error: Error): void;
}

export interface PacketListener<Packet> {
  /**
   * Gets each packet with its header. The result goes to the matching request, and an exception ends the connection.
   */
  decode(bytes: Buffer): Packet | undefined;
  lost(cause: string): void;
}

/** A TCP connection that carries packets with a length in their header, and pairs requests with their responses. */
export class PacketStream<Packet> {
  private pending: Buffer = Buffer.alloc(0);
  private failure?: Error;
  private readonly waiters = new Set<Waiter<Packet>>();

  constructor(
    private readonly tcp: Transport,
    private readonly format: PacketFormat,
    private readonly listener: PacketListener<Packet>,
  ) {}

  open(): Promise<void> {
    return this.tcp.open({ data: (bytes) => this.receive(bytes), lost: (cause) => this.fail(cause) });
  }

  async send(bytes: Buffer): Promise<void> {
    if (this.failure) throw this.failure;
    await this.tcp.write(bytes);
  }

  /** The request is handed to the system before this returns. */
  request(bytes: Buffer, matches: Waiter<Packet>['matches']): Promise<Packet> {
    return new Promise((resolve, reject) => {
      this.waiters.add({ matches, resolve, reject });
      this.send(bytes).catch(reject);
    });
  }

  close(): void {
    this.fail('it was closed');
  }

  private receive(bytes: Buffer): void {
    const { headerBytes, payloadBytes } = this.format;
    this.pending = Buffer.concat([this.pending, bytes]);
    try {
      while (!this.failure && this.pending.length >= headerBytes) {
        const end = headerBytes + payloadBytes(this.pending);
        if (end > headerBytes + MAX_PACKET_BYTES) throw new Error('the server uses another protocol');
        if (this.pending.length < end) return;
        const packet = this.listener.decode(this.pending.subarray(0, end));
        this.pending = this.pending.subarray(end);
        const waiter = packet && [...this.waiters].find(({ matches }) => matches(packet));
        if (waiter && this.waiters.delete(waiter)) waiter.resolve(packet);
      }
    } catch (error) {
      this.fail(errorMessage(error));
    }
  }

  private fail(cause: string): void {
    if (this.failure) return;
    this.failure = new Error(cause);
    for (const waiter of this.waiters) waiter.reject(this.failure);
    void this.tcp.close();
    this.listener.lost(cause);
  }
}
