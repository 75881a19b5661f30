import { describe, expect, it } from 'vitest';
import { declared, judge } from '../support/judge.js';

const first = (result) => result.exposure[0].transmitters[0];
const one = (rules, freqMhz, power, keys = {}, top = {}) =>
  judge({ rules: [rules], transmitters: [declared('T', freqMhz, power, keys)], ...top });

describe('a declared power where the rules have no density limit', () => {
  it.each([
    ['icnirp-2020-general', 13.56, 20, 20, 'eu-20mw'],
    // Outside λ/2π, where the formula would apply if there were a limit.
    ['icnirp-2020-general', 27.12, 300, 20, 'eu-20mw'],
  ])('%s at %d MHz and %d cm exempts %d mW by %s, and no more', (rules, freqMhz, distance_cm, mw, route) => {
    const at = (power_mw) => one(rules, freqMhz, { power_mw }, {}, { distance_cm });
    expect([at(mw).verdict, at(mw * 1.01).verdict]).toEqual(['pass', 'needs-sar']);
    const half = first(at(mw / 2));
    expect(half).toMatchObject({ basis: 'exemption', limit_mw_cm2: Number.NaN, min_distance_cm: distance_cm });
    expect(half.ratio).toBeCloseTo(0.5, 9);
    expect(half.exemptions).toMatchObject([{ route, exempt: true }]);
  });

  it("has the FCC's 1 mW from 100 kHz, and is otherwise refused", () => {
    expect(one('fcc-general', 0.125, { power_mw: 1 }).verdict).toBe('pass');
    for (const [rules, freqMhz, power_mw] of [
      ['fcc-general', 0.125, 1.1],
      ['fcc-general', 0.09, 1],
      ['fcc-general', 122_000, 1],
      ['icnirp-1998-general', 6.78, 1],
    ])
      expect(() => one(rules, freqMhz, { power_mw })).toThrow(/has no density limit/);
  });

  it('takes a measured ratio where there is no exemption', () => {
    const at = (ratio) =>
      one(
        'icnirp-1998-general',
        0.125,
        { power_mw: 500 },
        { evaluated: [{ rules: 'icnirp-1998-general', ratio, basis: 'H field' }] },
      );
    expect([at(0.9).verdict, first(at(0.9)).ratio, at(1.1).verdict]).toEqual(['pass', 0.9, 'fail']);
  });

  it('adds its ratio to its group', () => {
    // 2513 mW at 20 cm is half of 10 W/m².
    const beside = (power_mw) =>
      judge({
        rules: ['icnirp-2020-general'],
        transmitters: [declared('NFC', 13.56, { power_mw }), declared('Wi-Fi', 2437, { power_mw: 2513 })],
      });
    expect([beside(9).verdict, beside(11).verdict]).toEqual(['pass', 'needs-sar']);
    expect(beside(9).exposure[0].simultaneous[0].ratio).toBeCloseTo(0.95, 3);
  });

  it('is judged with its doubts too', () => {
    // 30 mW at 50 % is exempt, unless the field was an average already.
    const result = one(
      'icnirp-2020-general',
      13.56,
      { field_dbuv_m: 99.5, at_m: 10 },
      { duty_pct: 50, duty_basis: 'polling' },
    );
    expect(result.verdict).toBe('incomplete');
  });

  it.each([
    [0.125, 20],
    [6.78, 0.5],
  ])('needs an assessment of nerve stimulation in Canada at %d MHz and %d cm', (freqMhz, distance_cm) => {
    const judged = (keys) => one('ised-general', freqMhz, { power_mw: 0.1 }, keys, { distance_cm });
    expect(first(judged({}))).toMatchObject({ verdict: 'needs-sar', evaluation_due: ['nerve stimulation'] });
    expect(judged({ evaluated: [{ rules: 'ised-general', ratio: 0.3, basis: 'report 1' }] }).verdict).toBe('pass');
  });
});

describe('a field strength measured inside λ/2π', () => {
  it.each([
    // λ/2π is 373 m at 128 kHz, 3.52 m at 13.56 MHz and 1.76 m at 27.12 MHz.
    [0.128, 3, 20, 'needs-sar'],
    [13.56, 3, 20, 'needs-sar'],
    [13.56, 10, 20, 'pass'],
    [27.12, 1, 500, 'needs-sar'],
    [27.12, 3, 500, 'pass'],
  ])('at %d MHz and %d m, judged at %d cm, gives %s', (freqMhz, at_m, distance_cm, verdict) => {
    const result = one('fcc-general', freqMhz, { field_dbuv_m: 80, at_m }, {}, { distance_cm });
    expect([result.verdict, first(result).evaluation_due]).toEqual([
      verdict,
      verdict === 'pass' ? undefined : ['fields'],
    ]);
  });

  it('is not exempt under the 1 mW of a group, and gives way to a measured ratio', () => {
    const charger = (keys) => declared('Charger', 0.128, { field_dbuv_m: 85, at_m: 3 }, keys);
    const beside = (keys) => judge({ transmitters: [charger(keys), declared('BLE', 2480, { power_mw: 0.1 })] });
    expect(beside({}).exposure[0].simultaneous).toMatchObject([{ verdict: 'needs-sar', exempt: false }]);
    expect(beside({ gain_dbi: undefined }).verdict).toBe('needs-sar');
    expect(beside({ evaluated: [{ rules: 'fcc-general', ratio: 0.3, basis: 'report 1' }] }).verdict).toBe('pass');
  });
});

describe('a radiated power with no gain', () => {
  const bare = (rules, freqMhz, power, distance_cm) =>
    one(rules, freqMhz, power, { gain_dbi: undefined }, { distance_cm });

  it('is exempt by an exemption that needs no conducted power', () => {
    // The MPE-based exemption allows 19.2 W × 0.05² = 48 mW ERP. The SAR-based exemption would allow more, but needs the gain.
    expect(bare('fcc-general', 2440, { erp_dbm: 16.8 }, 5).verdict).toBe('pass');
    const over = bare('fcc-general', 2440, { erp_dbm: 16.9 }, 5);
    expect(over.verdict).toBe('needs-sar');
    expect(bare('ised-general', 13.56, { field_dbuv_m: 60, at_m: 10 }, 20).verdict).toBe('pass');
  });

  it('is refused where every exemption needs the conducted power', () => {
    expect(() => bare('fcc-general', 2440, { eirp_dbm: -20 }, 0.5)).toThrow(/gain_dbi: is missing/);
  });

  it('does not count towards the 1 mW of a group', () => {
    const beside = (gain_dbi) =>
      judge({
        transmitters: [
          declared('NFC', 13.56, { power_mw: 0.1 }),
          declared('Remote', 433.92, { eirp_dbm: -10 }, { gain_dbi }),
        ],
      }).verdict;
    expect([beside(0), beside(undefined)]).toEqual(['pass', 'needs-sar']);
  });
});

it('asks for frequencies in a band that has no channel numbers', () => {
  const modes = [{ name: 'QPSK', channels: 'low-mid-high', set_dbm: 23 }];
  expect(() => judge({ transmitters: [{ name: 'T', band: 'lte-12', gain_dbi: 0, modes }] })).toThrow(
    /no channel numbers are known in lte-12; give freq_mhz/,
  );
});
