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
import { History } from '../events/history.js';
import { covering } from '../events/start.js';
import { type CaseChoice, narrowProfile } from '../profile/cases.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import { Recorder } from '../recording/recorder.js';
import type { Station } from '../roles/roles.js';
import { sweepStation } from '../sweep/sweep.js';
import type { Measurement } from './measurement.js';
import { checkTags, type Tags } from './options.js';
import { checkUnit } from './same-unit.js';
import { type StationOptions, stationFrom } from './station.js';

export interface ResumeOptions extends StationOptions, CaseChoice {
  only?: readonly string[];
  /** The unit on the bench. A recording of another is refused. */
  unit?: string;
  /** They may repeat the recording's tags, or add to them while it holds no reading. */
  tags?: Tags;
}

/** A recording is of one set of conditions, so a tag can be added only before the first reading, and never changed. */
function checkSameConditions(path: string, recorded: readonly RunEvent[], held: Tags, given: Tags): void {
  const hasReadings = recorded.some(({ type }) => type === 'reading' || type === 'provisional');
  for (const [key, value] of Object.entries(given)) {
    // Hooks get the keys in capitals, so two spellings would be one tag there.
    const heldKey = Object.keys(held).find((each) => each.toUpperCase() === key.toUpperCase());
    if (heldKey === undefined ? !hasReadings : heldKey === key && held[key] === value) continue;
    const found =
      heldKey === undefined
        ? `has readings that were taken without the tag ${key}`
        : `was made with ${heldKey}=${held[heldKey]}`;
    throw new MpeError('USAGE', `${path} ${found}; other conditions need a new run`);
  }
}

function hasDriverModule({ instruments }: Bench): boolean {
  return Object.values(instruments).some(({ driver }) => !isBuiltIn(driver));
}

/** The first chain whose path loss is not the same in both benches. */
function chainWithOtherLoss(recorded: Bench, now: Bench): string | undefined {
  return Object.entries(recorded.chains).find(([name, { loss_db, loss_points }]) => {
    const chain = now.chains[name];
    return chain && !isDeepStrictEqual([loss_db, loss_points], [chain.loss_db, chain.loss_points]);
  })?.[0];
}

/** A user who has corrected the bench file expects it to count, so a changed loss is never ignored. */
async function checkBenchFileUnchanged(path: string, recorded: Bench): Promise<void> {
  const { file } = recorded;
  if (file === undefined || !existsSync(file) || hasDriverModule(recorded)) return;
  const builtInOnly: DriverLookup = (driver, folder) =>
    isBuiltIn(driver.toLowerCase()) ? lookUpDriver(driver, folder) : Promise.reject(new Error('not built in'));
  const now = await readBenchFile(file, builtInOnly).catch(() => undefined);
  const chain = now && chainWithOtherLoss(recorded, now);
  if (now && chain === undefined) return;
  const change = now ? `gives chain ${chain} another path loss than` : 'has changed since';
  throw new MpeError('USAGE', `${file} ${change} the last session of ${path}; name the bench file to use with --bench`);
}

/** The bench that is named, or else the recording's own. */
async function stationToResume(
  path: string,
  { latest: { bench }, simulated, unit }: Provenance,
  profile: Profile,
  use: BenchUse,
  options: ResumeOptions,
): Promise<Station> {
  const ranInProcess =
    bench?.simulated && Object.entries(bench.instruments).every(([name, { address }]) => address === name);
  const sim = options.sim ?? (options.bench === undefined && ranInProcess);
  if (sim && !simulated)
    throw new MpeError('USAGE', `${path} holds real readings, and simulated ones must not join them; leave out --sim`);
  const named: ResumeOptions = { ...options, sim, unit: options.unit ?? unit };
  if (sim || options.bench !== undefined || options.fault || !bench) return stationFrom(named, profile, use);
  // A recording may come from anywhere, so no program is run and no secret is sent because it says so.
  const hasPassword = Object.values(bench.instruments).some((config) => 'password_env' in config);
  if (hasDriverModule(bench) || bench.hooks || hasPassword)
    throw new MpeError(
      'USAGE',
      `${path} was made with a driver module, a hook or a password; name the bench file with --bench`,
    );
  return buildStation(bench, { operator: options.operator });
}

/** Measures what a recording lacks, into the same file. */
export async function prepareResume(path: string, options: ResumeOptions): Promise<Measurement> {
  checkReadable(path, Number.POSITIVE_INFINITY);
  const recorded: RunEvent[] = [];
  const recorder = Recorder.reopen(path, (event) => {
    if (event.type === 'start' && event.source !== 'sweep')
      throw new MpeError('USAGE', `${path} is a monitor's recording, which has no plan to finish; start a new monitor`);
    recorded.push(event);
  });
  try {
    const first = recorded[0] as StartEvent;
    const profile = narrowProfile(first.profile, options);
    const earlier = recorded.map((event) => covering(event, options));
    const { only, unit } = options;
    checkUnit(first, unit, path);
    const history = new History();
    const provenance = new Provenance(first);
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
    if (isFinished && options.bench === undefined) return { recorder, earlier };
    const station = await stationToResume(path, provenance, profile, { points, commanded: true }, options);
    // A corrected loss goes on record even where nothing is left to measure.
    if (isFinished && bench && chainWithOtherLoss(bench, station.bench) === undefined) return { recorder, earlier };
    return {
      recorder,
      earlier,
      pausable: true,
      start: (session) => sweepStation(profile, station, { ...session, only, unit, tags, history }),
    };
  } catch (error) {
    await recorder.undo();
    throw error;
  }
}
