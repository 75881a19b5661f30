import { type MissingPoint, type Result, type ResultPoint, VERDICTS } from '../evaluate/result.js';

type Row = ResultPoint | MissingPoint;

/** Tells whether point `a` has less margin to its power limits than point `b`. */
function isTighter(a: Row, b: Row): boolean {
  if (!('verdict' in a && 'verdict' in b)) return false;
  if (a.verdict !== b.verdict) return VERDICTS.indexOf(a.verdict) < VERDICTS.indexOf(b.verdict);
  return (a.margin_db ?? Number.POSITIVE_INFINITY) < (b.margin_db ?? Number.POSITIVE_INFINITY);
}

/**
 * Each antenna set has its own modes and its own power limits. This gives every point once, with the result of the
 * set that leaves it the least margin, or with the first such result.
 */
export function underTightestSet<Point extends Row>(
  results: readonly Result[],
  pointsOf: (result: Result) => readonly Point[],
): Map<Point, Result> {
  const tightest = new Map<string, [Point, Result]>();
  for (const result of results) {
    // A table may have several rows for one point.
    const counts = new Map<string, number>();
    for (const point of pointsOf(result)) {
      const place = JSON.stringify([point.transmitter, point.mode, point.freq_mhz, 'verdict' in point]);
      counts.set(place, (counts.get(place) ?? 0) + 1);
      const key = `${place} ${counts.get(place)}`;
      const held = tightest.get(key);
      if (!held || isTighter(point, held[0])) tightest.set(key, [point, result]);
    }
  }
  return new Map(tightest.values());
}
