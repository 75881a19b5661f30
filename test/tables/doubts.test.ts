// What a table only suggests counts against the pass by its bound, and no further.
import { describe, expect, it } from 'vitest';
import { judge, radio, workbook } from './support.js';

const wifi = (keys = {}, mode = {}) =>
  radio({ band: 'wifi-2.4', modes: [{ name: 'HT20', channels: [6], ...mode }], ...keys });
const TWO = { chains: ['A', 'B'] };
const bounds = ({ doubts }) => doubts.map(({ code, bound_db }) => [code, bound_db && Number(bound_db.toFixed(2))]);

describe('a doubt about the power', () => {
  it.each([
    ['TABLE_LOSS', 1.5, 21, 'Channel,Reading (dBm),Loss (dB),DF (dB),Result (dBm)\n6,20,1.5,1,21'],
    ['TABLE_LOSS', 1.5, 20, 'Channel,Power (dBm)\n6,20\nNote: the cable loss of 1.5 dB is not included'],
    ['TABLE_LOSS', 1.5, 20, 'Cable loss (dB),1.5\nChannel,Power (dBm)\n6,20'],
    ['TABLE_LOSS', 10, 20, 'Channel,Power (dBm)\n6,20\nAdd 10 dB for the pad'],
    ['TABLE_DUTY', 2, 20, 'Mode,CH 6\nHT20,20\nDuty factor (dB),2'],
    ['TABLE_UNITS', 3.01, 20, 'Channel,Power (dBm),Power (mW)\n6,20,200'],
    ['TABLE_UNITS', 31.01, 2, 'Channel,Power\n6,2'],
    ['TABLE_DUTY', 3, 20, 'Channel,Power (dBm),Remark\n6,20,add 3 dB duty factor'],
    ['TABLE_LOSS', 2, 20, 'Channel,Measured (dBm),Final (dBm)\n6,22,20'],
    ['TABLE_TOTAL_ASSUMED', 3.01, 20, 'Channel,Board,Power (dBm)\n6,EUT A,20\n6,EUT B,20', TWO],
    ['TABLE_TOTAL_ASSUMED', 3.01, 20, 'Mode,Channel,Power (dBm)\nHT20 SS1,6,20\nHT20 SS2,6,20', TWO],
    ['TABLE_TOTAL_ASSUMED', 3.01, 20, 'Mode,Channel,Power (dBm)\nHT20_Ch6,6,20', TWO],
    ['TABLE_REPEATS', 3.01, 20, 'Channel,Antenna,Power (dBm)\n6,1,20\n6,2,20'],
    ['TABLE_NOT_READ', 5, 20, 'Channel,Power (dBm)\n6,20\nOutput power:,25,dBm'],
    ['TABLE_NOT_READ', 5, 20, 'Mode,Channel,Power (dBm)\nHT20,6,20\n\nMode,Channel,Peak (dBm)\n11b,6,25'],
    ['TABLE_NOT_READ', 2.5, 20, 'Mode,Highest (dBm)\nHT20,22.5\n\nChannel,Power (dBm)\n6,20'],
    ['SHORTFALL', 3, 17, 'Mode,Channel,Power (dBm)\nHT20,6,17', {}, { set_dbm: 20 }],
    ['TABLE_LOW', 2.97, 20.04, 'Channel,A,B\n6,20,0', TWO],
    ['TABLE_LOSS', 1, 23.01, 'Channel,A,B,Burst (dBm),Total (dBm)\n6,20,20,23.01,24.01', TWO],
    ['TABLE_TOTAL', 1, 23.01, 'Channel,A,B,Total\n6,20,20,24.01', TWO],
    ['TABLE_TOTAL_ASSUMED', 6.02, 20, 'Channel,Power (dBm)\n6,20', { chains: [4] }],
    ['TABLE_TOTAL_ASSUMED', 3.01, 20, 'Channel,Power (dBm)\n6,20', TWO],
    ['TABLE_CHAIN_UNUSED', 3.01, 20, 'Mode,Channel,A,B\nHT20,6,20,-', TWO],
    ['TABLE_CHAIN_UNUSED', 3.01, 20, 'Mode,Channel,Antenna,dBm\nHT20,6,SISO 1,20', TWO],
    ['SHORTFALL', 5.9, 20, 'Channel,Power (dBm),Doubts\n6,20,SHORTFALL +5.9 dB'],
  ])('%s of %d dB over %d dBm: %j', async (code, boundDb, totalDbm, table, keys = {}, mode = {}) => {
    const under = (marginDb) =>
      judge(table, wifi({ ...keys, gain_dbi: -10, limit_dbm: totalDbm + boundDb + marginDb }, mode));
    const roomy = await under(0.05);
    expect([roomy.verdict, ...new Set(bounds(roomy).map(String))]).toEqual(['pass', `${code},${boundDb}`]);
    expect(roomy.warned).toContain(code);
    expect((await under(-0.05)).verdict).toBe('incomplete');
  });

  it.each([
    ['TABLE_LIMIT', 'Channel,Power (dBm),Limit (dBm)\n6,10,8'],
    ['TABLE_OTHER_MODE', 'Mode,Channel,Power (dBm)\n11b,6,10'],
    ['DUTY_UNKNOWN', 'Channel,Power (dBm),Doubts\n6,10,DUTY_UNKNOWN unbounded'],
    ['TABLE_NOT_READ', 'Channel,Power (dBm),Doubts\n6,10,edited by hand'],
  ])('%s has no bound: %j', async (code, table) => {
    const result = await judge(table, wifi({ limit_dbm: 30 }));
    expect([result.verdict, bounds(result)]).toEqual(['incomplete', [[code, null]]]);
  });

  it('is raised by a sheet of losses only beside raw readings', async () => {
    const losses = [
      ['MHz', 'Loss (dB)'],
      ['2437', '10.5'],
    ];
    const beside = async (heading) =>
      bounds(
        await judge(
          await workbook({
            Power: [
              ['MHz', heading],
              ['2437', '10'],
            ],
            Cable: losses,
          }),
          wifi(),
        ),
      );
    expect(await beside('Meter reading (dBm)')).toEqual([['TABLE_LOSS', 10.5]]);
    expect(await beside('Power (dBm)')).toEqual([]);
  });
});

