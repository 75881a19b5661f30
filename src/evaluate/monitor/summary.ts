import type { RulesName } from '../../exposure/limits.js';
import type { PointRef } from '../../profile/plan.js';

/** The current time average under one set of rules. The result's `exposure` holds the worst window. */
export interface MonitorAverage {
  rules: RulesName;
  window_s: number;
  /** How much of the current window has readings. */
  filled_s: number;
  average_dbm: number;
  ratio: number;
  /** The average at which exposure fails, alone or in a group. It is null if the others use up the limit. */
  limit_dbm: number | null;
}

/** A time without readings, in seconds from the start of monitoring. */
export interface Gap {
  from_s: number;
  to_s: number;
}

export interface MonitorSummary {
  /** The one measured point that the verdict is for. */
  point: Omit<PointRef, 'row'>;
  listen: boolean;
  readings: number;
  duration_s: number;
  present_dbm: number | null;
  present_chains_dbm: Record<string, number>;
  peak_dbm: number | null;
  averages: MonitorAverage[];
  /** The duty cycle in the worst window. It is null if the monitor keyed the radio itself. */
  observed_duty_pct: number | null;
  declared_duty_pct: number;
  /** The time in which a sensor was not integrating, for the worst chain. It includes the gaps. */
  unobserved_s: number;
  gap_count: number;
  /** The first 100 gaps. */
  gaps: Gap[];
  /** No readings are arriving now. */
  in_gap: boolean;
  /** Live traffic is judged on less than a window so far, so a failure may still clear. */
  provisional: boolean;
  not_measured: string[];
}

/** One of the equal steps into which a chart divides the whole time. */
export interface HistoryStep extends Gap {
  /** The lowest and highest total in the step. They are null if it has no reading. */
  low_dbm: number | null;
  high_dbm: number | null;
  /** The running averages at the step's last reading, in the order of `MonitorSummary.averages`. */
  averages_dbm: number[];
  /** Some of the step lies in a gap. */
  gap: boolean;
}
