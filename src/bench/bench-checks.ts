import { unknownNames } from '../profile/list-checks.js';
import type { PlannedPoint } from '../profile/plan.js';
import type { Problems } from '../yaml/problems.js';
import { type Bench, pathLossDb, type Role } from './bench-schema.js';

export type Roles = ReadonlyMap<string, Role>;

function instrumentsWithRole(roles: Roles, ...wanted: Role[]): string[] {
  return [...roles].flatMap(([name, role]) => (wanted.includes(role) ? name : []));
}

/** The radios that list a transmitter. If there is only one radio and it has no list, it sends them all. */
export function radiosForTransmitter(bench: Bench, roles: Roles, transmitter: string): string[] {
  const radios = instrumentsWithRole(roles, 'radio');
  return radios.filter((name) => bench.instruments[name]?.transmitters?.includes(transmitter) ?? radios.length === 1);
}

/** Finds the faults of a bench file that do not depend on the profile. */
export function* wiringProblems(bench: Bench, roles: Roles): Problems {
  const usersByAddress = new Map<string, string>();
  for (const [name, { address }] of Object.entries(bench.instruments)) {
    const firstUser = address === undefined ? undefined : usersByAddress.get(address);
    if (firstUser) yield { path: ['instruments', name, 'address'], message: `${firstUser} has this address already` };
    if (address !== undefined) usersByAddress.set(address, name);
  }
  for (const [name, chain] of Object.entries(bench.chains)) {
    const path = ['chains', name];
    yield* unknownNames('meter or radio', [chain.meter], instrumentsWithRole(roles, 'meter', 'radio'), [
      ...path,
      'meter',
    ]);
    for (const key of ['loss_column', 'loss_block'] as const) {
      if (chain[key] !== undefined && (chain.loss_file ?? chain.loss_points) === undefined)
        yield { path: [...path, key], message: 'goes with loss_file' };
    }
    if (chain.switch !== undefined)
      yield* unknownNames('switch', [chain.switch], instrumentsWithRole(roles, 'switch'), [...path, 'switch']);
    if ((chain.switch === undefined) !== (chain.route === undefined))
      yield { path, message: 'switch and route go together' };
  }
}

/** A path loss is never assumed to be 0 dB, since every reading would then be low. */
export function* missingLosses(bench: Bench, roles: Roles): Problems {
  for (const [name, chain] of Object.entries(bench.chains)) {
    if (roles.get(chain.meter) !== 'meter' || (chain.loss_db ?? chain.loss_points) !== undefined) continue;
    yield {
      path: ['chains', name, 'loss_db'],
      message: 'is missing; give the path loss as loss_db or loss_file (0 for none), or measure it with calibrate',
    };
  }
}

/** Finds what prevents this bench from measuring the loss of this chain's path. */
export function* calibrationProblems(bench: Bench, roles: Roles, name: string): Problems {
  const chain = bench.chains[name];
  if (!chain)
    yield { path: ['chains'], message: `has no chain ${name}; there are ${Object.keys(bench.chains).join(', ')}` };
  else if (roles.get(chain.meter) !== 'meter')
    yield { path: ['chains', name, 'meter'], message: 'is a radio that reports its own power, so there is no path' };
  if (instrumentsWithRole(roles, 'generator').length !== 1) {
    const message = 'must have one signal generator, such as generator: { driver: scpi-generator, address: ... }';
    yield { path: ['instruments'], message };
  }
}

/** Finds what prevents this bench from measuring these points, once for each key. `commanded` is false for `--listen`. */
export function* coverageProblems(
  bench: Bench,
  roles: Roles,
  points: readonly PlannedPoint[],
  commanded: boolean,
): Problems {
  const reportedKeys = new Set<string>();
  for (const point of points) {
    for (const problem of pointProblems(bench, roles, point, commanded)) {
      const key = problem.path.join('\n');
      if (!reportedKeys.has(key)) yield problem;
      reportedKeys.add(key);
    }
  }
}

function* pointProblems(bench: Bench, roles: Roles, { ref, chains }: PlannedPoint, commanded: boolean): Problems {
  const radios = radiosForTransmitter(bench, roles, ref.transmitter);
  if (commanded && radios.length !== 1) {
    const senders = radios.length === 0 ? 'no radio sends' : `both ${radios.join(' and ')} send`;
    const message = `${senders} ${ref.transmitter}; name it in one radio's transmitters list, or pick another with --only`;
    yield { path: ['instruments'], message };
  }
  for (const name of chains) {
    const chain = bench.chains[name];
    const path = ['chains', name];
    if (!chain) {
      yield { path, message: `is missing; ${ref.transmitter} has a chain ${name}, so say which meter reads it` };
    } else if (roles.get(chain.meter) === 'radio' && !(commanded && radios.includes(chain.meter))) {
      const message = `${chain.meter} is not being commanded to send ${ref.transmitter}, so it cannot report this chain; use a meter, or give the chains different names`;
      yield { path: [...path, 'meter'], message };
    } else if (pathLossDb(chain, ref.freq_mhz) === undefined) {
      const span = `${chain.loss_points?.[0]?.[0]} to ${chain.loss_points?.at(-1)?.[0]} MHz`;
      const message = `${chain.loss_file ?? 'loss_points'} covers ${span}, not ${ref.freq_mhz} MHz; a loss is never extrapolated, so measure the path there, or put the unit in the heading of the frequencies`;
      yield { path: [...path, 'loss_file'], message };
    }
  }
}
