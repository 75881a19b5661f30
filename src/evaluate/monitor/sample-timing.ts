import { sum } from '../../common/lists.js';
import type { ChainReading, RunEvent, SampleEvent } from '../../events/events.js';

/** A shorter wait for a reading is the pace of the bench. It is unobserved too, but it is not shown as a gap. */
const GAP_MS = 1000;
/** A sample whose clock did not move still counts. */
const SHORTEST_SAMPLE_MS = 0.001;

/** The time since the sample before: first a gap, and then the time that the readings stand for. */
export interface TimedSample {
  gapMs: number;
  /** It is zero where nothing was read, or the stop cut the sample short. */
  sampleMs: number;
  readings: (ChainReading & { integrated_ms: number })[];
}

/** Divides a monitor's time between its samples and its gaps. */
export class SampleTiming {
  private lastMs?: number;
  private faultMs = 0;
  private usualSampleMs?: number;

  constructor(private readonly listen: boolean) {}

  apply(event: RunEvent): TimedSample | undefined {
    if (event.type === 'point') this.lastMs ??= event.at_ms;
    if (event.type === 'fault') this.faultMs = event.at_ms;
    if (event.type === 'sample') return this.timed(event);
    // Formats 1 and 2 show a gap at the end only by its faults.
    const endsInGap = event.type === 'end' && this.faultMs - (this.lastMs ?? this.faultMs) >= GAP_MS;
    return endsInGap ? this.timed({ type: 'sample', at_ms: this.faultMs, readings: [] }) : undefined;
  }

  private timed({ at_ms, from_ms = this.faultMs, readings, cut_short }: SampleEvent): TimedSample {
    const elapsedMs = Math.max(0, at_ms - (this.lastMs ?? at_ms));
    this.lastMs = at_ms;
    // Formats 1 and 2, analysers and radios do not say how long they integrated.
    const tookMs = Math.max(SHORTEST_SAMPLE_MS, Math.min(elapsedMs, at_ms - from_ms));
    const timed = readings.map((each) => ({ ...this.onAir(each), integrated_ms: each.integrated_ms ?? tookMs }));
    if (cut_short) {
      const isOverdue = elapsedMs - (this.usualSampleMs ?? elapsedMs) >= GAP_MS;
      // An answer that arrives after the stop adds no time.
      this.usualSampleMs = undefined;
      return { gapMs: isOverdue ? elapsedMs : 0, sampleMs: 0, readings: timed };
    }
    if (timed.length === 0) return { gapMs: elapsedMs, sampleMs: 0, readings: timed };
    const readingMs = timed.some(({ integrated_ms }) => integrated_ms === tookMs)
      ? tookMs
      : sum(timed, ({ integrated_ms }) => integrated_ms);
    const gapMs = elapsedMs - readingMs >= GAP_MS ? elapsedMs - readingMs : 0;
    this.usualSampleMs = Math.max(SHORTEST_SAMPLE_MS, elapsedMs - gapMs);
    return { gapMs, sampleMs: this.usualSampleMs, readings: timed };
  }

  /** Live traffic is judged as it was on air, so a correction for the duty of a test mode is taken off again. */
  private onAir(reading: ChainReading): ChainReading {
    const { power_dbm, duty_correction_db } = reading;
    if (!this.listen || !duty_correction_db) return reading;
    return { ...reading, power_dbm: power_dbm - duty_correction_db, duty_correction_db: 0 };
  }
}
