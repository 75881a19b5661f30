import type { Judgement, ResultPoint, Verdict } from '../evaluate/result.js';

/** How a view colours something. `open` is neutral: nothing is wrong so far, or there is nothing to judge. */
export type Tone = 'pass' | 'fail' | 'warn' | 'open';

/** The outcome of one check, in the words that every view and the exhibit use. */
export interface Outcome {
  text: string;
  tone: Tone;
  /** Where several checks apply to one thing, the outcome with the highest severity is shown. */
  severity: number;
}

const NO_LIMIT: Outcome = { text: 'No limit', tone: 'open', severity: 0 };
const NOT_JUDGED: Outcome = { text: 'Not judged', tone: 'open', severity: 0 };
const PASS: Outcome = { text: 'Pass', tone: 'pass', severity: 1 };
const WITHIN_SO_FAR: Outcome = { text: 'Within limit so far', tone: 'open', severity: 1 };
const MARGINAL_SEVERITY = 2;
const INCOMPLETE: Outcome = { text: 'Incomplete', tone: 'warn', severity: 3 };
export const IN_DOUBT: Outcome = { text: 'In doubt', tone: 'warn', severity: 4 };
const NEEDS_SAR: Outcome = { text: 'Needs SAR', tone: 'fail', severity: 5 };
const FAIL: Outcome = { text: 'Fail', tone: 'fail', severity: 6 };

const OUTCOMES: Record<Verdict, Outcome> = { pass: PASS, incomplete: INCOMPLETE, 'needs-sar': NEEDS_SAR, fail: FAIL };

export function toneOf(verdict: Verdict): Tone {
  return OUTCOMES[verdict].tone;
}

export function outcomeOfVerdict(verdict: Verdict, pass: { marginal?: boolean; exempt?: boolean } = {}): Outcome {
  if (verdict !== 'pass') return OUTCOMES[verdict];
  const text = pass.exempt ? 'Exempt' : PASS.text;
  return pass.marginal ? { text: `${text}, marginal`, tone: 'warn', severity: MARGINAL_SEVERITY } : { ...PASS, text };
}

/** The exposure of a transmitter or a group. While a run is `underWay`, points that are still to come are no fault. */
export function outcomeOfCheck(check: Judgement, underWay: boolean = false): Outcome {
  const { verdict, basis, marginal, evaluation_due, in_doubt } = check;
  if (in_doubt) return IN_DOUBT;
  if (evaluation_due) return { ...NEEDS_SAR, text: `Needs ${evaluation_due.join(' and ')}` };
  if (underWay && verdict === 'incomplete') return WITHIN_SO_FAR;
  return outcomeOfVerdict(verdict, { marginal, exempt: basis === 'exemption' });
}

/** A point against the limits on its power. Its exposure is a check of its own. */
export function outcomeOfPower(point: ResultPoint): Outcome {
  const { verdict, margin_db, marginal } = point;
  if (verdict === 'incomplete') return IN_DOUBT;
  if (verdict === 'pass' && margin_db === null) return 'not_judged' in point ? NOT_JUDGED : NO_LIMIT;
  return outcomeOfVerdict(verdict, { marginal });
}

export function worstOutcome(first: Outcome, ...others: Outcome[]): Outcome {
  return others.reduce((worst, each) => (each.severity > worst.severity ? each : worst), first);
}
