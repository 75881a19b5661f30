import { describe, expect, it } from 'vitest';
import { interpolateLossDb } from '../../src/loss/path-loss.js';
import { parseTouchstone } from '../../src/loss/touchstone.js';
import { parseLossCsv } from './support.js';

const rounded = (points) => points.map(([freqMhz, lossDb]) => [freqMhz, Number(lossDb.toFixed(4))]);

describe('Touchstone', () => {
  // A 20 dB and then a 40 dB path: |S21| of 0.1 and 0.01. S12 differs, so that taking it would show.
  it.each([
    ['dB and MHz', '! cable\n# MHz S DB R 50\n2412 -30 0 -20 10 -7 0 -30 0\n5825 -30 0 -40 10 -7 0 -30 0 ! top\n'],
    ['the defaults, GHz and magnitude', '#\n2.412 0 0 0.1 90 0.5 0 0 0\r\n5.825 0 0 0.01 90 0.5 0 0 0'],
    [
      'real and imaginary parts in Hz',
      '# hz ri s r 50\n2.412e9 0 0 0.06 -0.08 0.5 0 0 0\n5.825E+09\t0 0 0.006 0.008 0.5 0 0 0\n',
    ],
    [
      'wrapped lines and noise data',
      '# MHz S DB\n2412 -30 0 -20 10\n -7 0 -30 0\n5825 -30 0 -40 10 -7 0 -30 0\n2400 1.2 0.5 30 0.2\n',
    ],
    [
      'version 2, with S12 first',
      '[Version] 2.0\n# MHz S DB R 50\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference]\n50 50\n[Network Data]\n2412 -30 0 -7 0 -20 0 -30 0\n5825 -30 0 -7 0 -40 0 -30 0\n[End]\n',
    ],
  ])('reads %s', (_, text) => {
    expect(rounded(parseTouchstone(text, 'c.s2p'))).toEqual([
      [2412, 20],
      [5825, 40],
    ]);
  });

  it.each([
    ['# MHz S DB\n1 -30 0\n2 -30 0\n3 -30 0\n', /c\.s2p:2: .*not \.s2p/],
    ['# MHz S DB\n1 0 0 -1 0 -1 0 0 0\n2 0 0 -1', /:3: .*cut short/],
    ['# MHz Z MA\n', /:1: option "z"/],
    ['# MHz S DB\n1 0 0 x 0 -1 0 0 0', /:2: "x" is not a number/],
    ['# MHz S DB\n2 0 0 -1 0 -1 0 0 0\n1 0 0 -1 0 -1 0 0 0', /:3: .*must rise/],
    ['# MHz S DB\n1 0 0 10 0 10 0 0 0', /shows gain/],
    ['# MHz S MA\n1 0 0 0 0 0 0 0 0', /:2: S21 is zero/],
  ])('refuses %j', (text, message) => {
    expect(() => parseTouchstone(text, 'c.s2p')).toThrow(message);
  });
});

describe('CSV', () => {
  it.each([
    '2412,10.4\n5825,11.25\n',
    'Cable 7, 2 m\n\nFrequency (MHz);Loss (dB)\r\n5825;11,25\r\n2412;10,4\r\n;\r\nmeasured in March\r\n',
    'Freq [GHz]\tLoss\n2.412\t10.4\n5.825\t11.25',
    'loss_db,freq_hz\n"10,4",2412000000\n"11,25",5.825e9',
    'No,MHz,Return loss (dB),Cable loss (dB),Note\n1,2412,25,10.4,ok\n2,5825,21,11.25,',
    '# MHz dB\n2412 10.4\n5825 11.25',
    '2412 MHz, 10.4 dB\n5.825 GHz, 11.25 dB',
  ])('reads %j', (text) => {
    expect(parseLossCsv(text, 'c.csv')).toEqual([
      [2412, 10.4],
      [5825, 11.25],
    ]);
  });

  it.each([
    ['2412,-10.4', /c\.csv:1: .*positive/],
    ['2412,10.4\n5825,\n', /:2: expected two values/],
    ['2412,10,4', /:1: columns B, C .*loss_column: B/],
    ['2412,10\n5825,1O', /:2: "1O"/],
    ['900;9,5\n2.400;10,4', /:2: "2.400"/],
    ['2,412;10', /:1: "2,412"/],
    ['2412,10\n2412,11', /two different losses/],
  ])('refuses %j', (text, message) => {
    expect(() => parseLossCsv(text, 'c.csv')).toThrow(message);
  });
});

it('interpolates, and never extrapolates', () => {
  const points: [number, number][] = [
    [2400, 10],
    [2500, 11],
    [6000, 18],
  ];
  expect([2399.9, 2400, 2425, 2500, 4250, 6000, 6000.1].map((freqMhz) => interpolateLossDb(points, freqMhz))).toEqual([
    undefined,
    10,
    10.25,
    11,
    14.5,
    18,
    undefined,
  ]);
});
