import { presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';
import { verdictWord } from '../evaluate/format.js';
import { type Tone, verdictTone } from '../present/outcome.js';
import { TUNING_WORDS } from '../present/tuning.js';
import { verdictLabels } from '../present/verdict.js';
import type { Status } from './status-schema.js';

/** `lost` is grey, for a run whose state is unknown or out of date. */
export type StatusTone = Tone | 'lost';

/** A run's verdict so far, as every live view words it. */
export interface Headline {
  words: string;
  tone: StatusTone;
  /** These qualify the verdict, which is never shown without them. */
  labels: string[];
}

export const RF_WORDS: Record<Status['rf'], string> = {
  on: 'RF ON',
  off: 'RF off',
  unconfirmed: 'RF MAY BE ON',
  unknown: 'RF unknown',
  listening: 'Listen only: RF is not controlled',
};

export function describeRf({ rf, rf_only_reported }: Status): string {
  return rf_only_reported ? 'RF reported off' : RF_WORDS[rf];
}

/** None of the words for a run in progress suggests that it has passed. */
function verdictSoFar(status: Status): Pick<Headline, 'words' | 'tone'> {
  const { phase, verdict, tuning, given_up, doubts_bar_pass, worst } = status;
  const tone = verdictTone(verdict);
  if (phase === 'offline') return { words: 'OFFLINE', tone: 'lost' };
  if (phase === 'aborted') return { words: 'NO RESULT', tone: 'warn' };
  if (phase === 'finished') return { words: tuning ? TUNING_WORDS[verdict] : verdictWord(verdict), tone };
  if (tuning) return { words: 'TUNING', tone: 'open' };
  if (verdict !== 'incomplete' || given_up > 0) return { words: `${verdictWord(verdict)} so far`, tone };
  if (doubts_bar_pass) return { words: 'IN DOUBT so far', tone };
  return { words: worst ? 'within limits so far' : 'no reading so far', tone: 'open' };
}

export function statusHeadline(status: Status): Headline {
  const doubts = status.doubts > 0 && plural(status.doubts, 'doubt');
  return {
    ...verdictSoFar(status),
    labels: presentItems([doubts, ...verdictLabels(status), status.replay && 'REPLAY']),
  };
}

/** Gives a time such as 2026-01-31 23:59:00. The Swedish locale writes it that way. */
export function formatLocalTime(time: Date): string {
  return time.toLocaleString('sv');
}
