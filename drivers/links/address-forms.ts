import { KeyError } from '../../src/yaml/key-error.js';

export interface UsbTarget {
  form: 'usb';
  vendorId: number;
  productId: number;
  serialNumber?: string;
  interfaceNumber?: number;
}

export interface LanTarget {
  form: 'vxi11' | 'hislip';
  host: string;
  /** Without it, the protocol's default port is used, or the one that the port mapper names. */
  port?: number;
  device: string;
}

export interface VisaTarget {
  form: 'visa';
  resource: string;
  /** Set for a resource that marks no end of a message. */
  stream?: 'serial' | 'tcp';
}

export type ShellTarget =
  { form: 'ssh'; user?: string; host: string; port?: number } | { form: 'adb'; serial?: string };

/** A plain byte stream, such as the serial port or socket of a Prologix adapter. */
export type StreamTarget =
  | { form: 'port'; path: string }
  | { form: 'usb-serial'; serialNumber: string; nth?: number }
  | { form: 'tcp'; host: string; port: number };

/** The instrument connection that an address describes. */
export type Target =
  | StreamTarget
  | UsbTarget
  | LanTarget
  | VisaTarget
  | ShellTarget
  | { form: 'usbtmc-file'; path: string }
  | { form: 'gpib'; primary: number; secondary?: number }
  | { form: 'prologix'; at: StreamTarget };

const PROLOGIX_PORT = 1234;
const LAST_GPIB_ADDRESS = 30;
const HOST = String.raw`(\[[^\]\s]+\]|[^:/,@\s]+)`;
const USB_ID = String.raw`(0x[\da-f]{1,4}|\d{1,5})`;
/** A gateway may name a USB instrument, as in usb0[2391::1031::MY123::0]. */
const DEVICE = String.raw`[\w,.-]+(?:\[[!-\\^-~]+\])?`;
/** For what goes to ssh or adb: no leading dash, and nothing that a shell or an ssh_config command would act on. */
const WORD = String.raw`\w[\w.-]*`;
const INSTR = '(?:::INSTR)?';

/** The target, or what is wrong with the address. */
type Reading = Target | string;

