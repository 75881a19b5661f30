import { expect, it } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { chooseSimulators } from '../../mocks/choose-simulators.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { sweepOn } from '../support/bench.js';
import { profileOf, scratch } from '../support/files.js';

/** Modes on one channel, each expected 2.5 dB over the one before, and otherwise as alike as their names allow. */
function rising(common: object, ...modes: (string | object)[]) {
  return modes.map((mode, at) => ({
    ...common,
    ...(typeof mode === 'string' ? { name: mode } : mode),
    expected_dbm: 2.5 * at,
  }));
}

const WIFI = [
  { name: 'CCK', bandwidth_mhz: 22, channels: undefined, freq_mhz: [2437] },
  '11b 11M',
  '11g',
  'HT20',
  'HT20 MCS7',
  'HT40',
  { name: 'Fast', settings: { mode: '11n', mcs: 5 } },
];
const packets = { channels: [6], set_dbm: 10, test_duty_pct: 90 };
const tone = { name: 'CW', test_duty_pct: 100 };
const ble = rising({ channels: [19], set_dbm: 4 }, 'BLE', '2M', 'Coded', 'S2');
const indexed = [0, 7].map((rate_index) => ({ name: `11g ${rate_index}`, settings: { rate_index } }));
const attenuated = [20, 15].map((dbm) => ({ name: `11b at ${dbm}`, settings: { attenuation_db: 20 - dbm }, dbm }));

it.each([
  ['mt76', 'wifi-2.4', rising(packets, ...WIFI, 'HE20')],
  ['mt76', 'wifi-2.4', rising(packets, { name: '11g', chains: ['A'] }, { name: '11g B', chains: ['B'] }), 'AB'],
  ['wl', 'wifi-2.4', rising(packets, { name: '11g SISO', chains: ['A'] }, '11g CDD'), 'AB'],
  ['wl', 'wifi-2.4', rising(packets, '11g', { name: '11g high', set_dbm: 12 })],
  ['rtwpriv', 'wifi-2.4', rising({ channels: [6] }, ...WIFI, 'CW')],
  ['nxp-rf-test', 'wifi-2.4', rising(packets, ...indexed)],
  ['nrf70', 'wifi-2.4', rising({ ...packets, test_duty_pct: 96.4 }, '11g', 'HE20', tone)],
  ['esp-cert-test', 'wifi-2.4', attenuated.map(({ dbm, ...mode }) => ({ ...mode, channels: [6], expected_dbm: dbm }))],
  ['ble-dtm', 'ble', ble],
  ['ble-hci', 'ble', ble],
  ['nrf-radio-test', 'ble', ble],
  ['railtest', '802.15.4', rising({ channels: [18], set_dbm: 4 }, 'O-QPSK', 'CW')],
  ['scpi-dut', 'wifi-2.4', rising(packets, 'HT20', { name: 'High', set_dbm: 12, settings: { mode: 'HT20' } })],
])('a simulated %s gives each mode on a channel its own power (%#)', async (radio, band, modes, chains = 'A') => {
  const profile = profileOf({ transmitters: [{ name: 'TX', band, chains: [...chains], gain_dbi: 0, modes }] });
  const { bench, instruments } = simulateBench(profile, chooseSimulators(profile, undefined, [radio]));
  const read = await readBenchFile(scratch({ 'bench.yaml': bench })('bench.yaml'), lookUpDriver);
  const { result, readings } = await sweepOn(profile, { bench: read, instruments });
  expect(result).toMatchObject({ verdict: 'pass', doubts: [], points: { length: modes.length } });
  for (const { power_dbm, expected_dbm } of readings) expect(power_dbm).toBeCloseTo(expected_dbm, 0);
});
