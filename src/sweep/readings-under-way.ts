import { withDeadline } from '../common/time.js';
import type { Measurement } from '../roles/roles.js';

/** How long a stopped run waits for these readings. RF is off by then, so a later answer would show little of it. */
const WAIT_MS = 1000;

/** A stop does not wait for a meter, but the reading that it was taking may be the one that shows an excess. */
export class ReadingsUnderWay {
  private readonly byMeter = new Map<
    string,
    { answer: Promise<Measurement>; keep(answer: Promise<Measurement>): Promise<void> }
  >();

  get meters(): string[] {
    return [...this.byMeter.keys()];
  }

  /** `keep` is called by `finish`, unless `end` comes first. */
  begin(
    meter: string,
    answer: Promise<Measurement>,
    keep: (answer: Promise<Measurement>) => Promise<void>,
  ): Promise<Measurement> {
    this.byMeter.set(meter, { answer: Promise.resolve(answer), keep });
    return answer;
  }

  end(meter: string): void {
    this.byMeter.delete(meter);
  }

  async finish(): Promise<void> {
    const all = [...this.byMeter.values()];
    await Promise.allSettled(all.map(({ answer, keep }) => keep(withDeadline(answer, WAIT_MS))));
  }
}
