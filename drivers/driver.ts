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

/** The link's default settings, which the bench file can override. */
export interface LinkDefaults extends Partial<SerialSettings> {
  timeoutMs?: number;
  /** The default is `lines`. */
  framing?: Framing;
}

/** The devices that a driver is for, so that `discover` can suggest it. */
export interface Hardware {
  /** This is matched against the model's name in upper case. */
  models?: RegExp;
  /** Each is a vendor and product id in lower case, such as `0957:2b18`, or a vendor id alone. */
  usbIds?: readonly string[];
  /** What to use instead, for a device that has a USB port which the driver cannot use. */
  noUsb?: string;
  /** This is shown with the suggestion. */
  note?: string;
}

export interface DriverDefinition<ForRole, Instrument, Shape extends z.ZodRawShape> {
  role: ForRole;
  hardware?: Hardware;
  /** This is false for an instrument that has no address. */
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

export type Driver<Shape extends z.ZodRawShape = z.ZodRawShape, ForRole extends Role = Role> = {
  [Each in ForRole]: DriverDefinition<Each, Instruments[Each], Shape>;
}[ForRole];

/** The drivers that a bench object can hold. The guardian must be able to load whatever transmits, from a module. */
export type InlineDriver = Driver<z.ZodRawShape, 'meter' | 'switch'>;

/** Gives a driver its types. A module exports the result as its default, or a bench object holds it. */
export function defineDriver<Shape extends z.ZodRawShape = Record<never, never>, ForRole extends Role = Role>(
  driver: DriverDefinition<ForRole, Instruments[ForRole], Shape>,
): Driver<z.ZodRawShape, ForRole> {
  return driver as unknown as Driver<z.ZodRawShape, ForRole>;
}
