import { extent, sum } from '../common/lists.js';
import { dbmToMw, mwToDbm } from '../exposure/units.js';

/** The latest readings that must agree. After each such group the readings double in length. */
const WINDOW = 4;
export const FIRST_READING_MS = 50;
export const LONGEST_READING_MS = 800;
/** The most reading time that one chain gets at one point. */
export const LONGEST_SETTLING_MS = 15_000;

/** Two readings are enough where the meter's own length makes them last this long together. */
const TWO_SUFFICE_MS = 400;
/** The scatter that the mean of the first window may have. It grows with the root of the time spent. */
const FIRST_SCATTER_DB = 0.02;
/** Three readings that agree this well are enough. A smaller rise than this, in all or per second, is not a trend. */
const RESOLUTION_DB = 0.015;
/** The steepest rise that noise may hide. After the time given, the earlier readings would show such a rise. */
const HIDDEN_RISE_DB_PER_S = 0.5;
const HIDDEN_RISE_MS = 3000;
/** A steady fall of up to this much within the window is droop, and is not waited for. */
const MAX_DROOP_DB = 1;
/** Readings that differ by less than the first are of one level. With noise that extends up to the second. */
const SAME_LEVEL_DB = 0.25;
const SAME_NOISY_LEVEL_DB = 1;
/** A step of this size between two readings is taken for a gap between packets. */
const GAP_STEP_DB = 0.3;
/** Converts a small relative change of power to dB. */
const DB_PER_RATIO = 10 / Math.LN10;

interface Sample {
  mw: number;
  lengthMs: number;
  /** Its middle, in reading time since the first began. */
  atMs: number;
}

export interface Estimate {
  /** `early`: there are too few readings to tell. */
  state: 'early' | 'scattered' | 'rising' | 'settled';
  /** The best figure for the mean level. */
  dbm: number;
  /** The mean of the latest readings alone. */
  latestDbm: number;
  /** How far `dbm` may be off, by the scatter of the latest readings. */
  scatterDb: number;
}

function lengthOf(samples: readonly Sample[]): number {
  return sum(samples, ({ lengthMs }) => lengthMs);
}

function meanOf(samples: readonly Sample[], key: 'mw' | 'atMs' = 'mw'): number {
  return sum(samples, (sample) => sample[key] * sample.lengthMs) / lengthOf(samples);
}

function spreadOf(values: readonly number[]): number {
  const [lowest, highest] = extent(values);
  return highest - lowest;
}

/** The least-squares line through the samples: its rise from the first to the last, and their spread about it. */
function trendOf(samples: readonly Sample[]): { riseMw: number; spanMs: number; residualMw: number } {
  const [meanMw, middleMs] = [meanOf(samples), meanOf(samples, 'atMs')];
  const slope =
    sum(samples, ({ mw, atMs, lengthMs }) => lengthMs * (atMs - middleMs) * (mw - meanMw)) /
    (sum(samples, ({ atMs, lengthMs }) => lengthMs * (atMs - middleMs) ** 2) || 1);
  const spanMs = spreadOf(samples.map(({ atMs }) => atMs));
  return { riseMw: slope * spanMs, spanMs, residualMw: spreadOf(samples.map(({ mw, atMs }) => mw - slope * atMs)) };
}

/** The readings of one sensor during one keying. It decides how long the next should be, and when they have settled. */
export class Settling {
  /** The latest readings must last this long together, so that they cannot all lie within one packet or one gap. */
  minWindowMs = 0;
  /** A few readings of slow packets can agree by chance, so twice as many must. */
  hasSlowPackets = false;
  private readonly samples: Sample[] = [];

  get elapsedMs(): number {
    return lengthOf(this.samples);
  }

  get nextLengthMs(): number {
    const doubledMs = FIRST_READING_MS * 2 ** Math.floor(this.samples.length / WINDOW);
    return Math.min(LONGEST_READING_MS, Math.max(doubledMs, this.minWindowMs / WINDOW));
  }

