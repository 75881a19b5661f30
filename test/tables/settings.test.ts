import { describe, expect, it } from 'vitest';
import { judge, profileText, workbook } from './support.js';

const device = (keys = {}) => profileText([{ name: 'Wi-Fi', band: 'wifi-2.4', gain_dbi: 0, limit_dbm: 30, ...keys }]);
const [one, two] = [device(), device({ chains: ['A', 'B'] })];
const rowsOf = (...lines) => lines.map((line) => line.split(','));

describe("the profile's table key", () => {
  it.each([
    ['{ Lead: loss }', 'Channel,Power (dBm),Lead\n6,10,-1.5', one, 11.5],
    ['{ C: loss, D: loss }', 'Channel,Power (dBm),Cable,Pad\n6,0,1.5,10', one, 11.5],
    ['{ C: duty }', 'Channel,Power (dBm),On\n6,10,1/4', one, 16.02],
    ['{ C: "duty:dB" }', 'Channel,Power (dBm),On\n6,10,0.5', one, 10.5],
    ['{ C: "duty:%" }', 'Channel,Power (dBm),On\n6,10,1', one, 30],
    ['{ DF: duty, Duty: duty }', 'Channel,Power (dBm),Duty,DF\n6,10,50%,3.01', one, 13.01],
    ['{ D: "loss:A", E: "loss:B" }', 'Channel,Ant 1,Ant 2,One,Two\n6,0,1,10,9', two, 13.01],
    ['{ E: loss }', 'Channel,A,B,Total,Loss\n6,0,0,13.01,10', two, 13.01],
    ['{ C: loss }', 'Channel,Reading (dBm),Loss,Result (dBm)\n6,0,10,10', one, 10],
    ['{ B: per-chain }', 'Channel,Power per chain (dBm)\n6,10', two, 13.01],
    ['{ C: ignore }', 'Channel,Power (dBm),Loss (dB)\n6,10,25', one, 10],
  ])('with the columns %s reads %j', async (columns, table, profile, totalDbm) => {
    const result = await judge(table, `${profile}table: { columns: ${columns} }`);
    expect(result).toMatchObject({ verdict: 'pass', totals: [totalDbm], doubts: [] });
  });

  it('bars a pass where a loss to apply is no number', async () => {
    const { gaps } = await judge('Channel,Power (dBm),Loss\n6,10,TBD', `${one}table: { columns: { C: loss } }`);
    expect(gaps).toContain('"TBD" is not a loss');
  });

  it('gives way to the options', async () => {
    const file = await workbook({
      Draft: rowsOf('Channel,dBm,Lead', '6,12,1'),
      Final: rowsOf('Channel,dBm,Lead', '6,11,2'),
    });
    const profile = `${one}table: { sheets: [Final], columns: { Lead: loss } }`;
    expect((await judge(file, profile)).totals).toEqual([13]);
    expect((await judge(file, profile, { column: ['C=ignore'] })).totals).toEqual([11]);
    expect((await judge(file, profile, { sheet: ['Draft'], column: ['Lead=ignore'] })).totals).toEqual([12]);
  });

  it('names a column of one sheet, and rows to skip', async () => {
    const file = await workbook({
      One: rowsOf('Channel,dBm,K', '6,12,1'),
      Two: rowsOf('Channel,dBm,Set', '6,11,2', 'Max power (dBm),40'),
    });
    const result = await judge(file, `${one}table: { columns: { "One!C": loss }, skip_rows: [Two!3] }`);
    expect(result).toMatchObject({
      totals: [13, 11],
      doubts: [],
      said: expect.stringContaining('Two!3'),
    });
  });

  it('skips a range of rows', async () => {
    const table = 'Channel,Power (dBm)\n6,40\n6,41\n\nChannel,Power (dBm)\n6,10';
    expect((await judge(table, `${one}table: { skip_rows: ["1-4"] }`)).totals).toEqual([10]);
  });

  it.each([
    ['{ columns: { B: powr } }', /must be transmitter, band/],
    ['{ columns: { Nowhere: loss } }', /table.columns "Nowhere" fits no column/],
    ['{ skip_rows: [last] }', /skip_rows "last" is no row/],
  ])('%s is refused', async (key, message) => {
    await expect(judge('Channel,Power (dBm)\n6,10', `${one}table: ${key}`)).rejects.toThrow(message);
  });
});
