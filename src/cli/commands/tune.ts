import { displayWidth, formatTable } from '../../common/columns.js';
import { MpeError } from '../../common/errors.js';
import { distinct } from '../../common/lists.js';
import { printable } from '../../common/text.js';
import { terminalStyle } from '../../live/terminal/style.js';
import { presentTuning } from '../../present/tuning.js';
import { writeJunit, writeJunitError } from '../../use-cases/junit.js';
import { prepareTune, type TuneOptions, type TuneResult } from '../../use-cases/tune.js';
import { type MeasureFlags, measureAndPrint } from '../measure.js';
import { commandLine, printJson, printText } from '../output.js';

type TuneFlags = TuneOptions & MeasureFlags & { out: string };

/** The last column names the limit that decided each setting. If a row would wrap, those names become footnotes. */
function powerTableLines(table: string[][], columns: number = Number.POSITIVE_INFINITY): string[] {
  const [titles = [], ...rows] = table.map((row) => row.map(printable));
  const lines = formatTable([titles, ...rows], 2, 1);
  if (lines.slice(1).every((line) => displayWidth(line) <= columns)) return lines;
  const limits = distinct(rows.map((row) => row.at(-1)));
  const numbered = rows.map((row) => row.with(-1, `(${limits.indexOf(row.at(-1)) + 1})`));
  return [...formatTable([titles, ...numbered], 2, 1), ...limits.map((limit, index) => `(${index + 1}) ${limit}`)];
}

function describeTuning(tuned: TuneResult, { out, bench, market, antenna }: TuneFlags): string[] {
  const style = terminalStyle(process.stdout);
  const { words, tone, summary, table } = presentTuning(tuned);
  const outcome = `${style.tone(tone, `${words}${tuned.simulated ? ' (SIMULATED)' : ''}`)}: ${summary}.`;
  if (tuned.verdict !== 'pass')
    return ['', outcome, ...tuned.reasons.map((reason) => printable(`  - ${reason}`)), `${out} was not written.`];
  const [heading = '', ...lines] = powerTableLines(table, style.columns);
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
    `Wrote ${out}. Put the table into the firmware, and verify it:`,
    `  ${commandLine('run', out, ...flags)}`,
  ];
}

export default async function tuneCommand(profilePath: string, options: TuneFlags): Promise<number> {
  const { json, junit } = options;
  const run = await measureAndPrint(options, {
    prepare: (defaults) => prepareTune(profilePath, { ...defaults, ...options }),
    async printTuning(measurement, evaluation) {
      const tuned = measurement.conclude(evaluation);
      await (json ? printJson(tuned) : printText(describeTuning(tuned, options)));
      if (junit === undefined) return tuned;
      if (tuned.verdict === 'pass' && tuned.result) await writeJunit(tuned.result, junit);
      else writeJunitError(new MpeError('PLAN_REFUSED', tuned.reasons.join('; ')), junit);
      return tuned;
    },
  });
  return run.exitCode;
}
