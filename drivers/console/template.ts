import { MpeError } from '../../src/common/errors.js';

export type Values = Record<string, string | number | undefined>;

/**
 * A placeholder is `{name}`, or `{name:x}` or `{name:04X}` for hexadecimal, or `{-i name}` for an option that is left
 * out when its value is empty. `${name}` and `\{` are not placeholders.
 */
const PLACEHOLDER = /(?<![$\\])\{(-[\w-]+ )?([a-z][a-z0-9_]*)(?::((?:0[1-9]\d?)?[xX]))?\}/g;

/** With a number of digits, a negative value is written in two's complement, as for a signed byte. */
function asHexadecimal(name: string, text: string, format: string): string {
  const digits = Number.parseInt(format, 10) || 0;
  const range = digits > 0 ? 16n ** BigInt(digits) : undefined;
  const value = /^-?\d+$/.test(text) ? BigInt(text) : undefined;
  if (value === undefined || (range ? value >= range || value < -range / 2n : value < 0n))
    throw new MpeError('PLAN_REFUSED', `{${name}:${format}} needs a whole number that fits, and ${name} is ${text}`);
  const written = (range && value < 0n ? value + range : value).toString(16).padStart(digits, '0');
  return format.endsWith('X') ? written.toUpperCase() : written;
}

/** Whether the value is free of anything that a shell or firmware could read as a separator, a quote or an option. */
export function isPlainWord(value: string): boolean {
  return /^(-?\d+(\.\d+)?|(\w[\w.,:+/=-]*)?)$/.test(value);
}

export function placeholderNames(template: string): string[] {
  return [...template.matchAll(PLACEHOLDER)].map(([, , name = '']) => name);
}

export function fillPlaceholders(template: string, valueFor: (name: string) => string): string {
  return template.replace(PLACEHOLDER, (_, option: string | undefined, name: string, format: string | undefined) => {
    const value = valueFor(name);
    return value === '' ? '' : (option ?? '') + (format ? asHexadecimal(name, value, format) : value);
  });
}
