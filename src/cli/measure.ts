import { catchError, EMPTY, skip, tap, throwError } from 'rxjs';
import { isInputError } from '../common/errors.js';
import { shortened } from '../common/lists.js';
import { printable } from '../common/text.js';
import { deferred } from '../common/time.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result } from '../evaluate/result.js';
import { Screen } from '../live/terminal/screen.js';
import { alarmLines } from '../live/terminal/style.js';
import { TerminalView } from '../live/terminal/terminal-view.js';
import type { Branch, LiveView } from '../live/view.js';
import type { TuningOutcome } from '../present/tuning.js';
import { verdictTitle } from '../present/verdict.js';
import { type Measurement, type MeasurementOptions, measure, type Settled } from '../use-cases/measurement.js';
import { stopOnFailure } from '../use-cases/stop-on-fail.js';
import { judge } from '../use-cases/stream.js';
import type { ResultOptions } from './command.js';
import { EXIT, exitCodeOf } from './exit-codes.js';
import { type LiveOptions, withLiveViews } from './live-views.js';
import { terminalOperator } from './operator.js';
import { printText, say } from './output.js';
import { Pause } from './pause.js';
import { printResult, showsRowsLive } from './print-result.js';
import { SIM_DEFAULTS } from './sim-defaults.js';
import { Stop } from './stop.js';

const REASONS_SHOWN = 5;

export interface MeasureOptions extends ResultOptions, LiveOptions {
  stopOnFail?: boolean;
  only?: readonly string[];
  bench?: string;
  profilePath?: string;
  /** One unit of many, for an operator with a barcode scanner. */
  loop?: boolean;
}

/** How a measurement ended. */
export interface Measured {
  evaluation: Evaluation;
  result: Result;
  /** False after an RF alarm, a signal or a recording that could not be written. */
  mayGoOn: boolean;
}

function stopAtFailure(stop: Stop): Branch {
  return { follow: (updates) => updates.pipe(tap(stopOnFailure((reason) => stop.abort(reason)))) };
}

/** A resumed run measures only some points, so it prints the whole table at its end instead. */
function rowsAreLive({ earlier }: Measurement, options: MeasureOptions): boolean {
  return showsRowsLive(options) && (options.json === true || !earlier);
}

/** Shows a measurement as it goes. Returns, or throws, with RF off and the recording closed. */
async function showLive(
  measurement: Measurement,
  options: MeasureOptions,
  screen: Screen,
  views: readonly LiveView[],
): Promise<{ evaluation: Evaluation; sha256?: string; stopCode?: number }> {
  const print = (line: string): void => screen.print(line);
  const stop = new Stop(print);
  screen.onClosed = () => stop.outputClosed();
  // A scanner types on the same keyboard, and a P in a serial number must not pause the sweep.
  const pause = measurement.pausable && !options.loop ? new Pause(print, stop.signal) : undefined;
  const terminal = new TerminalView(screen, {
    rows: rowsAreLive(measurement, options),
    keys: pause?.keys,
    tuning: options.tuning,
  });
  const ofThisSession = [terminal, ...(options.stopOnFail ? [stopAtFailure(stop)] : [])].map(
    (view): Branch => ({ follow: (updates) => view.follow(updates.pipe(skip(measurement.earlier?.length ?? 0))) }),
  );
  const { promise: settled, resolve: onSettled } = deferred<Settled>();
  const events = measure(() => measurement, { signal: stop.signal, paused: pause?.paused, onSettled }).pipe(
    // If the recording cannot be written, the readings so far are still judged.
    catchError((error) => (error === measurement.recorder?.failure ? EMPTY : throwError(() => error))),
  );
  const evaluation = await judge(events, [...ofThisSession, ...views], print).finally(async () => {
    // An error in the fold only unsubscribes, so wait until the measurement has turned RF off.
    await settled;
    pause?.release();
    stop.release();
    await terminal.finish();
  });
  return { evaluation, sha256: (await settled).sha256, stopCode: stop.exitCode };
}

function describeRecording(
  { recorder, start }: Measurement,
  result: Result,
  options: MeasureOptions,
  sha256?: string,
): string {
  const only = options.only?.join(', ');
  if (!start) return `Nothing is left to measure${only ? ` for ${only}` : ''}; ${recorder?.path} is unchanged.`;
  if (recorder?.failure) return `error [${recorder.failure.code}]: ${recorder.failure.message}`;
  const remaining =
    result.missing.length > 0 && !result.monitor && !options.tuning ? '; resume measures what is missing' : '';
  return `\nRecorded in ${recorder?.path}${remaining}\nSHA-256 ${sha256}`;
}

/** An operator needs the verdict and its cause, and not the calculation. */
function printReasons(result: Result): void {
  printText([`${result.unit}: ${verdictTitle(result)}`, ...shortened(result.reasons, REASONS_SHOWN)].map(printable));
  process.exitCode = exitCodeOf(result.verdict);
}

/** Runs a measurement for any command, with its views, operator and signals, and then prints its result. */
export async function measureAndPrint<Work extends Measurement>(
  options: MeasureOptions,
  prepare: (defaults: MeasurementOptions) => Promise<Work>,
  /** For a tuning: prints its outcome in place of the result, and sets the exit code. */
  conclude?: (measurement: Work, evaluation: Evaluation) => Promise<TuningOutcome>,
): Promise<Measured> {
  const screen = new Screen();
  const print = (line: string): void => screen.print(line);
  let alarm: string | undefined;
  let measured: Measured | undefined;
  const shown = { ...options, tuning: conclude !== undefined };
  await withLiveViews(shown, print, async (views, onResult) => {
    const measurement = await prepare({ ...SIM_DEFAULTS, outFolder: 'runs', operator: terminalOperator(print) });
    const { evaluation, sha256, stopCode } = await showLive(measurement, shown, screen, views);
    const result = evaluation.result();
    onResult(result);
    if (evaluation.standing().rf === 'unconfirmed') alarm = evaluation.provenance.latest.end?.message;
    say(describeRecording(measurement, result, shown, sha256));
    const tableShown = rowsAreLive(measurement, options) && !result.monitor;
    const swept = { profile: options.profilePath, bench: options.bench };
    try {
      if (conclude) onResult(result, await conclude(measurement, evaluation));
      else if (options.loop && !options.json) printReasons(result);
      else
        await printResult(result, evaluation, { recording: measurement.recorder?.path, swept }, options, !tableShown);
    } catch (error) {
      // RF has been on, so this is no longer "a bad file; nothing was transmitted".
      if (!isInputError(error)) throw error;
      say(`error [${error.code}]: ${error.message}`);
      process.exitCode ||= EXIT.incomplete;
    }
    const failure = measurement.recorder?.failure;
    if (failure && process.exitCode === EXIT.pass) {
      process.exitCode = EXIT.incomplete;
      if (options.junit !== undefined) (await import('../use-cases/junit.js')).writeJunitError(failure, options.junit);
    }
    process.exitCode = stopCode ?? process.exitCode;
    const { rf } = evaluation.standing();
    measured = { evaluation, result, mayGoOn: rf !== 'on' && rf !== 'unconfirmed' && !failure && !stopCode };
  }).finally(() => screen.flush());
  // The RF alarm is printed last, where it cannot be missed.
  if (alarm) say(alarmLines(alarm, screen.style));
  return measured as Measured;
}
