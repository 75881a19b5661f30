import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { lookUpDriver } from '../../drivers/catalog.js';
import { checkBenchObject, readBenchFile } from '../../src/bench/load-bench.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { parseTouchstone } from '../../src/loss/touchstone.js';
import { checkProfileFile } from '../../src/profile/load-profile.js';
import { Checksums } from '../../src/recording/format.js';
import { RecordingReader } from '../../src/recording/reader.js';
import { recordedEvents } from '../../src/recording/recorded-events.js';
import { YamlFile } from '../../src/yaml/yaml-file.js';
import { parseLossCsv } from '../loss/support.js';
import { REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';
import { mutated, RUNS, refused, unlessRefused } from './mutate.js';

const YAML_TOKENS = [
  ...'[]{},:-?#"\'|>\n\t',
  ': ',
  '- ',
  '  ',
  '&a ',
  '*a ',
  '<<: ',
  '!!set ',
  '!!binary ',
  '!!omap ',
  '!x ',
  '---\n',
  '%YAML 1.1\n---\n',
  'null',
  '01',
  '1e999',
  ' dBm',
];
const yamlFile = (text) => new YamlFile(text, 'file.yaml', 'PROFILE_INVALID');
const at = scratch({ 'a.csv': '2400,10\n6000,11\n' });

const FEW = { ...RUNS, numRuns: 4 * Math.ceil(RUNS.numRuns / 12) };

it('YAML: the same values as the library gives, aliases included', () => {
  const word = fc.stringMatching(/^[ -~\n]{0,12}$/).filter((text) => text !== '<<' && text !== '__proto__');
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      word,
      fc.integer(),
      fc.boolean(),
      fc.constant(null),
      fc.array(tie('tree'), { maxLength: 3 }),
      fc.dictionary(word, tie('tree'), { maxKeys: 3 }),
    ),
  }));
  fc.assert(
    fc.property(tree, fc.constantFrom('block', 'flow'), (value, collectionStyle) => {
      const text = stringify({ a: value, b: [value] }, { collectionStyle });
      expect(yamlFile(text).data).toEqual(parse(text));
    }),
    { numRuns: FEW.numRuns / 2 },
  );
});

it('profile: refused, or the same when written out and read again', () => {
  const read = (text) => checkProfileFile(yamlFile(text), 'judge');
  const samples = [REFERENCE_PROFILE, join(ROOT, 'profiles/lte-gateway.yaml')].map((path) =>
    readFileSync(path, 'utf8'),
  );
  fc.assert(
    fc.property(mutated(samples, YAML_TOKENS), (text) => {
      const profile = unlessRefused(() => read(text));
      if (profile) expect(read(JSON.stringify(profile))).toEqual(profile);
    }),
    FEW,
  );
});

it('bench file: refused, or the same when checked again as an object', async () => {
  const sample = `instruments:\n  m: &a { driver: keysight-epm, address: COM3, dtr: true }\n  r: { driver: scpi-dut, address: COM4 }\nchains:\n  A: { meter: m, loss_db: 10.40 }\n  B:\n    meter: m\n    loss_file: a.csv\n`;
  await fc.assert(
    fc.asyncProperty(mutated([sample], YAML_TOKENS), async (text) => {
      writeFileSync(at('bench.yaml'), text);
      const bench = await readBenchFile(at('bench.yaml'), lookUpDriver).catch(refused);
      if (bench) expect(await checkBenchObject(bench, at(), lookUpDriver)).toEqual(bench);
    }),
    FEW,
  );
});

const LOSS_SAMPLES = [
  'Cable 7\nFrequency (MHz),Cable (dB),Pad (dB),Total\n2400,0.41,10,10.41\n"6,000",1.2,10,11.2\n',
  '!PARAMETER:,S21\nfreq[Hz];re:S21;im:S21;\n2,4e9;0,18;-0,24;\n6e9;0,16;0,22;\nEND\nMHz;dB\n7000;12\n',
  'MHz,2400,6000\nLoss,10,11\n',
  '2400 10\n6000 11',
  '[Version] 2.0\n# MHz S MA R 50\n2412 0.1 0 0.3 10 0.3 0 0.1 0\n5825 0.1 0 0.2 10\n 0.2 0 0.1 0\n[End]',
];

