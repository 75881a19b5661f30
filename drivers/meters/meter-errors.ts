import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { plural } from '../../src/common/text.js';
import { factorToDb, sumDbm } from '../../src/exposure/units.js';
import { type QueuedError, UNDER_RANGE } from '../scpi/replies.js';
import { ReportedError } from '../scpi/session.js';

/** Under this level, a sensor that has not been zeroed may be showing its own drift. */
export const NOISE_DBM = -35;

export function classifyMeterErrors(errors: readonly QueuedError[]): ErrorCode {
  if (errors.some(({ text }) => /overload|over ?range/i.test(text))) return 'METER_OVERLOAD';
  return errors.some(({ text }) => /zero/i.test(text)) ? 'METER_NEEDS_ZERO' : 'INSTRUMENT_ERROR';
}

/** For a `catch`. Noise can average to less than 0 W, which has no value in dBm, and the meter queues a "log error". */
export function underRangeOrThrow(error: unknown): number {
  const saysUnderRange = ({ text }: QueuedError): boolean => /log error|under ?range/i.test(text);
  if (error instanceof ReportedError && error.errors.every(saysUnderRange)) return UNDER_RANGE;
  throw error;
}

/** The mean of samples that were read one by one. These are far apart, so they would catch packets unevenly. */
export function meanOfSamplesDbm(samplesDbm: readonly number[], adviceForPackets: string): number {
  const gaps = samplesDbm.filter((dbm) => dbm === UNDER_RANGE).length;
  if (gaps === samplesDbm.length) return UNDER_RANGE;
  if (gaps === 0 || Math.max(...samplesDbm) < NOISE_DBM) return sumDbm(samplesDbm) - factorToDb(samplesDbm.length);
  const found = `the signal was under range in ${gaps} of ${plural(samplesDbm.length, 'sample')}`;
  throw new MpeError('WRONG_SIGNAL', `${found}; for packets, ${adviceForPackets}`);
}

/** What a burst measurement gives when no burst came. Only the plain average tells silence from an unbroken signal. */
export function withoutBursts(triggerDbm: number, averageDbm: number): number {
  if (averageDbm < NOISE_DBM) return UNDER_RANGE;
  const found = `the average is ${averageDbm.toFixed(1)} dBm, but too few bursts over ${triggerDbm} dBm were seen`;
  const advice =
    'for an unbroken signal remove burst; for weak packets lower trigger_dbm; for sparse ones lower averages';
  throw new MpeError('WRONG_SIGNAL', `${found}; ${advice}`);
}
