import { formatDuration } from '../../evaluate/format.js';
import type { Standing } from '../../evaluate/result.js';
import type { PointEvent } from '../../events/events.js';

const BAR_WIDTH = 20;
/** A log gets this many lines of progress, and one more after each long silence. */
const LOG_LINES = 20;
const MAX_LOG_SILENCE_MS = 30_000;

/** Estimates the progress of a sweep. It counts steps, because with cable moves a point takes one step for each move. */
export class Progress {
  private begun = 0;
  private remaining = 0;
  private stepStartMs?: number;
  private timedSteps = 0;
  private timedMs = 0;
  private loggedMs = performance.now();

  beginStep({ remaining = 0 }: PointEvent): void {
    const nowMs = performance.now();
    if (this.stepStartMs !== undefined) {
      this.timedSteps++;
      this.timedMs += nowMs - this.stepStartMs;
    }
    this.begun++;
    this.remaining = remaining;
    this.stepStartMs = nowMs;
  }

  /** A step that waited for the operator is left out of the estimate of the remaining time. */
  excludeStep(): void {
    this.stepStartMs = undefined;
  }

  /** Whether a line of progress should be logged now. The caller must then write it. */
  takeLogLine(): boolean {
    const nowMs = performance.now();
    const isDue = this.remaining % Math.ceil((this.begun + this.remaining) / LOG_LINES) === 0;
    if (!isDue && nowMs - this.loggedMs < MAX_LOG_SILENCE_MS) return false;
    this.loggedMs = nowMs;
    return true;
  }

  bar({ done, total }: Standing): string {
    const { begun, remaining, timedSteps, timedMs } = this;
    const filled = begun > 0 ? Math.round((BAR_WIDTH * (begun - 1)) / (begun + remaining)) : 0;
    const left = timedSteps > 0 ? `, ${formatDuration(((remaining + 1) * timedMs) / timedSteps / 1000)} left` : '';
    return `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}  ${done}/${total} points${left}`;
  }
}
