import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result } from '../evaluate/result.js';
import { resultLines, titledList } from '../live/terminal/result-lines.js';
import { isInteractive, terminalStyle } from '../live/terminal/style.js';
import { doubtLines } from '../present/remarks.js';
import { writeJunit } from '../use-cases/junit.js';
import { withPointsOfAllSets } from '../use-cases/stream.js';
import type { ResultOptions } from './command.js';
import { nextSteps, type SourceFiles } from './next-steps.js';
import { printJson, printStatus, printText } from './output.js';

/** The table of points is printed only once. It is shown live if the result is JSON or goes to the same terminal. */
export function showsRowsLive({ json }: ResultOptions): boolean {
  return json === true || (isInteractive(process.stdout) && isInteractive(process.stderr));
}

/** If the result goes to a file or a script, the person at the terminal must still learn which doubts prevent a pass. */
export function printBlockingDoubts({ doubts }: Result, steps: readonly string[]): void {
  const blocking = doubts.filter((doubt) => doubt.bars_pass);
  if (blocking.length > 0)
    printStatus([...titledList('Doubts', doubtLines(blocking)), ...titledList('What to do next', steps)].join('\n'));
}

/** Prints the result, and writes the JUnit file. `withPoints` is false if the points were shown live. */
export async function printResult(
  result: Result,
  evaluation: Evaluation,
  files: SourceFiles,
  options: ResultOptions,
  withPoints: boolean = true,
): Promise<void> {
  const shown = withPointsOfAllSets(result, evaluation);
  const { rf } = evaluation.standing();
  const recordedBench = evaluation.provenance.latest.bench?.file;
  const swept = { profile: files.swept?.profile, bench: files.swept?.bench ?? recordedBench };
  const steps = nextSteps(shown, { ...files, swept }, rf);
  if (options.json) {
    await printJson(result);
    printBlockingDoubts(result, steps);
  } else {
    // When piped, a run prints the same bytes as its replay, which does not know the file names that the user typed.
    const printed = showsRowsLive(options)
      ? steps
      : nextSteps(shown, { ...files, swept: { bench: recordedBench } }, rf);
    printText(resultLines(shown, evaluation.profile, terminalStyle(process.stdout), withPoints, printed));
    if (printed.join() !== steps.join()) printStatus(titledList('What to do next, with your files', steps).join('\n'));
  }
  if (options.junit !== undefined) await writeJunit(shown, options.junit);
}
