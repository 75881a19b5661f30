import { basename } from 'node:path';
import { distinct } from '../../common/lists.js';
import { verdictWord } from '../../evaluate/format.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { RunReadings } from '../../summary/lot.js';
import type { Summary, SummaryRun } from '../../summary/summary-result.js';
import {
  describeConditions,
  describeTolerance,
  describeYield,
  findings,
  groupName,
  groupsTable,
  headline,
  statisticsTable,
  type TextTable,
  TOLERANCE_METHOD,
} from '../../summary/wording.js';
import type { ReportDocument, Tone } from '../model.js';
import { numberColumn, textColumn, Writer } from '../sections/writer.js';
import { showable } from '../text.js';
import { formatOf, writeDocument, writeSheet } from '../write-document.js';
import { histogram, type RunDeviations, trend } from './summary-charts.js';
import { summarySheet } from './summary-sheet.js';

const TITLE = 'Summary of power measurements';
const TONES: Record<Summary['verdict'], Tone> = {
  pass: 'pass',
  fail: 'fail',
  'needs-sar': 'fail',
  incomplete: 'caution',
};

function writeTable(writer: Writer, caption: string, { titles, rows, textColumns }: TextTable): void {
  const columns = titles.map((title, index) =>
    (index < textColumns ? textColumn : numberColumn)<string[]>(title, (row) => row[index] ?? ''),
  );
  writer.table(caption, rows, columns);
}

function minuteOf(run: SummaryRun | undefined): string {
  return run?.time?.slice(0, 16).replace('T', ' ') ?? '';
}

function deviationsDbOf({ chains_dbm, targets_dbm = {} }: ResultPoint): number[] {
  return Object.entries(targets_dbm).flatMap(([chain, targetDbm]) => {
    const powerDbm = chains_dbm[chain];
    return powerDbm === undefined ? [] : powerDbm - targetDbm;
  });
}

/** Powers are drawn against their targets, so that all points of a transmitter can share one chart. */
function writeCharts(writer: Writer, summary: Summary, readings: RunReadings): void {
  const timed = summary.runs.filter(({ time }) => time !== null);
  const xTitle = `Run, in the order of time (${minuteOf(timed[0])} to ${minuteOf(timed.at(-1))} UTC)`;
  for (const name of distinct(summary.points.map(({ transmitter }) => transmitter))) {
    const pointsOfRuns = timed.map((run) =>
      run.left_out ? [] : (readings.get(run) ?? []).filter(({ transmitter }) => transmitter === name),
    );
    const runs = pointsOfRuns.map(
      (points): RunDeviations => ({
        deviationsDb: points.flatMap(deviationsDbOf),
        failed: points.some(({ verdict }) => verdict === 'fail'),
      }),
    );
    if (runs.every(({ deviationsDb }) => deviationsDb.length === 0)) continue;
    const windowDb = distinct(pointsOfRuns.flat().flatMap(({ tolerance_db }) => tolerance_db ?? []));
    const windowNote = windowDb.length > 0 && 'The dashed lines are the production window.';
    writer.chart(`${name}: histogram of all readings`, histogram(runs, windowDb), [windowNote]);
    writer.chart(`${name}: trend over time`, trend(runs, windowDb, xTitle), [
      'Each bar spans the readings of one run, and is red where one of its points fails. The line joins the means.',
    ]);
  }
}

function runsTable({ runs }: Summary): TextTable {
  const rows = runs.map((run, index) => [
    String(index + 1),
    minuteOf(run),
    run.unit ?? '',
    describeConditions(run),
    run.firmware ?? '',
    basename(run.file),
    verdictWord(run.verdict),
  ]);
  const titles = ['Run', 'Time (UTC)', 'Unit', 'Conditions', 'Firmware', 'Recording', 'Verdict'];
  return { titles, rows, textColumns: titles.length };
}

function summaryDocument(summary: Summary, readings: RunReadings): ReportDocument {
  const { verdict, simulated, by = '', groups = [], suggested_tolerances } = summary;
  const device = showable(summary.device?.name ?? 'No readable recording');
  const writer = new Writer();
  writer.title(TITLE, device);
  writer.callout({
    tone: TONES[verdict],
    title: showable(headline(summary)),
    lines: [`Yield ${describeYield(summary)}`],
  });
  const found = findings(summary);
  if (found.length > 0) {
    writer.chapter('Findings');
    writer.list(found);
  }
  writer.chapter('Spread and trend');
  writeTable(writer, `Runs by ${by}`, groupsTable(summary));
  writeCharts(writer, summary, readings);
  if (suggested_tolerances.length > 0) {
    writer.paragraph('The spread suggests these tune-up tolerances.', TOLERANCE_METHOD);
    writer.list(suggested_tolerances.map(describeTolerance));
  }
  writer.chapter('Statistics');
  writeTable(writer, 'Power over all runs', statisticsTable(summary.points));
  for (const { value, points } of groups)
    writeTable(writer, `Power with ${groupName(by, value)}`, statisticsTable(points));
  writer.chapter('Runs');
  writeTable(writer, 'The recordings, in the order of time', runsTable(summary));
  return {
    title: `${simulated ? '[SIMULATED] ' : ''}${TITLE}: ${device}`,
    author: '',
    header: [device, ''],
    footer: TITLE,
    ...(simulated && { mark: { word: 'SIMULATED', notice: 'SIMULATED DATA' } }),
    blocks: writer.blocks,
  };
}

/** Refuses a path that names no format, before any recording is read. */
export function checkFormats(paths: readonly string[]): void {
  for (const path of paths) formatOf(path);
}

/** Returns what the user should know about the file, such as characters that its font lacks. */
export async function writeSummary(summary: Summary, readings: RunReadings, path: string): Promise<string[]> {
  if (formatOf(path) === 'document') return writeDocument(summaryDocument(summary, readings), path, {});
  await writeSheet(summarySheet(summary, readings), path, 'Readings');
  return [];
}
