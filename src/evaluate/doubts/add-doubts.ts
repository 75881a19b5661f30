import type { Effect } from '../../events/codes/entry.js';
import { automaticMarketsOf } from '../../profile/power-limits.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { PointPower } from '../exposure/figures.js';
import type { Additions } from '../points/point-limits.js';
import type { PointReadings } from '../points/point-readings.js';
import { boundedSumDb, type PointDoubt, type ReadingDoubts, raisedBy } from './doubt.js';

/** A point as it was read, and as it would be if every doubt about it were true. */
export interface DoubtedPoint {
  point: PointReadings;
  doubts: PointDoubt[];
  power: PointPower;
  /** `powerDb` was added to the conducted total, and `radiatedDb` only to the radiated power. */
  powerDb: number;
  radiatedDb: number;
  added: Additions;
  /** The limit on its power that it breaks as read. */
  failure: string | undefined;
  /** The limit that it breaks only with its doubts added. */
  failureWithDoubts: string | undefined;
}

/** Whether a doubt counts against one of the limits on this point's power. */
export function touchesLimits(doubt: PointDoubt, { limits, parameters }: PointReadings): boolean {
  const effect = raisedBy(doubt);
  if (effect === 'power') return limits.any || parameters.window !== undefined;
  if (effect === 'compliance') return limits.hasCap || parameters.limit !== undefined;
  if (effect === 'peak') return limits.any;
  if (effect === 'gain') return limits.hasCap || automaticMarketsOf(parameters).length > 0;
  return effect === 'exposure' && limits.hasCap;
}

/** The one place where doubts are added to a point. The level in `own` already includes the doubts about its readings. */
export function addDoubts(
  point: PointReadings,
  own: ReadingDoubts,
  others: readonly PointDoubt[],
  arithmetic: Profile['arithmetic'],
): DoubtedPoint {
  const sumDb = (effect: Effect): number => boundedSumDb(others.filter((doubt) => raisedBy(doubt) === effect));
  const complianceDb = sumDb('compliance');
  const powerDb = sumDb('power') + complianceDb;
  const added = { complianceDb, peakDb: sumDb('peak'), gainDb: sumDb('gain'), radiatedDb: sumDb('exposure') };
  const radiatedDb = added.gainDb + added.radiatedDb;
  const power: PointPower = {
    ...point.power(),
    totalDbm: own.totalDbm + powerDb,
    gainDbi: own.gainDbi,
    extraDb: radiatedDb + sumDb('ratio'),
    localDb: sumDb('local'),
    ...(sumDb('duty') > 0 && { parameters: { ...point.parameters, dutyPct: 100 } }),
  };

  const doubts = [...own.doubts, ...others];
  const failure = point.hasReading ? (point.breach(arithmetic) ?? point.underWindow()) : undefined;
  let failureWithDoubts: string | undefined;
  if (point.whole && doubts.length > 0 && !failure) {
    failureWithDoubts = doubts.some((doubt) => doubt.bound_db === null && touchesLimits(doubt, point))
      ? 'its power has no upper bound'
      : (point.limits.breach(power, arithmetic, added) ??
        point.overWindow((chain) => boundedSumDb(chain.doubts) + sumDb('power')));
  }
  return { point, doubts, power, powerDb, radiatedDb, added, failure, failureWithDoubts };
}
