import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { AUTHORITIES } from '../../src/exposure/authorities/index.js';
import { DEVICE_CLASSES } from '../../src/exposure/market-limits.js';
import { SpectrumShape } from '../../src/exposure/spectrum.js';
import { declared, judge, sweepEvents } from '../support/judge.js';

const db = (factor) => 10 * Math.log10(factor);
const codes = (remarks) => remarks.map(({ code }) => code);

/** One declared power of 0 dBm, far enough away for exposure to play no part. */
function judged(markets, device_class, freqMhz, bandwidth_mhz, keys = {}, power_dbm = 0) {
  const transmitter = declared('T', freqMhz, { power_dbm, bandwidth_mhz }, { device_class, ...keys });
  return judge({ markets, distance_cm: 1000, transmitters: [transmitter] });
}
const pointOf = (...args) => judged(...args).points[0];
const array = (gain_model, gain_dbi) => ({ chains: ['A', 'B', 'C', 'D'], gain_model, gain_dbi });

describe('the limit on the conducted total', () => {
  it.each([
    // 47 CFR 15.407(a)(2): 11 + 10 log of the 26 dB width
    ['us', 'client', 5260, 18.5, { gain_dbi: 2 }, 23.67],
    // KDB 662911: -5.02 dBm/MHz for four antennas of 4 dBi, over 20 MHz
    ['us', 'lpi-ap', 6135, 20, array('cdd', 4), 7.99],
    // 15.407(h)(1): 500 mW EIRP without power control
    ['us', 'ap', 5500, 20, { gain_dbi: 6, tpc: false }, 20.99],
    // RSS-247: 4 W EIRP; 10 + 10 log B EIRP; 11 + 10 log B; 17 + 10 log B EIRP; 1 W less the gain over 6 dBi
    ['ca', 'dts', 915, 0.5, { gain_dbi: 9 }, 27.02],
    ['ca', 'ap', 5180, 17.8, { gain_dbi: 5 }, 17.5],
    ['ca', 'ap', 5210, 80, { gain_dbi: 5 }, 18.01],
    ['ca', 'client', 5260, 16.6, { gain_dbi: 2 }, 23.2],
    ['ca', 'ap', 5500, 16.6, { gain_dbi: 8 }, 21.2],
    ['ca', 'ap', 5785, 20, { gain_dbi: 10 }, 26],
    // RSS-248 has no gap at 6425-6525 MHz.
    ['ca', 'sp-ap', 6465, 80, { gain_dbi: 6 }, 30],
    ['ca', 'lpi-client', 6135, 20, {}, 12.01],
    // EN 300 328 and EN 300 440, as in Decision 2006/771/EC
    ['eu', 'dts', 2437, 20, { gain_dbi: 5 }, 15],
    ['eu', 'dts', 2405, 2, {}, 13.01],
    ['eu', 'dts', 2440, undefined, { band: 'ble' }, 10],
    ['eu', 'fhss', 2440, 1, { crest_db: 3 }, 20],
    ['eu', 'srd', 2440, 1, {}, 10],
    ['eu', 'ap', 5785, 20, { gain_dbi: 3 }, 10.98],
    // EN 301 893, table 2 and its note 3
    ['eu', 'ap', 5180, 20, { gain_dbi: 3 }, 20],
    ['eu', 'ap', 5260, 20, { gain_dbi: 3 }, 17],
    ['eu', 'ap', 5260, 20, { gain_dbi: 3, tpc: true }, 20],
    ['eu', 'ap', 5500, 20, { gain_dbi: 3 }, 24],
    ['eu', 'ap', 5500, 20, { gain_dbi: 3, tpc: true }, 27],
    ['eu', 'client', 5500, 20, { gain_dbi: 3 }, 17],
    ['eu', 'client', 5500, 20, { gain_dbi: 3, tpc: true }, 20],
    ['eu', 'client', 5500, 20, { gain_dbi: 3, radar_detection: true }, 24],
    // EN 303 687. Cyclic delay has no array gain in the EU.
    ['eu', 'lpi-ap', 6135, 80, { gain_dbi: 3 }, 20],
    ['eu', 'lpi-client', 6135, 20, array('cdd', 4), 19],
    ['eu', 'vlp', 6135, 20, {}, 14],
  ])('in %s for %s at %d MHz, %d MHz wide, with %j is %d dBm', (market, deviceClass, mhz, widthMhz, keys, dbm) => {
    const point = pointOf(market, deviceClass, mhz, widthMhz, keys);
    expect(point).toMatchObject({ verdict: 'pass', limit_market: market, limit_dbm: expect.closeTo(dbm, 2) });
  });

  it('is the strictest of the markets, which come from the rules', () => {
    const rules = ['fcc-general', 'ised-general', 'icnirp-1998-general'];
    const transmitter = declared('T', 2412, { power_dbm: 29 }, { gain_dbi: 5, device_class: 'dts' });
    expect(judge({ rules, distance_cm: 100, transmitters: [transmitter] })).toMatchObject({
      verdict: 'fail',
      points: [
        {
          limit_dbm: 15,
          limit_market: 'eu',
          margin_db: -14,
          limits: [{ limit_dbm: 30 }, { limit_dbm: 30 }, { market: 'eu', limit_dbm: 15 }],
        },
      ],
    });
  });

  it('follows from a class alone, until limit_dbm waives or replaces it', () => {
    const verdict = (limit_dbm) => judged('us', 'client', 5300, 20, { limit_dbm }, 27).verdict;
    expect([undefined, 'none', 27].map(verdict)).toEqual(['fail', 'pass', 'pass']);
  });

  it.each([
    [{ name: 'HE20 RU26' }, 11 + db(26 * 0.078125)],
    [{ name: 'HE20 106-tone' }, 11 + db(106 * 0.078125)],
    [{ name: 'HE20 OFDMA', ru_tones: 52 }, 11 + db(52 * 0.078125)],
    [{ name: 'HE20 RU26', bandwidth_26db_mhz: 19 }, 11 + db(26 * 0.078125)],
    [{ name: 'OFDM 10 MHz' }, 21],
    [{ name: 'HE20', bandwidth_99_mhz: 16.6 }, 11 + db(16.6)],
  ])('takes the width that %j really fills', (mode, limitDbm) => {
    const transmitter = { name: 'T', band: 'unii-2a', gain_dbi: 0, device_class: 'ap' };
    const events = sweepEvents({ transmitters: [{ ...transmitter, modes: [{ channels: [52], ...mode }] }] }, () => 10);
    expect(evaluateAll(events).result().points[0].limit_dbm).toBeCloseTo(limitDbm, 6);
  });

  it('is judged as an EIRP where no gain is known, and marked as incomplete', () => {
    const result = (eirp_dbm) =>
      judge({
        distance_cm: 100,
        transmitters: [{ name: 'T', device_class: 'dts', declared: [{ freq_mhz: 915, eirp_dbm }] }],
      });
    expect(result(36).points).toMatchObject([{ verdict: 'pass', not_judged: ['us'] }]);
    expect(result(36.1).verdict).toBe('fail');
  });
});

