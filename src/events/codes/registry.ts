import { MEASUREMENT_DOUBTS, PROFILE_DOUBTS } from './doubts.js';
import { type DoubtEntry, type Effect, type NoteEntry, SAME_AS_MESSAGE } from './entry.js';
import { TABLE_DOUBTS } from './table-doubts.js';
import { NOTES, WARNINGS } from './warnings-and-notes.js';

const DOUBTS = { ...PROFILE_DOUBTS, ...MEASUREMENT_DOUBTS, ...TABLE_DOUBTS };

/** Lists every doubt, warning and note of the product. Users' drivers and old recordings may bring other codes. */
export const CODES = { ...DOUBTS, ...WARNINGS, ...NOTES };

type Codes = typeof CODES;
export type DoubtCode = keyof typeof DOUBTS;
type WarningCode = { [Code in keyof Codes]: 'whyHarmless' extends keyof Codes[Code] ? Code : never }[keyof Codes];

const ENTRIES: ReadonlyMap<string, NoteEntry> = new Map(Object.entries(CODES));
export const DOUBT_ENTRIES: ReadonlyMap<string, DoubtEntry> = new Map(Object.entries(DOUBTS));

/** A statement in the result, for people (`message`) and scripts (`code`). */
export interface Remark<Code extends string = string> {
  code: Code;
  /** What was found, followed by what to do about it. */
  message: string;
  /** On a note that a rule is unconfirmed, this is the id of that rule's source document. */
  source?: string;
}

export type Warning = Remark<WarningCode>;

/** A reason to think that the true exposure is higher than the figures show. */
export interface ReportedDoubt extends Omit<Remark, 'source'> {
  /** The most that the doubt could add, or null if it has no upper bound. */
  bound_db: number | null;
  /** This replaces the registered effect, where one code covers figures of several kinds. */
  raises?: Effect;
}

/** Makes a warning or a note. `finding` gives the point and the figures, and `remedy` replaces the registered one. */
export function remark<Code extends keyof Codes>(code: Code, finding: string, remedy?: string): Remark<Code> {
  const advice = remedy ?? ENTRIES.get(code)?.remedy;
  return { code, message: advice ? `${finding}; ${advice}` : finding };
}

export function doubt(code: DoubtCode, finding: string, boundDb: number | null, remedy?: string): ReportedDoubt {
  return { ...remark(code, finding, remedy), bound_db: boundDb };
}

/** Whether the evaluation finds this doubt from the profile and the powers alone, so that an export need not carry it. */
export function isFoundFromProfile(code: string): boolean {
  return Object.hasOwn(PROFILE_DOUBTS, code);
}

/** Whether the code can hide a higher exposure, even if an old recording or a user's driver reports it as a warning. */
export function isAlwaysDoubt(code: string): boolean {
  return DOUBT_ENTRIES.has(code) && DOUBT_ENTRIES.get(code)?.whyHarmless === undefined;
}

/** Returns the cause as a sentence for a regulator, or undefined if the remark concerns only the operator. */
export function causeForRegulator({ code, message }: Remark): string | undefined {
  const { cause = SAME_AS_MESSAGE, remedy } = ENTRIES.get(code) ?? {};
  if (cause !== SAME_AS_MESSAGE) return cause ?? undefined;
  const finding = remedy ? message.replace(`; ${remedy}`, '') : message;
  return finding.endsWith('.') ? finding : `${finding}.`;
}
