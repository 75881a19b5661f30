import { KeyError } from '../../src/yaml/key-error.js';
import { parseTarget, type StreamTarget, type Target } from './address-forms.js';
import { HislipTransport } from './lan/hislip.js';
import { type ConnectTcp, tcpTransport } from './lan/tcp.js';
import { Vxi11Transport } from './lan/vxi11.js';
import { prologixTransport } from './prologix.js';
import type { SerialBinding } from './serial.js';
import type { LinkKind, LinkSettings, SerialSettings, Transport } from './transport.js';
import type { UsbHost } from './usb/usb-host.js';
import { usbtmcTransport } from './usb/usbtmc.js';
import { type OpenDeviceFile, usbtmcFileTransport } from './usb/usbtmc-file.js';
import { VisaTransport, withVisaFallback } from './visa/visa.js';
import type { LoadVisa } from './visa/visa-library.js';

/** Replacements for the computer's hardware, for simulators and tests. */
export interface Backends {
  serial?: SerialBinding;
  connectTcp?: ConnectTcp;
  usb?: UsbHost;
  openDeviceFile?: OpenDeviceFile;
  loadVisa?: LoadVisa;
}

/** A checked address: its kind of link, and a way to connect to it. */
export interface Endpoint {
  kind: LinkKind;
  /** Creates a connection that is not yet open. */
  connect(settings: LinkSettings, backends: Backends): Transport | Promise<Transport>;
}

const PROLOGIX_BAUD = 115_200;

async function connectStream(target: StreamTarget, settings: SerialSettings, backends: Backends): Promise<Transport> {
  if (target.form === 'tcp') return tcpTransport(target.host, target.port, backends.connectTcp);
  const { findPort, serialTransport } = await import('./serial.js');
  const path = target.form === 'port' ? target.path : await findPort(target.serialNumber, target.nth, backends.serial);
  return serialTransport(path, settings, backends.serial);
}

function connectThroughPrologix(target: Target & { form: 'gpib' }, adapterAddress: string): Endpoint['connect'] {
  const written = parseTarget(adapterAddress, 'gpib_adapter');
  const stream = written.form === 'prologix' ? written.stream : written;
  if (stream.form !== 'port' && stream.form !== 'usb-serial' && stream.form !== 'tcp')
    throw new KeyError('gpib_adapter', 'must be a port name, tcp://host:1234 or PRLGX-TCPIP::host::INTFC');
  return (_, backends) =>
    prologixTransport(target, {
      address: adapterAddress,
      canonicalAddress: JSON.stringify(stream),
      computer: backends.serial ?? globalThis,
      connect: () => connectStream(stream, { baud: PROLOGIX_BAUD }, backends),
    });
}

/** Chooses the link for an address. Throws a KeyError for an address that cannot be used. */
export function parseAddress(address: string, gpibAdapter?: string): Endpoint {
  const target = parseTarget(address);
  const endpoint = (kind: LinkKind, connect: Endpoint['connect']): Endpoint => ({ kind, connect });
  const connectVisa = (settings: LinkSettings, { loadVisa }: Backends): Transport =>
    new VisaTransport(address, target.form === 'visa' ? target : { resource: address }, settings, loadVisa);
  if (target.form === 'prologix') {
    const advice = "give it as gpib_adapter, and the instrument's own address, such as GPIB::13::INSTR, here";
    throw new KeyError('address', `names a Prologix adapter, not an instrument; ${advice}`);
  }
  if (gpibAdapter !== undefined && target.form !== 'gpib')
    throw new KeyError('gpib_adapter', 'goes with an address such as GPIB::13::INSTR');
  switch (target.form) {
    case 'gpib':
      return endpoint('gpib', gpibAdapter === undefined ? connectVisa : connectThroughPrologix(target, gpibAdapter));
    case 'visa':
      return endpoint(target.stream ?? 'visa', connectVisa);
    case 'vxi11':
      return endpoint(
        'vxi11',
        ({ timeoutMs }, { connectTcp }) => new Vxi11Transport(address, target, timeoutMs, connectTcp),
      );
    case 'hislip':
      return endpoint('hislip', (_, { connectTcp }) => new HislipTransport(address, target, connectTcp));
    case 'ssh':
    case 'adb':
      return endpoint(target.form, async ({ timeoutMs }) => {
        return (await import('./shell/remote-shell.js')).remoteShellTransport(address, target, timeoutMs);
      });
    case 'usbtmc-file':
      return endpoint('usbtmc', (_, { openDeviceFile }) => usbtmcFileTransport(target.path, openDeviceFile));
    case 'usb':
      return endpoint('usbtmc', (settings, backends) => {
        const direct = usbtmcTransport(address, target, settings.timeoutMs, backends.usb);
        // VISA needs the serial number, and a simulated bus must not lead to a real instrument.
        if (target.serialNumber === undefined || (backends.usb && !backends.loadVisa)) return direct;
        return withVisaFallback(direct, connectVisa(settings, backends));
      });
    default:
      return endpoint(target.form === 'tcp' ? 'tcp' : 'serial', (...args) => connectStream(target, ...args));
  }
}

/** Loads the serial library if the address needs it, so that a later open is quick. It opens nothing. */
export async function preloadLink(address: string): Promise<void> {
  if (['port', 'usb-serial', 'gpib'].includes(parseTarget(address).form)) await import('./serial.js');
}
