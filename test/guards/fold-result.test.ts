import { expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { declared, judge } from '../support/judge.js';
import { codes, doubt, END, FULL_DBM, fold, radio, reading } from './events.js';

it('keeps the warnings and notes that arrive as events', () => {
  const remarks = ['warning', 'note'].map((type) => ({ type, code: 'OF_A_DRIVER', message: 'm' }));
  const { warnings, notes } = fold(radio(), [reading(20), ...remarks, END]);
  expect([codes(warnings), codes(notes)]).toEqual([['OF_A_DRIVER'], expect.arrayContaining(['OF_A_DRIVER'])]);
});

it('refuses a stream that does not begin with its start', () => {
  expect(() => evaluateAll([END])).toThrow(RangeError);
});

it('marks the figures of a transmitter that lacks a point as lower bounds, even where it fails', () => {
  const { exposure } = fold(radio({}, { freq_mhz: [2412, 2462] }), [reading(FULL_DBM + 1), END]);
  expect(exposure[0].transmitters).toMatchObject([{ verdict: 'fail', partial: true }]);
});

it.each([
  [22, /22\.00 dBm, over/],
  [18, /18\.00 dBm, under/],
])('says on which side of its window a chain at %d dBm lies', (dbm, side) => {
  expect(fold(radio({ tolerance_db: 1 }), [reading(dbm), END]).points[0].breach).toMatch(side);
});

it('names only the doubts of the transmitters in a check that passes only as read', () => {
  const events = [reading(FULL_DBM - 1, { doubts: [doubt(2)] }), reading(20, { point: 1, doubts: [doubt(2)] }), END];
  const { doubts } = fold([radio(), radio({ name: 'U' })], events, { simultaneous: [] });
  expect(doubts.map(({ bars_pass }) => bars_pass)).toEqual([true, false]);
});

it('does not call a group exempt on the strength of its MPE ratios', () => {
  // At 20 cm the SAR-based threshold is 3060 mW, so two sources of 2000 mW are not exempt, though their ratios add to 0.8.
  const transmitters = ['A', 'B'].map((name) => declared(name, 2450, { power_mw: 2000 }));
  expect(judge({ transmitters }).exposure[0].simultaneous).toMatchObject([
    { verdict: 'pass', exempt: false, exemption_sum: expect.closeTo(4000 / 3060) },
  ]);
});

it("names only the markets that have no cap for a cellular band as not judged, and the cap's kind", () => {
  const transmitters = [declared('T', 1720, { power_dbm: 23 }, { band: 'lte-4' })];
  const { points } = judge({ rules: ['fcc-general', 'icnirp-1998-general'], transmitters });
  expect(points).toMatchObject([{ not_judged: ['eu'], binds: 'EIRP cap' }]);
});
