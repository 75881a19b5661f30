import { describe, expect, it } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { chooseSimulators } from '../../mocks/choose-simulators.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { checkBenchObject } from '../../src/bench/load-bench.js';
import { at, device, fail, scriptedBench, transmitter } from '../guards/scripted-bench.js';
import { sweepOn } from '../support/bench.js';
import { profileOf } from '../support/files.js';
import { codes, realistic } from './rig.js';

const oneChain = (mode = {}, keys = {}) => device(transmitter('T', ['A'], { set_dbm: 20, ...mode }, keys));
const sweepWith = (profile, effects, trueDbm, keys = {}) =>
  sweepOn(profile, realistic(profile, { effects, powers: () => trueDbm }, keys));
const keyedMs = ({ events }) =>
  events.flatMap(({ type, state, at_ms }) => (type === 'rf' && state === 'on' ? at_ms : []));

// The clock is virtual: it counts only what the instruments take, and what the sweep chooses to wait.
describe('a steady signal', () => {
  const WIFI = { band: 'wifi-2.4', modes: [{ name: 'HT20', channels: [1, 6, 11], set_dbm: 12, test_duty_pct: 90 }] };
  const BLE = { band: 'ble', modes: [{ name: '1M', channels: [0, 19, 39], set_dbm: 0 }] };

  it.each([
    ['scpi-dut', WIFI],
    ['mt76', WIFI],
    ['ble-dtm', BLE],
  ])('from %s takes three short readings and one with RF off, and is within 0.05 dB', async (driver, keys) => {
    const profile = profileOf({ transmitters: [{ name: 'T', gain_dbi: 0, ...keys }] });
    const trueDbm = keys.modes[0].set_dbm + 0.3;
    const options = { ...chooseSimulators(profile, undefined, [driver]), effects: { noiseDb: 0.002 } };
    const rig = realistic(profile, { ...options, powers: () => trueDbm });
    const run = await sweepOn(profile, { ...rig, bench: await checkBenchObject(rig.bench, '.', lookUpDriver) });
    expect(run.readings).toMatchObject(Array(3).fill({ integrated_ms: 150, power_dbm: expect.closeTo(trueDbm, 1) }));
    expect(keyedMs(run)[2] - keyedMs(run)[1]).toBeLessThan(400);
  });

  it('is read at the length that `averages` fixes', async () => {
    const rig = realistic(oneChain());
    rig.bench.instruments.meter.averages = 16;
    const { readings, traffic } = await sweepOn(oneChain(), rig);
    const counts = traffic.flatMap(([, , , data]) => data.match(/AVER:COUN \d+/g) ?? []);
    expect([counts, readings[0].integrated_ms]).toEqual([['AVER:COUN 16'], 1600]);
  });

  it('is read as before from a bench file that has read_twice', async () => {
    const { bench, ...rig } = simulateBench(oneChain());
    const stored = await checkBenchObject({ ...bench, read_twice: true }, '.', lookUpDriver);
    expect((await sweepOn(oneChain(), { ...rig, bench: stored })).result.verdict).toBe('pass');
  });
});

describe('a power loop that starts 3 dB low', () => {
  it.each([0, 0.05])('is followed to its end, under noise of %d dB', async (noiseDb) => {
    const { result } = await sweepWith(oneChain({ set_dbm: 19 }, { limit_dbm: 21 }), { riseDb: 3, noiseDb }, 21.2);
    expect([result.verdict, result.points[0].total_dbm]).toEqual(['fail', expect.closeTo(21.2, 1)]);
  });

  it('is followed by a driver that answers at once, too', async () => {
    let keyedAtMs = 0;
    const bench = scriptedBench({
      'radio.key': (usual) => {
        keyedAtMs = performance.now();
        return usual();
      },
      'meter.keyed': (usual) => usual() + 2 - 3 * Math.exp((keyedAtMs - performance.now()) / 1500),
    });
    expect((await bench.sweep()).result.points[0].total_dbm).toBeCloseTo(12, 1);
  });

  it('gives no reading while it is still rising, and the remedy works', async () => {
    const slow = { riseDb: 3, riseMs: 10_000 };
    const { result, faults } = await sweepWith(oneChain(), slow, 20);
    expect(result).toMatchObject({ verdict: 'incomplete', missing: [{ code: 'SIGNAL_UNSTEADY' }] });
    expect(faults).toMatchObject([{ message: expect.stringContaining('settle_ms') }]);
    expect((await sweepWith(oneChain(), slow, 20, { settle_ms: 60_000 })).result.verdict).toBe('pass');
  });

  it('is found where it closes in steps', async () => {
    const bench = scriptedBench({ 'meter.keyed': () => 9.2 + 0.5 * Math.min(4, Math.floor(performance.now() / 500)) });
    expect((await bench.sweep()).result.points[0].total_dbm).toBeCloseTo(11.2, 1);
  });

  it('is found where it is too slow for the first readings, by the shortfall that it leaves', async () => {
    const { result } = await sweepWith(oneChain(), { riseDb: 1.5, riseMs: 30_000 }, 20);
    expect(result.missing).toMatchObject([{ code: 'SIGNAL_UNSTEADY' }]);
  });
});

