import { MpeError, messageOf } from '../../../src/common/errors.js';
import { createMutex } from '../../../src/common/mutex.js';
import type { UsbTarget } from '../address-forms.js';
import { CHECK_PORT_ADVICE, type Transport, type TransportListener } from '../transport.js';
import {
  activeConfiguration,
  listUsbDevices,
  UDEV_ADVICE,
  type UsbDevice,
  type UsbHost,
  usbtmcConfiguration,
  usbtmcInterfaces,
} from './usb-host.js';
import { UsbtmcPipes } from './usbtmc-pipes.js';

/** The package tells its errors apart by text alone. */
function explainOpenFailure(address: string, error: unknown): MpeError {
  if (error instanceof MpeError) return error;
  const text = messageOf(error);
  if (/busy|claimed|exclusive/i.test(text))
    return new MpeError('PORT_BUSY', `${address} is busy; close the other program or run that has it open`);
  if (/permission|denied|not permitted/i.test(text))
    return new MpeError('PORT_DENIED', `permission to use ${address} is denied; ${UDEV_ADVICE}`);
  const advice = process.platform === 'win32' ? 'on Windows it needs VISA, or the WinUSB driver' : CHECK_PORT_ADVICE;
  return new MpeError('PORT_MISSING', `${address} cannot be opened (${text}); ${advice}`);
}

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
  throw new MpeError('PLAN_REFUSED', `${address} fits ${others.length + 1} instruments; add the serial number`);
}

/** A USBTMC instrument, through the `usb` package. */
export function usbtmcTransport(address: string, target: UsbTarget, timeoutMs: number, host?: UsbHost): Transport {
  const inTurn = createMutex();
  /** What `open` has done so far, as the steps that undo it. */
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
    // Linux's own driver may hold the interface. Where none does, this fails, harmlessly.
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
      return inTurn(open).catch((error) => {
        throw explainOpenFailure(address, error);
      });
    },
    write: (bytes) => inTurn(() => pipes.send(bytes)),
    request: (signal) =>
      inTurn(async () => {
        const part = signal.aborted ? undefined : await pipes.receive(signal);
        // Data that arrives after the deadline is dropped.
        if (part && !signal.aborted) listener.data(part.payload, part.isEnd);
      }),
    clear: () => inTurn(() => pipes.clear(timeoutMs / 2)),
    close: () =>
      inTurn(async () => {
        for (const step of undo.splice(0).reverse()) await step().catch(() => {});
      }),
  };
}
