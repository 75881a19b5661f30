import { isDeepStrictEqual } from 'node:util';
import { distinct } from '../common/lists.js';
import { describePoint, planPoints, pointKey } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';

/** The exhibit prints these changes, so keys that do not explain themselves get a label that a reviewer knows. */
const KEY_LABELS: Record<string, string> = {
  gain_dbi: 'antenna gain',
  tuneup_db: 'tune-up tolerance',
  tuneup_max_dbm: 'tune-up maximum',
  tolerance_db: 'production tolerance',
  expected_dbm: 'target power',
  set_dbm: 'power setting',
  limit_dbm: 'conducted limit',
  loss_db: 'internal loss',
  distance_cm: 'separation distance',
  simultaneous: 'simultaneous transmission',
  declared: 'declared power',
  evaluated: 'evaluated ratio',
  antennas: 'antenna sets',
  chain_offsets_db: 'target of each chain against the strongest',
};
const UNITS: Record<string, string> = { db: 'dB', dbm: 'dBm', dbi: 'dBi', pct: '%', cm: 'cm', mhz: 'MHz', s: 's' };
/** These change no figure, or are compared point by point. */
const NOT_COMPARED = ['name', 'device', 'table', 'transmitters', 'modes', 'channels', 'freq_mhz'];

function describeValue(value: unknown, key: string): string {
  if (value === undefined) return 'not stated';
  if (typeof value !== 'object' || value === null) {
    const unit = typeof value === 'number' && UNITS[key.split('_').at(-1) ?? ''];
    return unit ? `${value} ${unit}` : String(value);
  }
  const parts = Array.isArray(value)
    ? value.map((each) => describeValue(each, key))
    : Object.entries(value).map(([name, each]) =>
        /^[a-z_]+$/.test(name) ? describeValue(each, name) : `${name}: ${describeValue(each, key)}`,
      );
  return parts.length === 1 ? (parts[0] as string) : `(${parts.join(', ') || 'none'})`;
}

function describeChangedKeys(
  subject: string,
  before: Record<string, unknown>,
  after: Record<string, unknown>,
): string[] {
  return distinct([...Object.keys(before), ...Object.keys(after)])
    .filter((key) => !NOT_COMPARED.includes(key) && !isDeepStrictEqual(before[key], after[key]))
    .map((key) => {
      const label = KEY_LABELS[key] ?? key.replace(/_(dbm?|pct|mhz|s)$/, '').replaceAll('_', ' ');
      return `${subject}${label} was ${describeValue(before[key], key)} and is ${describeValue(after[key], key)}`;
    });
}

/** Describes the keys that differ between two profiles, for the device and the transmitters and modes that both have. */
export function describeProfileChanges(recorded: Profile, given: Profile): string[] {
  const changes = describeChangedKeys('', recorded, given);
  for (const before of recorded.transmitters) {
    const after = given.transmitters.find(({ name }) => name === before.name);
    if (after) changes.push(...describeChangedKeys(`${before.name}: `, before, after));
  }
  // Two modes may share a name, so they are paired through their points.
  const modesAfter = new Map(planPoints(given).map(({ ref, mode }) => [pointKey(ref), mode]));
  for (const { ref, mode } of planPoints(recorded)) {
    const after = modesAfter.get(pointKey(ref));
    if (after) changes.push(...describeChangedKeys(`${ref.transmitter}, ${ref.mode}: `, { ...mode }, { ...after }));
  }
  return distinct(changes);
}

/** The transmitters and points of the recorded profile that the given one lacks. Those in `failed` come first. */
export function describeLeftOut(recorded: Profile, given: Profile, failed: ReadonlySet<string>): string[] {
  const names = given.transmitters.map(({ name }) => name);
  const kept = new Set(planPoints(given).map(({ ref }) => pointKey(ref)));
  const leftOut = [
    ...recorded.transmitters.map(({ name }) => name).filter((name) => !names.includes(name)),
    ...planPoints(recorded)
      .filter(({ ref }) => names.includes(ref.transmitter) && !kept.has(pointKey(ref)))
      .map(({ ref }) => describePoint(ref)),
  ];
  return [
    ...leftOut.filter((each) => failed.has(each)).map((each) => `${each}, which had failed`),
    ...leftOut.filter((each) => !failed.has(each)),
  ];
}
