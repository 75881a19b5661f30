import { doubt } from '../../events/codes/registry.js';
import { SHORTFALL_TOLERATED_DB, type Suspicion } from '../../events/doubts.js';
import type { ChainReading } from '../../events/events.js';
import { sumDbm } from '../../exposure/units.js';
import type { ModeParameters } from '../../profile/mode-parameters.js';
import { describePoint, type PointRef } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import { boundedSumDb, keepLargest, NEGLIGIBLE_DB } from '../doubts/doubt.js';
import { readingDoubts } from '../doubts/from-readings.js';
import type { Level } from '../exposure/figures.js';
import { formatDb } from '../format.js';
import { PointReadings } from '../points/point-readings.js';

const NONE = Number.NEGATIVE_INFINITY;

/** What one chain has read over the whole time. */
export interface ChainExtremes {
  lowest: ChainReading;
  latestDbm: number;
  highestDbm: number;
  /** The highest of its readings once each has its own doubts added. */
  highestWithDoubtsDbm: number;
  targetDbm: number;
  /** The most that it was seen to send, or should send. Unobserved time is taken at this power. */
  topDbm: number;
}

/** The highest and lowest powers of a monitored point, which the limits on power apply to. */
export class Extremes {
  /** The highest sample, or the highest of those that are over a limit. */
  peak: PointReadings;
  /** The highest total of one sample. */
  highestDbm = NONE;
  private readonly chains = new Map<string, ChainExtremes>();
  private readonly readingsDoubts: Suspicion[] = [];
  private readonly lacked = new Set<string>();

  constructor(
    private readonly ref: PointRef,
    private readonly parameters: ModeParameters,
    private readonly arithmetic: Profile['arithmetic'],
    private readonly listen: boolean,
  ) {
    this.peak = this.sampleOf([]);
  }

  /** The total that a sample shows if it lies wholly inside a packet. */
  get dueDbm(): number {
    return this.levelOf((chain) => Math.max(chain.targetDbm, chain.highestDbm)).totalDbm;
  }

  /** The power while the radio sends: the highest sample, unless no sample came near the target. */
  get onAirDbm(): number {
    return this.dueDbm - this.highestDbm > SHORTFALL_TOLERATED_DB ? this.dueDbm : this.highestDbm;
  }

  get isOverLimit(): boolean {
    return this.isOver(this.peak);
  }

  /** Returns the sample as a point. */
  add(readings: readonly ChainReading[]): PointReadings {
    const sample = this.sampleOf(readings);
    if (!sample.whole) this.guessLackingChains(readings);
    for (const reading of readings) this.addReading(reading);
    this.highestDbm = Math.max(this.highestDbm, sample.totalDbm);
    const filled = sample.whole ? sample : this.filledUp(readings);
    if (filled.whole || this.isOver(filled)) this.raisePeak(filled);
    return sample;
  }

  /** The stop can only have lowered these readings, so they count only where they are over a limit. */
  addCutShort(readings: readonly ChainReading[]): void {
    const filled = this.filledUp(readings);
    if (this.isOver(filled)) this.raisePeak(filled);
  }

  /** The total of one power for each chain that has been read, and the gain that goes with those powers. */
  levelOf(dbmOf: (chain: ChainExtremes, index: number) => number): Level {
    const powersDbm = this.parameters.chains.map((chain, index) => {
      const extremes = this.chains.get(chain);
      return extremes && dbmOf(extremes, index);
    });
    return { totalDbm: sumDbm(powersDbm.filter((dbm) => dbm !== undefined)), gainDbi: this.peak.gainOf(powersDbm) };
  }

  /** The reasons to think that the power was higher than any sample shows. */
  doubts(): Suspicion[] {
    const place = describePoint(this.ref);
    const doubts = [...this.readingsDoubts];
    const shortDb = this.dueDbm - this.highestDbm;
    if (!this.listen) {
      // A radio that we keyed should send at its target in every sample.
      const lowest = this.sampleOf([...this.chains.values()].map((chain) => chain.lowest));
      for (const each of readingDoubts(lowest).doubts) keepLargest(doubts, each);
    } else if (shortDb >= NEGLIGIBLE_DB) {
      const finding = `${place}: the highest sample is ${formatDb(shortDb)} dB under the ${formatDb(this.dueDbm)} dBm that its chains should send, so the path loss may be wrong, or the packets may be shorter than a reading`;
      doubts.push(doubt('TARGET_NOT_SEEN', finding, shortDb));
    }
    if (this.lacked.size > 0) {
      const finding = `${place}: a sample lacks chain ${[...this.lacked].join(', ')}, which may have sent at its highest`;
      doubts.push(doubt('CHAIN_UNREAD', finding, this.levelOf((chain) => chain.topDbm).totalDbm - this.highestDbm));
    }
    return doubts;
  }

  private addReading(reading: ChainReading): void {
    const { chain, power_dbm: dbm, expected_dbm = NONE, doubts = [] } = reading;
    const held = this.chains.get(chain);
    const withDoubtsDbm = dbm + boundedSumDb(doubts);
    for (const each of doubts) keepLargest(this.readingsDoubts, each);
    this.chains.set(chain, {
      lowest: held && held.lowest.power_dbm <= dbm ? held.lowest : reading,
      latestDbm: dbm,
      highestDbm: Math.max(dbm, held?.highestDbm ?? NONE),
      highestWithDoubtsDbm: Math.max(withDoubtsDbm, held?.highestWithDoubtsDbm ?? NONE),
      targetDbm: Math.max(expected_dbm, held?.targetDbm ?? NONE),
      topDbm: Math.max(withDoubtsDbm, expected_dbm, held?.topDbm ?? NONE),
    });
  }

  private lacking(readings: readonly ChainReading[]): string[] {
    return this.parameters.chains.filter((chain) => !readings.some((each) => each.chain === chain));
  }

  /** Where the chains that were read rose above their tops, a lacking chain may have risen as far. */
  private guessLackingChains(readings: readonly ChainReading[]): void {
    const risesDb = readings.map(({ chain, power_dbm }) => power_dbm - (this.chains.get(chain)?.topDbm ?? power_dbm));
    for (const chain of this.lacking(readings)) {
      this.lacked.add(chain);
      const held = this.chains.get(chain);
      if (held) held.topDbm += Math.max(0, ...risesDb);
    }
  }

  /** A lacking chain stands at the least that it ever read, so that no guess fails the device. */
  private filledUp(readings: readonly ChainReading[]): PointReadings {
    return this.sampleOf([
      ...readings,
      ...this.lacking(readings).flatMap((chain) => this.chains.get(chain)?.lowest ?? []),
    ]);
  }

  /** With unequal antennas, the sample that is over a cap need not have the highest total. */
  private raisePeak(sample: PointReadings): void {
    const isOver = this.isOver(sample);
    if (isOver === this.isOverLimit ? sample.totalDbm > this.peak.totalDbm : isOver) this.peak = sample;
  }

  private isOver(sample: PointReadings): boolean {
    return sample.breach(this.arithmetic) !== undefined;
  }

  private sampleOf(readings: readonly ChainReading[]): PointReadings {
    const sample = new PointReadings(this.ref, this.parameters, this.parameters.chains, 'measured');
    for (const reading of readings) sample.add(reading);
    return sample;
  }
}
