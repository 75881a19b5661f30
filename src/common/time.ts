import { MpeError } from './errors.js';

/** Waits for this long, or until the signal aborts, which is not an error. */
export function sleep(durationMs: number, signal?: AbortSignal): Promise<void> {
  if (durationMs <= 0 || signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, durationMs);
    signal?.addEventListener('abort', wake);
  });
}

/** Rejects if the work takes too long. `timeoutError` makes the error, or is the message of a TIMEOUT. */
export function withDeadline<T>(
  work: Promise<T>,
  deadlineMs: number,
  timeoutError: string | (() => MpeError) = 'no reply',
): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(typeof timeoutError === 'string' ? new MpeError('TIMEOUT', timeoutError) : timeoutError()),
      deadlineMs,
    );
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Stops waiting when the signal aborts. The work goes on, so it must be safe to abandon. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(new MpeError('INTERRUPTED', 'the run was stopped'));
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}

export interface Deferred<T = void> {
  promise: Promise<T>;
  resolve(value: T): void;
}

/** Node 20 has no Promise.withResolvers. */
export function deferred<T = void>(): Deferred<T> {
  const made = {} as Deferred<T>;
  made.promise = new Promise((resolve) => Object.assign(made, { resolve }));
  return made;
}
