import { type SerialPort, SerialPortMock } from 'serialport';
import type { SimInstrument } from '../instrument.js';

const MockBinding = SerialPortMock.binding;

/** The system's error messages, as serialport passes them on. */
const OPEN_ERRORS = {
  'port-missing': 'Error: No such file or directory, cannot open',
  'port-busy': 'Error Resource temporarily unavailable Cannot lock port',
  'port-denied': 'Error: Permission denied, cannot open',
};

/** A serialport binding on which each path is a simulated instrument. */
export function mockSerialBinding(instruments: ReadonlyMap<string, SimInstrument>): typeof SerialPort.binding {
  const binding = {
    list: async () => [],
    async open(options: Parameters<typeof MockBinding.open>[0]) {
      const instrument = instruments.get(options.path);
      const openFailure = instrument ? instrument.openFailure() : 'port-missing';
      if (!instrument || openFailure) throw new Error(`${OPEN_ERRORS[openFailure ?? 'port-missing']} ${options.path}`);
      // The port is created anew each time, because the mock's table is global and several benches may use one path.
      MockBinding.createPort(options.path, { maxReadSize: 4096 });
      const port = await MockBinding.open(options);
      // Replies come on a later turn of the event loop, or an instant bench would starve timers and signals.
      const later = (action: () => unknown): void => void setImmediate(() => port.isOpen && action());
      const write = port.write.bind(port);
      const read = port.read.bind(port);
      const close = port.close.bind(port);
      let unplugged = false;
      const connection = instrument.connect({
        send: (data) => later(() => port.emitData(Buffer.from(data, 'latin1'))),
        hangUp: () =>
          later(() => {
            unplugged = true;
            port.emitData(Buffer.alloc(0));
          }),
      });
      port.read = (...args) =>
        unplugged ? Promise.reject(new Error('ENXIO: no such device or address')) : read(...args);
      port.write = async (buffer) => {
        await write(buffer);
        connection.receive(buffer.toString('latin1'));
      };
      port.close = () => {
        connection.close();
        return close();
      };
      return port;
    },
  };
  // The mock port lacks only the parts of a native one that the stream never touches.
  return binding as unknown as typeof SerialPort.binding;
}
