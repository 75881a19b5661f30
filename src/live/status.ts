import { applicable } from '../common/lists.js';
import { plural } from '../common/text.js';
import { worstOf } from '../evaluate/checks.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import { verdictWord } from '../evaluate/format.js';
import type { Result, Standing, Verdict } from '../evaluate/result.js';
import type { Tags } from '../events/events.js';
import { worstAverageIndex } from '../present/monitor.js';
import { toneOf } from '../present/outcome.js';
import { doubtLines } from '../present/remarks.js';
import type { Lot } from '../present/run-facts.js';
import { TUNING_WORDS, type TuningOutcome } from '../present/tuning.js';
import { verdictLabels } from '../present/verdict.js';
import type { CaseChoice } from '../profile/cases.js';
import { describePoint } from '../profile/plan.js';
import type { Headline } from './web/protocol.js';

/** `aborted`: it ended without a result. `offline`: it was lost before its end. */
export const PHASES = ['running', 'finished', 'aborted', 'offline'] as const;

export const RF_WORDS: Record<Standing['rf'], string> = {
  on: 'RF ON',
  off: 'RF off',
  unconfirmed: 'RF MAY BE ON',
  unknown: 'RF unknown',
  listening: 'Listen only: RF is not controlled',
};

export function describeRf({ rf, rf_only_reported }: Status): string {
  return rf_only_reported ? 'RF reported off' : RF_WORDS[rf];
}

/** A run at a glance. The terminal's footer, the page and the broker all show this. */
export interface Status
  extends Pick<Standing, 'simulated' | 'rf' | 'done' | 'given_up' | 'total' | 'worst' | 'doubts' | 'doubts_bar_pass'> {
  phase: (typeof PHASES)[number];
  /** `pass` only in the phase `finished`. Under `tuning` it is the outcome of the tuning. */
  verdict: Verdict;
  marginal: boolean;
  /** The radio says that it is off, but the bench failed, so the sensors may not have confirmed that. */
  rf_only_reported: boolean;
  /** The most serious of the doubts, in words. */
  doubt: string | null;
  /** The events come from a recording, not from a bench. */
  replay: boolean;
  tuning: boolean;
  device: string | null;
  unit: string | null;
  firmware: string[];
  tags: Tags;
  /** The worst antenna set, which the figures are for. */
  antenna: string | null;
  /** The one market or antenna set that is judged, if the run was narrowed. */
  covers: CaseChoice | null;
  lot: Lot | null;
  monitor: {
    point: string;
    /** Null while no readings arrive. */
    present_dbm: number | null;
    /** Under the rules that give the highest ratio. */
    average_dbm: number | null;
    duration_s: number;
    observed_duty_pct: number | null;
    declared_duty_pct: number | null;
    unobserved_s: number;
    not_measured: string[];
  } | null;
}

export interface RunKind {
  replay: boolean;
  tuning?: boolean;
  /** It is one of the runs of `run --loop`. */
  inLot?: boolean;
}

/** There is no result if the run was refused or its input was bad. */
export interface Ending {
  result?: Result;
  tuned?: TuningOutcome;
}

/** What a view knows of its run. */
export interface RunSoFar extends RunKind {
  evaluation?: Evaluation;
  /** Set by `finish` alone: an `end` event may be followed by a resume, or by damage in the recording. */
  ending?: Ending;
  lot?: Lot;
}

/**
 * The result to show. A tuning's own events hold the device at the profile's settings, which says nothing of whether
 * the tuning succeeded. So its verdict is the tuning's, and its figures are those at the new settings, if there are any.
 */
export function resultOf({ tuning, ending = {} }: RunSoFar): Result | undefined {
  const { result, tuned } = ending;
  if (!tuning || !result) return result;
  if (tuned?.verdict === 'pass') return tuned.result;
  return { ...result, verdict: tuned?.verdict ?? 'incomplete', marginal: false, reasons: tuned?.reasons ?? [] };
}

