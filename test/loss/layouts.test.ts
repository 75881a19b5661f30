import { describe, expect, it } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { chainLosses } from '../../src/bench/chain-losses.js';
import { checkBenchObject } from '../../src/bench/load-bench.js';
import { readLossFile } from '../../src/loss/loss-file.js';
import { interpolateLossDb } from '../../src/loss/path-loss.js';
import { planPoints } from '../../src/profile/plan.js';
import { profileOf, scratch } from '../support/files.js';

// The figures are made up. Each path has 10.41 dB at 2400 and 2500 MHz and 11.2 dB at 6000 MHz:
// |S21| of 0.30165 and 0.27542, or 0.18099 - 0.24132j and -0.16525 + 0.22034j.
const table = (head: string, low: string, high: string, [a, b, c] = ['2400', '2500', '6000'], tail = '') =>
  `${head}\n${low.replaceAll('@', a)}\n${low.replaceAll('@', b)}\n${high.replaceAll('@', c)}\n${tail}`;
const HZ = ['2400000000', '2500000000', '6000000000'];
const GHZ = ['2.4', '2.5', '6'];
const NR3 = ['+2.40000000000E+009', '+2.50000000000E+009', '+6.00000000000E+009'];
const read = (text: string, use = {}) => readLossFile(scratch({ 'loss.csv': text })('loss.csv'), use);

