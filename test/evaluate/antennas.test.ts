import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { declared, judge, sweepEvents } from '../support/judge.js';
import { dbm, firstTransmitter, judgeOne } from './one-transmitter.js';

describe('chains of unequal power', () => {
  const unequal = (chains_dbm, keys) => judgeOne(2437, { chains_dbm }, { gain_dbi: [10, 2], ...keys });

  it.each([
    ['uncorrelated', [26, 16], 36.07],
    ['correlated', [26, 16], 37.03],
    ['cdd', [26, 16], 36.41],
    // With the better antenna on the weaker chain, the directional gain gives the more.
    ['uncorrelated', [16, 26], 34.04],
    ['correlated', [16, 26], 36.31],
  ])('%s, %j dBm into 10 and 2 dBi, radiate %d dBm', (gain_model, chains, eirpDbm) => {
    expect(dbm(firstTransmitter(unequal(chains, { gain_model })).eirp_mw)).toBeCloseTo(eirpDbm, 2);
  });

  it('fail where equal ones would pass, and say which gain was judged', () => {
    const result = unequal([26, 16]);
    expect(result.verdict).toBe('fail');
    expect(firstTransmitter(result).directional_gain_dbi).toBeCloseTo(9.9, 2);
  });

  it('count against a cap, and a limit on EIRP', () => {
    expect(unequal([26, 16], { gain_model: 'uncorrelated', eirp_limit_dbm: 35 }).points[0].verdict).toBe('fail');
    // An indoor access point may radiate 18.01 dBm in 20 MHz.
    const keys = { gain_dbi: [10, 2], gain_model: 'uncorrelated', limit_dbm: 'auto', device_class: 'lpi-ap' };
    expect(
      [
        [9, -1],
        [-1, 9],
      ].map((chains_dbm) => judgeOne(6115, { chains_dbm }, keys).verdict),
    ).toEqual(['fail', 'pass']);
  });

  it('give the same figures when they are read one by one under a declared maximum', () => {
    const keys = { name: 'T', chains: ['A', 'B'], gain_dbi: [10, 2], gain_model: 'uncorrelated', tuneup_max_dbm: 28 };
    const events = sweepEvents(
      { transmitters: [{ ...keys, modes: [{ name: 'CW', freq_mhz: [2437], set_dbm: 20 }] }] },
      () => [20, 20],
    );
    expect(dbm(firstTransmitter(evaluateAll(events).result()).eirp_mw)).toBeCloseTo(28 + dbm((10 + 10 ** 0.2) / 2), 9);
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
    expect(dbm(firstTransmitter(evaluateAll(events).result()).eirp_mw)).toBeCloseTo(37.03, 2);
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
