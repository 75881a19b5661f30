import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { evaluateAll, foldEvent } from '../../src/evaluate/fold.js';
import { declared, judge, sweepEvents } from '../support/judge.js';

/** The EIRP that makes 1 mW/cm² at 20 cm. */
const FULL_DBM = 10 * Math.log10(4 * Math.PI * 400);
const radio = (mode, keys = {}) => ({
  name: 'T',
  gain_dbi: 0,
  modes: [{ name: 'CW', freq_mhz: [2437], ...mode }],
  ...keys,
});
const swept = (transmitter, readings, more = [], keys = {}) =>
  evaluateAll(sweepEvents({ transmitters: [transmitter].flat(), ...keys }, () => readings, more)).result();
const doubt = (bound_db, keys = {}) => ({
  type: 'doubt',
  at_ms: 0,
  code: 'OF_A_DRIVER',
  message: 'm',
  bound_db,
  ...keys,
});
const codes = (list) => list.map(({ code }) => code);

describe('a shortfall', () => {
  it('stops the pass where the expected power is over the exposure limit', () => {
    const result = swept(radio({ set_dbm: 26 }, { gain_dbi: 14 }), 20.1);
    expect(result).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'SHORTFALL', bound_db: expect.closeTo(5.9), bars_pass: true, points: [{ freq_mhz: 2437 }] }],
      points: [{ verdict: 'pass' }],
      exposure: [
        { verdict: 'incomplete', separation_cm: null, transmitters: [{ verdict: 'incomplete', in_doubt: true }] },
      ],
    });
    expect(result.exposure[0].transmitters[0].ratio_with_doubts).toBeCloseTo(10 ** ((40 - FULL_DBM) / 10), 9);
    expect(result.reasons.join()).toMatch(/1\.989/);
    expect(result.doubts[0].message).toContain('expected_dbm');
  });

  it('stops it where only a sum is at risk', () => {
    const result = swept([radio({ set_dbm: 24 }, { gain_dbi: 10 }), declared('B', 2437, { power_dbm: 35 })], 21);
    expect(result.exposure[0].transmitters.map((each) => each.verdict)).toEqual(['pass', 'pass']);
    expect(result).toMatchObject({ verdict: 'incomplete', doubts: [{ bars_pass: true }] });
  });

  it.each([[{ limit_dbm: 20 }], [{ tuneup_max_dbm: 20 }]])(
    'stops it at %j, unless the radio is known to be weak',
    (keys) => {
      expect(swept(radio({ set_dbm: 22 }, keys), 19)).toMatchObject({
        verdict: 'incomplete',
        points: [{ verdict: 'incomplete' }],
      });
      expect(swept(radio({ set_dbm: 22, expected_dbm: 19 }, keys), 19)).toMatchObject({ verdict: 'pass', doubts: [] });
    },
  );

  it('stops it where an exemption would be lost', () => {
    // The SAR-based exemption allows 2.76 mW, 4.4 dBm, at 2437 MHz and 5 mm.
    expect(swept(radio({ set_dbm: 6 }), 3, [], { distance_cm: 0.5 }).verdict).toBe('incomplete');
    expect(swept(radio({ set_dbm: 4 }), 1, [], { distance_cm: 0.5 }).verdict).toBe('pass');
  });

  it('of 2 dB or more is listed, and does not affect a device with enough margin', () => {
    const result = swept(radio({ set_dbm: 10 }, { limit_dbm: 30 }), 8);
    expect(result).toMatchObject({
      verdict: 'pass',
      reasons: [],
      warnings: [],
      doubts: [{ bound_db: 2, bars_pass: false }],
      points: [{ margin_db: 22, margin_with_doubts_db: 20 }],
      exposure: [{ transmitters: [{ margin_with_doubts_db: expect.closeTo(FULL_DBM - 10, 6) }] }],
    });
  });

  it('under 2 dB that fits is not listed, but counts in the separation', () => {
    const result = swept(radio({ set_dbm: 43 }, { limit_dbm: 43 }), 41.1, [], { distance_cm: 100 });
    expect(result).toMatchObject({ verdict: 'pass', doubts: [], warnings: [], exposure: [{ separation_cm: 40 }] });
    expect(JSON.stringify(result)).not.toContain('with_doubts');
  });

  it.each([
    [radio({ set_dbm: 21 }, { limit_dbm: 19.5 }), 19.1, 1.9],
    [radio({ set_dbm: 20.01 }, { limit_dbm: 20 }), 19.99, 0.02],
    [radio({ set_dbm: 25 }, { gain_dbi: 12, tuneup_db: 1.5 }), 23.1, 1.9],
  ])('prevents a pass however small it is: %j read at %d dBm', (transmitter, dbm, boundDb) => {
    expect(swept(transmitter, dbm)).toMatchObject({
      verdict: 'incomplete',
      reasons: { length: 1 },
      doubts: [{ code: 'SHORTFALL', bound_db: expect.closeTo(boundDb), bars_pass: true }],
    });
  });

  it('is of the total while each chain is within 2 dB', () => {
    const pair = (limit_dbm, powers) => swept(radio({ set_dbm: 17 }, { chains: ['A', 'B'], limit_dbm }), powers);
    // 18.5 and 15.5 dBm add to 20.26 dBm, which is over the target of 20.01 dBm.
    expect(pair(20.3, [18.5, 15.5])).toMatchObject({ verdict: 'pass', doubts: [] });
    // 17.5 and 15.5 dBm add to 19.62 dBm.
    expect([20, 20.02].map((limitDbm) => pair(limitDbm, [17.5, 15.5]).verdict)).toEqual(['incomplete', 'pass']);
  });

  it('of 2 dB or more on one chain counts even where the other chain makes up the total', () => {
    // 19.5 and 14 dBm add to 20.58 dBm, and with chain B at its target to 21.44 dBm.
    const verdict = (limit_dbm) => swept(radio({ set_dbm: 17 }, { chains: ['A', 'B'], limit_dbm }), [19.5, 14]).verdict;
    expect([verdict(21.4), verdict(21.5)]).toEqual(['incomplete', 'pass']);
  });

  it("is from the profile's target where a reading names none", () => {
    const reading = { power_dbm: 19, expected_dbm: undefined };
    expect(swept(radio({ set_dbm: 20 }, { limit_dbm: 19.5 }), reading).verdict).toBe('incomplete');
  });

  it("takes each chain's own target", () => {
    const unequal = radio({ set_dbm: 20, expected_dbm: [20, 17] }, { chains: ['A', 'B'], limit_dbm: 21 });
    expect(swept(unequal, [15, 17])).toMatchObject({ verdict: 'incomplete', doubts: [{ bound_db: 5 }] });
    expect(swept({ ...unequal, limit_dbm: 22 }, [20, 17])).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it('counts from the setting that the radio applied, if that is higher', () => {
    const verdict = (applied_dbm) =>
      swept(radio({ set_dbm: 3 }, { limit_dbm: 3.5 }), { power_dbm: 3.1, set_dbm: 3, applied_dbm }).verdict;
    expect([verdict(3), verdict(4)]).toEqual(['pass', 'incomplete']);
  });

  it('of one weak chain is one message, over all points and transmitters', () => {
    const keys = { chains: ['A', 'B'], limit_dbm: 20 };
    const mode = { set_dbm: 17, freq_mhz: [2412, 2437, 2462] };
    const transmitters = [radio(mode, keys), radio(mode, { ...keys, name: 'U' })];
    const events = sweepEvents({ transmitters }, ({ ref }) => [16.99, ref.freq_mhz === 2437 ? 15.2 : 14.5]);
    expect(evaluateAll(events).result().doubts).toMatchObject([
      { bound_db: 2.5, message: expect.stringContaining('chain B'), points: { length: 6 } },
    ]);
  });

  it('that is small is not named beside a larger doubt', () => {
    const result = swept(radio({ set_dbm: 29 }, { gain_dbi: 14, duty_pct: 10 }), 28.9);
    expect(codes(result.doubts)).toEqual(['NO_DUTY_BASIS']);
  });

  it('is not added to a doubt that explains it', () => {
    const verdict = (code) => swept(radio({ set_dbm: 20 }, { limit_dbm: 20.5 }), 18.2, [doubt(1.8, { code })]).verdict;
    expect([verdict('LOSS_CORRECTED'), verdict('OF_A_DRIVER')]).toEqual(['pass', 'incomplete']);
  });

  it('is added to its own chain alone', () => {
    const twoChains = (limit_dbm) => swept(radio({ set_dbm: 17 }, { chains: ['A', 'B'], limit_dbm }), [17, 12]).verdict;
    expect([twoChains(20), twoChains(20.02)]).toEqual(['incomplete', 'pass']);
  });

  it('ends with a higher reading', () => {
    const readings = [{ power_dbm: 17 }, { power_dbm: 19.5 }];
    expect(swept(radio({ set_dbm: 19.5 }, { limit_dbm: 20 }), readings)).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it('is listed once for many points', () => {
    const freq_mhz = Array.from({ length: 237 }, (_, index) => 2400 + index);
    const events = sweepEvents({ transmitters: [radio({ set_dbm: 10, freq_mhz })] }, ({ ref }) =>
      ref.freq_mhz === 2500 ? 5 : 7,
    );
    const evaluation = evaluateAll(events);
    expect(evaluation.result().doubts).toMatchObject([
      { bound_db: 5, message: expect.stringMatching(/2500 MHz.*237 points/), points: { length: 237 } },
    ]);
    expect(evaluation.doubts()).toMatchObject([{ code: 'SHORTFALL', point_count: 237 }]);
    expect(evaluation.standing()).toMatchObject({ doubts: 1, doubts_bar_pass: false });
  });
});

describe('doubts that are reported', () => {
  const unknown = { code: 'DUTY_UNKNOWN', message: 'packets', bound_db: null };

  it('prevent a pass where nothing bounds them, whichever reading reported them', () => {
    const readings = [{ type: 'provisional', power_dbm: -1, doubts: [unknown] }, { power_dbm: 0 }];
    expect(swept(radio({ set_dbm: 0 }, { limit_dbm: 30 }), readings)).toMatchObject({
      verdict: 'incomplete',
      points: [{ verdict: 'incomplete' }],
      exposure: [{ separation_cm: null, transmitters: [{ verdict: 'incomplete', ratio_with_doubts: null }] }],
      doubts: [{ code: 'DUTY_UNKNOWN' }],
      warnings: [],
    });
  });

  it('prevent it with no bound even where they match no point', () => {
    const result = swept(radio({ set_dbm: 0 }), 0, [doubt(null, { scope: { transmitter: 'other' } })]);
    expect(result).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ points: [], bars_pass: true }],
      exposure: [{ separation_cm: null }],
    });
  });

  it('prevent it when a driver or an old recording calls them warnings', () => {
    const verdict = (code) => swept(radio({ set_dbm: 0 }), 0, [{ type: 'warning', code, message: 'm' }]).verdict;
    expect(['DUTY_UNKNOWN', 'POWER_NOT_SET', 'OF_A_DRIVER'].map(verdict)).toEqual(['incomplete', 'pass', 'pass']);
  });

  it('never soften a failure', () => {
    expect(swept(radio({ set_dbm: 21 }, { limit_dbm: 20 }), 21, [doubt(null)]).verdict).toBe('fail');
  });

  it('spare the conducted limit if they raise exposure only, and count above a declared maximum', () => {
    const verdict = (keys, event) => swept(radio({ set_dbm: 19 }, keys), 19, [event]).verdict;
    expect(verdict({ limit_dbm: 20 }, doubt(2))).toBe('incomplete');
    expect(verdict({ limit_dbm: 20 }, doubt(2, { raises: 'exposure' }))).toBe('pass');
    expect(verdict({ tuneup_max_dbm: 36 }, doubt(2, { raises: 'exposure' }))).toBe('incomplete');
  });

  it.each([
    [{ limit_dbm: 20 }, 'incomplete'],
    [{ eirp_limit_dbm: 20 }, 'incomplete'],
    [{ gain_dbi: 17 }, 'incomplete'],
    [{ tuneup_max_dbm: 20 }, 'pass'],
    [{ tolerance_db: 1 }, 'pass'],
  ])("count a guard band against the rules, and not against the maker's own figures: %j", (keys, verdict) => {
    expect(swept(radio({ set_dbm: 19 }, keys), 19, [doubt(1.2, { code: 'GUARD_BAND' })]).verdict).toBe(verdict);
  });

  it('add where their codes differ, and count once where they repeat', () => {
    const verdict = (...more) => swept(radio({ set_dbm: 17 }, { limit_dbm: 20 }), 17, more).verdict;
    expect(verdict(doubt(2), doubt(2))).toBe('pass');
    expect(verdict(doubt(2), doubt(4), doubt(1))).toBe('incomplete');
    expect(verdict(doubt(2), doubt(2, { code: 'ANOTHER' }))).toBe('incomplete');
  });

  it('apply to the points in their scope, before or after they are read', () => {
    const keys = { transmitters: [radio({ set_dbm: 19, freq_mhz: [2412, 2437] }, { limit_dbm: 20 })] };
    const [start, ...rest] = sweepEvents(keys, () => 19);
    const event = doubt(2, { scope: { freq_mhz: 2437 } });
    for (const events of [
      [start, event, ...rest],
      [start, ...rest, event],
    ])
      expect(
        evaluateAll(events)
          .result()
          .points.map((point) => point.verdict),
      ).toEqual(['pass', 'incomplete']);
  });
});

