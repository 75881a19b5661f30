import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadProfile } from '../../src/profile/load-profile.js';
import { tableEvents } from '../../src/tables/read-table.js';
import { saveTableRoles } from '../../src/use-cases/save-table-roles.js';
import { cli } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { answering, judge, offeredLines, profileText } from './support.js';

const device = (keys = {}) => profileText([{ name: 'Wi-Fi', band: 'wifi-2.4', gain_dbi: 0, limit_dbm: 30, ...keys }]);
const [one, two] = [device(), device({ chains: ['A', 'B'] })];
const beside = (heading, cell) => `Channel,Power (dBm),${heading}\n6,14.32,${cell}`;

it.each([
  ...['Delta', 'Ratio (dB)', 'Scaling', 'Index', 'Gain (dB)', 'Path', 'SN', 'ID 7 (dB)', 'Remark'].map((each) =>
    beside(each, 1.37),
  ),
  ...['Rated result', 'Upper', 'Set + DF', 'Applied', 'Declared', 'Level'].map((each) =>
    beside(`${each} (dBm)`, 15.69),
  ),
  'Channel,Power\n6,60',
  'Channel,Reading (dBm),Output (mW)\n6,16.2,58.88',
  'Mode,Channel,Power (dBm),,\n,,Normal,Low Temp,High Temp\n11b,1,17,21,16',
  'Mode,Channel,Power (dBm),\n,,Non-Beamforming,Beamforming\n11b,1,17,21',
  'Channel,Test Result (dBm),Duty Cycle (%)\n6,14.29,50',
  'Channel,Result (dBm),Cable loss (dB)\n6,7.3,10',
  'Channel,Power (dBm),Attenuator Setting (dB)\n6,7.2,10',
  'Channel,Tx Power (dBm),Power Meter (dBm)\n6,14,17.2',
  'Power Spectral Density\nChannel,Result (dBm)\n6,-8',
  'Channel,Measured (dBm),Gain (dBi),Result (dBm)\n6,14,3,17',
  'Mode,Lead,Channel,Power (dBm)\nHT20,red,6,15\n,blue,,15',
  'Channel,Power (dBm)\n6,-60',
  'Channel,Power (dBm),Sensitivity\n6,-20,',
  'Channel,Power (dBm),Cable loss (dB)\n6,20,1.5',
  'Channel,Power (dBm),Cable (dB),Attenuator (dB),Total loss (dB)\n6,20,1.5,10,11.5',
  'Channel,Power with duty factor (dBm),Loss (dB)\n6,20,1.5',
  'Channel,Power (dBm),Applied offset (dB)\n6,20,1.5',
  'Channel,Power (dBm),Nominal attenuation\n6,20,1.5',
  'Channel,Power (dBm),RX path loss (dB)\n6,20,1.5',
  'Channel,Power (dBm),Gain corr. (dB)\n6,20,1.5',
  'Channel,Power (dBm),Mode factor (dB)\n6,20,1.5',
  'Channel,Power (dBm),Duty cycle (%),Duty factor\n6,20,50,3.01',
  'Channel,Power (dBm),K (dB)\n6,20,1.5',
  'Channel,Power (dBm),K\n6,5,-10.4',
  'Channel,Power (dBm),Tastgrad\n6,20,50%',
  'Channel,Power (dBm),Tastgrad (%)\n6,10,2',
  'Channel,Power (dBm),Tastgrad\n6,20,1/8',
  'Channel,Power (dBm),K\n6,18,3\n6,20,',
  'Channel,Radio,Total (dBm)\n6,North,20\n6,South,20',
  'Channel,Module,Total (dBm)\n6,Radio 0,20\n6,Radio 1,20',
  'Channel,Power (dBm),Second\n6,13.0,19.95',
  'Channel,Power (dBm),Second\n6,17.0,50',
  'Channel,Power (dBm),K (dB)\n6,5.0,3.2',
  'Channel,Power (dBm),Pc,Limit (dBm)\n6,14.0,16.0,30',
  'Channel,Power (dBm),K (dB),Pc (dBm)\n6,22.3,1.7,24.0',
  'Channel,Lead,Total (dBm)\n6,red,20\n6,blue,20',
  'Channel,Stream No.,Total (dBm)\n6,1,20\n6,2,20',
  'Channel,Output,Power (dBm)\n6,1,20\n6,2,20',
  'Channel,Lead,Power (dBm)\n6,red,20\n6,blue,20',
  'Channel,Power (dBm),Figure\n6,10,12.5',
  'Channel,Power (dBm),Power at lowest rate\n6,10,12.5',
  'Mode,CH 1,CH 6,Worst (dBm)\nHT20,10,10,12.5',
  'Channel,Power (dBm),Figure\n6,10,12.5 (max)',
  'Target power\nChannel,Power (dBm)\n6,10',
  'Channel,Power (dBm),Tastgrad\n6,20,100%',
])('%j is not read without a question', async (table) => {
  await expect(judge(table, two)).rejects.toMatchObject({ code: 'TABLE_AMBIGUOUS' });
});

