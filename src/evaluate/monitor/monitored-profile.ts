import { plural } from '../../common/text.js';
import { groupsOf, type PlannedPoint, planPoints } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';

/** The profile that a monitor judges: the monitored mode, and the other transmitters whose power needs no measuring. */
export function monitoredProfile(whole: Profile, point: PlannedPoint): Profile {
  const transmitters = whole.transmitters.flatMap((each): Transmitter[] => {
    if (each === point.transmitter) return [{ ...each, modes: [point.mode], declared: undefined }];
    return each.declared || each.evaluated ? [{ ...each, modes: undefined }] : [];
  });
  const names = transmitters.map(({ name }) => name);
  const groups = groupsOf(whole).map((group) => group.filter((name) => names.includes(name)));
  // A transmitter that is left in no group would be taken to send with all the others.
  const simultaneous = whole.simultaneous && [
    ...groups.filter((group) => group.length > 1),
    ...names.map((name) => [name]),
  ];
  return { ...whole, transmitters, simultaneous };
}

/** What the verdict of a monitor does not cover. */
export function describeNotMeasured(whole: Profile, point: PlannedPoint): string[] {
  const { transmitter } = point;
  const others = planPoints(whole).filter((each) => each.transmitter === transmitter).length - 1;
  const count = others + (transmitter.declared?.length ?? 0);
  return whole.transmitters.flatMap((each) => {
    if (each !== transmitter) return each.modes ? [each.name] : [];
    return count > 0 ? [`${plural(count, 'other point')} of ${each.name}`] : [];
  });
}
