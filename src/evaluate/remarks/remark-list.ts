import { entryOf } from '../../common/lists.js';
import type { Remark } from '../../events/events.js';
import type { Profile } from '../../profile/profile-schema.js';
import type { PointReadings } from '../points/point-readings.js';
import type { Provenance } from '../provenance.js';
import type { Result } from '../result.js';
import type { Tally } from '../tally.js';

/** What a result's reasons, warnings and notes are written from. None of them changes a verdict. */
export interface Findings extends Pick<Result, 'points' | 'missing' | 'doubts' | 'exposure' | 'monitor'> {
  profile: Profile;
  provenance: Provenance;
  /** The transmitters for which the FCC's general tier was added to the profile's rules. */
  generalTierFor: readonly string[];
  tally: Tally;
  /** The readings behind each of `points`. */
  whole: readonly PointReadings[];
}

const LISTED_PER_CODE = 50;

/** Keeps the first remarks of each code and counts the rest, so that a long run cannot bury the other remarks. */
export class RemarkList {
  private readonly byCode = new Map<string, { messages: Set<string>; more: number }>();

  add({ code, message }: Remark): void {
    const kind = entryOf(this.byCode, code, () => ({ messages: new Set<string>(), more: 0 }));
    if (kind.messages.size < LISTED_PER_CODE) kind.messages.add(message);
    else if (!kind.messages.has(message)) kind.more++;
  }

  static of(...sources: Iterable<Remark>[]): Remark[] {
    const list = new RemarkList();
    for (const remarks of sources) for (const remark of remarks) list.add(remark);
    return list.all();
  }

  all(): Remark[] {
    return [...this.byCode].flatMap(([code, { messages, more }]) =>
      [...messages, ...(more > 0 ? [`and ${more} more of this kind`] : [])].map((message) => ({ code, message })),
    );
  }
}
