import { describe, expect, it } from 'vitest';
import { profileOf } from '../support/files.js';
import { CLEAN, judge, radio } from './support.js';

const wifi = (modes: object[], keys: object = {}) =>
  radio({ band: 'wifi-2.4', modes: modes.map((mode) => ({ channels: [6], ...mode })), ...keys });
const rows = (...lines: string[]) => `Mode,MHz,Power (dBm)\n${lines.join('\n')}`;

describe('what the profile lists', () => {
  it('is missing where the table has no row', async () => {
    const { verdict, missing } = await judge(CLEAN.replace(/HT20,(6|149|157|165),.*\n/g, ''));
    expect(verdict).toBe('incomplete');
    expect(missing.map(({ channel }) => channel)).toEqual([6, 149, 157, 165]);
  });

  it('does not limit what counts', async () => {
    const { verdict, points } = await judge(`${CLEAN}VHT80,42,5210,29,29\n`);
    expect(verdict).toBe('fail');
    expect(points).toContainEqual(expect.objectContaining({ transmitter: 'U-NII-1', mode: 'VHT80', verdict: 'fail' }));
  });

  it('needs as many modes in the table, and a repeat is no other mode', async () => {
    const profile = wifi([{ name: '11b' }, { name: 'HT20' }]);
    const { missing, points } = await judge(rows('HT20 MCS0,2437,15', 'HT20 MCS7,2437,14'), profile);
    expect(missing).toMatchObject([{ mode: '11b', reason: expect.stringContaining('only 1 of the 2') }]);
    expect(points.map(({ mode }) => mode)).toEqual(['HT20 MCS0', 'HT20 MCS7']);
    expect((await judge(rows('One,2437,15', 'one,2437,14'), profile)).verdict).toBe('incomplete');
    expect(await judge(rows('One,2437,15', 'Two,2437,14'), profile)).toMatchObject({ verdict: 'pass', warned: '' });
    expect((await judge(rows('11g,2437,15', 'HT20,2437,14'), profile)).warned).toMatch(/TABLE_OTHER_MODE Radio, 11b/);
  });
});

