import { numberRepeats } from '../common/text.js';
import { type MissingPoint, type Result, type ResultPoint, VERDICTS } from '../evaluate/result.js';

type AnyPoint = ResultPoint | MissingPoint;

function hasSmallerMargin(a: AnyPoint, b: AnyPoint): boolean {
  if (!('verdict' in a && 'verdict' in b)) return false;
  if (a.verdict !== b.verdict) return VERDICTS.indexOf(a.verdict) < VERDICTS.indexOf(b.verdict);
  return (a.margin_db ?? Number.POSITIVE_INFINITY) < (b.margin_db ?? Number.POSITIVE_INFINITY);
}

/**
 * Each antenna set has its own modes and its own power limits, and so its own result. This returns every point once,
 * with the first of the results that give it the smallest margin.
 */
export function pointsWithSmallestMargin<Point extends AnyPoint>(
  results: readonly Result[],
  listPoints: (result: Result) => readonly Point[],
): Map<Point, Result> {
  const chosen = new Map<string, [Point, Result]>();
  for (const result of results) {
    // A power table may have several rows for one point.
    const makeUnique = numberRepeats();
    for (const point of listPoints(result)) {
      const key = makeUnique(JSON.stringify([point.transmitter, point.mode, point.freq_mhz, 'verdict' in point]));
      const earlier = chosen.get(key);
      if (!earlier || hasSmallerMargin(point, earlier[0])) chosen.set(key, [point, result]);
    }
  }
  return new Map(chosen.values());
}
