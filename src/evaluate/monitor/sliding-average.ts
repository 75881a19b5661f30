/** The window is kept in this many bins, so that memory stays level however fast readings come. */
const BINS = 1800;

/** The time average of a value over a sliding window. The time before the first value counts as zero. */
export class SlidingAverage {
  /** The highest that the average has been. */
  highest = 0;
  /** The value multiplied by its time in ms, added up over all time. */
  total = 0;
  private readonly bins = new Float64Array(BINS);
  private readonly binMs: number;
  private binsSum = 0;
  private oldest = 0;
  private open = 0;
  private openMs = 0;

  constructor(private readonly windowMs: number) {
    this.binMs = windowMs / BINS;
  }

  /** The oldest bin leaves the window as fast as the open one fills. */
  get present(): number {
    const leaving = ((this.bins[this.oldest] as number) * this.openMs) / this.binMs;
    return Math.max(0, this.binsSum - leaving + this.open) / this.windowMs;
  }

  /** Adds a value that held for the `durationMs` that just ended. */
  add(value: number, durationMs: number): void {
    this.total += value * durationMs;
    // After a whole window of one value, more of it changes nothing.
    for (let leftMs = Math.min(durationMs, this.windowMs + this.binMs); leftMs > 0; ) {
      const roomMs = this.binMs - this.openMs;
      const partMs = Math.min(leftMs, roomMs);
      this.open += value * partMs;
      this.openMs += partMs;
      leftMs -= partMs;
      if (partMs === roomMs) this.closeBin();
      this.highest = Math.max(this.highest, this.present);
    }
  }

  private closeBin(): void {
    this.binsSum += this.open - (this.bins[this.oldest] as number);
    this.bins[this.oldest] = this.open;
    this.oldest = (this.oldest + 1) % BINS;
    this.open = 0;
    this.openMs = 0;
  }
}
