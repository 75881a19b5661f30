import {
  connectable,
  from,
  lastValueFrom,
  type ObservableInput,
  type OperatorFunction,
  onErrorResumeNextWith,
  scan,
} from 'rxjs';
import { messageOf } from '../common/errors.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { step, type Update } from '../evaluate/fold.js';
import type { RunEvent } from '../events/events.js';
import type { Branch } from '../live/view.js';

export function fold(): OperatorFunction<RunEvent, Update> {
  return scan<RunEvent, Update, Update | undefined>(step, undefined);
}

/**
 * The whole data flow: one subscription to the source, one fold, and a branch for each view, which sets its own pace.
 *
 *     sweep, monitor, recording or table ─ events ─ fold ─ updates ─┬─ the last one: the result
 *                                                                   └─ terminal, page, broker, --stop-on-fail
 *
 * The recorder is not a branch: it gets each event before the stream does. A view that throws, at once or from a timer,
 * ends only its own branch.
 */
export async function judge(
  events: ObservableInput<RunEvent>,
  views: readonly Branch[] = [],
  say: (line: string) => void = () => {},
): Promise<Evaluation> {
  const updates = connectable(from(events).pipe(fold()));
  const branches = views.map((view) =>
    view.follow(updates.pipe(onErrorResumeNextWith())).subscribe({
      error: (error) => say(`a live view failed, and the run goes on without it: ${messageOf(error)}`),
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
