import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { serve } from '../support/bench.js';
import { cli, startCli, until } from '../support/cli.js';
import { REFERENCE_PROFILE, REFERENCE_TABLE, scratch } from '../support/files.js';
import { declared } from '../support/judge.js';
import { expectReferenceFigures, referenceRig } from '../support/reference.js';

const reference = parse(readFileSync(REFERENCE_PROFILE, 'utf8'));
const SIM = ['run', REFERENCE_PROFILE, '--sim', '--sim-table', REFERENCE_TABLE];

describe('the reference device', () => {
  it('gives the exact figures, the same bytes on replay, and the filed figures with their arithmetic', async () => {
    const at = scratch({ 'filed.yaml': { ...reference, arithmetic: { power_decimals: 2, pi: 3.14 } } });
    const run = await cli([...SIM, '--json', '--unit', 'SN-7'], { cwd: at() });
    expect(run.code).toBe(0);
    expectReferenceFigures(run.json());
    expect(run.json()).toMatchObject({ simulated: true, unit: 'SN-7' });
    expect(run.stdout).not.toMatch(/jsonl|\d{4}-\d\d-\d\d/);

    const [name, ...others] = readdirSync(at('runs'));
    expect(others).toEqual([]);
    const recording = at(`runs/${name}`);
    expect((await cli(['replay', recording, '--json'])).stdout).toBe(run.stdout);
    expect(await cli(['replay', recording, '--json', '--speed', '20'])).toMatchObject({
      stdout: run.stdout,
      stderr: expect.stringContaining('[5/9]'),
    });

    const [filed] = (await cli(['replay', recording, '--json', '--profile', at('filed.yaml')])).json().exposure;
    expect([...filed.transmitters, ...filed.simultaneous].map((each) => each.ratio.toFixed(5))).toEqual([
      '0.06265',
      '0.09418',
      '0.08550',
      '0.15683',
      '0.14815',
    ]);
  });

  it('prints plain lines when piped, marked as simulated, and ends with the worst sum', async () => {
    const { stdout, stderr } = await cli(SIM);
    expect(stdout + stderr).not.toContain('\x1b');
    expect(stderr).toMatch(/SIMULATED/);
    expect(stderr).not.toMatch(/PASS/);
    expect(stdout).toMatch(/EIRP .* 314\.98 /);
    expect(stdout.trimEnd().split('\n').at(-1)).toMatch(/^PASS \(SIMULATED\) +worst sum 0\.1567/);
  });

  it('passes over TCP against sim', async () => {
    const bench = scratch()('bench.yaml');
    const sim = startCli([
      'sim',
      REFERENCE_PROFILE,
      '--write-bench',
      bench,
      '--sim-table',
      REFERENCE_TABLE,
      '--fault',
      'garbled@3',
    ]);
    await until(() => existsSync(bench));
    const run = await cli(['run', REFERENCE_PROFILE, '--bench', bench, '--json']);
    expectReferenceFigures(run.json());
    expect(run.stderr).toMatch(/attempt 1 failed/);
    expect(run.json().simulated).toBe(true);
    sim.child.kill('SIGINT');
    expect((await sim.done).code).toBe(130);
  });

  it("is marked as simulated by the simulators' identity alone", async () => {
    const rig = referenceRig();
    rig.bench.simulated = undefined;
    expect((await cli(['run', REFERENCE_PROFILE, '--bench', await serve(rig), '--json'])).json().simulated).toBe(true);
  });
});

