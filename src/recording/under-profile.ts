import { isDeepStrictEqual } from 'node:util';
import { MpeError } from '../common/errors.js';
import { correctedForDuty } from '../events/corrections.js';
import type { ChainReading, RunEvent, StartEvent } from '../events/events.js';
import {
  chainTargetDbm,
  describePoint,
  lowestTargetDbm,
  nominalBandwidthMhz,
  type PlannedPoint,
  planPoints,
  pointKey,
  transmitterChains,
} from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { matchesPointChoice } from '../profile/selection.js';
import { findKnownName } from '../yaml/spelling.js';

/** Everything that is set on the radio for a point, under the names of the profile's keys. */
function radioSettings({ transmitter, mode, chains }: PlannedPoint): Record<string, unknown> {
  return {
    chains: chains.toSorted(),
    "the radio's ports": chains.toSorted().map((chain) => transmitterChains(transmitter).indexOf(chain) + 1),
    bandwidth_mhz: nominalBandwidthMhz(transmitter, mode),
    set_dbm: mode.set_dbm,
    settings: { ...mode.settings },
  };
}

/** The first setting in which the recorded point differs from the wanted one, with its recorded value. */
function describeChangedSetting(recorded: PlannedPoint, wanted: PlannedPoint): string | undefined {
  const wantedSettings = radioSettings(wanted);
  // A profile that gives no power accepts the recorded setting.
  if (lowestTargetDbm(wanted.mode) === undefined) wantedSettings.set_dbm = recorded.mode.set_dbm;
  const [key, value] =
    Object.entries(radioSettings(recorded)).find(([each, was]) => !isDeepStrictEqual(was, wantedSettings[each])) ?? [];
  return key && `${key} ${Array.isArray(value) ? value.join(', ') : (JSON.stringify(value) ?? 'absent')}`;
}

/** The new profile's target and test duty apply to a recorded reading as they would to a new one. */
function withNewTargetAndDuty<Reading extends ChainReading>(reading: Reading, { mode }: PlannedPoint): Reading {
  const expected = { ...reading, expected_dbm: chainTargetDbm({ mode }, reading.chain) ?? reading.expected_dbm };
  return mode.test_duty_pct === undefined ? expected : correctedForDuty(expected, mode.test_duty_pct);
}

/** Format 1 holds a name that looks like a number as that number: 1.1 for a mode that was typed as 1.10. */
export function spelledAsRecorded(given: Profile, recorded: Profile): Profile {
  const namesOf = ({ transmitters }: Profile): string[] =>
    transmitters.flatMap(({ name, chains = [], modes = [] }) => [name, ...chains, ...modes.map((mode) => mode.name)]);
  const givenNames = new Set(namesOf(given));
  const numericNames = [...new Set(namesOf(recorded))].filter(
    (name) => !givenNames.has(name) && String(Number(name)) === name,
  );
  if (numericNames.length === 0) return given;
  const respell = (name: string): string => findKnownName(name, numericNames);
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

/** Converts recorded events to another profile. A reading counts only for a point that has the same radio settings. */
export function* underProfile(events: Iterable<RunEvent>, given: Profile): Generator<RunEvent> {
  const matchedPoints = new Map<string, PlannedPoint>();
  let monitored: PlannedPoint | undefined;
  for (const event of events) {
    if (event.type === 'start') {
      yield* startUnderProfile(event, spelledAsRecorded(given, event.profile), matchedPoints);
      monitored = event.monitor && matchedPoints.get(pointKey(event.monitor.point));
    } else if (event.type === 'sample') {
      yield {
        ...event,
        readings: event.readings.map((reading) => withNewTargetAndDuty(reading, monitored as PlannedPoint)),
      };
    } else if (event.type === 'doubt' && event.scope) {
      const { transmitter, mode, freq_mhz } = event.scope;
      if (
        [...matchedPoints.values()].some(({ ref }) => matchesPointChoice(ref, { transmitter, mode, freqMhz: freq_mhz }))
      )
        yield event;
    } else if (event.type === 'fault' || !('point' in event)) {
      yield event;
    } else {
      const wanted = matchedPoints.get(pointKey(event.point as PlannedPoint['ref']));
      if (wanted)
        yield event.type === 'reading' || event.type === 'provisional' ? withNewTargetAndDuty(event, wanted) : event;
    }
  }
}

function* startUnderProfile(
  start: StartEvent,
  profile: Profile,
  matchedPoints: Map<string, PlannedPoint>,
): Generator<RunEvent> {
  const recorded = new Map(planPoints(start.profile).map((point) => [pointKey(point.ref), point]));
  const missing: RunEvent[] = [];
  for (const wanted of planPoints(profile)) {
    const key = pointKey(wanted.ref);
    const match = recorded.get(key);
    const changed = match && describeChangedSetting(match, wanted);
    const reason = changed
      ? `it was measured with ${changed}, and this profile differs; measure it again`
      : 'it is not in the recording';
    if (match && !changed) matchedPoints.set(key, wanted);
    else missing.push({ type: 'missing', at_ms: 0, point: wanted.ref, code: 'NOT_MEASURED', reason });
  }
  if (start.monitor && !matchedPoints.has(pointKey(start.monitor.point))) {
    throw new MpeError(
      'PROFILE_INVALID',
      `the profile does not have ${describePoint(start.monitor.point)} with the settings that were monitored; change only the antenna, the distance or the rules`,
    );
  }
  yield { ...start, profile };
  if (!start.monitor) yield* missing;
}
