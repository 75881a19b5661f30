import type { Judgement, ResultPoint, Verdict } from '../evaluate/result.js';

/** The colour that a view gives to something. `open` is neutral: nothing is wrong so far, or there is nothing to judge. */
export type Tone = 'pass' | 'fail' | 'warn' | 'open';

/** The outcome of one check, in the words that every view and the exhibit use. */
export interface Outcome {
  text: string;
  /** The word for a row of a live view. There, only the run's verdict may read "pass", and a failure is in capitals. */
  brief: string;
  tone: Tone;
  /** Where several checks apply to one thing, the outcome with the highest severity is shown. */
  severity: number;
}

const PASS: Outcome = { text: 'Pass', brief: 'ok', tone: 'pass', severity: 0 };
const EXEMPT: Outcome = { ...PASS, text: 'Exempt' };
const NO_LIMIT: Outcome = { ...PASS, text: 'No limit', tone: 'open' };
const NOT_JUDGED: Outcome = { ...NO_LIMIT, text: 'Not judged' };
const WITHIN_SO_FAR: Outcome = { ...NO_LIMIT, text: 'Within limit so far' };
const MARGINAL: Omit<Outcome, 'text'> = { brief: 'marginal', tone: 'warn', severity: 1 };
const INCOMPLETE: Outcome = { text: 'Incomplete', brief: 'incomplete', tone: 'warn', severity: 2 };
export const IN_DOUBT: Outcome = { text: 'In doubt', brief: 'in doubt', tone: 'warn', severity: 3 };
const NEEDS_SAR: Outcome = { text: 'Needs SAR', brief: 'NEEDS SAR', tone: 'fail', severity: 4 };
const FAIL: Outcome = { text: 'Fail', brief: 'FAIL', tone: 'fail', severity: 5 };

const OUTCOMES: Record<Verdict, Outcome> = { pass: PASS, incomplete: INCOMPLETE, 'needs-sar': NEEDS_SAR, fail: FAIL };

export function verdictTone(verdict: Verdict): Tone {
  return OUTCOMES[verdict].tone;
}

export function outcomeOfVerdict(verdict: Verdict, pass: { marginal?: boolean; exempt?: boolean } = {}): Outcome {
  if (verdict !== 'pass') return OUTCOMES[verdict];
  const plain = pass.exempt ? EXEMPT : PASS;
  return pass.marginal ? { ...MARGINAL, text: `${plain.text}, marginal` } : plain;
}

/** The outcome of a transmitter's or a group's exposure. While `isRunning`, unmeasured points do not make it incomplete. */
export function outcomeOfCheck(check: Judgement, isRunning: boolean = false): Outcome {
  const { verdict, basis, marginal, evaluation_due, in_doubt } = check;
  if (in_doubt) return IN_DOUBT;
  if (verdict === 'needs-sar' && evaluation_due) return { ...NEEDS_SAR, text: `Needs ${evaluation_due.join(' and ')}` };
  if (isRunning && verdict === 'incomplete') return WITHIN_SO_FAR;
  return outcomeOfVerdict(verdict, { marginal, exempt: basis === 'exemption' });
}

/** The outcome of a point against its power limits. Its exposure is checked separately. */
export function outcomeOfPower(point: ResultPoint): Outcome {
  const { verdict, margin_db, marginal } = point;
  if (verdict === 'incomplete') return IN_DOUBT;
  if (verdict === 'pass' && margin_db === null) return point.not_judged ? NOT_JUDGED : NO_LIMIT;
  return outcomeOfVerdict(verdict, { marginal });
}

/** Whether there is nothing to point out: no failure, no doubt that prevents a pass, and no marginal result. */
export function isClearPass({ severity }: Outcome): boolean {
  return severity === PASS.severity;
}
