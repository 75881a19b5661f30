import { closest } from 'fastest-levenshtein';
import * as z from 'zod';
import { BOUNDS } from '../common/bounds.js';
import { MpeError } from '../common/errors.js';
import { parseTypedNumber } from '../common/text.js';
import { TypedScalar } from './spelling.js';

/** The building blocks of the file schemas. They take what people type, where it can mean only one thing. */

export function asValue(value: unknown): unknown {
  return value instanceof TypedScalar ? value.value : value;
}

function asNumber(value: unknown): unknown {
  return typeof value === 'string' ? (parseTypedNumber(value) ?? value) : asValue(value);
}

function within(min: number, max: number): z.ZodNumber {
  const error = `must be from ${min} to ${max}`;
  return z.number().min(min, { error }).max(max, { error });
}

export function number(min: number, max: number): z.ZodType<number> {
  return z.preprocess(asNumber, within(min, max));
}

export function integer(min: number, max: number): z.ZodType<number> {
  return z.preprocess(asNumber, within(min, max).int({ error: 'must be a whole number' }));
}

export function positive(max: number): z.ZodType<number> {
  return z.preprocess(
    asNumber,
    z
      .number()
      .min(1e-6, { error: 'must be above 0' })
      .max(max, { error: `must be at most ${max}` }),
  );
}

function asText(value: unknown): unknown {
  if (value instanceof TypedScalar) {
    value.isText = true;
    return value.text;
  }
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' ? value.trim().normalize('NFC') : value;
}

export function text(maxLength: number = 2000): z.ZodType<string> {
  const tooLong = `must be at most ${maxLength} characters`;
  return z.preprocess(asText, z.string().min(1, { error: 'must not be empty' }).max(maxLength, { error: tooLong }));
}

export const name: z.ZodType<string> = text(BOUNDS.nameLength)
  .refine((value) => !/\p{Cc}/u.test(value), { error: 'must be one line, without control characters' })
  .refine((value) => !(value in Object.prototype), { error: 'this word is reserved; choose another name' });

export const flag: z.ZodType<boolean> = z.preprocess((value) => {
  if (typeof value !== 'string') return asValue(value);
  return /^(yes|on|true)$/i.test(value) ? true : /^(no|off|false)$/i.test(value) ? false : value;
}, z.boolean());

export function choice<const T extends readonly [string, ...string[]]>(options: T): z.ZodType<T[number]> {
  const spelt = (value: unknown): unknown =>
    typeof value === 'string'
      ? (options.find((option) => option.toLowerCase() === value.trim().toLowerCase()) ?? value)
      : value;
  return z.preprocess(spelt, z.enum(options, { error: `must be one of ${options.join(', ')}` }));
}

export function list<T>(item: z.ZodType<T>, maxLength: number = BOUNDS.points): z.ZodType<T[]> {
  return z
    .array(item)
    .min(1, { error: 'must not be an empty list' })
    .max(maxLength, { error: `may hold at most ${maxLength} entries` });
}

export function closestName(word: string, known: readonly string[]): string {
  const lowered = word.slice(0, BOUNDS.nameLength).toLowerCase();
  return known.find((key) => key.startsWith(`${lowered}_`)) ?? closest(lowered, known);
}

/** Refuses an option's value, as `cause`, unless it is one of those known. */
export function checkNamed(name: string, known: readonly string[], cause: string): void {
  if (known.includes(name)) return;
  throw new MpeError('USAGE', `${cause}; did you mean ${closestName(name, known)}? There are: ${known.join(', ')}`);
}

/** A mapping in which an unknown key is an error that names the nearest known one. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const key = issue.keys[0] ?? '';
      if (/^\d+ ?[a-z%]{0,3}$/i.test(key))
        return 'unknown key; inside { } a comma ends the value, so write decimals with a point';
      return `unknown key; did you mean ${closestName(key, Object.keys(shape))}?`;
    },
  });
}

export const settings: z.ZodType<Record<string, string | number | boolean>> = z.record(
  z.string(),
  z.preprocess(
    asValue,
    z.union([z.string(), z.number(), z.boolean()], { error: 'must be a text, a number, true or false' }),
  ),
);
