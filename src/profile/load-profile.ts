import type { z } from 'zod';
import { MpeError } from '../common/errors.js';
import { LEAST_JUDGED_DISTANCE_CM } from '../exposure/density.js';
import { Input } from '../yaml/input.js';
import { type Problem, valueAt } from '../yaml/problems.js';
import { spelledAs } from '../yaml/spelling.js';
import { YamlFile } from '../yaml/yaml-file.js';
import { nameModesApart } from './cases.js';
import { profileProblems, sweepProblems } from './profile-checks.js';
import { type Profile, profileSchema } from './profile-schema.js';

type Purpose = 'judge' | 'sweep';

function* problemsOf(profile: Profile, purpose: Purpose): Generator<Problem> {
  yield* profileProblems(profile);
  if (purpose === 'sweep') yield* sweepProblems(profile);
}

/** A name that is a number may be written 01 in one place and 1 in another. */
function matchSpelling(profile: Profile): void {
  const names = profile.transmitters.map(({ name }) => name);
  const named = (name: string): string => spelledAs(name, names);
  profile.simultaneous &&= profile.simultaneous.map((group) =>
    group.map((member) => (typeof member === 'string' ? named(member) : member.map(named))),
  );
  const setNames = (profile.antennas ?? []).map(({ name }) => name);
  for (const set of profile.antennas ?? [])
    set.gain_dbi = Object.fromEntries(Object.entries(set.gain_dbi).map(([name, gain]) => [named(name), gain]));
  for (const { chains = [], modes = [] } of profile.transmitters) {
    for (const mode of modes) {
      mode.chains &&= mode.chains.map((chain) => spelledAs(chain, chains));
      if (mode.antennas) mode.antennas = mode.antennas.map((name) => spelledAs(name, setNames));
    }
  }
}

export function checkProfileFile(file: Input, purpose: Purpose): Profile {
  file.refuseKey('instruments', 'belongs in a bench file, but a profile is expected here; are the two swapped?');
  const profile = file.check(profileSchema);
  // A device that is worn is not 20 cm away.
  const isWorn = profile.body === 'trunk' || profile.body === 'limb';
  if (isWorn && valueAt(file.data, ['distance_cm']) === undefined) profile.distance_cm = LEAST_JUDGED_DISTANCE_CM;
  matchSpelling(profile);
  for (const transmitter of profile.transmitters) nameModesApart(transmitter);
  file.refuseAny(problemsOf(profile, purpose));
  return profile;
}

/** The path of a profile, one that was loaded, or an object with the file's keys. */
export type ProfileSource = string | Profile | z.input<typeof profileSchema>;

/** An object is checked as a file is, and copied, so that later edits cannot reach the run. */
export function profileFrom(source: ProfileSource, purpose: Purpose = 'judge'): Profile {
  if (typeof source !== 'string') return checkProfileFile(new Input(source, 'profile', 'PROFILE_INVALID'), purpose);
  if (/\.(?:csv|tsv|xlsx)$/i.test(source))
    throw new MpeError(
      'PROFILE_INVALID',
      `${source}: a profile is expected here; give a power table after it, with --table`,
    );
  return checkProfileFile(YamlFile.read(source, 'PROFILE_INVALID'), purpose);
}

/** Reads and checks a profile. A fault is thrown as an MpeError that names file, line, key and cause. */
export function loadProfile(path: string): Profile {
  return profileFrom(path);
}
