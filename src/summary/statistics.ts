import { exceeds } from '../exposure/units.js';

/** The lowest and highest power that the production tolerance allows, in dBm. */
export type WindowDbm = readonly [lowest: number, highest: number];

/** The spread of one power over many runs. */
export interface Statistics {
  n: number;
  min_dbm: number;
  mean_dbm: number;
  max_dbm: number;
  /** The sample standard deviation. It is null for a single reading. */
  sigma_db: number | null;
  /** The process capability against `tolerance_db`. It is null without a tolerance, or if all readings are equal. */
  cpk: number | null;
  /** The recording that has the maximum. */
  max_file: string;
}

/** Calculates the statistics of a series without storing it, by Welford's method. */
export class RunningStatistics {
  private count = 0;
  private mean = 0;
  private sumOfSquares = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;
  private maxFile = '';
  private window?: WindowDbm;

  add(powerDbm: number, file: string, window?: WindowDbm): void {
    const fromMeanDb = powerDbm - this.mean;
    this.mean += fromMeanDb / ++this.count;
    this.sumOfSquares += fromMeanDb * (powerDbm - this.mean);
    this.min = Math.min(this.min, powerDbm);
    if (powerDbm > this.max) [this.max, this.maxFile] = [powerDbm, file];
    // If the runs' profiles differ, Cpk is calculated against the range that all their windows share.
    if (window) {
      const [lowest, highest] = this.window ?? window;
      this.window = [Math.max(lowest, window[0]), Math.min(highest, window[1])];
    }
  }

  statistics(): Statistics {
    const { count, mean, window } = this;
    const sigmaDb = count > 1 ? Math.sqrt(this.sumOfSquares / (count - 1)) : null;
    return {
      n: count,
      min_dbm: this.min,
      mean_dbm: mean,
      max_dbm: this.max,
      sigma_db: sigmaDb,
      cpk:
        window && sigmaDb && exceeds(sigmaDb, 0) ? Math.min(mean - window[0], window[1] - mean) / (3 * sigmaDb) : null,
      max_file: this.maxFile,
    };
  }
}
