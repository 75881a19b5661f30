import { describe, expect, it } from 'vitest';
import { evaluateAll, foldEvent } from '../../src/evaluate/fold.js';
import { narrowEvent, startEvent } from '../../src/events/start.js';
import { FULL_DBM } from '../guards/events.js';
import { profileOf } from '../support/files.js';
import { declared, sweepEvents } from '../support/judge.js';

const ratioOf = (eirpDbm) => expect.closeTo(10 ** ((eirpDbm - FULL_DBM) / 10), 9);
const mode = (name, set_dbm, keys = {}) => ({ name, freq_mhz: [2437], set_dbm, ...keys });
const atTarget = (keys, more = []) => sweepEvents(keys, (point) => point.mode.set_dbm, more);
/** A monitor of the first point that hears one sample. */
function listening(keys, readings) {
  const [start, { point }] = sweepEvents(keys, () => 0);
  return [
    { ...start, source: 'monitor', monitor: { point, listen: true } },
    { type: 'point', at_ms: 0, point },
    { type: 'sample', at_ms: 1000, readings },
    { type: 'end', at_ms: 1000, outcome: 'finished' },
  ];
}
const sets = (gains) => Object.entries(gains).map(([name, T]) => ({ name, gain_dbi: { T } }));

describe('antenna sets', () => {
  const antennas = sets({ Dipole: 2, Dish: 18, Panel: 9 });
  const events = atTarget({ antennas, transmitters: [{ name: 'T', modes: [mode('M', 20)] }] });

  it('are all judged from one sweep, and the worst decides', () => {
    const evaluation = evaluateAll(events);
    expect(evaluation.result()).toMatchObject({
      verdict: 'fail',
      antenna: 'Dish',
      antennas: [
        { name: 'Dipole', verdict: 'pass' },
        { name: 'Dish', verdict: 'fail' },
        { name: 'Panel', verdict: 'pass' },
      ],
      exposure: [{ worst_ratio: ratioOf(38) }],
    });
    expect(evaluation.standing()).toMatchObject({ verdict: 'fail', antenna: 'Dish', done: 1, total: 1 });
    expect(evaluation.profile.transmitters[0].gain_dbi).toBe(18);
    expect(evaluation.antennaResults().map(({ result }) => result.exposure[0].worst_ratio)).toEqual(
      [22, 38, 29].map(ratioOf),
    );
    expect(foldEvent(foldEvent(undefined, events[0]), events[1]).point.exposure.verdict).toBe('fail');
  });

  it('can be narrowed to one, which the result then says', () => {
    const result = evaluateAll(events, { antenna: 'Panel' }).result();
    expect(result).toMatchObject({
      verdict: 'pass',
      covers: { antenna: 'Panel' },
      antennas: [{ name: 'Panel', verdict: 'pass' }],
    });
    expect(result.notes.map(({ code }) => code)).toContain('NARROWED');
    expect(() => evaluateAll(events, { antenna: 'Horn' })).toThrow(expect.objectContaining({ code: 'USAGE' }));
  });

  const ownModes = {
    antennas: sets({ Dipole: 2, Dish: 18 }),
    transmitters: [
      { name: 'T', modes: [mode('High', 30, { antennas: ['Dipole'] }), mode('Low', 10, { antennas: ['Dish'] })] },
    ],
  };

  it('each have only their own modes, and the one with the highest ratio is shown', () => {
    const evaluation = evaluateAll(atTarget(ownModes));
    expect(evaluation.result()).toMatchObject({ verdict: 'pass', antenna: 'Dipole', points: [{ mode: 'High' }] });
    expect(evaluation.standing()).toMatchObject({ done: 2, total: 2 });
  });

  it('each give their reasons, once', () => {
    const transmitters = [{ name: 'T', limit_dbm: 19, modes: [mode('M', 20)] }];
    const { reasons } = evaluateAll(
      atTarget({ antennas: sets({ Dipole: 2, Dish: 20, Horn: 18, Yagi: 18 }), transmitters }),
    ).result();
    expect(reasons).toEqual([
      expect.stringContaining('19.00'),
      expect.stringContaining('1.989'),
      expect.stringMatching(/Horn.*Yagi.*1\.255/),
    ]);
  });

  it('give each point once, as its worst set judges it', () => {
    expect(evaluateAll(events).pointsOfAllSets()).toMatchObject({
      points: [{ exposure: { verdict: 'fail' } }],
      missing: [],
    });
    expect(evaluateAll(atTarget(ownModes)).pointsOfAllSets().points).toMatchObject([{ mode: 'High' }, { mode: 'Low' }]);
    expect(evaluateAll([events[0]]).pointsOfAllSets()).toMatchObject({ points: [], missing: [{ mode: 'M' }] });
  });

  it('give no pass while a mode of any set is not measured', () => {
    const some = atTarget(ownModes).filter(({ point }) => point?.mode !== 'Low');
    expect(evaluateAll(some).result()).toMatchObject({ verdict: 'incomplete', antenna: 'Dish' });
    expect(evaluateAll(some, { antenna: 'Dipole' }).result().verdict).toBe('pass');
  });

  it("are not kept from passing by a doubt about another set's mode", () => {
    const scope = { transmitter: 'T', mode: 'Low' };
    const all = atTarget(ownModes, [{ type: 'doubt', code: 'SOME', message: 'm', bound_db: null, scope }]);
    expect(evaluateAll(all).result().antennas).toMatchObject([{ verdict: 'pass' }, { verdict: 'incomplete' }]);
  });

  it("are left out of a monitor's verdict where its point does not exist", () => {
    const heard = listening(ownModes, [{ chain: 'A', power_dbm: 30, expected_dbm: 30 }]);
    expect(evaluateAll(heard).result().antennas).toEqual([{ name: 'Dipole', verdict: 'pass' }]);
    expect(() => evaluateAll(heard, { antenna: 'Dish' })).toThrow(expect.objectContaining({ code: 'USAGE' }));
  });

  it("take a table's rows by the modes of the whole profile", () => {
    const rows = [30, 10].flatMap((power_dbm, mode_index) => {
      const point = { transmitter: 'T', mode: 'x', channel: null, freq_mhz: 2437, row: mode_index + 1 };
      return [
        { type: 'point', point, chains: ['A'], mode_index },
        { type: 'reading', point, chain: 'A', power_dbm },
      ];
    });
    const table = [startEvent('table', profileOf(ownModes)), ...rows, { type: 'end', outcome: 'finished' }];
    expect(evaluateAll(table, { antenna: 'Dish' }).result()).toMatchObject({
      verdict: 'pass',
      points: [{ total_dbm: 10 }],
    });
  });
});

