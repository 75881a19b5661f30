import { describe, expect, it } from 'vitest';
import { profileOf } from '../support/files.js';
import { judge, radio } from './support.js';

const wide = (keys: object = {}) => radio({ band: { from_mhz: 400, to_mhz: 6000 }, ...keys });

describe('layouts that labs use', () => {
  it('takes a total for a sum, not for a chain', async () => {
    const table = 'Mode;Freq.;Conducted power (dBm);;\n;(MHz);Ant 1;Ant 2;Total\nHT40;5230;13;13;16.01';
    const result = await judge(table, radio({ band: 'unii-1', chains: ['A', 'B'] }));
    expect(result).toMatchObject({ verdict: 'pass', totals: [16.01], warned: '', points: [{ channel: 46 }] });
  });

  it('finds a merged mode on the middle row', async () => {
    const table =
      'Channel freq. (MHz);Modulation;Power (dBm)\n2412;;18\n2437;11b;18\n2462;;18\n2412;;15\n2437;11g;15\n2462;;15';
    const { points } = await judge(table, radio({ band: 'wifi-2.4' }));
    expect(points.map(({ mode }) => mode)).toEqual(['11b', '11b', '11b', '11g', '11g', '11g']);
  });

  it.each([
    ['Tune-up (dBm);Max tune-up (dBm);(mW)', '19.5±1;20.5;112.2'],
    ['Tune-up (dBm)', '19.25 ± 1.25'],
    ['Tune-up range (dBm)', '18.5 ~ 20.5'],
    ['Tune-up power', '19.5 dBm +1/-2 dB'],
    ['Target (dBm);Tolerance (dB)', '19;+/-1.5'],
    ['Tune-up tolerance', '±0.5'],
  ])('judges the measured power, and compares %s', async (headings, cells) => {
    const table = `Mode;MHz;Measured (dBm);${headings}\n11a;5180;20;${cells}`;
    const low = await judge(table, wide());
    expect(low.totals).toEqual([20]);
    expect(low.warned).toMatch(/TABLE_TUNEUP row 2.*maximum of 20.50 dBm.*only 20.00/);
    expect((await judge(table, wide({ tuneup_max_dbm: 20.5 }))).warned).toBe('');
  });

  it('adds up tune-up maxima that are given for each chain', async () => {
    const table = 'MHz;Measured (dBm);;Tune-up (dBm);\n;Ant 1;Ant 2;Ant 1;Ant 2\n5180;15;15;17;17';
    expect((await judge(table, wide({ chains: ['A', 'B'] }))).warned).toContain('maximum of 20.01 dBm');
  });

  it.each([
    [
      'a vertical sheet',
      'Power at the antenna terminal:;17,2;(dBm)\nFrequency:;2450;(MHz)',
      /no power table.*declared/,
    ],
    [
      'a table with no frequency',
      'Antenna;Port A (dBm);Port B (dBm);Gain (dBi)\nPanel (*1);20;20;9',
      /frequency or channel/,
    ],
    ['EIRP alone', 'MHz;EIRP (dBm)\n2450;20', /B "EIRP \(dBm\)" is radiated power/],
    ['peak power alone', 'MHz;Peak power (dBm)\n2450;20', /is peak power/],
    ['frame averages alone', 'MHz;Frame avg. (dBm)\n900;24', /is time-averaged power/],
    ['two columns of power', 'MHz;Power (dBm);Level (dBm)\n2450;20;21', /B "Power \(dBm\)" and C/],
    ['a power of unknown kind', 'MHz;Ant 1 (dBm);Diversity (dBm)\n2450;20;21', /C "Diversity/],
    ['headings that mean nothing to us', 'MHz;Wert\n2450;20', /B "Wert"/],
    ['two frequencies', 'Freq;MHz;Power (dBm)\n2450;2460;20', /Which column holds the frequency/],
  ])('refuses %s', async (_, table, message) => {
    await expect(judge(table, wide())).rejects.toThrow(message);
  });

  it('takes the burst power in watts, and a band for its frequency', async () => {
    const table =
      'Band;P burst (W);P (W);G\n5.5 GHz;.05;0.025;28.2 (14.5 dBi)\n2.5 GHz;0.5 (27dBm);0.25;7.08 (8.5 dBi)';
    const { points, totals } = await judge(table, wide());
    expect(totals).toEqual([16.99, 26.99]);
    expect(points.map((point) => point.freq_mhz)).toEqual([5500, 2500]);
  });

  it('never takes a dash for 0 dBm', async () => {
    const table = 'Mode;MHz;Chain 0;Chain 1;Chain 2;Chain 3;Ant 0 + 1\n11a;5240;-3;-;--;N/A;-\nVHT80;5210;1;1;1;1;';
    const modes = [
      { name: '11a', channels: [48], chains: ['A'] },
      { name: 'VHT80', channels: [42] },
    ];
    const result = await judge(table, radio({ band: 'unii-1', chains: ['A', 'B', 'C', 'D'], modes }));
    expect(result).toMatchObject({ verdict: 'pass', totals: [-3, 7.02], warned: '' });
  });

  it('points to footnotes, which may change the arithmetic', async () => {
    const table =
      'Antenna;MHz;Port A (dBm);Port B (dBm);Gain (dBi)\nOmni (*1);2450;20*;20;4.7\n(*1) with cable   * corrected';
    const result = await judge(table, wide({ chains: ['A', 'B'] }));
    expect(result.totals).toEqual([23.01]);
    expect(result.said).toContain('footnote marks, first in row 2');
    expect(result.warned).toMatch(/TABLE_GAIN.*4.70 dBi/);
  });

  it('judges a target only when told to, at both ends of its range', async () => {
    const table =
      'RF function;Frequency range (MHz);;;Max target power (dBm);ANT gain (dBi);EIRP (dBm)\nBLE;2402.00;~;2480.00;-2.5;3;0.5\n;;~;;;;';
    const profile = radio({ band: 'ble', gain_dbi: 3, modes: [{ name: '1M', channels: [19] }] });
    await expect(judge(table, profile)).rejects.toThrow(/is target/);
    const result = await judge(table, profile, { column: ['E=total'] });
    expect(result).toMatchObject({ verdict: 'pass', totals: [-2.5, -2.5, -2.5], warned: '' });
    expect(result.points.map((point) => point.freq_mhz)).toEqual([2402, 2440, 2480]);
  });

  it('takes the burst of a cellular band, so that the duty counts once', async () => {
    const table =
      'Band;Range (MHz);Burst (dBm);Duty;Frame avg. (dBm)\nGSM 1 slot;824.2 - 848.8;33;1/8;23.97\nGPRS 4 slots;824.2 - 848.8;28;1:2;24.99';
    const result = await judge(table, wide({ duty_pct: 12.5, duty_basis: 'TDMA' }));
    expect(result.totals).toEqual([33, 33, 28, 28]);
    expect(result.exposure[0]?.transmitters[0]?.freq_mhz).toBe(824.2);
    expect(result.warned).toMatch(/^TABLE_DUTY row 3, column D: "1:2" is above[^\n]*$/);
  });

  it('prefers a corrected power', async () => {
    const both = await judge('MHz;Measured (dBm);Duty factor (dB);Corrected (dBm)\n2450;17;3;20', wide());
    expect(both).toMatchObject({ totals: [20], warned: '' });
  });

  it('reads units in cells, and no ERP as a conducted power', async () => {
    const table =
      'Radio;Band;Power;Gain;Tolerance\nUHF;460.5MHz;30dBm (1W);3 dBd;+12%\nISM;0.915 GHz;50 mW ERP;-;+0.5 dB';
    const transmitters = [
      { name: 'UHF', band: { from_mhz: 450, to_mhz: 470 }, gain_dbi: 3 },
      { name: 'ISM', band: { from_mhz: 902, to_mhz: 928 }, gain_dbi: 0 },
    ];
    const result = await judge(table, profileOf({ distance_cm: 100, transmitters }));
    expect(result).toMatchObject({ verdict: 'incomplete', totals: [30] });
    expect(result.gaps).toMatch(/row 3, column C: "50 mW ERP" is a radiated power/);
    expect(result.warned).toMatch(/maximum of 30.49 dBm.*\n.*5.15 dBi/);
  });

  it('warns of powers beside the table that it did not judge', async () => {
    const table = 'MHz;Power (dBm)\n2450;17\n\n';
    expect((await judge(`${table}MHz;EIRP (dBm)\n2450;40`, wide())).warned).toMatch(/TABLE_NOT_READ row 5/);
    expect((await judge(`${table}Output power:;25;dBm`, wide())).warned).toMatch(/TABLE_NOT_READ row 4/);
  });
});