describe('doubts from the profile', () => {
  it('judges a duty that has no basis at 100 % too', () => {
    const claimed = (power_dbm, keys = {}) =>
      judge({ transmitters: [declared('T', 2437, { power_dbm }, { gain_dbi: 14, duty_pct: 10, ...keys })] });
    expect(claimed(29)).toMatchObject({ verdict: 'incomplete', doubts: [{ code: 'NO_DUTY_BASIS', bound_db: 10 }] });
    expect(claimed(9)).toMatchObject({ verdict: 'pass', doubts: [{ bars_pass: false }] });
    expect(claimed(29, { duty_basis: 'one slot in ten' })).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it('does so for a monitor that keys the radio, and takes no duty off live traffic', () => {
    const keys = { transmitters: [radio({ set_dbm: 29 }, { gain_dbi: 14, duty_pct: 10 })] };
    const [start, { point }, end] = sweepEvents(keys, () => 29);
    const sample = { type: 'sample', at_ms: 1000, readings: [{ chain: 'A', power_dbm: 29, expected_dbm: 29 }] };
    const monitored = (listen) =>
      evaluateAll([
        { ...start, source: 'monitor', monitor: { point, listen } },
        { type: 'point', at_ms: 0, point },
        sample,
        { ...end, at_ms: 1000 },
      ]).result();
    expect(monitored(false)).toMatchObject({ verdict: 'incomplete', doubts: [{ code: 'NO_DUTY_BASIS' }] });
    expect(monitored(true)).toMatchObject({ verdict: 'fail', doubts: [] });
  });

  it('allows for a second antenna where they are correlated and no chains are named', () => {
    const verdict = (keys) =>
      judge({ transmitters: [declared('T', 2437, { power_dbm: 26.01 }, { gain_dbi: 9, ...keys })] }).verdict;
    const correlated = { gain_model: 'correlated' };
    expect([{}, correlated, { ...correlated, chains: ['A'] }].map(verdict)).toEqual(['pass', 'incomplete', 'pass']);
  });

  it.each([
    [{ name: 'LoRa' }, 'incomplete'],
    [{ name: 'LoRa', bandwidth_mhz: 0.5 }, 'pass'],
    [{ name: 'LoRa BW500' }, 'pass'],
    [{ name: 'LoRa BW125' }, 'fail'],
  ])('needs the width of LoRa in the class dts: %j is %s', (keys, verdict) => {
    const transmitter = declared('T', 915, { power_dbm: 29, ...keys }, { device_class: 'dts' });
    expect(judge({ transmitters: [transmitter] }).verdict).toBe(verdict);
  });

  it('allows for the rest of the band where advertising channels were probably meant', () => {
    const ble = (channels) =>
      swept(radio({ set_dbm: 9, freq_mhz: undefined, channels }, { band: 'ble', limit_dbm: 10 }), 9);
    expect(ble([37, 38, 39])).toMatchObject({ verdict: 'incomplete', doubts: [{ code: 'ADVERTISING_CHANNELS' }] });
    expect(ble([0, 12, 39])).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it("allows for a hopping system's peak in its maximum antenna gain", () => {
    const gainDbi = (keys) =>
      judge({ transmitters: [declared('T', 2441, { power_dbm: 17 }, { device_class: 'fhss-reduced', ...keys })] })
        .greatest_gains[0].max_gain_dbi;
    // 47 CFR 15.247(b)(1) and (4): 125 mW (20.97 dBm) of peak power, less each dB of gain over 6 dBi.
    expect(gainDbi({ crest_db: 0 })).toBeCloseTo(9.97, 2);
    expect(gainDbi({})).toBeCloseTo(9.97 - 3.5, 2);
  });

  it("compares a hopping system's peak with 125 mW", () => {
    const hopping = { limit_dbm: 'auto', device_class: 'fhss-reduced' };
    const verdict = (set_dbm, keys = {}) =>
      swept(radio({ set_dbm }, { ...hopping, tuneup_max_dbm: set_dbm, ...keys }), set_dbm).verdict;
    expect(judge({ transmitters: [declared('T', 2441, { power_dbm: 20.9 }, hopping)] })).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'PEAK_LIMIT' }],
    });
    expect([verdict(17), verdict(19), verdict(19, { crest_db: 0 }), verdict(19, { crest_db: 3 })]).toEqual([
      'pass',
      'incomplete',
      'pass',
      'fail',
    ]);
  });

  it("trusts a radio's own reading to 2 dB, unless the bench states its uncertainty", () => {
    const [start, ...rest] = sweepEvents({ transmitters: [radio({ set_dbm: 19 }, { limit_dbm: 20 })] }, () => ({
      power_dbm: 19,
      self_reported: true,
    }));
    expect(evaluateAll([start, ...rest]).result()).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'SELF_REPORTED', bound_db: 2 }],
    });
    expect(evaluateAll([{ ...start, bench: { instruments: {}, uncertainty_db: 0.8 } }, ...rest]).result().verdict).toBe(
      'pass',
    );
  });
});

