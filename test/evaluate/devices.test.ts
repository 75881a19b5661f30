import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { limitOf } from '../../src/evaluate/format.js';
import { declaredEvents } from '../../src/events/start.js';
import { profileOf } from '../support/files.js';
import { declared, judge, sweepEvents } from '../support/judge.js';

const dbm = (mw) => 10 * Math.log10(mw);
const one = (freqMhz, power, keys = {}, top = {}) =>
  judge({ transmitters: [declared('T', freqMhz, power, keys)], ...top });
const first = (result, rules = 0) => result.exposure[rules].transmitters[0];
const route = (result, name) => first(result).exemptions.find((each) => each.route === name);
const codes = (list) => list.map(({ code }) => code);

describe('chains of unequal power', () => {
  const unequal = (chains_dbm, keys) => one(2437, { chains_dbm }, { gain_dbi: [10, 2], ...keys });

  it.each([
    ['uncorrelated', [26, 16], 36.07],
    ['correlated', [26, 16], 37.03],
    ['cdd', [26, 16], 36.41],
    // With the better antenna on the weaker chain, the directional gain gives the more.
    ['uncorrelated', [16, 26], 34.04],
    ['correlated', [16, 26], 36.31],
  ])('%s, %j dBm into 10 and 2 dBi, radiate %d dBm', (gain_model, chains, eirpDbm) => {
    expect(dbm(first(unequal(chains, { gain_model })).eirp_mw)).toBeCloseTo(eirpDbm, 2);
  });

  it('fail where equal ones would pass, and say which gain was judged', () => {
    const result = unequal([26, 16]);
    expect(result.verdict).toBe('fail');
    expect(first(result).directional_gain_dbi).toBeCloseTo(9.9, 2);
  });

  it('count against a cap, and a limit on EIRP', () => {
    expect(unequal([26, 16], { gain_model: 'uncorrelated', eirp_limit_dbm: 35 }).points[0].verdict).toBe('fail');
    // An indoor access point may radiate 18.01 dBm in 20 MHz.
    const keys = { gain_dbi: [10, 2], gain_model: 'uncorrelated', limit_dbm: 'auto', device_class: 'lpi-ap' };
    expect(
      [
        [9, -1],
        [-1, 9],
      ].map((chains_dbm) => one(6115, { chains_dbm }, keys).verdict),
    ).toEqual(['fail', 'pass']);
  });

  it('give the same figures when they are read one by one under a declared maximum', () => {
    const keys = { name: 'T', chains: ['A', 'B'], gain_dbi: [10, 2], gain_model: 'uncorrelated', tuneup_max_dbm: 28 };
    const events = sweepEvents(
      { transmitters: [{ ...keys, modes: [{ name: 'CW', freq_mhz: [2437], set_dbm: 20 }] }] },
      () => [20, 20],
    );
    expect(dbm(first(evaluateAll(events).result()).eirp_mw)).toBeCloseTo(28 + dbm((10 + 10 ** 0.2) / 2), 9);
  });

  it('count in a monitor', () => {
    const transmitter = {
      name: 'T',
      chains: ['A', 'B'],
      gain_dbi: [10, 2],
      modes: [{ name: 'CW', freq_mhz: [2437], set_dbm: 16 }],
    };
    const [start, a, b, end] = sweepEvents({ transmitters: [transmitter] }, () => [26, 16]);
    const events = [
      { ...start, source: 'monitor', monitor: { point: a.point, listen: true } },
      { type: 'sample', at_ms: 0, readings: [a, b] },
      end,
    ];
    expect(dbm(first(evaluateAll(events).result()).eirp_mw)).toBeCloseTo(37.03, 2);
  });
});

