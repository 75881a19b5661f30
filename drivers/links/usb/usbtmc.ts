import { MpeError } from '../../../src/common/errors.js';
import { createMutex } from '../../../src/common/mutex.js';
import type { UsbTarget } from '../address-forms.js';
import { CHECK_PORT_ADVICE, explainOpenFailure, UDEV_ADVICE } from '../open-failure.js';
import type { Transport, TransportListener } from '../transport.js';
import {
  activeConfiguration,
  listUsbDevices,
  type UsbDevice,
  type UsbHost,
  usbtmcConfiguration,
  usbtmcInterfaces,
} from './usb-host.js';
import { UsbtmcPipes } from './usbtmc-pipes.js';

async function findDevice(address: string, target: UsbTarget, host?: UsbHost): Promise<UsbDevice> {
  const serial = target.serialNumber?.toLowerCase();
  const [device, ...others] = (await listUsbDevices(host)).filter(
    (each) =>
      each.vendorId === target.vendorId &&
      each.productId === target.productId &&
      (serial === undefined || each.serialNumber?.toLowerCase() === serial),
  );
  if (!device) throw new MpeError('PORT_MISSING', `${address} is not attached; ${CHECK_PORT_ADVICE}`);
  if (others.length === 0) return device;
  throw new MpeError('PLAN_REFUSED', `${address} matches ${others.length + 1} instruments; add the serial number`);
}

/** Connects to a USBTMC instrument through the `usb` package. */
export function usbtmcTransport(address: string, target: UsbTarget, timeoutMs: number, host?: UsbHost): Transport {
  const exclusive = createMutex();
  /** The steps that undo what `open` has done so far. */
  const undo: (() => Promise<void>)[] = [];
  let pipes: UsbtmcPipes;
  let listener: TransportListener;

  const open = async (): Promise<void> => {
    const device = await findDevice(address, target, host);
    await device.open();
    undo.push(() => device.close());
    const configuration = usbtmcConfiguration(device);
    if (configuration && !activeConfiguration(device))
      await device.selectConfiguration(configuration.configurationValue);
    const found = usbtmcInterfaces(configuration).find(
      ({ interfaceNumber }) => interfaceNumber === (target.interfaceNumber ?? interfaceNumber),
    );
    if (!found) throw new MpeError('WRONG_INSTRUMENT', `${address} has no such USBTMC interface; check the address`);
    const { interfaceNumber } = found;
    // Linux's usbtmc driver may hold the interface. If it does not, this fails harmlessly.
    await device.detachKernelDriver(interfaceNumber).then(
      () => undo.push(() => device.attachKernelDriver(interfaceNumber)),
      () => {},
    );
    await device.claimInterface(interfaceNumber);
    undo.push(() => device.releaseInterface(interfaceNumber));
    pipes = new UsbtmcPipes(address, device, found);
  };

  return {
    open(newListener) {
      listener = newListener;
      return exclusive(open).catch((error) => {
        const advice = process.platform === 'win32' ? 'on Windows it needs VISA, or the WinUSB driver' : undefined;
        throw explainOpenFailure(address, error, UDEV_ADVICE, advice);
      });
    },
    write: (bytes) => exclusive(() => pipes.send(bytes)),
    request: (signal) =>
      exclusive(async () => {
        const part = signal.aborted ? undefined : await pipes.receive(signal);
        // Data that arrives after the deadline is dropped.
        if (part && !signal.aborted) listener.data(part.payload, part.endsMessage);
      }),
    clear: () => exclusive(() => pipes.clear(timeoutMs / 2)),
    close: () =>
      exclusive(async () => {
        for (const step of undo.splice(0).reverse()) await step().catch(() => {});
      }),
  };
}
