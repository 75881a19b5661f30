import { afterAll, describe, expect, it } from 'vitest';
import { analyserRig, MAKERS } from './analysers-rig.js';

/** More seeds, and the worst errors printed: the figures of docs/analysers.md. */
const SEEDS = Number(process.env.MPE_BENCH_SEEDS ?? 1);
const worst = {};
afterAll(() => SEEDS > 1 && console.table(worst));

/** Duty and period. */
const TIMINGS = [
  [1, 2],
  [0.1, 0.6],
  [0.6, 0.625],
  [0.9, 0.625],
  [0.97, 1.3],
  [0.1, 2],
  [0.4, 5.3],
  [0.1, 20],
  [0.1, 50],
  [0.8, 90],
];

describe.each(Object.keys(MAKERS))('%s is within 0.1 dB', (driver) => {
  it.each([
    ['a carrier', undefined, undefined],
    ['a carrier in a mode of 20 MHz', undefined, 20],
    ['Bluetooth', 1, 1],
    ['Bluetooth of no stated width', 2, undefined],
    ['OFDM of 20 MHz', 20, 20],
    ['OFDM of 40 MHz, not stated', 40, undefined],
    ['OFDM of 80 MHz', 80, 80],
    ['OFDM of 160 MHz', 160, 160],
  ])('for %s', { timeout: SEEDS * 60_000 }, async (name, widthMhz, bandwidthMhz) => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const rig = analyserRig(driver, {}, { options: { seed } });
      await rig.use(async (meter) => {
        for (const [index, [duty, periodMs]] of TIMINGS.entries()) {
          const dbm = -25 + ((13.7 * (seed + index)) % 45);
          rig.signal = { freqMhz: 5500, dbm, duty, periodMs, widthMhz };
          await rig.tune(meter, { bandwidthMhz, levelDbm: dbm });
          const found = await meter.analyse(1);
          const errorsDb = {
            mean: Math.abs(found.dbm - dbm - 10 * Math.log10(duty)),
            onAir: Math.abs(found.dbm - 10 * Math.log10(found.dutyPct / 100) - dbm),
          };
          worst[name] ??= {};
          for (const [kind, errorDb] of Object.entries(errorsDb)) {
            const column = `${duty < 1 ? 'packets' : 'unbroken'}, ${kind}`;
            worst[name][column] = Math.max(worst[name][column] ?? 0, Number(errorDb.toFixed(3)));
            expect
              .soft(errorDb, `${kind}, duty ${duty}, period ${periodMs} ms, ${dbm} dBm, seed ${seed}`)
              .toBeLessThan(0.1);
          }
          expect(Math.abs(found.centreMhz - 5500)).toBeLessThan((widthMhz ?? bandwidthMhz ?? 2) / 50);
        }
      });
    }
  });
});
