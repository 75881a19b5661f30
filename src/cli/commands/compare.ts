import { writeAtomically } from '../../common/files.js';
import { styleFor } from '../../live/terminal/style.js';
import type { CompareOptions } from '../../use-cases/compare.js';
import { MpeCommand, type ResultOptions } from '../command.js';
import { EXIT } from '../exit-codes.js';
import { numberFrom } from '../option-values.js';
import { printJson, printText } from '../output.js';

const EXIT_CODES = { 'within-tolerance': EXIT.pass, drift: EXIT.fail, incomplete: EXIT.incomplete } as const;

export function compareCommand(): MpeCommand {
  return new MpeCommand('compare')
    .description('show drift per point and chain between two recordings, and the change in exposure')
    .argument('<a>', 'the earlier recording, or the golden unit')
    .argument('<b>', 'the recording to compare with it')
    .option('--tolerance-db <dB>', 'a larger change of a chain or a total, up or down, is drift', numberFrom(0), 0.5)
    .caseOptions()
    .resultOptions('print the comparison alone, as JSON', 'also write a JUnit test case for each point')
    .examples('compare golden.jsonl unit-7.jsonl --tolerance-db 0.3')
    .action(printComparison);
}

async function printComparison(pathA: string, pathB: string, options: CompareOptions & ResultOptions): Promise<void> {
  const { compareRecordings } = await import('../../use-cases/compare.js');
  const { comparisonLines } = await import('../../live/terminal/compare-lines.js');
  const comparison = compareRecordings(pathA, pathB, options);
  if (options.junit !== undefined)
    writeAtomically(options.junit, (await import('../../report/junit.js')).comparisonToJunit(comparison));
  if (options.json) await printJson(comparison);
  else printText(comparisonLines(comparison, [pathA, pathB], styleFor(process.stdout)));
  process.exitCode = EXIT_CODES[comparison.verdict];
}
