import { SerialPort } from 'serialport';
import { MpeError, messageOf } from '../../src/common/errors.js';
import { plural } from '../../src/common/text.js';
import { isPolled, useDirectly } from './serial-direct.js';
import { CHECK_PORT_ADVICE, type SerialSettings, settled, type Transport } from './transport.js';

export type SerialBinding = typeof SerialPort.binding;

/** serialport tells its errors apart by text alone. */
function explainOpenFailure(path: string, error: unknown): MpeError {
  const text = messageOf(error);
  // The text holds the port's name, which may hold any word.
  const at = text.lastIndexOf(path);
  const words = at < 0 ? text : text.slice(0, at) + text.slice(at + path.length);
  if (/cannot lock|busy|temporarily unavailable|access denied/i.test(words)) {
    return new MpeError('PORT_BUSY', `${path} is busy; close the terminal program or other run that has it open`);
  }
  if (/permission denied|not permitted/i.test(words)) {
    return new MpeError(
      'PORT_DENIED',
      `permission to use ${path} is denied; on Linux join the dialout group and log in again`,
    );
  }
  const cause = /no such file|not exist|not found/i.test(words) ? 'does not exist' : `cannot be opened (${text})`;
  return new MpeError('PORT_MISSING', `${path} ${cause}; ${CHECK_PORT_ADVICE}`);
}

export type ListedPort = Awaited<ReturnType<SerialBinding['list']>>[number];

/** In the order of their names, which is that of the interfaces on a device with several. */
export async function listPorts(binding: SerialBinding = SerialPort.binding): Promise<ListedPort[]> {
  const ports = await binding.list().catch((error) => {
    const advice = process.platform === 'linux' ? '; the list comes from udevadm, so install udev' : '';
    throw new MpeError('PORT_MISSING', `the serial ports cannot be listed (${messageOf(error)})${advice}`);
  });
  return ports.toSorted((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
}

/** Looked up at each opening: a port that is plugged in again may get another name. `nth` counts from 1. */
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
  const software = flowControl === 'xonxoff';
  const options = {
    path,
    baudRate: baud,
    autoOpen: false,
    rtscts: flowControl === 'rtscts',
    xon: software,
    xoff: software,
  };
  const port = new SerialPort({ ...options, ...(binding && { binding }) });
  let write: Transport['write'] = (bytes) => settled((done) => port.write(bytes, done));
  return {
    async open(listener) {
      port.on('error', (error) => listener.lost(error.message));
      port.on('close', () => listener.lost('the port was closed'));
      await settled((done) => port.open(done)).catch((error) => {
        throw explainOpenFailure(path, error);
      });
      if (isPolled(port.port)) write = useDirectly(port.port, listener);
      else port.on('data', listener.data);
      if (dtr === undefined && rts === undefined) return;
      // Both in one call: on some boards a moment with only one of them set is a reset. A pty has neither line.
      await settled((done) => port.set({ dtr: dtr ?? true, rts: rts ?? true }, done)).catch(() => {});
    },
    write: (bytes) => write(bytes),
    // destroy() would leave the port locked.
    close: () => (port.isOpen ? settled((done) => port.close(done)) : Promise.resolve()),
  };
}
