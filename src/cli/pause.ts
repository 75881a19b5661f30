import { type Deferred, deferred } from '../common/time.js';
import { listenToKeys } from './keyboard.js';

/** Lets the user pause a sweep from the keyboard. The pause begins between keyings, with RF off. */
export class Pause {
  private waiting?: Deferred;
  private readonly stopListening?: () => void;

  constructor(
    private readonly say: (line: string) => void,
    private readonly signal: AbortSignal,
  ) {
    this.stopListening = listenToKeys((key) => /^[p ]$/i.test(key) && this.toggle());
    signal.addEventListener('abort', () => this.waiting?.resolve());
  }

  readonly paused = (): Promise<void> | undefined => (this.signal.aborted ? undefined : this.waiting?.promise);

  readonly keys = (): string => (this.stopListening ? `p ${this.waiting ? 'continues' : 'pauses'}, Ctrl-C stops` : '');

  release(): void {
    this.stopListening?.();
  }

  private toggle(): void {
    if (this.signal.aborted) return;
    this.waiting?.resolve();
    this.waiting = this.waiting ? undefined : deferred();
    this.say(this.waiting ? 'Pausing: RF goes off after this point. Press p to continue.' : 'Continuing.');
  }
}