describe('exit codes', () => {
  const at = scratch({
    'pass.yaml': { ...reference, simultaneous: [], transmitters: [declared('T', 2440, { power_dbm: 20 })] },
    'sar.yaml': {
      ...reference,
      distance_cm: 1,
      simultaneous: [],
      transmitters: [declared('T', 2440, { power_dbm: 20 })],
    },
    'fail.yaml': { ...reference, transmitters: reference.transmitters.map((each) => ({ ...each, limit_dbm: 18 })) },
    'bad.yaml': readFileSync(REFERENCE_PROFILE, 'utf8').replace('distance_cm', 'distance'),
    'taken.jsonl': 'precious',
  });

  it.each([
    [['evaluate', 'pass.yaml'], 0, /PASS/],
    [['run', 'pass.yaml', '--sim'], 0, /PASS/],
    [['evaluate', 'sar.yaml'], 1, /NEEDS SAR/],
    [['run', 'fail.yaml', '--sim', '--fault', 'nan@5+'], 1, /over the conducted limit/],
    [['evaluate', REFERENCE_PROFILE], 3, /INCOMPLETE/],
    [['run', REFERENCE_PROFILE, '--sim', '--fault', 'cable-off@17+'], 3, /channel 165 \(5825 MHz\): meter: no signal/],
    [['evaluate', 'bad.yaml'], 2, /bad\.yaml:5: distance: unknown key; did you mean distance_cm/],
    [['evaluate', 'none.yaml'], 2, /no such file/],
    [['run', REFERENCE_PROFILE], 2, /--bench FILE/],
    [['run', REFERENCE_PROFILE, '--sim', '--only', 'UNII-1'], 2, /did you mean U-NII-1/],
    [['run', REFERENCE_PROFILE, '--sim', '--fault', 'lat'], 2, /did you mean late/],
    [['run', REFERENCE_PROFILE, '--sim', '--out', 'taken.jsonl'], 2, /never overwritten/],
    [['sim', REFERENCE_PROFILE, '--write-bench', 'pass.yaml'], 2, /not written by sim/],
    [['replay', 'taken.jsonl'], 2, /not the first line of a recording/],
    [['replay', 'taken.jsonl', '--speed', 'fast'], 2, /must be a number/],
    [['evaluate', 'power.csv'], 2, /with --table/],
    [['evaluate', 'pass.yaml', '--table', 'a.csv', '--table', 'b.csv'], 2, /--table takes one value/],
    [
      ['report', 'taken.jsonl', '--out', 'e.html', '--profile', 'fail.yaml', '--profile=pass.yaml'],
      2,
      /--profile takes/,
    ],
    [['run', 'pass.yaml', '--sim', '--tag', 'cold'], 2, /KEY=VALUE/],
    [['run', 'pass.yaml', '--sim', '--tag', 'a=1', '--tag', 'A=2'], 2, /USAGE/],
    [['run', 'pass.yaml', '--bench', 'pass.yaml'], 2, /swapped/],
    [['run', REFERENCE_PROFILE, '--sim', '--fault', 'late@999'], 0, /meter:late@999 never struck/],
    [['frobnicate'], 2, /unknown command/],
    [['replay', 'taken.jsonl', '--junit', './taken.jsonl'], 2, /would be overwritten/],
    [['run', 'pass.yaml', '--sim', '--junit', 'none/junit.xml'], 2, /no such file or folder/],
  ])('%j exits %d', async (args, code, message) => {
    const run = await cli(args, { cwd: at() });
    expect(run.stdout + run.stderr).toMatch(message);
    expect(run.stderr).not.toMatch(/\n\s+at /);
    expect(run.code).toBe(code);
  });

  it.each([
    [['evaluate', 'bad.yaml', '--json'], 'PROFILE_INVALID'],
    [['evaluate', 'pass.yaml', '--json', '--frobnicate'], 'USAGE'],
  ])('%j prints an error object', async (args, code) => {
    const run = await cli(args, { cwd: at() });
    expect([run.code, run.json()]).toEqual([2, { error: { code, message: expect.any(String) } }]);
  });

  it('stops at the first failure when asked', async () => {
    const run = await cli(['run', 'fail.yaml', '--sim', '--stop-on-fail', '--json'], { cwd: at() });
    expect([run.code, run.json().points.length]).toEqual([1, 1]);
    expect((await cli(['monitor', 'fail.yaml', '--sim', '--stop-on-fail'], { cwd: at() })).code).toBe(1);
  });
});

