import { open } from 'node:fs/promises';
import { MpeError, systemErrorCode } from '../../../src/common/errors.js';
import { createMutex } from '../../../src/common/mutex.js';
import { explainOpenFailure, UDEV_ADVICE } from '../open-failure.js';
import type { Transport, TransportListener } from '../transport.js';

interface DeviceFile {
  write(bytes: Buffer): Promise<{ bytesWritten: number }>;
  read(into: Buffer, offset: number, length: number, position: null): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

export type OpenDeviceFile = (path: string) => Promise<DeviceFile>;

/** The kernel's timeout. Changing it needs an ioctl, as do device clear and abort, and Node has no ioctl. */
const KERNEL_TIMEOUT_MS = 5000;
const READ_BYTES = 4096;

async function openCharacterDevice(path: string): Promise<DeviceFile> {
  const file = await open(path, 'r+');
  if ((await file.stat()).isCharacterDevice()) return file;
  // A command that was once redirected to an absent device leaves a plain file in its place.
  await file.close();
  throw new Error('it is not a device');
}

/** Connects through Linux's /dev/usbtmcN, which does the framing: one write for a command, and one read for a reply. */
export function usbtmcFileTransport(path: string, openFile: OpenDeviceFile = openCharacterDevice): Transport {
  const exclusive = createMutex();
  let file: DeviceFile | undefined;
  let listener: TransportListener;
  return {
    longestWaitMs: KERNEL_TIMEOUT_MS,
    async open(newListener) {
      listener = newListener;
      file = await openFile(path).catch((error) => {
        throw explainOpenFailure(path, error, UDEV_ADVICE);
      });
    },
    write: (bytes) =>
      exclusive(async () => {
        if ((await file?.write(bytes))?.bytesWritten !== bytes.length)
          throw new Error('a command was only partly written');
      }),
    request: (signal, waitMs) =>
      exclusive(async () => {
        if (signal.aborted || !file) return;
        const buffer = Buffer.alloc(READ_BYTES);
        const { bytesRead } = await file.read(buffer, 0, READ_BYTES, null).catch((error) => {
          if (systemErrorCode(error) !== 'ETIMEDOUT') throw error;
          // The kernel gives up long before a slow reply is due, so it is asked again while there is time.
          if (waitMs >= 2 * KERNEL_TIMEOUT_MS) return { bytesRead: 0 };
          const advice = 'the longest that Linux waits; check the cable, or use a USB:: address';
          throw new MpeError('TIMEOUT', `timeout: no reply from ${path} in ${KERNEL_TIMEOUT_MS} ms, ${advice}`);
        });
        if (!signal.aborted) listener.data(buffer.subarray(0, bytesRead));
      }),
    close: () => exclusive(async () => file?.close()),
  };
}
