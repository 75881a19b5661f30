import { createHash } from 'node:crypto';
import { existsSync, linkSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { report } from '../../src/use-cases/report.js';
import { cli } from '../support/cli.js';
import { REFERENCE_PROFILE, REFERENCE_TABLE, scratch } from '../support/files.js';
import { recorded, reference } from './cases.js';
import { reported, textOf } from './read-back.js';

const at = scratch({ 'big-antenna.yaml': reference({}, { gain_dbi: 18 }), 'power.csv': readFileSync(REFERENCE_TABLE) });
const run = at('run.jsonl');
beforeAll(() => recorded(run, reference(), { simulated: true }));

it('writes a failing exhibit with the files of init --lab, its options and its hashes, and exits 0', async () => {
  expect((await cli(['init', '--lab'], { cwd: at() })).code).toBe(0);
  const flags =
    '--profile big-antenna.yaml --full --lab lab.yaml --detail Antenna=A=1 --date 2027-02-28 --json --junit a.xml';
  const outputs = '--out a.html --out a.csv --template lab.docx --out a.docx';
  const command = await cli(['report', 'run.jsonl', ...`${flags} ${outputs}`.split(' ')], { cwd: at() });
  expect(command).toMatchObject({ code: 0, stderr: expect.stringContaining('a.docx (FAIL, SIMULATED)') });
  expect(command.json().verdict).toBe('fail');
  const text = textOf(readFileSync(at('a.html'), 'utf8'));
  const bytes = readFileSync(run);
  const seal = JSON.parse(bytes.toString().trim().split('\n').at(-1) ?? '').sha256;
  for (const fact of [
    createHash('sha256').update(bytes).digest('hex'),
    seal,
    'Antenna A=1',
    'Example Labs',
    '2027-02-28',
  ])
    expect(text).toContain(fact);
  expect(readFileSync(at('a.csv'), 'utf8')).toContain(',pass,simulated');
  expect(readFileSync(at('a.xml'), 'utf8')).toContain('<failure');
});

it('states how a table was read, without its folder', async () => {
  const { measurement, all } = await reported(REFERENCE_PROFILE, { table: at('power.csv'), full: true });
  expect(measurement).toMatch(/power\.csv.*Chain A \(dBm\)/);
  expect(all).not.toContain(at());
});

it('takes a recording that was cut short, under any name', async () => {
  writeFileSync(at('cut.log'), readFileSync(run, 'utf8').split('\n').slice(0, 8).join('\n'));
  expect((await reported(at('cut.log'))).conclusion).toContain('INCOMPLETE');
});

it('never overwrites its input, under any name', async () => {
  linkSync(at('power.csv'), at('link.csv'));
  await expect(report(REFERENCE_PROFILE, [at('link.csv')], { table: at('power.csv') })).rejects.toThrow('overwritten');
  await expect(report(run, [at('power.csv')], { template: at('link.csv') })).rejects.toThrow('overwritten');
  expect(readFileSync(at('power.csv'))).toEqual(readFileSync(REFERENCE_TABLE));
});

it.each([
  [run, { unit: 'SN-8' }, 'UNIT_MISMATCH'],
  [run, { table: at('power.csv') }, 'USAGE'],
  [run, { template: at('lab.docx') }, 'USAGE'],
  [run, { beforeTable: at('power.csv') }, 'USAGE'],
  [run, { market: 'jp' }, 'USAGE'],
  [[run, at('big-antenna.yaml')], {}, 'USAGE'],
  [at('big-antenna.yaml'), { profile: at('big-antenna.yaml') }, 'USAGE'],
  [at('absent.jsonl'), {}, 'FILE_UNREADABLE'],
])('refuses what does not go together, and writes nothing: case %#', async (source, options, code) => {
  await expect(report(source, [at('e.html')], options)).rejects.toMatchObject({ code });
  expect(existsSync(at('e.html'))).toBe(false);
});
