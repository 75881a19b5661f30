import { writeAtomically } from '../../common/files.js';
import { comparisonLines } from '../../live/terminal/compare-lines.js';
import { terminalStyle } from '../../live/terminal/style.js';
import { comparisonToJunit } from '../../report/junit.js';
import { type CompareOptions, compareRecordings } from '../../use-cases/compare.js';
import type { ResultOptions } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { printJson, printText } from '../output.js';

const EXIT_CODES = { 'within-tolerance': EXIT.pass, drift: EXIT.fail, incomplete: EXIT.incomplete } as const;

export default async function compareCommand(
  a: string,
  b: string,
  options: CompareOptions & ResultOptions,
): Promise<number> {
  const comparison = compareRecordings(a, b, options);
  if (options.junit !== undefined) writeAtomically(options.junit, comparisonToJunit(comparison));
  if (options.json) await printJson(comparison);
  else printText(comparisonLines(comparison, [a, b], terminalStyle(process.stdout)));
  return EXIT_CODES[comparison.verdict];
}
