import { describe, expect, it } from 'vitest';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { loadProfile, profileFrom } from '../../src/profile/load-profile.js';
import { planPoints } from '../../src/profile/plan.js';
import { profileOf, REFERENCE_PROFILE } from '../support/files.js';
import { declared, judge, sweepEvents } from '../support/judge.js';

describe('powers by channel', () => {
  const planned = (keys) =>
    planPoints(
      profileOf({
        transmitters: [{ name: 'T', band: 'wifi-2.4', gain_dbi: 0, modes: [{ name: 'b', channels: [1, 6], ...keys }] }],
      }),
    ).map(({ mode }) => [mode.set_dbm, mode.expected_dbm]);

  it('are plain numbers in the plan', () => {
    expect(planned({ set_dbm: { 1: 14, 2437: 18, 11: 13 }, expected_dbm: { 6: 17 } })).toEqual([
      [14, undefined],
      [18, 17],
    ]);
  });

  it.each([
    [{ set_dbm: { 1: 14 } }, 'has no power for channel 6'],
    [{ expected_dbm: { 1: 14 } }, 'has no power for channel 6'],
    [{ set_dbm: { 1: 14, 6: 14, 2412: 9 } }, 'gives channel 1 (2412 MHz) twice'],
    [{ set_dbm: { 1: 14, 6: 14, 36: 9 } }, 'is no channel or frequency'],
    [{ set_dbm: 1, expected_dbm: {} }, 'is empty'],
  ])('refuses %j', (keys, message) => expect(() => planned(keys)).toThrow(message));
});

describe('a profile object', () => {
  const profile = loadProfile(REFERENCE_PROFILE);

  it('passes unchanged', () => expect(profileFrom(profile, 'sweep')).toEqual(profile));

  it.each([
    [{ rules: [] }, 'profile: rules: must not be an empty list'],
    [{ reflection: 0 }, 'profile: reflection'],
    [{ distance_cm: Number.NaN }, 'profile: distance_cm'],
    [{ simultaneous: [['2.4 GHz', 'UNII-1']] }, 'no transmitter is named UNII-1'],
  ])('is refused with %j', (keys, message) => {
    expect(() => profileFrom({ ...profile, ...keys })).toThrow(
      expect.objectContaining({ code: 'PROFILE_INVALID', message: expect.stringContaining(message) }),
    );
  });
});

describe('profiles as typed', () => {
  const pair = [declared('A', 2437, { power_dbm: 0 }), declared('B', 2437, { power_dbm: 0 })];
  const radio = (keys, mode = {}) => ({
    transmitters: [{ name: 'T', gain_dbi: 0, modes: [{ name: 'm', set_dbm: 18, ...mode }], ...keys }],
  });

  it('name a group that lacks its brackets', () => {
    expect(() => judge({ transmitters: pair, simultaneous: ['A', 'B'] })).toThrow('two pairs of brackets');
  });

  it('name a count in place of chain names', () => {
    const mode = { freq_mhz: [2437] };
    expect(() => judge(radio({ chains: 4 }, mode))).toThrow('names, not a count');
    expect(() => judge(radio({ chains: [4], gain_dbi: [1, 2, 3, 4] }, mode))).toThrow(
      'for 4 chains write [A, B, C, D]',
    );
    expect(evaluateAll(sweepEvents(radio({ chains: [4], limit_dbm: 20 }, mode), () => 18)).result()).toMatchObject({
      verdict: 'incomplete',
      doubts: [{ code: 'CHAIN_COUNT', bound_db: expect.closeTo(6.02, 2) }],
    });
  });

  it("name Bluetooth's advertising channels", () => {
    const doubts = (channels) =>
      evaluateAll(sweepEvents(radio({ band: 'ble' }, { channels }), () => 18))
        .result()
        .doubts.map(({ code }) => code);
    expect(
      [
        [37, 38, 39],
        [0, 19, 39],
        [36, 37, 38, 39],
      ].map(doubts),
    ).toEqual([['ADVERTISING_CHANNELS'], [], []]);
  });
});
