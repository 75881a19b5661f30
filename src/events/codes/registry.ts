import { BENCH_CODES } from './bench.js';
import { AS_STATED, type CodeEntry, type Effect } from './entry.js';
import { EVALUATION_CODES } from './evaluation.js';
import { LIMIT_CODES } from './limits.js';
import { MONITOR_CODES } from './monitor.js';
import { RECORDING_CODES } from './recording.js';
import { TABLE_CODES } from './tables.js';

/** Every doubt, warning and note of the product. Users' drivers and old recordings may bring other codes. */
export const CODES = {
  ...EVALUATION_CODES,
  ...LIMIT_CODES,
  ...BENCH_CODES,
  ...MONITOR_CODES,
  ...RECORDING_CODES,
  ...TABLE_CODES,
};

type Codes = typeof CODES;
type CodesWith<Key extends string> = {
  [Code in keyof Codes]: Key extends keyof Codes[Code] ? Code : never;
}[keyof Codes];

export type DoubtCode = CodesWith<'raises'>;
export type WarningCode = CodesWith<'harmless'>;

/** A statement in the result, for people (`message`) and scripts (`code`). */
export interface Remark<Code extends string = string> {
  code: Code;
  /** What was found, and then what settles it. */
  message: string;
  /** On a note that a rule was not confirmed: the id of that rule's source. */
  source?: string;
}

export type Warning = Remark<WarningCode>;

/** A reason to think that the true exposure is higher than the figures say. */
export interface Suspicion extends Omit<Remark, 'source'> {
  /** The most that it could add; null where nothing bounds it. */
  bound_db: number | null;
}

/** The evaluation's doubts that depend on how a power was measured. */
const OF_THE_MEASUREMENT: readonly string[] = ['CHAIN_COUNT', 'GUARD_BAND', 'SELF_REPORTED', 'SIGNAL_UNSTEADY'];

const ENTRIES: ReadonlyMap<string, CodeEntry> = new Map(Object.entries(CODES));

/** A warning or a note. `finding` gives the place and the figures, and `remedy` replaces the registered one. */
export function remark<Code extends keyof Codes>(code: Code, finding: string, remedy?: string): Remark<Code> {
  const advice = remedy ?? ENTRIES.get(code)?.remedy;
  return { code, message: advice ? `${finding}; ${advice}` : finding };
}

export function doubt(code: DoubtCode, finding: string, boundDb: number | null, remedy?: string): Suspicion {
  return { ...remark(code, finding, remedy), bound_db: boundDb };
}

/** A doubt whose code is not registered counts against every limit. */
export function effectOf(code: string): Effect {
  const entry = ENTRIES.get(code);
  return entry && 'raises' in entry ? entry.raises : 'power';
}

export function isQuietIfSmall(code: string): boolean {
  const entry = ENTRIES.get(code);
  return entry !== undefined && 'quietIfSmall' in entry;
}

export function explainsShortfall(code: string): boolean {
  const entry = ENTRIES.get(code);
  return entry !== undefined && 'explainsShortfall' in entry;
}

/** Whether the evaluation finds the doubt again from the profile and the powers alone, so an export need not carry it. */
export function isDerivedAgain(code: string): boolean {
  return Object.hasOwn(EVALUATION_CODES, code) && !OF_THE_MEASUREMENT.includes(code);
}

/** Whether the code can hide a higher exposure, whatever an old recording or a user's driver calls it. */
export function isAlwaysDoubt(code: string): boolean {
  const entry = ENTRIES.get(code);
  return entry !== undefined && 'raises' in entry && entry.harmless === undefined;
}

/** The cause as a sentence for a regulator; undefined where the remark concerns the operator only. */
export function causeOf({ code, message }: Remark): string | undefined {
  const { cause = AS_STATED, remedy } = ENTRIES.get(code) ?? {};
  if (cause !== AS_STATED) return cause ?? undefined;
  const finding = remedy ? message.replace(`; ${remedy}`, '') : message;
  return finding.endsWith('.') ? finding : `${finding}.`;
}
