import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FAULTS, type FaultKind } from '../../mocks/faults.js';
import { profileOf } from '../support/files.js';
import { applying, realistic, recording } from './rig.js';

const RUNS = { numRuns: Number(process.env.RUNS ?? 30) };
const FREQUENCIES_MHZ = [2412, 2437, 5180];
const between = (min, max) => fc.integer({ min: min * 100, max: max * 100 }).map((hundredths) => hundredths / 100);

const device = fc.record({
  chainCount: fc.integer({ min: 1, max: 3 }),
  setDbm: between(5, 25),
  /** For each point and chain: how far it sends under its setting. */
  underDb: fc.array(between(0, 1.9), { minLength: 9, maxLength: 9 }),
  dutyPct: fc.constantFrom(100, 100, 90, 50),
  bound: fc.constantFrom('conducted', 'tune-up', 'exposure', 'sum'),
  byDb: between(0.05, 4),
});

const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
/** The signal arrives at up to +6 dBm. A droop is left out here, since it leaves no one true power to fail. */
const effects = fc.record({
  noiseDb: sometimes(between(0, 0.05)),
  riseDb: fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, between(2, 3)),
  riseMs: fc.integer({ min: 200, max: 1500 }),
  leakageDb: sometimes(between(18, 40)),
  ambientDbm: sometimes(between(-30, -12)),
  ambientSpellMs: sometimes(fc.constant(3000)),
});

/** The limit is put `overDb` under the device's true worst total, by the rule's own formula. */
function build({ chainCount, setDbm, underDb, dutyPct, bound }, overDb, statesDuty) {
  const chains = ['A', 'B', 'C'].slice(0, chainCount);
  const trueDbm = (freqMhz, chain) => setDbm - underDb[3 * FREQUENCIES_MHZ.indexOf(freqMhz) + chains.indexOf(chain)];
  const totalsMw = FREQUENCIES_MHZ.map((freqMhz) =>
    chains.reduce((mw, chain) => mw + 10 ** (trueDbm(freqMhz, chain) / 10), 0),
  );
  const limitDbm = 10 * Math.log10(Math.max(...totalsMw)) - overDb;
  // 1 mW/cm² at 20 cm; in the sum, a declared radio takes half of it.
  const eirpMw = 4 * Math.PI * 400 * (bound === 'sum' ? 0.5 : 1);
  const keys = {
    conducted: { gain_dbi: 0, limit_dbm: limitDbm },
    'tune-up': { gain_dbi: -3, tuneup_max_dbm: limitDbm },
  }[bound] ?? { gain_dbi: 10 * Math.log10(eirpMw) - limitDbm };
  const mode = {
    name: 'HT20',
    freq_mhz: FREQUENCIES_MHZ,
    set_dbm: setDbm,
    ...(statesDuty && { test_duty_pct: dutyPct }),
  };
  const other = { name: 'Other', gain_dbi: 0, declared: [{ freq_mhz: 3500, power_mw: eirpMw }] };
  const profile = profileOf({
    transmitters: [{ name: 'T', chains, modes: [mode], ...keys }, ...(bound === 'sum' ? [other] : [])],
  });
  const gapsDb = statesDuty ? 0 : 10 * Math.log10(100 / dutyPct);
  const powers = ({ ref }, chain) => trueDbm(ref.freq_mhz, chain) - gapsDb;
  return { profile, powers, adapt: dutyPct < 100 ? applying({ dutyPct: 'unknown' }) : undefined };
}

const fault = fc.record({
  kind: fc.constantFrom(...(Object.keys(FAULTS) as FaultKind[]).filter((kind) => FAULTS[kind][0] !== 'switch')),
  at: fc.integer({ min: 1, max: 24 }),
  times: fc.constantFrom(1, 1, 2, Number.POSITIVE_INFINITY),
  anyReply: fc.boolean(),
});
const ending = fc.record({ how: fc.constantFrom('end', 'stop', 'kill'), at: fc.integer({ min: 1, max: 50 }) });

async function play({ profile, powers, adapt }, effects, sessions) {
  const run = recording(profile);
  const verdicts = [];
  for (const { faults = [], how = 'end', at = 0 } of [...sessions, {}]) {
    let count = 0;
    const stopAt = () => how === 'stop' && ++count === at;
    verdicts.push(
      (await run.session(realistic(profile, { faults, powers, effects }), { adapt, stopAt })).result.verdict,
    );
    if (how !== 'kill') continue;
    run.cutAfter((lines) => Math.max(0, lines.length - 1 - at));
    verdicts.push(run.judged().verdict);
  }
  return verdicts;
}

it('a device over a limit never passes, whatever faults, stops and resumes come', async () => {
  const sessions = fc.array(fc.tuple(fc.array(fault, { maxLength: 3 }), ending), { minLength: 1, maxLength: 3 });
  const seen = { fail: 0, incomplete: 0 };
  await fc.assert(
    fc.asyncProperty(device, effects, fc.boolean(), sessions, async (each, physics, statesDuty, played) => {
      const verdicts = await play(
        build(each, each.byDb + 0.1, statesDuty),
        physics,
        played.map(([faults, end]) => ({ faults, ...end })),
      );
      expect(verdicts).not.toContain('pass');
      for (const verdict of verdicts) seen[verdict]++;
    }),
    RUNS,
  );
  expect(Math.min(seen.fail, seen.incomplete)).toBeGreaterThan(5);
}, 600_000);

/** A shortfall is judged at the target, so a good device is one whose target has margin too. */
const good = (each) => build({ ...each, underDb: [0, 0, 0, ...each.underDb.slice(3)] }, -each.byDb - 0.3, true);

it('a good device on a good bench always passes, however it is stopped and resumed', async () => {
  await fc.assert(
    fc.asyncProperty(device, effects, fc.array(ending, { maxLength: 2 }), async (each, physics, sessions) => {
      const steady = { ...physics, riseDb: undefined, ambientSpellMs: undefined };
      expect((await play(good(each), steady, sessions)).at(-1)).toBe('pass');
    }),
    RUNS,
  );
}, 600_000);

it('of good benches with noise, droop, a rising loop, leakage and ambient signals, at most 1 in 50 is stopped', async () => {
  const benches = fc.sample(fc.tuple(device, effects, sometimes(between(0, 0.8))), Math.max(50, RUNS.numRuns));
  const stopped = [];
  for (const [each, physics, droopDb] of benches) {
    const { profile, powers, adapt } = good(each);
    const bench = realistic(profile, { powers, effects: { ...physics, droopDb } });
    const { result } = await recording(profile).session(bench, { adapt });
    if (result.verdict !== 'pass') stopped.push(result.reasons[0]);
  }
  expect(stopped.slice(Math.floor(benches.length / 50))).toEqual([]);
  if (process.env.RUNS) console.info(`${stopped.length} of ${benches.length} good benches were stopped`);
}, 600_000);
