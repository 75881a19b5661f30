import { SerialPort } from 'serialport';
import { errorMessage, MpeError } from '../../src/common/errors.js';
import { plural } from '../../src/common/text.js';
import { CHECK_PORT_ADVICE, explainOpenFailure } from './open-failure.js';
import { isPolledPort, readUntilHangUp } from './serial-hang-up.js';
import { fromCallback, type SerialSettings, type Transport } from './transport.js';

export type SerialBinding = typeof SerialPort.binding;

type ListedPort = Awaited<ReturnType<SerialBinding['list']>>[number];

/** Lists the serial ports sorted by name, which is also the order of the interfaces on a device that has several. */
export async function listPorts(binding: SerialBinding = SerialPort.binding): Promise<ListedPort[]> {
  const ports = await binding.list().catch((error) => {
    const advice = process.platform === 'linux' ? '; the list comes from udevadm, so install udev' : '';
    throw new MpeError('PORT_MISSING', `the serial ports cannot be listed (${errorMessage(error)})${advice}`);
  });
  return ports.toSorted((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
}

/**
 * Finds a port by USB serial number, because it may get a new name when it is plugged in again. `nth` counts from 1.
 */
export async function findPort(serialNumber: string, nth?: number, binding?: SerialBinding): Promise<string> {
  const paths = (await listPorts(binding))
    .filter((port) => port.serialNumber?.toLowerCase() === serialNumber.toLowerCase())
    .map((port) => port.path);
  if (nth === undefined && paths.length > 1) {
    const choice = `write usb-serial:${serialNumber}#1 for the first, and so on`;
    throw new MpeError('PLAN_REFUSED', `${paths.join(' and ')} have the USB serial number ${serialNumber}; ${choice}`);
  }
  const path = paths[(nth ?? 1) - 1];
  if (path !== undefined) return path;
  const cause = paths.length > 0 ? `only ${plural(paths.length, 'port')} with` : 'no serial port with';
  throw new MpeError('PORT_MISSING', `found ${cause} the USB serial number ${serialNumber}; ${CHECK_PORT_ADVICE}`);
}

export function serialTransport(path: string, settings: SerialSettings, binding?: SerialBinding): Transport {
  const { baud, dtr, rts, flowControl } = settings;
  const xon = flowControl === 'xonxoff';
  const options = { path, baudRate: baud, autoOpen: false, rtscts: flowControl === 'rtscts', xon, xoff: xon };
  const port = new SerialPort({ ...options, ...(binding && { binding }) });
  return {
    async open(listener) {
      port.on('error', (error) => listener.lost(error.message));
      port.on('close', () => listener.lost('the port was closed'));
      await fromCallback((done) => port.open(done)).catch((error) => {
        throw explainOpenFailure(path, error, 'on Linux join the dialout group and log in again');
      });
      if (isPolledPort(port.port)) readUntilHangUp(port.port, listener);
      else port.on('data', listener.data);
      if (dtr === undefined && rts === undefined) return;
      // Both lines are set in one call, because some boards reset if only one is set. A pty has neither line.
      await fromCallback((done) => port.set({ dtr: dtr ?? true, rts: rts ?? true }, done)).catch(() => {});
    },
    write: (bytes) => fromCallback((done) => port.write(bytes, done)),
    // destroy() would leave the port locked.
    close: () => (port.isOpen ? fromCallback((done) => port.close(done)) : Promise.resolve()),
  };
}
