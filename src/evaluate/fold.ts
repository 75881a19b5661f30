import type { RunEvent } from '../events/events.js';
import { narrowEvent } from '../events/start.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import { Evaluation } from './evaluation.js';
import type { ResultPoint } from './result.js';

/** The outcome of one event. `evaluation` is the same live object in every update of a stream. */
export interface Update {
  event: RunEvent;
  /** The point that this event completed. It is calculated on first use, since most runs have no view that shows it. */
  readonly point?: ResultPoint;
  evaluation: Evaluation;
}

/** Applies one event to the evaluation. It is the reducer for `scan` or a plain loop. */
export function foldEvent(previous: Update | undefined, event: RunEvent): Update {
  if (!previous) {
    if (event.type !== 'start') throw new RangeError('a stream of events must begin with "start"');
    return { event, evaluation: new Evaluation(event) };
  }
  const { evaluation } = previous;
  const completed = evaluation.apply(event);
  if (!completed) return { event, evaluation };
  let point: ResultPoint | undefined;
  return {
    event,
    evaluation,
    get point(): ResultPoint | undefined {
      point ??= evaluation.pointWithWorstSet(completed);
      return point;
    },
  };
}

/** Evaluates a complete list of events. */
export function evaluateAll(events: Iterable<RunEvent>, choice: MarketAndAntenna = {}): Evaluation {
  let update: Update | undefined;
  for (const event of events) update = foldEvent(update, narrowEvent(event, choice));
  if (!update) throw new RangeError('there are no events to evaluate');
  return update.evaluation;
}
