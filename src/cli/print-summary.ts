import { formatTable } from '../common/columns.js';
import { plural, printable } from '../common/text.js';
import { styleFor } from '../live/terminal/style.js';
import { toneOf } from '../present/outcome.js';
import type { Summary } from '../summary/summary-result.js';
import {
  describeTolerance,
  describeYield,
  findings,
  groupName,
  groupsTable,
  headline,
  statisticsTable,
  type TextTable,
  TOLERANCE_METHOD,
} from '../summary/wording.js';
import { printText } from './output.js';

function tableLines({ titles, rows, textColumns }: TextTable): string[] {
  return rows.length > 0 ? formatTable([titles, ...rows.map((row) => row.map(printable))], textColumns) : [];
}

export function printSummary(summary: Summary): void {
  const style = styleFor(process.stdout);
  const { device, runs, by = '', groups = [], suggested_tolerances } = summary;
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ['', style.bold(printable(title)), ...lines.map((line) => `  ${printable(line)}`)] : [];
  const tolerances = suggested_tolerances.map(describeTolerance);
  printText([
    style.bold(printable(`${device?.name ?? 'No readable recording'}: ${plural(runs.length, 'run')}`)),
    ...section('Power over all runs', tableLines(statisticsTable(summary.points))),
    ...groups.flatMap(({ value, points }) =>
      section(`Power with ${groupName(by, value)}`, tableLines(statisticsTable(points))),
    ),
    ...section(`Runs by ${by}`, tableLines(groupsTable(summary))),
    ...section('Suggested tune-up tolerance', tolerances.length > 0 ? [...tolerances, TOLERANCE_METHOD] : []),
    ...section('Findings', findings(summary)),
    '',
    `Yield ${describeYield(summary)}`,
    style.tone(toneOf(summary.verdict), printable(headline(summary))),
  ]);
}
