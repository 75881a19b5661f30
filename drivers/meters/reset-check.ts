import { MpeError } from '../../src/common/errors.js';
import { sameFrequency } from '../scpi/replies.js';

/** The frequency that `open` sets. It is no meter's default, so a reset is noticed even before the first point. */
export const INITIAL_MHZ = 1234;

/** A reset changes the frequency, so a meter that has kept its frequency has kept its other settings too. */
export function checkFrequency(input: number, readBackHz: number, tunedMhz: number): void {
  if (sameFrequency(readBackHz, tunedMhz)) return;
  throw stateLostError(`input ${input} is at ${readBackHz / 1e6} MHz, not ${tunedMhz} MHz`);
}

export function stateLostError(finding: string): MpeError {
  return new MpeError('METER_STATE_LOST', `${finding}; the meter was reset, or someone else is using it`);
}
