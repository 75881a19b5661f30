import {
  type Discovery,
  type DiscoveryOptions,
  discover,
  type FoundInstrument,
} from '../../../drivers/discovery/discover.js';
import { printable } from '../../common/text.js';
import { EXIT } from '../exit-codes.js';
import { printJson, printLines } from '../output.js';

/** Returns lines that can be pasted into a bench file, under a comment that describes the instrument. */
function benchFileEntry(found: FoundInstrument): string[] {
  const { address, path, usb_id, maker, product, serial_number, identity, driver, baud, note } = found;
  const names = [maker, product].filter(Boolean).join(' ');
  const heading = [path ?? found.link, usb_id && `USB ${usb_id}`, names, serial_number && `serial ${serial_number}`];
  const entry = { driver, [found.gpib_adapter ? 'gpib_adapter' : 'address']: address, baud };
  return [
    ...[heading.filter(Boolean).join(', '), identity, note].flatMap((text) => (text ? `# ${text}` : [])),
    ...Object.entries(entry).flatMap(([key, value]) =>
      value === undefined ? [] : `${key}: ${/^[\w/][\w/:.#-]*$/.test(`${value}`) ? value : JSON.stringify(value)}`,
    ),
    '',
  ];
}

function describeDiscovery({ instruments, notes }: Discovery, { identify, lan }: DiscoveryOptions): string[] {
  const closing = identify || lan ? [] : ['Nothing was sent. --identify sends *IDN? to each; --lan searches the LAN.'];
  const none = [`No serial or USB instrument was found.${lan ? '' : ' --lan searches the LAN.'}`];
  return [...instruments.flatMap(benchFileEntry), ...notes, ...(instruments.length > 0 ? closing : none)].map(
    printable,
  );
}

export default async function discoverCommand(options: DiscoveryOptions & { json?: boolean }): Promise<number> {
  const discovery = await discover(options);
  await (options.json ? printJson(discovery) : printLines(describeDiscovery(discovery, options)));
  return EXIT.pass;
}
