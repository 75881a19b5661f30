import { existsSync, readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { pathLossDb } from '../../src/bench/bench-schema.js';
import { checkBenchObject } from '../../src/bench/load-bench.js';
import { calibrate } from '../../src/use-cases/calibrate.js';
import { REFERENCE_PROFILE, scratch } from '../support/files.js';
import { inVirtualTime } from '../support/virtual-time.js';

/** Stands between the simulated generator and its cable. */
const output = vi.hoisted(() => ({ change: (emission) => emission }));
vi.mock('../../mocks/generator.js', async (original) => ({
  SimGenerator: class extends (await original()).SimGenerator {
    unchanged = this.port;
    port = () => this.unchanged().map(output.change);
  },
}));

/** Calibrates chain B of the simulated bench. `addedDb` changes what the generator delivers in each step. */
async function calibrated({ addedDb = () => 0, onRequest = () => {}, at = scratch(), ...options } = {}) {
  const seen = { highestDbm: Number.NEGATIVE_INFINITY, sendingAtRequests: [] };
  const onSimulated = (simulated) => {
    const generator = simulated.instruments.get('generator');
    const { connectGenerator } = simulated;
    let step = '';
    simulated.connectGenerator = (chain, way) => {
      seen.sendingAtRequests.push(generator.sending);
      step = way;
      connectGenerator(chain, onRequest(way) ?? way);
    };
    output.change = (emission) => {
      const dbm = emission.dbm + addedDb(step, emission.freqMhz);
      seen.highestDbm = Math.max(seen.highestDbm, dbm);
      return { ...emission, dbm };
    };
    Object.assign(seen, { generator, bench: simulated.bench });
  };
  const work = () => calibrate(REFERENCE_PROFILE, { sim: true, chain: 'B', out: at('b.csv'), onSimulated, ...options });
  const outcome = await inVirtualTime(work).catch((error) => error);
  return { ...seen, outcome, at, written: existsSync(at('b.csv')) };
}

it('writes the true loss as a file that a bench reads, with its date and instruments', async () => {
  // The generator's own level error is in both steps, and a new pad of 1.5 dB only in the second.
  const addedDb = (step, freqMhz) => freqMhz / 10_000 - (step === 'path' ? 1.5 : 0);
  const { outcome, bench, at, generator, sendingAtRequests } = await calibrated({ addedDb });
  const instruments = { m: { driver: 'keysight-epm', address: 'COM3' } };
  const loaded = await checkBenchObject(
    { instruments, chains: { B: { meter: 'm', loss_file: 'b.csv' } } },
    at(),
    lookUpDriver,
  );
  expect(outcome.points).toHaveLength(9);
  for (const { freq_mhz, change_db } of outcome.points) {
    expect(pathLossDb(loaded.chains.B, freq_mhz)).toBeCloseTo(pathLossDb(bench.chains.B, freq_mhz) + 1.5, 1);
    expect(change_db).toBeCloseTo(1.5, 1);
  }
  expect(loaded.chains.B.loss_measured).toMatchObject({
    date: outcome.date,
    instruments: [expect.stringContaining('SIM40001'), expect.any(String)],
  });
  expect([outcome.simulated, generator.sending, ...sendingAtRequests]).toEqual([true, false, false, false]);
});

const inPath = (dbAt) => ({ addedDb: (step, freqMhz) => (step === 'path' ? dbAt(freqMhz) : 0) });

it.each([
  ['an amplifier', inPath(() => 30)],
  ['a small gain', inPath(() => 12)],
  ['a jump', inPath((freqMhz) => (freqMhz === 5200 ? -2 : 0))],
  ['an open path', inPath(() => -80)],
  ['a path that was not put in', { onRequest: () => 'direct' }],
  ['a pad that was left on the sensor', { addedDb: () => -6 }],
  [
    'a connector that works loose',
    inPath(
      (
        (count) => () =>
          -0.01 * count++
      )(0),
    ),
  ],
])('refuses %s, and leaves RF off', async (_, options) => {
  const { outcome, generator, written } = await calibrated(options);
  expect([outcome.code, generator.sending, written], outcome.message).toEqual(['CALIBRATION_REFUSED', false, false]);
});

it('finds an amplifier before it can overload the sensor', async () => {
  const { highestDbm } = await calibrated({ addedDb: () => 30 });
  expect(highestDbm).toBeLessThanOrEqual(20);
});

it('refuses a level that could overload the sensor, and sends nothing', async () => {
  const { outcome, highestDbm } = await calibrated({ levelDbm: 18 });
  expect([outcome.code, highestDbm]).toEqual(['PLAN_REFUSED', Number.NEGATIVE_INFINITY]);
});

it('raises the alarm for a generator that stays on', async () => {
  const { outcome, written } = await calibrated({ fault: ['generator:stuck-on+'] });
  expect([outcome.code, written]).toEqual(['RF_OFF_UNCONFIRMED', false]);
});

it('turns the generator off when it is stopped during a reading', async () => {
  const stop = new AbortController();
  const { outcome, generator, written } = await calibrated({ signal: stop.signal, addedDb: () => stop.abort() ?? 0 });
  expect([outcome.code, generator.sending, written]).toEqual(['INTERRUPTED', false, false]);
});

it('does not replace a real loss file with a simulated one', async () => {
  const { outcome, at } = await calibrated({ at: scratch({ 'b.csv': '2400,10' }) });
  expect([outcome.code, readFileSync(at('b.csv'), 'utf8')]).toEqual(['USAGE', '2400,10']);
});
