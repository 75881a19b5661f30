import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Checksums } from '../../src/recording/format.js';
import { RecordingReader } from '../../src/recording/reader.js';
import { ROOT, scratch } from '../support/files.js';

const [FIRST] = readFileSync(join(ROOT, 'test/fixtures/format-1/sweep.jsonl'), 'utf8').split('\n');
const START = { ...JSON.parse(FIRST), crc: undefined };
const eventsOf = (content) => [...new RecordingReader(scratch({ 'run.jsonl': content })('run.jsonl')).events()];
const signed = (record) => new Checksums().encode(record);

it("opens a first line of format 1 with an analyser's longest sweep on each chain", () => {
  const start = structuredClone(START);
  const points = Array.from({ length: 100_003 }, (_, index) => [2000 + index / 25, 10 + index / 100_003]);
  for (const chain of Object.values(start.bench.chains)) chain.loss_points = points;
  expect(eventsOf(signed(start))[0].bench.chains.A.loss_points).toHaveLength(100_003);
});

it.each([
  ['too many levels', `${FIRST}\n${'['.repeat(2 << 20)}\n`],
  ['no checksum', `{"more":[${'1,'.repeat(1 << 20)}1]}\n`],
])('refuses a long line with %s', (_, content) => {
  expect(() => eventsOf(content)).toThrow(expect.objectContaining({ code: 'RECORDING_DAMAGED' }));
});

it('takes a long tail of zeros, which a power cut can leave, for a torn line', () => {
  expect(eventsOf(`${FIRST}\n${'\0'.repeat(5 << 20)}`)).toEqual(eventsOf(`${FIRST}\n`));
});
