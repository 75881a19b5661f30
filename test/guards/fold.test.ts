import { describe, expect, it } from 'vitest';
import { correctedForDuty, saturationDoubts } from '../../src/events/corrections.js';
import { codes, db, doubt, END, FULL_DBM, fold, radio, reading } from './events.js';

const TWO_POINTS = { freq_mhz: [2412, 2462] };
const chains = ['A', 'B'];
const near = (value, digits = 6) => expect.closeTo(value, digits);
const rf = (state, keys = {}) => ({ type: 'rf', radio: 'radio', state, ...keys });
const missing = (point) => ({ type: 'missing', point, code: 'TIMEOUT', reason: 'r' });
const bench = (keys = {}) => ({ instruments: {}, chains: {}, ...keys });
const resume = (keys = {}) => ({ type: 'resume', time: '2026-01-02T00:00:00Z', bench: bench(keys) });
const withUncertainty = (uncertainty_db) => ({ start: { bench: bench({ uncertainty_db }) } });

/** The verdict, on which the result and a live view must agree. */
function verdictOf(...args) {
  const { verdict, watched } = fold(...args);
  expect(watched.verdict).toBe(verdict);
  return verdict;
}

describe('a run with every point read', () => {
  const SEEN_OFF = rf('off', { verified: true });
  const sends = (name, ...transmitters) => ({
    type: 'instrument',
    name,
    role: 'radio',
    identity: { text: name },
    transmitters,
  });

  it.each([
    ['pass', 'has ended with RF verified off', [rf('on'), SEEN_OFF, rf('off'), END]],
    ['incomplete', 'has not ended', []],
    ['incomplete', 'has been resumed, and has not ended again', [END, resume()]],
    ['incomplete', 'ended broken', [{ ...END, outcome: 'broken' }]],
    ['incomplete', "has only the firmware's word for RF off", [rf('on'), rf('off'), END]],
    ['incomplete', 'has an alarm after RF was verified off', [SEEN_OFF, rf('unconfirmed'), END]],
    ['incomplete', 'was resumed without seeing RF off', [rf('on'), END, resume(), rf('off'), END]],
    [
      'pass',
      'was verified off under another name',
      [rf('on'), resume(), sends('dut', 'T'), { ...SEEN_OFF, radio: 'dut' }, END],
    ],
    ['incomplete', "saw another transmitter's radio off", [rf('on'), resume(), sends('radio', 'U'), SEEN_OFF, END]],
    [
      'incomplete',
      'saw a radio off that the bench gives to another',
      [sends('radio', 'T'), rf('on'), resume({ instruments: { radio: { transmitters: ['U'] } } }), SEEN_OFF, END],
    ],
    ['incomplete', 'left a radio on that sends none of them', [sends('radio'), rf('on'), END]],
    ['incomplete', 'lacks something that is no point of the plan', [missing({ transmitter: 'T' }), END]],
    ['incomplete', 'gave the point up after its reading', [missing(0), END]],
    [
      'incomplete',
      'has an unbounded doubt about no point of the plan',
      [doubt(null, { scope: { transmitter: 'U' } }), END],
    ],
  ])('is %s if it %s', (verdict, _, events) => {
    const run = fold(radio(), [reading(20), ...events]);
    expect([run.verdict, run.watched.verdict, run.exposure[0].verdict]).toEqual([verdict, verdict, verdict]);
  });

  it('does not let a bench without a meter clear a radio that a meter could not verify as off', () => {
    const METER = { type: 'instrument', name: 'meter', role: 'meter', identity: { text: 'meter' } };
    const verdictAfter = (first, second) =>
      verdictOf(radio(), [
        ...first,
        reading(20),
        rf('unconfirmed'),
        resume(),
        sends('radio', 'T'),
        ...second,
        SEEN_OFF,
        END,
      ]);
    expect([verdictAfter([METER], []), verdictAfter([METER], [METER]), verdictAfter([], [])]).toEqual([
      'incomplete',
      'pass',
      'pass',
    ]);
  });

  it('shows the worst state of any radio', () => {
    const shown = (...states) =>
      fold(
        radio(),
        states.map((state, index) => rf(state, { radio: `${index}` })),
      ).watched.rf;
    expect([shown(), shown('off'), shown('off', 'on'), shown('on', 'unconfirmed')]).toEqual([
      'unknown',
      'off',
      'on',
      'unconfirmed',
    ]);
  });
});

