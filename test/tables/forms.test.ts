import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/files.js';
import { CLEAN, HEADER, judge, ROWS, radio, reference, text } from './support.js';

const clean = await judge(CLEAN);
const mw = (dbm: string) => 10 ** (Number(dbm) / 10);
const total = (a: string, b: string) => (10 * Math.log10(mw(a) + mw(b))).toFixed(2);
const headed = (...headings: string[]) => text([[...HEADER.slice(0, 5 - headings.length), ...headings], ...ROWS]);
const bands = [ROWS.slice(0, 3), ROWS.slice(3, 6), ROWS.slice(6)];
const commas = CLEAN.replaceAll(',', ';').replaceAll('.', ',');

const FORMS: Record<string, string | Uint8Array> = {
  semicolons: CLEAN.replaceAll(',', ';'),
  tabs: CLEAN.replaceAll(',', '\t'),
  'a Markdown table': text(
    [HEADER, HEADER.map(() => '---'), ...ROWS].map((cells) => ['', ...cells, '']),
    ' | ',
  ),
  'aligned columns': text(
    [HEADER, ...ROWS].map((cells) => cells.map((cell) => cell.padEnd(18))),
    '',
  ),
  'single spaces': text([['Mode', 'Ch', 'MHz', 'A(dBm)', 'B(dBm)'], ...ROWS], ' '),
  'a sep= line': `sep=:\n${CLEAN.replaceAll(',', ':')}`,
  'decimal commas': commas,
  'decimal commas in quotes': CLEAN.replace(/(\d+)\.(\d+)/g, '"$1,$2"'),
  'thousands points': commas.replace(/;([25])(\d{3});/g, ';$1.$2;'),
  'thousands commas': CLEAN.replace(/,([25])(\d{3}),/g, ',"$1,$2",'),
  'a BOM and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
  'UTF-16': iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
  'UTF-16, big-endian': iconv.encode(CLEAN, 'utf-16be', { addBOM: true }),
  'a Windows code page': iconv.encode(`Prüfung – 23 °C\n${CLEAN.replace('16.21', '16.21†')}`, 'windows-1252'),
  'a title that starts like a bitmap': `BMW gateway\n${CLEAN}`,
  'a receiver in the name of the product': `Video receiver\n${headed('Output A (dBm)', 'Output B (dBm)')}`,
  capitals: CLEAN.toUpperCase(),
  'small letters': CLEAN.toLowerCase(),
  'titles and notes': `Conducted output power\nTested by:,J,on,2024-03-01\n\n${CLEAN}\nNote: frequency, channel and power as set, at 25 C, 3.3 V\nTemperature,25\n* see page 2\n`,
  'summary rows': `${CLEAN}Max,,,17.45,17.25\nTotal,613,40286,146.42,150.74\nLimit,,,30,30\n`,
  'empty rows': CLEAN.replaceAll('\n', '\n,,,,\n\n'),
  'an empty table before it': `Channel,GPRS\n\n${CLEAN}`,
  'an empty first column': CLEAN.replace(/^(?=.)/gm, ','),
  'an index column with no heading': text([['', ...HEADER], ...ROWS.map((cells, at) => [at, ...cells])]),
  'two header rows': text([
    ['Mode', 'Channel', 'Freq.', 'Conducted power (dBm)', ''],
    ['', '', '(MHz)', 'Ant 1', 'Ant 2'],
    ...ROWS,
  ]),
  'a heading above the header': text([
    ['', '', '', 'Average power (dBm)', ''],
    ['Mode', 'Channel', 'MHz', 'A', 'B'],
    ...ROWS,
  ]),
  'numbers under a merged heading': text([
    ['Mode', 'Channel', 'MHz', 'Chain (dBm)', ''],
    ['', '', '', '0', '1'],
    ...ROWS,
  ]),
  'a row of units': text([
    ['Mode', 'Channel', 'Frequency', 'Chain A', 'Chain B'],
    ['', '', 'MHz', 'dBm', 'dBm'],
    ...ROWS,
  ]),
  'headings of two lines': headed('"Frequency\n(MHz)"', '"Chain A\n(dBm)"', '"Chain B\n(dBm)"'),
  'merged mode cells': CLEAN.replace(/(?<=HT20[\s\S]*)HT20/g, ''),
  'modes on the middle row': text([HEADER, ...ROWS.map(([mode, ...rest], at) => [at % 3 === 1 ? mode : '', ...rest])]),
  'modes as section titles': text([HEADER, ['HT20'], ...ROWS.map(([, ...rest]) => ['', ...rest])]),
  'no mode column': text([HEADER, ...ROWS].map((cells) => cells.slice(1))),
  'several tables': bands
    .map(
      (rows, at) =>
        `Table ${at + 1}\n${text([HEADER, ...rows].map((cells) => (at === 1 ? cells.toReversed() : cells)))}`,
    )
    .join('\n'),
  'tables side by side': text(
    [0, 1, 2, 3].map((at) => bands.flatMap((rows) => [...([HEADER, ...rows][at] ?? []), ''])),
  ),
  'a table of gains beside it': `${CLEAN}\nAntenna gain\nFrequency (MHz),Ant 1,Ant 2\n2412,3.1,3.4\n`,
  'chains A and B': headed('A', 'B'),
  'chains 0 and 1': headed('0', '1'),
  'Chain 0': headed('Chain 0 (dBm)', 'Chain 1 (dBm)'),
  'Ant 1': headed('Ant. 1 [dBm]', 'ANT2 [dBm]'),
  'Port 1': headed('Port 1', 'Port #2'),
  'Main and Aux': headed('Main (dBm)', 'Aux (dBm)'),
  'headings as identifiers': headed('mode', 'ch', 'freq_mhz', 'chain_a_dbm', 'avgPowerChainB_dBm'),
  'footnotes in headings': headed('Frequency (MHz)*', 'Chain A (dBm) (1)', 'Chain B¹ (dBm)'),
  'German headings': headed('Modus', 'Kanal', 'Frequenz (MHz)', 'Leistung Antenne 1 (dBm)', 'Leistung Antenne 2 (dBm)'),
  'a row for each chain': text([
    ['Mode', 'Channel', 'MHz', 'Chain', 'Power (dBm)'],
    ...ROWS.flatMap(([m, c, f, a, b]) => [
      [m, c, f, 'A', a],
      [m, c, f, 'B', b],
    ]),
  ]),
  'rows sorted by chain': text([
    ['Mode', 'Channel', 'MHz', 'Antenna', 'dBm'],
    ...[0, 1].flatMap((at) => ROWS.map((cells) => [...cells.slice(0, 3), at, cells[3 + at]])),
  ]),
  'rows of chains, merged, with totals': text([
    ['Mode', 'Channel', 'MHz', 'Port', 'Power (dBm)'],
    ...ROWS.flatMap(([m, c, f, a, b]) => [
      [m, c, f, 'Ant 1', a],
      ['', '', '', 'Ant 2', b],
      ['', '', '', 'Total', total(a, b)],
    ]),
  ]),
  mW: text([
    [...HEADER.slice(0, 3), 'Chain A (mW)', 'Chain B (mW)'],
    ...ROWS.map(([m, c, f, a, b]) => [m, c, f, mw(a), mw(b)]),
  ]),
  W: text([
    [...HEADER.slice(0, 3), 'CHAIN A (W)', 'CHAIN B (W)'],
    ...ROWS.map(([m, c, f, a, b]) => [m, c, f, mw(a) / 1000, mw(b) / 1000]),
  ]),
  'dBm beside mW': text([
    [...HEADER.slice(0, 4), '(mW)', 'Chain B (mW)', HEADER[4]],
    ...ROWS.map(([m, c, f, a, b]) => [m, c, f, a, mw(a).toFixed(1), mw(b).toFixed(0), b]),
  ]),
  GHz: CLEAN.replace('MHz', 'GHz').replace(/,([25])(\d{3}),/g, ',$1.$2,'),
  'GHz with no unit': CLEAN.replace(' (MHz)', '').replace(/,([25])(\d{3}),/g, ',$1.$2,'),
  'units inside cells': text([
    ['Mode', 'Channel', 'Frequency', 'A', 'B'],
    ...ROWS.map(([m, c, f, a, b]) => [m, `CH ${c}`, `${Number(f) / 1000} GHz`, `${a}dBm`, `${mw(b)} mW`]),
  ]),
  'channels with no frequency': text([HEADER, ...ROWS].map((cells) => cells.toSpliced(2, 1))),
  'frequencies with no channel': text([HEADER, ...ROWS].map((cells) => cells.toSpliced(1, 1))),
  'channel and frequency in one cell': text([
    ['Mode', 'Channel / Frequency (MHz)', 'A', 'B'],
    ...ROWS.map(([m, c, f, a, b]) => [m, `${c} / ${f}`, a, b]),
  ]),
  'Low, Mid and High': text([HEADER, ...ROWS.map((cells, at) => cells.with(1, ['Low', 'Mid', 'High'][at % 3] ?? ''))]),
  'footnote marks': CLEAN.replace('16.21', '16.21*')
    .replace('16.13', '16.13¹')
    .replace('15.99', '15.99 (1)')
    .replace('HT20,36,5180', 'HT20 (*2),36†,5180[a]'),
  'dashes for unused chains': text([
    [...HEADER, 'Chain C (dBm)', 'Chain D (dBm)'],
    ...ROWS.map((cells, at) => [...cells, ['-', '—', 'N/A'][at % 3], ['/', '-/-', ''][at % 3]]),
  ]),
  'total, limit and result': text([
    [...HEADER, 'Total (dBm)', 'Limit (dBm)', 'Margin (dB)', 'Result'],
    ...ROWS.map((cells) => [...cells, total(cells[3], cells[4]), 30, 10.5, 'Pass']),
  ]),
  'columns that are not measurements': text([
    [
      ...HEADER,
      'Set (dBm)',
      'Applied A (dBm)',
      'Target (dBm)',
      'Tune-up (dBm)',
      'Peak Chain A (dBm)',
      'Ant 1 gain (dBi)',
      'E.I.R.P. (dBm)',
      'ERP (mW)',
      'PSD (dBm/3kHz)',
      'Cable loss (dB)',
      'Power setting',
      'Batch',
    ],
    ...ROWS.map((cells) => [...cells, 16, 16, 16, '19±1', 35, 3, 36, 900, -8, 0, 64, 7]),
  ]),
  "a lab's spelling of the mode": CLEAN.replaceAll('HT20', 'IEEE 802.11n (20 MHz) MCS0'),
  'the tables of the filed exhibit': readFileSync(join(ROOT, 'test/fixtures/tables/filed-tables.tsv')),
};

