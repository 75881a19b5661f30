import { type Observable, Subject, tap } from 'rxjs';
import type { Update } from '../evaluate/fold.js';
import type { Lot } from '../present/run-facts.js';
import type { RunConclusion, RunKind, RunState } from './status.js';

/** Follows a run's stream of updates. An error in it ends only its own subscription. */
export interface RunObserver {
  /** Updates arrive while RF is on, so nothing in the returned stream may block or wait for a reader. */
  follow(updates: Observable<Update>): Observable<unknown>;
}

/** A view that shows one run after another: the web page, or the connection to a broker. */
export abstract class LiveView implements RunObserver {
  protected run: RunState = { replay: false };
  /** Emits whenever `run` has changed. */
  protected readonly changes = new Subject<void>();

  /** Replaces the previous run. The yield of a lot stays. */
  begin(kind: RunKind): void {
    this.run = { ...kind, lot: this.run.lot };
    this.changes.next();
  }

  follow(updates: Observable<Update>): Observable<unknown> {
    return updates.pipe(
      tap((update) => {
        this.run.evaluation = update.evaluation;
        this.onUpdate(update);
        this.changes.next();
      }),
    );
  }

  /** Called at the end of a run, after RF has been turned off. */
  async finish(conclusion: RunConclusion): Promise<void> {
    this.run.conclusion = conclusion;
    this.changes.next();
  }

  showLot(lot: Lot): void {
    this.run.lot = lot;
    this.changes.next();
  }

  abstract close(): Promise<void>;

  protected abstract onUpdate(update: Update): void;
}
