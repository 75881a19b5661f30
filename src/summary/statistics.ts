import { exceeds } from '../exposure/units.js';

/** The production window of one power, in dBm. */
export type WindowDbm = readonly [lowest: number, highest: number];

/** The spread of one power over many runs. */
export interface Statistics {
  n: number;
  min_dbm: number;
  mean_dbm: number;
  max_dbm: number;
  /** The sample standard deviation. Null for a single reading. */
  sigma_db: number | null;
  /** Against the window of `tolerance_db`. Null without one, and where the readings have no spread. */
  cpk: number | null;
  /** The recording that has the maximum. */
  max_file: string;
}

/** Keeps the statistics of a series without keeping the series, by Welford's method. */
export class RunningStatistics {
  private count = 0;
  private mean = 0;
  private squares = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;
  private maxFile = '';
  private window?: WindowDbm;

  add(powerDbm: number, file: string, window?: WindowDbm): void {
    const fromMeanDb = powerDbm - this.mean;
    this.mean += fromMeanDb / ++this.count;
    this.squares += fromMeanDb * (powerDbm - this.mean);
    this.min = Math.min(this.min, powerDbm);
    if (powerDbm > this.max) [this.max, this.maxFile] = [powerDbm, file];
    // Where the runs' profiles differ, only the part that all their windows share is credited.
    if (window) {
      const [lowest, highest] = this.window ?? window;
      this.window = [Math.max(lowest, window[0]), Math.min(highest, window[1])];
    }
  }

  statistics(): Statistics {
    const { count, mean, window } = this;
    const sigmaDb = count > 1 ? Math.sqrt(this.squares / (count - 1)) : null;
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
