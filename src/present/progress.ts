import { formatDb } from '../evaluate/format.js';
import type { FaultEvent, RunEvent } from '../events/events.js';
import { describePoint } from '../profile/plan.js';

/** What the bench is doing after this event. It is undefined for an event that begins no new step. */
export function describeActivity(event: RunEvent): string | undefined {
  if (event.type === 'status') return event.message;
  if (event.type === 'point') return describePoint(event.point);
  if (event.type !== 'trial') return undefined;
  const { point, set_dbm, chain, power_dbm } = event;
  return `${describePoint(point)}: set to ${set_dbm} dBm, chain ${chain} reads ${formatDb(power_dbm)} dBm`;
}

export function describeFault({ attempt, point, instrument, message }: FaultEvent): string {
  return `attempt ${attempt} failed: ${point ? `${describePoint(point)}: ` : ''}${instrument}: ${message}`;
}