describe('a doubt about the exposure alone', () => {
  // 30 dBm into 0 dBi is 7.01 dB under 1 mW/cm² at 20 cm.
  it.each([
    ['TABLE_TUNEUP', (db) => `Channel,Power (dBm),Tune-up (dBm)\n6,30,${30 + db}`],
    ['TABLE_TUNEUP', (db) => `Channel,Power (dBm)\n6,30\n\nChannel,Tune-up (dBm)\n6,${30 + db}`],
    ['TABLE_GAIN', (db) => `Channel,Power (dBm),Gain (dBi)\n6,30,${db}`],
    ['TABLE_GAIN', (db) => `Channel,Power (dBm),Antenna gain (dB)\n6,30,${db}`],
    ['TABLE_NOT_READ', (db) => `Channel,Power (dBm)\n6,30\n\nChannel,EIRP (dBm)\n6,${30 + db}`],
    ['TABLE_NOT_READ', (db) => `Mode,CH 6\nHT20,30\nTune-up,${30 + db}`],
  ])('%s spares the conducted limit (%#)', async (code, tableWith) => {
    const profile = wifi({ limit_dbm: 30 });
    const roomy = await judge(tableWith(6.9), profile);
    expect([roomy.verdict, bounds(roomy)]).toEqual(['pass', [[code, 6.9]]]);
    expect((await judge(tableWith(7.1), profile)).verdict).toBe('incomplete');
  });

  it('adds up the tune-up maxima of a row for each chain', async () => {
    const table = 'Channel,Antenna,Power (dBm),Tune-up (dBm)\n6,1,15,17\n6,2,15,17';
    expect(bounds(await judge(table, wifi(TWO)))).toEqual([['TABLE_TUNEUP', 2]]);
  });

  it('counts the gain of an antenna that sends alone', async () => {
    const profile = wifi({ ...TWO, gain_dbi: [0, 6] }, { chains: ['A'] });
    const table = 'Mode,Channel,Antenna,dBm\nHT20,6,SISO 1,20\nHT20,6,SISO 2,20';
    expect(bounds(await judge(table, profile))).toEqual([['TABLE_GAIN', 6]]);
  });

  it("counts a duty above the profile's", async () => {
    const profile = wifi({ duty_pct: 25, duty_basis: 'TDMA' });
    expect(bounds(await judge('Channel,Burst (dBm),Duty\n6,20,1/2', profile))).toEqual([['TABLE_DUTY', 3.01]]);
  });
});

