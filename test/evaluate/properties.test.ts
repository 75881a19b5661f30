import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RULES_NAMES } from '../../src/exposure/limits.js';
import { judge } from '../support/judge.js';

const between = (min, max) => fc.integer({ min: min * 100, max: max * 100 }).map((value) => value / 100);
const transmitter = fc.record({
  gain_dbi: between(-6, 12),
  tuneup_db: between(0, 2),
  duty_pct: fc.constantFrom(100, 12.5),
  duty_basis: fc.constant('by design'),
  limit_dbm: fc.option(between(20, 36), { nil: undefined }),
  declared: fc.array(
    fc.record({ freq_mhz: fc.oneof(between(31, 7000), between(31, 90_000)), power_dbm: between(-15, 33) }),
    { minLength: 1, maxLength: 3 },
  ),
});
const profile = fc.record({
  rules: fc.subarray([...RULES_NAMES], { minLength: 1, maxLength: 2 }),
  distance_cm: fc.oneof(between(0.5, 19), between(20, 200)),
  transmitters: fc
    .array(transmitter, { minLength: 1, maxLength: 3 })
    .map((all) => all.map((each, index) => ({ ...each, name: `T${index}` }))),
});
const badness = (keys) => ['pass', 'needs-sar', 'fail'].indexOf(judge(keys).verdict);
const withFirst = (keys, change) => ({
  ...keys,
  transmitters: keys.transmitters.with(0, { ...keys.transmitters[0], ...change(keys.transmitters[0]) }),
});

it('more power, gain or transmitters never improves a verdict', () => {
  fc.assert(
    fc.property(profile, between(0, 15), transmitter, (keys, moreDb, another) => {
      const worse = [
        withFirst(keys, ({ declared }) => ({
          declared: declared.map((each) => ({ ...each, power_dbm: each.power_dbm + moreDb })),
        })),
        withFirst(keys, ({ gain_dbi }) => ({ gain_dbi: gain_dbi + moreDb })),
        { ...keys, transmitters: [...keys.transmitters, { ...another, name: 'Another' }] },
        { ...keys, arithmetic: { power_decimals: 0, pi: 3.2 } },
      ];
      expect(Math.min(...worse.map(badness))).toBeGreaterThanOrEqual(badness(keys));
    }),
    { numRuns: 100 },
  );
});

it('the minimum distance, and the maximum gain, give a ratio of 1', () => {
  fc.assert(
    fc.property(profile, (keys) => {
      const [{ min_distance_cm, transmitters }] = judge(keys).exposure;
      // Under 5 mm, a device is judged at 5 mm.
      fc.pre(min_distance_cm >= 0.5);
      expect(judge({ ...keys, distance_cm: min_distance_cm }).exposure[0].worst_ratio).toBeCloseTo(1, 9);
      fc.pre(Math.abs(transmitters[0].max_gain_dbi) < 60);
      expect(
        judge(withFirst(keys, () => ({ gain_dbi: transmitters[0].max_gain_dbi }))).exposure[0].transmitters[0].ratio,
      ).toBeCloseTo(1, 9);
    }),
  );
});

it('order does not matter', () => {
  fc.assert(
    fc.property(profile, (keys) => {
      const forward = judge(keys);
      const backward = judge({
        ...keys,
        transmitters: keys.transmitters.map((each) => ({ ...each, declared: each.declared.toReversed() })).toReversed(),
      });
      expect(backward.verdict).toBe(forward.verdict);
      expect(backward.exposure[0].transmitters.toReversed()).toEqual(forward.exposure[0].transmitters);
      expect(backward.exposure[0].worst_ratio / forward.exposure[0].worst_ratio).toBeCloseTo(1, 12);
    }),
  );
});

it('under 20 cm a pass always rests on an exemption', () => {
  fc.assert(
    fc.property(profile, between(0.25, 19.75), (keys, distance_cm) => {
      for (const { transmitters, simultaneous } of judge({ ...keys, distance_cm }).exposure) {
        for (const check of [...transmitters, ...simultaneous])
          expect(check.basis).toBe(check.verdict === 'pass' ? 'exemption' : 'none');
      }
    }),
  );
});
