import { hasCode, MpeError } from '../common/errors.js';
import { refuseOverwriting } from '../common/files.js';
import { distinct } from '../common/lists.js';
import { quote } from '../common/text.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { evaluateAll } from '../evaluate/fold.js';
import { profileFrom } from '../profile/load-profile.js';
import { RecordingReader } from '../recording/reader.js';
import { Lot, type RunReadings, tagValue } from '../summary/lot.js';
import type { Summary } from '../summary/summary-result.js';
import { toUnitRun } from '../summary/unit-runs.js';
import { checkNamed } from '../yaml/fields.js';
import { recordingPaths } from './recording-paths.js';
import { deviceIdentity, eventsOfRecording, type JudgingOptions, readStartEvent } from './replay.js';
import { withPointsOfAllSets } from './stream.js';

export interface SummaryOptions extends JudgingOptions {
  /** Also gives the figures for each value of this tag, or of `unit` or `firmware`. */
  by?: string;
  /** Files to write: the readings as .csv or .xlsx, or the report as .html, .pdf or .docx. */
  out?: string | readonly string[];
}

function checkTagIsKnown(by: string, { runs }: Summary): void {
  if (runs.some((run) => tagValue(run, by) !== null)) return;
  const known = distinct([...runs.flatMap(({ tags }) => Object.keys(tags)), 'unit', 'firmware']);
  checkNamed(by, known, `no recording has the tag ${quote(by)}`);
}

/** Summarises many recordings. They are read one at a time, so memory does not grow with their size. */
export async function summarise(
  paths: string | readonly string[],
  options: SummaryOptions,
  onWritten: (path: string, warnings: readonly string[]) => void = () => {},
): Promise<Summary> {
  const files = recordingPaths(paths);
  const outPaths = [options.out ?? []].flat();
  const writer = outPaths.length > 0 ? await import('../report/summary/write-summary.js') : undefined;
  writer?.checkOutputFiles(outPaths);
  refuseOverwriting([...files, typeof options.profile === 'string' ? options.profile : undefined], outPaths);
  const profile = options.profile === undefined ? undefined : profileFrom(options.profile);

  const lot = new Lot(options.by);
  // Only an output file shows single readings, so they are kept only if one is written.
  const readings: RunReadings = new Map();
  let usageError: MpeError | undefined;
  for (const file of files) {
    let evaluation: Evaluation;
    try {
      evaluation = evaluateAll(eventsOfRecording(new RecordingReader(file), { ...options, profile }));
    } catch (error) {
      if (!(error instanceof MpeError)) throw error;
      if (hasCode(error, 'USAGE')) usageError ??= error;
      lot.addUnreadable(file, error);
      continue;
    }
    const result = withPointsOfAllSets(evaluation.result(), evaluation);
    const unitRun = toUnitRun(file, evaluation, result);
    // `--profile` replaces the device in the result, which would hide a recording of another device.
    const { device } = profile ? readStartEvent(file).profile : result;
    lot.add(unitRun, result, deviceIdentity(device));
    if (writer) readings.set(unitRun.run, result.points);
  }
  const summary = lot.summary();
  // A market or an antenna set that no recording has is a mistake in the command.
  if (usageError && summary.device === null) throw usageError;
  if (options.by !== undefined) checkTagIsKnown(options.by, summary);
  for (const path of outPaths) onWritten(path, (await writer?.writeSummary(summary, readings, path)) ?? []);
  return summary;
}
