import { sum } from '../../common/lists.js';
import type { Effect } from '../../events/codes/entry.js';
import { DOUBT_ENTRIES, type ReportedDoubt } from '../../events/codes/registry.js';
import { SHORTFALL_TOLERATED_DB } from '../../events/tolerances.js';
import type { PowerAndGain } from '../exposure/point-power.js';

/** A doubt that applies to a point. */
export interface PointDoubt extends ReportedDoubt {
  /** This replaces the effect that is registered for the code. */
  raises?: Effect;
  /** Doubts with the same code and subject are listed as one, even on different transmitters. */
  subject?: string;
}

/** The doubts about a point's readings, and its total once each bounded doubt is added to its chain. */
export interface ReadingDoubts extends PowerAndGain {
  doubts: PointDoubt[];
}

/** Less than this prints as 0.00 dB, such as the step from a band edge to the centre of its first narrow channel. */
export const NEGLIGIBLE_DB = 0.005;

export const upperBoundDb = ({ bound_db }: ReportedDoubt): number => bound_db ?? Number.POSITIVE_INFINITY;

/** A doubt whose code is not registered counts against every limit. */
export const doubtEffect = ({ code, raises }: PointDoubt): Effect =>
  raises ?? DOUBT_ENTRIES.get(code)?.raises ?? 'power';

/** Whether a shortfall is within the tolerance of an ordinary radio. Exactly 2 dB is not, however it was rounded. */
export const isTolerated = (shortfallDb: number): boolean => shortfallDb < SHORTFALL_TOLERATED_DB - 1e-9;

/** A minor doubt is always added, but it is listed only if it prevents a pass. */
export const isMinor = (doubt: ReportedDoubt): boolean =>
  DOUBT_ENTRIES.get(doubt.code)?.minorIfSmall === true && isTolerated(upperBoundDb(doubt));

/** Doubts of one code describe the same error, so only the largest of each code is kept. */
export function largestOfEachCode<T extends ReportedDoubt>(doubts: readonly T[]): T[] {
  const largest: T[] = [];
  for (const doubt of doubts) {
    const index = largest.findIndex(({ code }) => code === doubt.code);
    if (index < 0) largest.push(doubt);
    else if (upperBoundDb(doubt) > upperBoundDb(largest[index] as T)) largest[index] = doubt;
  }
  return largest;
}

/** Adds up the largest bound of each code, and ignores the doubts that have none. */
export function sumBoundsDb(doubts: readonly ReportedDoubt[]): number {
  const bounded = largestOfEachCode(doubts.filter((doubt) => doubt.bound_db !== null));
  return sum(bounded, (doubt) => Math.max(0, upperBoundDb(doubt)));
}
