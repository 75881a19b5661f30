import { readdir, readFile, realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorMessage, hasCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { type Backends, parseAddress } from '../links/address.js';
import { UDEV_ADVICE } from '../links/open-failure.js';
import { listPorts } from '../links/serial.js';
import { TransportLink } from '../links/transport-link.js';
import { listUsbDevices, type UsbDevice, usbtmcConfiguration, usbtmcInterfaces } from '../links/usb/usb-host.js';
import { LineSession } from '../scpi/line-session.js';
import { looksLikeIdentity } from '../scpi/replies.js';
import { searchLan } from './lan.js';
import { loadSuggestions, type Suggest, type Suggestion, type UsbIdentity } from './suggestions.js';

export interface FoundInstrument extends UsbIdentity, Suggestion {
  /** The address for the bench file. It is absent where the instrument cannot be driven over this link. */
  address?: string;
  link: string;
  /** The operating system's name for the device. */
  path?: string;
  /** These are set with `identify`: the answer to *IDN? and, on a serial port, the baud rate that worked. */
  identity?: string;
  baud?: number;
}

export interface Discovery {
  instruments: FoundInstrument[];
  notes: string[];
}

export interface DiscoveryOptions {
  /** Sends *IDN? to these addresses or, if true, to every device that has a USB id. */
  identify?: boolean | string[];
  /**
   * Searches these hosts or broadcast addresses or, if true, all networks, and sends *IDN? to each instrument found.
   */
  lan?: boolean | string[];
  backends?: Backends;
  /** The folder in which Linux describes each /dev/usbtmcN. */
  sysfs?: string;
}

const BAUDS = [115_200, 9600];
const IDENTIFY_MS = 1000;
/** The device classes that leave it to each interface to state its class. Others, such as hubs, are not opened. */
const COMPOSITE_CLASSES = [0x00, 0xef, 0xfe];

function toHex(id: number): string {
  return id.toString(16).padStart(4, '0');
}

/** The system refuses to read some properties of a device that the user may not open. */
function unlessDenied<T>(read: () => T | null | undefined): T | undefined {
  try {
    return read() ?? undefined;
  } catch {
    return undefined;
  }
}

async function listSerialPorts({ backends }: DiscoveryOptions, notes: string[]): Promise<FoundInstrument[]> {
  const all = await listPorts(backends?.serial);
  // Linux makes up to 32 of these, whether or not there is a socket behind them.
  const ports = all.filter(({ path, vendorId }) => vendorId || !/^\/dev\/ttyS\d+$/.test(path));
  if (ports.length < all.length) notes.push('Built-in ports (/dev/ttyS0 and on) are not listed; they can be used.');
  return ports.map(({ path, vendorId, productId, manufacturer, serialNumber }) => {
    const siblings = ports.filter((port) => port.serialNumber === serialNumber).map((port) => port.path);
    const nth = siblings.length > 1 ? `#${siblings.indexOf(path) + 1}` : '';
    return {
      address: /^[\w:.-]+$/.test(serialNumber ?? '') ? `usb-serial:${serialNumber}${nth}` : path,
      link: 'serial',
      path,
      usb_id: vendorId && productId ? `${vendorId}:${productId}`.toLowerCase() : undefined,
      maker: manufacturer,
      serial_number: serialNumber,
    };
  });
}

function describeUsbDevice(device: UsbDevice, suggest: Suggest): FoundInstrument[] {
  const { vendorId, productId } = device;
  const usb_id = `${toHex(vendorId)}:${toHex(productId)}`;
  if (!COMPOSITE_CLASSES.includes(device.deviceClass)) return [];
  const isUsbtmc = unlessDenied(() => usbtmcInterfaces(usbtmcConfiguration(device)).length > 0);
  const known = suggest({ link: 'usb', usb_id });
  if (!isUsbtmc && !known.driver && !known.note) return [];
  const serial = unlessDenied(() => device.serialNumber);
  const ids = [vendorId, productId].map((id) => `0x${toHex(id).toUpperCase()}`);
  const isUsable = isUsbtmc ?? known.driver !== undefined;
  return [
    {
      address: isUsable ? ['USB', ...ids, ...(serial ? [serial] : []), 'INSTR'].join('::') : undefined,
      link: isUsable ? 'usbtmc' : 'usb',
      usb_id,
      maker: unlessDenied(() => device.manufacturerName),
      product: unlessDenied(() => device.productName),
      serial_number: serial,
      ...(isUsable && isUsbtmc === undefined && { note: `it cannot be opened; ${UDEV_ADVICE}` }),
    },
  ];
}

/** Lists the /dev/usbtmcN devices, which needs neither the `usb` package nor any permission. */
async function listUsbtmcFiles({ sysfs = '/sys/class/usbmisc' }: DiscoveryOptions): Promise<FoundInstrument[]> {
  const names = (await readdir(sysfs).catch(() => [])).filter((name) => /^usbtmc\d+$/.test(name));
  return Promise.all(
    names.map(async (name) => {
      const folder = dirname(await realpath(join(sysfs, name, 'device')));
      const [vendor, id, maker, product, serial_number] = await Promise.all(
        ['idVendor', 'idProduct', 'manufacturer', 'product', 'serial'].map(
          async (file) => (await readFile(join(folder, file), 'utf8').catch(() => '')).trim() || undefined,
        ),
      );
      const path = `/dev/${name}`;
      return { address: path, link: 'usbtmc', path, usb_id: `${vendor}:${id}`, maker, product, serial_number };
    }),
  );
}

async function queryIdentity(address: string, baud: number, backends: Backends): Promise<string | undefined> {
  const { kind, connect } = parseAddress(address);
  const link = new TransportLink({
    kind,
    address,
    timeoutMs: IDENTIFY_MS,
    framing: 'lines',
    connect: () => connect({ baud, timeoutMs: IDENTIFY_MS }, backends),
    log: () => {},
  });
  // A RadiPower waits for the CR, and SCPI for the LF.
  const session = new LineSession(link, { terminator: kind === 'serial' ? '\r\n' : '\n' });
  try {
    if (session.isStream) return await session.open();
    await link.open();
    // A LAN instrument is not cleared, because someone else may be in the middle of a measurement.
    if (kind === 'usbtmc') await link.clear();
    await link.write('*IDN?\n');
    return await link.read(undefined, looksLikeIdentity);
  } catch (error) {
    if (hasCode(error, 'TIMEOUT', 'REPLY_TOO_LONG')) return undefined;
    throw error;
  } finally {
    await link.close();
  }
}

async function identify(
  found: FoundInstrument,
  address: string,
  backends: Backends,
): Promise<Partial<FoundInstrument>> {
  const isSerial = found.link === 'serial';
  try {
    for (const baud of isSerial ? BAUDS : BAUDS.slice(0, 1)) {
      const identity = await queryIdentity(address, baud, backends);
      if (identity) return { identity, ...(isSerial && { baud }) };
    }
    return { note: 'it does not answer *IDN?' };
  } catch (error) {
    return { note: errorMessage(error) };
  }
}

function parseLinkKind(address: string): string {
  try {
    const { kind } = parseAddress(address);
    if (kind === 'ssh' || kind === 'adb') throw new Error('a shell does not answer *IDN?');
    return kind;
  } catch (error) {
    throw new MpeError('USAGE', `--identify ${quote(address)}: ${errorMessage(error)}`);
  }
}

function isNamed(found: FoundInstrument, addresses: readonly string[]): boolean {
  return addresses.some((address) => address === found.address || address === found.path);
}

/** Lists what is attached. Unless asked to identify or to search the LAN, it opens no port and sends no command. */
export async function discover(options: DiscoveryOptions = {}): Promise<Discovery> {
  const { identify: toIdentify = false, lan = false, backends = {} } = options;
  const notes: string[] = [];
  const suggest = await loadSuggestions();
  const noteFailure = (listing: Promise<FoundInstrument[]>): Promise<FoundInstrument[]> =>
    listing.catch((error) => {
      notes.push(`The search was incomplete: ${errorMessage(error)}.`);
      return [];
    });
  const ports = await noteFailure(listSerialPorts(options, notes));
  const usb = await noteFailure(
    listUsbDevices(backends.usb).then((devices) => devices.flatMap((device) => describeUsbDevice(device, suggest))),
  );
  const all = [...ports, ...usb.filter((each) => !ports.some((port) => port.usb_id === each.usb_id))];
  for (const file of await noteFailure(listUsbtmcFiles(options))) {
    const same = usb.find((each) => each.usb_id === file.usb_id && each.serial_number === file.serial_number);
    if (same) same.path = file.path;
    else all.push(file);
  }
  const named = Array.isArray(toIdentify) ? [...toIdentify] : [];
  for (const address of named) parseLinkKind(address);
  if (lan) named.push(...(await searchLan(lan === true ? [] : lan, notes)));
  for (const address of named)
    if (!all.some((found) => isNamed(found, [address]))) all.push({ address, link: parseLinkKind(address) });

  const instruments = all.map(async (found): Promise<FoundInstrument> => {
    // A GPIB adapter would pass the query on to whichever instrument it last addressed.
    const shouldIdentify =
      isNamed(found, named) || (toIdentify === true && found.usb_id && !suggest(found).gpib_adapter);
    const address = named.find((each) => isNamed(found, [each])) ?? found.address;
    const answer = shouldIdentify && address ? await identify(found, address, backends) : {};
    const suggestion = suggest({ ...found, ...answer });
    const note = [suggestion.note, answer.note ?? found.note].filter(Boolean).join('; ') || undefined;
    return { ...found, ...answer, ...suggestion, note };
  });
  return { instruments: await Promise.all(instruments), notes };
}
