import { InvalidArgumentError } from 'commander';
import { parseDecimal } from '../common/text.js';
import { isOneLine } from '../use-cases/options.js';

// Each function here parses the value of a flag. The use cases check ranges, so the library gets the same checks.

export function decimal(text: string): number {
  const value = parseDecimal(text);
  if (value === undefined) throw new InvalidArgumentError('It must be a number.');
  return value;
}

export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function oneLine(text: string): string {
  if (!isOneLine(text)) throw new InvalidArgumentError('It must be one line of 1 to 200 characters.');
  return text;
}

export function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('It must be a port from 0 to 65535; put file names before --web.');
  return Number(text);
}

function splitAtEquals(text: string, expected: string): [key: string, value: string] {
  const [, key, value] = /^\s*([^=]*?)\s*=\s*(.*?)\s*$/s.exec(text) ?? [];
  if (!key || !value) throw new InvalidArgumentError(`It must be ${expected}.`);
  return [key, value];
}

export function tags(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [key, value] = splitAtEquals(text, 'KEY=VALUE, such as temperature_c=-20');
  if (Object.hasOwn(earlier, key)) throw new InvalidArgumentError(`The tag ${key} has a value already.`);
  return { ...earlier, [key]: value };
}

export function labelledValues(text: string, earlier: [string, string][] = []): [string, string][] {
  return [...earlier, splitAtEquals(oneLine(text), 'LABEL=VALUE, such as Antenna=PCB')];
}

export function calendarDate(text: string): string {
  if (new Date(text).toJSON()?.slice(0, 10) !== text)
    throw new InvalidArgumentError('It must be a date, written as 2027-03-31.');
  return text;
}

const SECONDS_PER_UNIT: Record<string, number> = { '': 1, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };

/** Parses `8h`, `30m`, `90s`, `1h30m` or a bare number of seconds. */
export function durationInSeconds(text: string): number {
  const parts = text
    .trim()
    .toLowerCase()
    .split(/(?<=[a-z])\s*(?=\d)/);
  return parts.reduce((totalS, part) => {
    const [, number = '', unit = ''] = /^([^a-z]*?)\s*([a-z]*)$/.exec(part) ?? [];
    const seconds = (parseDecimal(number) ?? Number.NaN) * (SECONDS_PER_UNIT[unit] ?? Number.NaN);
    // In 1h30, the 30 could be minutes or seconds.
    if (!(seconds >= 0) || (unit === '' && parts.length > 1))
      throw new InvalidArgumentError('It must be a time such as 8h, 30m or 90s, or a number of seconds.');
    return totalS + seconds;
  }, 0);
}
