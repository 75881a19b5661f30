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

/** After a redraw, a view waits this many times as long as it took, which leaves most of the processor to the sweep. */
const WAIT_FACTOR = 4;

/** Emits the latest value in a later turn of the event loop, at most once in each interval. */
export function throttleRedraws<T>(intervalMs: number): MonoTypeOperatorFunction<T> {
  return (source) =>
    new Observable<T>((subscriber) => {
      let notBeforeMs = 0;
      return source.pipe(audit(() => timer(Math.max(0, notBeforeMs - performance.now())))).subscribe({
        next(value) {
          const startMs = performance.now();
          subscriber.next(value);
          const endMs = performance.now();
          notBeforeMs = endMs + Math.max(intervalMs, WAIT_FACTOR * (endMs - startMs));
        },
        error: (error) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
}

/** Sends one value at a time, with no queue, so a slow reader gets only the latest. Completes after the last send. */
export function sendLatest<T>(send: (value: T) => Promise<unknown>): OperatorFunction<T, unknown> {
  return (source) =>
    defer(() => {
      let sending: Promise<unknown> = Promise.resolve();
      return source.pipe(
        throttle(() => sending, { leading: true, trailing: true }),
        mergeMap((value) => {
          sending = send(value);
          return sending;
        }),
      );
    });
}