function unbracketed(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

function portProblem(port: string | number = 1): string | undefined {
  return Number(port) < 1 || Number(port) > 65_535 ? 'the port number must be from 1 to 65535' : undefined;
}

function tcp(host: string = '', port: string | number = ''): StreamTarget | string {
  return portProblem(port) ?? { form: 'tcp', host: unbracketed(host), port: Number(port) };
}

/** VISA counts ports from 1: ASRL1 is COM1, or /dev/ttyS0. */
function visaPort(board: string = ''): StreamTarget | string {
  if (!/^\d*$/.test(board)) return { form: 'port', path: board };
  if (Number(board) < 1) return 'ASRL counts from 1; or name the port, as in ASRL/dev/ttyUSB0::INSTR';
  return { form: 'port', path: process.platform === 'win32' ? `COM${board}` : `/dev/ttyS${Number(board) - 1}` };
}

function prologix(at: StreamTarget | string): Reading {
  return typeof at === 'string' ? at : { form: 'prologix', at };
}

function optionalNumber(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : Number(digits);
}

function usb(vendor?: string, product?: string, serialNumber?: string, interfaceNumber?: string): Reading {
  const [vendorId, productId] = [Number(vendor), Number(product)];
  if (Math.max(vendorId, productId) > 0xffff) return 'a USB id is at most 0xFFFF';
  return { form: 'usb', vendorId, productId, serialNumber, interfaceNumber: optionalNumber(interfaceNumber) };
}

function gpib(primary?: string, secondary?: string): Reading {
  if (Math.max(Number(primary), Number(secondary ?? 0)) > LAST_GPIB_ADDRESS)
    return `a GPIB address is from 0 to ${LAST_GPIB_ADDRESS}`;
  return { form: 'gpib', primary: Number(primary), secondary: optionalNumber(secondary) };
}

function lan(form: LanTarget['form'], host: string = '', port?: string, device: string = 'inst0'): Reading {
  // Instruments know their usual names in lower case only.
  const name = device.replace(/^(inst|gpib|hislip)(?=\d)/i, (known) => known.toLowerCase());
  return portProblem(port) ?? { form, host: unbracketed(host), port: optionalNumber(port), device: name };
}

function vxi11(host?: string, port?: string, device?: string): Reading {
  if (/^\d+$/.test(device ?? '')) return `a port number goes with SOCKET; write TCPIP::${host}::${device}::SOCKET`;
  if (/^hislip/i.test(device ?? '')) return `HiSLIP takes its port last; write TCPIP::${host}::hislip0,${port ?? 4880}`;
  return lan('vxi11', host, port, device);
}

function visa(resource: string = ''): Reading {
  const stream = /^(ASRL|COM\d+$)/i.test(resource) ? 'serial' : /::SOCKET$/i.test(resource) ? 'tcp' : undefined;
  return { form: 'visa', resource, stream };
}

function ssh(user?: string, host: string = '', port?: string): Reading {
  return portProblem(port) ?? { form: 'ssh', user, host: unbracketed(host), port: optionalNumber(port) };
}

/** The first pattern that fits decides. VISA names ignore case, and their board number means nothing here. */
const FORMS: [pattern: string, read: (...parts: (string | undefined)[]) => Reading][] = [
  ['visa: *([!-~][ -~]*)', visa],
  ['visa:.*', () => 'visa: takes a resource string or an alias, as in visa:GPIB0::13::INSTR'],
  [String.raw`ssh://(?:(${WORD})@)?(${WORD}|\[[\da-f:.]+(?:%\w+)?\])(?::(\d+))?/?`, ssh],
  ['ssh://[^@]*:.*@.*', () => 'must not hold a password; put your public key on the radio, and write ssh://user@host'],
  ['ssh:.*', () => 'must be ssh://user@host or ssh://user@host:port, with names of letters, digits, dots and dashes'],
  [String.raw`adb://(\w[\w.:-]*)?/?`, (serial) => ({ form: 'adb', serial })],
  ['adb:.*', () => 'must be adb://, or adb://SERIAL as "adb devices" lists it'],
  [String.raw`tcp://${HOST}:(\d+)/?`, tcp],
  [
    String.raw`usb-serial:([^#]+)(?:#([1-9]\d*))?`,
    (serialNumber = '', nth) => ({ form: 'usb-serial', serialNumber, nth: optionalNumber(nth) }),
  ],
  [String.raw`TCPIP\d*::${HOST}::(\d+)::SOCKET`, tcp],
  [
    String.raw`TCPIP\d*::${HOST}::(hislip\w*)(?:,(\d+))?${INSTR}`,
    (host, name, port) => lan('hislip', host, port, name),
  ],
  [String.raw`TCPIP\d*::${HOST}(?:,(\d+))?(?:::(?!INSTR$|SOCKET$)(${DEVICE}))?${INSTR}`, vxi11],
  [`ASRL((?:(?!::).)*)${INSTR}`, visaPort],
  [String.raw`USB\d*::${USB_ID}::${USB_ID}(?:::(?!INSTR$|RAW$)([^:]+))?(?:::(\d+))?${INSTR}`, usb],
  [String.raw`GPIB\d*::(\d+)(?:::(\d+))?${INSTR}`, gpib],
  [String.raw`PRLGX-TCPIP\d*::${HOST}(?:::(\d+))?::INTFC`, (host, port) => prologix(tcp(host, port ?? PROLOGIX_PORT))],
  [String.raw`PRLGX-ASRL\d*::(.+)::INTFC`, (port) => prologix(visaPort(port))],
  [
    '.*(?:://|::).*|usb-serial:.*',
    () =>
      'must be a port name, usb-serial:NUMBER, tcp://host:port, ssh://user@host, adb://, visa:NAME, ' +
      'or a VISA resource string such as ASRL3::INSTR, ' +
      'TCPIP::host::INSTR, TCPIP::host::hislip0, TCPIP::host::5025::SOCKET, ' +
      'USB::0x0957::0x2B18::SERIAL::INSTR or GPIB::13::INSTR',
  ],
  ['(.*/usbtmc[^/]*)', (path = '') => ({ form: 'usbtmc-file', path })],
];

/** Throws a KeyError, at `key`, for an address that cannot be used. */
export function readTarget(address: string, key: string = 'address'): Target {
  for (const [pattern, read] of FORMS) {
    const match = new RegExp(`^(?:${pattern})$`, 'is').exec(address);
    if (!match) continue;
    const reading = read(...match.slice(1));
    if (typeof reading === 'string') throw new KeyError(key, reading);
    return reading;
  }
  return { form: 'port', path: address };
}
