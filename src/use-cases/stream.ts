import {
  connectable,
  from,
  lastValueFrom,
  type ObservableInput,
  type OperatorFunction,
  onErrorResumeNextWith,
  scan,
} from 'rxjs';
import { errorMessage } from '../common/errors.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { foldEvent, type Update } from '../evaluate/fold.js';
import type { Result } from '../evaluate/result.js';
import type { RunEvent } from '../events/events.js';
import type { RunObserver } from '../live/view.js';

/** Evaluates the events as they come, and emits an update for each. */
export function fold(): OperatorFunction<RunEvent, Update> {
  return scan<RunEvent, Update, Update | undefined>(foldEvent, undefined);
}

/**
 * Evaluates a stream of events while views follow it. The source is subscribed to once, and each view gets a branch.
 *
 *     sweep, monitor, recording or table ─ events ─ fold ─ updates ─┬─ the last one: the result
 *                                                                   └─ terminal, page, broker, --stop-on-fail
 *
 * The recorder is not a branch: it gets each event before the stream does. A view that throws, at once or from a timer,
 * ends only its own branch.
 */
export async function judge(
  events: ObservableInput<RunEvent>,
  views: readonly RunObserver[] = [],
  printWarning: (line: string) => void = () => {},
): Promise<Evaluation> {
  const updates = connectable(from(events).pipe(fold()));
  const branches = views.map((view) =>
    view.follow(updates.pipe(onErrorResumeNextWith())).subscribe({
      error: (error) => printWarning(`a live view failed, and the run goes on without it: ${errorMessage(error)}`),
    }),
  );
  const last = lastValueFrom(updates);
  updates.connect();
  try {
    return (await last).evaluation;
  } finally {
    for (const branch of branches) branch.unsubscribe();
  }
}

/** A result has only the points of its worst antenna set. This gives it every point, each with its own worst set. */
export function withPointsOfAllSets(result: Result, evaluation: Evaluation): Result {
  return result.antennas.length > 1 ? { ...result, ...evaluation.pointsOfAllSets() } : result;
}
