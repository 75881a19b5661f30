import { expect, it } from 'vitest';
import { bandwidthFromName } from '../../src/exposure/bands.js';
import { planPoints, simultaneousGroups } from '../../src/profile/plan.js';
import { profileOf } from '../support/files.js';
import { declared } from '../support/judge.js';

function plan(band, name, channels) {
  return planPoints(profileOf({ transmitters: [{ name: 'T', band, gain_dbi: 0, modes: [{ name, channels }] }] })).map(
    (point) => point.ref,
  );
}

// Centres as in Linux cfg80211, the Bluetooth Core specification and IEEE 802.15.4 page 0.
it.each([
  ['wifi-2.4', 'HT20', 13, 2472],
  ['wifi-2.4', '11b', 14, 2484],
  ['unii-1', 'HT20', 36, 5180],
  ['unii-1', 'VHT160', 50, 5250],
  ['unii-2a', 'VHT160', 50, 5250],
  ['unii-2c', 'HT20', 144, 5720],
  ['unii-3', 'HT20', 144, 5720],
  ['unii-3', 'HT20', 169, 5845],
  ['unii-4', 'HT20', 177, 5885],
  ['wifi-6ghz', 'HE20', 2, 5935],
  ['wifi-6ghz', 'HE20', 233, 7115],
  ['wifi-6ghz', 'EHT320', 31, 6105],
  ['ble', '1M', 39, 2480],
  ['802.15.4', 'O-QPSK', 0, 868.3],
  ['802.15.4', 'O-QPSK', 10, 924],
  ['802.15.4', 'O-QPSK', 26, 2480],
])('%s %s channel %d is %d MHz', (band, mode, channel, freqMhz) => {
  expect(plan(band, mode, [channel])).toMatchObject([{ channel, freq_mhz: freqMhz }]);
});

it.each([
  ['wifi-2.4', 'HT20', 13, [1, 7, 13]],
  ['wifi-2.4', 'HT40', 9, [3, 7, 11]],
  ['unii-1', '11a', 4, [36, 40, 48]],
  ['unii-1', 'HT40', 2, [38, 46]],
  ['unii-1', 'VHT80', 1, [42]],
  ['unii-2c', 'HT20', 12, [100, 120, 144]],
  ['unii-3', 'HT20', 5, [149, 157, 165]],
  ['unii-4', 'HT20', 3, [169, 173, 177]],
  ['wifi-6ghz', 'HE160', 7, [15, 111, 207]],
  ['ble', '2M', 40, [0, 19, 39]],
  ['802.15.4', 'Zigbee', 16, [11, 18, 26]],
])('%s %s has %d channels in all, and low-mid-high are %j', (band, mode, count, three) => {
  expect(plan(band, mode, 'all')).toHaveLength(count);
  expect(plan(band, mode, 'low-mid-high').map((point) => point.channel)).toEqual(three);
});

it.each([
  ['VHT80', 80],
  ['802.11n HT40 MCS7', 40],
  ['11ax_HE160', 160],
  ['802.11ac (80 MHz)', 80],
  ['11n40', 40],
  ['802.11g', 20],
  ['802.11ax', undefined],
  ['LTE B20', undefined],
])('the mode %s is %s MHz wide', (name, widthMhz) => {
  expect(bandwidthFromName(name)).toBe(widthMhz);
});

it('multiplies out alternatives in groups', () => {
  const transmitters = ['BLE', 'L', 'H'].map((name) => declared(name, 2440, { power_dbm: 0 }));
  expect(
    simultaneousGroups(
      profileOf({
        transmitters,
        simultaneous: [
          ['BLE', ['L', 'H']],
          ['L', 'BLE'],
        ],
      }),
    ),
  ).toEqual([
    ['BLE', 'L'],
    ['BLE', 'H'],
  ]);
  expect(simultaneousGroups(profileOf({ transmitters, simultaneous: [] }))).toEqual([]);
  expect(simultaneousGroups(profileOf({ transmitters }))).toEqual([['BLE', 'L', 'H']]);
});