it('takes a power that droops at its early level, without waiting', async () => {
  const { readings } = await sweepWith(oneChain(), { droopDb: 0.8 }, 20);
  expect(readings[0].integrated_ms).toBe(200);
  expect(readings[0].power_dbm).toBeGreaterThan(19.8);
});

it('averages noise, so that its peaks do not fail a good device', async () => {
  const profile = oneChain({ freq_mhz: [2412, 2422, 2432, 2442, 2452, 2462] }, { limit_dbm: 20.5 });
  const { result, readings } = await sweepWith(profile, { noiseDb: 0.3 }, 20);
  expect(result.verdict).toBe('pass');
  for (const { power_dbm } of readings) expect(Math.abs(power_dbm - 20)).toBeLessThan(0.25);
});

describe('slow packets', () => {
  it.each([
    [102.4, 10],
    [330, 10],
    [400, 50],
    [1000, 50],
  ])(
    'every %d ms at %d %% duty neither fail a good device nor pass a bad one',
    async (packetPeriodMs, test_duty_pct) => {
      const profile = oneChain({ test_duty_pct, freq_mhz: [2412, 2462] }, { limit_dbm: 20.7 });
      expect((await sweepWith(profile, { packetPeriodMs }, 20)).result.verdict).toBe('pass');
      expect((await sweepWith(profile, { packetPeriodMs }, 21)).result.verdict).toBe('fail');
    },
  );

  it('that last for seconds are not taken for a signal without gaps', async () => {
    const profile = device(transmitter('T', ['A'], { test_duty_pct: 37.5 }, { limit_dbm: 11 }));
    const bench = scriptedBench({ 'meter.keyed': (usual) => (performance.now() % 4000 < 1500 ? usual() : -60) });
    expect((await bench.sweep(profile)).verdict).not.toBe('fail');
  });

  it('are averaged over many readings of a meter whose length is fixed and short', async () => {
    const profile = device(transmitter('T', ['A'], { test_duty_pct: 25 }, { limit_dbm: 10.7 }));
    const bench = scriptedBench({ 'meter.keyed': (usual) => (performance.now() % 104 < 26 ? usual() : -60) });
    const { result } = await bench.sweep(profile);
    expect([result.verdict, result.points[0].total_dbm]).toEqual(['pass', expect.closeTo(10, 0)]);
  });

  it('leave a doubt, and no failure, where the keying ends after a reading that may lie within one', async () => {
    const profile = device(transmitter('T', ['A'], { test_duty_pct: 10 }, { limit_dbm: 15 }));
    const script = { 'meter.keyed': (_, count) => (count === 1 ? 10 : count === 2 ? fail('TIMEOUT')() : 0) };
    const { verdict, result } = await scriptedBench(script, { chains: { B: { meter: 'radio' } } }).sweep(profile);
    expect([verdict, result.doubts]).toMatchObject(['incomplete', [{ code: 'READINGS_SCATTER', bound_db: 10 }]]);
  });
});

describe('no reading is taken back', () => {
  const LIMITED = device(transmitter('T', ['A'], {}, { limit_dbm: 10.5 }));

  it.each([
    ['the power settles lower', at(1, () => 10.7)],
    ['the meter then fails', (usual, count) => (count === 1 ? 10.7 : count === 2 ? fail('TIMEOUT')() : usual())],
  ])('where %s', async (_, answers) => {
    expect((await scriptedBench({ 'meter.keyed': answers }).sweep(LIMITED)).verdict).toBe('fail');
  });

  it('by a dropout', async () => {
    const { result } = await scriptedBench({ 'meter.keyed': at(3, () => -60) }).sweep();
    expect([result.points[0].total_dbm, codes(result.doubts)]).toEqual([expect.closeTo(10, 3), []]);
  });
});
