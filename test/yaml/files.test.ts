import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { lookUpDriver } from '../../drivers/catalog.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { loadProfile, profileFrom } from '../../src/profile/load-profile.js';
import { planPoints } from '../../src/profile/plan.js';
import { REFERENCE_PROFILE, scratch } from '../support/files.js';

const PROFILE = `device: { name: Gerät – 1 }
rules: [fcc-general]
transmitters:
  - name: Wi-Fi
    band: wifi-2.4
    chains: [A, B]
    gain_dbi: -3.5
    modes:
      - { name: HT20, channels: [1, 6], set_dbm: 16 }
`;
const BENCH = `instruments:
  meter: { driver: keysight-epm, address: /dev/ttyUSB0 }
  radio: { driver: scpi-dut, address: "tcp://127.0.0.1:5025" }
chains:
  A: { meter: meter, loss_db: 10.4 }
  B: { meter: meter, input: 2, loss_file: b.csv }
`;
const load = (content) => profileFrom(scratch({ 'p.yaml': content })('p.yaml'), 'sweep');
const loadBench = (content) =>
  readBenchFile(
    scratch({ 'b.yaml': content, 'b.csv': '2400,10\n2500,11\n', 'low.csv': '900,9\n2420,10\n' })('b.yaml'),
    lookUpDriver,
    {
      points: planPoints(load(PROFILE)),
      commanded: true,
    },
  );

const WAYS_OF_SAVING = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'a byte order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replace('–', '\x96'), 'latin1'),
  JSON: (text) => JSON.stringify(parse(text), null, '\t'),
  'no-break spaces': (text) => text.replaceAll('  ', '\u00a0\u00a0'),
  'typed numbers': (text) => text.replace('-3.5', '−3,5').replace('10.4', '"10,4"'),
  'upper-case words': (text) => text.replace(/fcc-general|wifi-2.4|scpi-dut/g, (word) => word.toUpperCase()),
};

it.each(Object.keys(WAYS_OF_SAVING))('reads profile and bench the same with %s', async (way) => {
  expect(load(WAYS_OF_SAVING[way](PROFILE))).toEqual(load(PROFILE));
  const clean = { ...(await loadBench(BENCH)), file: expect.any(String) };
  expect(await loadBench(WAYS_OF_SAVING[way](BENCH))).toEqual(clean);
});

