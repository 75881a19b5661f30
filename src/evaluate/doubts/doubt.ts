import type { Effect } from '../../events/codes/entry.js';
import { effectOf, isQuietIfSmall, type Suspicion } from '../../events/codes/registry.js';
import { SHORTFALL_TOLERATED_DB } from '../../events/doubts.js';
import type { Level } from '../exposure/figures.js';

/** A doubt as the evaluation holds it. */
export interface PointDoubt extends Suspicion {
  /** Replaces the effect that is registered for its code. */
  raises?: Effect;
  /** Doubts with the same code and subject are listed as one, even on different transmitters. */
  subject?: string;
}

/** The doubts about a point's readings, and its level once the bounded ones are added, each to its own chain. */
export interface ReadingDoubts extends Level {
  doubts: PointDoubt[];
}

/** Less than this prints as 0.00 dB, such as the step from a band's edge to the centre of its first narrow channel. */
export const NEGLIGIBLE_DB = 0.005;

export const boundOf = ({ bound_db }: Suspicion): number => bound_db ?? Number.POSITIVE_INFINITY;

export const raisedBy = ({ code, raises }: PointDoubt): Effect => raises ?? effectOf(code);

/** Whether a shortfall is within the tolerance of an ordinary radio. Exactly 2 dB is not, however it was rounded. */
export const isTolerated = (shortfallDb: number): boolean => shortfallDb < SHORTFALL_TOLERATED_DB - 1e-9;

/** A quiet doubt is always added, but it is mentioned only where it bars the pass. */
export const isQuiet = (doubt: Suspicion): boolean => isQuietIfSmall(doubt.code) && isTolerated(boundOf(doubt));

/** Doubts of one code state the same thing, so only the largest is kept. Doubts of different codes add. */
export function keepLargest<T extends Suspicion>(doubts: T[], doubt: T): void {
  const index = doubts.findIndex(({ code }) => code === doubt.code);
  if (index < 0) doubts.push(doubt);
  else if (boundOf(doubt) > boundOf(doubts[index] as T)) doubts[index] = doubt;
}

/** The sum of the largest bound of each code. */
export function boundedSumDb(doubts: readonly Suspicion[]): number {
  const largest: Suspicion[] = [];
  for (const doubt of doubts) if (doubt.bound_db !== null) keepLargest(largest, doubt);
  return largest.reduce((sumDb, doubt) => sumDb + Math.max(0, boundOf(doubt)), 0);
}
