import { describe, expect, it } from 'vitest';
import type { Fault, FaultKind } from '../../mocks/faults.js';
import { SIM_METERS } from '../../mocks/meters/index.js';
import { MpeError } from '../../src/common/errors.js';
import { builtInDrivers } from '../support/built-in.js';
import { truePower } from '../sweep/truth.js';
import {
  expectWholeAtAnyMoment,
  FOREVER,
  hardware,
  paced,
  profileWith,
  sweepPlugs,
  WIRE_FAULTS,
  withDrivers,
} from './links-rig.js';
import { CASES, LOSS_DB, type MeterCase, meterRig } from './meters-rig.js';

const SIMULATED = Object.entries<MeterCase>(CASES).map(([name, each]) => ({
  ...each,
  label: `${each.driver}: ${name}`,
  inputs: [1],
  use: (work) => withDrivers(meterRig(each), ({ meter }) => work(meter)),
}));

/** The coarsest meter shows hundredths of a dB. */
const RESOLUTION_DB = 0.006;
const NO_SIGNAL_DBM = -25;

it('covers and serves every meter driver', async () => {
  const drivers = await builtInDrivers('meter');
  expect([new Set(Object.keys(SIM_METERS)), new Set(SIMULATED.map(({ driver }) => driver))]).toEqual([
    drivers,
    drivers,
  ]);
});

/** The other cases repeat one of these drivers on another link or in another mode. */
const ONE_OF_EACH_DRIVER = [...new Map(SIMULATED.toReversed().map((each) => [each.driver, each])).values()];

describe.each([...ONE_OF_EACH_DRIVER, ...(await hardware('meter'))])('with RF off, $label', ({ use, inputs }) => {
  it('returns its identity, and the same one when opened again', () =>
    use(async (meter) => {
      const identity = await meter.open();
      expect(identity.text).toContain(identity.model);
      expect(await meter.open()).toEqual(identity);
    }));

  it('knows its sensors, and refuses an input that it lacks', () =>
    use(async (meter) => {
      await meter.open();
      for (const input of inputs) expect(meter.sensor(input).model).toMatch(/\w/);
      expect(() => meter.sensor(16)).toThrow(expect.objectContaining({ code: 'PLAN_REFUSED' }));
    }));

  it('zeroes, tunes, and reads no signal', { timeout: 300_000 }, () =>
    use(async (meter) => {
      await meter.open();
      for (const input of inputs) {
        await meter.zero(input);
        for (const freqMhz of [2412, 5180]) {
          await meter.tune(input, freqMhz);
          expect(await meter.read(input)).toBeLessThan(NO_SIGNAL_DBM);
        }
      }
    }),
  );
});

const arrivingDbm = (freqMhz: number) => truePower({ ref: { freq_mhz: freqMhz } }, 'A') - LOSS_DB;