describe('a mode', () => {
  const names = ['802.11b', '11g', 'HT20', 'HT40', 'VHT20', 'HE20', 'HE20 TxBF'];
  const profile = wifi(names.map((name, at) => ({ name, limit_dbm: 20 + at })));

  it.each([
    ['11B', '802.11b'],
    ['CCK 1 Mbps', '802.11b'],
    ['IEEE 802.11g', '11g'],
    ['AN HT20', 'HT20'],
    ['802.11n20', 'HT20'],
    ['11n_HT-40', 'HT40'],
    ['802.11ac (20 MHz)', 'VHT20'],
    ['11ax HE20', 'HE20'],
    ['802.11ax 20MHz, TXBF', 'HE20 TxBF'],
  ])('spelt %s gets the keys of %s', async (spelling, mode) => {
    const result = await judge(rows(`"${spelling}",2437,15`), profile);
    expect(result).toMatchObject({ points: [{ mode, limit_dbm: 20 + names.indexOf(mode) }], warned: '' });
  });

  it('takes its width from a column', async () => {
    const { points } = await judge('Mode,BW (MHz),MHz,dBm\n802.11n,40,2437,15', profile);
    expect(points).toMatchObject([{ mode: 'HT40' }]);
  });

  it.each(['HT20 beamforming', 'Turbo', '11n', ''])(
    '"%s" gets the highest gain that can apply, and a warning',
    async (mode) => {
      const result = await judge(rows(`${mode},2437,15`), wifi([{ name: 'HT20' }, { name: 'HT20 TxBF', gain_dbi: 6 }]));
      expect(result.exposure[0]?.transmitters[0]?.gain_dbi).toBe(6);
      expect(result.warned).toMatch(/TABLE_MODE.*HT20 TxBF/);
    },
  );

  it('cannot pass when one reading of it breaks a limit', async () => {
    const unlike = wifi([
      { name: 'Far', gain_dbi: 6 },
      { name: 'Near', limit_dbm: 10 },
    ]);
    const result = await judge(rows('Far,2437,15', 'Near,2437,9', 'Other,2437,15'), unlike);
    expect(result).toMatchObject({ verdict: 'incomplete', gaps: expect.stringMatching(/row 4.*under mode Near/) });
  });

  it("that is surely another gets the transmitter's keys", async () => {
    const result = await judge(rows('11b,2437,15', 'HT40,2437,19'), wifi([{ name: '11b', tuneup_max_dbm: 16 }]));
    expect(result).toMatchObject({ verdict: 'pass', points: [{ tuneup_max_dbm: 16 }, { mode: 'HT40' }] });
  });

  it('that is split by channel gets the keys of that channel', async () => {
    const split = wifi([
      { name: '11g', limit_dbm: 20 },
      { name: '11g', channels: [1], limit_dbm: 14 },
    ]);
    const { points } = await judge(rows('11g,2412,13', '11g,2437,13', '11g,2417,13'), split);
    expect(points.map((point) => point.limit_dbm)).toEqual([14, 20, 14]);
  });

  it.each(['HE20,5260,13\n', ''])('keeps the resource unit that its row names, after %j', async (before) => {
    const ap = radio({ band: 'unii-2a', device_class: 'ap', modes: [{ name: 'HE20', channels: [52] }] });
    // 47 CFR 15.407(a)(2): 11 dBm in each MHz, over the 2.03 MHz of 26 tones.
    const { verdict, points } = await judge(rows(`${before}HE20 RU26,5260,20`), ap);
    expect([verdict, points.at(-1)?.limit_dbm?.toFixed(2)]).toEqual(['fail', '14.08']);
  });

  it('sets the automatic limit by its width', async () => {
    const client = radio({ band: 'wifi-6ghz', limit_dbm: 'auto', device_class: 'lpi-client' });
    const { points } = await judge(rows('x,5955,1', 'x,5985,1', 'HE160,6025,1'), client);
    // 47 CFR 15.407(a)(8): -1 dBm in each MHz.
    expect(points.map((point) => point.limit_dbm?.toFixed(2))).toEqual(['12.01', '18.03', '21.04']);
  });
});

describe('transmitters that share a band', () => {
  const shared = profileOf({
    transmitters: [
      { name: 'WLAN', band: 'wifi-2.4', gain_dbi: 2, modes: [{ name: 'Fast', channels: [6] }] },
      { name: 'Beacon', band: 'ble', gain_dbi: 1, modes: [{ name: '1M', channels: [0] }] },
    ],
  });

  it.each([
    'Transmitter,MHz,dBm\nwlan,2437,15\nBEACON,2402,4',
    'Technology,Channel,dBm\nWi-Fi,6,15\nBluetooth LE,0,4',
    rows('Fast,2437,15', 'LE 1 Mbps,2402,4'),
    rows('802.11g,2437,15', 'GFSK,2402,4'),
    'Wi-Fi\nMHz,dBm\n2437,15\n\nBluetooth\nChannel,MHz,dBm\n37,2402,4',
  ])('are told apart in %j', async (table) => {
    const { verdict, points } = await judge(table, shared);
    expect(points.map(({ transmitter, total_dbm }) => [transmitter, total_dbm])).toEqual([
      ['WLAN', 15],
      ['Beacon', 4],
    ]);
    expect(verdict).toBe('pass');
  });

  it('are otherwise ambiguous', async () => {
    const { verdict, gaps } = await judge('MHz,dBm\n2437,15\n2402,4', shared);
    expect(verdict).toBe('incomplete');
    expect(gaps).toMatch(/row 2, column A: "2437" is ambiguous.*WLAN or Beacon.*Transmitter column/);
  });

  it('both get a channel that straddles their edge', async () => {
    const transmitters = ['unii-1', 'unii-2a'].map((band) => ({ name: band, band, gain_dbi: 0 }));
    const { points } = await judge('Mode,Channel,dBm\nVHT160,50,15', profileOf({ transmitters }));
    expect(points.map((point) => point.transmitter)).toEqual(['unii-1', 'unii-2a']);
  });
});

