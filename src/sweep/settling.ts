import { extent, sum } from '../common/lists.js';
import { dbmToMw, mwToDbm } from '../exposure/units.js';

/** This many of the latest readings must agree. After each such group the readings double in length. */
const WINDOW_READINGS = 4;
export const FIRST_READING_MS = 50;
export const LONGEST_READING_MS = 800;
/** One chain is read for at most this long at one point. */
export const LONGEST_SETTLING_MS = 15_000;

/** Two readings are enough if their averaging times add up to this. */
const TWO_READINGS_SUFFICE_MS = 400;
/** The mean of the first window may scatter by this much. The allowance grows with the root of the time spent. */
const INITIAL_SCATTER_DB = 0.02;
/** Three readings that agree this well are enough. A smaller rise than this, in all or per second, is not a trend. */
const RESOLUTION_DB = 0.015;
/** Reading goes on while noise could conceal a steeper rise than this, for at most `HIDDEN_RISE_MS`. */
const HIDDEN_RISE_DB_PER_S = 0.5;
const HIDDEN_RISE_MS = 3000;
/** A steady fall of up to this much within the window is droop, and is not waited for. */
const MAX_DROOP_DB = 1;
/** Readings that differ by less than this are of one level. Noise widens that, up to `SAME_NOISY_LEVEL_DB`. */
const SAME_LEVEL_DB = 0.25;
const SAME_NOISY_LEVEL_DB = 1;
/** A step of this size between two readings is taken for a gap between packets. */
const GAP_STEP_DB = 0.3;
/** Converts a small relative change of power to dB. */
const DB_PER_RATIO = 10 / Math.LN10;

interface Sample {
  mw: number;
  lengthMs: number;
  /** The middle of the reading, counted in reading time from the start of the first. */
  atMs: number;
}

export interface LevelEstimate {
  /** It is `early` while there are too few readings to decide. */
  state: 'early' | 'scattered' | 'rising' | 'settled';
  /** The best figure for the mean level. */
  dbm: number;
  /** The mean of the latest readings alone. */
  latestDbm: number;
  /** How far `dbm` may be off, by the scatter of the latest readings. */
  scatterDb: number;
}

function totalMs(samples: readonly Sample[]): number {
  return sum(samples, ({ lengthMs }) => lengthMs);
}

function weightedMean(samples: readonly Sample[], key: 'mw' | 'atMs' = 'mw'): number {
  return sum(samples, (sample) => sample[key] * sample.lengthMs) / totalMs(samples);
}

function spread(values: readonly number[]): number {
  const [lowest, highest] = extent(values);
  return highest - lowest;
}

/** Fits a least-squares line. Returns its rise from the first sample to the last, and their spread about it. */
function fitTrend(samples: readonly Sample[]): { riseMw: number; spanMs: number; residualMw: number } {
  const [meanMw, middleMs] = [weightedMean(samples), weightedMean(samples, 'atMs')];
  const slope =
    sum(samples, ({ mw, atMs, lengthMs }) => lengthMs * (atMs - middleMs) * (mw - meanMw)) /
    (sum(samples, ({ atMs, lengthMs }) => lengthMs * (atMs - middleMs) ** 2) || 1);
  const spanMs = spread(samples.map(({ atMs }) => atMs));
  return { riseMw: slope * spanMs, spanMs, residualMw: spread(samples.map(({ mw, atMs }) => mw - slope * atMs)) };
}

/** The readings of one sensor during one keying. It decides how long the next should be, and when they have settled. */
export class Settling {
  /** The latest readings must last this long together, so that they cannot all lie within one packet or one gap. */
  minWindowMs = 0;
  /** A few readings of slow packets can agree by chance, so twice as many must. */
  hasSlowPackets = false;
  private readonly samples: Sample[] = [];

  get elapsedMs(): number {
    return totalMs(this.samples);
  }

  get nextLengthMs(): number {
    const doubledMs = FIRST_READING_MS * 2 ** Math.floor(this.samples.length / WINDOW_READINGS);
    return Math.min(LONGEST_READING_MS, Math.max(doubledMs, this.minWindowMs / WINDOW_READINGS));
  }

