import { describe, expect, it } from 'vitest';
import { formatDb, formatMaxGain, formatMinDistance, formatRatio } from '../../src/evaluate/format.js';
import { declared, judge } from '../support/judge.js';

const codes = (remarks) => remarks.map((remark) => remark.code);
/** 1 mW/cm² at 20 cm. */
const LIMIT_MW = 4 * Math.PI * 400;

describe('at 20 cm or more', () => {
  it('passes a density equal to the limit, and fails one just over', () => {
    expect(judge({ transmitters: [declared('T', 2440, { power_mw: LIMIT_MW })] }).verdict).toBe('pass');
    expect(judge({ transmitters: [declared('T', 2440, { power_mw: LIMIT_MW * 1.00001 })] }).verdict).toBe('fail');
  });

  it('takes the highest ratio as worst, not the highest power', () => {
    const powers = [
      { freq_mhz: 700, power_dbm: 23 },
      { freq_mhz: 1900, power_dbm: 25 },
    ];
    expect(
      judge({ transmitters: [{ name: 'LTE', gain_dbi: 0, declared: powers }] }).exposure[0].transmitters[0].freq_mhz,
    ).toBe(700);
  });

  it('adds ratios, not densities', () => {
    // 0.3 of 0.5 and 0.5 of 1 mW/cm²: the densities add to 0.8, the ratios to 1.1.
    const transmitters = [
      declared('Low', 750, { power_mw: 0.3 * LIMIT_MW }),
      declared('High', 2440, { power_mw: 0.5 * LIMIT_MW }),
    ];
    const result = judge({ transmitters });
    expect(result.exposure[0].simultaneous[0].ratio).toBeCloseTo(1.1, 9);
    expect(result).toMatchObject({ verdict: 'fail', simultaneous_assumed: true });
    const apart = judge({ transmitters, simultaneous: [] });
    expect(apart).toMatchObject({ verdict: 'pass', warnings: [] });
  });

  it('fails a ratio over 1 even where an exemption is met', () => {
    const result = judge({ reflection: 2.56, transmitters: [declared('T', 2440, { power_mw: 3000 })] });
    expect(result.exposure[0].transmitters[0].exemptions).toContainEqual(
      expect.objectContaining({ route: 'fcc-b', exempt: true }),
    );
    expect(result.verdict).toBe('fail');
  });

  it('judges each set of rules on its own', () => {
    const result = judge({
      rules: ['fcc-general', 'ised-general'],
      transmitters: [declared('T', 2412, { power_mw: 0.8 * LIMIT_MW })],
    });
    expect(result.exposure.map((each) => each.verdict)).toEqual(['pass', 'fail']);
    expect(result.exposure.map((each) => each.separation_cm)).toEqual([20, 25]);
  });

  it('gives no pass by formula inside λ/2π, and asks for fields', () => {
    const [transmitter] = judge({ transmitters: [declared('NFC', 13.56, { power_mw: 100 })] }).exposure[0].transmitters;
    expect(transmitter).toMatchObject({ verdict: 'needs-sar', evaluation_due: ['fields'] });
    expect(transmitter.ratio).toBeLessThan(0.1);
  });

  it('finds, besides a passing worst point, one inside λ/2π', () => {
    const powers = [
      { freq_mhz: 27, power_mw: 10 },
      { freq_mhz: 2440, power_mw: 1000 },
    ];
    expect(judge({ transmitters: [{ name: 'T', gain_dbi: 0, declared: powers }] }).verdict).toBe('needs-sar');
  });
});

describe('under 20 cm', () => {
  const near = (distance_cm, transmitters, keys = {}) => judge({ distance_cm, transmitters, ...keys });

  it('passes by exemption, and names the exemption', () => {
    const [transmitter] = near(0.5, [declared('BLE', 2480, { power_mw: 2.7 })]).exposure[0].transmitters;
    expect(transmitter).toMatchObject({
      verdict: 'pass',
      basis: 'exemption',
      reason: expect.stringContaining('1.1307(b)(3)(i)(B)'),
    });
  });

  it('never lets the legacy exclusion decide', () => {
    const result = near(0.5, [declared('BLE', 2480, { power_mw: 5 })]);
    expect(result.exposure[0].transmitters[0].exemptions.at(-1)).toMatchObject({
      route: 'fcc-legacy-1g',
      exempt: true,
      legacy: true,
    });
    expect(result.verdict).toBe('needs-sar');
    expect(result.exposure[0].transmitters[0].evaluation_due).toEqual(['SAR']);
  });

  it('holds the conducted power against the SAR-based exemption when the gain is negative', () => {
    expect(near(0.5, [declared('BLE', 2480, { power_mw: 3 }, { gain_dbi: -6 })]).verdict).toBe('needs-sar');
  });

  it('is neither a pass nor a fail by the formula', () => {
    expect(near(19.9, [declared('T', 2440, { power_mw: 3500 })]).verdict).toBe('needs-sar');
    expect(near(1, [declared('T', 2440, { power_mw: 3500 })]).verdict).toBe('needs-sar');
    expect(near(1, [declared('T', 6500, { power_mw: 20 })]).exposure[0].transmitters[0].evaluation_due).toEqual([
      'power density',
    ]);
  });

  it('needs every point exempt, not only the one with the highest ratio', () => {
    // The SAR-based exemption's threshold falls with frequency: 2.72 mW at 2480 MHz, 1.38 mW at 5800 MHz.
    const powers = [
      { freq_mhz: 2480, power_mw: 2.5 },
      { freq_mhz: 5800, power_mw: 2 },
    ];
    expect(near(0.5, [{ name: 'T', gain_dbi: 0, declared: powers }]).verdict).toBe('needs-sar');
  });

  it('adds the exemption ratios of several sources', () => {
    const pair = (power_mw) => ['A', 'B'].map((name) => declared(name, 2480, { power_mw }));
    expect(near(0.5, pair(1.3)).verdict).toBe('pass');
    expect(near(0.5, pair(1.4)).exposure[0].simultaneous[0]).toMatchObject({
      verdict: 'needs-sar',
      exemption_sum: expect.closeTo(1.03, 2),
    });
  });

  it('keeps the 1 mW exemption out of that sum, except for a total under 1 mW', () => {
    const pair = (power_mw) => ['A', 'B'].map((name) => declared(name, 2480, { power_mw }));
    const implant = { body: 'implant' };
    expect(near(0.5, pair(0.4), implant).verdict).toBe('pass');
    expect(near(0.5, pair(0.9), implant).verdict).toBe('needs-sar');
    expect(near(0.5, pair(1), { ...implant, simultaneous: [] }).verdict).toBe('pass');
  });

  it('knows the EU exclusion, and no Canadian one', () => {
    const under = (rules, gain_dbi) =>
      near(0.5, [declared('T', 2440, { power_mw: 19 }, { gain_dbi })], { rules }).verdict;
    expect([under('icnirp-1998-general', 0), under('icnirp-1998-general', 1), under('ised-general', 0)]).toEqual([
      'pass',
      'needs-sar',
      'needs-sar',
    ]);
  });
});

