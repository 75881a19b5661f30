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
  resource: string;
  /** This is set for a serial port or a socket, which does not mark the end of a message. */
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
  | ({ form: 'visa' } & VisaTarget)
  | ShellTarget
  | { form: 'usbtmc-file'; path: string }
  | { form: 'gpib'; primary: number; secondary?: number }
  | { form: 'prologix'; stream: StreamTarget };

const PROLOGIX_PORT = 1234;
const LAST_GPIB_ADDRESS = 30;
const HOST = String.raw`(\[[^\]\s]+\]|[^:/,@\s]+)`;
const USB_ID = String.raw`(0x[\da-f]{1,4}|\d{1,5})`;
/** A gateway may name a USB instrument, as in usb0[2391::1031::MY123::0]. */
const DEVICE = String.raw`[\w,.-]+(?:\[[!-\\^-~]+\])?`;
/** A name that is passed to ssh or adb has no leading dash, and nothing that a shell would interpret. */
const SAFE_NAME = String.raw`\w[\w.-]*`;
const INSTR = '(?:::INSTR)?';

/** A string in place of a target explains what is wrong with the address. */
type ParseResult = Target | string;

function withoutBrackets(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}

function portProblem(port: string | number = 1): string | undefined {
  return Number(port) < 1 || Number(port) > 65_535 ? 'the port number must be from 1 to 65535' : undefined;
}

function tcpTarget(host: string = '', port: string | number = ''): StreamTarget | string {
  return portProblem(port) ?? { form: 'tcp', host: withoutBrackets(host), port: Number(port) };
}

/** VISA counts ports from 1: ASRL1 is COM1, or /dev/ttyS0. */
function asrlTarget(board: string = ''): StreamTarget | string {
  if (!/^\d*$/.test(board)) return { form: 'port', path: board };
  if (Number(board) < 1) return 'ASRL counts from 1; or name the port, as in ASRL/dev/ttyUSB0::INSTR';
  return { form: 'port', path: process.platform === 'win32' ? `COM${board}` : `/dev/ttyS${Number(board) - 1}` };
}

function prologixTarget(stream: StreamTarget | string): ParseResult {
  return typeof stream === 'string' ? stream : { form: 'prologix', stream };
}

function optionalNumber(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : Number(digits);
}

function usbTarget(vendor?: string, product?: string, serialNumber?: string, interfaceNumber?: string): ParseResult {
  const [vendorId, productId] = [Number(vendor), Number(product)];
  if (Math.max(vendorId, productId) > 0xffff) return 'a USB id is at most 0xFFFF';
  return { form: 'usb', vendorId, productId, serialNumber, interfaceNumber: optionalNumber(interfaceNumber) };
}

function gpibTarget(primary?: string, secondary?: string): ParseResult {
  if (Math.max(Number(primary), Number(secondary ?? 0)) > LAST_GPIB_ADDRESS)
    return `a GPIB address is from 0 to ${LAST_GPIB_ADDRESS}`;
  return { form: 'gpib', primary: Number(primary), secondary: optionalNumber(secondary) };
}

function lanTarget(form: LanTarget['form'], host: string = '', port?: string, device: string = 'inst0'): ParseResult {
  // Instruments know their usual names in lower case only.
  const name = device.replace(/^(inst|gpib|hislip)(?=\d)/i, (known) => known.toLowerCase());
  return portProblem(port) ?? { form, host: withoutBrackets(host), port: optionalNumber(port), device: name };
}

function vxi11Target(host?: string, port?: string, device?: string): ParseResult {
  if (/^\d+$/.test(device ?? '')) return `a port number goes with SOCKET; write TCPIP::${host}::${device}::SOCKET`;
  if (/^hislip/i.test(device ?? '')) return `HiSLIP takes its port last; write TCPIP::${host}::hislip0,${port ?? 4880}`;
  return lanTarget('vxi11', host, port, device);
}

function visaTarget(resource: string = ''): ParseResult {
  const stream = /^(ASRL|COM\d+$)/i.test(resource) ? 'serial' : /::SOCKET$/i.test(resource) ? 'tcp' : undefined;
  return { form: 'visa', resource, stream };
}

function sshTarget(user?: string, host: string = '', port?: string): ParseResult {
  return portProblem(port) ?? { form: 'ssh', user, host: withoutBrackets(host), port: optionalNumber(port) };
}

/** The first pattern that matches is used. VISA names ignore case, and their board number is not needed. */
const FORMS: [pattern: string, parse: (...parts: (string | undefined)[]) => ParseResult][] = [
  ['visa: *([!-~][ -~]*)', visaTarget],
  ['visa:.*', () => 'visa: takes a resource string or an alias, as in visa:GPIB0::13::INSTR'],
  [String.raw`ssh://(?:(${SAFE_NAME})@)?(${SAFE_NAME}|\[[\da-f:.]+(?:%\w+)?\])(?::(\d+))?/?`, sshTarget],
  ['ssh://[^@]*:.*@.*', () => 'must not hold a password; put your public key on the radio, and write ssh://user@host'],
  ['ssh:.*', () => 'must be ssh://user@host or ssh://user@host:port, with names of letters, digits, dots and dashes'],
  [String.raw`adb://(\w[\w.:-]*)?/?`, (serial) => ({ form: 'adb', serial })],
  ['adb:.*', () => 'must be adb://, or adb://SERIAL as "adb devices" lists it'],
  [String.raw`tcp://${HOST}:(\d+)/?`, tcpTarget],
  [
    String.raw`usb-serial:([^#]+)(?:#([1-9]\d*))?`,
    (serialNumber = '', nth) => ({ form: 'usb-serial', serialNumber, nth: optionalNumber(nth) }),
  ],
  [String.raw`TCPIP\d*::${HOST}::(\d+)::SOCKET`, tcpTarget],
  [
    String.raw`TCPIP\d*::${HOST}::(hislip\w*)(?:,(\d+))?${INSTR}`,
    (host, name, port) => lanTarget('hislip', host, port, name),
  ],
  [String.raw`TCPIP\d*::${HOST}(?:,(\d+))?(?:::(?!INSTR$|SOCKET$)(${DEVICE}))?${INSTR}`, vxi11Target],
  [`ASRL((?:(?!::).)*)${INSTR}`, asrlTarget],
  [String.raw`USB\d*::${USB_ID}::${USB_ID}(?:::(?!INSTR$|RAW$)([^:]+))?(?:::(\d+))?${INSTR}`, usbTarget],
  [String.raw`GPIB\d*::(\d+)(?:::(\d+))?${INSTR}`, gpibTarget],
  [
    String.raw`PRLGX-TCPIP\d*::${HOST}(?:::(\d+))?::INTFC`,
    (host, port) => prologixTarget(tcpTarget(host, port ?? PROLOGIX_PORT)),
  ],
  [String.raw`PRLGX-ASRL\d*::(.+)::INTFC`, (port) => prologixTarget(asrlTarget(port))],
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

/** Splits an address into its parts. Throws a KeyError at `key` for an address that cannot be used. */
export function parseTarget(address: string, key: string = 'address'): Target {
  for (const [pattern, parse] of FORMS) {
    const match = new RegExp(`^(?:${pattern})$`, 'is').exec(address);
    if (!match) continue;
    const result = parse(...match.slice(1));
    if (typeof result === 'string') throw new KeyError(key, result);
    return result;
  }
  return { form: 'port', path: address };
}
