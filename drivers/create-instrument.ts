import type { InstrumentConfig } from '../src/bench/bench-schema.js';
import { errorMessage, MpeError } from '../src/common/errors.js';
import type { WireDirection } from '../src/events/events.js';
import type { BenchInstrument, Instrument, Operator } from '../src/roles/roles.js';
import { checkedEndpoint, loadDriver } from './catalog.js';
import type { Driver } from './driver.js';
import type { Backends } from './links/address.js';
import type { Link } from './links/link.js';
import { TransportLink } from './links/transport-link.js';

export interface InstrumentContext {
  operator: Operator;
  backends: Backends;
  inputs: readonly number[];
  routes?: readonly string[];
  log(direction: WireDirection, data: string): void;
}

export const NO_OPERATOR: Operator = {
  ask: async (request) => {
    throw new MpeError('OPERATOR_ABSENT', `no operator is present to do this: ${request}`);
  },
};

function createLink(config: InstrumentConfig, driver: Driver, { backends, log }: InstrumentContext): Link {
  const endpoint = checkedEndpoint(config, driver);
  const defaults = driver.link || {};
  const settings = {
    baud: config.baud ?? defaults.baud ?? 115_200,
    dtr: config.dtr ?? defaults.dtr,
    rts: config.rts ?? defaults.rts,
    flowControl: config.flow_control ?? defaults.flowControl,
    timeoutMs: config.timeout_ms ?? defaults.timeoutMs ?? 5000,
  };
  return new TransportLink({
    kind: endpoint?.kind ?? 'serial',
    address: config.address ?? 'no address',
    timeoutMs: settings.timeoutMs,
    framing: defaults.framing ?? 'lines',
    connect: async () => {
      if (!endpoint) throw new MpeError('DRIVER_FAILED', 'the driver uses a link, but its entry has no address');
      return endpoint.connect(settings, backends);
    },
    log,
  });
}

/** Creates one instrument's driver and its link. It opens nothing. */
export async function createInstrument(
  name: string,
  config: InstrumentConfig,
  context: InstrumentContext,
): Promise<BenchInstrument & { link: Link }> {
  const driver = await loadDriver(config.driver);
  const link = createLink(config, driver, context);
  let instrument: Instrument;
  try {
    instrument = driver.create({
      name,
      config,
      link,
      operator: context.operator,
      inputs: context.inputs,
      routes: context.routes ?? [],
    });
  } catch (error) {
    throw new MpeError(
      'BENCH_INVALID',
      `${name}: the driver ${config.driver} cannot be set up: ${errorMessage(error)}`,
    );
  }
  // A user's module is not type-checked, and a radio that cannot be stopped must never be started.
  const missing = REQUIRED_METHODS[driver.role].filter(
    (method) => typeof Reflect.get(instrument ?? {}, method) !== 'function',
  );
  if (missing.length > 0) {
    throw new MpeError(
      'BENCH_INVALID',
      `${name}: the driver ${config.driver} lacks ${missing.join(', ')}, which every ${driver.role} needs`,
    );
  }
  return { name, config, link, role: driver.role, instrument } as BenchInstrument & { link: Link };
}

const REQUIRED_METHODS = {
  meter: ['open', 'sensor', 'zero', 'tune', 'read'],
  radio: ['open', 'configure', 'key', 'confirm', 'unkey'],
  generator: ['open', 'configure', 'key', 'confirm', 'unkey'],
  switch: ['open', 'select', 'confirm'],
} as const;
