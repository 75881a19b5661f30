import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { isBuiltIn, lookUpDriver } from '../../drivers/catalog.js';
import { buildStation } from '../../drivers/station.js';
import type { Bench } from '../bench/bench-schema.js';
import { type BenchUse, type DriverLookup, readBenchFile } from '../bench/load-bench.js';
import { MpeError } from '../common/errors.js';
import { checkReadable } from '../common/files.js';
import { Provenance } from '../evaluate/provenance.js';
import type { RunEvent, StartEvent } from '../events/events.js';
import { SweepHistory } from '../events/history.js';
import { narrowEvent } from '../events/start.js';
import { narrowProfile } from '../profile/markets-and-antennas.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import { Recorder } from '../recording/recorder.js';
import type { Station } from '../roles/roles.js';
import { sweepStation } from '../sweep/sweep.js';
import type { PreparedMeasurement } from './measurement.js';
import { type BenchSetup, checkTags, checkUnitMatchesRecording, type TagOptions } from './options.js';
import type { SweepOptions } from './run.js';
import { createStation } from './station.js';

/** `unit` must be the recording's. `tags` may repeat the recording's tags, or add to them if it has no reading yet. */
export type ResumeOptions = Omit<SweepOptions, 'out'>;

/** A recording is of one set of conditions, so a tag can be added only before the first reading, and never changed. */
function checkSameConditions(path: string, events: readonly RunEvent[], recorded: TagOptions, given: TagOptions): void {
  const hasReadings = events.some(({ type }) => type === 'reading' || type === 'provisional');
  for (const [key, value] of Object.entries(given)) {
    // Hooks get the keys in upper case, so two spellings would be one tag there.
    const recordedKey = Object.keys(recorded).find((each) => each.toUpperCase() === key.toUpperCase());
    if (recordedKey === undefined ? !hasReadings : recordedKey === key && recorded[key] === value) continue;
    const conflict =
      recordedKey === undefined
        ? `has readings that were taken without the tag ${key}`
        : `was made with ${recordedKey}=${recorded[recordedKey]}`;
    throw new MpeError('USAGE', `${path} ${conflict}; other conditions need a new run`);
  }
}

function hasDriverModule({ instruments }: Bench): boolean {
  return Object.values(instruments).some(({ driver }) => !isBuiltIn(driver));
}

/** The first chain whose path loss is not the same in both benches. */
function findChainWithChangedLoss(recorded: Bench, current: Bench): string | undefined {
  return Object.entries(recorded.chains).find(([name, { loss_db, loss_points }]) => {
    const chain = current.chains[name];
    return chain && !isDeepStrictEqual([loss_db, loss_points], [chain.loss_db, chain.loss_points]);
  })?.[0];
}

/** A user who has corrected the bench file expects it to count, so a changed loss is never ignored. */
async function checkBenchFileUnchanged(path: string, recorded: Bench): Promise<void> {
  const { file } = recorded;
  if (file === undefined || !existsSync(file) || hasDriverModule(recorded)) return;
  const builtInOnly: DriverLookup = (driver, folder) =>
    isBuiltIn(driver.toLowerCase()) ? lookUpDriver(driver, folder) : Promise.reject(new Error('not built in'));
  const current = await readBenchFile(file, builtInOnly).catch(() => undefined);
  const chain = current && findChainWithChangedLoss(recorded, current);
  if (current && chain === undefined) return;
  const change = current ? `gives chain ${chain} another path loss than` : 'has changed since';
  throw new MpeError('USAGE', `${file} ${change} the last session of ${path}; name the bench file to use with --bench`);
}

/** Creates the station for the bench that the user names, or else for the bench in the recording. */
async function stationToResume(
  path: string,
  { latest: { bench }, simulated, unit }: Provenance,
  profile: Profile,
  use: BenchUse,
  options: ResumeOptions & BenchSetup,
): Promise<Station> {
  const usedBuiltInSimulator =
    bench?.simulated && Object.entries(bench.instruments).every(([name, { address }]) => address === name);
  const sim = options.sim ?? (options.bench === undefined && usedBuiltInSimulator);
  if (sim && !simulated)
    throw new MpeError('USAGE', `${path} holds real readings, and simulated ones must not join them; leave out --sim`);
  if (sim || options.bench !== undefined || options.fault || !bench)
    return createStation({ ...options, sim, unit: options.unit ?? unit }, profile, use);
  // A recording may come from anywhere, so it alone must never cause a program to run or a password to be sent.
  const hasPassword = Object.values(bench.instruments).some((config) => 'password_env' in config);
  if (hasDriverModule(bench) || bench.hooks || hasPassword)
    throw new MpeError(
      'USAGE',
      `${path} was made with a driver module, a hook or a password; name the bench file with --bench`,
    );
  return buildStation(bench, { operator: options.operator });
}

/** Prepares to measure the points that a recording lacks, and to append them to the same file. */
export async function prepareResume(path: string, options: ResumeOptions & BenchSetup): Promise<PreparedMeasurement> {
  checkReadable(path, Number.POSITIVE_INFINITY);
  const recorded: RunEvent[] = [];
  const recorder = Recorder.reopen(path, (event) => {
    if (event.type === 'start' && event.source !== 'sweep')
      throw new MpeError('USAGE', `${path} is a monitor's recording, which has no plan to finish; start a new monitor`);
    recorded.push(event);
  });
  try {
    const start = recorded[0] as StartEvent;
    const profile = narrowProfile(start.profile, options);
    const earlierEvents = recorded.map((event) => narrowEvent(event, options));
    const { only, unit } = options;
    checkUnitMatchesRecording(start, unit, path);
    const history = new SweepHistory();
    const provenance = new Provenance(start);
    for (const event of recorded) {
      history.apply(event);
      provenance.apply(event);
    }
    const given = checkTags(options.tags);
    checkSameConditions(path, recorded, provenance.tags, given ?? {});
    const tags = given && checkTags({ ...provenance.tags, ...given });
    const { bench, end } = provenance.latest;
    if (bench && options.bench === undefined) await checkBenchFileUnchanged(path, bench);
    const points = pointsToSweep(profile, only, history);
    const isFinished =
      points.length === 0 && recorder.wasSealed && end?.outcome === 'finished' && history.rf.problems.length === 0;
    if (isFinished && options.bench === undefined) return { recorder, earlierEvents };
    const station = await stationToResume(path, provenance, profile, { points, commanded: true }, options);
    // A corrected loss is recorded even if nothing is left to measure.
    if (isFinished && bench && findChainWithChangedLoss(bench, station.bench) === undefined)
      return { recorder, earlierEvents };
    return {
      recorder,
      earlierEvents,
      pausable: true,
      start: (session) => sweepStation(profile, station, { ...session, only, unit, tags, history }),
    };
  } catch (error) {
    await recorder.undo();
    throw error;
  }
}
