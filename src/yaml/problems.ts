import type { z } from 'zod';
import { quote } from '../common/text.js';

export type KeyPath = readonly PropertyKey[];

/** Something wrong at one key of a user's file. */
export interface Problem {
  path: KeyPath;
  message: string;
}

export type Problems = Generator<Problem>;

export function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null | undefined)?.[key], data);
}

const KINDS: Record<string, string> = {
  number: 'a number',
  string: 'a text',
  array: 'a list, such as [a, b]',
  object: 'a mapping of keys to values',
  record: 'a mapping of keys to values',
  boolean: 'true or false',
};

function explainType(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'invalid_type') return undefined;
  const wanted = KINDS[issue.expected] ?? issue.expected;
  if (issue.input === undefined) return `is missing; give ${wanted}`;
  if (issue.input === null) return `is empty; give ${wanted}`;
  return `must be ${wanted}${typeof issue.input === 'object' ? '' : `, not ${quote(String(issue.input))}`}`;
}

function isWrongKind(issue: z.core.$ZodIssue): boolean {
  return issue.path.length === 0 && (issue.code === 'invalid_type' || issue.code === 'invalid_value');
}

function wantsNumber(issue: z.core.$ZodIssue): boolean {
  if (issue.code !== 'invalid_union') return issue.code === 'invalid_type' && issue.expected === 'number';
  return issue.errors.flat().some((form) => form.path.length === 0 && wantsNumber(form));
}

const UNITS = ['dBm', 'dBi', 'dB', 'MHz', 'mW', 'cm', 'ms', 'm', 's', '%', 'Mbps', 'dBuV/m'];

/** Advises dropping a typed unit only if it is the key's own, because 40 mW must not become 40 dBm. */
function explainUnit(value: unknown, path: KeyPath): string | undefined {
  const [, figure, typed] =
    /^([+−–-]?[\d.,]*\d) ?([\p{L}%][\p{L}%/ ]{0,11})$/u.exec(typeof value === 'string' ? value : '') ?? [];
  if (!typed) return undefined;
  const keys = path.map((key) =>
    String(key)
      .replace(/pct$/, '%')
      .replace(/dbuv_m$/, 'dbuv/m'),
  );
  const unit = keys.map((key) => UNITS.find((each) => key.endsWith(`_${each.toLowerCase()}`))).findLast(Boolean);
  const isOwn = unit === undefined || unit.toLowerCase() === typed.toLowerCase();
  const advice = isOwn ? `write ${figure}` : `this key is in ${unit}, so give the value in ${unit}`;
  return `must be a number without a unit, not ${quote(String(value))}; ${advice}`;
}

function flatten(issue: z.core.$ZodIssue, parent: KeyPath, parentValue: unknown): Problem[] {
  const path = [...parent, ...issue.path];
  const value = valueAt(parentValue, issue.path);
  const unit = wantsNumber(issue) ? explainUnit(value, path) : undefined;
  if (unit) return [{ path, message: unit }];
  if (issue.code === 'unrecognized_keys') return [{ path: [...path, issue.keys[0] ?? ''], message: issue.message }];
  // For a union, the errors of the alternative that has the value's type are the helpful ones.
  const meant = issue.code === 'invalid_union' ? issue.errors.find((form) => !form.some(isWrongKind)) : undefined;
  const inner = issue.code === 'invalid_key' ? issue.issues : meant;
  return inner ? inner.flatMap((each) => flatten(each, path, value)) : [{ path, message: issue.message }];
}

export type Checked<T> = { value: T; problems?: undefined } | { value?: undefined; problems: Problem[] };

export function checkShape<T>(schema: z.ZodType<T>, data: unknown, at: KeyPath = []): Checked<T> {
  const parsed = schema.safeParse(data, { error: explainType });
  if (parsed.success) return { value: parsed.data };
  // A misspelt key also shows as a missing one; the misspelling is the cause, so it goes first.
  const rank = (issue: z.core.$ZodIssue): number => (issue.code === 'unrecognized_keys' ? 0 : 1);
  return {
    problems: parsed.error.issues.toSorted((a, b) => rank(a) - rank(b)).flatMap((issue) => flatten(issue, at, data)),
  };
}

export function formatKeyPath(path: KeyPath): string {
  return path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${String(key)}`))
    .join('');
}

export function firstRepeat<T>(values: readonly T[]): number {
  const seen = new Set<T>();
  return values.findIndex((value) => seen.size === seen.add(value).size);
}
