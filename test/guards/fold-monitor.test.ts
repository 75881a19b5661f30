import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { SlidingAverage } from '../../src/evaluate/monitor/sliding-average.js';
import { startEvent } from '../../src/events/start.js';
import { planPoints } from '../../src/profile/plan.js';
import { profileOf } from '../support/files.js';
import { declared } from '../support/judge.js';
import { codes, db, doubt, END, FULL_MW, fold, radio } from './events.js';

const chains = ['A', 'B'];
const near = (value, digits = 5) => expect.closeTo(value, digits);
/** 26 dBm into 14 dBi at 20 cm is 10,000 mW over 4π·400 cm², or 1.989 times the limit. */
const ON_MW = 10 ** 2.6;
const UNBROKEN = 10_000 / FULL_MW;
const strong = (keys = {}, mode = {}) => radio({ gain_dbi: 14, ...keys }, { set_dbm: 26, ...mode });
const IDLE_MW = 1e-6;

/** A sample that ends at `endS`, with powers in mW by chain. Without `integrated_ms` it integrated since `fromS`. */
const sample = (endS, powersMw, { fromS = undefined, cut_short = undefined, ...keys } = {}) => ({
  type: 'sample',
  at_ms: endS * 1000,
  from_ms: fromS === undefined ? undefined : fromS * 1000,
  cut_short,
  readings: Object.entries(powersMw).map(([chain, mw]) => ({ chain, power_dbm: db(mw), ...keys })),
});
/** Stretches of `[seconds, mW]` on chain A, whose target is 26 dBm. */
function traffic(...stretches) {
  let atS = 0;
  return stretches.map(([seconds, mw, keys]) => {
    atS += seconds;
    return sample(atS, mw === undefined ? {} : { A: mw }, { expected_dbm: 26, integrated_ms: seconds * 1000, ...keys });
  });
}
const monitored = (transmitter, events, { listen = true, end = END, ...keys } = {}) =>
  fold(transmitter, [{ type: 'point', point: 0, at_ms: 0 }, ...events, ...(end ? [end] : [])], {
    start: { source: 'monitor', monitor: { point: 0, listen } },
    ...keys,
  });
const ratioOf = ({ exposure }) => exposure[0].worst_ratio;
/** The worst average EIRP in mW, as read and with the doubts. */
function eirpMw({ exposure }) {
  const [{ ratio, ratio_with_doubts = ratio }] = exposure[0].transmitters;
  return [ratio * FULL_MW, ratio_with_doubts * FULL_MW];
}