describe('markets', () => {
  const rules = ['fcc-general', 'icnirp-1998-general'];
  const wifi = (modes) => ({ name: 'T', band: 'wifi-2.4', device_class: 'dts', gain_dbi: 5, modes });

  it('hold a point to the strictest of their limits', () => {
    const events = atTarget({ rules, transmitters: [wifi([mode('HT20', 20)])] });
    // EN 300 328 allows 20 dBm EIRP, and 47 CFR 15.247 allows 30 dBm conducted.
    expect(evaluateAll(events).result()).toMatchObject({ verdict: 'fail', points: [{ limit_dbm: 15 }] });
    expect(evaluateAll(events.map((event) => narrowEvent(event, { market: 'US' }))).result()).toMatchObject({
      verdict: 'pass',
      covers: { market: 'us' },
      points: [{ limit_dbm: 30 }],
      exposure: [{ rules: 'fcc-general' }],
    });
  });

  it("keep the EU's limit beside a typed conducted limit, which replaces the FCC's", () => {
    const typed = (limit_dbm, dbm, choice) =>
      evaluateAll(atTarget({ rules, transmitters: [{ ...wifi([mode('HT20', dbm)]), limit_dbm }] }), choice).result();
    expect(typed(30, 29)).toMatchObject({ verdict: 'fail', points: [{ limit_dbm: 15, limit_market: 'eu' }] });
    expect(typed(12, 13)).toMatchObject({ verdict: 'fail', points: [{ limit_dbm: 12 }] });
    expect(typed(31, 30.5, { market: 'us' })).toMatchObject({ verdict: 'pass', points: [{ limit_dbm: 31 }] });
    expect(typed('none', 29).verdict).toBe('pass');
  });

  it("judge the exposure of a mode, and a transmitter's term in a sum, only where it is sold", () => {
    const transmitters = [
      wifi([mode('US', 28, { markets: ['us'] }), mode('EU', 14, { markets: ['eu'] })]),
      { name: 'LoRa', gain_dbi: 0, modes: [mode('CW', 20, { markets: ['us'], freq_mhz: [915] })] },
    ];
    expect(evaluateAll(atTarget({ rules, transmitters })).result()).toMatchObject({
      verdict: 'pass',
      exposure: [
        { transmitters: [{ ratio: ratioOf(33) }, {}], simultaneous: [{ transmitters: ['T', 'LoRa'] }] },
        { transmitters: [{ ratio: ratioOf(19) }], simultaneous: [] },
      ],
    });
    const others = ['A', 'B'].map((name) => declared(name, 2440, { power_dbm: 0 }));
    const simultaneous = [
      ['T', 'A', 'LoRa'],
      ['T', 'A', 'B'],
      ['T', 'A', 'B', 'LoRa'],
    ];
    const events = atTarget({ rules, simultaneous, transmitters: [...transmitters, ...others] });
    expect(evaluateAll(events).result().exposure[1].simultaneous).toMatchObject([{ transmitters: ['T', 'A', 'B'] }]);
  });
});

