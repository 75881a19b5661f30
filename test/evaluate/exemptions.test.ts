import { describe, expect, it } from 'vitest';
import { declared, judge } from '../support/judge.js';
import { codes, dbm, exemptionNamed, firstTransmitter, judgeOne } from './one-transmitter.js';

describe('under 20 cm', () => {
  const worn = (freqMhz, power_mw, top, keys = {}) =>
    judgeOne(freqMhz, { power_mw }, keys, { distance_cm: 0.5, ...top });
  const v06 = { fcc_guidance: 'd01-v06' };

  it('the older guidance decides where it is chosen, by its own rounding', () => {
    expect(worn(2480, 8, {}).verdict).toBe('needs-sar');
    expect(worn(2480, 8, v06)).toMatchObject({ verdict: 'pass', notes: [{ code: 'UNCONFIRMED' }] });
    expect(firstTransmitter(worn(2480, 8, v06)).exemptions).toMatchObject([
      { route: 'fcc-legacy-1g', test_value: 2.5, test_limit: 3, legacy: true },
    ]);
    expect([9.49, 9.5, 10].map((mw) => worn(2480, mw, v06).verdict)).toEqual(['pass', 'needs-sar', 'needs-sar']);
    // 23.4 mW is over the unrounded 22.8 mW, and rounds to 3.0.
    expect(worn(433.92, 23.4, v06).verdict).toBe('pass');
    expect([24, 25].map((mw) => worn(2480, mw, { ...v06, body: 'limb' }).verdict)).toEqual(['needs-sar', 'needs-sar']);
    expect([10, 23].map((mw) => worn(2480, mw, { ...v06, body: 'limb' }).verdict)).toEqual(['pass', 'pass']);
    expect(worn(2480, 8, { body: 'limb' }).verdict).toBe('needs-sar');
  });

  it('the older guidance is not mixed with the 1 mW exemption', () => {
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
    expect(exemptionNamed(judged(1), 'ised-sar').threshold_mw).toBeCloseTo(mw, 2);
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

  it('joins the sum of exemption ratios, against the general limit', () => {
    const verdict = (ratio, rules) =>
      judge({ rules, distance_cm: 0.5, transmitters: [declared('BLE', 2480, { power_mw: 1.36 }), nfc(ratio, rules)] })
        .verdict;
    expect([verdict(0.49, 'fcc-general'), verdict(0.51, 'fcc-general'), verdict(0.11, 'fcc-occupational')]).toEqual([
      'pass',
      'needs-sar',
      'needs-sar',
    ]);
  });

  it('is not exempt under the 1 mW exemption', () => {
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

  it('replaces a power that needs SAR, and never for a higher calculated ratio', () => {
    const { evaluated } = nfc(0.7);
    expect(firstTransmitter(judgeOne(1850, { power_dbm: 23 }, { evaluated }, { distance_cm: 0.5 }))).toMatchObject({
      verdict: 'pass',
      basis: 'evaluation',
      ratio: 0.7,
    });
    expect(judgeOne(1850, { power_dbm: 38 }, { evaluated }).verdict).toBe('fail');
  });
});
