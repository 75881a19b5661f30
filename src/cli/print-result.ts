import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result } from '../evaluate/result.js';
import { isInteractive, styleFor } from '../live/terminal/style.js';
import { section, summaryLines } from '../live/terminal/summary.js';
import { doubtLines } from '../present/remarks.js';
import type { ResultOptions } from './command.js';
import { exitCodeOf } from './exit-codes.js';
import { nextSteps, type Origin } from './next-steps.js';
import { printJson, printText, say } from './output.js';

export async function saveJunit(result: Result, { junit }: ResultOptions): Promise<void> {
  if (junit !== undefined) await (await import('../use-cases/junit.js')).writeJunit(result, junit);
}

/** The table of points is printed once. It fills in live if the result is JSON, or goes to the same screen. */
export function showsRowsLive({ json }: ResultOptions): boolean {
  return json === true || (isInteractive(process.stdout) && isInteractive(process.stderr));
}

/** Where the result goes to a file or a script, the person at the terminal must still learn what stands in the way. */
export function sayBarringDoubts({ doubts }: Result, steps: readonly string[]): void {
  const barring = doubts.filter((doubt) => doubt.bars_pass);
  if (barring.length > 0)
    say([...section('Doubts', doubtLines(barring)), ...section('What to do next', steps)].join('\n'));
}

/** Prints the result, and sets the exit code by its verdict. `withPoints` is false where they were shown live. */
export async function printResult(
  result: Result,
  evaluation: Evaluation,
  origin: Origin,
  options: ResultOptions,
  withPoints: boolean = true,
): Promise<void> {
  // The result has only the points of the worst antenna set. People and CI see each point as its own worst set judges it.
  const shown = result.antennas.length > 1 ? { ...result, ...evaluation.pointsOfAllSets() } : result;
  const { rf } = evaluation.standing();
  const recorded = { bench: evaluation.provenance.latest.bench?.file };
  const steps = nextSteps(
    shown,
    { ...origin, swept: { profile: origin.swept?.profile, bench: origin.swept?.bench ?? recorded.bench } },
    rf,
  );
  if (options.json) {
    await printJson(result);
    sayBarringDoubts(result, steps);
  } else {
    // Piped, a run prints the same bytes as its replay, which does not know the names that the user typed.
    const printed = showsRowsLive(options) ? steps : nextSteps(shown, { ...origin, swept: recorded }, rf);
    printText(summaryLines(shown, evaluation.profile, styleFor(process.stdout), withPoints, printed));
    if (printed.join() !== steps.join()) say(section('What to do next, with your files', steps).join('\n'));
  }
  process.exitCode = exitCodeOf(result.verdict);
  await saveJunit(shown, options);
}
