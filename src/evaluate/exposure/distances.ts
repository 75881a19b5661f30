import { sum } from '../../common/lists.js';
import { distanceAtLimitCm, MOBILE_DISTANCE_CM, nearFieldCm } from '../../exposure/density.js';
import type { Judgement } from '../result.js';
import type { WorstCase } from './worst-case.js';

/**
 * The common distance at which the members' ratios add up to 1. A measured ratio, or one with no density limit, does
 * not fall with distance. If such ratios use up the whole limit, the distance is found for the other members alone.
 */
export function minCommonDistanceCm(members: readonly WorstCase[]): number {
  const fixed = members.filter((each) => each.evaluated ?? each.noLimitMhz);
  const calculated = members.filter((each) => !fixed.includes(each));
  const referenceCm = calculated[0]?.conditions.distanceCm ?? 0;
  const ratio = sum(calculated, (each) => each.ratio * (each.conditions.distanceCm / referenceCm) ** 2);
  const remainingRatio = 1 - sum(fixed, (each) => each.ratio);
  return Math.max(
    distanceAtLimitCm(remainingRatio > 0 ? ratio / remainingRatio : ratio, referenceCm),
    ...fixed.map((each) => each.conditions.distanceCm),
  );
}

/** The minimum separation distance by the MPE formula, with the doubts added, rounded up to a whole centimetre. */
export function separationByFormulaCm(checks: readonly Judgement[], lowestMhz: number): number {
  const distancesCm = checks.map(
    ({ ratio, exact_ratio = 0, ratio_with_doubts, min_distance_cm }) =>
      min_distance_cm * Math.sqrt(Math.max(ratio, exact_ratio, ratio_with_doubts ?? 0) / ratio),
  );
  return Math.ceil(Math.max(MOBILE_DISTANCE_CM, nearFieldCm(lowestMhz), ...distancesCm) - 1e-9);
}
