import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { Result } from '../evaluate/result.js';
import { doubt } from '../events/codes/registry.js';
import type { RunEvent } from '../events/events.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { RecordingReader } from '../recording/reader.js';
import type { Lab } from '../report/lab.js';
import type { ExhibitSource, InputFile, Run } from '../report/sections/exhibit-data.js';
import { checkSerialNumbers, toUnitRun, type UnitRun } from '../summary/unit-runs.js';
import { HighestReadings } from './highest-readings.js';
import { checkUnitMatchesRecording } from './options.js';
import { powerEvents, TABLE_OPTIONS, type TableOptions } from './power-events.js';
import { deviceIdentity, eventsOfRecording, type JudgingOptions, readStartEvent } from './replay.js';
import { withPointsOfAllSets } from './stream.js';

export type SourceOptions = TableOptions & JudgingOptions;

/** Gives the name and hash of an input file for the exhibit. An object has no file, so the list is then empty. */
async function describeFile(
  role: InputFile['role'],
  path: ProfileSource | undefined,
  more: Partial<InputFile> = {},
): Promise<InputFile[]> {
  if (typeof path !== 'string') return [];
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return [{ role, name: basename(path), sha256: hash.digest('hex'), ...more }];
}

/** A guard band is a doubt on every power, so that only a result with that much margin under each limit passes. */
function evaluateWithGuardBand(events: Iterable<RunEvent>, lab: Lab | undefined): Evaluation {
  const evaluation = evaluateAll(events);
  if (!lab?.guard_band_db) return evaluation;
  const uncertaintyDb = Math.max(evaluation.provenance.uncertaintyDb ?? 0, lab.uncertainty_db ?? 0);
  const bandDb = lab.guard_band_db === 'uncertainty' ? uncertaintyDb : lab.guard_band_db;
  if (bandDb === 0)
    throw new MpeError(
      'LAB_INVALID',
      'the lab file sets guard_band_db to the uncertainty, and none is known; give uncertainty_db in the lab file',
    );
  evaluation.apply({
    type: 'doubt',
    at_ms: 0,
    ...doubt('GUARD_BAND', `the guard band adds ${bandDb} dB to each power`, bandDb),
  });
  return evaluation;
}

function toExhibitRun(name: string, evaluation: Evaluation, result: Result): Run {
  const { verdict, marginal, simulated, unit, tags, firmware } = result;
  return { name, verdict, marginal, simulated, unit, tags, firmware, sessions: evaluation.provenance.sessions };
}

/** Reads a recording's events, and names their unit if the options give one. */
export function* eventsForReport(reader: RecordingReader, options: SourceOptions): Generator<RunEvent> {
  const { unit } = options;
  for (const event of eventsOfRecording(reader, options)) {
    if (event.type === 'start') checkUnitMatchesRecording(event, unit, reader.path);
    yield event.type === 'start' && unit !== undefined ? { ...event, unit } : event;
  }
}

/** This reads the start events as they were recorded, because `--profile` would replace the device in them. */
function checkSweepsOfOneDevice(paths: readonly string[]): void {
  let firstDevice: string | undefined;
  for (const path of paths) {
    const { source, profile } = readStartEvent(path);
    const device = deviceIdentity(profile.device);
    firstDevice ??= device;
    if (device !== firstDevice)
      throw new MpeError(
        'USAGE',
        `${path}: a recording of ${quote(device)}, and ${paths[0]} is of ${quote(firstDevice)}; an exhibit is for one device`,
      );
    if (source === 'monitor')
      throw new MpeError(
        'USAGE',
        `${path}: a monitor's recording is of one point, and cannot be combined with others; report it by itself`,
      );
  }
}

function checkOneProfile(runs: readonly UnitRun[]): void {
  const other = runs.find(({ profileHash }) => profileHash !== runs[0]?.profileHash);
  if (!other) return;
  throw new MpeError(
    'USAGE',
    `${other.run.file}: recorded with another profile than ${runs[0]?.run.file}; name the one to judge both by with --profile FILE`,
  );
}

