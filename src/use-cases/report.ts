import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { MpeError } from '../common/errors.js';
import { holdsRecording, reading, refuseOverwriting } from '../common/files.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { Result } from '../evaluate/result.js';
import type { RunEvent } from '../events/events.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { RecordingReader } from '../recording/reader.js';
import { recordedEvents } from '../recording/recorded-events.js';
import type { ExhibitOptions, InputFile } from '../report/options.js';
import { formatOf } from '../report/write-document.js';
import { writeExhibit } from '../report/write-exhibit.js';
import { powerEvents, TABLE_FLAGS, type TableOptions } from './evaluate.js';
import { checkUnit } from './same-unit.js';

export interface ReportOptions extends TableOptions, Omit<ExhibitOptions, 'inputs'> {
  /** Judges a recording's readings under another antenna, distance or rules. */
  profile?: ProfileSource;
  /** Is told of each file as soon as it is written. */
  onWritten?(path: string, warnings: string[], result: Result): void;
}

interface Source {
  evaluation: Evaluation;
  inputs: InputFile[];
}

function isRecording(path: string): boolean {
  if (/\.(jsonl|ya?ml)$/i.test(path)) return /\.jsonl$/i.test(path);
  return reading(path, () => holdsRecording(path));
}

async function describeFile(
  role: InputFile['role'],
  path: ProfileSource | undefined,
  seal?: string,
): Promise<InputFile[]> {
  if (typeof path !== 'string') return [];
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return [{ role, name: basename(path), sha256: hash.digest('hex'), seal }];
}

function* ofUnit(events: Iterable<RunEvent>, unit: string | undefined, path: string): Generator<RunEvent> {
  for (const event of events) {
    if (event.type === 'start') checkUnit(event, unit, path);
    yield event.type === 'start' && unit !== undefined ? { ...event, unit } : event;
  }
}

async function readRecording(path: string, options: ReportOptions): Promise<Source> {
  const { profile, unit } = options;
  const idle = TABLE_FLAGS.find((key) => options[key] !== undefined);
  if (idle)
    throw new MpeError('USAGE', `${path} is a recording, and --${idle} goes with a profile; leave out one of them`);
  const reader = new RecordingReader(path);
  const evaluation = evaluateAll(
    ofUnit(recordedEvents(reader, profile === undefined ? undefined : profileFrom(profile)), unit, path),
  );
  const inputs = [
    ...(await describeFile('Recording', path, reader.tail.sha256)),
    ...(await describeFile('Profile', profile)),
  ];
  return { evaluation, inputs };
}

async function readProfile(source: ProfileSource, options: ReportOptions): Promise<Source> {
  if (options.profile !== undefined) {
    const name = typeof source === 'string' ? source : 'a profile';
    throw new MpeError('USAGE', `${name} is no recording, and --profile goes with one; leave out one of them`);
  }
  const account: string[] = [];
  const say = (line: string): void => {
    options.say?.(line);
    // The first line names the file, whose folder is nobody else's business.
    account.push(account.length === 0 ? line.replace(dirname(options.table ?? '') + sep, '') : line);
  };
  const events = await powerEvents(profileFrom(source), { ...options, say });
  const tables = (await describeFile('Power table', options.table)).map((file) => ({ ...file, account }));
  return { evaluation: evaluateAll(events), inputs: [...(await describeFile('Profile', source)), ...tables] };
}

/** Writes the exhibit of a recording, or of a profile with its table or declared powers. Each extension picks a format. */
export async function report(source: ProfileSource, outPaths: string[], options: ReportOptions): Promise<Result> {
  const read = [source, options.table, options.profile, ...(options.fonts ?? [])];
  refuseOverwriting(
    read.filter((each) => typeof each === 'string'),
    outPaths,
  );
  for (const path of outPaths) formatOf(path);
  const recorded = typeof source === 'string' && isRecording(source);
  const { evaluation, inputs } = await (recorded ? readRecording(source, options) : readProfile(source, options));
  const result = evaluation.result();
  for (const path of outPaths) {
    const { warnings } = await writeExhibit(evaluation, path, { ...options, inputs });
    options.onWritten?.(path, warnings, result);
  }
  return result;
}
