import { sleep } from '../common/time.js';
import { Fault, PORT_CODES } from './fault.js';
import type { Session } from './session.js';

const FIRST_PAUSE_MS = 250;
const MAX_RECONNECT_PAUSE_MS = 2000;
const MAX_MONITOR_PAUSE_MS = 1000;

/**
 * This is the one retry policy for faults. `attempt` returns or throws its faults. While one of them is not final, it
 * is repeated up to the bench's `retries`, or without limit if `isUnlimited`. Returns the faults of the last attempt.
 */
export async function withRetries(
  { signal, station }: Session,
  attempt: (count: number) => Promise<readonly Fault[]>,
  isUnlimited: boolean = false,
): Promise<readonly Fault[]> {
  for (let count = 1; ; count++) {
    const faults = await attempt(count).catch((error) => {
      if (error instanceof Fault && !signal.aborted) return [error];
      throw error;
    });
    const isLast = signal.aborted || (count > station.bench.retries && !isUnlimited);
    if (isLast || faults.every((fault) => fault.isFinal)) return faults;
    // A lost link needs time, for a plug to be pushed back in or an instrument to boot. Other faults need none.
    const isLinkLost = faults.some(({ code }) => code === 'LINK_LOST' || PORT_CODES.includes(code));
    if (isUnlimited) await sleep(Math.min(MAX_MONITOR_PAUSE_MS, FIRST_PAUSE_MS * count), signal);
    else if (isLinkLost) await sleep(Math.min(MAX_RECONNECT_PAUSE_MS, FIRST_PAUSE_MS * 4 ** (count - 1)), signal);
  }
}

/** Applies the retry policy to work that gives a value. Throws the fault of the last attempt. */
export async function retryOrThrow<T>(session: Session, work: () => Promise<T>): Promise<T> {
  let value: T | undefined;
  const [fault] = await withRetries(session, async () => {
    value = await work();
    return [];
  });
  if (fault) throw fault;
  return value as T;
}
