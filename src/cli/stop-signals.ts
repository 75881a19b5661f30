import { constants } from 'node:os';
import { MpeError } from '../common/errors.js';
import { watchNpmParent } from './npm-parent.js';
import type { Print } from './output.js';

/** Ctrl-Z also stops the run: a suspended process cannot turn RF off, and under npx it would keep running unseen. */
const STOP_SIGNALS: NodeJS.Signals[] =
  process.platform === 'win32'
    ? ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']
    : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGTSTP'];
/** Windows has no SIGPIPE, but the exit code for a closed pipe is the same there. */
const SIGPIPE = 13;

/** Turns every request to stop into one AbortSignal. Until `release`, no system signal ends the process by itself. */
export class StopSignals {
  /** It is set once a signal, or a closed pipe, has stopped the run. */
  exitCode?: number;
  private readonly controller = new AbortController();
  private readonly stopWatchingNpm = watchNpmParent(() =>
    this.abortForSignal(constants.signals.SIGHUP, 'stopped because npm or npx was killed'),
  );

  constructor(private readonly print: Print = () => {}) {
    for (const name of STOP_SIGNALS) process.on(name, this.onSignal);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  abort(reason: MpeError): void {
    this.controller.abort(reason);
  }

  outputClosed(): void {
    this.abortForSignal(SIGPIPE, 'stopped because the output was closed');
  }

  release(): void {
    this.stopWatchingNpm();
    for (const name of STOP_SIGNALS) process.off(name, this.onSignal);
  }

  private readonly onSignal = (name: NodeJS.Signals): void => {
    this.print(this.signal.aborted ? 'Still stopping: RF goes off first.' : `${name}: stopping.`);
    this.abortForSignal(constants.signals[name], `stopped by ${name}`);
  };

  private abortForSignal(signalNumber: number, message: string): void {
    this.exitCode ??= 128 + signalNumber;
    this.abort(new MpeError('INTERRUPTED', message));
  }
}
