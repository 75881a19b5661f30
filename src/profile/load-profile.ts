import type { z } from 'zod';
import { MpeError } from '../common/errors.js';
import { MIN_EVALUATION_DISTANCE_CM } from '../exposure/density.js';
import { Input } from '../yaml/input.js';
import { valueAt } from '../yaml/problems.js';
import { findKnownName } from '../yaml/spelling.js';
import { YamlFile } from '../yaml/yaml-file.js';
import { makeModeNamesUnique } from './markets-and-antennas.js';
import { isWorn } from './plan.js';
import { profileProblems, sweepProblems } from './profile-checks.js';
import { type Profile, profileSchema } from './profile-schema.js';

/** A profile that is to be swept must also give a target power for every mode. */
type Purpose = 'judge' | 'sweep';

/** Spells each reference like the name that it refers to, since a numeric name may be written as both 01 and 1. */
function matchSpelling(profile: Profile): void {
  const names = profile.transmitters.map(({ name }) => name);
  const named = (name: string): string => findKnownName(name, names);
  profile.simultaneous &&= profile.simultaneous.map((group) =>
    group.map((member) => (typeof member === 'string' ? named(member) : member.map(named))),
  );
  const setNames = (profile.antennas ?? []).map(({ name }) => name);
  for (const set of profile.antennas ?? [])
    set.gain_dbi = Object.fromEntries(Object.entries(set.gain_dbi).map(([name, gain]) => [named(name), gain]));
  for (const { chains = [], modes = [] } of profile.transmitters) {
    for (const mode of modes) {
      mode.chains &&= mode.chains.map((chain) => findKnownName(chain, chains));
      if (mode.antennas) mode.antennas = mode.antennas.map((name) => findKnownName(name, setNames));
    }
  }
}

export function checkProfileFile(file: Input, purpose: Purpose): Profile {
  file.refuseKey('instruments', 'belongs in a bench file, but a profile is expected here; are the two swapped?');
  const profile = file.check(profileSchema);
  // The default distance of 20 cm does not apply to a device that is worn.
  if (isWorn(profile) && valueAt(file.data, ['distance_cm']) === undefined)
    profile.distance_cm = MIN_EVALUATION_DISTANCE_CM;
  matchSpelling(profile);
  for (const transmitter of profile.transmitters) makeModeNamesUnique(transmitter);
  file.refuseAny(profileProblems(profile));
  if (purpose === 'sweep') file.refuseAny(sweepProblems(profile));
  return profile;
}

/** The path of a profile, one that was loaded, or an object with the file's keys. */
export type ProfileSource = string | Profile | z.input<typeof profileSchema>;

/** Reads and checks a profile. An object is checked like a file and copied, so that later edits cannot affect the run. */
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
