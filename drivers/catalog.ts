import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type InstrumentConfig, ROLE_KEYS } from '../src/bench/bench-schema.js';
import type { DriverLookup } from '../src/bench/load-bench.js';
import { errorMessage, MpeError } from '../src/common/errors.js';
import { closestName } from '../src/yaml/fields.js';
import { KeyError } from '../src/yaml/key-error.js';
import { SHIPPED_CONSOLES } from './console/shipped.js';
import type { Driver } from './driver.js';
import { type Endpoint, parseAddress } from './links/address.js';
import { SHIPPED_METERS } from './meters/shipped.js';

/** The built-in drivers by name. Each is loaded only when a bench names it. */
export const BUILT_IN: Record<string, () => Promise<{ default: Driver }>> = {
  'keysight-epm': () => import('./meters/keysight-epm.js'),
  'keysight-usb': () => import('./meters/keysight-usb.js'),
  'rs-nrp': () => import('./meters/rs-nrp.js'),
  radipower: () => import('./meters/radipower.js'),
  'mini-circuits-pwr': () => import('./meters/mini-circuits-pwr.js'),
  'scpi-meter': () => import('./meters/scpi-meter.js'),
  ...Object.fromEntries(
    SHIPPED_METERS.map((name) => [
      name,
      async () => ({ default: (await import('./meters/scpi-meter.js')).describedMeterDriver(name) }),
    ]),
  ),
  'keysight-sa': () => import('./analysers/keysight-sa.js'),
  'rs-sa': () => import('./analysers/rs-sa.js'),
  'scpi-dut': () => import('./radios/scpi-dut.js'),
  nrf70: () => import('./radios/nrf70.js'),
  'esp-cert-test': () => import('./radios/esp-cert-test.js'),
  mt76: () => import('./radios/mt76.js'),
  'ble-dtm': () => import('./radios/ble-dtm.js'),
  'ble-hci': () => import('./radios/ble-hci.js'),
  console: () => import('./radios/console.js'),
  ...Object.fromEntries(
    SHIPPED_CONSOLES.map((name) => [
      name,
      async () => ({ default: (await import('./radios/console.js')).consoleDriver(name) }),
    ]),
  ),
  manual: () => import('./radios/manual.js'),
  'scpi-generator': () => import('./generators/scpi-generator.js'),
  'scpi-switch': () => import('./switches/scpi-switch.js'),
  'mini-circuits-switch': () => import('./switches/mini-circuits-switch.js'),
};

const DRIVER_SHAPE = '{ role, create }, with role meter, radio, switch or generator';

export function isBuiltIn(driver: string): boolean {
  return Object.hasOwn(BUILT_IN, driver);
}

/** The drivers that bench objects have held inline, by the names that replace them in a bench and its recording. */
const inlineDrivers = new Map<string, Driver>();

function isDriver(value: unknown): value is Driver {
  const { role = '', create } = (value ?? {}) as Partial<Driver>;
  return typeof create === 'function' && Object.hasOwn(ROLE_KEYS, role);
}

function nameInlineDriver(instrument: string, driver: unknown): string {
  const refusal = (cause: string): MpeError =>
    new MpeError('BENCH_INVALID', `bench: instruments.${instrument}.driver: ${cause}`);
  if (!isDriver(driver)) throw refusal(`must be a name, a module's path or ${DRIVER_SHAPE}`);
  if (driver.role === 'radio' || driver.role === 'generator') {
    const cause = `a ${driver.role}'s driver cannot be inline, because the process that turns RF off after a crash must load it too`;
    throw refusal(`${cause}; export it as the default of a module, and give that module's path`);
  }
  const [name = `inline:${inlineDrivers.size + 1}`] = [...inlineDrivers].find(([, known]) => known === driver) ?? [];
  inlineDrivers.set(name, driver);
  return name;
}

/** Returns a copy of a bench object with a name in place of each inline driver. The schema checks everything else. */
export function withNamedDrivers<T>(bench: T): T {
  const instruments: unknown = Object(bench).instruments;
  if (!instruments || typeof instruments !== 'object' || Array.isArray(instruments)) return bench;
  const named = Object.entries(instruments).map(([name, entry]) => [
    name,
    entry?.driver && typeof entry.driver === 'object'
      ? { ...entry, driver: nameInlineDriver(name, entry.driver) }
      : entry,
  ]);
  return { ...bench, instruments: Object.fromEntries(named) };
}

/** This runs the user's code if `driver` is a module's path, so never call it with a name from a recording. */
export async function loadDriver(driver: string): Promise<Driver> {
  const builtIn = isBuiltIn(driver) ? BUILT_IN[driver] : undefined;
  if (builtIn) return (await builtIn()).default;
  const inline = inlineDrivers.get(driver);
  if (inline) return inline;
  const module = await import(pathToFileURL(driver).href).catch((error) => {
    throw new KeyError('driver', `the module cannot be loaded: ${errorMessage(error)}`);
  });
  if (isDriver(module.default)) return module.default;
  throw new KeyError('driver', `the module must export as its default ${DRIVER_SHAPE}`);
}

function resolveDriverName(driver: string, folder: string): string {
  if (inlineDrivers.has(driver)) return driver;
  if (/\.[cm]?[jt]s$/i.test(driver)) return resolve(folder, driver.replaceAll('\\', '/'));
  if (isBuiltIn(driver.toLowerCase())) return driver.toLowerCase();
  const known = Object.keys(BUILT_IN);
  throw new KeyError(
    'driver',
    `no driver is named ${driver}; did you mean ${closestName(driver, known)}? Built in: ${known.join(', ')}`,
  );
}

/** Returns undefined for an entry with no address. Throws a KeyError for an address that does not suit the driver. */
export function checkedEndpoint(config: InstrumentConfig, driver: Driver): Endpoint | undefined {
  if (config.address === undefined) return undefined;
  const endpoint = parseAddress(config.address, config.gpib_adapter);
  // A shell would run whatever a driver sends, so only drivers that can log in to one may have such an address.
  const supportsShell = !isBuiltIn(config.driver) || driver.keys?.user !== undefined;
  if (supportsShell || (endpoint.kind !== 'ssh' && endpoint.kind !== 'adb')) return endpoint;
  const advice = "give the instrument's own port, or use the console driver";
  throw new KeyError('address', `${endpoint.kind}:// leads to a shell, which ${config.driver} cannot use; ${advice}`);
}

export const lookUpDriver: DriverLookup = async (written, folder) => {
  const name = resolveDriverName(written, folder);
  const driver = await loadDriver(name);
  return {
    role: driver.role,
    keys: driver.keys,
    complete(entry) {
      if (driver.link !== false && entry.address === undefined) {
        throw new KeyError('address', 'is missing; give a port name, tcp://host:port or a VISA resource string');
      }
      const config = { ...entry, driver: name };
      checkedEndpoint(config, driver);
      return driver.complete?.(config, folder) ?? config;
    },
  };
};
