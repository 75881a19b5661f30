import { catchError, EMPTY, skip, tap, throwError } from 'rxjs';
import { isInputError } from '../common/errors.js';
import { firstLinesAndCount } from '../common/lists.js';
import { printable } from '../common/text.js';
import { deferred } from '../common/time.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result } from '../evaluate/result.js';
import type { RunConclusion } from '../live/status.js';
import { Screen } from '../live/terminal/screen.js';
import { alarmLines } from '../live/terminal/style.js';
import { TerminalView } from '../live/terminal/terminal-view.js';
import type { LiveView, RunObserver } from '../live/view.js';
import type { TuningOutcome } from '../present/tuning.js';
import { verdictTitle } from '../present/verdict.js';
import { writeJunitError } from '../use-cases/junit.js';
import { type FinalState, type PreparedMeasurement, runMeasurement } from '../use-cases/measurement.js';
import type { BenchSetup } from '../use-cases/options.js';
import { stopOnFailure } from '../use-cases/stop-on-fail.js';
import { judge } from '../use-cases/stream.js';
import { benchDefaults } from './bench-defaults.js';
import type { ResultOptions } from './command.js';
import { EXIT, exitCodeFor } from './exit-codes.js';
import { type LiveOptions, showRun, withLiveViews } from './live-views.js';
import { printStatus, printText } from './output.js';
import { PauseKey } from './pause-key.js';
import { printResult, showsRowsLive } from './print-result.js';
import { StopSignals } from './stop-signals.js';

const MAX_REASONS_SHOWN = 5;

/** The flags that `run`, `resume`, `monitor` and `tune` have in common. */
export interface MeasureFlags extends ResultOptions, LiveOptions {
  stopOnFail?: boolean;
  only?: readonly string[];
}

/** What differs between the commands that measure. */
interface MeasureCommand<Prepared extends PreparedMeasurement> {
  prepare(defaults: BenchSetup): Promise<Prepared>;
  profilePath?: string;
  /** `tune` prints its outcome with this, in place of the result. */
  printTuning?(measurement: Prepared, evaluation: Evaluation): Promise<TuningOutcome>;
  /** `run --loop` keeps these views open for all its units. */
  loopViews?: readonly LiveView[];
}

interface FinishedRun {
  evaluation: Evaluation;
  result: Result;
  exitCode: number;
  /** It is false after an RF alarm, a signal, or a failure to write the recording. */
  mayContinue: boolean;
}

/** Shows a measurement while it runs. It returns, or throws, with RF off and the recording closed. */
async function measureLive(
  measurement: PreparedMeasurement,
  screen: Screen,
  views: readonly LiveView[],
  show: { rows: boolean; tuning: boolean; pausable?: boolean; stopOnFail?: boolean },
): Promise<{ evaluation: Evaluation; sha256?: string; signalExitCode?: number }> {
  const print = (line: string): void => screen.print(line);
  const stop = new StopSignals(print);
  screen.onClosed = () => stop.outputClosed();
  const pause = show.pausable ? new PauseKey(print, stop.signal) : undefined;
  const terminal = new TerminalView(screen, { rows: show.rows, tuning: show.tuning, keys: pause?.keyHelp });
  const stopAtFailure: RunObserver = {
    follow: (updates) => updates.pipe(tap(stopOnFailure((reason) => stop.abort(reason)))),
  };
  const newEventsOnly = (branch: RunObserver): RunObserver => ({
    follow: (updates) => branch.follow(updates.pipe(skip(measurement.earlierEvents?.length ?? 0))),
  });
  const branches = [terminal, ...(show.stopOnFail ? [stopAtFailure] : [])].map(newEventsOnly);
  const { promise: settled, resolve: onSettled } = deferred<FinalState>();
  const events = runMeasurement(() => measurement, { signal: stop.signal, paused: pause?.paused, onSettled }).pipe(
    // If the recording cannot be written, the readings so far are still judged.
    catchError((error) => (error === measurement.recorder?.failure ? EMPTY : throwError(() => error))),
  );
  const evaluation = await judge(events, [...branches, ...views], print).finally(async () => {
    // An error in the evaluation only unsubscribes, so this waits until the measurement has turned RF off.
    await settled;
    pause?.release();
    stop.release();
    await terminal.finish();
  });
  return { evaluation, sha256: (await settled).sha256, signalExitCode: stop.exitCode };
}

