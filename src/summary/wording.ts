import { presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';
import { formatDb, verdictWord } from '../evaluate/format.js';
import type { Statistics } from './statistics.js';
import type { LotFigures, SuggestedTolerance, Summary, SummaryPoint, SummaryRun } from './summary-result.js';
import { isSimulatedPass } from './unit-runs.js';

// The terminal and the report both take the sentences and tables of a summary from this file.

/** A table's titles and rows. Its first `textColumns` hold words, and the others figures. */
export interface TextTable {
  titles: string[];
  rows: string[][];
  textColumns: number;
}

/** Rounds down, so that a lot with one failure never shows 100 %. */
function formatYield(share: number): string {
  return `${(Math.floor(share * 1000 + 1e-9) / 10).toFixed(1)} %`;
}

export function describeYield({ units, units_passed, first_pass_yield, ...figures }: LotFigures): string {
  const first = first_pass_yield === figures.yield ? '' : `; ${formatYield(first_pass_yield)} at the first test`;
  return `${formatYield(figures.yield)} (${units_passed} of ${plural(units, 'unit')})${first}`;
}

export function describeConditions({ tags }: SummaryRun): string {
  return Object.entries(tags)
    .map(([key, value]) => `${key}=${value}`)
    .join(', ');
}

function describeRun(run: SummaryRun): string {
  const details = presentItems([run.unit !== null && `unit ${run.unit}`, describeConditions(run) || undefined]);
  return details.length > 0 ? `${run.file} (${details.join(', ')})` : run.file;
}

export function summaryHeadline(summary: Summary): string {
  const worst = summary.runs.find(({ file }) => file === summary.worst_run) as SummaryRun;
  const word = `${verdictWord(summary.verdict)}${summary.simulated ? ' (SIMULATED)' : ''}`;
  if (summary.runs.every(isSimulatedPass)) return `${word}: nothing failed, but a simulated run never counts as a pass`;
  return summary.verdict === 'pass' ? `${word}: every run passes` : `${word}: the worst run is ${describeRun(worst)}`;
}

/** Lists each run that did not pass, and the warnings. If all runs are simulated, one line says so for all. */
export function summaryFindings({ runs, simulated, warnings }: Summary): string[] {
  const notPassed = runs.flatMap((run) => {
    const problem = simulated && run.problem?.code === 'SIMULATED' ? undefined : run.problem;
    const causes = presentItems([
      problem?.message,
      run.reason,
      run.retested_in && `tested again in ${run.retested_in}`,
    ]);
    return problem || run.reason ? `${verdictWord(run.verdict)}  ${describeRun(run)}: ${causes.join('; ')}` : [];
  });
  const simulatedNote = `The recordings are of a simulated bench, so none counts as a pass. On a real bench, ${runs.length - notPassed.length} of the ${plural(runs.length, 'run')} would.`;
  return [...(simulated ? [simulatedNote] : []), ...notPassed, ...warnings.map(({ message }) => message)];
}

export function describeTolerance({ transmitter, tolerance_db: [lowDb, highDb] }: SuggestedTolerance): string {
  return `${transmitter}: tolerance_db: [${lowDb}, ${highDb}]`;
}

export const TOLERANCE_METHOD: string =
  'Each holds every reading, and the mean ± 3 standard deviations, of every chain at every point.';

function statisticsCells({ n, min_dbm, mean_dbm, max_dbm, sigma_db, cpk }: Statistics): string[] {
  return [
    String(n),
    ...[min_dbm, mean_dbm, max_dbm, sigma_db, cpk].map((each) => (each === null ? '-' : formatDb(each))),
  ];
}

/** The table has a row for each chain, and one for the total if there are several chains. */
export function statisticsTable(points: readonly SummaryPoint[]): TextTable {
  const rows = points.flatMap((point) => {
    const chains = Object.entries(point.chains);
    const series: [string, Statistics][] = chains.length === 1 ? chains : [...chains, ['total', point]];
    const name = [point.transmitter, point.mode, String(point.freq_mhz)];
    return series.map(([chain, statistics]) => [...name, chain, ...statisticsCells(statistics)]);
  });
  const titles = ['Transmitter', 'Mode', 'MHz', 'Chain', 'n', 'Min dBm', 'Mean dBm', 'Max dBm', 'Sigma dB', 'Cpk'];
  return { titles, rows, textColumns: 4 };
}

export function groupName(by: string, value: string | null): string {
  return value === null ? `no ${by}` : `${by}=${value}`;
}

export function groupsTable({ by = '', groups = [] }: Summary): TextTable {
  const rows = groups.map((group) => [
    groupName(by, group.value),
    verdictWord(group.verdict),
    describeYield(group),
    String(group.runs),
  ]);
  return { titles: ['Condition', 'Verdict', 'Yield', 'Runs'], rows, textColumns: 3 };
}