it("takes the width of a resource unit from a table row's own mode name", () => {
  const profile = profileOf({ transmitters: [{ name: 'T', band: 'unii-2a', device_class: 'ap', gain_dbi: 0 }] });
  const point = { transmitter: 'T', mode: 'HE20 RU26', channel: 60, freq_mhz: 5300, row: 1 };
  const row = [
    { type: 'point', point, chains: ['A'] },
    { type: 'reading', point, chain: 'A', power_dbm: 20 },
  ];
  // 47 CFR 15.407(a)(2) allows 11 dBm/MHz, and 26 tones are 2.03 MHz wide.
  expect(evaluateAll([startEvent('table', profile), ...row]).result().points).toMatchObject([
    { verdict: 'fail', limit_dbm: expect.closeTo(14.08) },
  ]);
});

describe('the production window', () => {
  const transmitter = { name: 'T', gain_dbi: 0, chains: ['A', 'B'], tolerance_db: [-2, 1.5], modes: [mode('M', 17)] };
  const unit = (readings, more = []) =>
    evaluateAll(sweepEvents({ transmitters: [transmitter] }, () => readings, more)).result();

  it.each([
    [[15, 18.5], 'pass'],
    [[17, 14.9], 'fail'],
    [[18.6, 17], 'fail'],
  ])('takes the chains %j for a %s', (powers, verdict) => {
    expect(unit(powers)).toMatchObject({ verdict, points: [{ verdict, tolerance_db: [-2, 1.5] }] });
  });

  it('names the chain and its figure', () => {
    const { reasons, points } = unit([17, 14.9]);
    expect(reasons).toEqual([expect.stringMatching(/chain B.*14\.90/)]);
    expect(points[0].window[1]).toEqual({ chain: 'B', low_dbm: 15, high_dbm: 18.5, margin_db: expect.closeTo(-0.1) });
  });

  it('fails a high reading that was not confirmed, but leaves a low one to the bench', () => {
    const provisional = (power_dbm) => ({ type: 'provisional', power_dbm });
    expect([unit(provisional(19)).verdict, unit(provisional(5)).verdict]).toEqual(['fail', 'incomplete']);
  });

  it('gives no pass where a doubt may put a chain over it', () => {
    const verdict = (bound_db) => unit([18, 17], [{ type: 'doubt', code: 'SOME', message: 'm', bound_db }]).verdict;
    expect([verdict(0.4), verdict(0.6)]).toEqual(['pass', 'incomplete']);
    expect(unit([18, 17], [{ type: 'doubt', code: 'SOME', message: 'm', bound_db: 0.6 }]).doubts).toMatchObject([
      { bars_pass: true },
    ]);
  });

  it('does not fail live traffic for its pauses', () => {
    const quiet = ['A', 'B'].map((chain) => ({ chain, power_dbm: 5, expected_dbm: 17 }));
    expect(evaluateAll(listening({ transmitters: [transmitter] }, quiet)).result()).toMatchObject({
      verdict: 'pass',
      points: [{ window: [{ margin_db: 13.5 }, { margin_db: 13.5 }] }],
    });
  });

  it('is no longer broken once a higher reading of the chain lies inside it', () => {
    const readings = [{ power_dbm: 14 }, { power_dbm: 17 }];
    const [start, ...rest] = sweepEvents({ transmitters: [transmitter] }, () => readings);
    const { evaluation } = foldEvent(undefined, start);
    const verdicts = rest.slice(0, 2).map((event) => {
      evaluation.apply(event);
      return evaluation.standing().verdict;
    });
    expect(verdicts).toEqual(['fail', 'incomplete']);
  });

  it('does not give its upper end the gain of the one chain that has been read', () => {
    const unequal = { ...transmitter, gain_dbi: [16, 0], gain_model: 'uncorrelated' };
    // The top is 21.5 dBm. It is 34.6 dBm EIRP with both antennas, and would be 37.5 dBm with the better one alone.
    expect(evaluateAll(sweepEvents({ transmitters: [unequal] }, () => [17])).result().verdict).toBe('incomplete');
  });

  it('has exposure judged at its upper end, whatever this unit transmits', () => {
    const topDbm = 18.5 + 10 * Math.log10(2);
    expect(unit([15.5, 15.5]).exposure[0].transmitters).toMatchObject([
      { max_power_dbm: expect.closeTo(topDbm), tuneup_db: expect.closeTo(3), ratio: ratioOf(topDbm) },
    ]);
  });
});