const READ = {
  'parts and their total': table(
    'Frequency (MHz),Cable Loss (dB),Attenuator (dB),Total (dB)',
    '@,0.41,10,10.41',
    '@,1.20,10,11.2',
  ),
  'parts and the loss of the path': table('MHz,Cable (dB),Pad (dB),Path loss (dB)', '@,0.41,10,10.41', '@,1.2,10,11.2'),
  'a part with a harmless word in its name': table('MHz,Phase-stable cable,Std. attenuator', '@,0.41,10', '@,1.2,10'),
  'a part in the return path': table('MHz,Return cable (dB),Ch A pad', '@,0.41,10', '@,1.2,10'),
  'a total with a part not listed': table('Freq (MHz),Cable loss (dB),Total (dB)', '@,0.41,10.41', '@,1.2,11.2'),
  'parts with no total': table(
    'Frequency (MHz),Cable loss (dB),Pad (dB),DC block (dB)',
    '@,0.31,10,0.1',
    '@,1.0,10,0.2',
  ),
  'a part with its unit in the cell': table('Frequency,Cable loss,Attenuator', '@,0.41,10 dB', '@,1.2,10 dB'),
  'Chinese headings': table('序号,频率(MHz),线损(dB),衰减器(dB),总损耗(dB)', '1,@,0.41,10,10.41', '2,@,1.2,10,11.2'),
  'German headings and decimal commas': table(
    'Frequenz [GHz];Kabel [dB];Dämpfungsglied [dB];Gesamt [dB]',
    '@;0,41;10;10,41',
    '@;1,2;10;11,2',
    ['2,400', '2,500', '6,000'],
  ),
  'generator, meter and loss': table(
    'Freq (MHz),Source (dBm),Reading (dBm),Loss (dB)',
    '@,0,-10.41,10.41',
    '@,0,-11.2,11.2',
  ),
  'a certificate': table(
    'Certificate 4711\nTemperature,23\n\nFrequency (GHz),Attenuation (dB),Uncertainty (dB),VSWR',
    '@,10.41,0.05,1.08',
    '@,11.2,0.08,1.15',
    GHZ,
  ),
  'a pad by its specification': table('MHz,Cable loss (dB),Pad spec', '@,0.41,10', '@,1.2,10'),
  'a loss written negative': table('Frequency (MHz),Insertion Loss (dB)', '@,-10.41', '@,-11.2'),
  'S21 beside the loss': table('Frequency (MHz),S21 (dB),Loss (dB)', '@,-10.41,10.41', '@,-11.2,11.2'),
  'a linear magnitude': table('Frequency (MHz),S21 Mag (lin)', '@,0.30165', '@,0.27542'),
  'a magnitude with no unit': table('Frequency (MHz),|S21|', '@,0.30165', '@,0.27542'),
  'a magnitude beside its dB': table('Frequency (MHz),S21 lin,S21 dB', '@,0.30165,-10.41', '@,0.27542,-11.2'),
  kHz: table('Frequency/kHz,Loss/dB', '@,10.41', '@,11.2', ['2400000', '2500000', '6000000']),
  'Hz with no heading': table('', '@,10.41', '@,11.2', HZ),
  'separators of thousands': table('Frequency (MHz),Loss (dB)', '"@",10.41', '"@",11.2', ['2,400', '2,500', '6,000']),
  'a row of units': table('Frequency,S11,S21\nGHz,dB,dB', '@,-25,-10.41', '@,-21,-11.2', GHZ),
  'names above the units': table(',S11,S21\nFrequency (GHz),dB,dB', '@,-25,-10.41', '@,-21,-11.2', GHZ),
  'headings of two lines': table(
    '"Frequency\n(GHz)","12"" cable\nloss (dB)"',
    '@,10.41',
    '@,11.2',
    GHZ,
    'Average,10.67',
  ),
  'aligned text': table('Frequency (GHz)   Cable loss (dB)   Pad (dB)', '  @     0.41    10', '  @   1.2   10', GHZ),
  'single spaces': table('Freq(GHz) Path Loss (dB)', '@ 10.41', '@ 11.2', GHZ),
  'frequencies across the top':
    'Cable 7\nFrequency (MHz),2400,2500,6000\nCable (dB),0.41,0.41,1.2\nAttenuator (dB),10,10,10\n',
  'bands below each other': 'MHz,Loss\n2.4 GHz band\n2400,10.41\n2500,10.41\n\n5 GHz band\nGHz,Loss\n5.1,11\n6,11.2\n',
  'bands side by side':
    'Freq (MHz),Loss (dB),,Freq (MHz),Loss (dB)\n2400,10.41,,5100,11\n2500,10.41,,5500,11.1\n,,,6000,11.2\n',
  'channels beside the frequencies': table(
    'Band,Channel,Frequency (MHz),Path loss (dB),Date',
    '2.4G,1,@,10.41,2026-03-01',
    '5G,9,@,11.2,2026-03-01',
  ),
  'an index with no heading': ',freq_mhz,loss_db\n0,2400,10.41\n1,2500,10.41\n2,6000,11.2\n',
  'parts with their serial numbers and data': table(
    'MHz,Cable (s/n 12),Pad 50 ohm ±0.3,Cable length (m),Cable no.',
    '@,0.41,10,1.5,7',
    '@,1.2,10,1.5,7',
  ),
  'full-width characters': table('频率（MHz），损耗（dB）', '@，１０．４１', '@，11.2'),
  'notes and an antenna gain': table(
    'MHz,Cable loss (dB),Antenna gain (dBi),Note',
    '@,10.41,3.5,3 m',
    '@,11.2,4.5,new',
  ),
  'units between single spaces': table('Frequency GHz Loss dB', '@ 10.41', '@ 11.2', GHZ),
  'Keysight PNA': table(
    '!CSV A.01.01\n!Source: Standard\n\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)',
    '@,-10.41,-37.2',
    '@,-11.2,-37.2',
    HZ,
    'END',
  ),
  'Keysight PNA, all four': table(
    'BEGIN CH1_DATA\nFreq(Hz),S11(MAG),S11(DEG),S12(MAG),S12(DEG),S21(MAG),S21(DEG)',
    '@,0.05,3,0.9,4,0.30165,5',
    '@,0.07,3,0.9,4,0.27542,5',
    HZ,
    'END',
  ),
  'Keysight PNA, two channels':
    table('BEGIN CH1_DATA\nFreq(Hz),S11(DB)', '@,-5', '@,-4', HZ, 'END\n') +
    table('BEGIN CH2_DATA\nFreq(Hz),S21 Log Mag(dB)', '@,-10.41', '@,-11.2', HZ, 'END'),
  'Keysight ENA': table(
    '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data',
    '@, -1.04100000000E+001, +0.00000000000E+000',
    '@, -1.12000000000E+001, +0.00000000000E+000',
    NR3,
  ),
  'Keysight FieldFox':
    table(
      '! FILETYPE CSV\n! VERSION 1.0,1\n! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT Degrees\nBEGIN',
      '@,-3',
      '@,-4',
      HZ,
      'END\n',
    ) + table('! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN', '@,-10.41', '@,-11.2', HZ, 'END'),
  'R&S, real and imaginary': table(
    '# Version 1.00\n#\nfreq[Hz];re:Trc1_S11;im:Trc1_S11;re:Trc2_S21;im:Trc2_S21;',
    '@;0.01;0.02;1.8099E-001;-2.4132E-001;',
    '@;0.01;0.02;-0.16525;0.22034;',
    NR3,
  ),
  'R&S, dB with decimal commas': table(
    'freq[Hz];db:Trc1_S21;ang:Trc1_S21;',
    '@;-1,041E+001;12,5;',
    '@;-1,12E+001;-170,1;',
    ['2,4E+009', '2,5E+009', '6,0E+009'],
  ),
  'Copper Mountain': table(
    '! COPPER MOUNTAIN TECHNOLOGIES, S5065, 00000001, 22.1\n! Date: 01.03.2026 10:00:00\n! Stimulus(Hz), S11(SWR), S21(dB), S21(s)',
    '@, 1.1, -10.41, 4e-9',
    '@, 1.2, -11.2, 4e-9',
    NR3,
  ),
  'Copper Mountain, padded with zeros': table('! Stimulus(Hz), S21(dB)', '@, -10.41, 0', '@, -11.2, 0', NR3),
  Anritsu: table(
    'MS46122B\n!PARAMETER:,S11,,S21\nPNT,FREQ1.GHZ,LOGMAG1,FREQ2.GHZ,LOGMAG2,PHASE2.DEG',
    '1,@,-5,@,-10.41,20',
    '2,@,-4,@,-11.2,30',
    GHZ,
  ),
  'NanoVNA, Touchstone': table(
    '!File created by NanoVNA\n# Hz S RI R 50',
    '@ 0.01 0.02 0.18099 -0.24132 0 0 0 0',
    '@ 0.01 0.02 -0.16525 0.22034 0 0 0 0',
    HZ,
  ),
  'NanoVNA, a script of its owner': table(
    'frequency,s11_re,s11_im,s21_re,s21_im',
    '@,0.01,0.02,0.18099,-0.24132',
    '@,0.01,0.02,-0.16525,0.22034',
    HZ,
  ),
};

