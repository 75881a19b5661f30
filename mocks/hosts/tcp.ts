import type { SimInstrument } from '../instrument.js';
import { hangUp, type LanHost } from './lan.js';

export function rawSocketHost(instrument: SimInstrument): LanHost {
  return {
    addressAt: (host, port) => `tcp://${host}:${port}`,
    accept(socket) {
      if (instrument.openFailure()) return void socket.destroy();
      const connection = instrument.connect({
        send: (data) => socket.write(data, 'latin1'),
        hangUp: () => hangUp(socket),
      });
      socket.on('data', (bytes) => connection.receive(bytes.toString('latin1')));
      socket.on('close', () => connection.close());
    },
  };
}
