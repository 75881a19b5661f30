import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { plural } from '../../src/common/text.js';
import { factorToDb, sumDbm } from '../../src/exposure/units.js';
import { type QueuedError, UNDER_RANGE } from '../scpi/replies.js';
import { ErrorQueueError } from '../scpi/session.js';

/** Under this level, a sensor that has not been zeroed may be showing its own drift. */
export const NOISE_DBM = -35;

export function classifyMeterErrors(errors: readonly QueuedError[]): ErrorCode {
  if (errors.some(({ text }) => /overload|over ?range/i.test(text))) return 'METER_OVERLOAD';
  return errors.some(({ text }) => /zero/i.test(text)) ? 'METER_NEEDS_ZERO' : 'INSTRUMENT_ERROR';
}

/** Treats a queued "log error" as under range. Noise can average to less than 0 W, which has no value in dBm. */
export function underRangeOrThrow(error: unknown): number {
  const isUnderRange = ({ text }: QueuedError): boolean => /log error|under ?range/i.test(text);
  if (error instanceof ErrorQueueError && error.errors.every(isUnderRange)) return UNDER_RANGE;
  throw error;
}

/** Averages samples that were read one by one. They are too far apart to average packets, so gaps are refused. */
export function meanOfSamplesDbm(samplesDbm: readonly number[], adviceForPackets: string): number {
  const gaps = samplesDbm.filter((dbm) => dbm === UNDER_RANGE).length;
  if (gaps === samplesDbm.length) return UNDER_RANGE;
  if (gaps === 0 || Math.max(...samplesDbm) < NOISE_DBM) return sumDbm(samplesDbm) - factorToDb(samplesDbm.length);
  const finding = `the signal was under range in ${gaps} of ${plural(samplesDbm.length, 'sample')}`;
  throw new MpeError('WRONG_SIGNAL', `${finding}; for packets, ${adviceForPackets}`);
}

/** The result when no burst arrived. Only the plain average distinguishes no signal from a continuous one. */
export function dbmWithoutBursts(triggerDbm: number, averageDbm: number): number {
  if (averageDbm < NOISE_DBM) return UNDER_RANGE;
  const finding = `the average is ${averageDbm.toFixed(1)} dBm, but too few bursts over ${triggerDbm} dBm were detected`;
  const advice =
    'for a continuous signal remove burst; for weak packets lower trigger_dbm; for sparse ones lower averages';
  throw new MpeError('WRONG_SIGNAL', `${finding}; ${advice}`);
}
