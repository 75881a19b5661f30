import { from, map, Observable, Subject, tap } from 'rxjs';
import { afterEach, expect, it, vi } from 'vitest';
import { sendLatest, throttleRedraws } from '../../src/live/throttling.js';
import { judge } from '../../src/use-cases/stream.js';
import { profileOf } from '../support/files.js';
import { END, sweepEvents, transmitterAt } from './web-support.js';

const EVENTS = [...sweepEvents(profileOf({ transmitters: [transmitterAt([2412, 2437])] })), END];
const broken = () => JSON.parse('{');

afterEach(() => void vi.useRealTimers());

it('subscribes to the source once, and goes on without views that throw, at once or from a timer', async () => {
  vi.useFakeTimers();
  const source = new Subject();
  let subscriptions = 0;
  const events = new Observable((subscriber) => {
    subscriptions++;
    return source.subscribe(subscriber);
  });
  const [seen, said] = [[], []];
  const views = [
    { follow: (updates) => updates.pipe(map(broken)) },
    { follow: (updates) => updates.pipe(throttleRedraws(10), map(broken)) },
    { follow: (updates) => updates.pipe(tap(({ event }) => seen.push(event))) },
  ];
  const judged = judge(events, views, (line) => said.push(line));
  for (const event of EVENTS) {
    source.next(event);
    await vi.advanceTimersByTimeAsync(20);
  }
  source.complete();
  expect((await judged).result().verdict).toBe('pass');
  expect([subscriptions, seen, said.length]).toEqual([1, EVENTS, 2]);
});

it("does not blame a view for the source's error", async () => {
  const said = [];
  const events = from(EVENTS).pipe(map((event) => (event.type === 'end' ? broken() : event)));
  await expect(judge(events, [{ follow: (updates) => updates }], (line) => said.push(line))).rejects.toThrow(/JSON/);
  expect(said).toEqual([]);
});

it('sends the last value before it completes, however slow the reader', async () => {
  vi.useFakeTimers();
  const changes = new Subject();
  const sent = [];
  let present = 0;
  const send = () => new Promise((resolve) => setTimeout(resolve, 100, sent.push(present)));
  const done = changes.pipe(sendLatest(send)).forEach(() => {});
  for (present = 1; present < 5; present++) changes.next();
  changes.complete();
  await vi.advanceTimersByTimeAsync(200);
  await done;
  expect(sent).toEqual([1, 5]);
});
