/** The deadline for a driver that hangs without one of its own. It is longer than any firmware takes to stop. */
export const STOP_BACKSTOP_MS = 30_000;

/** The one wording for a radio that was not seen to stop. */
export function rfAlarm(radio: string, cause: string): string {
  return `RF OFF IS NOT CONFIRMED: the radio "${radio}" may still be sending. Cut its power now. Cause: ${cause}`;
}
