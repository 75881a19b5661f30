import { InvalidArgumentError } from 'commander';
import { parseDecimal } from '../common/text.js';

export function numberFrom(least: number): (text: string) => number {
  return (text) => {
    const value = parseDecimal(text);
    if (value === undefined || value < least) throw new InvalidArgumentError(`It must be a number, ${least} or more.`);
    return value;
  };
}

export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function isOneLine(text: string): boolean {
  return /^[^\p{Cc}]{1,200}$/u.test(text);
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

/** Collects `--tag KEY=VALUE`. The use case checks the keys, as it does for the library. */
export function tags(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key, value] = /^\s*([^=]*?)\s*=\s*(.*?)\s*$/s.exec(text) ?? [];
  if (!key || !value) throw new InvalidArgumentError('It must be KEY=VALUE, such as temperature_c=-20.');
  if (Object.hasOwn(earlier, key)) throw new InvalidArgumentError(`The tag ${key} has a value already.`);
  return { ...earlier, [key]: value };
}
