import { withDeadline } from '../common/time.js';
import type { RfSource } from './roles.js';

/** This is the deadline for a driver that hangs without one of its own. No firmware takes as long to stop. */
const STOP_DEADLINE_MS = 30_000;

/**
 * Makes one attempt to turn a radio or generator off, for the interlock and the guardian alike. Every second attempt
 * opens it instead, which sends "off" too, and first gets past a boot or a login.
 */
export function attemptRfStop(source: RfSource, attempt: number): Promise<unknown> {
  const stopping: Promise<unknown> = attempt % 2 === 1 ? source.unkey() : source.open();
  return withDeadline(stopping, STOP_DEADLINE_MS, 'no reply from its driver');
}

export function rfAlarmMessage(radio: string, cause: string): string {
  return `RF OFF IS NOT CONFIRMED: the radio "${radio}" may still be sending. Cut its power now. Cause: ${cause}`;
}