it.each([
  'Channel,Power (dBm),Duty cycle (%)\n6,20,98',
  'Channel,Power (dBm)\n6,20\nNote: the cable loss of 1.5 dB is included',
  'Channel,Power (dBm),Power (mW)\n6,20,50',
  'Channel,Power (dBm),PSD (dBm/3kHz),Limit (dBm)\n6,20,-5,8',
  'Mode,On time (ms),Duty cycle (%)\nHT20,25.5,99.5\n\nChannel,Power (dBm)\n6,20',
  'Channel,Power (dBm),Remark\n6,20,cable loss of 1 dB included',
  'Channel,Power (dBm),Low Limit (dBm)\n6,20,15',
  'Peak power\nChannel,Power (dBm)\n6,20',
  'Mode,Channel,Power (dBm)\nHT20,6,20\n\nMode,Channel,Peak (dBm)\nHT20,6,28',
])('nothing is in doubt in %j', async (table) => {
  expect(await judge(table, wifi({ limit_dbm: 20 }))).toMatchObject({ verdict: 'pass', totals: [20], doubts: [] });
});

it('names chains: [4] as the cause of a chain too many', async () => {
  expect((await judge('Channel,A,B\n6,20,20', wifi({ chains: [4] }))).gaps).toContain('[4] is one chain named 4');
});

it('rows of one antenna raise no doubt beside a row of all', async () => {
  const table = 'Mode,Channel,A,B\nHT20,6,20,-\nHT20,6,-,20\n11b,6,20,-\nHT20,6,17,17';
  expect(await judge(table, wifi(TWO))).toMatchObject({ verdict: 'pass', doubts: [] });
});

it.each([
  ['Mode,Channel,A,B\nHT20,6,20,17', { expected_dbm: [20, 18] }, 0.36],
  ['Mode,Channel,Total (dBm)\nHT20,6,22', { set_dbm: 20 }, 1.01],
  ['Channel,A,B\n6,19,19', { set_dbm: 20 }, 1],
])(
  '%j is short of its target, however little, and that is said only where it bars the pass',
  async (table, mode, db) => {
    const totalDbm = (await judge(table, wifi(TWO, mode))).totals[0];
    const under = (marginDb) => judge(table, wifi({ ...TWO, limit_dbm: totalDbm + db + marginDb }, mode));
    expect(await under(0.05)).toMatchObject({ verdict: 'pass', doubts: [], warnings: [] });
    expect(await under(-0.05)).toMatchObject({ verdict: 'incomplete', doubts: [{ code: 'SHORTFALL' }] });
  },
);

it("counts the other modes' gain against a mode that the profile does not list", async () => {
  // 30 dBm into 0 dBi is 7.01 dB under 1 mW/cm² at 20 cm.
  const table = 'Mode,Channel,Power (dBm)\nHT20,6,10\nHT40,6,30';
  expect((await judge(table, wifi({}, { gain_dbi: 6.9 }))).verdict).toBe('pass');
  expect(await judge(table, wifi({}, { gain_dbi: 7.1 }))).toMatchObject({
    verdict: 'incomplete',
    doubts: [{ code: 'TABLE_MODE' }],
  });
});
