import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { from, lastValueFrom, take, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
// As built, since the guardian is a program of its own.
import * as library from '../dist/src/index.js';
import { serve } from './support/bench.js';
import { REFERENCE_PROFILE, REFERENCE_TABLE, ROOT, scratch } from './support/files.js';
import { expectReferenceFigures, referenceRig } from './support/reference.js';

const { evaluate, loadProfile, readPowers, replay, standings, sweep, writeExhibit } = library;
const { check, compare, loadBench, MpeError, monitor, resume, writeJunit } = library;
const { calibrate, summary, tune } = library;
const RELEASED = join(ROOT, 'test/fixtures/format-1/sweep.jsonl');
const profile = loadProfile(REFERENCE_PROFILE);

it('exports what it has promised', () => {
  expect(Object.keys(library).sort()).toEqual([
    'MpeError',
    'calibrate',
    'check',
    'compare',
    'defineDriver',
    'evaluate',
    'loadBench',
    'loadProfile',
    'monitor',
    'readPowers',
    'replay',
    'resume',
    'standings',
    'summary',
    'sweep',
    'tune',
    'writeExhibit',
    'writeJunit',
  ]);
});

it('sweeps, replays and writes the exhibit', async () => {
  const at = scratch();
  const result = await evaluate(sweep(profile, 'sim', { out: at('run.jsonl'), unit: 'SN-42' }));
  expect(result).toMatchObject({ verdict: 'pass', simulated: true });
  expect(await evaluate(replay(at('run.jsonl')))).toEqual(result);
  const all = await lastValueFrom(replay(at('run.jsonl')).pipe(standings(), toArray()));
  expect([all[0].done, all.at(-1).done, all.at(-1).verdict]).toEqual([0, 9, 'pass']);
  await writeExhibit(at('run.jsonl'), at('exhibit.html'));
  expect(readFileSync(at('exhibit.html'), 'utf8')).toContain('SN-42');
});

it('evaluates a table', async () => {
  expectReferenceFigures(await evaluate(await readPowers(profile, REFERENCE_TABLE)));
  expect((await evaluate(await readPowers(profile))).verdict).toBe('incomplete');
});

it('records to the end after an unsubscribe, and reports when RF is off', async () => {
  const out = scratch()('run.jsonl');
  const outcome = await new Promise((onSettled) =>
    sweep(profile, 'sim', { out, onSettled }).pipe(take(25)).subscribe(),
  );
  expect(outcome).toEqual({ rfOff: true });
  expect(await lastValueFrom(replay(out))).toMatchObject({ type: 'end', outcome: 'stopped' });
});

it('fails with a typed error, and no file, for a plan that is refused', async () => {
  const out = scratch()('run.jsonl');
  await expect(evaluate(sweep(profile, 'sim', { out, only: ['none'] }))).rejects.toMatchObject({ code: 'USAGE' });
  expect(existsSync(out)).toBe(false);
});

it('resumes to the result of a replay, for the same unit only', async () => {
  const out = scratch()('run.jsonl');
  await evaluate(sweep(REFERENCE_PROFILE, 'sim', { out, only: ['U-NII-1'], unit: 'SN-7' }));
  const before = readFileSync(out, 'utf8');
  await expect(evaluate(resume(out, 'sim', { unit: 'SN-8' }))).rejects.toMatchObject({ code: 'UNIT_MISMATCH' });
  expect(readFileSync(out, 'utf8')).toBe(before);
  const result = await evaluate(resume(out));
  expect(result).toMatchObject({ verdict: 'pass', unit: 'SN-7', missing: [] });
  expect([await evaluate(replay(out)), await evaluate(resume(out))]).toEqual([result, result]);
  expect(compare(out, out).verdict).toBe('within-tolerance');
  expect(() => compare(out, out, { toleranceDb: Number.NaN })).toThrow(MpeError);
});

it('checks and monitors a bench, with profile and bench as plain objects', async () => {
  const rig = referenceRig();
  const [device, bench] = [REFERENCE_PROFILE, await serve(rig)].map((path) => parse(readFileSync(path, 'utf8')));
  expect(await check(device, bench)).toMatchObject({ ready: true, simulated: true });
  expect(rig.transmitters[0].keyings).toBe(0);
  const result = await evaluate(monitor(device, 'sim', { channel: 40, durationS: 0 }));
  expect(result).toMatchObject({ verdict: 'pass', monitor: { point: { freq_mhz: 5200 } } });
  expect(await check(device, await loadBench(await serve(rig)))).toMatchObject({ ready: true });
  await expect(check(device, { ...bench, retrys: 1 })).rejects.toMatchObject({ code: 'BENCH_INVALID' });
});

it.each([{ rules: [] }, { reflection: 0 }, { simultaneous: [['2.4 GHz', 'UNII-1']] }])(
  'refuses a profile edited to %j, at every entry',
  async (edit) => {
    const edited = { ...profile, ...edit };
    const [first, ...others] = await readPowers(profile, REFERENCE_TABLE);
    const events = [{ ...first, profile: edited }, ...others];
    const entries = [
      () => evaluate(sweep(edited, 'sim')),
      () => evaluate(monitor(edited, 'sim', { durationS: 0 })),
      () => evaluate(replay(RELEASED, { profile: edited })),
      () => evaluate(events),
      () => lastValueFrom(from(events).pipe(standings())),
      () => check(edited, 'sim'),
      () => readPowers(edited),
      () => writeExhibit(edited, scratch()('e.html')),
      () => writeExhibit(RELEASED, scratch()('e.html'), { profile: edited }),
    ];
    for (const entry of entries) await expect(entry()).rejects.toMatchObject({ code: 'PROFILE_INVALID' });
  },
);

it('writes JUnit that is green only once the work has passed, and over no recording', async () => {
  const at = scratch({ 'old.html': readFileSync(RELEASED) });
  const errors = () => /errors="(\d+)"/.exec(readFileSync(at('junit.xml'), 'utf8'))[1];
  const result = await evaluate(await readPowers(profile, REFERENCE_TABLE));
  await writeJunit(result, at('junit.xml'));
  expect(errors()).toBe('0');
  const refused = async () => {
    expect(errors()).toBe('1');
    return evaluate(sweep(profile, 'sim', { only: ['none'] }));
  };
  await expect(writeJunit(refused, at('junit.xml'))).rejects.toMatchObject({ code: 'USAGE' });
  expect(readFileSync(at('junit.xml'), 'utf8')).toContain('no transmitter is named none');
  for (const write of [() => writeJunit(result, at('old.html')), () => writeExhibit(profile, at('old.html'))])
    await expect(write()).rejects.toMatchObject({ code: 'RECORDING_EXISTS' });
  expect(readFileSync(at('old.html'))).toEqual(readFileSync(RELEASED));
});

it('refuses a misspelt option, at every entry', async () => {
  const typo = { stopOnFial: true };
  const entries = [
    () => evaluate(sweep(profile, 'sim', typo)),
    () => evaluate(resume(RELEASED, 'sim', typo)),
    () => evaluate(monitor(profile, 'sim', typo)),
    () => evaluate(replay(RELEASED, typo)),
    () => evaluate(replay(RELEASED), typo),
    () => evaluate(sweep(profile, 'sim', { simEffects: typo })),
    () => tune(profile, 'sim', typo),
    () => check(profile, 'sim', typo),
    () => calibrate(profile, 'sim', typo),
    () => readPowers(profile, REFERENCE_TABLE, typo),
    () => summary(RELEASED, typo),
    () => writeExhibit(RELEASED, scratch()('e.html'), typo),
    async () => compare(RELEASED, RELEASED, typo),
  ];
  for (const entry of entries)
    await expect(entry()).rejects.toMatchObject({ code: 'USAGE', message: expect.stringContaining('stopOnFial') });
});

it("stops at the first failure when asked, and takes the simulator's options", async () => {
  const failing = { ...profile, transmitters: profile.transmitters.map((each) => ({ ...each, limit_dbm: 10 })) };
  const stopped = await evaluate(sweep(failing, 'sim', { stopOnFail: true }));
  expect([stopped.verdict, stopped.points.length]).toEqual(['fail', 1]);
  expectReferenceFigures(await evaluate(sweep(profile, 'sim', { simTable: REFERENCE_TABLE, fault: ['garbled@3'] })));
});

it('gives results and summaries that fit the published schemas', async () => {
  const problemsOf = (kind, value) =>
    z
      .fromJSONSchema(JSON.parse(readFileSync(join(ROOT, `schemas/${kind}.schema.json`), 'utf8')))
      .safeParse(JSON.parse(JSON.stringify(value))).error?.issues;
  const fixtures = join(ROOT, 'test/fixtures');
  const lot = await summary(fixtures, { by: 'unit' });
  const examples = readdirSync(join(ROOT, 'profiles')).filter((name) => name.endsWith('.yaml'));
  const streams = [
    ...lot.runs.map(({ file }) => replay(file)),
    ...(await Promise.all(examples.map((name) => readPowers(join(ROOT, 'profiles', name))))),
  ];
  for (const events of streams) expect(problemsOf('result', await evaluate(events))).toBeUndefined();
  expect(problemsOf('summary', lot)).toBeUndefined();
  expect(problemsOf('summary', { ...lot, verdict: 'fine' })).toHaveLength(1);
});