describe('a bad profile names file, line, key and cause', () => {
  it.each([
    ['gain_dbi: -3.5', 'gain_db: 3', /p\.yaml:7: transmitters\[0\]\.gain_db: unknown key; did you mean gain_dbi\?/],
    ['gain_dbi: -3.5', 'gain_dbi: 3 dBi', /:7: .*gain_dbi: must be a number/],
    ['gain_dbi: -3.5', 'gain_dbi: .nan', /:7: .*gain_dbi: must be a number/],
    ['gain_dbi: -3.5', 'gain_dbi: [1, 2, 3]', /:7: .*lists 3 gains for chains A, B/],
    ['    gain_dbi: -3.5\n', '', /:4: .*gain_dbi: is missing/],
    ['gain_dbi: -3.5', 'gain_dbi: 1\n    tuneup_db: -1', /:8: .*tuneup_db: must be from 0/],
    ['gain_dbi: -3.5', 'gain_dbi: 1\n    duty_pct: 0', /:8: .*duty_pct: must be above 0/],
    ['gain_dbi: -3.5', 'gain_dbi: 1\n    limit_dbm: auto', /:8: .*needs device_class/],
    ['gain_dbi: -3.5', 'gain_dbi: 1\n    gain_dbi: 2', /:8: not valid YAML: .*unique/],
    ['set_dbm: 16', 'set_dbm: 16,5', /:9: .*write decimals with a point/],
    [', set_dbm: 16', '', /:9: .*set_dbm: is missing/],
    ['[1, 6]', '[1, 36]', /:9: .*channels: 36 is no channel centre of wifi-2.4/],
    ['[1, 6]', '[1, 1]', /:9: .*2412 MHz appears twice/],
    ['[1, 6]', '[]', /:9: .*empty list/],
    ['HT20', 'HT40', /:9: .*1 is no channel centre of wifi-2.4 at 40 MHz width/],
    ['HT20', '"HT20\\nOUTP ON"', /:9: .*name: must be one line/],
    ['channels: [1, 6]', 'freq_mhz: [2.412]', /:9: .*outside the transmitter's band/],
    ['HT20,', 'HT20, chains: [C],', /:9: .*C is not among/],
    ['    band: wifi-2.4\n', '', /:8: .*need a named band/],
    ['wifi-2.4', '{ from_mhz: 1, to_mz: 2 }', /:5: .*did you mean to_mhz/],
    ['[fcc-general]', '[fcc]', /:2: rules\[0\]: must be one of fcc-general/],
    ['rules:', 'simultaneous: [[WiFi]]\nrules:', /:2: .*did you mean Wi-Fi/],
    ['  - name', '\t- name', /:4: not valid YAML/],
  ])('%j as %j', (right, wrong, message) => {
    expect(() => load(PROFILE.replace(right, wrong))).toThrow(message);
  });

  it('a frequency without a density limit', () => {
    const text = PROFILE.replace('    band: wifi-2.4\n', '').replace('channels: [1, 6]', 'freq_mhz: [0.29]');
    expect(() => load(text)).toThrow(/:8: .*fcc-general has no density limit at 0.29 MHz/);
  });
});

describe('a bad bench file names file, line, key and cause', () => {
  it.each([
    ['keysight-epm', 'keysite-epm', /b\.yaml:2: instruments\.meter\.driver: .*did you mean keysight-epm/],
    ['address: /dev/ttyUSB0', 'adress: COM3', /:2: .*did you mean address/],
    [', address: /dev/ttyUSB0', '', /:2: .*address: is missing/],
    [':5025', '', /:3: instruments\.radio\.address/],
    ['/dev/ttyUSB0', '"tcp://127.0.0.1:5025"', /:3: .*meter has this address already/],
    [', loss_db: 10.4', '', /:5: chains\.A\.loss_db: is missing/],
    ['10.4', '-10.4', /:5: .*must be from 0/],
    ['A: { meter: meter', 'A: { meter: metre', /:5: .*did you mean meter/],
    ['  B:', '  C:', /:4: chains\.B: is missing/],
    ['b.csv', 'none.csv', /:6: chains\.B\.loss_file: .*no such file/],
    ['b.csv', 'low.csv', /:6: .*covers 900 to 2420 MHz, not 2437 MHz/],
    ['chains:', '  radio2: { driver: scpi-dut, address: COM4 }\nchains:', /:1: .*no radio sends Wi-Fi/],
  ])('%j as %j', async (right, wrong, message) => {
    await expect(loadBench(BENCH.replace(right, wrong))).rejects.toThrow(message);
  });
});

const TRANSMITTERS = 'transmitters: [{ name: T, gain_dbi: 0, declared: [{ freq_mhz: 900, power_dbm: 1 }] }]';

describe('limits', () => {
  const aliases = Array.from(
    { length: 9 },
    (_, level) => `k${level + 1}: &k${level + 1} [${`*k${level}, `.repeat(9)}]`,
  ).join('\n');
  const frequencies = Array.from({ length: 2000 }, (_, index) => 2000 + index);
  const modes = Array.from(
    { length: 501 },
    (_, index) => `{ name: M${index}, freq_mhz: ${index ? '*f' : `&f [${frequencies}]`} }`,
  );

  it.each([
    ['size', `# ${'x'.repeat(3 << 20)}`, /larger than the limit of 2 MiB/],
    ['brackets', `a: ${'['.repeat(50_000)}`, /:1: nested deeper/],
    ['dashes', '- '.repeat(50_000), /nested deeper/],
    ['indents', Array.from({ length: 900 }, (_, level) => `${' '.repeat(level)}a:`).join('\n'), /nested deeper/],
    ['aliases', `k0: &k0 [x]\n${aliases}`, /alias/],
    ['a loop of aliases', 'device: &a { name: *a }', /:1: the alias \*a must point at an anchor that ends before it/],
    [
      'points',
      `device: { name: D }\nrules: [fcc-general]\ntransmitters: [{ name: T, gain_dbi: 0, modes: [${modes}] }]`,
      /limit of 1000000 points/,
    ],
    [
      'aliases to 18 million points',
      `f: &f [${frequencies}]\nm: &m [${'*f,'.repeat(95)}]\nt: [${'*m,'.repeat(95)}]`,
      /:3: .*2000000 values/,
    ],
    [
      'depth through aliases',
      Array.from({ length: 99 }, (_, at) => `k${at}: &k${at} [${at ? `*k${at - 1}` : ''}]`).join('\n'),
      /nested deeper/,
    ],
    ['a pasted fence', `\`\`\`yaml\n${PROFILE}\`\`\``, /:1: .*remove the ``` lines/],
    ['a second document', 'a: 1\n---\nb: 2', /:2: .*second document/],
    ['nothing at all', '', /the file: is empty/],
  ])('refuses %s', (_, content, message) => {
    expect(() => load(content)).toThrow(message);
  });
});

it.each([
  ['gbk', '深圳市天线科技有限公司'],
  ['gbk', '华为'],
  ['shift_jis', '株式会社アンテナ'],
  ['windows-1251', 'ООО Радиосвязь'],
  ['windows-1250', 'Zakład Łączności'],
])('refuses a value in %s, and opens a file that has it only in a comment', (encoding, name) => {
  const saved = (line) => iconv.encode(`${line}\nrules: [fcc-general]\n${TRANSMITTERS}`, encoding);
  expect(() => load(saved(`device: { name: ${name} }`))).toThrow(/:1: .*save the file as UTF-8/);
  expect(load(saved(`device: { name: D } # ${name}`)).device.name).toBe('D');
});

it('reads UTF-8 that first shows after a long comment', () => {
  const text = `# ${'x'.repeat(300_000)}\ndevice: { name: Müller }\nrules: [fcc-general]\n${TRANSMITTERS}`;
  expect(load(text).device.name).toBe('Müller');
});

it.each(['Größe Müller', 'Société créée', 'São João – 23 °C', 'Ørsted Å®'])('reads %s in Windows-1252', (name) => {
  const saved = iconv.encode(`device: { name: ${name} }\nrules: [fcc-general]\n${TRANSMITTERS}`, 'windows-1252');
  expect(load(saved).device.name).toBe(name);
});

describe('text keeps its spelling', () => {
  const TYPED = [
    '0450',
    '2E12',
    '1.10',
    '0x10',
    '0o17',
    '+5',
    '.5',
    '.inf',
    'true',
    'False',
    'null',
    '2027-03-31',
    '12:30',
    '123456789012345678901',
  ];

  it.each(TYPED)('%s in a profile', (typed) => {
    const text =
      `simultaneous: [[${typed}, B]]\n${PROFILE}  - { name: B, gain_dbi: 0, declared: [{ freq_mhz: 2402.0, power_dbm: 01 }] }`
        .replace('Gerät – 1', `D, model: ${typed}`)
        .replace(/Wi-Fi|HT20|(?<=\[)A/g, typed);
    for (const directive of ['', '%YAML 1.1\n---\n']) {
      expect(load(directive + text)).toMatchObject({
        device: { model: typed },
        simultaneous: [[typed, 'B']],
        transmitters: [
          { name: typed, chains: [typed, 'B'], modes: [{ name: typed }] },
          { declared: [{ freq_mhz: 2402, power_dbm: 1 }] },
        ],
      });
    }
  });

  it.each(TYPED)("%s in a bench file's keys, values and driver keys", async (typed) => {
    const text = `instruments:\n  ${typed}: { driver: console, description: wl, address: COM4, user: ${typed}, dtr: true }\nchains:\n  ${typed}: { meter: ${typed}, loss_db: 1.10 }`;
    expect(await readBenchFile(scratch({ 'b.yaml': text })('b.yaml'), lookUpDriver)).toMatchObject({
      instruments: { [typed]: { user: typed, dtr: true } },
      chains: { [typed]: { meter: typed, loss_db: 1.1 } },
    });
  });

  it('while settings keep their numbers, and one anchor serves as both', () => {
    const mode = 'name: &n 16.0, channels: [1], set_dbm: *n, settings: { step: 1.50, on: true }';
    const [read] = load(PROFILE.replace(/name: HT20.*16/, mode)).transmitters[0].modes;
    expect(read).toMatchObject({ name: '16.0', set_dbm: 16, settings: { step: 1.5, on: true } });
  });

  it("but JSON's null is no name", () => {
    expect(() => load(PROFILE.replace('name: Gerät – 1', '"name": null'))).toThrow(/device\.name: is empty/);
  });

  it('and a profile finds a number under another spelling', () => {
    const text =
      `simultaneous: [[1.1, [2]]]\n${PROFILE}  - { name: 02, gain_dbi: 0, declared: [{ freq_mhz: 2402, power_dbm: 1 }] }`
        .replace('Wi-Fi', '1.10')
        .replace('[A, B]', '[01, 02]')
        .replace('HT20,', 'HT20, chains: [2],');
    expect(load(text)).toMatchObject({
      simultaneous: [['1.10', ['02']]],
      transmitters: [{ modes: [{ chains: ['02'] }] }, {}],
    });
  });

  it('and a bench file finds a number under another spelling', async () => {
    const text = BENCH.replace('meter: {', '07: {')
      .replaceAll('meter: meter', 'meter: 7')
      .replace('A:', '1:')
      .replace('B:', '02:');
    const at = scratch({ 'b.yaml': text, 'b.csv': '2400,10\n2500,11\n' });
    const use = { points: planPoints(load(PROFILE.replace('[A, B]', '[01, 2]'))), commanded: true };
    const { chains } = await readBenchFile(at('b.yaml'), lookUpDriver, use);
    expect(chains).toMatchObject({ '01': { meter: '07', loss_db: 10.4 }, 2: { input: 2 } });
  });
});

it.each([
  ['gain_dbi: -3.5', 'gain_dbi: -3.5 dBi', /gain_dbi: must be a number without a unit, not "-3.5 dBi"; write -3.5$/],
  ['gain_dbi: -3.5', 'gain_dbi: [2dBi, 3]', /gain_dbi\[0\]: .*without a unit.*write 2$/],
  ['gain_dbi: -3.5', 'gain_dbi: 2 dBd', /this key is in dBi/],
  ['gain_dbi: -3.5', 'gain_dbi: 2\n    limit_dbm: 1 W', /limit_dbm: .*this key is in dBm/],
  ['gain_dbi: -3.5', 'gain_dbi: 2\n    duty_pct: 50%', /duty_pct: .*write 50$/],
  ['set_dbm: 16', 'set_dbm: 40 mW', /set_dbm: .*this key is in dBm/],
  ['channels: [1, 6]', 'freq_mhz: [2.412 GHz]', /freq_mhz\[0\]: .*this key is in MHz/],
])('names the unit as the cause in %j as %j', (right, wrong, message) => {
  expect(() => load(PROFILE.replace(right, wrong))).toThrow(message);
});

it('takes a date with slashes where the year comes first, and a route as a number', async () => {
  const text = BENCH.replace('address: /dev', 'calibration_due: 2030/06/30, address: /dev')
    .replace('chains:', '  box: { driver: scpi-switch, address: COM9 }\nchains:')
    .replace('loss_db', 'switch: box, route: 02, loss_db');
  expect(await loadBench(text)).toMatchObject({
    instruments: { meter: { calibration_due: '2030-06-30' } },
    chains: { A: { route: '2' } },
  });
});

it('follows anchors and merges', () => {
  const text = readFileSync(REFERENCE_PROFILE, 'utf8').replace(
    '- { name: HT20, channels: [1,',
    '- &ht20 { name: HT20, channels: [1,',
  );
  expect(
    load(text.replace('name: HT20, channels: [36, 40, 48], set_dbm: 16', '<<: *ht20, channels: [36, 40, 48]')),
  ).toEqual(loadProfile(REFERENCE_PROFILE));
});
