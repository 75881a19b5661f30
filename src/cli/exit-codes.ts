import type { Verdict } from '../evaluate/result.js';

export const EXIT = { pass: 0, fail: 1, badInput: 2, incomplete: 3 } as const;

export function exitCodeFor(verdict: Verdict): number {
  return verdict === 'needs-sar' ? EXIT.fail : EXIT[verdict];
}
