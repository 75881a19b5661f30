import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FAULTS, type FaultKind } from '../../mocks/faults.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { sweepOn } from '../support/bench.js';
import { profileOf } from '../support/files.js';
import { expectTrueReadings, truePower } from './truth.js';

const profile = profileOf({
  transmitters: [
    {
      name: 'Wi-Fi',
      chains: ['A', 'B', 'C'],
      gain_dbi: 2,
      modes: [{ name: 'HT20', freq_mhz: [2412, 2437, 5180], set_dbm: 15.5 }],
    },
  ],
});
// A loose cable gives a reading that is low, and in doubt: see never-a-false-pass.test.ts.
const KINDS = (Object.keys(FAULTS) as FaultKind[]).filter((kind) => kind !== 'loose-cable');
const ON_ANY_LINK = KINDS.slice(0, KINDS.indexOf('port-denied') + 1);
const of = (role) => KINDS.filter((kind) => FAULTS[kind][0] === role);

const fault = (on: string, kinds: FaultKind[], latest: number) =>
  fc.record({
    on: fc.constant(on),
    kind: fc.constantFrom(...kinds),
    at: fc.integer({ min: 1, max: latest }),
    times: fc.constantFrom(1, 1, 1, 2, 3, Number.POSITIVE_INFINITY),
    anyReply: fc.boolean(),
  });
const faults = fc.array(
  fc.oneof(
    fault('meter', of('meter'), 24),
    fault('meter2', of('meter'), 12),
    fault('meter', ON_ANY_LINK, 70),
    fault('radio', of('radio'), 3),
    fault('radio', ON_ANY_LINK, 20),
  ),
  { minLength: 1, maxLength: 5 },
);

it('under any mix of faults: no wrong reading, no pass with a point missing, no RF left on', async () => {
  const verdicts = { pass: 0, incomplete: 0 };
  await fc.assert(
    fc.asyncProperty(faults, async (mix) => {
      const rig = simulateBench(profile, { faults: mix, powers: truePower });
      const { result, readings, events, traffic } = await sweepOn(profile, rig);
      verdicts[result.verdict]++;
      expectTrueReadings(readings);
      expect(result.points.length + result.missing.length).toBe(3);
      if (result.verdict === 'pass') expect(result.points).toHaveLength(3);

      // RF may stay on only where the radio does not receive or obey the stop, and then the alarm is raised.
      const alarmed = events.some((event) => event.type === 'rf' && event.state === 'unconfirmed');
      const reached = traffic.some(([, instrument]) => instrument === 'radio');
      if (rig.transmitters[0].sending) expect(alarmed || !reached).toBe(true);
      if (alarmed) expect(result.verdict).not.toBe('pass');
      if (!mix.some(({ on, times }) => on === 'radio' && times > 1)) expect(rig.transmitters[0].sending).toBe(false);
    }),
    { numRuns: Number(process.env.RUNS ?? 80) },
  );
  expect(Math.min(verdicts.pass, verdicts.incomplete)).toBeGreaterThan(10);
}, 600_000);