/** Names each file relative to the folder that all share, so that the names are unique and show no private path. */
function shortNames(paths: readonly string[]): string[] {
  const absolute = paths.map((path) => resolve(path));
  let folder = dirname(absolute[0] ?? '');
  while (folder !== dirname(folder) && !absolute.every((path) => path.startsWith(folder + sep)))
    folder = dirname(folder);
  return absolute.map((path) => relative(folder, path).replaceAll(sep, '/'));
}

/** Refuses a run whose unit was never on the bench, and returns warnings about other suspicious serial numbers. */
function checkUnitsDiffer(runs: readonly UnitRun[]): string[] {
  const byTime = runs.toSorted((a, b) => String(a.run.time).localeCompare(String(b.run.time)));
  const warnings = checkSerialNumbers(byTime).map(({ message }) => message);
  const untested = byTime.find(({ run }) => run.problem)?.run;
  if (!untested) return warnings;
  throw new MpeError(
    'UNIT_MISMATCH',
    `${untested.file}: ${untested.problem?.message}, so unit ${quote(untested.unit ?? '')} was not tested; test it again, or leave this recording out`,
  );
}

/** Reads one recording, or combines several into one that has the highest reading of each point. */
export async function readRecordings(
  paths: readonly string[],
  options: SourceOptions,
  lab: Lab | undefined,
): Promise<ExhibitSource> {
  const tableOption = TABLE_OPTIONS.find((key) => options[key] !== undefined);
  if (tableOption)
    throw new MpeError(
      'USAGE',
      `${paths[0]} is a recording, and --${tableOption} goes with a profile; leave out one of them`,
    );
  const isSingle = paths.length === 1;
  if (!isSingle) checkSweepsOfOneDevice(paths);
  const names = shortNames(paths);
  const highest = new HighestReadings();
  const inputs = await describeFile('Profile', options.profile);
  const runs: Run[] = [];
  const unitRuns: UnitRun[] = [];
  for (const [index, path] of paths.entries()) {
    const reader = new RecordingReader(path);
    // A single recording may be a monitor's, whose events would not fit in memory.
    const events = isSingle ? undefined : [...eventsForReport(reader, options)];
    const evaluation = evaluateWithGuardBand(events ?? eventsForReport(reader, options), lab);
    const result = evaluation.result();
    const run = toExhibitRun(names[index] ?? path, evaluation, result);
    runs.push(run);
    inputs.push(...(await describeFile('Recording', path, { name: run.name, seal: reader.tail.sha256 })));
    if (!events) return { evaluation, result, runs, inputs, lab };
    highest.add(run, events, withPointsOfAllSets(result, evaluation));
    unitRuns.push(toUnitRun(path, evaluation, result));
  }
  checkOneProfile(unitRuns);
  const advice = checkUnitsDiffer(unitRuns);
  const evaluation = evaluateWithGuardBand(highest.events(), lab);
  const result = highest.mergeRunResults(evaluation.result());
  return {
    evaluation,
    result,
    runs,
    runWithHighestReading: (point) => highest.runWithHighest(point),
    advice,
    inputs,
    lab,
  };
}

/** Reads a profile with its power table, or with its declared powers alone. */
export async function readProfile(
  source: ProfileSource,
  options: SourceOptions,
  lab: Lab | undefined,
): Promise<ExhibitSource> {
  if (options.profile !== undefined) {
    const name = typeof source === 'string' ? source : 'a profile';
    throw new MpeError('USAGE', `${name} is not a recording, and --profile goes with one; leave out one of them`);
  }
  const account: string[] = [];
  const say = (line: string): void => {
    options.say?.(line);
    // The first line names the file, whose folder does not belong in a filed document.
    account.push(account.length === 0 ? line.replace(dirname(options.table ?? '') + sep, '') : line);
  };
  const evaluation = evaluateWithGuardBand(await powerEvents(profileFrom(source), { ...options, say }), lab);
  const result = evaluation.result();
  const inputs = [
    ...(await describeFile('Profile', source)),
    ...(await describeFile('Power table', options.table, { account })),
  ];
  return { evaluation, result, runs: [toExhibitRun(inputs.at(-1)?.name ?? '', evaluation, result)], inputs, lab };
}