describe('chains', () => {
  it.each([
    [['B', 'A'], 'Chain A,Chain B', { B: 2, A: 1 }],
    [['1', '2'], 'Ant 0,Ant 1', { 1: 1, 2: 2 }],
    [['0', '1'], 'Ant 1,Ant 2', { 0: 1, 1: 2 }],
    [['ant2', 'ant1'], 'Port 1,Port 2', { ant2: 2, ant1: 1 }],
    [['Left', 'Right'], 'Right (dBm),Left (dBm)', { Left: 2, Right: 1 }],
    [['Peak', 'Total'], 'Chain Peak (dBm),Chain Total (dBm)', { Peak: 1, Total: 2 }],
  ])('%j are found under %s', async (chains, headings, expected) => {
    const { points } = await judge(`MHz,${headings}\n2402,1,2`, radio({ band: 'ble', chains }));
    expect(points[0]?.chains_dbm).toEqual(expected);
  });
});

it("gives no transmitter the column of another's chain", async () => {
  const transmitters = [
    { name: 'WLAN', band: 'unii-1', gain_dbi: 0, chains: ['1', 'A'] },
    { name: 'Beacon', band: 'ble', gain_dbi: 0, chains: ['TX1'] },
  ];
  const table = 'MHz,Chain 1 (dBm),Chain A (dBm),Chain TX1 (dBm)\n5180,1,2,-\n2402,-,-,3';
  const { points, said } = await judge(table, profileOf({ transmitters }));
  expect(points.map((point) => point.chains_dbm)).toEqual([{ 1: 1, A: 2 }, { TX1: 3 }]);
  expect(said).not.toContain('taken as');
});

describe('an exported table', () => {
  const profile = profileOf({
    transmitters: [
      { name: '=Wi-Fi', band: 'wifi-2.4', gain_dbi: 2, chains: ['A', 'B'], modes: [{ name: 'HT20', channels: [1] }] },
      { name: 'LTE', gain_dbi: 1, chains: ['Main'], declared: [{ freq_mhz: 700, power_mw: 200 }] },
    ],
  });
  const exported = (source: string, declaredDbm = '23.01') =>
    [
      'Transmitter,Mode,Channel,Frequency (MHz),Chain A (dBm),Chain B (dBm),Chain Main (dBm),Total (dBm),Limit (dBm),Margin (dB),Result,Source',
      `'=Wi-Fi,HT20,1,2412,10,10,'-,13.01,,,pass,${source}`,
      `LTE,declared,,700,-,-,${declaredDbm},${declaredDbm},,,pass,declared\n`,
    ].join('\n');

  it('counts a declared power once, unless it has changed', async () => {
    const result = await judge(exported('measured'), profile);
    expect(result).toMatchObject({ verdict: 'pass', simulated: false, totals: [13.01, 23.01], warned: '' });
    expect((await judge(exported('measured', '25'), profile)).totals).toEqual([13.01, 25, 23.01]);
  });

  it('stays simulated, or self-reported', async () => {
    expect((await judge(exported('simulated'), profile)).simulated).toBe(true);
    expect((await judge(exported('self-reported'), profile)).warned).toContain('SELF_REPORTED');
  });

  it.each(["'=Wi-Fi,HT20,6,2437,,,-,,,,missing,", 'LTE,,,,,,,,,,missing,'])('stays incomplete with %s', async (row) => {
    const { verdict, missing } = await judge(exported('table') + row, profile);
    expect(verdict).toBe('incomplete');
    expect(missing).toMatchObject([{ code: 'NOT_MEASURED', reason: expect.stringContaining('row 4') }]);
  });
});

it('needs rows only for the market that is judged', async () => {
  const modes = ['eu', 'us'].map((market) => ({ name: market, markets: [market], channels: [1] }));
  const transmitters = [{ name: 'Radio', band: 'wifi-2.4', gain_dbi: 0, modes }];
  const profile = profileOf({ rules: ['fcc-general', 'icnirp-1998-general'], transmitters });
  const table = 'Channel,Power (dBm)\n1,14';
  expect((await judge(table, profile)).missing).toHaveLength(1);
  expect((await judge(table, profile, { market: 'us' })).missing).toEqual([]);
});
