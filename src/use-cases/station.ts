import { lookUpDriver, withNamedDrivers } from '../../drivers/catalog.js';
import { buildStation } from '../../drivers/station.js';
import { type BenchUse, checkBenchObject, readBenchFile } from '../bench/load-bench.js';
import { MpeError } from '../common/errors.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Station } from '../roles/roles.js';
import type { BenchSetup, MeasureOptions } from './options.js';

/** Checks the bench that the options name, real or simulated, and creates its drivers. It opens no port. */
export async function createStation(
  options: MeasureOptions & BenchSetup,
  profile: Profile,
  use: BenchUse,
): Promise<Station> {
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
