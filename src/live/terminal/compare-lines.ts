import { formatTable } from '../../common/columns.js';
import { plural, printable } from '../../common/text.js';
import type { ComparedRun, Comparison, PowerChange } from '../../evaluate/compare.js';
import { formatDb, formatDbmAgainst, formatRatio, verdictWord } from '../../evaluate/format.js';
import { describeRunFacts } from '../../present/run-facts.js';
import { describePoint } from '../../profile/plan.js';
import type { Style } from './style.js';

const VERDICTS = {
  'within-tolerance': { tone: 'pass', word: 'WITHIN TOLERANCE' },
  drift: { tone: 'fail', word: 'DRIFT' },
  incomplete: { tone: 'warn', word: 'NOTHING TO COMPARE' },
} as const;

/** A change just over the tolerance gets the digits that show it. */
function formatChangeDb(deltaDb: number | null, toleranceDb?: number): string {
  if (deltaDb === null) return '-';
  const size = formatDbmAgainst(Math.abs(deltaDb), toleranceDb);
  return `${Number(size) === 0 ? '' : deltaDb < 0 ? '-' : '+'}${size}`;
}

function recordingLine(
  letter: string,
  path: string,
  { device, unit, firmware, verdict, simulated }: ComparedRun,
): string {
  const facts = [device, ...describeRunFacts({ unit, firmware }), verdictWord(verdict)];
  return printable(`${letter}: ${path}  ${facts.join(', ')}${simulated ? '  [SIMULATED]' : ''}`);
}

function indentedSection(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ['', title, ...lines.map((line) => `  ${line}`)];
}

function pointLines({ points, tolerance_db }: Comparison, style: Style): string[] {
  if (points.length === 0) return [];
  const chains = [...new Set(points.flatMap((point) => Object.keys(point.chains)))];
  const delta = (change: PowerChange | null | undefined): string => {
    const text = formatChangeDb(change?.delta_db ?? null, tolerance_db);
    return change?.drifted ? style.tone('fail', text) : text;
  };
  const rows = points.map(({ transmitter, mode, channel, freq_mhz, total, drifted, ...point }) => [
    ...[transmitter, mode, channel, freq_mhz].map((part) => printable(String(part ?? '-'))),
    ...(total ? [formatDb(total.a_dbm), formatDb(total.b_dbm)] : ['-', '-']),
    ...[total, ...chains.map((chain) => point.chains[chain])].map(delta),
    drifted ? style.tone('fail', 'DRIFT') : '',
  ]);
  const titles = [
    'Transmitter',
    'Mode',
    'Ch',
    'MHz',
    'dBm in A',
    'dBm in B',
    'Total',
    ...chains.map((chain) => `Chain ${printable(chain)}`),
  ];
  return formatTable([titles.map(style.dim), ...rows], 2);
}

function exposureLines({ exposure }: Comparison, style: Style): string[] {
  if (exposure.length === 0) return [];
  const rows = exposure.map(({ rules, name, a_ratio, b_ratio, delta_db }) => [
    rules,
    printable(name),
    ...[a_ratio, b_ratio].map((ratio) => (ratio === null ? '-' : formatRatio(ratio))),
    formatChangeDb(delta_db),
  ]);
  return formatTable([['Rules', 'Check', 'A', 'B', 'dB'].map(style.dim), ...rows], 2);
}

function verdictLine(comparison: Comparison, style: Style): string {
  const { verdict, points, unmatched, in_neither, tolerance_db, largest_delta_db, simulated } = comparison;
  const { tone, word } = VERDICTS[verdict];
  const facts = [
    `${points.filter((point) => point.drifted).length} of ${plural(points.length, 'point')} beyond ${tolerance_db} dB`,
    largest_delta_db !== null && `largest change ${formatChangeDb(largest_delta_db, tolerance_db)} dB`,
    unmatched.length > 0 && `${unmatched.length} in one recording only`,
    in_neither.length > 0 && `${in_neither.length} measured in neither`,
  ];
  return `${style.tone(tone, `${word}${simulated ? ' (SIMULATED)' : ''}`)}  ${facts.filter(Boolean).join(', ')}`;
}

/** The text that `compare` prints. */
export function comparisonLines(comparison: Comparison, [pathA, pathB]: [string, string], style: Style): string[] {
  const onlyIn = (side: 'a' | 'b'): string[] =>
    comparison.unmatched
      .filter((each) => each.only_in === side)
      .map((each) => printable(`${describePoint(each)}${each.chain === null ? '' : `, chain ${each.chain}`}`));
  return [
    recordingLine('A', pathA, comparison.a),
    recordingLine('B', pathB, comparison.b),
    ...indentedSection('Power: totals, and the change from A to B in dB', pointLines(comparison, style)),
    ...indentedSection('Only in A', onlyIn('a')),
    ...indentedSection('Only in B', onlyIn('b')),
    ...indentedSection(
      'Measured in neither',
      comparison.in_neither.map((point) => printable(describePoint(point))),
    ),
    ...indentedSection(
      'Exposure: ratios, each under the profile of its own recording',
      exposureLines(comparison, style),
    ),
    '',
    verdictLine(comparison, style),
  ];
}
