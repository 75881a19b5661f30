import { doubt, type ReportedDoubt } from '../../events/codes/registry.js';
import type { ChainReading } from '../../events/events.js';
import { SHORTFALL_TOLERATED_DB } from '../../events/tolerances.js';
import type { ModeParameters } from '../../profile/mode-parameters.js';
import { describePoint, type PointRef } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import { largestOfEachCode, NEGLIGIBLE_DB, sumBoundsDb } from '../doubts/doubt.js';
import { readingDoubts } from '../doubts/from-readings.js';
import type { PowerAndGain } from '../exposure/point-power.js';
import { formatDb } from '../format.js';
import { PointReadings } from '../points/point-readings.js';

const NO_POWER_DBM = Number.NEGATIVE_INFINITY;

/** What one chain has read since monitoring began. */
interface ChainExtremes {
  lowest: ChainReading;
  latestDbm: number;
  highestDbm: number;
  /** The highest of its readings once each has its own doubts added. */
  highestWithDoubtsDbm: number;
  targetDbm: number;
  /** The higher of those last two. The chain is assumed to transmit this much during unobserved time. */
  assumedMaxDbm: number;
}

/** Tracks the highest and lowest powers of a monitored point, to which the power limits apply. */
export class SampleExtremes {
  /** The highest sample, or the highest of those that are over a limit. */
  peak: PointReadings;
  isOverLimit: boolean;
  /** The highest total of one sample. */
  highestDbm = NO_POWER_DBM;
  private readonly chains = new Map<string, ChainExtremes>();
  private reportedDoubts: ReportedDoubt[] = [];
  private readonly everUnreadChains = new Set<string>();

  constructor(
    private readonly ref: PointRef,
    private readonly parameters: ModeParameters,
    private readonly arithmetic: Profile['arithmetic'],
    private readonly listen: boolean,
  ) {
    this.peak = this.toPoint([]);
    this.isOverLimit = this.exceedsLimit(this.peak);
  }

  /** The total that a sample should show if it lies wholly inside a packet. */
  get expectedPeakDbm(): number {
    return this.combineChains((chain) => Math.max(chain.targetDbm, chain.highestDbm)).totalDbm;
  }

  /** The power while the radio transmits. It is the highest sample, unless no sample came near the target. */
  get onAirDbm(): number {
    return this.expectedPeakDbm - this.highestDbm > SHORTFALL_TOLERATED_DB ? this.expectedPeakDbm : this.highestDbm;
  }

  /** Returns the sample as a point. */
  add(readings: readonly ChainReading[]): PointReadings {
    const sample = this.toPoint(readings);
    if (!sample.isComplete) this.raiseUnreadChains(readings);
    for (const reading of readings) this.addReading(reading);
    this.highestDbm = Math.max(this.highestDbm, sample.totalDbm);
    const filled = sample.isComplete ? sample : this.withUnreadChains(readings);
    this.updatePeak(filled, filled.isComplete);
    return sample;
  }

  /** A stop can only have lowered these readings, so they count only if they are over a limit. */
  addInterrupted(readings: readonly ChainReading[]): void {
    this.updatePeak(this.withUnreadChains(readings), false);
  }

  /** Sums one power for each chain that has been read. */
  combineChains(chainDbm: (chain: ChainExtremes, index: number) => number): PowerAndGain {
    return this.peak.combineChains((name, index) => {
      const chain = this.chains.get(name);
      return chain && chainDbm(chain, index);
    });
  }