describe('the reference readings', () => {
  it('give the figures of the filed device', () => {
    expect(clean.verdict).toBe('pass');
    expect(clean.totals).toEqual([19.48, 19.4, 19.08, 19.21, 19.39, 20.25, 19.83, 19.75, 19.39]);
    expect(clean.exposure[0]?.simultaneous[0]?.ratio).toBeCloseTo(0.1567036, 7);
    expect(clean.warnings).toEqual([]);
  });

  it.each(Object.entries(FORMS))('give the same bytes with %s', async (_, content) => {
    const { json, gaps, warned } = await judge(content);
    expect(gaps + warned).toBe('');
    expect(json).toBe(clean.json);
  });

  it('come with an account of the columns', async () => {
    const { said } = await judge(FORMS['two header rows'] ?? '');
    expect(said).toContain('E "Conducted power (dBm) Ant 2": chain 2, in dBm');
    expect(said).toContain("chain 2 is taken as the profile's B");
  });

  it('can have headings that only the options explain', async () => {
    const content = iconv.encode(headed('Вид', 'Номер', 'Несущая', 'Левый', 'Правый'), 'windows-1251');
    await expect(judge(content)).rejects.toMatchObject({ code: 'TABLE_AMBIGUOUS' });
    const column = ['Вид=mode', 'несущая=frequency', 'Левый=chain:A', 'E=chain:B:dBm'];
    expect((await judge(content, reference, { encoding: 'windows-1251', column })).json).toBe(clean.json);
  });

  it('need no header when letters name the columns', async () => {
    const column = ['A=mode', 'B=channel', 'C=frequency:MHz', 'D=chain:A', 'E=chain:B'];
    expect((await judge(text(ROWS), reference, { column })).json).toBe(clean.json);
  });
});

