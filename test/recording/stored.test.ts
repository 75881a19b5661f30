import { join } from 'node:path';
import { expect, it } from 'vitest';
import { evaluate, loadBench, loadProfile, replay } from '../../src/index.js';
import { ROOT } from '../support/files.js';

const fixture = (format, name) => join(ROOT, `test/fixtures/format-${format}`, name);

it('opens a sweep of format 1 that had faults and was resumed', async () => {
  const { verdict, exposure } = await evaluate(replay(fixture(1, 'sweep.jsonl')));
  expect([verdict, exposure[0].worst_ratio]).toEqual(['pass', expect.closeTo(0.1567036, 6)]);
});

it('opens a monitor of format 1', async () => {
  expect(await evaluate(replay(fixture(1, 'monitor.jsonl')))).toMatchObject({
    verdict: 'pass',
    monitor: { peak_dbm: expect.closeTo(19.48, 2) },
  });
});

// The simulated radio sent 14.97 dBm on channel 1, and 0.23 dB under its setting on channel 6. LTE is declared.
it.each([
  ['tune.jsonl', 'fail', [], [14.97, 18.77, 24]],
  ['sweep.jsonl', 'pass', ['SHORTFALL'], [10.97, 16.77, 24]],
  ['monitor.jsonl', 'pass', [], [14.97, 24]],
])('opens %s of format 2', async (name, verdict, doubts, totalsDbm) => {
  expect(await evaluate(replay(fixture(2, name)))).toMatchObject({
    verdict,
    doubts: doubts.map((code) => ({ code })),
    points: totalsDbm.map((dbm) => ({ total_dbm: expect.closeTo(dbm, 1) })),
  });
});

it('opens the profile and the bench file of format 2', async () => {
  const profile = loadProfile(fixture(2, 'profile.yaml'));
  expect((await evaluate(replay(fixture(2, 'sweep.jsonl'), { profile }))).verdict).toBe('pass');
  expect((await loadBench(fixture(2, 'bench.yaml'))).instruments.meter.driver).toBe('keysight-sa');
});

// The sweep has a hook and was resumed. The monitor's meter answered late, and it was ended with Ctrl-C.
it.each([
  ['sweep.jsonl', { unit: 'U1', tags: { temperature_c: '25' } }, [17.4, 19.41, 7.94, 24]],
  ['tune.jsonl', {}, [17.4, 19.41, 7.94, 24]],
  ['monitor.jsonl', { monitor: { readings: 10, gap_count: 2 } }, [17.4, 24]],
])('opens %s of format 3', async (name, more, totalsDbm) => {
  expect(await evaluate(replay(fixture(3, name)))).toMatchObject({
    verdict: 'pass',
    antenna: 'Panel',
    points: totalsDbm.map((dbm) => ({ total_dbm: expect.closeTo(dbm, 1) })),
    ...more,
  });
});

it('opens the profile and the bench file of format 3', async () => {
  const profile = loadProfile(fixture(3, 'profile.yaml'));
  expect(
    await evaluate(replay(fixture(3, 'sweep.jsonl'), { profile, market: 'ca', antenna: 'Internal' })),
  ).toMatchObject({
    verdict: 'pass',
    antenna: 'Internal',
    exposure: [{ rules: 'ised-general' }],
  });
  expect((await loadBench(fixture(3, 'bench.yaml'))).hooks).toEqual({ before_run: ['node', '-p', '25'] });
});