  /** The reasons to think that the power was higher than any sample shows. */
  doubts(): ReportedDoubt[] {
    const { expectedPeakDbm, highestDbm } = this;
    const point = describePoint(this.ref);
    const doubts = [...this.reportedDoubts];
    const shortfallDb = expectedPeakDbm - highestDbm;
    if (!this.listen) {
      // A radio that the monitor keyed should transmit at its target in every sample.
      const lowest = this.toPoint([...this.chains.values()].map((chain) => chain.lowest));
      doubts.push(...readingDoubts(lowest, true, []).doubts);
    } else if (shortfallDb >= NEGLIGIBLE_DB) {
      const finding = `${point}: the highest sample is ${formatDb(shortfallDb)} dB under the ${formatDb(expectedPeakDbm)} dBm that its chains should transmit, so the path loss may be wrong, or the packets may be shorter than a reading`;
      doubts.push(doubt('TARGET_NOT_SEEN', finding, shortfallDb));
    }
    if (this.everUnreadChains.size > 0) {
      const finding = `${point}: a sample lacks chain ${[...this.everUnreadChains].join(', ')}, which may have transmitted at its highest power`;
      doubts.push(
        doubt('CHAIN_UNREAD', finding, this.combineChains((chain) => chain.assumedMaxDbm).totalDbm - highestDbm),
      );
    }
    return largestOfEachCode(doubts);
  }

  private addReading(reading: ChainReading): void {
    const { chain, power_dbm: dbm, expected_dbm = NO_POWER_DBM, doubts = [] } = reading;
    const previous = this.chains.get(chain);
    const withDoubtsDbm = dbm + sumBoundsDb(doubts);
    this.reportedDoubts = largestOfEachCode([...this.reportedDoubts, ...doubts]);
    this.chains.set(chain, {
      lowest: previous && previous.lowest.power_dbm <= dbm ? previous.lowest : reading,
      latestDbm: dbm,
      highestDbm: Math.max(dbm, previous?.highestDbm ?? NO_POWER_DBM),
      highestWithDoubtsDbm: Math.max(withDoubtsDbm, previous?.highestWithDoubtsDbm ?? NO_POWER_DBM),
      targetDbm: Math.max(expected_dbm, previous?.targetDbm ?? NO_POWER_DBM),
      assumedMaxDbm: Math.max(withDoubtsDbm, expected_dbm, previous?.assumedMaxDbm ?? NO_POWER_DBM),
    });
  }

  private unreadChains(readings: readonly ChainReading[]): string[] {
    return this.parameters.chains.filter((chain) => !readings.some((each) => each.chain === chain));
  }

  /** If a chain that was read rose above its maximum so far, an unread chain may have risen by as much. */
  private raiseUnreadChains(readings: readonly ChainReading[]): void {
    const risesDb = readings.map(
      ({ chain, power_dbm }) => power_dbm - (this.chains.get(chain)?.assumedMaxDbm ?? power_dbm),
    );
    for (const name of this.unreadChains(readings)) {
      this.everUnreadChains.add(name);
      const chain = this.chains.get(name);
      if (chain) chain.assumedMaxDbm += Math.max(0, ...risesDb);
    }
  }

  /** An unread chain is filled in with its lowest reading, so that an assumption never fails the device. */
  private withUnreadChains(readings: readonly ChainReading[]): PointReadings {
    const lowest = this.unreadChains(readings).flatMap((chain) => this.chains.get(chain)?.lowest ?? []);
    return this.toPoint([...readings, ...lowest]);
  }

  /** With unequal antennas, the sample that is over a cap need not have the highest total. */
  private updatePeak(sample: PointReadings, countsWithinLimits: boolean): void {
    const isOverLimit = this.exceedsLimit(sample);
    const isWorse = isOverLimit === this.isOverLimit ? sample.totalDbm > this.peak.totalDbm : isOverLimit;
    if (!isWorse || !(isOverLimit || countsWithinLimits)) return;
    this.peak = sample;
    this.isOverLimit = isOverLimit;
  }

  private exceedsLimit(sample: PointReadings): boolean {
    return (sample.limits().violation(this.arithmetic) ?? sample.overWindow()) !== undefined;
  }

  private toPoint(readings: readonly ChainReading[]): PointReadings {
    const point = new PointReadings(this.ref, this.parameters, this.parameters.chains, 'measured');
    point.isLiveTraffic = this.listen;
    for (const reading of readings) point.add(reading);
    return point;
  }
}
