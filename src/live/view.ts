import type { Observable } from 'rxjs';
import type { Update } from '../evaluate/fold.js';
import type { Lot } from '../present/run-facts.js';
import type { Ending, RunKind } from './status.js';

export interface Branch {
  /** Its branch of the run's stream. Updates come with RF on, so nothing in it may block or wait for a reader. */
  follow(updates: Observable<Update>): Observable<unknown>;
}

/** A view that outlives a run: the page, or the connection to a broker. It shows one run after another. */
export interface LiveView extends Branch {
  /** Forgets the run before. */
  begin(kind: RunKind): void;
  /** Called at the end of a run, with RF off. */
  finish(ending: Ending): Promise<void>;
  showLot(lot: Lot): void;
  close(): Promise<void>;
}
