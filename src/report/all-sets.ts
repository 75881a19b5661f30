import type { Result } from '../evaluate/result.js';
import type { Place } from '../profile/plan.js';

/**
 * A result has only the modes of its own antenna set. This takes a list from each of several results, in their order,
 * and keeps each point with the first result that has it.
 */
export function fromEachSet<Point extends Place>(
  results: readonly Result[],
  pointsOf: (result: Result) => readonly Point[],
): { point: Point; result: Result }[] {
  const keyOf = ({ transmitter, mode, freq_mhz }: Place): string => JSON.stringify([transmitter, mode, freq_mhz]);
  const earlier = new Set<string>();
  return results.flatMap((result) => {
    const added = pointsOf(result).filter((point) => !earlier.has(keyOf(point)));
    for (const point of added) earlier.add(keyOf(point));
    return added.map((point) => ({ point, result }));
  });
}