it.each([
  // 47 CFR 15.247(e) and 15.407(a); the second and the last three as laboratories apply KDB 662911
  ['us', 'dts', 915, 0.5, { gain_dbi: 2 }, 'conducted', 8, 3],
  ['us', 'dts', 2437, 20, { gain_dbi: 9 }, 'conducted', 5, 3],
  ['us', 'client', 5200, 20, { gain_dbi: 3 }, 'conducted', 11, 1000],
  ['us', 'p2p', 5200, 20, { gain_dbi: 26 }, 'conducted', 14, 1000],
  ['us', 'ap', 5785, 20, { gain_dbi: 10 }, 'conducted', 26, 500],
  ['us', 'client', 5865, 20, { gain_dbi: 3 }, 'eirp', 14, 1000],
  ['us', 'sp-ap', 6135, 20, { gain_dbi: 6 }, 'eirp', 23, 1000],
  ['us', 'vlp', 6135, 20, {}, 'eirp', -5, 1000],
  ['us', 'gvp-ap', 6135, 20, {}, 'eirp', 11, 1000],
  ['us', 'ap', 5230, 40, array('correlated', [1.41, 1.41, 1.41, 0.86]), 'conducted', 15.7, 1000],
  ['us', 'ap', 5200, 20, array('cdd', 6), 'conducted', 10.98, 1000],
  ['us', 'ap', 5200, 20, array('uncorrelated', 6), 'conducted', 17, 1000],
  // RSS-247, EN 301 893 and EN 303 687
  ['ca', 'dts', 2437, 20, { gain_dbi: 2 }, 'conducted', 8, 3],
  ['ca', 'ap', 5180, 17.8, { gain_dbi: 5 }, 'eirp', 10, 1000],
  ['eu', 'ap', 5500, 20, { tpc: true }, 'eirp', 16.99, 1000],
  ['eu', 'vlp', 6135, 20, {}, 'eirp', 1, 1000],
])('the density in %s for %s at %d MHz, %d MHz wide, with %j is limited, %s, to %d dBm in %d kHz', (...row) => {
  const [kind, limitDbm, in_khz] = row.slice(5);
  expect(pointOf(...row.slice(0, 5)).density).toMatchObject({ kind, limit_dbm: expect.closeTo(limitDbm, 2), in_khz });
});

