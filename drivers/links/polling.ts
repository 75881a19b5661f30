import { sleep } from '../../src/common/time.js';

const MIN_INTERVAL_MS = 20;
const MAX_INTERVAL_MS = 500;
/** Polling adds at most this share to a wait. */
const INTERVAL_SHARE = 0.2;

/** The interval grows with the wait, so that zeroing does not fill the bus and the recording with polls. */
export function pollIntervalMs(waitedMs: number): number {
  return Math.min(MAX_INTERVAL_MS, Math.max(MIN_INTERVAL_MS, INTERVAL_SHARE * waitedMs));
}

/** Polls until `isDone` is true. Returns false if the deadline passes first. */
export async function pollUntil(isDone: () => Promise<boolean>, deadlineMs: number): Promise<boolean> {
  const startMs = performance.now();
  while (!(await isDone())) {
    const waitedMs = performance.now() - startMs;
    if (waitedMs >= deadlineMs) return false;
    await sleep(pollIntervalMs(waitedMs));
  }
  return true;
}
