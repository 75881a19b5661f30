import { join } from 'node:path';
import { expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { trafficLines } from '../../src/recording/traffic.js';
import { cli } from '../support/cli.js';
import { ROOT } from '../support/files.js';
import { playBack } from '../support/playback.js';
import { recording, wifi } from '../sweep/rig.js';

async function recorded(faults = [], change = (_bench) => {}) {
  const run = recording(wifi());
  const bench = simulateBench(wifi(), { faults, readingMs: 700 });
  change(bench.bench);
  return { ...run, ...(await run.session(bench)) };
}

it('prints times, instruments, directions and control bytes, among the events', async () => {
  const { path, events } = await recorded([{ kind: 'garbled', at: 3 }]);
  const { code, stdout } = await cli(['log', path]);
  expect([code, stdout]).toEqual([0, expect.not.stringMatching(/[^\P{Cc}\n]/u)]);
  const times = stdout.match(/^ +[\d.]+/gm).map(Number);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(stdout).toMatch(/^ +0\.0000 {2}radio > OUTP OFF\\n$/m);
  expect(stdout).toMatch(/meter < \+\\xfe\\x07.*attempt 1 failed \[REPLY_INVALID\]/s);
  const entries = events.flatMap((event) => event.traffic ?? []);
  expect(stdout.match(/^ +[\d.]+ {2}\w+ [<>x] /gm)).toHaveLength(entries.length);
});

it('filters by instrument and point, and refuses what the recording lacks', async () => {
  const { path } = await recorded();
  const text = [...trafficLines(path, { instrument: ['radio'], freqMhz: 2462 })].join('\n');
  expect(text).toContain('SOUR:FREQ 2462000000');
  expect(text).not.toMatch(/2412|meter/);
  expect(() => [...trafficLines(path, { instrument: ['dut'] })]).toThrow(/there are: radio, meter/);
  expect(() => [...trafficLines(path, { channel: 99 })]).toThrow(/no such point/);
});

it("hides a password that a user's driver takes from its settings", async () => {
  const { path } = await recorded([], (bench) =>
    Object.assign(bench.instruments.radio, { settings: { password: 'HT20' } }),
  );
  expect([...trafficLines(path, {})].join('\n')).toMatch(/^(?!.*HT20).*SOUR:MODE "\(hidden\)"/s);
});

it("shows the last exchange in a fault's message", async () => {
  const { result } = await recorded([{ kind: 'nan', at: 3, times: Number.POSITIVE_INFINITY }]);
  expect(result.missing[0].reason).toMatch(/last exchange: > READ1\?.* < \+9\.91/);
});

it('plays a recording against the drivers, faults and all', async () => {
  const { path, result, events } = await recorded([
    { kind: 'garbled', at: 3 },
    { kind: 'refuse', at: 2 },
  ]);
  const played = await playBack(path);
  expect([played.unheard, played.result.points]).toEqual([[], result.points]);
  expect(played.faults.map(({ code }) => code)).toEqual(
    events.filter(({ type }) => type === 'fault').map(({ code }) => code),
  );
});

it('lists what a driver sends that the recorded instrument never heard', async () => {
  expect((await playBack(join(ROOT, 'test/fixtures/format-1/warnings.jsonl'))).unheard.length).toBeGreaterThan(0);
});
