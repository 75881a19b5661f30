import { lookUpDriver, withNamedDrivers } from '../../drivers/catalog.js';
import { buildStation } from '../../drivers/station.js';
import { type BenchUse, checkBenchObject, readBenchFile } from '../bench/load-bench.js';
import { MpeError } from '../common/errors.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Operator, Station } from '../roles/roles.js';
import type { SimulationOptions } from './simulation.js';

export interface StationOptions extends SimulationOptions {
  /** A bench, or the path of its file. */
  bench?: string | object;
  sim?: boolean;
  operator?: Operator;
}

/** Opens no port. */
export async function stationFrom(options: StationOptions, profile: Profile, use: BenchUse): Promise<Station> {
  const { bench, operator } = options;
  if (options.sim) return (await import('./simulation.js')).simulatedStation(profile, options, use);
  if (options.simTable !== undefined || options.fault || options.simEffects)
    throw new MpeError('USAGE', '--sim-table, --fault and simEffects go with --sim');
  if (bench === undefined)
    throw new MpeError('USAGE', 'name the bench with --bench FILE, or try it without hardware with --sim');
  const checked =
    typeof bench === 'string'
      ? readBenchFile(bench, lookUpDriver, use)
      : checkBenchObject(withNamedDrivers(bench), '.', lookUpDriver, use);
  return buildStation(await checked, { operator });
}
