import type { Observable } from 'rxjs';
import { MpeError } from '../common/errors.js';
import { firstLinesAndCount } from '../common/lists.js';
import { observeWork } from '../common/observe-work.js';
import { sleep } from '../common/time.js';
import { exposureChecks, isWithinLimit } from '../evaluate/checks.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { Result } from '../evaluate/result.js';
import type { RemarkEvent, RunEvent, StartEvent } from '../events/events.js';
import { narrowEvent } from '../events/start.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import { describePoint } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { describeLeftOut, describeProfileChanges } from '../recording/profile-changes.js';
import { RecordingReader } from '../recording/reader.js';
import { recordedEvents } from '../recording/recorded-events.js';
import { spelledAsRecorded } from '../recording/under-profile.js';

export interface JudgingOptions extends MarketAndAntenna {
  /** Judges the same readings under another antenna, distance or rules. */
  profile?: ProfileSource;
}

export interface ReplayOptions extends JudgingOptions {
  /** 1 is the recorded pace, and 10 is ten times that. Without it, the events come at once. */
  speed?: number;
}

/** A replay at full speed yields to the event loop this often, so that signals and views are still served. */
const EVENTS_PER_YIELD = 20_000;
const MAX_LISTED = 20;

const VERDICT_WORDS = { fail: 'failed', 'needs-sar': 'needed a SAR evaluation', incomplete: 'did not pass' };

export function readStartEvent(path: string): StartEvent {
  const [start] = new RecordingReader(path).events();
  return start as StartEvent;
}

/** Two recordings are of the same device if this text is the same. */
export function deviceIdentity({ name, model, fcc_id }: Profile['device']): string {
  return [name, model, fcc_id].filter(Boolean).join(', ');
}

/** Names the points and transmitters that are over a limit, alone or in a group. */
function namesOverALimit({ points, exposure }: Result): Set<string> {
  return new Set([
    ...points.flatMap((point) => (point.verdict === 'fail' ? [describePoint(point), point.transmitter] : [])),
    ...exposure.flatMap(exposureChecks).flatMap((check) => (isWithinLimit(check) ? [] : check.members)),
    ...exposure.flatMap(({ transmitters }) =>
      transmitters.flatMap((each) => (isWithinLimit(each) ? [] : describePoint({ ...each, transmitter: each.name }))),
    ),
  ]);
}

/** Reports what another profile leaves out or changes, and the verdict under the recorded profile. */
function* remarksOnProfile(path: string, given: Profile): Generator<RemarkEvent> {
  const recorded = readStartEvent(path).profile;
  const profile = spelledAsRecorded(given, recorded);
  const result = evaluateAll(recordedEvents(new RecordingReader(path))).result();
  const listed = (lines: readonly string[]): string => firstLinesAndCount(lines, MAX_LISTED).join('; ');
  const note = { type: 'note', at_ms: 0 } as const;
  const warning = { type: 'warning', at_ms: 0 } as const;
  const changes = describeProfileChanges(recorded, profile);
  const leftOut = describeLeftOut(recorded, profile, namesOverALimit(result));
  const otherProfile = 'the readings are judged under another profile than the one they were recorded with';
  yield { ...note, code: 'OTHER_PROFILE', message: otherProfile };
  if (changes.length > 0)
    yield { ...note, code: 'PROFILE_CHANGED', message: `changed since the measurement: ${listed(changes)}` };
  if (leftOut.length > 0) {
    const message = `part of the measured device, and left out here: ${listed(leftOut)}`;
    yield { ...warning, code: 'POINTS_LEFT_OUT', message };
  }
  if (result.verdict !== 'pass' && changes.length + leftOut.length > 0) {
    const message = `as it was described when it was measured, the device ${VERDICT_WORDS[result.verdict]}: ${listed(result.reasons)}`;
    yield { ...warning, code: 'RECORDED_VERDICT', message };
  }
}

/** Reads a recording's events, with the profile, market and antenna set that the options choose. */
export function* eventsOfRecording(reader: RecordingReader, options: JudgingOptions = {}): Generator<RunEvent> {
  const profile = options.profile === undefined ? undefined : profileFrom(options.profile);
  for (const event of recordedEvents(reader, profile)) {
    yield narrowEvent(event, options);
    if (event.type === 'start' && profile) yield* remarksOnProfile(reader.path, profile);
  }
}

/** Emits the events of a recording, at once or at a multiple of their recorded pace. */
export function replay(path: string, options: ReplayOptions = {}): Observable<RunEvent> {
  const { speed } = options;
  return observeWork(async (subscriber, unsubscribed) => {
    if (speed !== undefined && !(speed >= 0.001)) throw new MpeError('USAGE', '--speed must be 0.001 or more');
    // This keeps the first event from being emitted before `subscribe` has returned.
    await Promise.resolve();
    // A slow replay reads the whole file first, so that damage is reported at once and not halfway through.
    if (speed !== undefined) for (const _ of new RecordingReader(path).events());
    let count = 0;
    let sessionStartMs = performance.now();
    for (const event of eventsOfRecording(new RecordingReader(path), options)) {
      if (event.type === 'start' || event.type === 'resume') sessionStartMs = performance.now();
      if (speed !== undefined && 'at_ms' in event)
        await sleep(sessionStartMs + event.at_ms / speed - performance.now(), unsubscribed);
      if (++count % EVENTS_PER_YIELD === 0) await new Promise(setImmediate);
      if (unsubscribed.aborted) return;
      subscriber.next(event);
    }
  });
}
