import { Observable, type Subscriber } from 'rxjs';

/** A stream that ends or fails as the work does. Unsubscribing only aborts `left`; the work then cleans up. */
export function observeWork<T>(work: (subscriber: Subscriber<T>, left: AbortSignal) => Promise<void>): Observable<T> {
  return new Observable<T>((subscriber) => {
    const left = new AbortController();
    work(subscriber, left.signal).then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return () => left.abort();
  });
}
