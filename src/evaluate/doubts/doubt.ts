import type { Suspicion } from '../../events/doubts.js';
import type { Level } from '../exposure/figures.js';

export interface PointDoubt extends Suspicion {
  /**
   * What it adds to. `power`: the total, and so everything. `gain`: exposure, a cap and an automatic conducted limit.
   * `exposure`: exposure and a cap. `limit` (one that is lower nearby) and `duty`: exposure alone. `local`: exposure
   * under ICNIRP 2020 alone. `peak`: `limit_dbm` alone.
   */
  raises: 'power' | 'gain' | 'exposure' | 'ratio' | 'duty' | 'local' | 'peak';
  /** It speaks of more than one point, and may need a remedy of its own, so it is never told together with others. */
  standsAlone?: boolean;
}

/** The doubts about a point's readings, and its total once the bounded ones are added, each to its own chain. */
export interface ReadingDoubts extends Level {
  doubts: Suspicion[];
}

/** Less than this prints as 0.00 dB, such as the step from a band's edge to the centre of its first narrow channel. */
export const NEGLIGIBLE_DB = 0.005;

export const boundOf = ({ bound_db }: Suspicion): number => bound_db ?? Number.POSITIVE_INFINITY;

/** Doubts of one code are statements of one thing, so the largest stands; different codes add. */
export function keepLargest<T extends Suspicion>(doubts: T[], doubt: T): void {
  const index = doubts.findIndex(({ code }) => code === doubt.code);
  if (index < 0) doubts.push(doubt);
  else if (boundOf(doubt) > boundOf(doubts[index] as T)) doubts[index] = doubt;
}

export function boundedSumDb(doubts: readonly Suspicion[]): number {
  return doubts.reduce((sumDb, { bound_db }) => sumDb + Math.max(0, bound_db ?? 0), 0);
}
