import {
  audit,
  defer,
  type MonoTypeOperatorFunction,
  mergeMap,
  Observable,
  type OperatorFunction,
  throttle,
  timer,
} from 'rxjs';

/** After drawing, a view rests this many times as long, so that most of the processor's time stays with the sweep. */
const REST_FACTOR = 4;

/** Emits the latest value in a later turn of the event loop, at most once in each interval. */
export function paced<T>(intervalMs: number): MonoTypeOperatorFunction<T> {
  return (source) =>
    new Observable<T>((subscriber) => {
      let notBeforeMs = 0;
      return source.pipe(audit(() => timer(Math.max(0, notBeforeMs - performance.now())))).subscribe({
        next(value) {
          const startMs = performance.now();
          subscriber.next(value);
          const endMs = performance.now();
          notBeforeMs = endMs + Math.max(intervalMs, REST_FACTOR * (endMs - startMs));
        },
        error: (error) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
}

/** Runs one send at a time, with no queue, so a slow reader gets only the latest state. Completes after the last send. */
export function sendLatest(send: () => Promise<unknown>): OperatorFunction<unknown, unknown> {
  return (source) =>
    defer(() => {
      let sending: Promise<unknown> = Promise.resolve();
      return source.pipe(
        throttle(() => sending, { leading: true, trailing: true }),
        mergeMap(() => {
          sending = send();
          return sending;
        }),
      );
    });
}
