import { PRODUCT_VERSION } from '../common/version.js';
import type { MarketAndAntenna } from '../profile/markets-and-antennas.js';
import type { Profile } from '../profile/profile-schema.js';
import type { RunEvent, StartEvent } from './events.js';

export function startEvent(source: StartEvent['source'], profile: Profile, more: Partial<StartEvent> = {}): StartEvent {
  const time = new Date().toISOString();
  return { type: 'start', source, time, product_version: PRODUCT_VERSION, simulated: false, profile, ...more };
}

/** The events for evaluating a profile alone. Its declared powers are judged, and its modes are reported missing. */
export function declaredEvents(profile: Profile, unit?: string): RunEvent[] {
  return [startEvent('declared', profile, { unit }), { type: 'end', at_ms: 0, outcome: 'finished' }];
}

/** Narrows the evaluation of a stream to one market or antenna set. Map every event of the stream through it. */
export function narrowEvent(event: RunEvent, { market, antenna }: MarketAndAntenna): RunEvent {
  if (event.type !== 'start' || (market ?? antenna) === undefined) return event;
  return { ...event, covers: { market: market ?? event.covers?.market, antenna: antenna ?? event.covers?.antenna } };
}
