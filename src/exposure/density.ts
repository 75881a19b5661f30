/** Closer than this a device is portable, and the far-field formula cannot show compliance. */
export const MOBILE_DISTANCE_CM = 20;

/** Filings judge any separation under 5 mm at 5 mm. */
export const MIN_EVALUATION_DISTANCE_CM = 0.5;

const LIGHT_SPEED_CM_MHZ = 29_979.2458;

/** The far-field power density, S = k·EIRP / 4πR², where k is the reflection factor. */
export function densityMwCm2(eirpMw: number, distanceCm: number, reflection: number, pi: number = Math.PI): number {
  return (reflection * eirpMw) / (4 * pi * distanceCm ** 2);
}

/** The distance at which a ratio, or a sum of ratios, found at `distanceCm` becomes 1. */
export function distanceAtLimitCm(ratio: number, distanceCm: number): number {
  return distanceCm * Math.sqrt(ratio);
}

/** The edge of the reactive near field, λ/2π. */
export function nearFieldCm(freqMhz: number): number {
  return LIGHT_SPEED_CM_MHZ / freqMhz / (2 * Math.PI);
}

export const BODY_PARTS = ['trunk', 'limb', 'implant'] as const;
export type BodyPart = (typeof BODY_PARTS)[number];

/** An implant has no separation, whatever distance is given. */
export function farFieldApplies(freqMhz: number, distanceCm: number, body?: BodyPart): boolean {
  return body !== 'implant' && distanceCm >= MOBILE_DISTANCE_CM && distanceCm >= nearFieldCm(freqMhz);
}

export type RequiredEvaluation = 'SAR' | 'power density' | 'fields' | 'nerve stimulation';

/** Names what must be evaluated where the formula does not apply. */
export function requiredEvaluation(freqMhz: number, distanceCm: number, body?: BodyPart): RequiredEvaluation {
  if (body !== 'implant' && distanceCm >= MOBILE_DISTANCE_CM) return 'fields';
  return freqMhz <= 6000 ? 'SAR' : 'power density';
}
