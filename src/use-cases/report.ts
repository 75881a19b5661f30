import { statSync } from 'node:fs';
import { MpeError } from '../common/errors.js';
import { isRecordingFile, refuseOverwriting, withReadErrors } from '../common/files.js';
import type { Result } from '../evaluate/result.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { RecordingReader } from '../recording/reader.js';
import { adviceForAuthor } from '../report/advice.js';
import { type Lab, type LabSource, loadLab } from '../report/lab.js';
import { writeSampleSheet } from '../report/monitor/sample-sheet.js';
import type { ExhibitOptions } from '../report/options.js';
import { pointSheet } from '../report/point-sheet.js';
import { ExhibitData, type ExhibitSource } from '../report/sections/exhibit-data.js';
import { checkOutputFile, writeSheet } from '../report/write-document.js';
import { acceptsTemplate, writeExhibit } from '../report/write-exhibit.js';
import { recordingPaths } from './recording-paths.js';
import { eventsForReport, readProfile, readRecordings, type SourceOptions } from './report-sources.js';

/** A profile, or any number of recordings and folders of them. */
export type ReportSource = ProfileSource | readonly string[];

export interface ReportOptions extends SourceOptions, ExhibitOptions {
  lab?: LabSource;
  /** For a permissive change: the recording or the profile of the device as it was first filed. */
  before?: ProfileSource;
  /** The power table of that profile, where the powers have changed too. */
  beforeTable?: string;
  /** This is called for each file as soon as it is written. */
  onWritten?(path: string, warnings: string[], result: Result): void;
  /** This is called with each piece of advice for the user, such as how to remove a caveat. */
  onAdvice?(advice: string): void;
}

type ReportInputs = { recordings: string[]; profile?: undefined } | { profile: ProfileSource; recordings?: undefined };

function isRecording(path: string): boolean {
  if (/\.(jsonl|ya?ml)$/i.test(path)) return /\.jsonl$/i.test(path);
  return withReadErrors(path, () => isRecordingFile(path));
}

function classifyInputs(source: ReportSource): ReportInputs {
  if (typeof source !== 'string' && !Array.isArray(source)) return { profile: source as ProfileSource };
  const paths: string[] = [source].flat();
  const isFolder = (path: string): boolean => withReadErrors(path, () => statSync(path)).isDirectory();
  const profile = paths.find((path) => !isFolder(path) && !isRecording(path));
  if (profile === undefined) return { recordings: recordingPaths(paths) };
  if (paths.length === 1) return { profile };
  throw new MpeError('USAGE', `${profile} is not a recording; name one profile, or any number of recordings`);
}

function readInputs(inputs: ReportInputs, options: SourceOptions, lab: Lab | undefined): Promise<ExhibitSource> {
  return inputs.recordings
    ? readRecordings(inputs.recordings, options, lab)
    : readProfile(inputs.profile, options, lab);
}

/**
 * Evaluates the device as it was before a permissive change. An earlier profile that has no powers of its own is
 * judged on this report's readings, as when only the antenna has changed.
 */
async function resultBeforeChange(
  current: ReportInputs,
  options: ReportOptions,
  lab: Lab | undefined,
): Promise<Result | undefined> {
  const { before, beforeTable: table, market } = options;
  if (before === undefined && table !== undefined)
    throw new MpeError('USAGE', '--before-table goes with the earlier profile; add --before FILE');
  if (before === undefined) return undefined;
  const earlier = classifyInputs(before);
  const isDeclared = (profile: ProfileSource): boolean =>
    profileFrom(profile).transmitters.every((each) => !each.modes && (each.declared ?? each.evaluated));
  if (earlier.recordings || table !== undefined || isDeclared(earlier.profile))
    return (await readInputs(earlier, { table, market }, lab)).result;
  const sameReadings = { ...options, antenna: undefined, say: undefined, ask: undefined };
  return (
    await (current.recordings
      ? readInputs(current, { ...sameReadings, profile: before }, lab)
      : readInputs(earlier, sameReadings, lab))
  ).result;
}

/** Writes the exhibit, or the points as a sheet, to each path. The extension picks the format. */
export async function report(from: ReportSource, outPaths: string[], options: ReportOptions): Promise<Result> {
  const inputs = classifyInputs(from);
  const { table, profile, template, before, beforeTable, fonts = [] } = options;
  const inputPaths = [
    inputs.profile,
    ...(inputs.recordings ?? []),
    table,
    profile,
    template,
    before,
    beforeTable,
    options.lab,
    ...fonts,
  ];
  refuseOverwriting(
    inputPaths.filter((each) => typeof each === 'string'),
    outPaths,
  );
  const documents = outPaths.filter((path) => checkOutputFile(path) === 'document');
  if (template !== undefined && !outPaths.some(acceptsTemplate))
    throw new MpeError('USAGE', '--template fills a Word document; add --out FILE.docx');
  const lab = options.lab === undefined ? undefined : await loadLab(options.lab);
  const source = await readInputs(inputs, options, lab);
  const data =
    documents.length > 0 &&
    new ExhibitData({ ...source, before: await resultBeforeChange(inputs, options, lab) }, options);
  const [monitorPath] = (source.result.monitor && inputs.recordings) ?? [];
  for (const path of outPaths) {
    let warnings: string[] = [];
    if (data && documents.includes(path)) warnings = await writeExhibit(data, path);
    else if (monitorPath) await writeSampleSheet(eventsForReport(new RecordingReader(monitorPath), options), path);
    else await writeSheet(pointSheet(source), path);
    options.onWritten?.(path, warnings, data ? { ...source.result, simulated: data.simulated } : source.result);
  }
  for (const advice of [...(source.advice ?? []), ...(data ? adviceForAuthor(data) : [])]) options.onAdvice?.(advice);
  return source.result;
}