describe('numbers', () => {
  const ble = radio({ band: 'ble' });

  it.each(['−1.75', '–1,75', '- 1.75 dBm', "'-1.75", '－１．７５', '-31.75 dBW', '668.34 µW'])(
    'reads %s',
    async (cell) => {
      expect((await judge(`MHz;Power (dBm)\n2402;${cell}`, ble)).totals).toEqual([-1.75]);
    },
  );

  it('does not guess what 1,250 mW means', async () => {
    const content = 'MHz\tPower (mW)\n2402\t1,250\n';
    expect((await judge(content, ble)).gaps).toMatch(/row 2, column B: "1,250" may be 1.25 or 1250 mW.*--decimal/);
    expect((await judge(content, ble, { decimal: 'point' })).totals).toEqual([30.97]);
    expect((await judge(content, ble, { decimal: 'comma' })).totals).toEqual([0.97]);
    expect((await judge(`${content}2440\t998.5\n`, ble)).totals[0]).toBe(30.97);
  });

  it('warns that small numbers with no unit may be watts', async () => {
    expect((await judge('MHz,Power\n2402,0.9', ble)).warned).toMatch(/TABLE_UNITS.*watts/);
    expect((await judge('Output power (W)\nMHz,Power\n2402,0.9', ble)).totals).toEqual([29.54]);
  });

  it('warns of dBm values that are labelled mW', async () => {
    expect((await judge('MHz,Power (dBm),Power (mW)\n2402,4.5,4.5', ble)).warned).toMatch(
      /TABLE_UNITS row 2, column C/,
    );
  });
});
