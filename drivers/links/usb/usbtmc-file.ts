import { open } from 'node:fs/promises';
import { errnoOf, MpeError, messageOf } from '../../../src/common/errors.js';
import { createMutex } from '../../../src/common/mutex.js';
import { CHECK_PORT_ADVICE, type Transport, type TransportListener } from '../transport.js';
import { UDEV_ADVICE } from './usb-host.js';

interface DeviceFile {
  write(bytes: Buffer): Promise<{ bytesWritten: number }>;
  read(into: Buffer, offset: number, length: number, position: null): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

export type OpenDeviceFile = (path: string) => Promise<DeviceFile>;

/** The kernel's own. Changing it takes an ioctl, as do clear and abort, and Node has none. */
const KERNEL_TIMEOUT_MS = 5000;
const READ_BYTES = 4096;

async function openCharacterDevice(path: string): Promise<DeviceFile> {
  const file = await open(path, 'r+');
  if ((await file.stat()).isCharacterDevice()) return file;
  // A command that was once redirected to an absent device leaves a plain file in its place.
  await file.close();
  throw new Error('it is not a device');
}

function explainOpenFailure(path: string, error: unknown): MpeError {
  const errno = errnoOf(error);
  if (errno === 'EACCES' || errno === 'EPERM')
    return new MpeError('PORT_DENIED', `permission to use ${path} is denied; ${UDEV_ADVICE}`);
  if (errno === 'EBUSY') return new MpeError('PORT_BUSY', `${path} is busy; close the program that has it open`);
  const cause = errno === 'ENOENT' ? 'does not exist' : `cannot be opened (${messageOf(error)})`;
  return new MpeError('PORT_MISSING', `${path} ${cause}; ${CHECK_PORT_ADVICE}`);
}

/** Linux's /dev/usbtmcN, which does the framing: one write for each command, and one read for each reply. */
export function usbtmcFileTransport(path: string, openFile: OpenDeviceFile = openCharacterDevice): Transport {
  const inTurn = createMutex();
  let file: DeviceFile | undefined;
  let listener: TransportListener;
  return {
    longestWaitMs: KERNEL_TIMEOUT_MS,
    async open(newListener) {
      listener = newListener;
      file = await openFile(path).catch((error) => {
        throw explainOpenFailure(path, error);
      });
    },
    write: (bytes) =>
      inTurn(async () => {
        if ((await file?.write(bytes))?.bytesWritten !== bytes.length) throw new Error('a command was cut short');
      }),
    request: (signal) =>
      inTurn(async () => {
        if (signal.aborted || !file) return;
        const buffer = Buffer.alloc(READ_BYTES);
        const { bytesRead } = await file.read(buffer, 0, READ_BYTES, null).catch((error) => {
          if (errnoOf(error) !== 'ETIMEDOUT') throw error;
          const advice = 'the longest that Linux waits; check the cable, or use a USB:: address';
          throw new MpeError('TIMEOUT', `timeout: no reply from ${path} in ${KERNEL_TIMEOUT_MS} ms, ${advice}`);
        });
        if (!signal.aborted) listener.data(buffer.subarray(0, bytesRead));
      }),
    close: () => inTurn(async () => file?.close()),
  };
}