  /** The highest level that was read, with the noise on it averaged out. */
  get peakDbm(): number {
    const window = this.samples.slice(-WINDOW_READINGS);
    // The first readings were shorter than the latest, and so had more noise.
    const noiseDb = spread(window.map(({ mw }) => mwToDbm(mw))) * Math.sqrt(this.nextLengthMs / FIRST_READING_MS);
    const sameLevelDb = Math.min(SAME_NOISY_LEVEL_DB, SAME_LEVEL_DB + 4 * (noiseDb || 0));
    const thresholdMw = Math.max(...this.samples.map(({ mw }) => mw)) / dbmToMw(sameLevelDb);
    return mwToDbm(weightedMean(this.samples.filter(({ mw }) => mw >= thresholdMw)) || 0);
  }

  get showsGaps(): boolean {
    const levelsDbm = this.samples.map(({ mw }) => mwToDbm(mw));
    return levelsDbm.some((dbm, index) => Math.abs(dbm - (levelsDbm[index - 1] ?? dbm)) > GAP_STEP_DB);
  }

  /** How far the latest readings lie above the first ones. */
  get totalRiseDb(): number {
    return mwToDbm(
      weightedMean(this.samples.slice(-WINDOW_READINGS)) / weightedMean(this.samples.slice(0, WINDOW_READINGS)),
    );
  }

  add(dbm: number, lengthMs: number): void {
    this.samples.push({ mw: dbmToMw(dbm), lengthMs, atMs: this.elapsedMs + lengthMs / 2 });
  }

  estimate(): LevelEstimate {
    const { samples, elapsedMs } = this;
    const count = this.hasSlowPackets ? 2 * WINDOW_READINGS : WINDOW_READINGS;
    const window = samples.slice(-count);
    const before = samples.slice(-2 * count, -count);
    const levelsMw = window.map(({ mw }) => mw);
    // Earlier readings average the noise and the packets, but must not pull down a level that has since been held.
    const meanMw = Math.max(weightedMean(samples), Math.min(...levelsMw));
    const toDb = (mw: number): number => (DB_PER_RATIO * mw) / meanMw || 0;
    const { riseMw, spanMs, residualMw } = fitTrend(window);
    const droops = window.length === count && riseMw < 0 && toDb(-riseMw) <= MAX_DROOP_DB;
    // The spread is one packet's effect on a reading. Its effect on the mean is scaled by that reading's share of time.
    const spreadMw = droops ? Math.min(residualMw, spread(levelsMw)) : spread(levelsMw);
    const scatterDb = (toDb(spreadMw) * totalMs(window)) / window.length / elapsedMs;
    const isRise = (mw: number, overMs: number, noiseMw: number): boolean =>
      mw > noiseMw && toDb(mw) > RESOLUTION_DB * Math.max(1, overMs / 1000);
    const isRising =
      isRise(riseMw, spanMs, 1.5 * residualMw) ||
      (before.length > 0 &&
        isRise(
          weightedMean(window) - weightedMean(before),
          weightedMean(window, 'atMs') - weightedMean(before, 'atMs'),
          residualMw,
        ));
    const agreeFully = window.length === WINDOW_READINGS - 1 && toDb(spread(levelsMw)) <= RESOLUTION_DB;
    const areLong = window.length > 1 && elapsedMs >= TWO_READINGS_SUFFICE_MS;
    const isEnough = window.length === count || (!this.hasSlowPackets && (agreeFully || areLong));
    const mayHideRise =
      elapsedMs < HIDDEN_RISE_MS && toDb(riseMw + residualMw) > (HIDDEN_RISE_DB_PER_S * spanMs) / 1000;

    let state: LevelEstimate['state'] = 'settled';
    if (scatterDb > INITIAL_SCATTER_DB * Math.sqrt(elapsedMs / (WINDOW_READINGS * FIRST_READING_MS)) || mayHideRise)
      state = 'scattered';
    if (isRising) state = 'rising';
    if (!isEnough || totalMs(window) < this.minWindowMs) state = 'early';
    return { state, dbm: mwToDbm(meanMw), latestDbm: mwToDbm(weightedMean(window)), scatterDb };
  }
}
