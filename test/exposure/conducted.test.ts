import { expect, it } from 'vitest';
import { declared, judge } from '../support/judge.js';

function judged(device_class, freq_mhz, gain_dbi, bandwidth_mhz, power_dbm = 0) {
  return judge({
    distance_cm: 1000,
    transmitters: [
      declared('T', freq_mhz, { power_dbm, bandwidth_mhz }, { gain_dbi, device_class, limit_dbm: 'auto' }),
    ],
  });
}

it.each([
  // 47 CFR 15.247(b), (c)
  ['dts', 2437, 6, 20, 30],
  ['dts', 2437, 9, 20, 27],
  ['dts-p2p', 2437, 24, 20, 24],
  ['dts-p2p', 915, 9, 1, 27],
  ['fhss', 915, 2, 0.2, 30],
  ['fhss-reduced', 915, 2, 0.3, 23.9794],
  ['fhss-reduced', 2441, 2, 1, 20.9691],
  ['fhss', 5800, 8, 1, 28],
  // 47 CFR 15.407(a)
  ['ap', 5180, 8, 20, 28],
  ['client', 5180, 3, 20, 23.9794],
  ['p2p', 5180, 25, 20, 28],
  ['ap', 5260, 3, 20, 23.9794],
  ['ap', 5500, 3, 10, 21],
  ['client', 5785, 9, 20, 27],
  ['p2p', 5785, 30, 20, 30],
  ['ap', 5875, 5, 40, 31],
  ['sp-ap', 5955, 8, 20, 28],
  ['sp-client', 6535, -2, 20, 32],
  ['lpi-ap', 6105, 4, 320, 26],
  ['vlp', 5985, 2, 80, 12],
  // Spectral density binds: 5 and -1 dBm/MHz of EIRP over 20 MHz
  ['lpi-ap', 5955, 0, 20, 18.0103],
  ['lpi-client', 5955, 2, 20, 10.0103],
  // Channels 50 and 144 take the stricter band, 169 the rule above 5850 MHz, and 48 only touches the edge
  ['ap', 5250, 3, 160, 23.9794],
  ['ap', 5720, 3, 20, 23.9794],
  ['ap', 5845, 0, 20, 33.0103],
  ['ap', 5240, 3, 20, 30],
])(
  '%s at %d MHz with %d dBi and %d MHz of width may send %d dBm',
  (deviceClass, freqMhz, gainDbi, widthMhz, limitDbm) => {
    expect(judged(deviceClass, freqMhz, gainDbi, widthMhz).points[0].limit_dbm).toBeCloseTo(limitDbm, 4);
  },
);

it.each([
  ['dts', 2484],
  ['dts', 5785],
  ['ap', 2437],
  ['sp-ap', 6475],
])('refuses %s at %d MHz, where the class has no limit', (deviceClass, freqMhz) => {
  expect(() => judged(deviceClass, freqMhz, 0, 20)).toThrow(/has no limit at/);
});

it('fails a total that must break the density limit, and notes that a pass assumes an even spectrum', () => {
  const result = judged('lpi-ap', 5955, 0, 20, 19);
  expect(result.verdict).toBe('fail');
  expect(result.points[0].binds).toBe('spectral density');
  expect(result.notes.map((note) => note.code)).toContain('AVERAGE_METER');
});

it.each([
  // 28 dBm leaves 2 dB of the watt: 6 + 2 dBi, or 6 + 3 · 2 dBi for a point-to-point link.
  ['dts', 2437, 20, 28, 8],
  ['dts-p2p', 2437, 20, 28, 12],
  // A total over the watt fails at any gain, and must not be offered more gain than one that passes.
  ['dts', 2437, 20, 30.5, 6],
  ['ap', 5250, 160, 20, 9.9794],
  ['lpi-ap', 6025, 160, 30, -2.9588],
])('%s at %d MHz, %d MHz wide, at %d dBm may have %d dBi', (deviceClass, freqMhz, widthMhz, powerDbm, gainDbi) => {
  const [shown] = judged(deviceClass, freqMhz, 3, widthMhz, powerDbm).exposure[0].transmitters;
  expect(shown.max_gain_dbi).toBeCloseTo(gainDbi, 4);
});