describe('a point', () => {
  it('is not completed by a provisional reading, nor by one chain read twice', () => {
    const provisional = reading(20, { type: 'provisional', chain: 'B' });
    const run = fold(radio({ chains }), [reading(20), reading(20), provisional, END]);
    expect(run).toMatchObject({ verdict: 'incomplete', shown: [], missing: [{ chains_dbm: { A: 20, B: 20 } }] });
  });

  it('that was given up is completed by all of its chains, and by no fewer', () => {
    const run = (...events) => fold(radio({ chains }), [missing(0), missing(0), reading(20), ...events, END]);
    expect(run()).toMatchObject({
      verdict: 'incomplete',
      watched: { done: 0, given_up: 1, total: 1 },
      missing: [{ code: 'TIMEOUT' }],
    });
    expect(run(reading(20, { chain: 'B' }))).toMatchObject({
      verdict: 'pass',
      watched: { done: 1, given_up: 0 },
      exposure: [{ transmitters: [{ verdict: 'pass' }] }],
    });
  });

  it('is judged at its highest reading, whichever came first', () => {
    for (const powers of [
      [19, 21],
      [21, 19],
    ])
      expect(fold(radio({ limit_dbm: 20 }), [...powers.map((dbm) => reading(dbm)), END])).toMatchObject({
        verdict: 'fail',
        points: [{ total_dbm: 21 }],
      });
  });

  it("that is declared, as a total, is not replaced by a table's row or by another", () => {
    const point = { transmitter: 'T', mode: 'M', channel: null, freq_mhz: 2437, row: 1 };
    const declared = [1, 2, 3].map((power_dbm) => ({ freq_mhz: 2437, power_dbm }));
    const events = [{ type: 'point', point }, reading(4, { point, chain: '' }), missing({ transmitter: 'T' }), END];
    const run = fold(radio({ chains, declared }), events, { start: { source: 'table' } });
    expect([run.points.map((each) => each.total_dbm), run.watched.total]).toEqual([[4, 1, 2, 3], 5]);
  });

  it('read twice does not replace another', () => {
    const run = fold(radio({}, TWO_POINTS), [reading(20), reading(21), END]);
    expect(run).toMatchObject({
      verdict: 'incomplete',
      exposure: [{ transmitters: [{ verdict: 'incomplete' }] }],
      greatest_gains: [],
    });
  });

  it('of a table stays missing after a fault in its row, whatever is read', () => {
    const point = { transmitter: 'T', mode: 'M', channel: null, freq_mhz: 2437, row: 1 };
    const events = [
      { type: 'point', point, chains: ['A'] },
      missing(point),
      missing(point),
      reading(20, { point }),
      END,
    ];
    expect(fold(radio(), events, { start: { source: 'table' } })).toMatchObject({
      verdict: 'incomplete',
      points: [],
      missing: [{}, {}],
    });
  });

  it("of a table is judged with its own mode's keys and its own width", () => {
    const modes = [0, 3].map((tuneup_db) => ({ name: `M${tuneup_db}`, channels: 'all', tuneup_db, bandwidth_mhz: 20 }));
    const transmitter = radio({ band: 'unii-1', limit_dbm: 'auto', device_class: 'client', modes });
    const row = (row, keys) => {
      const point = { transmitter: 'T', mode: 'M', channel: 36, freq_mhz: 5180, row };
      return [{ type: 'point', point, chains: ['A'], ...keys }, reading(20, { point })];
    };
    const events = [
      ...row(1, { mode_index: 0 }),
      ...row(2, { mode_index: 1 }),
      ...row(3, { mode_index: 0, bandwidth_mhz: 10 }),
      END,
    ];
    const run = fold(
      [radio({ name: 'U', modes: undefined, declared: [{ freq_mhz: 2437, power_dbm: 0 }] }), transmitter],
      events,
      { start: { source: 'table' } },
    );
    expect(run.points.slice(1).map((point) => point.limit_dbm)).toEqual([near(db(250)), near(db(250)), near(21)]);
    expect([run.verdict, run.exposure[0].transmitters[1].max_power_dbm]).toEqual(['pass', 23]);
  });

  it('of a table gives each chain its own antenna, in whatever order the columns come', () => {
    const point = { transmitter: 'T', mode: 'M', channel: null, freq_mhz: 2437, row: 1 };
    const events = [
      { type: 'point', point, chains: ['B', 'A'] },
      reading(20, { point }),
      reading(10, { point, chain: 'B' }),
      END,
    ];
    const unequal = radio({ chains, gain_dbi: [10, 0], gain_model: 'uncorrelated' });
    expect(fold(unequal, events, { start: { source: 'table' } }).exposure[0].transmitters[0].eirp_mw).toBeCloseTo(
      1010,
      6,
    );
  });

  it('that fits no transmitter may belong to any', () => {
    const run = fold(radio(), [reading(20), missing({ transmitter: '?' }), END]);
    expect(run.exposure[0].transmitters[0].verdict).toBe('incomplete');
  });

  it.each([[reading(Number.NaN)], [reading(20, { chain: 'C' })], [reading(20, { point: { transmitter: 'U' } })]])(
    'takes no %j',
    (event) => {
      expect(() => fold(radio(), [event])).toThrow(RangeError);
    },
  );

  it('keeps the highest expected power, and the doubts and the source of every reading', () => {
    const first = reading(10, { expected_dbm: 15, self_reported: true, doubts: [doubt(1)] });
    const run = fold(radio(), [first, reading(11, { expected_dbm: 11, doubts: [doubt(0.5)] }), reading(11), END]);
    expect(run.doubts.map(({ code, bound_db }) => [code, bound_db]).sort()).toEqual([
      ['SELF_REPORTED', 2],
      ['SHORTFALL', 4],
      ['SOME', 1],
    ]);
  });

  it('is held to the narrowest 26 dB width that was measured', () => {
    const client = radio({ band: 'unii-2a', limit_dbm: 'auto', device_class: 'client' }, { freq_mhz: [5280] });
    const run = fold(client, [
      reading(22, { width_26db_mhz: 10 }),
      reading(22, { width_26db_mhz: 20 }),
      reading(22),
      END,
    ]);
    expect(run).toMatchObject({ verdict: 'fail', points: [{ limit_dbm: near(21), margin_db: near(-1) }] });
  });

  it('is marginal within the uncertainty of a limit, and only where it passes', () => {
    const marginal = (keys, dbm) => fold(radio(keys), [reading(dbm), END], withUncertainty(1)).marginal;
    expect([18.9, 19.1, 20.1].map((dbm) => marginal({ limit_dbm: 20 }, dbm))).toEqual([false, true, false]);
    expect([-1.1, -0.9, 0.1].map((overDb) => marginal({}, FULL_DBM + overDb))).toEqual([false, true, false]);
  });

  it('has the margin of the strictest rules, for its own transmitter', () => {
    const run = fold([radio({ name: 'U' }), radio({ distance_cm: 40 })], [reading(FULL_DBM, { point: 1 })], {
      rules: ['fcc-occupational', 'fcc-general'],
    });
    expect(run.points[0].exposure).toEqual({ verdict: 'pass', margin_db: near(db(4)), rules: 'fcc-general' });
  });
});

