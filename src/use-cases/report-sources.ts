import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { MpeError } from '../common/errors.js';
import { holdsRecording, reading } from '../common/files.js';
import { quote } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { Result } from '../evaluate/result.js';
import { doubt } from '../events/codes/registry.js';
import type { RunEvent } from '../events/events.js';
import type { CaseChoice } from '../profile/cases.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import type { Profile } from '../profile/profile-schema.js';
import { RecordingReader } from '../recording/reader.js';
import type { Lab } from '../report/lab.js';
import type { ExhibitSource, InputFile, Run } from '../report/sections/exhibit-data.js';
import { unitRunOf } from '../summary/lot.js';
import { checkSerialNumbers, type UnitRun } from '../summary/units.js';
import { powerEvents, TABLE_FLAGS, type TableOptions } from './evaluate.js';
import { HighestReadings } from './highest-readings.js';
import { eventsOfRecording } from './replay.js';
import { checkUnit } from './same-unit.js';

export interface SourceOptions extends TableOptions, CaseChoice {
  /** Judges the readings of recordings under another antenna, distance or rules. */
  profile?: ProfileSource;
}

export function isRecording(path: string): boolean {
  if (/\.(jsonl|ya?ml)$/i.test(path)) return /\.jsonl$/i.test(path);
  return reading(path, () => holdsRecording(path));
}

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

/** A guard band is a doubt on every power, so that only a result with that much room under each limit passes. */
function evaluateFor(lab: Lab | undefined, events: Iterable<RunEvent>, choice: CaseChoice): Evaluation {
  const evaluation = evaluateAll(events, choice);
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

function runOf(name: string, evaluation: Evaluation, result: Result): Run {
  const { verdict, marginal, simulated, unit, tags, firmware } = result;
  return { name, verdict, marginal, simulated, unit, tags, firmware, sessions: evaluation.provenance.sessions };
}

export function* readRecording(reader: RecordingReader, path: string, options: SourceOptions): Generator<RunEvent> {
  const { unit, market, antenna } = options;
  const profile = options.profile === undefined ? undefined : profileFrom(options.profile);
  for (const event of eventsOfRecording(reader, { profile, market, antenna })) {
    if (event.type === 'start') checkUnit(event, unit, path);
    yield event.type === 'start' && unit !== undefined ? { ...event, unit } : event;
  }
}

/** The device is read from each recording's own start event, because `--profile` would replace it. */
function checkOneDevice(paths: readonly string[]): void {
  const devices = paths.map((path) => {
    const [start] = new RecordingReader(path).events();
    const { name, model, fcc_id }: Partial<Profile['device']> = start?.type === 'start' ? start.profile.device : {};
    return [name, model, fcc_id].filter(Boolean).join(', ');
  });
  const other = devices.findIndex((device) => device !== devices[0]);
  if (other < 0) return;
  const [first = '', second = ''] = [devices[0], devices[other]];
  throw new MpeError(
    'USAGE',
    `${paths[other]}: a recording of ${quote(second)}, and ${paths[0]} is of ${quote(first)}; an exhibit is for one device`,
  );
}

/** Names each file relative to the folder that all share, so that the names are unique and show no private path. */
function shortNames(paths: readonly string[]): string[] {
  const whole = paths.map((path) => resolve(path));
  let folder = dirname(whole[0] ?? '');
  while (folder !== dirname(folder) && !whole.every((path) => path.startsWith(folder + sep))) folder = dirname(folder);
  return whole.map((path) => relative(folder, path).replaceAll(sep, '/'));
}

/** Refuses a run of a unit that was never on the bench. Returns the advice on serial numbers that only look wrong. */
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
  const idle = TABLE_FLAGS.find((key) => options[key] !== undefined);
  if (idle)
    throw new MpeError('USAGE', `${paths[0]} is a recording, and --${idle} goes with a profile; leave out one of them`);
  if (paths.length > 1) checkOneDevice(paths);
  const names = shortNames(paths);
  const highest = new HighestReadings();
  const inputs = await describeFile('Profile', options.profile);
  const runs: Run[] = [];
  const unitRuns: UnitRun[] = [];
  for (const [index, path] of paths.entries()) {
    const reader = new RecordingReader(path);
    const events = readRecording(reader, path, options);
    const evaluation = evaluateFor(lab, paths.length > 1 ? highest.watch(events, path) : events, {});
    const result = evaluation.result();
    const run = runOf(names[index] ?? path, evaluation, result);
    runs.push(run);
    inputs.push(...(await describeFile('Recording', path, { name: run.name, seal: reader.tail.sha256 })));
    if (paths.length === 1) return { evaluation, result, runs, inputs, lab };
    highest.add(run, evaluation, result);
    unitRuns.push(unitRunOf(path, evaluation, result));
  }
  const advice = checkUnitsDiffer(unitRuns);
  const evaluation = evaluateFor(lab, highest.events(), {});
  return {
    evaluation,
    result: highest.complete(evaluation.result()),
    runs,
    runOf: (point) => highest.runOf(point),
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
    throw new MpeError('USAGE', `${name} is no recording, and --profile goes with one; leave out one of them`);
  }
  const account: string[] = [];
  const say = (line: string): void => {
    options.say?.(line);
    // The first line names the file, whose folder does not belong in a filed document.
    account.push(account.length === 0 ? line.replace(dirname(options.table ?? '') + sep, '') : line);
  };
  const evaluation = evaluateFor(lab, await powerEvents(profileFrom(source), { ...options, say }), options);
  const result = evaluation.result();
  const inputs = [
    ...(await describeFile('Profile', source)),
    ...(await describeFile('Power table', options.table, { account })),
  ];
  return { evaluation, result, runs: [runOf(inputs.at(-1)?.name ?? '', evaluation, result)], inputs, lab };
}
