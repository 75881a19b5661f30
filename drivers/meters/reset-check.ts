import { MpeError } from '../../src/common/errors.js';
import { sameFrequency } from '../scpi/replies.js';

/** Set at `open`. It suits every sensor and is no meter's default, so a reset shows even before the first point. */
export const RESTING_MHZ = 1234;

/** The frequency stands for all other settings: a meter that has kept it has not been reset. */
export function checkTuning(input: number, foundHz: number, tunedMhz: number = Number.NaN): void {
  if (sameFrequency(foundHz, tunedMhz)) return;
  throw stateLost(`input ${input} is at ${foundHz / 1e6} MHz, not ${tunedMhz} MHz`);
}

export function stateLost(finding: string): MpeError {
  return new MpeError('METER_STATE_LOST', `${finding}; the meter was reset, or someone else is using it`);
}
