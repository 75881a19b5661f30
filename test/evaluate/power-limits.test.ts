import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { nearestLimitDbm } from '../../src/evaluate/format.js';
import { declaredEvents } from '../../src/events/start.js';
import { profileOf } from '../support/files.js';
import { declared, judge } from '../support/judge.js';
import { codes, dbm, firstTransmitter, judgeOne } from './one-transmitter.js';

describe('cellular caps', () => {
  const lte = (band, freqMhz, keys = {}, top = {}) =>
    judgeOne(freqMhz, { power_dbm: 25 }, { band, limit_dbm: 'auto', ...keys }, top);

  it.each([
    ['lte-4', 1710, 12.01, 5, 'cap'],
    ['lte-2', 1850, 12.01, 8.01, 'cap'],
    ['lte-5', 824, 9.41, 15.6, 'exposure'],
  ])('%s at 25 dBm allows the lower of two gains', (band, freqMhz, exposureDbi, capDbi, binds) => {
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
    expect(firstTransmitter(result).max_gain_dbi).toEqual(least);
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
    expect(nearestLimitDbm(point)).toBeCloseTo(27, 9);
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
        judgeOne(782, { erp_dbm: dbm(4800) }, { band: 'lte-13', device_class }, { distance_cm }).points[0];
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
    judgeOne(freqMhz, { power_dbm: 30 }, { gain_dbi: 10, ...keys }, { rules: ['fcc-occupational'] });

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

it('fails a standard-power channel whose edges leave its sub-band', () => {
  const verdict = (freqMhz, bandwidth_mhz, device_class = 'sp-ap') =>
    judgeOne(freqMhz, { power_dbm: 5, bandwidth_mhz }, { limit_dbm: 'auto', device_class }).verdict;
  expect([
    verdict(6855, 20),
    verdict(6875, 20),
    verdict(6525, 40),
    verdict(6425, 320, 'sp-client'),
    verdict(6875, 20, 'lpi-ap'),
  ]).toEqual(['pass', 'fail', 'fail', 'fail', 'pass']);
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

it('takes a doubt about the gain off the maximum antenna gain that an automatic limit allows', () => {
  const maxGainDbi = (keys) =>
    judgeOne(2437, { power_dbm: 20 }, { band: 'wifi-2.4', device_class: 'dts', ...keys }, { distance_cm: 100 })
      .greatest_gains[0].max_gain_dbi;
  // 47 CFR 15.247(b) allows 30 dBm into 6 dBi, and 1 dB less for each further dB of gain.
  expect(maxGainDbi({})).toBeCloseTo(16, 9);
  // Correlated antennas are at least two, which adds 3.01 dB of array gain.
  expect(maxGainDbi({ gain_model: 'correlated' })).toBeCloseTo(12.99, 2);
});
