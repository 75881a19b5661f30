import type { z } from 'zod';
import type { InstrumentConfig, Role } from '../src/bench/bench-schema.js';
import type { Generator, Meter, Operator, Radio, Switch } from '../src/roles/roles.js';
import type { Link } from './links/link.js';
import type { Framing, SerialSettings } from './links/transport.js';

export interface DriverContext<Keys = unknown> {
  name: string;
  /** The instrument's entry in the bench file. */
  config: InstrumentConfig & Keys;
  /** The link is not open yet. For a driver with `link: false`, opening it throws. */
  link: Link;
  operator: Operator;
  /** For a meter: the inputs that the bench uses. */
  inputs: readonly number[];
  /** For a switch: the routes that the bench uses. */
  routes: readonly string[];
}

/** Defaults for the link; the bench file overrides them. */
export interface LinkDefaults extends Partial<SerialSettings> {
  timeoutMs?: number;
  /** `lines` unless given. */
  framing?: Framing;
}

/** The devices that a driver is for, so that `discover` can suggest it. */
export interface Hardware {
  /** Tried on the model's name in upper case. */
  models?: RegExp;
  /** Vendor and product in lower case, as `0957:2b18`, or a vendor alone. */
  usbIds?: readonly string[];
  /** Where the device has USB but the driver cannot use it: what to use instead. */
  noUsb?: string;
  /** Shown with the suggestion. */
  note?: string;
}

export interface DriverOf<Of, Instrument, Shape extends z.ZodRawShape> {
  role: Of;
  hardware?: Hardware;
  /** False for an instrument that has no address. */
  link?: LinkDefaults | false;
  /** Keys that the driver adds to its entry in the bench file, as zod schemas. */
  keys?: Shape;
  /** Reads the files that the entry names into the entry, so that a recording does not depend on them. */
  complete?(config: InstrumentConfig, folder: string): InstrumentConfig;
  /** Creates the instrument's driver. It must not send anything yet. */
  create(context: DriverContext<z.output<z.ZodObject<Shape>>>): Instrument;
}

interface Instruments {
  meter: Meter;
  radio: Radio;
  switch: Switch;
  generator: Generator;
}

export type Driver<Shape extends z.ZodRawShape = z.ZodRawShape, Of extends Role = Role> = {
  [Each in Of]: DriverOf<Each, Instruments[Each], Shape>;
}[Of];

/** The drivers that a bench object can hold. The guardian must be able to load whatever transmits, from a module. */
export type InlineDriver = Driver<z.ZodRawShape, 'meter' | 'switch'>;

/** Gives a driver its types. A module exports the result as its default, or a bench object holds it. */
export function defineDriver<Shape extends z.ZodRawShape = Record<never, never>, Of extends Role = Role>(
  driver: DriverOf<Of, Instruments[Of], Shape>,
): Driver<z.ZodRawShape, Of> {
  return driver as unknown as Driver<z.ZodRawShape, Of>;
}
