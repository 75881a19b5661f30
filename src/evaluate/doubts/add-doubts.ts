import type { Profile } from '../../profile/profile-schema.js';
import type { PointPower } from '../exposure/figures.js';
import { type Averages, WorstCases } from '../exposure/worst-case.js';
import type { PointReadings } from '../points/point-readings.js';
import { boundedSumDb, keepLargest, type PointDoubt, type ReadingDoubts } from './doubt.js';
import { DoubtList } from './doubt-list.js';

/** A point as it would be if every doubt about it were true. */
export interface DoubtedPoint {
  point: PointReadings;
  doubts: PointDoubt[];
  power: PointPower;
  /** What was added to the total of its readings, and to the radiated power besides. */
  powerDb: number;
  radiatedDb: number;
  /** What it is over, if it is within its limits only as read. */
  breach: string | undefined;
}

function sumDb(doubts: readonly PointDoubt[], raises: PointDoubt['raises']): number {
  const largest: PointDoubt[] = [];
  for (const doubt of doubts) if (doubt.raises === raises) keepLargest(largest, doubt);
  return boundedSumDb(largest);
}

function touchesLimits({ raises }: PointDoubt, { limits, parameters }: PointReadings): boolean {
  if (raises === 'power' || raises === 'peak') return limits.any;
  if (raises === 'gain') return limits.hasCap || parameters.limit === 'auto';
  return raises === 'exposure' && limits.hasCap;
}

/** The one place where doubts become dB. `own` are those of its readings, which are in their chains already. */
export function addDoubts(
  point: PointReadings,
  own: ReadingDoubts,
  others: readonly PointDoubt[],
  arithmetic: Profile['arithmetic'],
): DoubtedPoint {
  const powerDb = sumDb(others, 'power');
  const added = { peakDb: sumDb(others, 'peak'), gainDb: sumDb(others, 'gain'), radiatedDb: sumDb(others, 'exposure') };
  const radiatedDb = added.gainDb + added.radiatedDb;
  const power = point.power();
  power.totalDbm = own.totalDbm + powerDb;
  power.gainDbi = own.gainDbi;
  power.extraDb = radiatedDb + sumDb(others, 'ratio');
  power.localDb = sumDb(others, 'local');
  if (sumDb(others, 'duty') > 0) power.parameters = { ...point.parameters, dutyPct: 100 };

  const doubts = [...own.doubts.map((doubt): PointDoubt => ({ ...doubt, raises: 'power' })), ...others];
  let breach: string | undefined;
  if (doubts.length > 0 && !point.breach(arithmetic)) {
    const unbounded = doubts.some((doubt) => doubt.bound_db === null && touchesLimits(doubt, point));
    breach = unbounded ? 'nothing bounds its power' : point.limits.breach(power, arithmetic, added);
  }
  return { point, doubts, power, powerDb, radiatedDb, breach };
}

/** The figures of the second judgement: every whole point again, with its doubts added. */
export class WithDoubts {
  readonly worstCases: WorstCases;
  readonly list = new DoubtList();
  /** Transmitters whose exposure nothing bounds. */
  readonly unbounded = new Set<string>();
  /** Points that are within their limits only as read, and why. */
  readonly barredPoints = new Map<PointReadings, string>();

  constructor(profile: Profile) {
    this.worstCases = new WorstCases(profile);
  }

  add({ point, doubts, power, powerDb, radiatedDb, breach }: DoubtedPoint, averages?: Averages): void {
    const { ref } = point;
    const raised: Averages | undefined =
      averages && ((rules) => averages(rules).map((each) => ({ ...each, totalDbm: each.totalDbm + powerDb })));
    this.worstCases.add(power, raised);
    this.worstCases.addCapGain(ref.transmitter, point.limits.greatestGain(power, radiatedDb));
    if (breach) this.barredPoints.set(point, breach);
    for (const doubt of doubts) {
      if (doubt.bound_db === null) this.unbounded.add(ref.transmitter);
      this.list.add(doubt, ref, this.barredPoints.has(point) && touchesLimits(doubt, point));
    }
  }
}