describe('a doubt', () => {
  const ROOM_1_DB = reading(FULL_DBM - 1);
  const second = (event) => ({ ...event, point: 1 });

  it.each([
    ['before its point', [doubt(2), ROOM_1_DB, second(reading(0))]],
    ['before its point, after another', [second(reading(0)), doubt(2, { scope: { freq_mhz: 2412 } }), ROOM_1_DB]],
    ['after its point', [doubt(0), ROOM_1_DB, second(reading(0)), doubt(2)]],
    ['with a later point', [doubt(0), second(reading(0)), { ...ROOM_1_DB, doubts: [doubt(2)] }]],
    ['with the first of two points', [{ ...ROOM_1_DB, doubts: [doubt(2)] }, second(reading(0))]],
    ['with a second reading', [doubt(0), ROOM_1_DB, second(reading(0)), reading(0, { doubts: [doubt(2)] })]],
    ['after a smaller one of its scope', [ROOM_1_DB, second(reading(0)), doubt(0.5), doubt(2), doubt(0.5)]],
    ['beside a negative one', [ROOM_1_DB, second(reading(0)), doubt(2), doubt(-2, { code: 'OTHER' })]],
    [
      'in two kinds that only count together',
      [ROOM_1_DB, second(reading(0)), doubt(0.6, { code: 'TABLE_GAIN' }), doubt(0.6, { raises: 'exposure' })],
    ],
  ])('prevents a pass when it comes %s', (_, events) => {
    expect(verdictOf(radio({}, TWO_POINTS), [...events, END])).toBe('incomplete');
  });

  it("prevents a pass, live too, when it comes after its table's row", () => {
    const point = { transmitter: 'T', mode: 'M', channel: null, freq_mhz: 2437, row: 1 };
    const events = [
      doubt(0),
      { type: 'point', point, chains: ['A'] },
      { ...ROOM_1_DB, point },
      doubt(2, { scope: point }),
      END,
    ];
    expect(verdictOf(radio(), events, { start: { source: 'table' } })).toBe('incomplete');
  });

  it('of self-reported power is settled by a bench that states its uncertainty', () => {
    const own = { ...ROOM_1_DB, self_reported: true };
    expect(verdictOf(radio(), [own, END])).toBe('incomplete');
    expect(verdictOf(radio(), [own, END, resume({ uncertainty_db: 0.5 }), END])).toBe('pass');
    expect(verdictOf(radio(), [own, END, resume({ uncertainty_db: 1.5 }), END])).toBe('incomplete');
  });

  const GAIN = { code: 'TABLE_GAIN' };
  const EXPOSURE = { raises: 'exposure' };
  const LIMITS = {
    'a limit': { limit_dbm: 21 },
    'a tune-up maximum': { tuneup_max_dbm: 21 },
    'a cap': { eirp_limit_dbm: 21 },
    'an automatic limit': { band: 'wifi-2.4', limit_dbm: 'auto', device_class: 'dts', gain_dbi: 15 },
  };
  it.each([
    ['a limit', {}, true],
    ['a limit', GAIN, false],
    ['a tune-up maximum', {}, true],
    ['a cap', {}, true],
    ['a cap', GAIN, true],
    ['a cap', EXPOSURE, true],
    ['an automatic limit', GAIN, true],
    ['an automatic limit', EXPOSURE, false],
  ])('1 dB under %s, of %j, keeps the point from passing: %s', (limit, kind, bars) => {
    const run = (boundDb) =>
      fold(radio(LIMITS[limit], { freq_mhz: [2437] }), [doubt(boundDb, kind), reading(20), END], { distance_cm: 100 });
    const verdict = bars ? 'incomplete' : 'pass';
    expect(run(1.1)).toMatchObject({
      verdict,
      points: [{ verdict }],
      shown: [{ verdict }],
      doubts: [{ bars_pass: bars }],
    });
    expect(run(null)).toMatchObject({ verdict: 'incomplete', points: [{ verdict }], greatest_gains: [] });
    expect(run(0.9)).toMatchObject({ verdict: 'pass', shown: [{ verdict: 'pass' }] });
  });

  it('about gain comes off a limit on EIRP', () => {
    const indoor = radio(
      { band: 'wifi-6ghz', limit_dbm: 'auto', device_class: 'lpi-ap' },
      { freq_mhz: [5955], set_dbm: 17 },
    );
    const verdictWith = (boundDb) => verdictOf(indoor, [reading(17), doubt(boundDb, GAIN), END]);
    expect([verdictWith(1), verdictWith(1.1)]).toEqual(['pass', 'incomplete']);
  });

  it('comes off the maximum gain, by exposure and by a cap, and widens the separation', () => {
    const events = [reading(20), doubt(1), doubt(2, GAIN), doubt(3, EXPOSURE), END];
    const [gains] = fold(radio({ eirp_limit_dbm: 30 }), events).greatest_gains;
    expect(gains).toMatchObject({
      exposure_dbi: near(FULL_DBM - 26),
      cap_dbi: near(4),
      max_gain_dbi: near(4),
      binds: 'cap',
    });
    const far = fold(radio(), [reading(FULL_DBM), doubt(db(4)), END], { distance_cm: 100 });
    expect(far.exposure[0].separation_cm).toBe(40);
  });

  it("on the chain with the better antenna takes that antenna's gain", () => {
    const unequal = radio({ chains, gain_dbi: [10, 0], gain_model: 'uncorrelated' });
    const run = fold(unequal, [reading(20, { doubts: [doubt(db(4))] }), reading(20, { chain: 'B' }), END]);
    expect(run.exposure[0].transmitters[0].ratio_with_doubts).toBeCloseTo(4100 / 10 ** (FULL_DBM / 10), 9);
  });

  it('that nothing bounds takes the pass from the groups of its transmitter, and from no other transmitter', () => {
    const run = fold([radio(), radio({ name: 'U' })], [reading(0, { doubts: [doubt(null)] }), second(reading(0)), END]);
    expect(run.exposure[0]).toMatchObject({
      transmitters: [{ verdict: 'incomplete' }, { verdict: 'pass' }],
      simultaneous: [{ verdict: 'incomplete' }],
    });
    expect(run.greatest_gains).toEqual([]);
  });

  it('never hides a failure', () => {
    expect(verdictOf(radio(), [reading(FULL_DBM + 1), doubt(null), END])).toBe('fail');
  });
});

