import { expect, it } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { checkBenchObject, readBenchFile } from '../../src/bench/load-bench.js';
import { scratch } from '../support/files.js';

const written = (chain: object = { loss_file: 'a.csv' }) => ({
  instruments: {
    meter: { driver: 'Keysight-EPM', address: 'COM3' },
    radio: { driver: 'console', description: 'railtest', address: 'COM4' },
  },
  chains: { A: { meter: 'meter', ...chain } },
});
const at = scratch({ 'bench.yaml': written(), 'a.csv': '2400,10\n2500,11\n' });

it("takes an object of the file's shape as it takes the file, and leaves it untouched", async () => {
  const given = written();
  const { file: _, ...fromFile } = await readBenchFile(at('bench.yaml'), lookUpDriver);
  expect(await checkBenchObject(given, at(), lookUpDriver)).toEqual(fromFile);
  expect(given).toEqual(written());
});

it('takes a loaded bench as it is, far from its files', async () => {
  const loaded = await readBenchFile(at('bench.yaml'), lookUpDriver);
  expect(await checkBenchObject(loaded, at('elsewhere'), lookUpDriver)).toEqual(loaded);
});

it.each([
  [undefined, /^bench: the object: is missing/],
  [written({}), /^bench: chains\.A\.loss_db: is missing/],
  [written({ loss_db: -10 }), /loss_db: must be from 0/],
  [written({ loss_db: Number.NaN }), /loss_db: must be a number/],
  [written({ loss_dB: 10 }), /did you mean loss_db/],
  [written({ loss_points: [] }), /a frequency and a loss/],
  [written({ loss_points: [[2400, -10]] }), /shows gain/],
  [
    written({
      loss_points: [
        [2500, 1],
        [2400, 1],
      ],
    }),
    /must rise/,
  ],
])('refuses %j', async (given, message) => {
  await expect(checkBenchObject(given, at(), lookUpDriver)).rejects.toMatchObject({
    code: 'BENCH_INVALID',
    message: expect.stringMatching(message),
  });
});
