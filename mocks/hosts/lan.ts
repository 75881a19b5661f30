import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';

/** The server for one LAN protocol. Tests can give it connections in memory. */
export interface LanHost {
  accept(socket: Duplex): void;
  /** The address, as it is written in a bench file. */
  addressAt(host: string, port: number): string;
}

export interface Served {
  /** The address, as it is written in a bench file. */
  address: string;
  port: number;
  close(): Promise<void>;
}

/** Starts a server on loopback, at a free port. */
export async function listen(host: LanHost): Promise<Served> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    host.accept(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    address: host.addressAt('127.0.0.1', port),
    port,
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Closes the connection once what was written has gone out. */
export function hangUp(socket: Duplex): void {
  socket.end(() => socket.destroy());
}

const MAX_PACKET_BYTES = 4 * 1024 * 1024;

/** Passes on each packet with its header. An excessive length or an exception closes the connection. */
export function onPackets(
  socket: Duplex,
  headerBytes: number,
  payloadBytes: (header: Buffer) => number,
  onPacket: (packet: Buffer) => void,
): void {
  let pending = Buffer.alloc(0);
  socket.on('data', (bytes: Buffer) => {
    pending = Buffer.concat([pending, bytes]);
    try {
      while (pending.length >= headerBytes && socket.writable) {
        const end = headerBytes + payloadBytes(pending);
        if (end > MAX_PACKET_BYTES) throw new RangeError('too long');
        if (pending.length < end) return;
        const packet = pending.subarray(0, end);
        pending = pending.subarray(end);
        onPacket(packet);
      }
    } catch {
      hangUp(socket);
    }
  });
}