describe('cellular caps', () => {
  const lte = (band, freqMhz, keys = {}, top = {}) =>
    one(freqMhz, { power_dbm: 25 }, { band, limit_dbm: 'auto', ...keys }, top);

  it.each([
    ['lte-4', 1710, 12.01, 5, 'cap'],
    ['lte-2', 1850, 12.01, 8.01, 'cap'],
    ['lte-5', 824, 9.41, 15.6, 'exposure'],
  ])('%s at 25 dBm allows the least of two gains', (band, freqMhz, exposureDbi, capDbi, binds) => {
    const result = lte(band, freqMhz);
    const least = expect.closeTo(Math.min(exposureDbi, capDbi), 2);
    expect(result.greatest_gains).toMatchObject([
      {
        band,
        exposure_dbi: expect.closeTo(exposureDbi, 2),
        cap_dbi: expect.closeTo(capDbi, 2),
        groups_dbi: null,
        max_gain_dbi: least,
        binds,
      },
    ]);
    expect(first(result).max_gain_dbi).toEqual(least);
  });

  // 47 CFR 27.50, 90.542 and 96.41.
  it.each([
    ['lte-12', 699, undefined, 'erp', 44.77],
    ['lte-12', 699, 'portable', 'erp', 34.77],
    ['lte-13', 777, 'fixed', 'erp', 44.77],
    ['lte-14', 788, 'portable', 'erp', 34.77],
    ['nr-71', 663, 'mobile', 'erp', 34.77],
    ['lte-30', 2305, undefined, 'eirp', 23.98],
    ['LTE B41', 2496, undefined, 'eirp', 33.01],
    ['lte-48', 3550, undefined, 'eirp', 23],
    ['nr-n77', 3700, undefined, 'eirp', 30],
  ])('%s at %d MHz, %s, is capped in %s at %d dBm', (band, freqMhz, device_class, kind, limitDbm) => {
    expect(lte(band, freqMhz, { device_class }).points[0].cap).toMatchObject({
      kind,
      limit_dbm: expect.closeTo(limitDbm, 2),
    });
  });

  it('hold the highest power, less loss and with no credit for duty', () => {
    const verdict = (keys) => lte('lte-4', 1710, { gain_dbi: 5, ...keys }).verdict;
    expect(verdict({})).toBe('pass');
    expect(verdict({ tuneup_db: 0.1, duty_pct: 10, duty_basis: 'TDD' })).toBe('fail');
    expect(verdict({ tuneup_max_dbm: 26 })).toBe('fail');
    expect(verdict({ tuneup_max_dbm: 26, loss_db: 1 })).toBe('pass');
  });

  it('take the strictest of those by hand and by band, and set the margin', () => {
    const [point] = lte('lte-4', 1710, { gain_dbi: 2, erp_limit_dbm: 26.85, eirp_limit_dbm: 29.5 }).points;
    expect(point).toMatchObject({ cap: { kind: 'erp' }, margin_db: expect.closeTo(2, 9), limit_dbm: null });
    expect(limitOf(point)).toBeCloseTo(27, 9);
  });

  it('count doubts about power and tune-up', () => {
    const [start, end] = declaredEvents(
      profileOf({ transmitters: [declared('T', 1710, { power_dbm: 25 }, { eirp_limit_dbm: 26 })] }),
    );
    const verdict = (...more) => evaluateAll([start, ...more, end]).result().verdict;
    const doubt = { type: 'doubt', code: 'TABLE_TUNEUP', message: 'm', bound_db: 2 };
    expect([verdict(), verdict(doubt), verdict({ ...doubt, raises: 'exposure' })]).toEqual([
      'pass',
      'incomplete',
      'incomplete',
    ]);
  });

  it('must be given by hand where none is known', () => {
    expect(() => lte('lte-26', 814.7)).toThrow(/no FCC cap is known for lte-26 at 814.7 MHz; give eirp_limit_dbm/);
    expect(() => lte('lte-20', 832)).toThrow(/no FCC cap/);
    expect(lte('lte-20', 832, { erp_limit_dbm: 30 }).verdict).toBe('pass');
    expect(() => lte('lte-4', 2110)).toThrow(/outside the transmitter's band \(1710 to 1755 MHz\)/);
    expect(() => lte('lte-4', 1710, { device_class: 'dts' })).toThrow(/must be mobile, portable or fixed/);
  });

  it('apply without limit_dbm and beside a conducted limit, until none waives them', () => {
    const verdict = (limit_dbm) => lte('lte-4', 1710, { gain_dbi: 6, limit_dbm }).verdict;
    expect([undefined, 26, 'none'].map(verdict)).toEqual(['fail', 'fail', 'pass']);
  });

  it.each([undefined, 'mobile'])(
    'hold a device under 20 cm to 3 W ERP in band 13, with the class %s',
    (device_class) => {
      const point = (distance_cm) =>
        one(782, { erp_dbm: dbm(4800) }, { band: 'lte-13', device_class }, { distance_cm }).points[0];
      expect([point(1).verdict, point(20).verdict]).toEqual(['fail', 'pass']);
    },
  );

  it('are not borrowed by another market', () => {
    const result = lte('lte-4', 1710, { gain_dbi: 6 }, { rules: ['icnirp-1998-general'] });
    expect(result).toMatchObject({ verdict: 'pass', points: [{ margin_db: null, not_judged: ['eu'] }] });
    expect(codes(result.notes)).toEqual(['POWER_LIMIT_NOT_JUDGED']);
  });

  it('leave a group to bind the gain, with which its sum is 1', () => {
    const module = (gain_dbi) =>
      judge({
        transmitters: [
          declared('LTE', 824, { power_dbm: 25 }, { band: 'lte-5', limit_dbm: 'auto', gain_dbi }),
          declared('Wi-Fi', 2412, { power_dbm: 30 }),
        ],
      });
    const [row] = module(0).greatest_gains;
    expect(row).toMatchObject({ binds: 'groups', group: ['LTE', 'Wi-Fi'] });
    expect(module(row.max_gain_dbi).exposure[0].simultaneous[0].ratio).toBeCloseTo(1, 9);
  });
});

describe('a U-NII device under the occupational tier', () => {
  const worker = (freqMhz, keys) =>
    one(freqMhz, { power_dbm: 30 }, { gain_dbi: 10, ...keys }, { rules: ['fcc-occupational'] });

  it.each([
    [5180, { band: 'unii-1' }],
    [6115, { band: 'wifi-6ghz' }],
    [5500, {}],
  ])('is judged in the general tier too at %d MHz', (freqMhz, keys) => {
    const result = worker(freqMhz, keys);
    expect(result.exposure.map((each) => [each.rules, each.verdict])).toEqual([
      ['fcc-occupational', 'pass'],
      ['fcc-general', 'fail'],
    ]);
    expect(codes(result.notes)).toContain('GENERAL_TIER');
  });

  it.each([
    [2437, {}],
    [6115, {}],
    [5800, { unii: false }],
  ])('is not taken for one at %d MHz with %j', (freqMhz, keys) => {
    expect(worker(freqMhz, keys).verdict).toBe('pass');
  });
});

describe('duty', () => {
  const duties = (keys, top = {}) =>
    one(
      2437,
      { power_dbm: 0 },
      { duty_basis: 'timer', ...keys },
      { rules: ['fcc-general', 'ised-general', 'icnirp-1998-general', 'icnirp-2020-general'], ...top },
    ).exposure.map(({ transmitters: [each] }) => Number(each.eirp_mw.toPrecision(9)));

  it('is that of the worst averaging window', () => {
    expect(duties({ duty_pct: 10, duty_period_s: 1800 })).toEqual([0.1, 0.5, 0.5, 0.5]);
    expect(duties({ duty_pct: 10, duty_period_s: 1200 })).toEqual([0.133333333, 0.333333333, 0.333333333, 0.133333333]);
    expect(duties({ duty_pct: 10, duty_period_s: 1800 }, { distance_cm: 1 })).toEqual([0.1, 0.5, 0.5, 0.5]);
    expect(duties({ duty_pct: 10, duty_period_s: 86_400 })).toEqual([1, 1, 1, 1]);
    // Two bursts of 27 s fall into 6 minutes, and seven into 30.
    expect(duties({ duty_pct: 10, duty_period_s: 270 })).toEqual([0.105, 0.15, 0.15, 0.105]);
  });

  // ICNIRP 2020, Table 6. 90 s in every 30 minutes are a quarter of the worst 6.
  it.each([
    ['general', 900, 20.14],
    ['general', 2437, 40],
    ['general', 28_000, 30.49],
    ['general', 300_000, 20.04],
    ['occupational', 900, 100.7],
    ['occupational', 2437, 200],
    ['occupational', 28_000, 152.5],
  ])('meets the local level of ICNIRP 2020 too: %s, %d MHz', (tier, freqMhz, levelWM2) => {
    const keys = { duty_pct: 5, duty_basis: 'timer', duty_period_s: 1800 };
    const { exposure, notes } = one(freqMhz, { power_dbm: 50 }, keys, { rules: [`icnirp-2020-${tier}`] });
    const ratio = (0.25 * 100) / (4 * Math.PI * 0.2 ** 2) / levelWM2;
    const [judged] = exposure[0].transmitters;
    expect(judged).toMatchObject({ local: true, duty_pct: 25, verdict: ratio > 1 ? 'fail' : 'pass' });
    expect(judged.ratio / ratio).toBeCloseTo(1, 3);
    expect(notes.map(({ code }) => code)).toContain('LOCAL_LEVEL');
  });

  it('is in doubt where one burst could break the limit on a brief exposure, and only under ICNIRP 2020', () => {
    const judged = (duty_period_s, power_dbm = 48) =>
      one(
        2437,
        { power_dbm },
        { duty_pct: 5, duty_basis: 'timer', duty_period_s },
        { rules: ['icnirp-2020-general', 'fcc-general'] },
      );
    // 90 s may hold 0.05 + 0.95 · √(1/4) of the energy of 6 minutes.
    expect(judged(1800)).toMatchObject({
      doubts: [{ code: 'BRIEF_EXPOSURE', bound_db: expect.closeTo(-10 * Math.log10(0.525), 6) }],
      exposure: [{ verdict: 'incomplete' }, { verdict: 'pass' }],
    });
    expect(judged(1800, 46).verdict).toBe('pass');
    expect(judged(60)).toMatchObject({ verdict: 'pass', doubts: [] });
  });

  it("is in doubt at a band's upper edge, towards which the local level falls", () => {
    const keys = { duty_pct: 20, duty_basis: 'timer', duty_period_s: 1800, band: { from_mhz: 57_000, to_mhz: 71_000 } };
    expect(one(57_000, { power_dbm: 20 }, keys, { rules: ['icnirp-2020-general'] }).doubts).toMatchObject([
      { code: 'BAND_EDGE', bound_db: expect.closeTo(1.77 * Math.log10(71 / 57), 6) },
    ]);
  });

  it('is that of 6 minutes wherever the 20 mW decide under ICNIRP 2020', () => {
    const keys = { duty_pct: 10, duty_period_s: 1800 };
    expect(one(13.56, { power_mw: 100 }, keys, { rules: ['icnirp-2020-general'] }).verdict).toBe('needs-sar');
  });

  it('buys nothing under 0.1 % where the peak is limited too', () => {
    expect(duties({ duty_pct: 0.01 })).toEqual([0.0001, 0.001, 0.001, 0.0001]);
  });
});

describe('a power declared inside its band', () => {
  const ism = { band: { from_mhz: 902, to_mhz: 928 } };

  it('is in doubt by the slope of the limit', () => {
    expect(one(915, { power_dbm: 20 }, ism)).toMatchObject({
      verdict: 'pass',
      doubts: [{ code: 'BAND_EDGE', bound_db: expect.closeTo(0.062, 3) }],
    });
    expect(
      one(2593, { power_dbm: 20 }, { band: 'lte-41' }, { rules: ['ised-general'] }).doubts[0].bound_db,
    ).toBeCloseTo(0.11, 2);
    // 34.866 dBm meets the limit at 915 MHz, and 34.804 at 902.
    expect(one(915, { power_dbm: 34.84 }, { ...ism, eirp_limit_dbm: 34.84 })).toMatchObject({
      verdict: 'incomplete',
      points: [{ verdict: 'pass' }],
    });
  });

  it('is not where the limit is flat, or the edge is declared too', () => {
    expect(one(2593, { power_dbm: 20 }, { band: 'lte-41' }).doubts).toEqual([]);
    expect(one(2412, { power_dbm: 20 }, { band: 'wifi-2.4' }, { rules: ['ised-general'] }).doubts).toEqual([]);
    const withEdge = (edgeDbm) =>
      one(
        915,
        {},
        {
          ...ism,
          declared: [
            { freq_mhz: 915, power_dbm: 20 },
            { freq_mhz: 902.3, power_dbm: edgeDbm },
          ],
        },
      ).doubts;
    expect([withEdge(19.5).length, withEdge(10).length]).toEqual([0, 1]);
  });

  it('is in doubt towards the top where an exemption falls that way', () => {
    // Route B allows 2.79 mW at 2402 MHz and 2.72 mW at 2480.
    expect(one(2402, { power_mw: 2.75 }, { band: 'ble' }, { distance_cm: 0.5 }).verdict).toBe('incomplete');
  });
});

it('fails a standard-power channel whose edges leave its sub-band', () => {
  const verdict = (freqMhz, bandwidth_mhz, device_class = 'sp-ap') =>
    one(freqMhz, { power_dbm: 5, bandwidth_mhz }, { limit_dbm: 'auto', device_class }).verdict;
  expect([
    verdict(6855, 20),
    verdict(6875, 20),
    verdict(6525, 40),
    verdict(6425, 320, 'sp-client'),
    verdict(6875, 20, 'lpi-ap'),
  ]).toEqual(['pass', 'fail', 'fail', 'fail', 'pass']);
});

describe('a radiated power', () => {
  it.each([[{ field_dbuv_m: 95.2, at_m: 3 }], [{ eirp_dbm: -0.03 }], [{ erp_dbm: -2.18 }]])(
    '%j gets no gain, and a negative gain raises its conducted power',
    (power) => {
      const result = one(433.92, power, { gain_dbi: -5, loss_db: 1 }, { distance_cm: 0.5 });
      expect(dbm(first(result).eirp_mw)).toBeCloseTo(-0.03, 2);
      expect(route(result, 'fcc-a')).toMatchObject({ value_mw: expect.closeTo(3.955, 2), exempt: false });
      expect(result.greatest_gains).toEqual([]);
    },
  );

  it('needs a gain only where the conducted power counts', () => {
    expect(first(one(915, { eirp_dbm: 20 }, { gain_dbi: undefined })).eirp_mw).toBeCloseTo(100, 9);
    expect(() => one(915, { eirp_dbm: 0 }, { gain_dbi: undefined, distance_cm: 1 })).toThrow(
      /gain_dbi: is missing.*EIRP less the gain/,
    );
    expect(() => one(915, { field_dbuv_m: 90 })).toThrow(/at_m: is missing/);
  });

  it('has its duty taken off once', () => {
    const remote = (detector) =>
      one(
        433.92,
        { field_dbuv_m: 111, at_m: 3, detector },
        { duty_pct: 10, duty_basis: 'coding' },
        { distance_cm: 0.5 },
      ).verdict;
    expect([remote('peak'), remote('average'), remote(undefined)]).toEqual(['pass', 'needs-sar', 'incomplete']);
  });
});

describe('under 20 cm', () => {
  const worn = (freqMhz, power_mw, top, keys = {}) => one(freqMhz, { power_mw }, keys, { distance_cm: 0.5, ...top });
  const v06 = { fcc_guidance: 'd01-v06' };

  it('the older guidance decides where it is chosen, by its own rounding', () => {
    expect(worn(2480, 8, {}).verdict).toBe('needs-sar');
    expect(worn(2480, 8, v06)).toMatchObject({ verdict: 'pass', notes: [{ code: 'UNCONFIRMED' }] });
    expect(first(worn(2480, 8, v06)).exemptions).toMatchObject([
      { route: 'fcc-legacy-1g', test_value: 2.5, test_limit: 3, legacy: true },
    ]);
    expect([9.49, 9.5, 10].map((mw) => worn(2480, mw, v06).verdict)).toEqual(['pass', 'needs-sar', 'needs-sar']);
    // 23.4 mW is over the unrounded 22.8 mW, and rounds to 3.0.
    expect(worn(433.92, 23.4, v06).verdict).toBe('pass');
    expect([24, 25].map((mw) => worn(2480, mw, { ...v06, body: 'limb' }).verdict)).toEqual(['needs-sar', 'needs-sar']);
    expect([10, 23].map((mw) => worn(2480, mw, { ...v06, body: 'limb' }).verdict)).toEqual(['pass', 'pass']);
    expect(worn(2480, 8, { body: 'limb' }).verdict).toBe('needs-sar');
  });

  it('the older guidance is not mixed with route A', () => {
    expect(worn(6500, 0.5, {}).verdict).toBe('pass');
    expect(worn(6500, 0.5, v06).verdict).toBe('needs-sar');
  });

  it.each([
    [2480, 0.5, {}, 2.97],
    [2450, 0.1, {}, 3],
    [2450, 1.4, {}, 7],
    [2450, 1.5, {}, 16],
    [2450, 5, {}, 209],
    [2450, 5.1, {}, 245],
    [100, 1, {}, 116],
    [6000, 1, {}, 5],
    [2450, 0.5, { body: 'limb' }, 7.5],
    [2450, 0.5, { rules: ['ised-controlled'] }, 15],
    [2450, 3, { body: 'implant' }, 1],
  ])('Canada exempts, at %d MHz and %d cm with %j, %d mW', (freqMhz, distance_cm, top, mw) => {
    const judged = (powerMw) =>
      worn(freqMhz, powerMw, { rules: ['ised-general'], distance_cm, ...top }, { gain_dbi: -3 });
    expect(route(judged(1), 'ised-sar').threshold_mw).toBeCloseTo(mw, 2);
    expect([judged(mw * 0.99).verdict, judged(mw * 1.01).verdict]).toEqual(['pass', 'needs-sar']);
    expect(judged(mw * 0.99).notes).toContainEqual(expect.objectContaining({ source: 'rss-102-table-11' }));
  });

  it('Canada exempts nothing above 6 GHz', () => {
    expect(worn(6115, 0.1, { rules: ['ised-general'] }).verdict).toBe('needs-sar');
  });

  it('an implant has 1 mW, at any distance', () => {
    for (const distance_cm of [0.5, 20])
      expect([1, 2].map((mw) => worn(403, mw, { body: 'implant', distance_cm, ...v06 }).verdict)).toEqual([
        'pass',
        'needs-sar',
      ]);
  });

  it.each([
    ['icnirp-2020-general', 6000, 'trunk', 20],
    ['icnirp-2020-general', 6500, 'trunk', 8],
    ['icnirp-2020-general', 6500, 'limb', 8],
    ['icnirp-2020-general', 60_000, 'trunk', 4],
    ['icnirp-1998-general', 6500, 'trunk', 20],
    ['icnirp-1998-general', 2440, 'limb', 40],
  ])('%s at %d MHz on the %s excludes %d mW', (rules, freqMhz, body, mw) => {
    expect([mw, mw * 1.01].map((each) => worn(freqMhz, each, { rules, body }).verdict)).toEqual(['pass', 'needs-sar']);
    expect(codes(worn(freqMhz, mw, { rules, body }).notes)).toEqual(mw === 20 ? [] : ['UNCONFIRMED']);
  });
});

describe('an evaluated source', () => {
  const nfc = (ratio, rules = 'fcc-general') => ({ name: 'NFC', evaluated: [{ rules, ratio, basis: 'report 7' }] });
  /** A ratio of 0.1989. */
  const wifi = declared('Wi-Fi', 2437, { power_dbm: 30 });

  it('joins the sums', () => {
    const {
      verdict,
      exposure: [exposure],
      greatest_gains,
    } = judge({ transmitters: [wifi, nfc(0.5)] });
    expect(verdict).toBe('pass');
    expect(exposure).toMatchObject({
      evaluated: [{ name: 'NFC', basis: 'evaluation', ratio: 0.5, evaluated: { basis: 'report 7' } }],
      simultaneous: [{ ratio: expect.closeTo(0.6989, 4) }],
      separation_cm: 20,
    });
    expect(greatest_gains).toMatchObject([
      { transmitter: 'Wi-Fi', max_gain_dbi: expect.closeTo(dbm(0.5 / 0.19894), 3) },
    ]);
    expect(judge({ transmitters: [wifi, nfc(0.81)] })).toMatchObject({
      verdict: 'fail',
      exposure: [{ separation_cm: null }],
    });
    expect(judge({ transmitters: [nfc(1.1)] }).verdict).toBe('fail');
  });

  it('joins the shares of an exemption, against the general limit', () => {
    const verdict = (ratio, rules) =>
      judge({ rules, distance_cm: 0.5, transmitters: [declared('BLE', 2480, { power_mw: 1.36 }), nfc(ratio, rules)] })
        .verdict;
    expect([verdict(0.49, 'fcc-general'), verdict(0.51, 'fcc-general'), verdict(0.11, 'fcc-occupational')]).toEqual([
      'pass',
      'needs-sar',
      'needs-sar',
    ]);
  });

  it('does not shelter under route A', () => {
    expect(
      judge({ distance_cm: 0.5, transmitters: [declared('UWB', 6500, { power_mw: 0.5 }), nfc(0.9)] }).verdict,
    ).toBe('needs-sar');
  });

  it('is missing under rules that it has no ratio for', () => {
    const result = judge({ rules: ['fcc-general', 'ised-general'], transmitters: [wifi, nfc(0.1)] });
    expect(result).toMatchObject({
      verdict: 'incomplete',
      missing: [{ transmitter: 'NFC', reason: expect.stringContaining('ised-general') }],
      greatest_gains: [],
    });
    expect(result.exposure.map((each) => each.simultaneous[0].verdict)).toEqual(['pass', 'incomplete']);
  });

  it('stands in for a power that needs SAR, and never for a higher calculated ratio', () => {
    const { evaluated } = nfc(0.7);
    expect(first(one(1850, { power_dbm: 23 }, { evaluated }, { distance_cm: 0.5 }))).toMatchObject({
      verdict: 'pass',
      basis: 'evaluation',
      ratio: 0.7,
    });
    expect(one(1850, { power_dbm: 38 }, { evaluated }).verdict).toBe('fail');
  });
});

describe('antennas at different distances', () => {
  it('are each judged at their own', () => {
    const [exposure] = judge({
      transmitters: [
        declared('Roof', 2437, { power_dbm: 40 }, { distance_cm: 100 }),
        declared('Cab', 2437, { power_dbm: 30 }),
      ],
    }).exposure;
    expect(exposure.transmitters).toMatchObject([
      {
        distance_cm: 100,
        separation_cm: 100,
        ratio: expect.closeTo(0.07958, 5),
        min_distance_cm: expect.closeTo(28.21, 2),
      },
      { distance_cm: 20, separation_cm: 20, ratio: expect.closeTo(0.19894, 5) },
    ]);
    // 11 W of EIRP make 1 mW/cm² at 29.59 cm.
    expect(exposure).toMatchObject({
      simultaneous: [{ ratio: expect.closeTo(0.2785, 4), min_distance_cm: expect.closeTo(29.59, 2) }],
      separation_cm: 30,
    });
  });

  it('say so where a sum fails without its near member', () => {
    const far = declared('Wi-Fi', 2437, { power_dbm: 38 });
    const { reasons } = judge({ transmitters: [far, declared('BLE', 2480, { power_mw: 1 }, { distance_cm: 0.5 })] });
    expect(reasons.at(-1)).toMatch(/the sum of ratios is 1.255 without the points that are too near/);
  });

  it('need an exemption each where they are near', () => {
    const verdict = (power_mw) =>
      judge({
        transmitters: [
          declared('Wi-Fi', 2437, { power_dbm: 30 }),
          declared('BLE', 2480, { power_mw }, { distance_cm: 0.5 }),
        ],
      }).verdict;
    expect([verdict(2), verdict(2.5)]).toEqual(['pass', 'needs-sar']);
  });
});

it("gives one point's own margin to the nearest rule", () => {
  const transmitter = declared(
    'T',
    2437,
    {},
    { declared: [30, 20].map((power_dbm) => ({ freq_mhz: 2437, power_dbm })) },
  );
  const evaluation = evaluateAll(declaredEvents(profileOf({ transmitters: [transmitter] })));
  expect(evaluation.result().points.map((point) => point.exposure.margin_db)).toEqual([
    expect.closeTo(7.01, 2),
    expect.closeTo(17.01, 2),
  ]);
});
