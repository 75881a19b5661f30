/**
 * What a doubt's bound is added to.
 *
 * - `power`: the total power, and so every limit.
 * - `compliance`: the total power, but not against the maker's own tune-up maximum or production window.
 * - `gain`: exposure, a cap on EIRP or ERP, and an automatic conducted limit.
 * - `exposure`: exposure and a cap on EIRP or ERP.
 * - `ratio`: exposure alone, because a stricter limit may apply.
 * - `local`: exposure under rules that have a level for a part of the body.
 * - `duty`: exposure alone, which is judged again at 100 % duty.
 * - `peak`: the conducted limit alone.
 */
export const EFFECTS = ['power', 'compliance', 'gain', 'exposure', 'ratio', 'local', 'duty', 'peak'] as const;
export type Effect = (typeof EFFECTS)[number];

/** As a `cause`: the message is fit for a regulator as it was stated, once its remedy is taken off. */
export const AS_STATED = Symbol('as stated');

interface DoubtEntry {
  raises: Effect;
  /** One sentence for a regulator's reviewer, with no profile key, flag or advice. */
  cause: string | typeof AS_STATED;
  /** What settles it, with the key to write. It follows the finding in the message. */
  remedy: string;
  /** With a bound under 2 dB it is mentioned only where it bars the pass. */
  quietIfSmall?: true;
  /** It says why a reading is low, so the larger of it and a shortfall counts, not their sum. */
  explainsShortfall?: true;
  /** Present where the code is also used for a warning. */
  harmless?: string;
}

interface WarningEntry {
  /** Why it cannot hide a higher exposure. A code that has no such reason must be a doubt. */
  harmless: string;
  /** Null where it concerns the operator only, so that an exhibit leaves it out. */
  cause: string | typeof AS_STATED | null;
  remedy?: string;
}

/** A note states how the result was reached. */
interface NoteEntry extends Omit<WarningEntry, 'harmless'> {
  note: true;
}

export type CodeEntry = DoubtEntry | WarningEntry | NoteEntry;
export type CodeTable = Record<string, CodeEntry>;
