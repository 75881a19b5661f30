import { expect, it } from 'vitest';
import { compareRuns } from '../../src/evaluate/compare.js';
import { comparisonLines } from '../../src/live/terminal/compare-lines.js';
import { terminalStyle } from '../../src/live/terminal/style.js';
import { CASES, reference, swept } from '../report/cases.js';

const golden = CASES.reference();
const shifted = (db: number, chains = 'AB') =>
  swept(reference(), {
    read: ({ ref }, chain, dbm) => (ref.channel === 1 && chains.includes(chain) ? { power_dbm: dbm + db } : {}),
  });
const shown = (...args: Parameters<typeof compareRuns>) =>
  comparisonLines(compareRuns(...args), ['a', 'b'], terminalStyle({})).join('\n');

it.each([
  [0.5, 'within-tolerance'],
  [-0.5, 'within-tolerance'],
  [0.501, 'drift'],
  [-0.501, 'drift'],
])('takes a change of %f dB as %s', (db, verdict) => {
  expect(compareRuns(golden, shifted(db), 0.5)).toMatchObject({ verdict, largest_delta_db: expect.closeTo(db, 9) });
});

it('finds one chain that drifts while the total stays within tolerance', () => {
  const { verdict, points } = compareRuns(golden, shifted(-0.8, 'B'), 0.5);
  expect(verdict).toBe('drift');
  expect(points.filter((point) => point.drifted)).toMatchObject([
    { channel: 1, total: { drifted: false }, chains: { A: { delta_db: 0 }, B: { a_dbm: 16.72, drifted: true } } },
  ]);
  expect(shown(golden, shifted(-0.8, 'B'), 0.5)).toMatch(/2412 +19\.48 +19\.08 +-0\.41 +0\.00 +-0\.80 +DRIFT/);
});

it('gives the change in exposure', () => {
  const [alone, other] = compareRuns(golden, shifted(1), 0.5).exposure;
  expect(alone).toMatchObject({
    name: '2.4 GHz',
    a_ratio: expect.closeTo(0.0626626, 6),
    delta_db: expect.closeTo(1, 9),
  });
  expect(other.delta_db).toBe(0);
});

it('lists the points and chains that only one has, as drift', () => {
  const { verdict, unmatched, points } = compareRuns(CASES.incomplete(), golden, 0.5);
  expect(verdict).toBe('drift');
  expect(unmatched.map(({ channel, chain, only_in }) => [channel, chain, only_in])).toEqual([
    [48, 'B', 'b'],
    [149, null, 'b'],
    [157, null, 'b'],
    [165, null, 'b'],
  ]);
  expect(points.find((point) => point.channel === 48)).toMatchObject({ total: null, chains: { A: { delta_db: 0 } } });
  expect(shown(golden, CASES.incomplete(), 0.5)).toContain(
    'Only in A\n  U-NII-1, HT20, channel 48 (5240 MHz), chain B',
  );
});

it('lists what neither has read, and has no agreement without a reading', () => {
  expect(compareRuns(CASES.incomplete(), CASES.incomplete(), 0.5).in_neither).toHaveLength(3);
  const empty = swept(reference(), { read: () => null });
  expect(compareRuns(empty, empty, 0.5).verdict).toBe('incomplete');
});

it('marks simulated data on either side', () => {
  expect(shown(golden, swept(reference(), { simulated: true }), 0.5)).toMatch(
    /^A: .*PASS\nB: .*\[SIMULATED\].*WITHIN TOLERANCE \(SIMULATED\)/s,
  );
});
