import { expect, it } from 'vitest';
import { date } from '../../src/yaml/date.js';

it.each([
  '2030-06-30',
  '2030/6/30',
  '30.06.2030',
  '30/06/2030',
  '06/30/2030',
  '30 Jun 2030',
  '30-JUN-2030',
  'June 30, 2030',
])('reads %s', (text) => expect(date.parse(text)).toBe('2030-06-30'));

it.each([
  ['03/04/2030', /2030-04-03 or 2030-03-04/],
  ['31.06.2030', /must be a date/],
  ['30.06.30', /must be a date/],
  ['30 Foo 2030', /must be a date/],
])('refuses %s', (text, message) => expect(date.safeParse(text).error.issues[0].message).toMatch(message));