it.each([parseTouchstone, parseLossCsv])('%o: refused, or finite losses at rising frequencies', (parser) => {
  const tokens = [
    ...'\n\r\t ,;|"!#[-.0',
    '1e999',
    '1e308',
    'Hz',
    'dB',
    'S21',
    'lin',
    'Loss',
    '# MHz S DB\n',
    '1 0 0 -1 0 0 0 0 0\n',
  ];
  fc.assert(
    fc.property(mutated(LOSS_SAMPLES, tokens), (text) => {
      const points = unlessRefused(() => parser(text, 'file')) ?? [];
      return points.every(
        ([mhz, db], index) => Number.isFinite(mhz + db) && db >= -0.5 && mhz >= (points[index - 1]?.[0] ?? 0),
      );
    }),
    { numRuns: 3 * FEW.numRuns },
  );
});

it('loss table: parts, with or without their total, under any headings and in any order, are never read low', () => {
  const heading = fc.constantFrom(
    'Cable loss (dB)',
    'Attenuator',
    'Pad (dB)',
    'Loss',
    'Switch',
    'X1',
    'dB',
    'Correction',
    'IL (dB)',
    'Path',
  );
  const part = fc.array(fc.integer({ min: 5, max: 3000 }), { minLength: 2, maxLength: 2 });
  const layout = fc.record({
    parts: fc.array(part, { minLength: 2, maxLength: 4 }),
    headings: fc.array(heading, { minLength: 5, maxLength: 5 }),
    totalAt: fc.option(fc.nat(4), { freq: 3 }),
    delimiter: fc.constantFrom(',', ';', '\t'),
    sign: fc.constantFrom(1, -1),
  });
  let read = 0;
  fc.assert(
    fc.property(fc.noBias(layout), ({ parts, headings, totalAt, delimiter, sign }) => {
      const total = [0, 1].map((row) => parts.reduce((sum, each) => sum + each[row], 0));
      const columns = totalAt === null ? parts : parts.toSpliced(totalAt, 0, total);
      const cell = (value) => String((sign * value) / 100).replace('.', delimiter === ',' ? '.' : ',');
      const rows = [
        ['MHz', ...headings.slice(0, columns.length)],
        ...[0, 1].map((row) => [2400 + row, ...columns.map((each) => cell(each[row]))]),
      ];
      const points = unlessRefused(() => parseLossCsv(rows.map((row) => row.join(delimiter)).join('\n'), 'file'));
      if (!points) return;
      read++;
      for (const row of [0, 1]) expect(points[row][1]).toBeCloseTo(total[row] / 100, 6);
    }),
    FEW,
  );
  expect(read).toBeGreaterThan(0);
});

const RECORDING = readFileSync(join(ROOT, 'test/fixtures/format-1/sweep.jsonl'), 'utf8');

function reader(content) {
  writeFileSync(at('run.jsonl'), content);
  return new RecordingReader(at('run.jsonl'));
}

it('recording: damage is refused, or leaves the first events as they were', () => {
  const whole = [...reader(RECORDING).events()];
  fc.assert(
    fc.property(mutated([RECORDING], [...'\n\r{}",0']), (text) => {
      const events = unlessRefused(() => [...reader(text).events()]);
      if (events) expect(events).toEqual(whole.slice(0, events.length));
    }),
    { numRuns: FEW.numRuns / 4 },
  );
});

it('recording: any value under a right checksum is refused or judged', () => {
  const lines = RECORDING.trim()
    .split('\n')
    .filter((line) => !/^\{"type":"(wire|seal)"/.test(line));
  const odd = fc.constantFrom(null, -1, 0, 1e308, '', 'A', '__proto__', true, [], {}, [[]], undefined);
  fc.assert(
    fc.property(
      fc.oneof(fc.constant(0), fc.nat(lines.length - 1)),
      fc.noBias(fc.nat(1e6)),
      odd,
      (target, place, value) => {
        const records = lines.map((line) => ({ ...JSON.parse(line), crc: undefined }));
        const slots = (object) =>
          Object.entries(object).flatMap(([key, each]) => [
            [object, key],
            ...(each && typeof each === 'object' ? slots(each) : []),
          ]);
        const all = slots(records[target]);
        const [object, key] = all[place % all.length];
        object[key] = value;
        const checksums = new Checksums();
        const content = Buffer.concat(records.map((record) => checksums.encode(record)));
        const result = unlessRefused(() => evaluateAll(recordedEvents(reader(content))).result());
        if (result) expect(['pass', 'fail', 'needs-sar', 'incomplete']).toContain(result.verdict);
      },
    ),
    { numRuns: FEW.numRuns / 4 },
  );
});