it.each([
  ['a heading with quotes and a colon', 'Channel\tPower (dBm)\tLoss: "J1" #2 {dB}\n6\t10\t1.5', one, [[11.5], [10]]],
  ['a heading that looks like a letter', 'Channel,Power (dBm),K\n6,10,1.5', one, [[10], [1.5]]],
  ['headings that are alike', 'Channel,Power (dBm),Power (dBm)\n6,10,10.5', two, [[13.27], [10.5], [10]]],
  ['an applied power', 'Channel,Power (dBm),Applied (dBm)\n6,16.4,19.42', one, [[19.42], [16.4], [19.42]]],
  ['a second table', 'Channel,Power (dBm)\n1,10.5\n\nChannel,Dos\n6,11.5', one, [[10.5, 11.5]]],
  ['rows that a column tells apart', 'Channel,Lead,Power (dBm)\n6,red,17\n6,blue,17', two, [[20.01], [17, 17]]],
  ['a numbered stream', 'Channel,Stream,Power (dBm)\n6,0,17\n6,1,17', two, [[20.01], [17, 17]]],
  ['frequencies under Mode', 'Mode,Port 1 (dBm),Port 2 (dBm)\nHT20,-,-\n2412MHz,17,17', two, [[20.01]]],
  ['temperatures', 'Channel,Power (dBm),\n,Low Temp,High Temp\n6,17,21', one, [[21], [17], [21]]],
  ['a duty', 'Channel,Power (dBm),Duty (%),Duty factor\n6,10,50,3.01', one, [[13.01], [10]]],
  ['a peak alone', 'Channel,Peak (dBm)\n6,12', one, [[12]]],
  ['a target in the title', 'Target power\nChannel,Power (dBm)\n6,17', one, [[17]]],
])('each line that is offered for %s settles it', async (_, table, profile, totals) => {
  const results = await Promise.all((await offeredLines(table, profile)).map((line) => judge(table, profile + line)));
  expect(results.map((result) => result.totals)).toEqual(totals);
});

it('an offered line keeps what the profile says already', async () => {
  const table = 'Draft\nChannel,Wert,Loss (dB)\n6,10,1';
  const [line] = await offeredLines(table, `${one}table: { skip_rows: [1], columns: { Wert: "power:mW" } }`);
  expect(await judge(table, one + line)).toMatchObject({ totals: [11], said: expect.stringContaining('skipped') });
});

describe("a tester's export", () => {
  const profile = device({ chains: ['A', 'B'], modes: [{ name: 'HT20', channels: [1, 11] }] });
  const TX_AND_RX = `Tx Performance
Test,Band,Tx Mode,Ant,Frequency,Channel,Power,Pass/Fail
4.1.1,2G,802.11n,0,2412,1,19.40,Pass
4.2.1,2G,802.11n,1,2412,1,19.75,Pass
Rx Full Sweep
Test,Band,Rx Mode,Ant,Frequency,Channel,Power Level,Sensitivity,RSSI1,Pass/Fail
6.1.1,2G,802.11n,0,2462,11,-60,,-61.00,Pass
6.2.1,2G,802.11n,1,2462,11,-60,,-62.00,Pass`;
  const CALIBRATION_AND_TX = `RX Calibration
Test,Band,Ant,LNA GAIN 0,Flatness Bypass 2412,Flatness Bypass 2462,Pass/Fail
5,2G,0,35.10,-0.50,0.50,Pass
5,2G,1,35.60,0.00,0.50,Pass
Tx Performance
Test,Band,Tx Mode,Ant,Frequency,SS,DUT Transmit Power,Power,Lo Leakage,Mask Violation,Pass/Fail
7.1.1,2G,802.11n,0,2412,1,22,21.91,-55.20,0.00,Pass
7.1.2,2G,802.11n,0,2462,1,22,21.74,-58.40,0.00,Pass
7.2.1,2G,802.11n,1,2412,1,22,22.08,-61.30,0.00,Pass
7.2.2,2G,802.11n,1,2462,1,22,21.83,-57.70,0.00,Pass`;

  it.each([[[]], [['Power=power']], [['G=power']]])('takes no receiver level for a power, with %j', async (column) => {
    const result = await judge(TX_AND_RX, profile, { column });
    expect(result).toMatchObject({ verdict: 'incomplete', totals: [22.59], missing: [{ channel: 11 }] });
  });

  it('takes no receiver level for a power in a table of both tests', async () => {
    const table = 'Test,Ant,MHz,Power (dBm)\nTX,0,2412,19.40\nTX,1,2412,19.75\nRX,0,2462,-60\nRX,1,2462,-60';
    expect(await judge(table, profile)).toMatchObject({
      totals: [22.59],
      missing: [{ channel: 11, code: 'NOT_IN_TABLE' }],
    });
  });

  it.each([answering('Power'), answering('h'), { column: ['Power=power'] }, { column: ['Power=total'] }])(
    'is read once the power is named (%#)',
    async (options) => {
      expect(await judge(CALIBRATION_AND_TX, profile, options)).toMatchObject({
        verdict: 'pass',
        totals: [25.01, 24.8],
        doubts: [],
      });
    },
  );

  it('lists how each column was read', async () => {
    const at = scratch({ 'p.yaml': profile, 't.csv': CALIBRATION_AND_TX });
    const { columns } = await tableEvents(loadProfile(at('p.yaml')), at('t.csv'), { column: ['Power=power'] });
    expect(columns).toContainEqual(expect.objectContaining({ row: 6, column: 'H', heading: 'Power', role: 'power' }));
    expect(columns).toContainEqual(expect.objectContaining({ heading: 'SS', role: 'unknown', use: 'left out' }));
  });
});