describe('before any RF', () => {
  async function bench(change = (_rig) => {}) {
    const rig = referenceRig();
    change(rig);
    const heard = [];
    for (const instrument of rig.instruments.values()) instrument.transcript = heard;
    return { rig, heard, path: await serve(rig) };
  }

  it('a bad bench file opens no port', async () => {
    const { path, heard } = await bench((rig) => Object.assign(rig.bench.chains.B, { loss: 3 }));
    expect(await cli(['run', REFERENCE_PROFILE, '--bench', path])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/bench\.yaml:\d+: chains\.B\.loss: unknown key/),
    });
    expect(heard).toEqual([]);
  });

  it('a dry run lists the points and opens no port', async () => {
    const { path, heard } = await bench();
    const run = await cli(['run', REFERENCE_PROFILE, '--bench', path, '--dry-run', '--only', 'U-NII-1']);
    expect(run).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/5180[\s\S]*5200[\s\S]*5240[\s\S]*3 points, about \d+ s/),
    });
    expect(heard).toEqual([]);
  });

  it('a refused plan leaves no recording, and check names what to fix', async () => {
    const { path, rig } = await bench(({ bench }) => Object.assign(bench.instruments.meter, { max_input_dbm: 0 }));
    const out = scratch()('run.jsonl');
    expect(await cli(['run', REFERENCE_PROFILE, '--bench', path, '--out', out])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('overload'),
    });
    expect(await cli(['check', REFERENCE_PROFILE, '--bench', path])).toMatchObject({
      code: 2,
      stdout: expect.stringMatching(/FIX +meter.*add 6 dB/),
    });
    expect([existsSync(out), rig.transmitters[0].keyings]).toEqual([false, 0]);
  });

  it('check finds a good bench ready', async () => {
    const { path, rig } = await bench();
    expect(await cli(['check', REFERENCE_PROFILE, '--bench', path])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('input 2: E9300A'),
    });
    expect(rig.transmitters[0].keyings).toBe(0);
  });
});

it('measures one transmitter today and the others tomorrow, on the same unit only', async () => {
  const rig = referenceRig();
  const radio = rig.instruments.get('radio');
  const out = scratch()('run.jsonl');
  expect(
    (await cli(['run', REFERENCE_PROFILE, '--bench', await serve(rig), '--only', '2.4 GHz', '--out', out])).code,
  ).toBe(3);
  radio.with({ kind: 'refuse', times: 3 });
  expect((await cli(['resume', out, '--only', 'U-NII-1', '--json'])).json().points).toHaveLength(5);

  const before = readFileSync(out, 'utf8');
  const { identity } = radio;
  radio.identity = 'Simulated,Radio,OTHER,1.0';
  expect(await cli(['resume', out])).toMatchObject({ code: 2, stderr: expect.stringContaining('another unit') });
  expect(readFileSync(out, 'utf8')).toBe(before);

  radio.identity = identity;
  const resumed = await cli(['resume', out, '--json']);
  expectReferenceFigures(resumed.json());
  expect(readFileSync(out, 'utf8').startsWith(before)).toBe(true);
  expect((await cli(['replay', out, '--json'])).stdout).toBe(resumed.stdout);
  expect(await cli(['resume', out, '--json'])).toMatchObject({
    code: 0,
    stdout: resumed.stdout,
    stderr: expect.stringContaining('unchanged'),
  });
});

it('records a monitor, which replays to the same bytes', async () => {
  const out = scratch()('monitor.jsonl');
  const run = await cli([
    'monitor',
    REFERENCE_PROFILE,
    '--sim',
    '--channel',
    '40',
    '--duration',
    '0.3',
    '--out',
    out,
    '--json',
  ]);
  expect(run.json()).toMatchObject({ verdict: 'pass', monitor: { point: { freq_mhz: 5200 } } });
  expect((await cli(['replay', out, '--json'])).stdout).toBe(run.stdout);
});

it('asks the operator on the terminal, and again where the cable was not moved', async () => {
  const rig = referenceRig();
  rig.bench.chains.B.input = 1;
  const run = await cli(['run', REFERENCE_PROFILE, '--bench', await serve(rig)], { input: '\n\n' });
  expect(run.stderr.match(/Connect chain \w/g)).toEqual(['Connect chain A', 'Connect chain B', 'Connect chain B']);
  expect(run.code).toBe(3);
});