it.each(Object.keys(READ))('reads %s', async (layout) => {
  const points = await read(READ[layout]);
  expect(interpolateLossDb(points, 2437)).toBeCloseTo(10.41, 3);
  expect(interpolateLossDb(points, 6000)).toBeCloseTo(11.2, 3);
});

const CHAINS = table('MHz,Chain A (dB),Chain B (dB)', '@,10.41,10.9', '@,11.2,11.8');
const CABLES = table('MHz,Cable 1,Cable 2,Pad', '@,0.2,0.21,10', '@,0.5,0.7,10');
const NOTED = table('Attenuator (dB),10\nMHz,Cable loss (dB)', '@,0.41', '@,1.2');

it.each([
  ['a column for each chain', CHAINS, /:2: columns B "Chain A \(dB\)", C .*loss_column: C/],
  ['two cables and a pad', CABLES, /loss_column/],
  ['two equal pads', table('MHz,Pad 1 loss,Pad 2', '@,10,10', '@,10,10'), /loss_column/],
  ['pads that add up by chance', table('MHz,Pad 1,Pad 2,Pad 3', '@,10,10,20', '@,10,10,20'), /loss_column/],
  [
    'a part beyond the total',
    table('MHz,Cable,Pad,Total,Adapter', '@,0.4,10,10.4,0.3', '@,1.2,10,11.2,0.4'),
    /loss_column/,
  ],
  ['a total that is out of date', table('MHz,Cable,Pad,Total', '@,0.41,20,10.41', '@,1.2,20,11.2'), /loss_column/],
  ['losses under a heading of numbers', table('MHz,Loss (dB),Port', '@,0.41,10.4', '@,1.2,10.6'), /loss_column/],
  ['an unknown column', table('MHz,Loss (dB),Ext', '@,0.41,10', '@,1.2,10'), /loss_column/],
  ['a part in a merged cell', 'MHz,Cable,Pad\n2400,0.41,10\n2500,0.41,\n', /:3: .*column C is empty/],
  [
    'a part in words',
    table('MHz,Cable loss,Attenuator', '@,0.41,10dB pad', '@,1.2,10dB pad'),
    /"10dB pad" is not a plain/,
  ],
  ['a part below the table', 'MHz,Loss\n2400,0.41\n2500,0.41\nAdapter,0.3\n', /:4: .*no frequency/],
  ['a part above the table', NOTED, /:1: .*attenuator of 10 dB/],
  ['parts below each other', 'Cable\nMHz,Loss\n2400,0.4\n2500,0.4\nPad\n2000,10\n3000,10\n', /both cover 2400 MHz/],
  ['equal parts, row by row', 'MHz,Item,Loss\n2400,first pad,10\n2400,second pad,10\n', /2400 MHz has two rows/],
  ['a magnitude with no heading', table('', '@,0.30165', '@,0.27542'), /dB or linear.*loss_column: B/],
  ['a magnitude under the name of a trace', table('MHz,Tr1', '@,0.30165', '@,0.27542'), /dB or linear/],
  [
    'a pad in a footer',
    table('MHz,Loss', '@,0.41', '@,1.2', undefined, 'Add 10 dB for the pad'),
    /attenuator of 10 dB/,
  ],
  ['a magnitude under a heading that says nothing', table('MHz,Value', '@,0.3', '@,0.3'), /dB or linear/],
  ['a rounded magnitude under the name of a trace', table('MHz,Trc1', '@,0.3', '@,0.25'), /dB or linear/],
  ['a rounded magnitude under a vague heading', table('MHz,Response', '@,0.3', '@,0.25'), /dB or linear/],
  ['a magnitude headed dB', table('MHz,S21 (dB)', '@,0.30165', '@,0.27542'), /dB or linear/],
  ['a ratio of power or voltage', table('MHz,Loss (linear)', '@,10.99', '@,13.18'), /no loss of the whole path/],
  ['a loss per metre', table('MHz,Attenuation (dB/m)', '@,1.1', '@,1.9'), /no loss of the whole path/],
  ['a loss per metre, in words', table('MHz,Loss per metre (dB)', '@,1.1', '@,1.9'), /no loss of the whole path/],
  ['a share of the power', table('MHz,% Transmission', '@,9.1', '@,7.6'), /no loss of the whole path/],
  ['a numeric loss', table('MHz,Loss (numeric)', '@,3.315', '@,3.63'), /no loss of the whole path/],
  [
    'a nominal value and its deviation',
    table('MHz,Nominal (dB),Deviation (dB)', '@,10,0.41', '@,10,1.2'),
    /loss_column/,
  ],
  ['a part in a remark', table('MHz,Loss,Note', '@,0.41,plus 10 dB pad', '@,1.2,'), /:2: .*attenuator of 10 dB/],
  ...['External attenuation: 10 dB', 'Coupler 10 dB', 'Att. 10dB', 'Dämpfungsglied 10 dB', '衰减器 10dB'].map(
    (note) => [`the note ${note}`, table(`${note}\nMHz,Loss`, '@,0.41', '@,1.2'), /attenuator of 10 dB/],
  ),
  ...['Offset 10 dB', '! Ref offset 10 dB', 'Offset (dB),10'].map((note) => [
    `the note ${note}`,
    table(`${note}\nMHz,Loss (dB)`, '@,0.41', '@,1.2'),
    /:1: .*offset or attenuator of 10 dB/,
  ]),
  ...['Step', 'SN 1234', 'Point B', 'Delay line', 'Port ext'].map((heading) => [
    `a part headed ${heading}`,
    table(`MHz,Cable loss (dB),${heading}`, '@,0.41,10', '@,1.2,10'),
    /loss_column/,
  ]),
  ['a rounded magnitude headed dB', table('MHz,S21 (dB)', '@,0.30', '@,0.28'), /dB or linear/],
  ['equal parts below each other', 'Cable 1\n2400,0.4\n2500,0.4\nCable 2\n2400,0.4\n2500,0.4\n', /both cover/],
  ['two radios on different paths', 'Wi-Fi\n2400,10\n2500,10\nBLE\n2402,0.4\n2480,0.4\n', /both cover/],
  ['a real part alone', table('MHz,S21 real', '@,0.18', '@,-0.16'), /no loss of the whole path/],
  ['an unnamed real part', table('Frequency,Formatted Data', '@,-0.18', '@,0.16', HZ), /dB or linear/],
  [
    'unnamed complex data',
    table('Frequency,Formatted Data,Formatted Data', '@,0.18,0.24', '@,0.16,0.22', HZ),
    /dB or linear/,
  ],
  ['a reflection alone', table('MHz,Return loss (dB)', '@,5', '@,4'), /no heading names a loss.*"Return loss/],
  ['levels alone', table('MHz,Level (dBm)', '@,5', '@,4'), /no heading names a loss/],
  ['a gain', table('MHz,Gain (dB)', '@,15', '@,14'), /would lower the reading/],
  ['mixed signs', table('MHz,Loss (dB)', '@,-10.41', '@,11.2'), /would lower the reading/],
  ['decimal commas between commas', table('MHz,Loss,Note', '@,10,41', '@,11,2'), /loss_column/],
  ['Hz or kHz', '100,0.1\n1000000,10.4\n', /Hz or kHz/],
  ['ranges', 'Start (MHz),Stop (MHz),Loss (dB)\n2400,2500,10.41\n5100,6000,11.2\n', /two frequencies/],
  ['an unnamed SWR', table('Frequency,Formatted Data', '@,1.1', '@,1.2', HZ), /dB or linear/],
  ['chains called channels', table('MHz,Loss,CH2', '@,0.41,10.4', '@,1.2,10.6'), /loss_column/],
  ["a spreadsheet's error", 'MHz,Loss\n2400,10\n#REF!,14\n2500,10\n', /:3: .*no frequency/],
  ['a workbook', 'PK\x03\x04', /workbook/],
  ['Touchstone with only S12', '# MHz S DB\n2400 0 0 0 0 -10.41 5 -20 0\n', /only S12/],
  ['Touchstone with magnitudes as dB', '# MHz S DB\n2400 0.05 0 0.3 0 0.3 0 0.05 0\n', /look like linear/],
])('refuses %s', async (_, text, message) => {
  await expect(read(text)).rejects.toMatchObject({
    code: 'LOSS_FILE_INVALID',
    message: expect.stringMatching(message),
  });
});

it.each([
  '2400,0.41\n6000,0.9',
  '2400,0.41\n6000,0.41',
  '2400,0.41\n6000,0.35',
  'MHz,Loss\n2400,0.41\n2500,0.4',
  'MHz,dB\n2400,0.41\n2500,0.40123',
])('takes the short cable %j in dB', async (text) => expect((await read(text))[0]).toEqual([2400, 0.41]));

describe('plain files of MHz and dB', () => {
  const pointsOf = (rows: string) => rows.split('\n').map((row) => row.split(',').map(Number));
  const SHORT = ['2400,0.41\n2500,0.43', '2400,0.5\n2500,0.5', '2400,0.45\n2500,0.42', '2400,0.412\n2500,0.409'];

  it.each([
    '',
    ...['Loss', 'Total', 'Chain A', 'CH1', 'SN 1234', '2.4 GHz band', 'Std loss (dB)'],
    ...['U.FL cable', 'Real loss', 'Loss MU-MIMO (dB)', 'Loss 100% duty (dB)', 'Atenuación'],
  ])('keep their loss under the heading %j', async (heading) => {
    for (const rows of [...SHORT, '2400,10\n6000,11']) {
      expect(await read(`${heading && `MHz,${heading}`}\n${rows}`)).toEqual(pointsOf(rows));
    }
  });

  it.each([
    'Calibration,Thru',
    'Frequency unit,MHz',
    'Freq sweep,linear',
    'Sweep type,Linear frequency\nMHz,Loss',
    '# Receiver attenuator 10 dB',
    '# Attenuator (dB), 2026-03-01',
    '# Offset 0 dB',
    'MHz,Gain (dB)',
    'MHz,Transmission loss',
  ])('keep their loss below %j', async (preamble) => {
    expect(await read(`${preamble}\n${SHORT[0]}`)).toEqual(pointsOf(SHORT[0]));
  });

  it.each([
    ['Port', 1, 1],
    ['SN', 7, 7],
    ['U (dB)', 0.1, 0.2],
    ['Spec (dB)', 12, 12],
    ['BW (MHz)', 20, 40],
  ])('keep their loss beside %s', async (heading, low, high) => {
    const points = await read(`MHz,Loss (dB),${heading}\n2400,10.41,${low}\n6000,11.2,${high}`);
    expect(points).toEqual(pointsOf('2400,10.41\n6000,11.2'));
  });

  it('keep a table for each radio on one path', async () => {
    const points = await read('MHz,Loss\nWi-Fi\n2412,10.4\n2462,10.5\nBLE\n2402,10.4\n2440,10.45');
    expect(points).toEqual(pointsOf('2402,10.4\n2412,10.4\n2440,10.45\n2462,10.5'));
  });
});

describe('in a bench', () => {
  const at = scratch({ 'chains.csv': CHAINS, 'cables.csv': CABLES, 'noted.csv': NOTED });
  const modes = [{ name: 'M', freq_mhz: [2437, 6000] }];
  const points = planPoints(profileOf({ transmitters: [{ name: 'T', gain_dbi: 0, modes }] }));
  const lossesOf = async (chain: object) => {
    const instruments = { m: { driver: 'keysight-epm', address: 'COM3' } };
    const chains = { A: { meter: 'm', ...chain }, unused: { meter: 'm', loss_db: 1 } };
    return chainLosses(await checkBenchObject({ instruments, chains }, at(), lookUpDriver), points);
  };

  it.each([
    [{ loss_db: 10.4 }, '10.40 dB at 2437 to 6000 MHz (loss_db 10.4)'],
    [
      { loss_file: 'chains.csv', loss_column: 'chain b (dB)' },
      '10.90 to 11.80 dB at 2437 to 6000 MHz (chains.csv (chain b (dB)))',
    ],
    [
      { loss_file: 'cables.csv', loss_column: ['B', 'C', 'Pad'] },
      '10.41 to 11.20 dB at 2437 to 6000 MHz (cables.csv (B + C + Pad))',
    ],
    [{ loss_file: 'noted.csv', loss_db: 10 }, '10.41 to 11.20 dB at 2437 to 6000 MHz (noted.csv + loss_db 10)'],
  ])('%j gives the loss in use', async (chain, text) => {
    expect((await lossesOf(chain)).map((loss) => loss.text)).toEqual([`Chain A: path loss ${text}`]);
  });

  it('refuses a loss_column that the file lacks', async () => {
    await expect(lossesOf({ loss_file: 'chains.csv', loss_column: 'Z' })).rejects.toThrow(/"Z" is not among.*Chain A/);
  });
});

describe('a file that needs a word from the user', () => {
  const BLOCKS =
    '[Tx]\nFrequency[MHz],Level[dB]\n2400,10.4\n2500,10.5\n[Rx]\nFrequency[MHz],Level[dB]\n2400,3\n2500,3\n';

  it.each([
    ['2400,11.2,11.4,11.3,11.5\n2500,11.3,11.5,11.4,11.6', /loss_column: E/, { columns: ['C'] }, 11.4],
    ['MHz,Cable Loss (dB),Ext.,Factor\n2400,0.41,10,10.41', /loss_column/, { columns: ['Factor'] }, 10.41],
    ['MHz,A,B,C\n2400,0.41,10,10.41', /loss_column/, { columns: ['A', 'B'] }, 10.41],
    ['MHz,S21 cable (dB),S21 pad (dB),S21 path (dB)\n2400,-0.41,-10,-10.41', /loss_column/, { columns: ['D'] }, 10.41],
    ['2400,0.41234\n2500,0.42085', /loss_column: B/, { columns: ['B'] }, 0.41234],
    ['MHz,Input,Output,Loss\n2400,19.8,9.39,10.41', /loss_column/, { columns: ['Loss'] }, 10.41],
    [BLOCKS, /loss_block: "Tx"/, { block: 'Tx' }, 10.4],
    [BLOCKS, /loss_block/, { block: '2' }, 3],
    ['MHz,Cable 1,Cable 2,Cables,Pad,Offset\n2400,0.2,0.21,0.41,10,10.41', /loss_column/, { columns: ['F'] }, 10.41],
  ])('%j is read with what its message offers', async (text, offer, use, lossDb) => {
    await expect(read(text)).rejects.toThrow(offer);
    expect((await read(text, use))[0]).toEqual([2400, lossDb]);
  });

  it('says how to write a file whose lines do not start with a frequency', async () => {
    await expect(read('CH1 10.7 10.9 // 2412 MHz\n', { columns: ['B'] })).rejects.toThrow(/2412,10.4/);
  });
});
