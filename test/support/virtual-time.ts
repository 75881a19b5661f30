import { vi } from 'vitest';

const realSetImmediate = setImmediate;

/** Vitest's own wait for imports sleeps for a real millisecond, which adds up over thousands of timers. */
function mayBeImporting(): boolean {
  const { resolvingModules, evaluatedModules } = globalThis.__vitest_worker__ ?? {};
  if (!resolvingModules || !evaluatedModules?.idToModuleMap || resolvingModules.size > 0) return true;
  for (const { promise, evaluated } of evaluatedModules.idToModuleMap.values()) if (promise && !evaluated) return true;
  return false;
}

/**
 * Runs work against simulated instruments on the mock serial binding with a clock that jumps from timer to timer,
 * so that timeouts cost nothing and a busy machine cannot cause one. One at a time: the clock is global.
 */
export async function inVirtualTime<T>(work: () => Promise<T>): Promise<T> {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] });
  // Bytes travel by setImmediate, so the clock stands still for as long as any is asked for.
  let activity = 0;
  vi.stubGlobal('setImmediate', (action: () => void) => {
    activity++;
    return realSetImmediate(() => {
      activity++;
      action();
    });
  });
  try {
    let settled = false;
    const outcome = work().finally(() => {
      settled = true;
    });
    outcome.catch(() => {});
    while (!settled) {
      const before = activity;
      await new Promise(realSetImmediate);
      if (activity === before && mayBeImporting()) await vi.dynamicImportSettled();
      await new Promise(realSetImmediate);
      if (performance.now() > 1e9) throw new Error('the work does not end');
      if (activity === before && !settled) vi.advanceTimersToNextTimer();
    }
    return await outcome;
  } finally {
    vi.unstubAllGlobals();
    vi.useRealTimers();
  }
}
