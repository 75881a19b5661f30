import { audit, buffer, concatAll, connect, filter, type MonoTypeOperatorFunction, merge, Observable } from 'rxjs';
import type { RunEvent } from '../events/events.js';

const CAN_WAIT: readonly RunEvent['type'][] = ['wire', 'provisional', 'reading', 'trial', 'trace', 'point', 'path'];

const nextTurn = new Observable<void>((subscriber) => void setImmediate(() => subscriber.next()));

function isUrgent(event: RunEvent): boolean {
  return event.type === 'rf' ? event.state !== 'off' : !CAN_WAIT.includes(event.type);
}

/**
 * Hands events on in order, most of them one turn late: they are then judged and drawn while an instrument works.
 * RF on never waits, so whoever stops the run at a reading does so before the next RF.
 */
export function deferUntilIdle(): MonoTypeOperatorFunction<RunEvent> {
  return connect((events) => {
    const due = merge(events.pipe(filter(isUrgent)), events.pipe(audit(() => nextTurn)));
    return events.pipe(buffer(due), concatAll());
  });
}
