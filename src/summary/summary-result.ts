import type { Result, Verdict } from '../evaluate/result.js';
import type { Remark } from '../events/events.js';
import type { Statistics } from './statistics.js';

/** One recording of a summary. */
export interface SummaryRun {
  file: string;
  unit: string | null;
  tags: Record<string, string>;
  /** The firmware versions that the radios reported. */
  firmware: string | null;
  /** When the run began, in ISO 8601. It is null for a recording that cannot be read. */
  time: string | null;
  /** The verdict with which it counts. It is never `pass` if there is a `problem`. */
  verdict: Verdict;
  /** The first reason why its own result is not a pass. */
  reason?: string;
  /** Why it cannot count as a pass, whatever its own result. */
  problem?: Remark;
  /** Its readings are not in the statistics, for the reason in `problem`. */
  left_out?: true;
  /** The later recording of the same unit under the same conditions, which replaces this one in the yield. */
  retested_in?: string;
}

/** The statistics are of the total power; `chains` has those of each chain. */
export interface SummaryPoint extends Statistics {
  transmitter: string;
  mode: string;
  channel: number | null;
  freq_mhz: number;
  chains: Record<string, Statistics>;
}

/** A `tolerance_db` that holds every reading, and three standard deviations, of every chain at every point. */
export interface SuggestedTolerance {
  transmitter: string;
  /** The tolerance below and above the target. */
  tolerance_db: [low: number, high: number];
}

/** The figures for all runs together, and with `--by` for each group of runs. */
export interface LotFigures {
  /** The worst verdict of any run, even of one that was later retested. */
  verdict: Verdict;
  /** The earliest recording with that verdict. */
  worst_run: string;
  units: number;
  units_passed: number;
  /** The share of the units, from 0 to 1, whose latest run under each set of conditions passed. */
  yield: number;
  /** The share of the units whose first run under each set of conditions passed. */
  first_pass_yield: number;
  points: SummaryPoint[];
}

export interface SummaryGroup extends LotFigures {
  /** The tag's value, or null for the runs that lack the tag. */
  value: string | null;
  runs: number;
}

export interface Summary extends LotFigures {
  format: 1;
  /** The device that most recordings are of. It is null if none can be read. */
  device: Result['device'] | null;
  /** Every readable recording is simulated, and so are the statistics. */
  simulated: boolean;
  /** The runs, in the order in which they were measured. */
  runs: SummaryRun[];
  /** Serial numbers that disagree with the radios' own, copies of a run, and what `--profile` has left out. */
  warnings: Remark[];
  suggested_tolerances: SuggestedTolerance[];
  /** With `--by`: the tag, and the figures for each of its values. */
  by?: string;
  groups?: SummaryGroup[];
}
