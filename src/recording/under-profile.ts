import { isDeepStrictEqual } from 'node:util';
import { MpeError } from '../common/errors.js';
import { correctedForDuty } from '../events/corrections.js';
import type { ChainReading, RunEvent, StartEvent } from '../events/events.js';
import {
  bandwidthMhzOf,
  chainsOf,
  describePoint,
  expectedDbmOf,
  type PlannedPoint,
  planPoints,
  pointKey,
  targetDbmOf,
} from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { fitsChoice } from '../profile/selection.js';
import { spelledAs } from '../yaml/spelling.js';

/** Everything that the radio is told for a point, under the names of the profile's keys. */
function settingOf({ transmitter, mode, chains }: PlannedPoint): Record<string, unknown> {
  return {
    chains: chains.toSorted(),
    "the radio's ports": chains.toSorted().map((chain) => chainsOf(transmitter).indexOf(chain) + 1),
    bandwidth_mhz: bandwidthMhzOf(transmitter, mode),
    set_dbm: mode.set_dbm,
    settings: { ...mode.settings },
  };
}

/** The first setting in which the recorded point differs from the wanted one, with its recorded value. */
function difference(recorded: PlannedPoint, wanted: PlannedPoint): string | undefined {
  const asked = settingOf(wanted);
  // A profile that gives no power accepts the recorded setting.
  if (expectedDbmOf(wanted.mode) === undefined) asked.set_dbm = recorded.mode.set_dbm;
  const [key, value] =
    Object.entries(settingOf(recorded)).find(([each, was]) => !isDeepStrictEqual(was, asked[each])) ?? [];
  return key && `${key} ${Array.isArray(value) ? value.join(', ') : (JSON.stringify(value) ?? 'absent')}`;
}

/** The new profile's target and test duty apply to a recorded reading as they would to a new one. */
function restated<Reading extends ChainReading>(reading: Reading, { mode }: PlannedPoint): Reading {
  const expected = { ...reading, expected_dbm: targetDbmOf({ mode }, reading.chain) ?? reading.expected_dbm };
  return mode.test_duty_pct === undefined ? expected : correctedForDuty(expected, mode.test_duty_pct);
}

/** Format 1 holds a name that looks like a number as that number: 1.1 for a mode that was typed as 1.10. */
export function spelledAsRecorded(given: Profile, recorded: Profile): Profile {
  const namesOf = ({ transmitters }: Profile): string[] =>
    transmitters.flatMap(({ name, chains = [], modes = [] }) => [name, ...chains, ...modes.map((mode) => mode.name)]);
  const givenNames = new Set(namesOf(given));
  const lost = [...new Set(namesOf(recorded))].filter((name) => !givenNames.has(name) && String(Number(name)) === name);
  if (lost.length === 0) return given;
  const respell = (name: string): string => spelledAs(name, lost);
  return {
    ...given,
    simultaneous: given.simultaneous?.map((group) =>
      group.map((each) => (Array.isArray(each) ? each.map(respell) : respell(each))),
    ),
    transmitters: given.transmitters.map((each) => ({
      ...each,
      name: respell(each.name),
      chains: each.chains?.map(respell),
      modes: each.modes?.map((mode) => ({ ...mode, name: respell(mode.name), chains: mode.chains?.map(respell) })),
    })),
  };
}

/** The recorded readings under another profile. A reading counts only for a point that was driven the same way. */
export function* underProfile(events: Iterable<RunEvent>, given: Profile): Generator<RunEvent> {
  const kept = new Map<string, PlannedPoint>();
  let monitored: PlannedPoint | undefined;
  for (const event of events) {
    if (event.type === 'start') {
      yield* restart(event, spelledAsRecorded(given, event.profile), kept);
      monitored = event.monitor && kept.get(pointKey(event.monitor.point));
    } else if (event.type === 'sample') {
      yield { ...event, readings: event.readings.map((reading) => restated(reading, monitored as PlannedPoint)) };
    } else if (event.type === 'doubt' && event.scope) {
      const { transmitter, mode, freq_mhz } = event.scope;
      if ([...kept.values()].some(({ ref }) => fitsChoice(ref, { transmitter, mode, freqMhz: freq_mhz }))) yield event;
    } else if (event.type === 'fault' || !('point' in event)) {
      yield event;
    } else {
      const wanted = kept.get(pointKey(event.point as PlannedPoint['ref']));
      if (wanted) yield event.type === 'reading' || event.type === 'provisional' ? restated(event, wanted) : event;
    }
  }
}

function* restart(start: StartEvent, profile: Profile, kept: Map<string, PlannedPoint>): Generator<RunEvent> {
  const recorded = new Map(planPoints(start.profile).map((point) => [pointKey(point.ref), point]));
  const gaps: RunEvent[] = [];
  for (const wanted of planPoints(profile)) {
    const key = pointKey(wanted.ref);
    const match = recorded.get(key);
    const changed = match && difference(match, wanted);
    const reason = changed
      ? `it was measured with ${changed}, and this profile differs; measure it again`
      : 'it is not in the recording';
    if (match && !changed) kept.set(key, wanted);
    else gaps.push({ type: 'missing', at_ms: 0, point: wanted.ref, code: 'NOT_MEASURED', reason });
  }
  if (start.monitor && !kept.has(pointKey(start.monitor.point))) {
    throw new MpeError(
      'PROFILE_INVALID',
      `the profile does not drive ${describePoint(start.monitor.point)} as it was monitored; change only the antenna, the distance or the rules`,
    );
  }
  yield { ...start, profile };
  if (!start.monitor) yield* gaps;
}
