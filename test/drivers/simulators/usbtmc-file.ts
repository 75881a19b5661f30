import { MessageExchange } from '../../../mocks/hosts/message-exchange.js';
import type { SimInstrument } from '../../../mocks/instrument.js';

const KERNEL_TIMEOUT_MS = 5000;
const OPEN_ERRORS = {
  'port-missing': 'ENOENT: no such file or directory, open',
  'port-busy': 'EBUSY: resource busy or locked, open',
  'port-denied': 'EACCES: permission denied, open',
};

interface DeviceFile {
  write(bytes: Buffer): Promise<{ bytesWritten: number }>;
  read(into: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

function systemError(message: string): Error {
  return Object.assign(new Error(message), { code: message.split(':')[0] });
}

/** Opens paths as Linux's usbtmc driver would: a write is a message, and a read asks for one and waits 5 s for it. */
export function mockUsbtmcFiles(
  instruments: ReadonlyMap<string, SimInstrument>,
): (path: string) => Promise<DeviceFile> {
  // With no device clear, the output queue outlives a closed file.
  const exchanges = new Map([...instruments].map(([path, instrument]) => [path, new MessageExchange(instrument)]));
  return async (path) => {
    const exchange = exchanges.get(path);
    const openFailure = exchange?.instrument.openFailure();
    if (!exchange || openFailure) throw systemError(OPEN_ERRORS[openFailure ?? 'port-missing']);
    if (exchange.hasHungUp) exchange.clear();
    return {
      async write(bytes) {
        await new Promise(setImmediate);
        if (exchange.hasHungUp) throw systemError('ENODEV');
        exchange.deliver(bytes.toString('latin1'));
        return { bytesWritten: bytes.length };
      },
      async read(into, offset, length) {
        const data = await exchange.take(KERNEL_TIMEOUT_MS, length);
        if (data === '') throw systemError(exchange.hasHungUp ? 'ENODEV' : 'ETIMEDOUT');
        return { bytesRead: into.write(data, offset, 'latin1') };
      },
      close: async () => {},
    };
  };
}
