import { sleep } from '../../src/common/time.js';

const SHORTEST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 500;
/** Polling adds at most this share to a wait. */
const SLACK = 0.2;

/** The interval grows with the wait, so that zeroing does not fill the bus and the recording with polls. */
export function pauseAfter(waitedMs: number): number {
  return Math.min(LONGEST_PAUSE_MS, Math.max(SHORTEST_PAUSE_MS, SLACK * waitedMs));
}

/** False if the deadline passes first. */
export async function pollUntil(isDone: () => Promise<boolean>, deadlineMs: number): Promise<boolean> {
  const startMs = performance.now();
  while (!(await isDone())) {
    const waitedMs = performance.now() - startMs;
    if (waitedMs >= deadlineMs) return false;
    await sleep(pauseAfter(waitedMs));
  }
  return true;
}