describe('what was on air', () => {
  it('gives no credit for the declared duty, and makes no correction for the test duty', () => {
    const corrected = { duty_correction_db: db(100 / 97) };
    const transmitter = strong({ duty_pct: 25, duty_basis: 'TDMA' }, { test_duty_pct: 97 });
    const run = monitored(transmitter, traffic([5, ON_MW / 0.97, corrected]));
    expect(run).toMatchObject({ verdict: 'fail', monitor: { observed_duty_pct: near(100), declared_duty_pct: 25 } });
    expect(ratioOf(run)).toBeCloseTo(UNBROKEN, 5);
  });

  it("takes the design's duty off a radio that it keyed", () => {
    const run = monitored(strong({ duty_pct: 25, duty_basis: 'TDMA' }), traffic([5, ON_MW]), { listen: false });
    expect([run.verdict, ratioOf(run), run.monitor.observed_duty_pct]).toEqual(['pass', near(UNBROKEN / 4), null]);
  });

  it.each([0, 7, 19])('judges one second in twenty alike when it comes after %i s', (beforeS) => {
    const stretches = [
      [beforeS, IDLE_MW],
      [1, ON_MW],
      [19 - beforeS, IDLE_MW],
    ].filter(([seconds]) => seconds > 0);
    const run = monitored(strong(), traffic(...stretches));
    expect([run.verdict, run.watched.verdict, run.doubts]).toEqual(['pass', 'pass', []]);
    expect([ratioOf(run), run.monitor.observed_duty_pct]).toEqual([near(UNBROKEN / 20), near(5)]);
  });

  it("calls a failure provisional until the energy is over a whole window's allowance", () => {
    const following = (seconds) => monitored(strong(), traffic([seconds, ON_MW]), { end: null }).watched;
    expect(following(900)).toMatchObject({ verdict: 'fail', monitor: { provisional: true } });
    expect(following(910)).toMatchObject({ verdict: 'fail', monitor: { provisional: false } });
  });

  it('reports a quarter of the unbroken ratio for 15 minutes at 25 % duty', () => {
    const stretches = Array(15)
      .fill([
        [15, ON_MW],
        [45, IDLE_MW],
      ])
      .flat();
    expect(ratioOf(monitored(strong({ gain_dbi: -6 }), traffic(...stretches)))).toBeCloseTo(0.00497, 5);
  });

  it('never forgets the worst full window', () => {
    const run = monitored(strong(), traffic([3600, IDLE_MW], [1000, ON_MW], [7200, IDLE_MW]));
    expect([run.verdict, ratioOf(run)]).toEqual(['fail', near((UNBROKEN * 1000) / 1800)]);
    expect(run.monitor.averages).toMatchObject([{ window_s: 1800, filled_s: 1800, ratio: near(0) }]);
  });

  it('holds 6 minutes against the local level of ICNIRP 2020, which is 4 times the one for 30', () => {
    const following = (burst, keys = {}) =>
      monitored(radio(), [sample(3600, { A: 1 }), sample(3960, { A: burst * FULL_MW }, keys)], {
        rules: ['icnirp-2020-general'],
      });
    expect(following(4.4).exposure[0].transmitters).toMatchObject([{ verdict: 'fail', ratio: near(1.1), local: true }]);
    expect(following(3.9).verdict).toBe('pass');
    expect(following(3.9, { doubts: [doubt(0.5)] }).verdict).toBe('incomplete');
  });

  it.each([
    [{ tuneup_max_dbm: 27 }, 1],
    [{ tolerance_db: 1.5 }, 1.5],
    [{ tuneup_db: 2 }, 2],
  ])('raises the average of traffic by the allowance of %j', (keys, allowanceDb) => {
    const run = monitored(strong(keys), traffic([1, ON_MW], [9, IDLE_MW]));
    expect([run.verdict, db(ratioOf(run))]).toEqual(['pass', near(db(UNBROKEN / 10) + allowanceDb)]);
  });

  it('adds declared transmitters to the sum, and lowers the limit line by their ratio', () => {
    const lte = declared('LTE', 2000, { power_dbm: db(0.4 * FULL_MW) });
    const under = (keys) => monitored([strong({ gain_dbi: 10 }), lte], traffic([5, ON_MW]), keys);
    const run = under({});
    expect([run.verdict, ratioOf(run)]).toEqual(['fail', near(0.792 + 0.4, 3)]);
    expect(run.monitor).toMatchObject({ not_measured: [], averages: [{ limit_dbm: near(db(0.06 * FULL_MW)) }] });
    expect(under({ simultaneous: [['T'], ['LTE']] })).toMatchObject({
      verdict: 'pass',
      monitor: { averages: [{ limit_dbm: near(db(0.1 * FULL_MW)) }] },
    });
  });

  it('gives each chain its own antenna', () => {
    const unequal = radio({ chains, gain_dbi: [10, 0], gain_model: 'uncorrelated' });
    expect(eirpMw(monitored(unequal, [sample(1, { A: 100, B: 10 }), doubt(db(2))]))).toEqual([near(1010), near(2020)]);
    const capped = { ...unequal, eirp_limit_dbm: 30 };
    expect(monitored(capped, [sample(1, { A: 1, B: 120 }), sample(2, { A: 100, B: 10 })]).verdict).toBe('fail');
  });

  it('judges a first sample that took no time, and gives no pass where it was cut off or read nothing', () => {
    expect(monitored(radio(), [sample(0, { A: 2 * FULL_MW })]).verdict).toBe('fail');
    expect(monitored(radio(), [sample(1, { A: 1 })], { end: { ...END, outcome: 'cut' } }).verdict).toBe('incomplete');
    expect(monitored(radio(), [sample(1, {})]).verdict).toBe('incomplete');
  });
});