describe('power limits', () => {
  it('sums chains in mW against the conducted limit', () => {
    const at = (limit_dbm) => judge({ transmitters: [declared('T', 2440, { chains_dbm: [17, 17] }, { limit_dbm })] });
    expect(at(20).points[0]).toMatchObject({
      verdict: 'fail',
      total_dbm: expect.closeTo(20.0103, 4),
      margin_db: expect.closeTo(-0.0103, 4),
    });
    expect(at(20.02).verdict).toBe('pass');
  });

  it('evaluates at the tune-up maximum, adds nothing to it, and fails a total above it', () => {
    const at = (power_dbm) =>
      judge({ transmitters: [declared('T', 2440, { power_dbm }, { tuneup_max_dbm: 20, tuneup_db: 2 })] });
    expect(at(18.5).exposure[0].transmitters[0].eirp_mw).toBeCloseTo(100, 9);
    expect(at(20).verdict).toBe('pass');
    expect(at(23).verdict).toBe('fail');
    expect(at(23).exposure[0].transmitters[0].eirp_mw).toBeCloseTo(199.53, 2);
  });

  it('gets no more lenient with worksheet arithmetic', () => {
    const arithmetic = { power_decimals: 0, pi: 3.2 };
    const result = judge({ arithmetic, transmitters: [declared('T', 2440, { power_dbm: 37.2 })] });
    expect(result.exposure[0].transmitters[0].ratio).toBeLessThan(1);
    expect(result.verdict).toBe('fail');
    expect(
      judge({ arithmetic, transmitters: [declared('T', 2440, { power_dbm: 20.4 }, { limit_dbm: 20 })] }).verdict,
    ).toBe('fail');
  });
});

it('is incomplete for a transmitter without powers, unless something fails', () => {
  const unmeasured = { name: 'Wi-Fi', gain_dbi: 0, modes: [{ name: 'HT20', freq_mhz: [2412] }] };
  expect(judge({ transmitters: [unmeasured, { name: 'Bare', gain_dbi: 0 }] })).toMatchObject({
    verdict: 'incomplete',
    missing: [
      { transmitter: 'Wi-Fi', freq_mhz: 2412 },
      { transmitter: 'Bare', freq_mhz: null },
    ],
  });
  expect(judge({ transmitters: [unmeasured, declared('T', 2440, { power_dbm: 40 })] }).verdict).toBe('fail');
});

it('shows figures rounded to the safe side', () => {
  expect([formatRatio(0.1567036), formatRatio(1), formatRatio(1.00002), formatRatio(12_345.6)]).toEqual([
    '0.1567',
    '1.000',
    '1.00002',
    '12350',
  ]);
  expect([formatMinDistance(5.001), formatMaxGain(15.539), formatDb(-0.001), formatDb(-0)]).toEqual([
    '5.01',
    '15.53',
    '-0.001',
    '0.00',
  ]);
});

it('passes neither a transmitter nor a group that lacks a point', () => {
  const halfRead = declared('Half', 2440, { power_dbm: 0 }, { modes: [{ name: 'CW', freq_mhz: [2412] }] });
  const [exposure] = judge({ transmitters: [halfRead, declared('Whole', 2440, { power_dbm: 0 })] }).exposure;
  expect([...exposure.transmitters, ...exposure.simultaneous].map((check) => check.verdict)).toEqual([
    'incomplete',
    'pass',
    'incomplete',
  ]);
});

it.each([
  [{ tuneup_max_dbm: 21.5 }, ['TUNEUP_OVER_LIMIT']],
  [{ tuneup_db: 1.5 }, ['TUNEUP_OVER_LIMIT']],
  [{ tuneup_db: 1 }, []],
])('20 dBm with %j under a limit of 21 dBm has the warnings %j', (keys, expected) => {
  const result = judge({ transmitters: [declared('T', 2412, { power_dbm: 20 }, { limit_dbm: 21, ...keys })] });
  expect([result.verdict, codes(result.warnings)]).toEqual(['pass', expected]);
});

it('states the real separation of a device that is judged at 5 mm', () => {
  const [exposure] = judge({ distance_cm: 0, transmitters: [declared('T', 2440, { power_mw: 2 })] }).exposure;
  expect(exposure).toMatchObject({ verdict: 'pass', separation_cm: 0, transmitters: [{ separation_cm: 0 }] });
});
