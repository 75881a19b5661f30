import type { Profile } from '../profile/profile-schema.js';
import { type DoubtedPoint, touchesLimits } from './doubts/add-doubts.js';
import type { PointDoubt } from './doubts/doubt.js';
import { DoubtList } from './doubts/doubt-list.js';
import { type Averages, WorstCases } from './exposure/worst-cases.js';
import type { PointReadings } from './points/point-readings.js';

/** A monitor's averages hold the doubts about its samples. This adds those about the point as a whole. */
function raised(averages: Averages, { power, powerDb }: DoubtedPoint): Averages {
  return (rules) =>
    averages(rules).map(({ totalDbm, parameters = power.parameters, ...rest }) => ({
      ...rest,
      totalDbm: totalDbm + powerDb,
      parameters: { ...parameters, dutyPct: power.parameters.dutyPct },
    }));
}

/** The running worst figures of the points so far. Adding a point costs the same however many there are. */
export class Tally {
  readonly asRead: WorstCases;
  readonly withDoubts: WorstCases;
  readonly doubts = new DoubtList();
  /** The points that break a limit on their power, each with the limit that it breaks. */
  readonly failed = new Map<PointReadings, string>();
  /** The same for the points that break one only with their doubts added. */
  readonly inDoubt = new Map<PointReadings, string>();
  /** The transmitters that have a doubt with no bound. */
  readonly unbounded = new Set<string>();
  private readonly whole = new Set<PointReadings>();

  constructor(profile: Profile, eventDoubts: readonly PointDoubt[]) {
    this.asRead = new WorstCases(profile);
    this.withDoubts = new WorstCases(profile);
    for (const doubt of eventDoubts) this.doubts.expect(doubt);
  }

  holdsWhole(point: PointReadings): boolean {
    return this.whole.has(point);
  }

  /** A point that was read in part counts too, since its total can only grow. A monitor's averages replace the total. */
  add(doubted: DoubtedPoint, monitor?: { asRead: Averages; withDoubts: Averages }): void {
    const { point, doubts, power, radiatedDb, failure, failureWithDoubts } = doubted;
    const { transmitter } = point.ref;
    if (!point.hasReading) return;
    // A measured spectrum or a higher reading can clear what an earlier reading of the point broke.
    this.failed.delete(point);
    this.inDoubt.delete(point);
    if (failure) this.failed.set(point, failure);
    if (failureWithDoubts) this.inDoubt.set(point, failureWithDoubts);

    this.asRead.add(point.power(), monitor?.asRead);
    this.withDoubts.add(power, monitor && raised(monitor.withDoubts, doubted));
    if (!point.whole) return;

    const { limits } = point;
    this.whole.add(point);
    this.asRead.addCapGain(transmitter, limits.greatestGain(point));
    this.withDoubts.addCapGain(transmitter, limits.greatestGain(power, radiatedDb));
    if (doubts.some((doubt) => doubt.bound_db === null)) this.unbounded.add(transmitter);
    this.doubts.add(point.ref, doubts, failureWithDoubts ? doubts.filter((each) => touchesLimits(each, point)) : []);
  }
}