describe('a provisional reading', () => {
  const provisional = (power_dbm) => ({ type: 'provisional', power_dbm });

  it('fails the run though the retry reads normal', () => {
    const result = swept(radio({ set_dbm: 18 }, { limit_dbm: 20 }), [
      provisional(27),
      provisional(18),
      { power_dbm: 18 },
    ]);
    expect(result).toMatchObject({ verdict: 'fail', points: [{ total_dbm: 27 }] });
    expect(codes(result.warnings)).toContain('SIGNAL_UNSTEADY');
  });

  it('does not make its chain read', () => {
    expect(swept(radio({ set_dbm: 18 }), provisional(18))).toMatchObject({
      verdict: 'incomplete',
      points: [],
      missing: [{ chains_dbm: { A: 18 } }],
    });
    expect(swept(radio({ set_dbm: 18 }), provisional(38)).verdict).toBe('fail');
  });

  it('leaves no trace once it is confirmed', () => {
    const transmitter = radio({ set_dbm: 18, freq_mhz: [2412, 2437] }, { tuneup_max_dbm: 20 });
    expect(swept(transmitter, [provisional(18), { power_dbm: 18 }])).toEqual(swept(transmitter, 18));
  });
});

it('takes the narrowest of the measured and the stated widths for an automatic limit', () => {
  const limit = (mode, widths) =>
    swept(
      radio(
        { set_dbm: 10, freq_mhz: [5300], bandwidth_mhz: 10, ...mode },
        { chains: ['A', 'B'], limit_dbm: 'auto', device_class: 'ap' },
      ),
      widths.map((width_26db_mhz, index) => ({ chain: 'AB'[index], power_dbm: 10, width_26db_mhz })),
    ).points[0].limit_dbm;
  // 15.407(a)(2): 11 dBm + 10 log B.
  expect(limit({}, [12, 11])).toBeCloseTo(11 + 10 * Math.log10(11), 9);
  expect(limit({ bandwidth_26db_mhz: 10 }, [12, 11])).toBeCloseTo(21, 9);
  expect(limit({ bandwidth_26db_mhz: 10 }, [8, 11])).toBeCloseTo(11 + 10 * Math.log10(8), 9);
});