/** Where the run stands, at the new settings once it is tuned. */
export function standingOf(run: RunSoFar): Standing | undefined {
  const standing = run.evaluation?.standing();
  const tuned = run.tuning ? resultOf(run) : undefined;
  if (!standing || tuned?.verdict !== 'pass') return standing;
  const { exposure, doubts, points } = tuned;
  const counts = { done: points.length, total: points.length, given_up: 0, doubts: doubts.length };
  return { ...standing, ...counts, exposure, worst: worstOf(exposure), doubts_bar_pass: false };
}

export function statusOf(run: RunSoFar, standing: Standing | undefined = standingOf(run)): Status {
  const { replay, tuning = false, evaluation, ending, lot = null } = run;
  const result = resultOf(run);
  const soFar = tuning || standing === undefined || standing.verdict === 'pass' ? 'incomplete' : standing.verdict;
  const monitor = standing?.monitor;
  const rf = standing?.rf ?? 'unknown';
  return {
    phase: result ? 'finished' : ending ? 'aborted' : 'running',
    verdict: result?.verdict ?? soFar,
    marginal: result?.marginal ?? false,
    simulated: standing?.simulated ?? false,
    replay,
    tuning,
    device: evaluation?.profile.device.name ?? null,
    unit: evaluation?.unit ?? null,
    firmware: evaluation?.firmware ?? [],
    tags: evaluation?.tags ?? {},
    antenna: result?.antenna ?? standing?.antenna ?? null,
    covers: evaluation?.provenance.covers ?? null,
    lot,
    rf: ending && rf === 'on' ? 'unconfirmed' : rf,
    rf_only_reported: ending !== undefined && rf === 'off' && Boolean(evaluation?.benchFailures().length),
    done: standing?.done ?? 0,
    given_up: standing?.given_up ?? 0,
    total: standing?.total ?? 0,
    worst: standing?.worst ?? null,
    doubts: standing?.doubts ?? 0,
    doubts_bar_pass: standing?.doubts_bar_pass ?? false,
    doubt: standing?.doubts ? (doubtLines(result?.doubts ?? evaluation?.doubts() ?? [])[0] ?? null) : null,
    monitor: monitor
      ? {
          point: describePoint(monitor.point),
          present_dbm: monitor.in_gap ? null : monitor.present_dbm,
          average_dbm: monitor.averages[worstAverageIndex(monitor)]?.average_dbm ?? null,
          duration_s: monitor.duration_s,
          observed_duty_pct: monitor.observed_duty_pct,
          declared_duty_pct: monitor.declared_duty_pct,
          unobserved_s: monitor.unobserved_s,
          not_measured: monitor.not_measured,
        }
      : null,
  };
}

/** No words promise a pass before the run has ended. */
function verdictOf(status: Status): Pick<Headline, 'words' | 'tone'> {
  const { phase, verdict, tuning, given_up, doubts_bar_pass, worst } = status;
  const tone = toneOf(verdict);
  if (phase === 'offline') return { words: 'OFFLINE', tone: 'lost' };
  if (phase === 'aborted') return { words: 'NO RESULT', tone: 'warn' };
  if (phase === 'finished') return { words: tuning ? TUNING_WORDS[verdict] : verdictWord(verdict), tone };
  if (tuning) return { words: 'TUNING', tone: 'open' };
  if (verdict !== 'incomplete' || given_up > 0) return { words: `${verdictWord(verdict)} so far`, tone };
  if (doubts_bar_pass) return { words: 'IN DOUBT so far', tone };
  return { words: worst ? 'within limits so far' : 'no reading so far', tone: 'open' };
}

export function headlineOf(status: Status): Headline {
  const doubts = status.doubts > 0 && plural(status.doubts, 'doubt');
  return { ...verdictOf(status), labels: applicable([doubts, ...verdictLabels(status), status.replay && 'REPLAY']) };
}

/** As 2026-01-31 23:59:00, which is how Swedish writes it. */
export function formatLocalTime(time: Date): string {
  return time.toLocaleString('sv');
}
