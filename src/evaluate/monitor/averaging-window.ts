import type { RulesName } from '../../exposure/limits.js';
import { SlidingAverage } from './sliding-average.js';

/** A power as it was read. `weightedMw` is the total times what unequal chains add to the directional gain. */
export interface PowerAsRead {
  totalMw: number;
  weightedMw: number;
}

/** What one chain's sensor integrated during a stretch of time. The rest of that time is unobserved. */
export interface Observation {
  mw: number;
  integratedMs: number;
}

/** The monitored power over one averaging time of one set of rules. */
export class AveragingWindow {
  private elapsedMs = 0;
  private readonly total: SlidingAverage;
  private readonly weighted: SlidingAverage;
  /** The share of time that has readings, which is all of it but the gaps. */
  private readonly covered: SlidingAverage;
  private readonly chains: { seen: SlidingAverage; unobserved: SlidingAverage }[];

  constructor(
    readonly rules: RulesName,
    readonly windowMs: number,
    /** It is the short window of the rules' level for a part of the body. */
    readonly local: boolean,
    chainCount: number,
  ) {
    const average = (): SlidingAverage => new SlidingAverage(windowMs);
    this.total = average();
    this.weighted = average();
    this.covered = average();
    this.chains = Array.from({ length: chainCount }, () => ({ seen: average(), unobserved: average() }));
  }

  get isFull(): boolean {
    return this.covered.total >= this.windowMs;
  }

  /** How much of the present window has readings. */
  get filledMs(): number {
    return Math.round(this.covered.present * this.windowMs);
  }

  /** The average of the readings in the present window. */
  get present(): PowerAsRead {
    const share = this.covered.present;
    const [totalMw, weightedMw] = [this.total.present / share, this.weighted.present / share];
    // A gap as long as the window leaves nothing in it but rounding errors.
    return share > 1e-12 && totalMw > 0 && weightedMw > 0 ? { totalMw, weightedMw } : this.judged;
  }

  /** The energy of the worst window so far, spread over a whole window. No later reading can lower it. */
  get proven(): PowerAsRead {
    return { totalMw: this.total.highest, weightedMw: this.weighted.highest };
  }

  /** The worst window, or the average over the time observed until that is as long as a window. */
  get judged(): PowerAsRead {
    if (this.isFull) return this.proven;
    const { total, weighted, covered } = this;
    return { totalMw: total.total / covered.total, weightedMw: weighted.total / covered.total };
  }

  /** For each chain: the worst average of what its sensor integrated, and the worst share of unobserved time. */
  get byChain(): { seenMw: number; unobservedShare: number }[] {
    const worst = (average: SlidingAverage): number =>
      this.elapsedMs < this.windowMs ? average.total / this.elapsedMs : average.highest;
    return this.chains.map(({ seen, unobserved }) => ({ seenMw: worst(seen), unobservedShare: worst(unobserved) }));
  }

  /** Adds the time that just ended. Without a power it is a gap. */
  add(durationMs: number, power?: PowerAsRead, observations: readonly (Observation | undefined)[] = []): void {
    this.elapsedMs += durationMs;
    this.total.add(power?.totalMw ?? 0, durationMs);
    this.weighted.add(power?.weightedMw ?? 0, durationMs);
    this.covered.add(power ? 1 : 0, durationMs);
    for (const [index, { seen, unobserved }] of this.chains.entries()) {
      const { mw = 0, integratedMs = 0 } = observations[index] ?? {};
      const share = Math.min(1, integratedMs / durationMs);
      seen.add(mw * share, durationMs);
      unobserved.add(1 - share, durationMs);
    }
  }
}
