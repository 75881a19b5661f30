import type { Observable } from 'rxjs';
import { shortened } from '../common/lists.js';
import { observeWork } from '../common/observe-work.js';
import { sleep } from '../common/time.js';
import { checksOf, isWithin } from '../evaluate/checks.js';
import { evaluateAll } from '../evaluate/fold.js';
import type { Result } from '../evaluate/result.js';
import type { RemarkEvent, RunEvent, StartEvent } from '../events/events.js';
import { covering } from '../events/start.js';
import type { CaseChoice } from '../profile/cases.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { describePoint } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { changesBetween, leftOutBy } from '../recording/profile-changes.js';
import { RecordingReader } from '../recording/reader.js';
import { recordedEvents } from '../recording/recorded-events.js';
import { spelledAsRecorded } from '../recording/under-profile.js';

export interface JudgingOptions extends CaseChoice {
  /** Judges the same readings under another antenna, distance or rules. */
  profile?: ProfileSource;
}

export interface ReplayOptions extends JudgingOptions {
  /** 1 is the recorded pace, and 10 is ten times that. Without it, the events come at once. */
  speed?: number;
}

/** A replay at full speed still lets signals and views have a turn this often. */
const EVENTS_PER_TURN = 20_000;
const MOST_LISTED = 20;

const VERDICT_WORDS = { fail: 'failed', 'needs-sar': 'needed a SAR evaluation', incomplete: 'did not pass' };

/** The points and transmitters that are over a limit, alone or in a group. */
function failuresOf({ points, exposure }: Result): Set<string> {
  return new Set([
    ...points.flatMap((point) => (point.verdict === 'fail' ? [describePoint(point), point.transmitter] : [])),
    ...exposure.flatMap(checksOf).flatMap((check) => (isWithin(check) ? [] : check.members)),
    ...exposure.flatMap(({ transmitters }) =>
      transmitters.flatMap((each) => (isWithin(each) ? [] : describePoint({ ...each, transmitter: each.name }))),
    ),
  ]);
}

/** Says what another profile leaves out or changes, and what the readings came to under their own. */
function* remarksOnProfile(path: string, given: Profile): Generator<RemarkEvent> {
  const [start] = new RecordingReader(path).events();
  const recorded = (start as StartEvent).profile;
  const profile = spelledAsRecorded(given, recorded);
  const result = evaluateAll(recordedEvents(new RecordingReader(path))).result();
  const listed = (lines: readonly string[]): string => shortened(lines, MOST_LISTED).join('; ');
  const other = 'the readings are judged under another profile than the one they were recorded with';
  yield { type: 'note', at_ms: 0, code: 'OTHER_PROFILE', message: other };
  const changes = changesBetween(recorded, profile);
  if (changes.length > 0)
    yield {
      type: 'note',
      at_ms: 0,
      code: 'PROFILE_CHANGED',
      message: `changed since the measurement: ${listed(changes)}`,
    };
  const leftOut = leftOutBy(recorded, profile, failuresOf(result));
  if (leftOut.length > 0) {
    const message = `part of the measured device, and left out here: ${listed(leftOut)}`;
    yield { type: 'warning', at_ms: 0, code: 'POINTS_LEFT_OUT', message };
  }
  if (result.verdict !== 'pass' && changes.length + leftOut.length > 0) {
    const message = `as it was described when it was measured, the device ${VERDICT_WORDS[result.verdict]}: ${listed(result.reasons)}`;
    yield { type: 'warning', at_ms: 0, code: 'RECORDED_VERDICT', message };
  }
}

/** A recording's events as they are to be judged: under its own profile or another, and for one market or antenna set. */
export function* eventsOfRecording(reader: RecordingReader, options: JudgingOptions = {}): Generator<RunEvent> {
  const profile = options.profile === undefined ? undefined : profileFrom(options.profile);
  for (const event of recordedEvents(reader, profile)) {
    yield covering(event, options);
    if (event.type === 'start' && profile) yield* remarksOnProfile(reader.path, profile);
  }
}

/** The events of a recording, at once or at a multiple of their recorded pace. */
export function replay(path: string, options: ReplayOptions = {}): Observable<RunEvent> {
  const { speed } = options;
  return observeWork(async (subscriber, left) => {
    // No event comes before the subscription has returned.
    await Promise.resolve();
    // Nobody should watch half of a recording that then turns out to be damaged.
    if (speed !== undefined) for (const _ of new RecordingReader(path).events());
    let count = 0;
    let sessionStartMs = performance.now();
    for (const event of eventsOfRecording(new RecordingReader(path), options)) {
      if (event.type === 'start' || event.type === 'resume') sessionStartMs = performance.now();
      if (speed !== undefined && 'at_ms' in event)
        await sleep(sessionStartMs + event.at_ms / speed - performance.now(), left);
      if (++count % EVENTS_PER_TURN === 0) await new Promise(setImmediate);
      if (left.aborted) return;
      subscriber.next(event);
    }
  });
}
