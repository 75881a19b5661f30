import type { RunEvent } from '../events/events.js';
import { covering } from '../events/start.js';
import type { CaseChoice } from '../profile/cases.js';
import { Evaluation } from './evaluation.js';
import type { ResultPoint } from './result.js';

/** One step of the fold. `evaluation` is the same live object in every update of a stream. */
export interface Update {
  event: RunEvent;
  /** The point that this event completed. */
  point?: ResultPoint;
  evaluation: Evaluation;
}

/** The fold's step function, for `scan` or a plain loop. */
export function step(previous: Update | undefined, event: RunEvent): Update {
  if (previous) return { event, point: previous.evaluation.apply(event), evaluation: previous.evaluation };
  if (event.type !== 'start') throw new RangeError('a stream of events begins with "start"');
  return { event, evaluation: new Evaluation(event) };
}

/** Evaluates a complete list of events. */
export function evaluateAll(events: Iterable<RunEvent>, choice: CaseChoice = {}): Evaluation {
  let update: Update | undefined;
  for (const event of events) update = step(update, covering(event, choice));
  if (!update) throw new RangeError('no events to evaluate');
  return update.evaluation;
}
