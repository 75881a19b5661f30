import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';

export type Fields = Record<string, string | number | undefined>;

export function commandRefused(
  command: string,
  refusal: string,
  advice: string = 'check that the firmware supports it',
): MpeError {
  return new MpeError('RADIO_REFUSED', `${quote(command)} is refused with ${quote(refusal)}; ${advice}`);
}

export function stateLost(evidence: string): MpeError {
  return new MpeError('RADIO_STATE_LOST', `${evidence}: the radio rebooted or stopped sending; check its power supply`);
}

/** Throws if a field reads back with another value. Releases list different fields, so a missing one passes. */
export function checkReadBack(source: string, expected: Fields, actual: Fields, code: ErrorCode): void {
  for (const [name, value] of Object.entries(actual)) {
    if (value === undefined || expected[name] === undefined || String(value) === String(expected[name])) continue;
    const advice = "check the radio's log, firmware version and power supply";
    throw new MpeError(code, `${source} shows ${name}=${value}, not ${expected[name]}; ${advice}`);
  }
}
