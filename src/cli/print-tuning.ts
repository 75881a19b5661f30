import { formatTable, widthOf } from '../common/columns.js';
import { MpeError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { styleFor } from '../live/terminal/style.js';
import { presentTuning } from '../present/tuning.js';
import type { TuneOptions, TuneResult } from '../use-cases/tune.js';
import { exitCodeOf } from './exit-codes.js';
import type { MeasureOptions } from './measure.js';
import { commandLine, printJson, printText } from './output.js';

export interface TuneCommandOptions extends TuneOptions, MeasureOptions {
  out: string;
  bench?: string;
}

function tableLines([titles = [], ...rows]: string[][], columns: number = Number.POSITIVE_INFINITY): string[] {
  const [heading, ...lines] = formatTable(
    [titles, ...rows].map((row) => row.slice(0, -1).map(printable)),
    2,
  );
  const binds = rows.map((row) => printable(row.at(-1) ?? ''));
  // Where the rows would wrap, each rule is named once, under the table.
  const fits = lines.every((line, index) => widthOf(`${line}  ${binds[index]}`) <= columns);
  const notes = fits ? [] : [...new Set(binds)];
  const bound = binds.map((text) => (fits ? text : `(${notes.indexOf(text) + 1})`));
  return [
    `${heading}  ${titles.at(-1)}`,
    ...lines.map((line, index) => `${line}  ${bound[index]}`),
    ...notes.map((text, index) => `(${index + 1}) ${text}`),
  ];
}

function describe(tuned: TuneResult, { out, bench, market, antenna }: TuneCommandOptions): string[] {
  const style = styleFor(process.stdout);
  const { words, tone, summary, table } = presentTuning(tuned);
  const outcome = `${style.tone(tone, `${words}${tuned.simulated ? ' (SIMULATED)' : ''}`)}: ${summary}.`;
  if (tuned.verdict !== 'pass')
    return ['', outcome, ...tuned.reasons.map((reason) => printable(`  - ${reason}`)), `${out} was not written.`];
  const [heading = '', ...lines] = tableLines(table, style.columns);
  const flags = [
    ...(bench === undefined ? ['--sim'] : ['--bench', bench]),
    ...(market === undefined ? [] : ['--market', market]),
    ...(antenna === undefined ? [] : ['--antenna', antenna]),
  ];
  return [
    '',
    'Power table in dBm: the setting of each chain, and the total that was measured',
    style.bold(heading),
    ...lines,
    '',
    outcome,
    `Wrote ${out}. Put the table into the firmware, and prove it:`,
    `  ${commandLine('run', out, ...flags)}`,
  ];
}

/** Prints the power table, or why there is none, and sets the exit code. */
export async function printTuning(tuned: TuneResult, options: TuneCommandOptions): Promise<void> {
  const { json, junit } = options;
  if (json) await printJson(tuned);
  else printText(describe(tuned, options));
  process.exitCode = exitCodeOf(tuned.verdict);
  if (junit === undefined) return;
  const { writeJunit, writeJunitError } = await import('../use-cases/junit.js');
  if (tuned.verdict === 'pass' && tuned.result) await writeJunit(tuned.result, junit);
  else writeJunitError(new MpeError('PLAN_REFUSED', tuned.reasons.join('; ')), junit);
}