it.each([
  ['us', 'dts', 902.3, 0.125],
  ['ca', 'dts', 915, 0.4],
  ['us', 'ap', 5785, 0.2],
  ['us', 'dts', 2472, 40],
  ['us', 'lpi-ap', 7115, 160],
  ['us', 'ap', 5340, 40],
  ['us', 'sp-ap', 6416, 20],
  ['us', 'sp-ap', 6425, 320],
  ['us', 'sp-ap', 6475, 20],
  ['ca', 'gvp-ap', 6135, 20],
  ['eu', 'dts', 915, 1],
  ['eu', 'lpi-ap', 5935, 20],
  ['eu', 'lpi-ap', 6535, 20],
  ['eu', 'sp-ap', 6135, 20],
  ['eu', 'ap', 5885, 20],
])('%s allows no %s at %d MHz with a width of %d MHz, at any power', (...row) => {
  expect(judged(...row, {}, -30)).toMatchObject({
    verdict: 'fail',
    points: [{ verdict: 'fail', margin_db: null, not_allowed: expect.any(String) }],
  });
});

it.each([
  ['LoRa SF7 BW125', 'fail'],
  ['LoRa 500 kHz', 'pass'],
])('takes the width of a digital system from the name %s', (name, verdict) => {
  expect(judge({ transmitters: [declared('T', 915, { name, power_dbm: 14 }, { device_class: 'dts' })] }).verdict).toBe(
    verdict,
  );
});

it.each([
  ['us', 'sp-ap', 6415, 20],
  ['us', 'dts', 2472, 22],
  ['us', 'dts', 902.25, 0.5],
  ['us', 'ap', 5150, undefined],
  ['eu', 'dts', 2440, 0.1],
])('%s allows %s at %d MHz with a width of %s MHz', (...row) => expect(judged(...row).verdict).toBe('pass'));

it.each([
  ['eu', 'dts', 868.3],
  ['us', 'srd', 2440],
])('%s uses no other market’s limit for %s at %d MHz, and reports that', (market, deviceClass, freqMhz) => {
  const result = judged(market, deviceClass, freqMhz, 1, {}, 35);
  expect(result).toMatchObject({ verdict: 'pass', points: [{ limit_dbm: null, not_judged: [market] }] });
  expect(codes(result.notes)).toEqual(['POWER_LIMIT_NOT_JUDGED']);
});

it('names the classes of a band that the given class does not have', () => {
  expect(pointOf('us', 'client', 2437, 20).not_allowed).toContain('dts, dts-p2p, fhss');
});

it('reports a band that has no class, and where power control is required', () => {
  const notes = (keys, dbm) =>
    codes(judged('us', undefined, 5500, 20, { band: 'unii-2c', gain_dbi: 6, ...keys }, dbm).notes);
  expect([notes({}, 0), notes({ limit_dbm: 'none' }, 0)]).toEqual([['POWER_LIMIT_NOT_STATED'], []]);
  const asks = (keys, dbm) => notes({ device_class: 'ap', ...keys }, dbm).includes('TPC_REQUIRED');
  expect([asks({}, 22), asks({}, 20), asks({ tpc: true }, 22)]).toEqual([true, false, false]);
});

