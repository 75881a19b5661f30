import { type Deferred, deferred } from '../common/time.js';
import { listenToKeys } from './keyboard.js';
import type { Print } from './output.js';

/** Lets the user pause a sweep from the keyboard. The pause begins between points, with RF off. */
export class PauseKey {
  private resumed?: Deferred;
  private readonly stopListening?: () => void;

  constructor(
    private readonly print: Print,
    private readonly signal: AbortSignal,
  ) {
    this.stopListening = listenToKeys((key) => /^[p ]$/i.test(key) && this.toggle());
    signal.addEventListener('abort', () => this.resumed?.resolve());
  }

  readonly paused = (): Promise<void> | undefined => (this.signal.aborted ? undefined : this.resumed?.promise);

  readonly keyHelp = (): string =>
    this.stopListening ? `p ${this.resumed ? 'continues' : 'pauses'}, Ctrl-C stops` : '';

  release(): void {
    this.stopListening?.();
  }

  private toggle(): void {
    if (this.signal.aborted) return;
    this.resumed?.resolve();
    this.resumed = this.resumed ? undefined : deferred();
    this.print(this.resumed ? 'Pausing: RF goes off after this point. Press p to continue.' : 'Continuing.');
  }
}
