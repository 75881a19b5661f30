// Tables that show more power than their most obvious column does.
import { describe, expect, it } from 'vitest';
import { judge, radio, workbook } from './support.js';

const wifi = (chains, mode = {}) =>
  radio({ band: 'wifi-2.4', chains, limit_dbm: 30, modes: [{ name: 'HT20', channels: [6], ...mode }] });
const [one, two] = [wifi(['A']), wifi(['A', 'B'])];
const rowsOf = (...lines) => lines.map((line) => line.split(','));
const HARMLESS = rowsOf('Mode,Channel,Ant 1 (dBm),Ant 2 (dBm)', 'HT20,6,20,20');

describe('corrections', () => {
  it.each([
    'Power + cable loss (dBm)',
    'Power after loss correction (dBm)',
    'Power w/ correction factor (dBm)',
    'Loss compensated power (dBm)',
  ])('judges %s, not the reading beside it', async (heading) => {
    const result = await judge(`Channel,Measured power (dBm),Cable loss (dB),${heading}\n6,20.5,10.5,31\n`, one);
    expect([result.verdict, result.totals, result.warned]).toEqual(['fail', [31], expect.not.stringMatching(/LOSS/)]);
  });

  it('takes "Ant 1 + DF" for a chain, not for a sum', async () => {
    const table = 'Channel,Ant 1 (dBm),Ant 2 (dBm),Ant 1 + DF (dBm),Ant 2 + DF (dBm)\n6,20,20,28,28\n';
    expect((await judge(table, two)).totals).toEqual([31.01]);
  });

  it.each(['Corrected total (dBm)', "Total corr'd power (dBm)", 'Total + DF (dBm)'])(
    'judges %s, not the uncorrected chains',
    async (heading) => {
      const result = await judge(`Channel,Ant 1 (dBm),Ant 2 (dBm),DCF (dB),${heading}\n6,20,20,8,31.01\n`, two);
      expect([result.verdict, result.totals]).toEqual(['fail', [31.01]]);
    },
  );

  it('judges a higher total that the user names', async () => {
    const table = 'Channel,Ant 1 (dBm),Ant 2 (dBm),Figure\n6,20,20,31\n';
    expect((await judge(table, two, { column: ['D=total'] })).totals).toEqual([31]);
  });
});

describe('a table for each chain', () => {
  const sections = (heading) =>
    ['Antenna 1', 'Antenna 2'].map((title) => `${title}\nMode,Channel,${heading}\nHT20,6,28\n`).join('\n');

  it.each(['Power (dBm)', 'Total power (dBm)'])('adds up sections of %s', async (heading) => {
    expect(await judge(sections(heading), two)).toMatchObject({ verdict: 'fail', totals: [31.01] });
  });

  it('adds up sheets, mode by mode', async () => {
    const sheet = (dbm) => rowsOf('Channel,Power (dBm)', `6,${dbm}`);
    const file = { 'HT20 Ant 1': sheet(28), '11g Ant 1': sheet(10), '11g Ant 2': sheet(10), 'HT20 Ant 2': sheet(28) };
    expect((await judge(await workbook(file), two)).totals.toSorted()).toEqual([13.01, 31.01]);
  });

  it('takes the antennas of a radio with one chain for alternatives', async () => {
    expect(await judge(sections('Power (dBm)'), one)).toMatchObject({ verdict: 'pass', totals: [28, 28] });
  });

  it('knows a column of ports by its cells', async () => {
    expect((await judge('Channel,Socket,Power (dBm)\n6,J1,28\n6,J2,28\n', two)).totals).toEqual([31.01]);
  });

  it('counts a power per chain for each chain', async () => {
    expect((await judge('Channel,Power per chain (dBm)\n6,28\n', two)).totals).toEqual([31.01]);
  });
});

describe('a second sheet', () => {
  const beside = async (...lines) => judge(await workbook({ First: HARMLESS, Second: rowsOf(...lines) }), two);

  it.each([
    ['Mode,Channel,MCS0,MCS7', 'HT20,6,31,31'],
    ['Mode,Channel,1 Mbps,11 Mbps', '11b,6,31,31'],
    ['Rate,CH1,CH6,CH11', '1M,31,31,31'],
    ['Channel,1,6,11', '1M,31,31,31'],
    ['802.11b,2412,2437,2462', '1M,31,31,31'],
  ])('is judged under %s', async (header, row) => {
    expect((await beside(header, row)).verdict).toBe('fail');
  });

  it('gets a question under a header that is not understood', async () => {
    await expect(beside('Mode,Channel,3,70', '11b,6,31,31')).rejects.toMatchObject({ code: 'TABLE_AMBIGUOUS' });
  });

  it('bars a pass under channels across the top that are not understood', async () => {
    expect((await beside('Mode,CH 1,11,CH 11', 'HT20,31,31,31')).verdict).toBe('incomplete');
  });

  it('prevents a pass if it goes on with no header', async () => {
    expect(await beside('11b,6,31,31')).toMatchObject({ verdict: 'incomplete', missing: [{ code: 'TABLE_CELL' }] });
  });

  it('does no harm if it holds losses', async () => {
    expect((await beside('MHz,2412,2437,2462', 'Cable loss (dB),1.1,1.2,1.3')).verdict).toBe('pass');
  });
});

describe('numbers', () => {
  it.each([
    ['2', 'W', 33.01],
    ['12', 'dBW', 42],
    ['12', '(dBm)', 12],
  ])('reads %s with %s in a column of units', async (value, unit, dbm) => {
    expect((await judge(`Mode,Channel,Power,Unit\nHT20,6,${value},${unit}\n`, one)).totals).toEqual([dbm]);
  });

  it.each(['Channel;Power (mW)\n6;1.250\n', 'Channel\tPower (mW)\n1\t950\n6\t1.250\n'])(
    'does not guess whether a point marks thousands in %j',
    async (table) => {
      expect((await judge(table, one)).gaps).toMatch(/"1.250" may be 1.25 or 1250 mW/);
      expect((await judge(table, one, { decimal: 'comma' })).verdict).toBe('fail');
    },
  );

  it.each(['Channel,Power (mW)\n6,1.250\n', 'Channel;Power (mW)\n6;1.250\n11;41.783\n'])(
    'takes the point for the decimal mark in %j',
    async (table) => {
      const { verdict, totals } = await judge(table, one);
      expect([verdict, totals[0]]).toEqual(['pass', 0.97]);
    },
  );

  it('warns of a chain far under the set power, or under its neighbour', async () => {
    const header = 'Mode,Channel,Ant 1 (dBm),Ant 2 (dBm)\n';
    const slipped = await judge(`${header}HT20,6,2.93,2.94\n`, wifi(['A', 'B'], { set_dbm: 28 }));
    expect(slipped.doubts).toMatchObject([{ code: 'SHORTFALL' }, { code: 'SHORTFALL' }]);
    expect((await judge(`${header}HT20,6,20.3,0\n`, two)).warned).toMatch(/TABLE_LOW row 2, column D/);
  });
});
