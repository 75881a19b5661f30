import { Observable, type Subscriber } from 'rxjs';

/** A stream that ends or fails as the work does. Unsubscribing only aborts the signal, and the work then cleans up. */
export function observeWork<T>(
  work: (subscriber: Subscriber<T>, unsubscribed: AbortSignal) => Promise<void>,
): Observable<T> {
  return new Observable<T>((subscriber) => {
    const unsubscribed = new AbortController();
    work(subscriber, unsubscribed.signal).then(
      () => subscriber.complete(),
      (error) => subscriber.error(error),
    );
    return () => unsubscribed.abort();
  });
}
