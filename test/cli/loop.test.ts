import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { recordingPathFor } from '../../src/cli/loop.js';
import { serve } from '../support/bench.js';
import { cli } from '../support/cli.js';
import { REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';
import { referenceRig } from '../support/reference.js';

const guide = readFileSync(join(ROOT, 'docs/production.md'), 'utf8');
const line = /```yaml\n(.*?)```/s.exec(guide)[1];
const [loop, summary] = [...guide.matchAll(/^mpe-bench (.*)/gm)].map(([, command]) =>
  command.replace('--bench bench.yaml', '--sim').replace('--web', '--web 0').split(' '),
);

it.each([
  ['../../etc/x', '______etc_x'],
  ['C:\\units\\7', 'C__units_7'],
  ['nul', '_nul'],
  ['--help', '_-help'],
  ['序'.repeat(200), '序'.repeat(33)],
])('keeps the serial number %s inside the folder', (serial, name) => {
  const folder = scratch()();
  const path = recordingPathFor(folder, serial);
  expect([dirname(path), basename(path)]).toEqual([folder, `${name}.jsonl`]);
});

it('runs the production guide: a recording for each scan, and each unit once in the yield', async () => {
  const at = scratch({ 'line.yaml': line });
  const run = await cli(loop, { cwd: at(), input: 'SN/1\r\n\r\nSN2\nSN/1\n' });
  expect([run.code, readdirSync(at('lot-42'))]).toEqual([0, ['SN2.jsonl', 'SN_1.2.jsonl', 'SN_1.jsonl']]);
  const lot = (await cli([...summary, '--json'], { cwd: at() })).json();
  expect(lot).toMatchObject({ units: 2, runs: ['SN/1', 'SN2', 'SN/1'].map((unit) => ({ unit, tags: { lot: '42' } })) });
  expect(readdirSync(at())).toEqual(expect.arrayContaining(['lot-42.pdf', 'lot-42.xlsx']));
});

it('exits with the worst verdict, and asks for no unit after an RF alarm', async () => {
  const at = scratch({ 'line.yaml': line, 'over.yaml': line.replace('gain_dbi: 2', 'gain_dbi: 40') });
  const run = (profile, out, ...more) =>
    cli(['run', profile, '--sim', '--loop', '--out', out, ...more], { cwd: at(), input: 'A\nB\n' });
  const [over, stuck] = await Promise.all([
    run('over.yaml', 'over'),
    run('line.yaml', 'stuck', '--fault', 'stuck-on+'),
  ]);
  expect([over.code, readdirSync(at('over'))]).toEqual([1, ['A.jsonl', 'B.jsonl']]);
  expect([stuck.code, readdirSync(at('stuck'))]).toEqual([3, ['A.jsonl']]);
});

it('takes only an empty line, and never the next serial number, as the answer to a cable request', async () => {
  const rig = referenceRig();
  rig.bench.chains.B.input = 1;
  const at = scratch();
  const args = ['run', REFERENCE_PROFILE, '--bench', await serve(rig), '--loop', '--out', 'lot'];
  const unanswered = await cli(args, { cwd: at(), input: 'SN1\nSN2\nSN3\n' });
  expect([unanswered.code, readdirSync(at('lot'))]).toEqual([3, ['SN1.jsonl', 'SN2.jsonl', 'SN3.jsonl']]);
  expect(rig.transmitters[0].keyings).toBe(0);

  await cli(args, { cwd: at(), input: 'SN4\n\nSN5\n' });
  expect(readdirSync(at('lot')).slice(3)).toEqual(['SN4.jsonl', 'SN5.jsonl']);
  expect(rig.transmitters[0].keyings).toBeGreaterThan(0);
});