it('a table that lacks the named column is left out, and a higher power in it is a doubt', async () => {
  const table = (dbm) => `Channel,Wert\n6,10\n\nChannel,Power (dBm)\n1,${dbm}`;
  const column = ['Wert=power'];
  expect(await judge(table(9), one, { column })).toMatchObject({ verdict: 'pass', totals: [10], doubts: [] });
  expect(await judge(table(31), one, { column })).toMatchObject({
    verdict: 'incomplete',
    doubts: [{ code: 'TABLE_NOT_READ' }],
  });
});

it('reads a SAR exclusion sheet without help', async () => {
  const table = `Channel (MHz),Maximum output power (dBm),Max Tune Up Power (dBm),Distance (mm),Calculation results,Limit
2402,4.210,5.210,5,1.029,3`;
  const profile = profileText([{ name: 'BLE', band: 'ble', gain_dbi: 0, tuneup_db: 1 }]);
  expect(await judge(table, profile)).toMatchObject({ verdict: 'pass', totals: [4.21], doubts: [] });
});

it.each(['SN001', '1001', 'A1'])('takes units such as %s for repeats', async (serial) => {
  const rows = [15, 16, 17, 14, 13].map((dbm, nth) => `${serial.replace(/1$/, nth + 1)},6,${dbm}`);
  const result = await judge(`Unit,Channel,Power (dBm)\n${rows.join('\n')}`, device({ limit_dbm: 17 }));
  expect(result).toMatchObject({ verdict: 'pass', totals: [15, 16, 17, 14, 13], doubts: [] });
});

it("reads the profile's own chain names as headings", async () => {
  const chains = [0, 1, 2, 3].map((nth) => `Antenna_port_J10${nth}`);
  const table = `Channel,${chains.toReversed().map((chain) => `${chain} (dBm)`)}\n6,13,12,11,10`;
  const { points } = await judge(table, device({ chains }));
  expect(points[0].chains_dbm).toEqual(Object.fromEntries(chains.map((chain, nth) => [chain, 10 + nth])));
});

it.each([
  `# kept\n${one}`,
  `${one}table: { decimal: point } # kept\n`,
  `${one}table:\r\n  columns: # kept\r\n    Channel: channel\r\n`,
  `${one}# kept\n...\n`,
])('saves the answers in the profile %j', async (profile) => {
  const path = scratch({ 'p.yaml': profile })('p.yaml');
  saveTableRoles(path, { 'Wert: #1': 'power' });
  expect(readFileSync(path, 'utf8')).toContain('# kept');
  expect((await judge('Channel,Wert: #1\n6,12', loadProfile(path))).totals).toEqual([12]);
});

it('the command exits 2 off a terminal, and its line serves the next run', async () => {
  const at = scratch({ 'p.yaml': one, 't.csv': 'Channel,Reading (dBm),Loss (dB)\n6,5,10.5\n' });
  const first = await cli(['evaluate', at('p.yaml'), '--table', at('t.csv')]);
  const profile = scratch({ 'p.yaml': one + /^table: .*/m.exec(first.stderr)[0] })('p.yaml');
  const second = await cli(['evaluate', profile, '--table', at('t.csv'), '--json']);
  expect([first.code, second.code, JSON.parse(second.stdout).points[0].total_dbm]).toEqual([2, 0, 15.5]);
});
