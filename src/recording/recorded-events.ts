import type { RunEvent } from '../events/events.js';
import type { Profile } from '../profile/profile-schema.js';
import type { RecordingReader } from './reader.js';
import { underProfile } from './under-profile.js';

/** Yields a recording's events. A recording that was cut short gets an `end` event with the outcome `cut`. */
export function* recordedEvents(reader: RecordingReader, profile?: Profile): Generator<RunEvent> {
  let ended = false;
  let lastMs = 0;
  for (const event of profile ? underProfile(reader.events(), profile) : reader.events()) {
    ended = event.type === 'end';
    if ('at_ms' in event) lastMs = event.at_ms;
    yield event;
  }
  const message = 'the recording ends before this point; finish it with resume';
  if (!ended) yield { type: 'end', at_ms: lastMs, outcome: 'cut', message };
}
