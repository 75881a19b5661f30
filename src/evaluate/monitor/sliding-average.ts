/** The window is kept in this many bins, so that memory stays constant however fast readings arrive. */
const BINS = 1800;

/** The time average of a value over a sliding window. The time before the first value counts as zero. */
export class SlidingAverage {
  /** The highest that the average has been. */
  highest = 0;
  /** The integral of the value over all time, with time in ms. */
  integral = 0;
  private readonly bins = new Float64Array(BINS);
  private readonly binMs: number;
  private binsSum = 0;
  private oldestIndex = 0;
  private openBin = 0;
  private openBinMs = 0;

  constructor(private readonly windowMs: number) {
    this.binMs = windowMs / BINS;
  }

  /** The oldest bin leaves the window as fast as the open one fills. */
  get current(): number {
    const leaving = ((this.bins[this.oldestIndex] as number) * this.openBinMs) / this.binMs;
    return Math.max(0, this.binsSum - leaving + this.openBin) / this.windowMs;
  }

  /** Adds a value that held for the `durationMs` that just ended. */
  add(value: number, durationMs: number): void {
    this.integral += value * durationMs;
    // After a whole window of one value, more of it changes nothing.
    for (let remainingMs = Math.min(durationMs, this.windowMs + this.binMs); remainingMs > 0; ) {
      const untilFullMs = this.binMs - this.openBinMs;
      const partMs = Math.min(remainingMs, untilFullMs);
      this.openBin += value * partMs;
      this.openBinMs += partMs;
      remainingMs -= partMs;
      if (partMs === untilFullMs) this.closeBin();
      this.highest = Math.max(this.highest, this.current);
    }
  }

  private closeBin(): void {
    this.binsSum += this.openBin - (this.bins[this.oldestIndex] as number);
    this.bins[this.oldestIndex] = this.openBin;
    this.oldestIndex = (this.oldestIndex + 1) % BINS;
    this.openBin = 0;
    this.openBinMs = 0;
  }
}
