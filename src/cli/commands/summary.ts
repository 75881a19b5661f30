import { formatTable } from '../../common/columns.js';
import { plural, printable } from '../../common/text.js';
import { terminalStyle } from '../../live/terminal/style.js';
import { verdictTone } from '../../present/outcome.js';
import type { Summary } from '../../summary/summary-result.js';
import {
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
import { type SummaryOptions, summarise } from '../../use-cases/summary.js';
import { exitCodeFor } from '../exit-codes.js';
import { printJson, printStatus, printText } from '../output.js';

function tableLines({ titles, rows, textColumns }: TextTable): string[] {
  return rows.length > 0 ? formatTable([titles, ...rows.map((row) => row.map(printable))], textColumns) : [];
}

function describeSummary(summary: Summary): string[] {
  const style = terminalStyle(process.stdout);
  const { device, runs, by = '', groups = [], suggested_tolerances } = summary;
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ['', style.bold(printable(title)), ...lines.map((line) => `  ${printable(line)}`)] : [];
  const tolerances = suggested_tolerances.map(describeTolerance);
  return [
    style.bold(printable(`${device?.name ?? 'No readable recording'}: ${plural(runs.length, 'run')}`)),
    ...section('Power over all runs', tableLines(statisticsTable(summary.points))),
    ...groups.flatMap(({ value, points }) =>
      section(`Power with ${groupName(by, value)}`, tableLines(statisticsTable(points))),
    ),
    ...section(`Runs by ${by}`, tableLines(groupsTable(summary))),
    ...section('Suggested tune-up tolerance', tolerances.length > 0 ? [...tolerances, TOLERANCE_METHOD] : []),
    ...section('Findings', summaryFindings(summary)),
    '',
    `Yield ${describeYield(summary)}`,
    style.tone(verdictTone(summary.verdict), printable(summaryHeadline(summary))),
  ];
}

export default async function summaryCommand(
  paths: string[],
  options: SummaryOptions & { json?: boolean },
): Promise<number> {
  const summary = await summarise(paths, options, (path, warnings) => {
    for (const warning of warnings) printStatus(`warning: ${path}: ${warning}`);
    printStatus(`wrote ${path}`);
  });
  await (options.json ? printJson(summary) : printText(describeSummary(summary)));
  return exitCodeFor(summary.verdict);
}
