import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { parseDecimal, quote } from '../../src/common/text.js';
import type { Identity } from '../../src/events/events.js';

export const OVERLOAD_ADVICE = 'add attenuation before the sensor';

export interface QueuedError {
  code: number;
  text: string;
}

export function invalidReply(reply: string, expected: string): MpeError {
  // Only unprintable bytes are evidence of a fault in the cable or the baud rate.
  const advice = /[^ -~\r\n]/.test(reply)
    ? 'it has corrupt bytes, so check the cable and the baud rate'
    : 'check that the driver suits this instrument, and that no other program is using it';
  return new MpeError('REPLY_INVALID', `the reply ${quote(reply)} is not ${expected}; ${advice}`);
}

/** Returns the error for a reply in which the instrument reports a fault. */
export function errorReply(reply: string, command: string, code: ErrorCode, meaning: string): MpeError {
  return new MpeError(code, `answers ${quote(reply)} to ${quote(command)}: ${meaning}`);
}

/** Splits the reply to a compound query at its semicolons, except inside quotes. */
export function splitReplies(line: string): string[] {
  const replies: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at <= line.length; at++) {
    if (line[at] === '"') quoted = !quoted;
    if (at < line.length && (quoted || line[at] !== ';')) continue;
    replies.push(line.slice(start, at).trim());
    start = at + 1;
  }
  return replies;
}

/** A command that a user has written may itself hold several queries. */
export function countQueries(...commands: readonly string[]): number {
  return commands.flatMap(splitReplies).filter((command) => /^\S*\?/.test(command)).length;
}

export function parseNumber(reply: string | undefined = ''): number {
  const value = parseDecimal(reply);
  if (value === undefined) throw invalidReply(reply, 'a number');
  return value;
}

export function parseBoolean(reply: string | undefined = ''): boolean {
  if (/^(\+?1|ON)$/i.test(reply)) return true;
  if (/^(\+?0|OFF)$/i.test(reply)) return false;
  throw invalidReply(reply, '1 or 0');
}

/** The reading, in dBm, of a meter that reports "under range". */
export const UNDER_RANGE = Number.NEGATIVE_INFINITY;
/** No sensor reads beyond this. Some firmware writes a figure such as -200 or -999 for no power. */
const READABLE_DBM = 200;
const LOWEST_MARKER_DBM = -1000;
const SCPI_INFINITY = 9.9e37;

/** Parses a power in dBm. SCPI's markers for overload and not-a-number are errors, never values. */
export function parseDbm(reply: string | undefined = ''): number {
  const dbm = parseNumber(reply);
  if (Math.abs(dbm) < READABLE_DBM) return dbm;
  if (dbm === -SCPI_INFINITY || (dbm < 0 && dbm >= LOWEST_MARKER_DBM)) return UNDER_RANGE;
  if (dbm === SCPI_INFINITY) throw new MpeError('METER_OVERLOAD', `overload marker ${reply}; ${OVERLOAD_ADVICE}`);
  const advice = 'check whether the meter shows an error, and that its sensor is plugged in';
  throw new MpeError('METER_NO_VALUE', `the not-a-number marker ${reply} was sent in place of a reading; ${advice}`);
}

/** Parses an entry of the error queue. `mayBeBare` allows a number alone, which any other reply could be too. */
export function parseQueuedError(reply: string | undefined = '', mayBeBare: boolean = false): QueuedError {
  if (/^["']?(no errors?|none)\b[ -~]*$/i.test(reply)) return { code: 0, text: reply };
  if (mayBeBare && /^[+-]?\d{1,6}$/.test(reply)) return { code: Number(reply), text: '' };
  const match = /^([+-]?\d{1,6})(?:\s*[,:]\s*| +)(?:"(.*)"|'(.*)'|([a-z][ -~]*))$/i.exec(reply);
  if (!match) throw invalidReply(reply, 'an entry of the error queue');
  return { code: Number(match[1]), text: match[2] ?? match[3] ?? match[4] ?? '' };
}

/** An identity is printable, begins with a maker and has three or more fields. No other reply that we ask for does. */
export function looksLikeIdentity(line: string): boolean {
  return (
    /^[ -~]+$/.test(line) && !line.includes('"') && /^(?![+-]?[\d.]+(e[+-]?\d+)?[,;])[^,*:]+(,[^,]*){2,}$/i.test(line)
  );
}

export function parseIdentity(text: string): Identity {
  const [, model, serial, firmware] = text.split(',').map((field) => field.trim() || undefined);
  // IEEE 488.2 writes 0 for a field that the instrument does not have.
  return { text, model, serial: /^0+$/.test(serial ?? '0') ? undefined : serial, firmware };
}

export function quoteString(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

export function unquoteString(reply: string | undefined = ''): string {
  return /^".*"$/.test(reply) ? reply.slice(1, -1).replaceAll('""', '"') : reply;
}

export function toHz(freqMhz: number): number {
  return Math.round(freqMhz * 1e6);
}

/** Instruments round a frequency to their own resolution. */
export function sameFrequency(replyHz: number, freqMhz: number): boolean {
  return Math.abs(replyHz - toHz(freqMhz)) <= Math.max(1000, freqMhz);
}