it("fails an antenna over a module's grant, and caps the greatest gain at it", () => {
  const module = { name: 'M1', max_gain_dbi: 4 };
  const result = (gain_dbi) => judged('us', undefined, 2437, 20, { ...array('correlated', gain_dbi), module });
  expect([result([4, 4, 4, 4]).verdict, result([2, 2, 2, 4.1]).verdict]).toEqual(['pass', 'fail']);
  expect(judged('us', undefined, 2437, 20, { module }).greatest_gains).toMatchObject([{ max_gain_dbi: 4 }]);
});

describe("an analyser's traces", () => {
  /** 401 levels over 40 MHz, flat between two offsets from the centre and 60 dB down elsewhere. */
  const levels = (lowMhz, highMhz) =>
    Array.from({ length: 401 }, (_, at) => (at >= 200 + 10 * lowMhz && at < 200 + 10 * highMhz ? -20 : -80));
  const chain = (powerDbm, levelsDbm) => ({ powerDbm, fromMhz: 5240, toMhz: 5280, levelsDbm });

  it.each([
    ['one flat chain', [chain(20, levels(-8, 8))], -db(16)],
    ['two chains on the same 2 MHz', [chain(20, levels(0, 2)), chain(20, levels(0, 2))], -db(2)],
    ['two chains side by side', [chain(20, levels(0, 2)), chain(20, levels(-2, 0))], -db(4)],
    ['a weak narrow chain on a wide one', [chain(20, levels(-5, 5)), chain(10, levels(0, 1))], db(20 / 110)],
  ])('of %s add up in mW', (_, chains, shareDb) => {
    expect(new SpectrumShape(chains).peakShareDb(1)).toBeCloseTo(shareDb, 2);
  });

  it('set the limit and the margin, whether they come before or after their readings', () => {
    const modes = [{ name: 'HE20', channels: [52] }];
    const transmitters = [{ name: 'T', band: 'unii-2a', chains: ['A', 'B'], gain_dbi: 0, device_class: 'ap', modes }];
    const [start, a, b, end] = sweepEvents({ distance_cm: 100, transmitters }, () => [18, 18]);
    const spectrum = { from: 5240, to: 5280, levels_dbm: levels(-2, 2), settings: {} };
    const [traceA, traceB] = [a, b].map(({ point, chain }) => ({ type: 'trace', at_ms: 0, point, chain, spectrum }));
    expect(evaluateAll([start, a, b, end]).result().verdict).toBe('pass');
    for (const events of [
      [traceA, a, traceB, b],
      [a, b, traceA, traceB],
    ]) {
      // 21.01 dBm in 4 MHz are 14.99 dBm/MHz, against 11.
      expect(evaluateAll([start, ...events, end]).result()).toMatchObject({
        verdict: 'fail',
        points: [
          { margin_db: expect.closeTo(-3.99, 2), density: { value_dbm: expect.closeTo(14.99, 2), measured: true } },
        ],
      });
    }
  });
});

describe.each(Object.values(AUTHORITIES))('the table of $market', ({ market, powerRows }) => {
  const GAPS = {
    us: ['928-2400', '2483.5-5725', '5350-5470', '6425-6525'],
    ca: ['928-2400', '2483.5-5725', '5350-5470'],
    eu: ['2483.5-5725', '5350-5470'],
  };

  it('has its rows in order, with no overlap and only the gaps of the band plan', () => {
    const gaps = new Set();
    for (const deviceClass of DEVICE_CLASSES) {
      const covered = new Set();
      for (const features of [true, false].flatMap((tpc) =>
        [true, false].map((radarDetection) => ({ tpc, radarDetection })),
      )) {
        const bands = powerRows
          .filter(
            ({ classes, only = {} }) =>
              classes.includes(deviceClass) && Object.entries(only).every(([key, value]) => features[key] === value),
          )
          .map(({ band }) => band);
        covered.add(String(bands));
        for (const [index, [fromMhz, toMhz]] of bands.entries()) {
          const beforeMhz = bands[index - 1]?.[1] ?? fromMhz;
          expect([beforeMhz <= fromMhz, fromMhz < toMhz]).toEqual([true, true]);
          if (beforeMhz < fromMhz) gaps.add(`${beforeMhz}-${fromMhz}`);
        }
      }
      expect(covered.size).toBe(1);
    }
    expect(gaps).toEqual(new Set(GAPS[market]));
  });
});