describe('the correction for duty', () => {
  const raw = { chain: 'A', power_dbm: 0, raw_dbm: 0, loss_db: 10 };

  it.each([
    [{}, undefined, 10, []],
    [{}, 10, 20, []],
    [{ radio_duty_pct: 10 }, undefined, 20, []],
    [{ radio_duty_pct: 10 }, 50, 20, []],
    [{ radio_duty_pct: 50 }, 10, 20, []],
    [{ radio_duty_pct: 'unknown' }, undefined, 10, [null]],
    [{ radio_duty_pct: 'unknown' }, 10, 20, []],
    [{ bursts_only: true, radio_duty_pct: 10 }, 10, 10, []],
    [{ measured_duty_pct: 10 }, undefined, 20, []],
    [{ measured_duty_pct: 10 }, 10.4, 20, []],
    [{ measured_duty_pct: 100 }, 10, 10, [near(10)]],
    [{ raw_dbm: undefined, power_dbm: 13, duty_correction_db: 3 }, 10, 20, []],
    [{ doubts: [doubt(1), doubt(null, { code: 'DUTY_UNKNOWN' })] }, 10, 20, [1]],
  ])('of %j with test_duty_pct %s gives %d dBm', (keys, statedPct, dbm, boundsDb) => {
    const { power_dbm, doubts = [] } = correctedForDuty({ ...raw, ...keys }, statedPct);
    expect([power_dbm, doubts.map(({ bound_db }) => bound_db)]).toEqual([near(dbm), boundsDb]);
  });
});

it.each([
  [16.9, 0, undefined, []],
  [17, 0, undefined, ['UNKNOWN_SENSOR']],
  [10, 10, undefined, ['UNKNOWN_SENSOR']],
  [9, 0, 10, []],
  [9.95, 0, 10, ['UNKNOWN_SENSOR']],
])(
  'an unknown sensor at %d dBm, %d dB under its bursts, with a top of %s has the doubts %j',
  (raw_dbm, duty_correction_db, topDbm, expected) => {
    const doubts = saturationDoubts({ raw_dbm, duty_correction_db }, topDbm);
    expect([codes(doubts), doubts.every(({ bound_db }) => bound_db === null)]).toEqual([expected, true]);
  },
);
