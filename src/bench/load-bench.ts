import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { isInputError } from '../common/errors.js';
import { distinct } from '../common/lists.js';
import { readLossFile, readLossProvenance } from '../loss/loss-file.js';
import { lossPointsProblem } from '../loss/path-loss.js';
import type { PlannedPoint } from '../profile/plan.js';
import { mapping, name } from '../yaml/fields.js';
import { Input } from '../yaml/input.js';
import { KeyError } from '../yaml/key-error.js';
import { valueAt } from '../yaml/problems.js';
import { findKnownName } from '../yaml/spelling.js';
import { YamlFile } from '../yaml/yaml-file.js';
import { calibrationProblems, coverageProblems, missingLosses, type Roles, wiringProblems } from './bench-checks.js';
import {
  type Bench,
  benchFileSchema,
  benchSchema,
  COMMON_KEYS,
  type InstrumentConfig,
  ROLE_KEYS,
  type Role,
} from './bench-schema.js';

/** What the bench file's checks need to know about a driver. */
interface DriverFacts {
  role: Role;
  /** The keys that it adds to its entry. */
  keys?: z.ZodRawShape;
  /** Checks the entry and reads the files that it names. Throws a KeyError for a bad key. */
  complete(config: InstrumentConfig): InstrumentConfig | Promise<InstrumentConfig>;
}

/** Finds a driver by its name, or by its path from `folder`. Throws a KeyError if there is none. */
export type DriverLookup = (driver: string, folder: string) => Promise<DriverFacts>;

export interface BenchUse {
  points: readonly PlannedPoint[];
  /** It is false for a monitor that only listens, and so needs no radio. */
  commanded: boolean;
  /** The chain whose path loss is to be measured. No chain then needs a loss, or a loss file that exists. */
  calibrate?: string;
}

/** Reads and checks a bench file, with the files that it names. It opens no port. */
export async function readBenchFile(path: string, lookUp: DriverLookup, use?: BenchUse): Promise<Bench> {
  const bench = await checkBenchInput(
    YamlFile.read(path, 'BENCH_INVALID'),
    benchFileSchema,
    dirname(path),
    lookUp,
    use,
  );
  return { ...bench, file: resolve(path) };
}

/**
 * Checks an object as a file is checked, and returns a complete copy. It may have the file's shape, with paths
 * relative to `folder`, or be a loaded bench, whose `loss_points` replace the files.
 */
export function checkBenchObject(data: unknown, folder: string, lookUp: DriverLookup, use?: BenchUse): Promise<Bench> {
  return checkBenchInput(new Input(data, 'bench', 'BENCH_INVALID'), benchSchema, folder, lookUp, use);
}

async function checkBenchInput(
  input: Input,
  schema: z.ZodType<Bench>,
  folder: string,
  lookUp: DriverLookup,
  use?: BenchUse,
): Promise<Bench> {
  input.refuseKey('transmitters', 'belongs in a profile, but a bench file is expected here; are the two swapped?');
  const bench = input.check(schema);
  const roles = await completeInstruments(bench, input, folder, lookUp);
  await readLossFiles(bench, input, folder, use?.calibrate !== undefined);
  matchSpelling(bench, use?.points ?? []);
  input.refuseAny(wiringProblems(bench, roles));
  if (use?.calibrate !== undefined) {
    input.refuseAny(calibrationProblems(bench, roles, use.calibrate), 'PLAN_REFUSED');
    return bench;
  }
  input.refuseAny(missingLosses(bench, roles));
  if (use) input.refuseAny(coverageProblems(bench, roles, use.points, use.commanded), 'PLAN_REFUSED');
  return bench;
}

/** Spells each reference like the name that it refers to, since a numeric name may be written as both 01 and 1. */
function matchSpelling(bench: Bench, points: readonly PlannedPoint[]): void {
  const instruments = Object.keys(bench.instruments);
  for (const chain of Object.values(bench.chains)) {
    chain.meter = findKnownName(chain.meter, instruments);
    chain.switch &&= findKnownName(chain.switch, instruments);
  }
  const transmitters = distinct(points.map(({ ref }) => ref.transmitter));
  for (const radio of Object.values(bench.instruments))
    radio.transmitters &&= radio.transmitters.map((each) => findKnownName(each, transmitters));
  const written = Object.keys(bench.chains);
  const planned = new Set(points.flatMap(({ chains }) => chains));
  for (const chain of planned) {
    const key = findKnownName(chain, written);
    if (planned.has(key)) continue;
    bench.chains = Object.fromEntries(
      Object.entries(bench.chains).map(([each, config]) => [each === key ? chain : each, config]),
    );
  }
}

/** Checks each entry against its driver's own keys. */
async function completeInstruments(bench: Bench, input: Input, folder: string, lookUp: DriverLookup): Promise<Roles> {
  const roles = new Map<string, Role>();
  for (const key of Object.keys(valueAt(input.data, ['instruments']) as object)) {
    const instrument = name.safeParse(key).data;
    if (instrument === undefined) throw input.refusal([{ path: ['instruments', key], message: 'choose another name' }]);
    try {
      const { role, keys, complete } = await lookUp((bench.instruments[instrument] as InstrumentConfig).driver, folder);
      const schema = mapping({ ...COMMON_KEYS, ...ROLE_KEYS[role], ...keys });
      bench.instruments[instrument] = await complete(input.check(schema, ['instruments', key]));
      roles.set(instrument, role);
    } catch (error) {
      if (!(error instanceof KeyError)) throw error;
      throw input.refusal([{ path: ['instruments', key, error.key], message: error.message }]);
    }
  }
  return roles;
}

async function readLossFiles(bench: Bench, input: Input, folder: string, mayBeMissing: boolean): Promise<void> {
  for (const [key, chain] of Object.entries(bench.chains)) {
    const message = chain.loss_points && lossPointsProblem(chain.loss_points);
    if (message) throw input.refusal([{ path: ['chains', key, 'loss_points'], message }]);
    if (chain.loss_file === undefined || chain.loss_points) continue;
    try {
      // Backslashes are replaced, so that a bench file written on Windows opens anywhere.
      const path = resolve(folder, chain.loss_file.replaceAll('\\', '/'));
      if (mayBeMissing && !existsSync(path)) continue;
      const columns = chain.loss_column === undefined ? undefined : [chain.loss_column].flat();
      const hasFixedLoss = chain.loss_db !== undefined;
      chain.loss_points = await readLossFile(path, { columns, block: chain.loss_block, hasFixedLoss });
      const measured = readLossProvenance(path);
      if (measured) chain.loss_measured = { date: measured.date, instruments: measured.instruments };
      // A loss from a simulated calibration is not that of a real path, so results must be marked as simulated.
      if (measured?.simulated) bench.simulated = true;
    } catch (error) {
      if (!isInputError(error)) throw error;
      throw input.refusal([{ path: ['chains', key, 'loss_file'], message: error.message }], error.code);
    }
  }
}
