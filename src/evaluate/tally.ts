import type { Profile } from '../profile/profile-schema.js';
import { affectsPowerLimits, type PointWithDoubts } from './doubts/add-doubts.js';
import { DoubtList } from './doubts/doubt-list.js';
import type { PointRatios } from './exposure/worst-case.js';
import { WorstCases } from './exposure/worst-cases.js';
import type { MonitoredPoint } from './monitor/monitored-point.js';
import type { PointReadings } from './points/point-readings.js';

export interface CompletePoint extends PointWithDoubts {
  /** A monitored point has none, since its time average is judged. */
  ratios: { asRead: PointRatios[]; withDoubts: PointRatios[] } | undefined;
}

/** Accumulates the worst cases, failures and doubts of many points. Adding a point takes constant time. */
export class Tally {
  readonly asRead: WorstCases;
  readonly withDoubts: WorstCases;
  readonly doubts = new DoubtList();
  readonly complete = new Map<PointReadings, CompletePoint>();
  /** The points that violate a power limit, each with a description of the violation. */
  readonly failures = new Map<PointReadings, string>();
  /** The points that violate a power limit only with their doubts added. */
  readonly failuresWithDoubts = new Map<PointReadings, string>();

  constructor(profile: Profile) {
    this.asRead = new WorstCases(profile);
    this.withDoubts = new WorstCases(profile);
  }

  /** A partly read point counts too, since its total can only grow. A monitor's time averages replace the total. */
  add(doubted: PointWithDoubts, monitor?: MonitoredPoint): void {
    const { point, doubts, power, added, failure, failureWithDoubts } = doubted;
    const { transmitter } = point.ref;
    if (!point.hasReading) return;
    // A measured spectrum or a higher reading can clear an earlier failure of the same point.
    this.failures.delete(point);
    this.failuresWithDoubts.delete(point);
    if (failure) this.failures.set(point, failure);
    if (failureWithDoubts) this.failuresWithDoubts.set(point, failureWithDoubts);

    const asRead = point.parameters.rules.flatMap((rules) => {
      const powers = monitor?.averagePowers(rules) ?? [point.power()];
      return powers.map((each) => this.asRead.find(rules, transmitter).add(each));
    });
    const withDoubts = point.parameters.rules.flatMap((rules) => {
      const powers = monitor?.averagePowersWithDoubts(rules, power, added.powerDb) ?? [power];
      return powers.map((each) => this.withDoubts.find(rules, transmitter).add(each));
    });
    if (!point.isComplete) return;

    this.complete.set(point, { ratios: monitor ? undefined : { asRead, withDoubts }, ...doubted });
    this.asRead.addGainCap(transmitter, doubted.limits.gainCap());
    this.withDoubts.addGainCap(transmitter, doubted.limitsWithDoubts.gainCap());
    const overLimit = failureWithDoubts ? doubts.filter((doubt) => affectsPowerLimits(doubt, doubted.limits)) : [];
    this.doubts.add(point.ref, doubts, overLimit);
  }
}
