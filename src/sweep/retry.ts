import { sleep } from '../common/time.js';
import { Fault, PORT_CODES } from './fault.js';
import type { Instruments } from './instruments.js';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 2000;

/** A lost link needs time, for a plug to be pushed back in or an instrument to boot. Other faults are retried at once. */
export async function pauseBeforeRetry(
  { signal }: Instruments,
  attempt: number,
  faults: readonly Fault[],
): Promise<void> {
  if (faults.some(({ code }) => code === 'LINK_LOST' || PORT_CODES.includes(code)))
    await sleep(Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 4 ** (attempt - 1)), signal);
}

/**
 * The sweep's one retry policy. `attempt` returns or throws its faults, and is repeated up to the bench's `retries`
 * while one of them is not final. Returns the faults of the last attempt.
 */
export async function withRetries(
  instruments: Instruments,
  attempt: (count: number) => Promise<readonly Fault[]>,
): Promise<readonly Fault[]> {
  for (let count = 1; ; count++) {
    const faults = await attempt(count).catch((error) => {
      if (error instanceof Fault && !instruments.signal.aborted) return [error];
      throw error;
    });
    const isLast = count > instruments.station.bench.retries || instruments.signal.aborted;
    if (isLast || faults.every((fault) => fault.final)) return faults;
    await pauseBeforeRetry(instruments, count, faults);
  }
}

/** The same for work that gives a value. Throws the fault of the last attempt. */
export async function retried<T>(instruments: Instruments, work: () => Promise<T>): Promise<T> {
  let value: T | undefined;
  const [fault] = await withRetries(instruments, async () => {
    value = await work();
    return [];
  });
  if (fault) throw fault;
  return value as T;
}