describe.each(SIMULATED)('with a signal, $label', (meterCase) => {
  const isAnalyser = meterCase.driver.endsWith('-sa');
  const toleranceDb = isAnalyser ? 0.05 : RESOLUTION_DB;
  const isRepeat = !ONE_OF_EACH_DRIVER.includes(meterCase);
  // The two analysers share all the code that meets a fault.
  const sharesFaults = meterCase.driver === 'rs-sa';
  const isOnlyAnotherLink = isRepeat && !meterCase.keys?.burst && meterCase.model !== 'LB5908A';
  const hasErrorQueue = !['radipower', 'mini-circuits-pwr'].includes(meterCase.driver);

  /** Opens and zeroes the meter. `readAt` sends on a frequency, each of which has its own power, and reads. */
  function withMeter(work, rig = meterRig(meterCase)) {
    return withDrivers(rig, async ({ meter }) => {
      const prepare = async () => {
        rig.transmitter.unkey();
        await meter.open();
        await meter.zero(1);
      };
      const readAt = async (freqMhz: number) => {
        await meter.tune(1, freqMhz, { bandwidthMhz: 20, levelDbm: -4 });
        rig.send(freqMhz);
        return (await (meter.analyse?.(1) ?? meter.measure(1, 50))).dbm;
      };
      const expectRightAt = async (freqMhz: number) =>
        expect(Math.abs((await readAt(freqMhz)) - arrivingDbm(freqMhz))).toBeLessThan(toleranceDb);
      return work({ ...rig, meter, prepare, readAt, expectRightAt });
    });
  }

  if (!isOnlyAnotherLink)
    it('passes a sweep of packets, knows the sensor, and is marked as simulated', async () => {
      const rig = meterRig(meterCase, { duty: 0.25, keys: { averages: undefined } });
      const profile = profileWith(['A'], { freq_mhz: [2412], bandwidth_mhz: 20, test_duty_pct: 25 });
      const { result, faults, events, readings } = await sweepPlugs(profile, rig);
      expect([faults, result.verdict, rig.transmitter.on]).toEqual([[], 'pass', false]);
      expect(readings[0].duty_correction_db).toBeCloseTo(meterCase.keys?.burst ? 0 : 6.02, 2);
      expect(readings[0].power_dbm).toBeCloseTo(arrivingDbm(2412) + LOSS_DB, 1);
      expect(result.warnings.map(({ code }) => code)).not.toContain('UNKNOWN_SENSOR');
      expect(events).toContainEqual(
        expect.objectContaining({ name: 'meter', simulated: true, sensors: { 1: meterCase.model } }),
      );
    });

  const CODES: Partial<Record<FaultKind, string>> = { overload: 'METER_OVERLOAD', 'meter-reset': 'METER_STATE_LOST' };
  const ofMeter: FaultKind[] = ['overload', 'nan', 'meter-reset', ...(hasErrorQueue ? ['queued-error' as const] : [])];
  const ofWire = WIRE_FAULTS.filter((kind) => !isRepeat || !['garbled', 'empty', 'lost'].includes(kind));
  it.each([...(sharesFaults ? [] : ofWire), ...(isOnlyAnotherLink ? [] : ofMeter)])(
    'gives no reading with %s, and the right one at the next point',
    (kind) =>
      withMeter(async ({ sim, prepare, readAt, expectRightAt }) => {
        await prepare();
        sim.with({ kind });
        const error = await readAt(2412).catch((thrown) => thrown);
        expect(error).toBeInstanceOf(MpeError);
        expect(error.code).toBe(CODES[kind] ?? error.code);
        // With no device clear, what is left of an endless reply must be read away, 64 KiB at each attempt.
        for (let tries = 0; tries < 4 && (await prepare().catch((thrown) => thrown)); tries++);
        await expectRightAt(2437);
      }),
  );

  if (!isAnalyser && !isOnlyAnotherLink)
    it('distinguishes "under range" from a fault', () =>
      withMeter(async ({ sim, prepare, readAt }) => {
        await prepare();
        sim.with({ kind: 'under-range', times: FOREVER });
        // This one has no word for it, and gives a number.
        expect(await readAt(2412)).toBe(meterCase.model === 'MA24106A' ? -99 : -FOREVER);
      }));

  it('reads through split and padded replies, and what the last user left', () =>
    withMeter(async ({ sim, prepare, expectRightAt }) => {
      const always = { times: FOREVER, anyReply: meterCase.over === undefined && !isAnalyser };
      sim.with(
        { kind: 'pieces', ...always },
        { kind: 'padded', ...always },
        { kind: 'leftovers' },
        { kind: 'stale-errors' },
      );
      await prepare();
      await expectRightAt(5180);
    }));

  if (!sharesFaults)
    it('does not take the slow second copy of a reading for the next', () => {
      const rig = meterRig(meterCase);
      rig.sim.faults.counts = () => true;
      paced(rig.sim).with({ kind: 'doubled', times: FOREVER });
      return withMeter(async ({ meter, transmitter, prepare, readAt, expectRightAt }) => {
        await prepare();
        // Without semicolons a copy shifts the answers that follow it, and so voids its reading.
        if (meterCase.model === 'LB5908A') return expect(readAt(2412)).rejects.toMatchObject({ code: 'REPLY_INVALID' });
        await expectRightAt(2412);
        transmitter.unkey();
        expect(await meter.read(1)).toBeLessThan(NO_SIGNAL_DBM);
      }, rig);
    });

  if (!isOnlyAnotherLink)
    it('detects promptly that RF is off or on, and takes the length that is asked for', () =>
      withMeter(
        async ({ meter, prepare, send }) => {
          await prepare();
          await meter.tune(1, 2412, { bandwidthMhz: 20, levelDbm: -4 });
          const startMs = performance.now();
          expect((await meter.measure(1, 50)).dbm).toBeLessThan(NO_SIGNAL_DBM);
          expect(performance.now() - startMs).toBeLessThan(500);
          send(2412);
          const short = await meter.measure(1, 50);
          expect(short.dbm).toBeCloseTo(arrivingDbm(2412), 1);
          if (meter.shortestMs === undefined) return;
          const beforeMs = performance.now();
          const long = await meter.measure(1, 800);
          expect(long.integratedMs).toBeGreaterThan(6 * short.integratedMs);
          expect(long.integratedMs).toBeLessThanOrEqual(Math.min(820, performance.now() - beforeMs));
        },
        meterRig(meterCase, { keys: { averages: undefined, timeout_ms: 5000 } }),
      ));

  it('keeps to as many averages as the bench asks for, and waits for them', () =>
    withMeter(
      async ({ meter, prepare, expectRightAt }) => {
        await prepare();
        expect(meter.shortestMs).toBeUndefined();
        await expectRightAt(2412);
      },
      meterRig(meterCase, { keys: { averages: meterCase.driver === 'mini-circuits-pwr' ? 32 : 64, timeout_ms: 500 } }),
    ));

  // The analysers share their session with the others, and each of their traces is slow to simulate.
  const step = isAnalyser ? 31 : 11;
  if (!sharesFaults)
    it('recovers from a fault at any moment', () =>
      expectWholeAtAnyMoment(
        (fault: Fault) =>
          withMeter(async ({ sim, prepare, expectRightAt }) => {
            sim.with(fault);
            const attempt = () => prepare().then(() => expectRightAt(2412));
            const again = (error) => (error instanceof MpeError ? attempt() : Promise.reject(error));
            await attempt().catch(again).catch(again).catch(again).catch(again);
            return sim.faults.timesTriggered > 0;
          }),
        step,
      ));
});

it.each([
  ['a second input', { input: 2 }, [2412], 16],
  ['a level over its top', { loss_db: 0 }, [2412], 28],
  ['a frequency outside its range', {}, [2412, 40_000], 16],
])('refuses %s before any RF', async (_, chain, freq_mhz, set_dbm) => {
  for (const name of ['U2001A on USB', 'MA24106A', ...(chain.input ? [] : ['E4418B in six lines'])]) {
    const rig = meterRig(CASES[name], { chain });
    const sweep = sweepPlugs(profileWith(['A'], { freq_mhz, set_dbm }), rig);
    await expect(sweep).rejects.toMatchObject({ code: 'PLAN_REFUSED' });
    expect(rig.transmitter.keyings).toBe(0);
  }
});

it.each([
  ['U2001A on USB', 'port-missing'],
  ['E4418B on GPIB', 'silent'],
])('sends no RF when the %s is absent', async (name, kind) => {
  const rig = meterRig(CASES[name]);
  rig.sim.with({ kind, times: FOREVER });
  const { result } = await sweepPlugs(profileWith(['A'], { freq_mhz: [2412] }), rig);
  expect([result.verdict, rig.transmitter.keyings]).toEqual(['incomplete', 0]);
});