  /** The highest level that was read, with the noise on it averaged out. */
  get topDbm(): number {
    const window = this.samples.slice(-WINDOW);
    // The first readings were shorter than the latest, and so had more noise.
    const noiseDb = spreadOf(window.map(({ mw }) => mwToDbm(mw))) * Math.sqrt(this.nextLengthMs / FIRST_READING_MS);
    const sameLevelDb = Math.min(SAME_NOISY_LEVEL_DB, SAME_LEVEL_DB + 4 * (noiseDb || 0));
    const leastMw = Math.max(...this.samples.map(({ mw }) => mw)) / dbmToMw(sameLevelDb);
    return mwToDbm(meanOf(this.samples.filter(({ mw }) => mw >= leastMw)) || 0);
  }

  get showsGaps(): boolean {
    const levelsDbm = this.samples.map(({ mw }) => mwToDbm(mw));
    return levelsDbm.some((dbm, index) => Math.abs(dbm - (levelsDbm[index - 1] ?? dbm)) > GAP_STEP_DB);
  }

  /** How far the latest readings lie above the first ones. */
  get risenDb(): number {
    return mwToDbm(meanOf(this.samples.slice(-WINDOW)) / meanOf(this.samples.slice(0, WINDOW)));
  }

  add(dbm: number, lengthMs: number): void {
    this.samples.push({ mw: dbmToMw(dbm), lengthMs, atMs: this.elapsedMs + lengthMs / 2 });
  }

  estimate(): Estimate {
    const { samples, elapsedMs } = this;
    const count = this.hasSlowPackets ? 2 * WINDOW : WINDOW;
    const window = samples.slice(-count);
    const before = samples.slice(-2 * count, -count);
    const levelsMw = window.map(({ mw }) => mw);
    // Earlier readings average the noise and the packets, but must not pull down a level that has since been held.
    const meanMw = Math.max(meanOf(samples), Math.min(...levelsMw));
    const toDb = (mw: number): number => (DB_PER_RATIO * mw) / meanMw || 0;
    const { riseMw, spanMs, residualMw } = trendOf(window);
    const droops = window.length === count && riseMw < 0 && toDb(-riseMw) <= MAX_DROOP_DB;
    // A packet more or less changes one reading by the spread, and the mean of all readings by that reading's share.
    const spreadMw = droops ? Math.min(residualMw, spreadOf(levelsMw)) : spreadOf(levelsMw);
    const scatterDb = (toDb(spreadMw) * lengthOf(window)) / window.length / elapsedMs;
    const isRise = (mw: number, overMs: number, noiseMw: number): boolean =>
      mw > noiseMw && toDb(mw) > RESOLUTION_DB * Math.max(1, overMs / 1000);
    const isRising =
      isRise(riseMw, spanMs, 1.5 * residualMw) ||
      (before.length > 0 &&
        isRise(meanOf(window) - meanOf(before), meanOf(window, 'atMs') - meanOf(before, 'atMs'), residualMw));
    const agreeFully = window.length === WINDOW - 1 && toDb(spreadOf(levelsMw)) <= RESOLUTION_DB;
    const areLong = window.length > 1 && elapsedMs >= TWO_SUFFICE_MS;
    const isEnough = window.length === count || (!this.hasSlowPackets && (agreeFully || areLong));
    const mayHideRise =
      elapsedMs < HIDDEN_RISE_MS && toDb(riseMw + residualMw) > (HIDDEN_RISE_DB_PER_S * spanMs) / 1000;

    let state: Estimate['state'] = 'settled';
    if (scatterDb > FIRST_SCATTER_DB * Math.sqrt(elapsedMs / (WINDOW * FIRST_READING_MS)) || mayHideRise)
      state = 'scattered';
    if (isRising) state = 'rising';
    if (!isEnough || lengthOf(window) < this.minWindowMs) state = 'early';
    return { state, dbm: mwToDbm(meanMw), latestDbm: mwToDbm(meanOf(window)), scatterDb };
  }
}