function describeRecording(
  { recorder, start }: PreparedMeasurement,
  { only }: MeasureFlags,
  canResume: boolean,
  sha256?: string,
): string {
  if (!start)
    return `Nothing is left to measure${only ? ` for ${only.join(', ')}` : ''}; ${recorder?.path} is unchanged.`;
  if (recorder?.failure) return `error [${recorder.failure.code}]: ${recorder.failure.message}`;
  return `\nRecorded in ${recorder?.path}${canResume ? '; resume measures what is missing' : ''}\nSHA-256 ${sha256}`;
}

/** An operator on a production line needs the verdict and its cause, but not the calculation. */
function printVerdictAndReasons(result: Result): void {
  printText(
    [`${result.unit}: ${verdictTitle(result)}`, ...firstLinesAndCount(result.reasons, MAX_REASONS_SHOWN)].map(
      printable,
    ),
  );
}

/** Runs a measurement for any command, with its views, operator and signals, and then prints its result. */
export async function measureAndPrint<Prepared extends PreparedMeasurement>(
  flags: MeasureFlags,
  { prepare, profilePath, printTuning, loopViews }: MeasureCommand<Prepared>,
): Promise<FinishedRun> {
  const screen = new Screen();
  const print = (line: string): void => screen.print(line);
  const tuning = printTuning !== undefined;
  const inLot = loopViews !== undefined;

  async function measure(views: readonly LiveView[], outcome: RunConclusion): Promise<FinishedRun> {
    const measurement = await prepare(benchDefaults(print, inLot));
    // A resumed run measures only some points, so it prints the whole table at its end instead.
    const rows = showsRowsLive(flags) && (flags.json === true || !measurement.earlierEvents);
    // A barcode scanner types on the same keyboard, and a P in a serial number must not pause the sweep.
    const pausable = measurement.pausable && !inLot;
    const show = { rows, tuning, pausable, stopOnFail: flags.stopOnFail };
    const { evaluation, sha256, signalExitCode } = await measureLive(measurement, screen, views, show);
    const result = evaluation.result();
    outcome.result = result;
    outcome.stoppedBySignal = signalExitCode !== undefined;
    printStatus(describeRecording(measurement, flags, result.missing.length > 0 && !result.monitor && !tuning, sha256));
    let exitCode: number;
    try {
      const files = { recording: measurement.recorder?.path, swept: { profile: profilePath, bench: flags.bench } };
      if (printTuning) outcome.tuned = await printTuning(measurement, evaluation);
      else if (inLot && !flags.json) printVerdictAndReasons(result);
      else await printResult(result, evaluation, files, flags, !rows || result.monitor !== undefined);
      exitCode = exitCodeFor((outcome.tuned ?? result).verdict);
    } catch (error) {
      if (!isInputError(error)) throw error;
      printStatus(`error [${error.code}]: ${error.message}`);
      // RF has been on, so the exit code must not be the one that means "nothing was transmitted".
      exitCode = tuning || result.verdict === 'pass' ? EXIT.incomplete : exitCodeFor(result.verdict);
    }
    const writeFailure = measurement.recorder?.failure;
    if (writeFailure && exitCode === EXIT.pass) {
      exitCode = EXIT.incomplete;
      if (flags.junit !== undefined) writeJunitError(writeFailure, flags.junit);
    }
    const { rf } = evaluation.standing();
    const mayContinue = rf !== 'on' && rf !== 'unconfirmed' && !writeFailure && !signalExitCode;
    return { evaluation, result, exitCode: signalExitCode ?? exitCode, mayContinue };
  }

  const measureInViews = (views: readonly LiveView[]): Promise<FinishedRun> =>
    showRun(views, { replay: false, tuning, inLot }, (outcome) => measure(views, outcome));
  const running = loopViews ? measureInViews(loopViews) : withLiveViews(flags, print, measureInViews);
  const run = await running.finally(() => screen.flush());
  // The RF alarm is printed last, where it cannot be missed.
  const alarm = run.evaluation.standing().rf === 'unconfirmed' && run.evaluation.provenance.latest.end?.message;
  if (alarm) printStatus(alarmLines(alarm, screen.style));
  return run;
}
