import { basename } from 'node:path';
import { distinct } from '../../common/lists.js';
import { verdictWord } from '../../evaluate/format.js';
import type { ResultPoint } from '../../evaluate/result.js';
import { outcomeOfVerdict } from '../../present/outcome.js';
import type { RunReadings } from '../../summary/lot.js';
import type { Summary, SummaryRun } from '../../summary/summary-result.js';
import {
  describeConditions,
  describeTolerance,
  describeYield,
  groupName,
  groupsTable,
  statisticsTable,
  summaryFindings,
  summaryHeadline,
  type TextTable,
  TOLERANCE_METHOD,
} from '../../summary/wording.js';
import { histogram, trendChart } from '../charts/summary-charts.js';
import type { ReportDocument } from '../model.js';
import { outcomeCell } from '../sections/wording.js';
import { displayText } from '../text.js';
import { checkOutputFile, writeDocument, writeSheet } from '../write-document.js';
import { numberColumn, textColumn, Writer } from '../writer.js';
import { summarySheet } from './summary-sheet.js';

const TITLE = 'Summary of power measurements';

function writeTextTable(writer: Writer, caption: string, { titles, rows, textColumns }: TextTable): void {
  const columns = titles.map((title, index) =>
    (index < textColumns ? textColumn : numberColumn)<string[]>(title, (row) => row[index]),
  );
  writer.table(caption, rows, columns);
}

function formatStartTime(run: SummaryRun | undefined): string | undefined {
  return run?.time?.slice(0, 16).replace('T', ' ');
}

function deviationsFromTargetDb({ chains_dbm, targets_dbm = {} }: ResultPoint): number[] {
  return Object.entries(targets_dbm).flatMap(([chain, targetDbm]) => {
    const powerDbm = chains_dbm[chain];
    return powerDbm === undefined ? [] : powerDbm - targetDbm;
  });
}

/** Powers are drawn against their targets, so that all points of a transmitter can share one chart. */
function writeCharts(writer: Writer, summary: Summary, readings: RunReadings): void {
  const timed = summary.runs.filter(({ time }) => time !== null);
  const xTitle = `Run, in time order (${formatStartTime(timed[0])} to ${formatStartTime(timed.at(-1))} UTC)`;
  for (const name of distinct(summary.points.map(({ transmitter }) => transmitter))) {
    const pointsByRun = timed.map((run) =>
      run.left_out ? [] : (readings.get(run) ?? []).filter(({ transmitter }) => transmitter === name),
    );
    const runs = pointsByRun.map((points) => ({
      deviationsDb: points.flatMap(deviationsFromTargetDb),
      failed: points.some(({ verdict }) => verdict === 'fail'),
    }));
    if (runs.every(({ deviationsDb }) => deviationsDb.length === 0)) continue;
    const windowDb = distinct(pointsByRun.flat().flatMap(({ tolerance_db }) => tolerance_db ?? []));
    writer.chart(`${name}: histogram of all readings`, histogram(runs, windowDb));
    writer.note(windowDb.length > 0 && 'The dashed lines are the production window.');
    writer.chart(`${name}: trend over time`, trendChart(runs, windowDb, xTitle));
    writer.note(
      'Each bar spans the readings of one run, and is red if one of its points fails. The line joins the means.',
    );
  }
}

function summaryDocument(summary: Summary, readings: RunReadings): ReportDocument {
  const { verdict, simulated, by = '', groups = [], suggested_tolerances, runs } = summary;
  const device = displayText(summary.device?.name ?? 'No readable recording');
  const writer = new Writer();
  writer.title(TITLE, device);
  const { tone } = outcomeCell(outcomeOfVerdict(verdict));
  writer.callout({ tone, title: summaryHeadline(summary), lines: [`Yield ${describeYield(summary)}`] });
  if (summaryFindings(summary).length > 0) writer.chapter('Findings');
  writer.list(summaryFindings(summary));
  writer.chapter('Spread and trend');
  writeTextTable(writer, `Runs by ${by}`, groupsTable(summary));
  writeCharts(writer, summary, readings);
  if (suggested_tolerances.length > 0)
    writer.paragraph('The spread suggests these tune-up tolerances.', TOLERANCE_METHOD);
  writer.list(suggested_tolerances.map(describeTolerance));
  writer.chapter('Statistics');
  writeTextTable(writer, 'Power over all runs', statisticsTable(summary.points));
  for (const { value, points } of groups)
    writeTextTable(writer, `Power with ${groupName(by, value)}`, statisticsTable(points));
  writer.chapter('Runs');
  writer.table('The recordings, in time order', runs, [
    textColumn('Run', (run) => runs.indexOf(run) + 1),
    textColumn('Time (UTC)', formatStartTime),
    textColumn('Unit', (run) => run.unit),
    textColumn('Conditions', describeConditions),
    textColumn('Firmware', (run) => run.firmware),
    textColumn('Recording', (run) => basename(run.file)),
    textColumn('Verdict', (run) => verdictWord(run.verdict)),
  ]);
  return {
    title: `${simulated ? '[SIMULATED] ' : ''}${TITLE}: ${device}`,
    author: '',
    header: [device, ''],
    footer: TITLE,
    simulationNotice: simulated ? 'SIMULATED DATA' : undefined,
    blocks: writer.blocks,
  };
}

/** Refuses a path that names no format, before any recording is read. */
export function checkOutputFiles(paths: readonly string[]): void {
  for (const path of paths) checkOutputFile(path);
}

/** Writes a summary as a document or a sheet. Returns warnings about the file, for the user. */
export async function writeSummary(summary: Summary, readings: RunReadings, path: string): Promise<string[]> {
  if (checkOutputFile(path) === 'document') return writeDocument(summaryDocument(summary, readings), path, {});
  await writeSheet(summarySheet(summary, readings), path, 'Readings');
  return [];
}
