import { Duplex } from 'node:stream';

/** Connections in memory, to servers by `host:port`. Bytes travel by setImmediate, as virtual time needs. */
export function mockNetwork(servers: Record<string, { accept(socket: Duplex): void }>) {
  return (host: string, port: number) => {
    const ends = [0, 1].map(
      (side) =>
        new Duplex({
          allowHalfOpen: false,
          read() {},
          write(bytes, _, done) {
            setImmediate(() => ends[1 - side].push(bytes));
            done();
          },
          destroy(error, done) {
            setImmediate(() => ends[1 - side].push(null));
            done(error);
          },
        }),
    );
    const [client, served] = ends;
    setImmediate(() => {
      const server = servers[`${host}:${port}`];
      if (!server) return client.destroy(Object.assign(new Error('refused'), { code: 'ECONNREFUSED' }));
      server.accept(served.on('error', () => {}));
      client.emit('connect');
    });
    return client;
  };
}
