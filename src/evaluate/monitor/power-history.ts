import { chunks } from '../../common/lists.js';
import type { Gap, HistoryStep } from './summary.js';

const MAX_STEPS = 400;
const FIRST_STEP_MS = 50;
const MAX_GAPS_LISTED = 100;

type Step = Omit<HistoryStep, keyof Gap>;

function mergeSteps(earlier: Step, later: Step = earlier): Step {
  const levelsDbm = [earlier.low_dbm, earlier.high_dbm, later.low_dbm, later.high_dbm].filter((dbm) => dbm !== null);
  return {
    low_dbm: levelsDbm.length > 0 ? Math.min(...levelsDbm) : null,
    high_dbm: levelsDbm.length > 0 ? Math.max(...levelsDbm) : null,
    averages_dbm: later.high_dbm === null ? earlier.averages_dbm : later.averages_dbm,
    gap: earlier.gap || later.gap,
  };
}

/** Keeps a monitor's chart in a bounded number of equal steps, which double in length as needed without losing a peak. */
export class PowerHistory {
  durationMs = 0;
  gapCount = 0;
  inGap = false;
  readonly gaps: Gap[] = [];
  private filledSteps: Step[] = [];
  private stepMs = FIRST_STEP_MS;

  get durationS(): number {
    return Math.round(this.durationMs) / 1000;
  }

  addSample(durationMs: number, dbm: number, averagesDbm: number[]): void {
    this.inGap = false;
    this.add(durationMs, { low_dbm: dbm, high_dbm: dbm, averages_dbm: averagesDbm, gap: false });
  }

  /** A gap that follows another directly lengthens it. */
  addGap(durationMs: number): void {
    if (!this.inGap && ++this.gapCount <= MAX_GAPS_LISTED) this.gaps.push({ from_s: this.durationS, to_s: 0 });
    this.inGap = true;
    this.add(durationMs, { low_dbm: null, high_dbm: null, averages_dbm: [], gap: true });
    const gap = this.gaps[this.gapCount - 1];
    if (gap) this.gaps[this.gapCount - 1] = { ...gap, to_s: this.durationS };
  }

  steps(): HistoryStep[] {
    return this.filledSteps.map((step, index) => ({
      from_s: (index * this.stepMs) / 1000,
      to_s: Math.min((index + 1) * this.stepMs, this.durationMs) / 1000,
      ...step,
    }));
  }

  private add(durationMs: number, step: Step): void {
    const fromMs = this.durationMs;
    this.durationMs += durationMs;
    for (; this.durationMs > MAX_STEPS * this.stepMs; this.stepMs *= 2)
      this.filledSteps = chunks(this.filledSteps, 2).map(([first, second]) => mergeSteps(first as Step, second));
    for (let index = Math.floor(fromMs / this.stepMs); index * this.stepMs < this.durationMs; index++)
      this.filledSteps[index] = mergeSteps(this.filledSteps[index] ?? step, step);
  }
}
