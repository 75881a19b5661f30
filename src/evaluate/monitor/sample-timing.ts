import { sum } from '../../common/lists.js';
import type { ChainReading, RunEvent, SampleEvent } from '../../events/events.js';

/** A shorter wait between readings is normal for a bench. It counts as unobserved, but is not shown as a gap. */
const MIN_GAP_MS = 1000;
/** A sample whose clock did not move still counts. */
const MIN_SAMPLE_MS = 0.001;

/** The time since the previous sample, divided into a gap and then the time that the readings represent. */
export interface TimedSample {
  gapMs: number;
  /** It is zero where nothing was read, or a stop interrupted the sample. */
  sampleMs: number;
  readings: (ChainReading & { integrated_ms: number })[];
}

/** Divides a monitor's time between its samples and its gaps. */
export class SampleTiming {
  private lastMs?: number;
  private faultMs = 0;
  private previousSampleMs?: number;

  constructor(private readonly listen: boolean) {}

  apply(event: RunEvent): TimedSample | undefined {
    if (event.type === 'point') this.lastMs ??= event.at_ms;
    if (event.type === 'fault') this.faultMs = event.at_ms;
    if (event.type === 'sample') return this.divideTime(event);
    // Formats 1 and 2 show a gap at the end only by its faults.
    const endsInGap = event.type === 'end' && this.faultMs - (this.lastMs ?? this.faultMs) >= MIN_GAP_MS;
    return endsInGap ? this.divideTime({ type: 'sample', at_ms: this.faultMs, readings: [] }) : undefined;
  }

  private divideTime({ at_ms, from_ms = this.faultMs, readings, cut_short }: SampleEvent): TimedSample {
    const elapsedMs = Math.max(0, at_ms - (this.lastMs ?? at_ms));
    this.lastMs = at_ms;
    // Formats 1 and 2, analysers and radios do not report how long they integrated.
    const durationMs = Math.max(MIN_SAMPLE_MS, Math.min(elapsedMs, at_ms - from_ms));
    const timed = readings.map((each) => ({
      ...this.withoutDutyCorrection(each),
      integrated_ms: each.integrated_ms ?? durationMs,
    }));
    if (cut_short) {
      const isOverdue = elapsedMs - (this.previousSampleMs ?? elapsedMs) >= MIN_GAP_MS;
      // An answer that arrives after the stop adds no time.
      this.previousSampleMs = undefined;
      return { gapMs: isOverdue ? elapsedMs : 0, sampleMs: 0, readings: timed };
    }
    if (timed.length === 0) return { gapMs: elapsedMs, sampleMs: 0, readings: timed };
    const readingMs = timed.some(({ integrated_ms }) => integrated_ms === durationMs)
      ? durationMs
      : sum(timed, ({ integrated_ms }) => integrated_ms);
    const gapMs = elapsedMs - readingMs >= MIN_GAP_MS ? elapsedMs - readingMs : 0;
    this.previousSampleMs = Math.max(MIN_SAMPLE_MS, elapsedMs - gapMs);
    return { gapMs, sampleMs: this.previousSampleMs, readings: timed };
  }

  /** Live traffic is judged as it was on air, so a correction for the duty of a test mode is removed again. */
  private withoutDutyCorrection(reading: ChainReading): ChainReading {
    const { power_dbm, duty_correction_db } = reading;
    if (!this.listen || !duty_correction_db) return reading;
    return { ...reading, power_dbm: power_dbm - duty_correction_db, duty_correction_db: 0 };
  }
}
