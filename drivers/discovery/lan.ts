// VXI-11 instruments are found with one UDP request to their port mappers.
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { isIPv4 } from 'node:net';
import { type NetworkInterfaceInfo, networkInterfaces } from 'node:os';
import { MpeError, systemErrorCode } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import { decodeReply, encodeCall, GET_PORT, PORT_MAPPER, VXI11_PORT_QUERY } from '../links/lan/onc-rpc.js';

interface Destination {
  host: string;
  port: number;
}

/** The request is sent twice, because UDP may lose it. */
const WAITS_MS = [300, 700];
const MAX_INSTRUMENTS = 256;

/** Returns the broadcast address of each IPv4 network of this computer. A tunnel to a single peer has none. */
export function broadcastAddresses(interfaces: NodeJS.Dict<NetworkInterfaceInfo[]>): string[] {
  const addresses = Object.values(interfaces)
    .flatMap((each) => each ?? [])
    .filter(({ family, internal, netmask }) => family === 'IPv4' && !internal && !/\.25[45]$/.test(netmask))
    .map(({ address, netmask }) => {
      const mask = netmask.split('.').map(Number);
      return address
        .split('.')
        .map((byte, index) => Number(byte) | (255 - (mask[index] ?? 0)))
        .join('.');
    });
  return [...new Set(addresses)];
}

function parseDestination(written: string): Destination {
  const [, host = '', digits] = /^(\w[\w.-]*)(?::(\d+))?$/.exec(written) ?? [];
  const port = Number(digits ?? PORT_MAPPER.port);
  if (host !== '' && port >= 1 && port <= 65_535 && (isIPv4(host) || !/^[\d.]+$/.test(host))) return { host, port };
  throw new MpeError('USAGE', `--lan ${quote(written)}: give a host name, an IPv4 address or a broadcast address`);
}

/** Returns the addresses of the VXI-11 instruments at these hosts or, if none is named, on all local networks. */
export async function searchLan(named: readonly string[], notes: string[]): Promise<string[]> {
  const destinations = (named.length > 0 ? named : broadcastAddresses(networkInterfaces())).map(parseDestination);
  const id = randomInt(2 ** 32);
  const request = encodeCall(id, PORT_MAPPER, GET_PORT.number, VXI11_PORT_QUERY);
  const found = new Set<string>();
  const failures = new Set<string>();
  const socket = createSocket('udp4').on('error', () => {});
  socket.on('listening', () => socket.setBroadcast(true));
  socket.on('message', (reply, from) => {
    try {
      const [corePort = 0] = reply.readUInt32BE() === id ? decodeReply(reply, GET_PORT).integers : [];
      if (corePort < 1 || corePort > 65_535 || found.size >= MAX_INSTRUMENTS) return;
      // The core port may change at a restart, so it is written only where the port mapper cannot be asked again.
      found.add(`TCPIP::${from.address}${from.port === PORT_MAPPER.port ? '' : `,${corePort}`}::inst0::INSTR`);
    } catch {
      // The packet is not a reply to our request.
    }
  });
  for (const waitMs of WAITS_MS) {
    for (const { host, port } of destinations)
      socket.send(
        request,
        port,
        host,
        (error) => error && failures.add(`${host} cannot be reached (${systemErrorCode(error)}).`),
      );
    await sleep(waitMs);
  }
  socket.close();
  notes.push(...failures);
  if (found.size === 0) {
    const where = destinations.map(({ host }) => host).join(', ') || 'any network: this machine is on none';
    const advice = 'A router or firewall stops a broadcast: name the host, or --identify its address.';
    notes.push(`No VXI-11 instrument answered at ${where}. ${advice}`);
  }
  return [...found].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}
