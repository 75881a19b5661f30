import { BUILT_IN, loadDriver } from '../catalog.js';

/** A USB device's identity, as the operating system reports it. */
export interface UsbIdentity {
  /** The vendor and product ids, written as 0957:2b18. */
  usb_id?: string;
  maker?: string;
  product?: string;
  serial_number?: string;
}

export interface Suggestion {
  driver?: string;
  /** Its address goes into `gpib_adapter`, not `address`. */
  gpib_adapter?: boolean;
  note?: string;
}

export type Suggest = (found: UsbIdentity & { link: string; identity?: string }) => Suggestion;

/** Adapters lead to an instrument, and so have no driver of their own. */
const ADAPTERS: [names: RegExp, Suggestion][] = [
  [/\bE5810[AB]\b/i, { note: 'a GPIB gateway: write gpib0,13 in place of inst0, for the instrument at address 13' }],
  [
    /Prologix/i,
    { gpib_adapter: true, note: 'a GPIB adapter: give this as gpib_adapter, with an address like GPIB::13' },
  ],
];

/** Returns a function that matches a device against the hardware that each built-in driver declares. */
export async function loadSuggestions(): Promise<Suggest> {
  const drivers = await Promise.all(
    Object.keys(BUILT_IN).map(async (name) => ({ ...(await loadDriver(name)).hardware, name })),
  );
  return ({ link, usb_id = '', maker, product, identity }) => {
    const names = [maker, product, identity].join(' ');
    const adapter = ADAPTERS.find(([pattern]) => pattern.test(names));
    if (adapter) return adapter[1];
    const words = names.toUpperCase().split(/[\s,]+/);
    // A model or product id is a better match than a vendor id alone, which covers all of that vendor's serial boards.
    const matches = [
      drivers.filter(({ models, usbIds }) => usbIds?.includes(usb_id) || words.some((word) => models?.test(word))),
      drivers.filter(({ usbIds, noUsb }) => (link === 'serial' || noUsb) && usbIds?.includes(usb_id.slice(0, 4))),
    ];
    const [first, ...others] = matches.find((each) => each.length > 0) ?? [];
    if (!first) return {};
    const choices = [first, ...others].map(({ name }) => name).join(', ');
    if (others.length > 0) return { note: `the driver depends on its firmware: one of ${choices}` };
    if (first.noUsb && usb_id) return { note: `${first.name} cannot drive it over USB; ${first.noUsb}` };
    return { driver: first.name, note: first.note };
  };
}
