import type { Suspicion } from '../../events/doubts.js';
import type { ChainReading } from '../../events/events.js';
import { boundedSumDb, keepLargest } from '../doubts/doubt.js';

/** What one chain has read over the whole time. */
export class ChainExtremes {
  lowest: ChainReading;
  latestDbm: number;
  highestDbm: number;
  /** The highest reading with its own doubts added. */
  highestWithDoubtsDbm = Number.NEGATIVE_INFINITY;
  targetDbm = Number.NEGATIVE_INFINITY;
  readonly doubts: Suspicion[] = [];
  /** What it may have sent while another chain read higher than ever and this one was not read. */
  guessedDbm = Number.NEGATIVE_INFINITY;

  constructor(first: ChainReading) {
    this.lowest = first;
    this.latestDbm = first.power_dbm;
    this.highestDbm = first.power_dbm;
  }

  /** The most that the chain was seen to send, or should send. Unobserved time is taken at this power. */
  get topDbm(): number {
    return Math.max(this.highestWithDoubtsDbm, this.targetDbm, this.guessedDbm);
  }

  /** Returns the reading's power with its own doubts added. */
  add(reading: ChainReading): number {
    const { power_dbm: dbm, expected_dbm = Number.NEGATIVE_INFINITY, doubts = [] } = reading;
    if (dbm < this.lowest.power_dbm) this.lowest = reading;
    this.latestDbm = dbm;
    this.highestDbm = Math.max(this.highestDbm, dbm);
    this.targetDbm = Math.max(this.targetDbm, expected_dbm);
    for (const each of doubts) keepLargest(this.doubts, each);
    const withDoubtsDbm = dbm + boundedSumDb(doubts);
    this.highestWithDoubtsDbm = Math.max(this.highestWithDoubtsDbm, withDoubtsDbm);
    return withDoubtsDbm;
  }
}
