import { describe, expect, it } from 'vitest';
import { loadProfile, profileFrom } from '../../src/profile/load-profile.js';
import { narrowProfile } from '../../src/profile/markets-and-antennas.js';
import { chainWindowDbm, highestPowerDbm, resolveParameters } from '../../src/profile/mode-parameters.js';
import { chainTargetDbm, planPoints, simultaneousGroups } from '../../src/profile/plan.js';
import { profileOf, ROOT } from '../support/files.js';
import { declared, judge } from '../support/judge.js';

const router = loadProfile(`${ROOT}/profiles/wifi-6e-router.yaml`);
const refusal = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

describe('a narrowed profile', () => {
  it("has only its market's rules and modes, and its set's gains", () => {
    const narrowed = narrowProfile(router, { market: 'EU', antenna: 'Panel' });
    expect(narrowed.rules).toEqual(['icnirp-1998-general']);
    expect(
      narrowed.transmitters.map(({ name, gain_dbi, modes }) => [name, gain_dbi, ...modes.map((mode) => mode.name)]),
    ).toEqual([
      ['2.4 GHz', 6, 'HE20 (eu)'],
      ['U-NII-1', 8, 'HE20 (ca, eu)'],
      ['U-NII-2C', 8, 'HE80'],
      ['U-NII-5', 8, 'HE160 (Panel)'],
      ['Bluetooth LE', 1.5, 'LE 1M'],
    ]);
    expect(simultaneousGroups(narrowed)).toEqual([
      ['2.4 GHz', 'U-NII-1', 'U-NII-5', 'Bluetooth LE'],
      ['2.4 GHz', 'U-NII-2C', 'U-NII-5', 'Bluetooth LE'],
    ]);
  });

  it('is a valid profile, in each of the nine cases', () => {
    const choices = router.markets.flatMap((market) => router.antennas.map(({ name }) => ({ market, antenna: name })));
    const profiles = [router, ...choices.map((choice) => narrowProfile(router, choice))];
    expect(profiles).toHaveLength(10);
    for (const profile of profiles) expect(profileFrom(profile, 'sweep')).toEqual(profile);
  });

  it('still sums the transmitters in no group, when every group is gone', () => {
    const modes = [{ name: 'CW', freq_mhz: [915], markets: 'us' }];
    const transmitters = [
      { name: 'US', gain_dbi: 0, modes },
      ...['A', 'B'].map((name) => declared(name, 2437, { power_dbm: 0 })),
    ];
    const profile = profileOf({ markets: ['us', 'eu'], transmitters, simultaneous: [['US']] });
    expect(simultaneousGroups(narrowProfile(profile, { market: 'eu' }))).toEqual([['A', 'B']]);
  });

  it.each([
    [{ market: 'jp' }, 'us, ca, eu'],
    [{ antenna: 'panel' }, 'Panel'],
  ])('refuses %j', (choice, text) => expect(() => narrowProfile(router, choice)).toThrow(refusal('USAGE', text)));
});

it.each([
  ['antennas[0].gain_dbi.X', [{ name: 'S', gain_dbi: { T: 0, X: 0 } }], {}],
  [
    'antennas[1].gain_dbi',
    [
      { name: 'S', gain_dbi: { T: 0 } },
      { name: 'R', gain_dbi: {} },
    ],
    {},
  ],
  ['antennas[0].gain_dbi.T', [{ name: 'S', gain_dbi: { T: [1, 2] } }], {}],
  ['modes[0].gain_dbi', [{ name: 'S', gain_dbi: { T: 9 } }], { gain_dbi: 0 }],
  ['modes[0].antennas', [{ name: 'S', gain_dbi: { T: 0 } }], { antennas: ['R'] }],
  ['modes[0].markets', [{ name: 'S', gain_dbi: { T: 0 } }], { markets: ['eu'] }],
  ['modes[0].expected_dbm', [{ name: 'S', gain_dbi: { T: 0 } }], { expected_dbm: [1, 2] }],
  ['modes[0].tuneup_max_dbm', [{ name: 'S', gain_dbi: { T: 0 } }], { tuneup_max_dbm: { 2412: 9 } }],
  ['modes[0].tolerance_db', [{ name: 'S', gain_dbi: { T: 0 } }], { tolerance_db: [1, -1] }],
])('a wrong %s is refused', (key, antennas, mode) => {
  const transmitters = [{ name: 'T', modes: [{ name: 'CW', freq_mhz: [2412, 2437], ...mode }] }];
  expect(() => profileOf({ antennas, transmitters })).toThrow(refusal('PROFILE_INVALID', key));
});

