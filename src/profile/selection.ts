import { MpeError } from '../common/errors.js';
import { checkNamed } from '../yaml/fields.js';
import { describePoint, type PlannedPoint, type PointRef, planPoints } from './plan.js';
import type { Profile } from './profile-schema.js';

/** The planned points of the `only` transmitters, without those whose chains have all been measured. */
export function pointsToSweep(
  profile: Profile,
  only?: readonly string[],
  done?: { has(point: PointRef, chain: string): boolean },
): PlannedPoint[] {
  const names = profile.transmitters.map((each) => each.name);
  for (const name of only ?? []) checkNamed(name, names, `no transmitter is named ${name}`);
  return planPoints(profile).filter(
    ({ ref, chains }) => (only?.includes(ref.transmitter) ?? true) && !chains.every((chain) => done?.has(ref, chain)),
  );
}

export interface PointChoice {
  transmitter?: string;
  mode?: string;
  channel?: number;
  freqMhz?: number;
}

export function matchesPointChoice(ref: PointRef, { transmitter, mode, channel, freqMhz }: PointChoice): boolean {
  return (
    (transmitter ?? ref.transmitter) === ref.transmitter &&
    (mode ?? ref.mode) === ref.mode &&
    (channel ?? ref.channel) === ref.channel &&
    (freqMhz ?? ref.freq_mhz) === ref.freq_mhz
  );
}

/** Returns the first planned point that matches the choice. */
export function choosePoint(profile: Profile, choice: PointChoice): PlannedPoint {
  const { transmitter } = choice;
  const points = pointsToSweep(profile, transmitter === undefined ? undefined : [transmitter]);
  const point = points.find(({ ref }) => matchesPointChoice(ref, choice));
  if (point) return point;
  const examples = points.slice(0, 5).map(({ ref }) => describePoint(ref));
  throw new MpeError(
    'USAGE',
    `the profile has no such point to measure${examples.length > 0 ? `; it begins with ${examples.join('; ')}` : ''}`,
  );
}