it('gives the same result and live status however often a live view asks', () => {
  const keys = {
    transmitters: [radio({ set_dbm: 21, freq_mhz: [2412, 2437, 2462] }, { limit_dbm: 20.5, gain_dbi: 14 })],
  };
  const [start, ...readings] = sweepEvents(keys, () => 20);
  const end = readings.pop();
  const power = fc.integer({ min: 15, max: 20 });
  const event = fc.oneof(
    fc
      .tuple(fc.constantFrom(...readings), power, fc.constantFrom('reading', 'provisional'))
      .map(([each, power_dbm, type]) => ({ ...each, power_dbm, type })),
    fc
      .tuple(fc.constantFrom(...readings), fc.constantFrom(0.2, 3))
      .map(([{ point }, db]) => doubt(db, { scope: point })),
  );
  fc.assert(
    fc.property(fc.array(event, { minLength: 6, maxLength: 14 }), (events) => {
      let update = foldEvent(undefined, start);
      for (const each of [...events, end]) {
        update = foldEvent(update, each);
        update.evaluation.standing();
      }
      const atOnce = evaluateAll([start, ...events, end]);
      expect(update.evaluation.standing()).toEqual(atOnce.standing());
      expect(JSON.stringify(update.evaluation.result())).toBe(JSON.stringify(atOnce.result()));
    }),
    { seed: 11, numRuns: 80 },
  );
});
