import { plural } from '../../common/text.js';
import { type PlannedPoint, planPoints, simultaneousGroups } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';

/** The profile that a monitor judges: the monitored mode, and the other transmitters whose power needs no measuring. */
export function monitoredProfile(profile: Profile, point: PlannedPoint): Profile {
  const transmitters = profile.transmitters.flatMap((each): Transmitter[] => {
    if (each === point.transmitter) return [{ ...each, modes: [point.mode], declared: undefined }];
    return each.declared || each.evaluated ? [{ ...each, modes: undefined }] : [];
  });
  const names = transmitters.map(({ name }) => name);
  const groups = simultaneousGroups(profile).map((group) => group.filter((name) => names.includes(name)));
  // A transmitter that is left in no group would be assumed to transmit with all the others.
  const simultaneous = profile.simultaneous && [
    ...groups.filter((group) => group.length > 1),
    ...names.map((name) => [name]),
  ];
  return { ...profile, transmitters, simultaneous };
}

/** Lists what a monitor's verdict does not cover. */
export function describeNotMeasured(profile: Profile, point: PlannedPoint): string[] {
  const { transmitter } = point;
  const others = planPoints(profile).filter((each) => each.transmitter === transmitter).length - 1;
  const count = others + (transmitter.declared?.length ?? 0);
  return profile.transmitters.flatMap((each) => {
    if (each !== transmitter) return each.modes ? [each.name] : [];
    return count > 0 ? [`${plural(count, 'other point')} of ${each.name}`] : [];
  });
}
