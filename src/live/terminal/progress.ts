import { formatDuration } from '../../evaluate/format.js';
import type { Standing } from '../../evaluate/result.js';
import type { PointEvent } from '../../events/events.js';

const BAR_CELLS = 20;
/** A log gets this many lines of progress, and one more whenever it has been silent for long. */
const LOG_STEPS = 20;
const LOG_SILENCE_MS = 30_000;

/** The progress of this session. It counts visits, because with cable moves a point is visited several times. */
export class Progress {
  private begun = 0;
  private remaining = 0;
  private visitBeganMs?: number;
  private timed = 0;
  private timedMs = 0;
  private loggedMs = performance.now();

  visit({ remaining = 0 }: PointEvent): void {
    const nowMs = performance.now();
    if (this.visitBeganMs !== undefined) {
      this.timed++;
      this.timedMs += nowMs - this.visitBeganMs;
    }
    this.begun++;
    this.remaining = remaining;
    this.visitBeganMs = nowMs;
  }

  /** A visit that waited for the operator is left out of the estimate of the remaining time. */
  interrupt(): void {
    this.visitBeganMs = undefined;
  }

  /** Whether a line of progress should be logged now. The caller must then write it. */
  takeLogLine(): boolean {
    const nowMs = performance.now();
    const stepDone = this.remaining % Math.ceil((this.begun + this.remaining) / LOG_STEPS) === 0;
    if (!stepDone && nowMs - this.loggedMs < LOG_SILENCE_MS) return false;
    this.loggedMs = nowMs;
    return true;
  }

  bar({ done, total }: Standing): string {
    const { begun, remaining, timed, timedMs } = this;
    const filled = begun > 0 ? Math.round((BAR_CELLS * (begun - 1)) / (begun + remaining)) : 0;
    const left = timed > 0 ? `, ${formatDuration(((remaining + 1) * timedMs) / timed / 1000)} left` : '';
    return `${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)}  ${done}/${total} points${left}`;
  }
}