describe('groups', () => {
  const groups = (simultaneous, module = undefined) => {
    const transmitters = ['A', 'B', 'C'].map((name) =>
      declared(name, 2437, { power_dbm: 0 }, name === 'A' ? {} : { module }),
    );
    return simultaneousGroups(profileOf({ transmitters, simultaneous })).map((names) => names.join(''));
  };

  it.each([
    [undefined, ['ABC']],
    [[], []],
    [[['A', 'B']], ['ABC']],
    [[['A', 'B'], ['C']], ['AB']],
    [
      [['A'], ['B']],
      ['AC', 'BC'],
    ],
    // A bracket too many does not say that they send alone.
    [[[['A', 'B']], ['C']], ['CAB']],
  ])('%j are %j', (simultaneous, expected) => expect(groups(simultaneous)).toEqual(expected));

  it("take a module's name for its transmitters, as alternatives", () => {
    expect(groups([['A', 'M']], { name: 'M' })).toEqual(['AB', 'AC']);
    expect(groups([['A'], ['M']], { name: 'M' })).toEqual([]);
  });
});

it("a gain model makes one gain each antenna's", () => {
  const result = (keys) =>
    judge({ transmitters: [declared('T', 2437, { chains_dbm: [23, 23] }, { gain_dbi: 9, ...keys })] });
  expect([result({}).verdict, result({ gain_model: 'correlated' }).verdict]).toEqual(['pass', 'fail']);
  expect(result({ gain_model: 'correlated' }).exposure[0].transmitters[0].gain_dbi).toBeCloseTo(12.01, 2);
});

describe('targets', () => {
  const at = (keys, channelIndex = 0) => {
    const modes = [{ name: 'HT20', channels: [1, 6], set_dbm: 17, ...keys }];
    const profile = profileOf({
      transmitters: [{ name: 'T', band: 'wifi-2.4', chains: ['A', 'B'], gain_dbi: 0, modes }],
    });
    const point = planPoints(profile)[channelIndex];
    return { point, parameters: resolveParameters(profile, point.transmitter, point.mode, point.ref.freq_mhz) };
  };

  it.each([
    [{ expected_dbm: [14.3, 17.1] }, 0, [14.3, 17.1]],
    [{ expected_dbm: { 1: [14, 16] } }, 0, [14, 16]],
    [{ expected_dbm: { 1: [14, 16] } }, 1, [17, 17]],
    [{ expected_dbm: [14, 16], chains: ['B', 'A'] }, 0, [16, 14]],
  ])('of %j on channel index %d are %j', (keys, index, targetsDbm) => {
    expect(['A', 'B'].map((chain) => chainTargetDbm(at(keys, index).point, chain))).toEqual(targetsDbm);
  });

  it('have a window, at whose top exposure is judged unless the reading is higher', () => {
    const { parameters } = at({ tolerance_db: [-2, 1.5] });
    expect(chainWindowDbm(parameters, 'B')).toEqual({ lowDbm: 15, highDbm: 18.5 });
    expect([19, 23].map((dbm) => highestPowerDbm(parameters, dbm))).toEqual([expect.closeTo(21.51, 2), 23]);
  });

  it('have a tune-up maximum for each channel', () => {
    const maxima = [0, 1].map((index) => at({ tuneup_max_dbm: { 1: 19, 6: 21 } }, index).parameters.tuneupMaxDbm);
    expect(maxima).toEqual([19, 21]);
  });
});

it('a device that is worn is judged at 5 mm, unless its distance is given', () => {
  const verdict = (keys) =>
    judge({ transmitters: [declared('T', 2480, { power_mw: 10 })], body: 'limb', ...keys }).verdict;
  expect([verdict({}), verdict({ distance_cm: 20 })]).toEqual(['needs-sar', 'pass']);
});

it('a worn device that is known only by its EIRP still opens, and needs SAR', () => {
  const transmitters = [declared('T', 2437, { eirp_dbm: -10 }, { gain_dbi: undefined })];
  expect(judge({ rules: ['icnirp-1998-general'], body: 'limb', transmitters }).verdict).toBe('needs-sar');
});
