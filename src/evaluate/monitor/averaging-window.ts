import type { RulesName } from '../../exposure/limits.js';
import { SlidingAverage } from './sliding-average.js';

/** A total power. `weightedMw` is the total multiplied by the gain that unequal chains add to the directional gain. */
export interface AveragePower {
  totalMw: number;
  weightedMw: number;
}

/** What one chain's sensor integrated during one sample. The rest of that time is unobserved. */
export interface Observation {
  powerMw: number;
  integratedMs: number;
}

/** Averages the monitored power over one averaging time of one set of rules. */
export class AveragingWindow {
  private elapsedMs = 0;
  private readonly total: SlidingAverage;
  private readonly weighted: SlidingAverage;
  /** The fraction of time that has readings, which is all time outside the gaps. */
  private readonly covered: SlidingAverage;
  private readonly chains: { observed: SlidingAverage; unobserved: SlidingAverage }[];

  constructor(
    readonly rules: RulesName,
    readonly windowMs: number,
    /** This is the 6-minute window for local exposure. */
    readonly isLocal: boolean,
    chainCount: number,
  ) {
    const average = (): SlidingAverage => new SlidingAverage(windowMs);
    this.total = average();
    this.weighted = average();
    this.covered = average();
    this.chains = Array.from({ length: chainCount }, () => ({ observed: average(), unobserved: average() }));
  }

  get isFull(): boolean {
    return this.covered.integral >= this.windowMs;
  }

  /** How much of the current window has readings. */
  get filledMs(): number {
    return Math.round(this.covered.current * this.windowMs);
  }

  /** The average of the readings in the current window. */
  get current(): AveragePower {
    const fraction = this.covered.current;
    const [totalMw, weightedMw] = [this.total.current / fraction, this.weighted.current / fraction];
    // A gap as long as the window leaves nothing in it but rounding errors.
    return fraction > 1e-12 && totalMw > 0 && weightedMw > 0 ? { totalMw, weightedMw } : this.worst;
  }

  /** The energy of the worst window so far, divided by a full window. No later reading can lower it. */
  get lowerBound(): AveragePower {
    return { totalMw: this.total.highest, weightedMw: this.weighted.highest };
  }

  /** The worst window. Until a window has filled, it is the average over the time observed. */
  get worst(): AveragePower {
    if (this.isFull) return this.lowerBound;
    const { total, weighted, covered } = this;
    return { totalMw: total.integral / covered.integral, weightedMw: weighted.integral / covered.integral };
  }

  /** The worst average of what each chain's sensor integrated, and its worst fraction of unobserved time. */
  get worstByChain(): { observedMw: number; unobservedFraction: number }[] {
    const worstAverage = (average: SlidingAverage): number =>
      this.elapsedMs < this.windowMs ? average.integral / this.elapsedMs : average.highest;
    return this.chains.map(({ observed, unobserved }) => ({
      observedMw: worstAverage(observed),
      unobservedFraction: worstAverage(unobserved),
    }));
  }

  /** Adds the time that just ended. Without a power it is a gap. */
  add(durationMs: number, power?: AveragePower, observations: readonly (Observation | undefined)[] = []): void {
    this.elapsedMs += durationMs;
    this.total.add(power?.totalMw ?? 0, durationMs);
    this.weighted.add(power?.weightedMw ?? 0, durationMs);
    this.covered.add(power ? 1 : 0, durationMs);
    for (const [index, { observed, unobserved }] of this.chains.entries()) {
      const { powerMw = 0, integratedMs = 0 } = observations[index] ?? {};
      const fraction = Math.min(1, integratedMs / durationMs);
      observed.add(powerMw * fraction, durationMs);
      unobserved.add(1 - fraction, durationMs);
    }
  }
}
