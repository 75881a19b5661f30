import type { Bench } from '../src/bench/bench-schema.js';
import { withDeadline } from '../src/common/time.js';
import type { Operator, Station } from '../src/roles/roles.js';
import { createInstrument, NO_OPERATOR } from './create-instrument.js';
import { Guardian } from './guardian/guard.js';
import type { Backends } from './links/address.js';
import { reserveInstruments } from './reserve-instruments.js';

export interface StationOptions {
  /** The person who moves cables and operates a `manual` radio. Without one, such points are missing. */
  operator?: Operator;
  /** With these the instruments are simulated in this process and end with it, so no guardian is started. */
  backends?: Backends;
}

const CLOSE_MS = 3000;

/** Creates a driver for each of the bench's instruments. It opens no port. */
export async function buildStation(
  bench: Bench,
  { operator: person = NO_OPERATOR, backends }: StationOptions = {},
): Promise<Station> {
  let listener: Parameters<Station['onTraffic']>[0] = () => {};
  let guardian: Guardian | undefined;
  const operator: Operator = {
    ask(request) {
      guardian?.awaitOperator();
      return person.ask(request);
    },
    interrupt: () => person.interrupt?.(),
  };
  const chains = Object.values(bench.chains);
  const created = await Promise.all(
    Object.entries(bench.instruments).map(([name, config]) =>
      createInstrument(name, config, {
        operator,
        backends: backends ?? {},
        inputs: [...new Set(chains.filter((chain) => chain.meter === name).map((chain) => chain.input))],
        routes: [...new Set(chains.flatMap((chain) => (chain.switch === name ? (chain.route ?? []) : [])))],
        log: (direction, data) => listener(name, direction, data),
      }),
    ),
  );
  /** Each closes on its own, so that one that fails cannot keep the others open. */
  const close = async (entries: typeof created): Promise<void> => {
    await Promise.allSettled(
      entries.map(async ({ instrument }) => withDeadline(Promise.resolve(instrument.close?.()), CLOSE_MS)),
    );
    await Promise.allSettled(entries.map(({ link }) => link.close()));
  };
  return {
    bench,
    operator,
    instruments: new Map(created.map((each) => [each.name, each])),
    onTraffic(newListener) {
      listener = newListener;
    },
    interrupt(except = []) {
      operator.interrupt?.();
      for (const { name, link } of created) if (!except.includes(name)) link.interrupt();
    },
    guard(radioNames, onLost) {
      const radios = backends ? [] : created.filter(({ name }) => radioNames.includes(name));
      guardian = new Guardian(
        radios.map(({ name, config }) => ({ name, config })),
        onLost,
      );
      return guardian;
    },
    reserve: () => reserveInstruments(backends ? {} : bench.instruments),
    disconnect: (name) => close(created.filter((each) => each.name === name)),
    close: () => close(created),
  };
}