describe('a target that no sample comes near', () => {
  it('is a doubt on exposure', () => {
    const run = monitored(strong(), traffic([5, ON_MW / 100]));
    expect(run).toMatchObject({ verdict: 'incomplete', doubts: [{ code: 'TARGET_NOT_SEEN', bound_db: near(20) }] });
    expect(eirpMw(run)).toEqual([near(100), near(10_000)]);
  });

  it('is a doubt on the conducted limit, until one sample shows the power', () => {
    const limited = (limit_dbm, ...more) =>
      monitored(strong({ gain_dbi: 0, limit_dbm }), traffic([5, ON_MW / 10], ...more));
    expect([limited(20).verdict, limited(20, [1, ON_MW]).verdict]).toEqual(['incomplete', 'fail']);
    expect(limited(27, [1, ON_MW])).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it('counts for a keyed radio in any one sample', () => {
    const run = monitored(strong({ gain_dbi: 11.5 }), traffic([1, ON_MW], [9, ON_MW / 2]), { listen: false });
    expect([run.verdict, codes(run.doubts)]).toEqual(['incomplete', ['SHORTFALL']]);
  });
});

describe('time that was not observed', () => {
  it('is the part of a slow reply in which the sensor did not integrate', () => {
    const run = monitored(strong(), traffic([3.9, IDLE_MW], [4.1, IDLE_MW, { integrated_ms: 100 }], [0.1, ON_MW]));
    expect(run).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'TIME_UNOBSERVED' }],
      monitor: { unobserved_s: 4, gap_count: 1, gaps: [{ from_s: near(3.9), to_s: near(7.9) }] },
    });
    expect(eirpMw(run)).toEqual([near(1000 / 4.1, 2), near((10_000 * 4.1) / 8.1, 2)]);
  });

  it("is the other input's turn, which passes for a device with enough margin", () => {
    const samples = [ON_MW, ...Array(9).fill(IDLE_MW)].map((mw, index) =>
      sample((index + 1) / 5, { A: mw, B: mw }, { expected_dbm: 26, integrated_ms: 100 }),
    );
    const run = (gain_dbi) => monitored(strong({ chains, gain_dbi }), samples);
    expect(eirpMw(run(10))).toEqual([near(2 * ON_MW, 2), near(11 * ON_MW, 2)]);
    expect([run(10).verdict, run(11).verdict, run(10).monitor.gap_count]).toEqual(['pass', 'incomplete', 0]);
  });

  it('is taken at the highest power, even one that is seen only later', () => {
    const run = monitored(strong({ gain_dbi: 0 }), traffic([1, ON_MW], [2, IDLE_MW], [6, undefined], [1, 2 * ON_MW]));
    expect(eirpMw(run)).toEqual([near(0.75 * ON_MW), near(1.5 * ON_MW)]);
  });

  it('counts at the end too, and shows as a gap that is still open', () => {
    const run = monitored(strong(), traffic([0.1, ON_MW], [1, IDLE_MW], [2, undefined], [2, undefined]));
    expect(run).toMatchObject({
      verdict: 'incomplete',
      monitor: { in_gap: true, gap_count: 1, duration_s: near(5.1) },
    });
    const fault = { type: 'fault', at_ms: 5000, instrument: 'meter', code: 'TIMEOUT' };
    expect(monitored(strong(), [...traffic([0.1, ON_MW], [1, IDLE_MW]), fault]).verdict).toBe('incomplete');
  });

  it('counts in a long window, although it adds nothing to a short one that a burst fills', () => {
    const stretches = traffic([1800, IDLE_MW], [400, ON_MW], [1000, undefined], [1, IDLE_MW]);
    const run = monitored(strong(), stretches, { rules: ['fcc-general', 'fcc-occupational'] });
    expect([run.verdict, codes(run.doubts)]).toEqual(['incomplete', ['TIME_UNOBSERVED']]);
  });

  it('counts for one chain, although the other was read all the time', () => {
    const samples = [ON_MW, ...Array(9).fill(IDLE_MW)].map((mw, index) => {
      const { readings, ...rest } = sample((index + 1) / 2, { A: mw, B: mw }, { expected_dbm: 26, integrated_ms: 500 });
      return { ...rest, readings: [readings[0], { ...readings[1], integrated_ms: 50 }] };
    });
    const run = monitored(strong({ chains }), samples);
    expect([run.verdict, run.monitor.unobserved_s]).toEqual(['incomplete', 4.5]);
  });

  it('does not affect a steady signal', () => {
    const run = monitored(strong({ gain_dbi: 11 }), traffic([1, ON_MW], [60, undefined], [1, ON_MW]));
    expect([run.verdict, run.doubts]).toEqual(['pass', []]);
  });

  it('never makes a failure out of bursts that lie further apart than a window', () => {
    const run = monitored(strong(), traffic([1800, IDLE_MW], [600, ON_MW], [1800, undefined], [600, ON_MW]));
    expect([run.verdict, ratioOf(run)]).toEqual(['incomplete', near(UNBROKEN / 3)]);
  });
});

