/**
 * What a doubt's bound is added to.
 *
 * - `power`: the total power, and so every limit.
 * - `compliance`: the total power, except against the maker's own tune-up maximum or production window.
 * - `gain`: exposure, a cap on EIRP or ERP, and an automatic conducted limit.
 * - `exposure`: exposure and a cap on EIRP or ERP.
 * - `ratio`: exposure alone, because a stricter limit may apply.
 * - `local`: exposure under rules that have a limit for local exposure.
 * - `duty`: exposure alone, which is judged again at 100 % duty.
 * - `peak`: the conducted limit alone.
 */
export const EFFECTS = ['power', 'compliance', 'gain', 'exposure', 'ratio', 'local', 'duty', 'peak'] as const;
export type Effect = (typeof EFFECTS)[number];

/** As a `cause`, this means that the exhibit prints the message itself, without its remedy. */
export const SAME_AS_MESSAGE = Symbol('same as message');

export interface NoteEntry {
  /** One sentence for a regulator, with no profile key, flag or advice. With null, the exhibit leaves the remark out. */
  cause: string | typeof SAME_AS_MESSAGE | null;
  /** What the user can do about it. It follows the finding in the message. */
  remedy?: string;
}

export interface WarningEntry extends NoteEntry {
  /** Why the warning cannot hide a higher exposure. A code that has no such reason must be a doubt. */
  whyHarmless: string;
}

/** A doubt that has `whyHarmless` may also be a warning. That text says when. */
export interface DoubtEntry extends Partial<WarningEntry> {
  cause: string;
  remedy: string;
  /** The default is `power`, which counts against every limit. */
  raises?: Effect;
  /** With a bound under 2 dB, the doubt is listed only if it prevents a pass. */
  minorIfSmall?: true;
  /** The doubt explains why a reading is low, so the larger of it and the shortfall counts, not their sum. */
  explainsShortfall?: true;
}
