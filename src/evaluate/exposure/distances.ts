import { sum } from '../../common/lists.js';
import { leastDistanceCm, MOBILE_DISTANCE_CM, nearFieldCm } from '../../exposure/density.js';
import type { Exposure, Judgement } from '../result.js';
import type { ExposureContext } from './context.js';
import type { WorstCase } from './worst-case.js';

/**
 * The common distance at which the members' ratios add up to 1. A measured ratio, or one with no density limit, does
 * not fall with distance. If such ratios use up the whole limit, the distance is found for the other members alone.
 */
export function leastCommonDistanceCm(worstCases: readonly WorstCase[]): number {
  const measured = worstCases.filter((each) => each.evaluated ?? each.noLimitMhz);
  const calculated = worstCases.filter((each) => !measured.includes(each));
  const referenceCm = calculated[0]?.use.distanceCm ?? 0;
  const ratio = sum(calculated, (each) => each.ratio * (each.use.distanceCm / referenceCm) ** 2);
  const left = 1 - sum(measured, (each) => each.ratio);
  return Math.max(
    leastDistanceCm(left > 0 ? ratio / left : ratio, referenceCm),
    ...measured.map((each) => each.use.distanceCm),
  );
}

/** The minimum separation distance by the MPE formula, with the doubts added. */
function separationByFormulaCm(judged: readonly Judgement[], { lowestMhz }: ExposureContext): number {
  const leastCm = judged.reduce((highest, { ratio, exact_ratio = 0, ratio_with_doubts, min_distance_cm }) => {
    return Math.max(highest, min_distance_cm * Math.sqrt(Math.max(ratio, exact_ratio, ratio_with_doubts ?? 0) / ratio));
  }, 0);
  return Math.ceil(Math.max(MOBILE_DISTANCE_CM, leastCm, nearFieldCm(lowestMhz)) - 1e-9);
}

/** Fills in the separations to state. An exemption or a measurement holds at the distances that were judged, and no nearer. */
export function addSeparations(exposure: Exposure, judged: readonly Judgement[], context: ExposureContext): void {
  const { transmitters, evaluated = [] } = exposure;
  const unfit = (each: Judgement): boolean =>
    each.verdict === 'needs-sar' || each.in_doubt === true || each.ratio_with_doubts === null;
  if (context.incomplete || judged.length === 0 || judged.some(unfit)) return;
  const measured = evaluated.length > 0 || transmitters.some((each) => each.evaluated);
  const passes = judged.every((each) => each.verdict === 'pass');
  if (measured && !passes) return;
  const asJudged = measured || (passes && judged.some((each) => each.basis === 'exemption'));
  // A device that is worn closer than 5 mm is judged at 5 mm, but its manual states the real distance.
  const statedCm = ({ name, distance_cm }: { name: string; distance_cm: number }): number =>
    context.tally.asRead.of(context.rules, name).use.closerCm ?? distance_cm;
  exposure.separation_cm = asJudged
    ? Math.max(...[...transmitters, ...evaluated].map(statedCm))
    : separationByFormulaCm(judged, context);
  // Where antennas pass at different distances, each states its own distance and not the largest.
  const apart = passes && new Set(transmitters.map((each) => each.distance_cm)).size > 1;
  for (const each of transmitters) each.separation_cm = asJudged || apart ? statedCm(each) : exposure.separation_cm;
}