describe('a sample that lacks a chain', () => {
  const limited = radio({ chains, limit_dbm: 20 }, { set_dbm: 10 });
  const before = [40, 20, 30].map((b, index) => sample(index + 1, { A: 1, B: b }));

  it('fails a limit only with that chain at its lowest reading', () => {
    const verdictAt = (a) => monitored(limited, [...before, sample(4, { A: a })]).verdict;
    expect([verdictAt(79), verdictAt(81)]).toEqual(['incomplete', 'fail']);
  });

  it('gives no pass where that chain was never read', () => {
    const verdictAt = (a) => monitored(limited, [sample(1, { A: a })]).verdict;
    expect([verdictAt(1), verdictAt(101)]).toEqual(['incomplete', 'fail']);
  });

  it('raises no doubt and shows no power if the stop cut it short, unless it is over a limit', () => {
    const stopped = (a, atS = 3.5) => monitored(limited, [...before, sample(atS, { A: a }, { cut_short: true })]);
    expect(stopped(1)).toMatchObject({
      verdict: 'pass',
      doubts: [],
      monitor: { readings: 3, present_dbm: near(db(31)) },
    });
    expect(stopped(81).verdict).toBe('fail');
    expect(stopped(1, 9).monitor.unobserved_s).toBe(6);
  });
});

it('keeps every peak and gap of a long time in a bounded history', () => {
  const quiet = Array(500).fill([10, IDLE_MW]);
  const steps = monitored(
    strong(),
    traffic(...quiet, [0.1, ON_MW], ...quiet, [2, undefined], [9, 1]),
  ).evaluation.monitorHistory();
  expect(steps.length).toBeLessThanOrEqual(400);
  expect(steps.filter(({ high_dbm }) => high_dbm > 25)).toMatchObject([{ from_s: expect.closeTo(5000, -1.8) }]);
  expect(steps.filter(({ gap }) => gap)).toHaveLength(1);
});

it('averages over exactly the window', () => {
  const average = new SlidingAverage(18_000);
  const means = [1, 7, 3].map((value) => {
    for (let count = 0; count < 12; count++) average.add(value, 1000);
    return average.current;
  });
  expect([means, average.highest]).toEqual([[near(12 / 18), near(5), near(13 / 3)], near(17 / 3)]);
});

it('is never more lenient than the true traffic, and with no outage is within 2 % of it', () => {
  // The occupational limit is 5 mW/cm² over 6 minutes.
  const WINDOW_S = 360;
  const stretch = fc.record({ seconds: fc.integer({ min: 1, max: 200 }), on: fc.boolean() });
  const outage = fc.record({ atS: fc.nat(900), seconds: fc.integer({ min: 1, max: 400 }) });
  const scene = fc.record({
    stretches: fc.array(stretch, { minLength: 2, maxLength: 12 }),
    startS: fc.nat(300),
    durationS: fc.integer({ min: 4, max: 900 }),
    readingS: fc.constantFrom(1, 2, 4),
    outages: fc.array(outage, { maxLength: 2 }),
    gainDbi: fc.integer({ min: 16, max: 26 }),
    hiddenLossDb: fc.constantFrom(0, 0, 0, 1, 20),
  });
  fc.assert(
    fc.property(scene, ({ stretches, startS, durationS, readingS, outages, gainDbi, hiddenLossDb }) => {
      const period = stretches.flatMap(({ seconds, on }) => Array(seconds).fill(on ? ON_MW : IDLE_MW));
      const count = Math.ceil(durationS / readingS);
      const trueMw = Array.from({ length: count * readingS }, (_, second) => period[(startS + second) % period.length]);
      const mean = (values) => values.reduce((a, b) => a + b) / values.length;
      const windows = Array.from({ length: Math.max(1, trueMw.length - WINDOW_S + 1) }, (_, from) => from);
      const trueRatio =
        (Math.max(...windows.map((from) => mean(trueMw.slice(from, from + WINDOW_S)))) * 10 ** (gainDbi / 10)) /
        (5 * FULL_MW);
      const read = Array.from({ length: count }, (_, index) => {
        const fromS = index * readingS;
        const isLost = outages.some(({ atS, seconds }) => fromS >= atS && fromS < atS + seconds);
        return [readingS, isLost ? undefined : mean(trueMw.slice(fromS, fromS + readingS)) / 10 ** (hiddenLossDb / 10)];
      });
      const profile = profileOf({ rules: ['fcc-occupational'], transmitters: [strong({ gain_dbi: gainDbi })] });
      const [{ ref: point }] = planPoints(profile);
      const start = startEvent('monitor', profile, { monitor: { point, listen: true } });
      const run = evaluateAll([start, { type: 'point', point, at_ms: 0 }, ...traffic(...read), END]).result();
      if (trueRatio > 1.0001) expect(run.verdict).not.toBe('pass');
      if (outages.length === 0 && hiddenLossDb === 0) expect(ratioOf(run) / trueRatio).toBeCloseTo(1, 1.4);
    }),
    { numRuns: 200 },
  );
});
