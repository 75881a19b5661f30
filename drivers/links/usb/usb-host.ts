import { errorMessage, MpeError } from '../../../src/common/errors.js';

// The parts of the `usb` package that we use, declared here so that the project builds without it.

export interface UsbEndpoint {
  endpointNumber: number;
  direction: string;
  type: string;
}

export interface UsbInterface {
  interfaceNumber: number;
  alternate: { interfaceClass: number; interfaceSubclass: number; endpoints: UsbEndpoint[] };
}

export interface UsbConfiguration {
  configurationValue: number;
  interfaces: UsbInterface[];
}

export interface ControlSetup {
  requestType: 'class';
  recipient: 'interface' | 'endpoint';
  request: number;
  value: number;
  index: number;
}

/** The names and the configuration are read on demand, and throw where the device may not be opened. */
export interface UsbDevice {
  readonly vendorId: number;
  readonly productId: number;
  readonly deviceClass: number;
  readonly manufacturerName?: string | null;
  readonly productName?: string | null;
  readonly serialNumber?: string | null;
  readonly configuration?: UsbConfiguration | null;
  readonly configurations?: UsbConfiguration[];
  open(): Promise<void>;
  close(): Promise<void>;
  selectConfiguration(configurationValue: number): Promise<void>;
  claimInterface(interfaceNumber: number): Promise<void>;
  releaseInterface(interfaceNumber: number): Promise<void>;
  detachKernelDriver(interfaceNumber: number): Promise<void>;
  attachKernelDriver(interfaceNumber: number): Promise<void>;
  clearHalt(direction: 'in' | 'out', endpointNumber: number): Promise<void>;
  controlTransferIn(setup: ControlSetup, length: number, timeoutMs: number): Promise<{ data?: DataView }>;
  transferIn(endpointNumber: number, length: number, timeoutMs: number): Promise<{ data?: DataView }>;
  transferOut(endpointNumber: number, data: Uint8Array, timeoutMs: number): Promise<{ bytesWritten: number }>;
}

export interface UsbHost {
  getDevices(): Promise<UsbDevice[]>;
}

const PACKAGE: string = 'usb';
const APPLICATION_CLASS = 0xfe;
const TEST_AND_MEASUREMENT = 3;

async function loadHost(): Promise<UsbHost> {
  try {
    return (await import(PACKAGE)).usb;
  } catch (error) {
    const cause = errorMessage(error).split('\n')[0];
    const advice = 'install mpe-bench again with its optional dependencies, or on Linux use /dev/usbtmc0';
    throw new MpeError(
      'PLAN_REFUSED',
      `USB needs the optional package "usb", which did not load (${cause}); ${advice}`,
    );
  }
}

export async function listUsbDevices(host?: UsbHost): Promise<UsbDevice[]> {
  return (host ?? (await loadHost())).getDevices().catch((error) => {
    throw new MpeError('PORT_MISSING', `the USB devices cannot be listed (${errorMessage(error)})`);
  });
}

/** Returns undefined for a device that the system has not configured, for which the package throws. */
export function activeConfiguration(device: UsbDevice): UsbConfiguration | undefined {
  try {
    return device.configuration ?? undefined;
  } catch (error) {
    if (/denied|not permitted/i.test(errorMessage(error))) throw error;
    return undefined;
  }
}

/** Returns the active configuration or, if there is none, the first that has a USBTMC interface. */
export function usbtmcConfiguration(device: UsbDevice): UsbConfiguration | undefined {
  return activeConfiguration(device) ?? device.configurations?.find((each) => usbtmcInterfaces(each).length > 0);
}

export function usbtmcInterfaces(configuration: UsbConfiguration | undefined): UsbInterface[] {
  return (configuration?.interfaces ?? []).filter(
    ({ alternate }) =>
      alternate.interfaceClass === APPLICATION_CLASS && alternate.interfaceSubclass === TEST_AND_MEASUREMENT,
  );
}
