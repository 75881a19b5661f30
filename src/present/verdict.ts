import { applicable } from '../common/lists.js';
import { verdictWord } from '../evaluate/format.js';
import type { Result } from '../evaluate/result.js';

/** What limits the meaning of a verdict. No view shows the verdict without these. */
export function verdictLabels(of: { marginal: boolean; simulated: boolean; monitor?: object | null }): string[] {
  return applicable([of.marginal && 'marginal', Boolean(of.monitor) && 'this point only', of.simulated && 'SIMULATED']);
}

export function withLabels(words: string, labels: readonly string[]): string {
  return labels.length > 0 ? `${words} (${labels.join(', ')})` : words;
}

/** "PASS (marginal, SIMULATED)" */
export function verdictTitle(result: Result): string {
  return withLabels(verdictWord(result.verdict), verdictLabels(result));
}
