import { findHighestRatio } from '../evaluate/checks.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Result, Standing } from '../evaluate/result.js';
import { worstAverageIndex } from '../present/monitor.js';
import { doubtLines } from '../present/remarks.js';
import type { Lot } from '../present/run-facts.js';
import type { TuningOutcome } from '../present/tuning.js';
import { describePoint } from '../profile/plan.js';
import type { Status } from './status-schema.js';

export interface RunKind {
  replay: boolean;
  tuning?: boolean;
  /** It is one of the runs of `run --loop`. */
  inLot?: boolean;
}

/** How a run ended. There is no result if the run was refused or its input was bad. */
export interface RunConclusion {
  result?: Result;
  tuned?: TuningOutcome;
  /** The user wants the command to exit, so the page does not wait for Enter. */
  stoppedBySignal?: boolean;
}

/** What a view knows of its run. */
export interface RunState extends RunKind {
  evaluation?: Evaluation;
  /** An `end` event does not set this, because it may be followed by a resume, or by damage in the recording. */
  conclusion?: RunConclusion;
  lot?: Lot;
}

/**
 * The events of a tuning measure the device at the profile's settings, so their verdict does not show whether the
 * tuning succeeded. Its views get the tuning's verdict instead, and the figures at the new settings if there are any.
 */
export function resultToShow({ tuning, conclusion = {} }: RunState): Result | undefined {
  const { result, tuned } = conclusion;
  if (!tuning || !result) return result;
  if (tuned?.verdict === 'pass') return tuned.result;
  return { ...result, verdict: tuned?.verdict ?? 'incomplete', marginal: false, reasons: tuned?.reasons ?? [] };
}

/** The result at the new settings, once a tuning has succeeded. */
export function tunedResult({ conclusion }: RunState): Result | undefined {
  return conclusion?.tuned?.verdict === 'pass' ? conclusion.tuned.result : undefined;
}

/** The figures so far, or those at the new settings once a tuning has succeeded. */
export function figuresSoFar(run: RunState): Standing | undefined {
  const soFar = run.evaluation?.standing();
  const tuned = tunedResult(run);
  if (!soFar || !tuned) return soFar;
  const { exposure, doubts, points } = tuned;
  const counts = { done: points.length, total: points.length, given_up: 0, doubts: doubts.length };
  return { ...soFar, ...counts, exposure, worst: findHighestRatio(exposure), doubts_bar_pass: false };
}

export function runStatus(run: RunState, soFar: Standing | undefined = figuresSoFar(run)): Status {
  const { replay, tuning = false, evaluation, conclusion, lot = null } = run;
  const result = resultToShow(run);
  const { verdict = 'incomplete', rf = 'unknown', monitor } = soFar ?? {};
  return {
    phase: result ? 'finished' : conclusion ? 'aborted' : 'running',
    verdict: result?.verdict ?? (tuning || verdict === 'pass' ? 'incomplete' : verdict),
    marginal: result?.marginal ?? false,
    simulated: soFar?.simulated ?? false,
    replay,
    tuning,
    device: evaluation?.profile.device.name ?? null,
    unit: evaluation?.provenance.unit ?? null,
    firmware: evaluation?.provenance.firmware ?? [],
    tags: evaluation?.provenance.tags ?? {},
    antenna: result?.antenna ?? soFar?.antenna ?? null,
    covers: evaluation?.provenance.covers ?? null,
    lot,
    rf: conclusion && rf === 'on' ? 'unconfirmed' : rf,
    rf_only_reported: conclusion !== undefined && rf === 'off' && Boolean(evaluation?.benchFailures().length),
    done: soFar?.done ?? 0,
    given_up: soFar?.given_up ?? 0,
    total: soFar?.total ?? 0,
    worst: soFar?.worst ?? null,
    doubts: soFar?.doubts ?? 0,
    doubts_bar_pass: soFar?.doubts_bar_pass ?? false,
    doubt: soFar?.doubts ? (doubtLines(result?.doubts ?? evaluation?.doubts() ?? [])[0] ?? null) : null,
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
