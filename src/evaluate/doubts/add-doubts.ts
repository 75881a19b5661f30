import type { Effect } from '../../events/codes/entry.js';
import { marketsWithAutomaticLimits } from '../../profile/power-limits.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { PointPower } from '../exposure/point-power.js';
import { type DoubtAmounts, PointLimits } from '../points/point-limits.js';
import type { PointReadings } from '../points/point-readings.js';
import { doubtEffect, type PointDoubt, type ReadingDoubts, sumBoundsDb } from './doubt.js';

/** A point as it was read, and as it would be if every doubt about it were true. */
export interface PointWithDoubts {
  point: PointReadings;
  doubts: PointDoubt[];
  /** The power with the doubts added. */
  power: PointPower;
  added: DoubtAmounts;
  limits: PointLimits;
  limitsWithDoubts: PointLimits;
  /** The power limit that the point violates as read. */
  failure: string | undefined;
  /** The power limit that it violates only with its doubts added. */
  failureWithDoubts: string | undefined;
}

/** Whether a doubt counts against one of the power limits that this point has. */
export function affectsPowerLimits(doubt: PointDoubt, { cap, parameters }: PointLimits): boolean {
  const { limit, tuneupMaxDbm, window } = parameters;
  const effect = doubtEffect(doubt);
  if (effect === 'power') return (cap ?? limit ?? tuneupMaxDbm ?? window) !== undefined;
  if (effect === 'peak') return (cap ?? limit ?? tuneupMaxDbm) !== undefined;
  if (effect === 'compliance') return (cap ?? limit) !== undefined;
  if (effect === 'gain') return cap !== undefined || marketsWithAutomaticLimits(parameters).length > 0;
  return effect === 'exposure' && cap !== undefined;
}

/** Adds the doubts to a point. The total in `readings` already includes the doubts about the readings themselves. */
export function addDoubts(
  point: PointReadings,
  readings: ReadingDoubts,
  otherDoubts: readonly PointDoubt[],
  arithmetic: Profile['arithmetic'],
): PointWithDoubts {
  const sumDb = (effect: Effect): number => sumBoundsDb(otherDoubts.filter((doubt) => doubtEffect(doubt) === effect));
  const added: DoubtAmounts = {
    powerDb: sumDb('power') + sumDb('compliance'),
    complianceDb: sumDb('compliance'),
    peakDb: sumDb('peak'),
    gainDb: sumDb('gain'),
    exposureDb: sumDb('exposure'),
  };
  const power: PointPower = {
    ...point.power(),
    totalDbm: readings.totalDbm + added.powerDb,
    gainDbi: readings.gainDbi,
    exposureDoubtDb: added.gainDb + added.exposureDb + sumDb('ratio'),
    localDoubtDb: sumDb('local'),
    ...(sumDb('duty') > 0 && { parameters: { ...point.parameters, dutyPct: 100 } }),
  };
  const doubts = [...readings.doubts, ...otherDoubts];
  const limits = point.limits();
  const limitsWithDoubts = doubts.length > 0 ? new PointLimits(power, point, added) : limits;
  const failure = point.hasReading
    ? (limits.violation(arithmetic) ?? point.overWindow() ?? point.underWindow())
    : undefined;
  let failureWithDoubts: string | undefined;
  if (point.isComplete && doubts.length > 0 && !failure) {
    failureWithDoubts = doubts.some((doubt) => doubt.bound_db === null && affectsPowerLimits(doubt, limits))
      ? 'its power has no upper bound'
      : (limitsWithDoubts.violation(arithmetic) ??
        point.overWindow((chain) => sumBoundsDb(chain.doubts) + sumDb('power')));
  }
  return { point, doubts, power, added, limits, limitsWithDoubts, failure, failureWithDoubts };
}