describe('a run', () => {
  const keys = { transmitters: [{ name: 'T', gain_dbi: 0, modes: [mode('M', 20)] }] };

  it('carries its unit, firmware and tags into the result', () => {
    const radio = { type: 'instrument', name: 'dut', role: 'radio', identity: { text: 'x', firmware: '1.2' } };
    const [start, ...rest] = atTarget(keys, [radio]);
    const named = { unit: 'U1', tags: { temperature_c: '-20' } };
    expect(evaluateAll([{ ...start, ...named }, ...rest]).result()).toMatchObject({ ...named, firmware: ['1.2'] });
  });

  it("does not show RF as off when it ends with only the firmware's confirmation", () => {
    const rf = (state) => ({ type: 'rf', radio: 'dut', state });
    expect(evaluateAll(atTarget(keys, [rf('on'), rf('off')])).standing().rf).toBe('unconfirmed');
    const unproven = evaluateAll(atTarget(keys, [rf('on'), { ...rf('off'), message: 'weak power' }]));
    expect(unproven.standing()).toMatchObject({ rf: 'off', verdict: 'incomplete' });
    expect(unproven.result().reasons).toEqual(['weak power']);
  });

  it('cannot be completed by the readings of another', () => {
    const dead = sweepEvents(keys, () => []);
    expect(() => evaluateAll([...dead, ...atTarget(keys)])).toThrow(expect.objectContaining({ code: 'USAGE' }));
  });

  it('lacks a point that was given up after it was read, until it is read again', () => {
    const [start, reading, end] = atTarget(keys);
    const givenUp = { type: 'missing', point: reading.point, code: 'PATH_NOT_RECHECKED', reason: 'r' };
    const verdict = (...events) => evaluateAll([start, ...events, end]).result().verdict;
    expect([verdict(reading, givenUp), verdict(reading, givenUp, reading)]).toEqual(['incomplete', 'pass']);
  });

  it("gives a transmitter's worst point for each kind of mode", () => {
    const modes = [mode('CDD 1', 20), mode('CDD 2', 22), mode('TxBF', 18, { gain_dbi: 3 })];
    const transmitters = [{ name: 'T', gain_dbi: 0, modes }, declared('U', 2440, { power_dbm: 0 })];
    const rows = evaluateAll(atTarget({ transmitters })).worstCasesBy('fcc-general', ({ ref }) => ref.mode.slice(0, 3));
    expect(rows).toMatchObject([
      { mode: 'CDD 2', ratio: ratioOf(22), verdict: 'pass' },
      { mode: 'TxBF', ratio: ratioOf(21) },
      { name: 'U' },
    ]);
  });
});
