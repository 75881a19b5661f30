import { existsSync, linkSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { isRecordingFile } from '../../src/common/files.js';
import { heldRun } from '../live/web-support.js';
import { cli, until } from '../support/cli.js';
import { REFERENCE_PROFILE, REFERENCE_TABLE, ROOT, scratch } from '../support/files.js';

const RECORDING = readFileSync(join(ROOT, 'test/fixtures/format-1/sweep.jsonl'), 'utf8');
const GREEN = '<?xml version="1.0"?>\n<testsuites tests="1" failures="0" errors="0"/>\n';
const EVALUATE = ['evaluate', REFERENCE_PROFILE, '--table', REFERENCE_TABLE];

describe('a recording is never overwritten', () => {
  it.each([
    ['old.xml', [...EVALUATE, '--junit', 'old.xml']],
    ['old.jsonl', ['run', REFERENCE_PROFILE, '--sim', '--junit', 'old.jsonl']],
    ['old.xml', ['run', '--nonsense', '--junit', 'old.xml']],
    ['old.csv', ['report', REFERENCE_PROFILE, '--out', 'first.html', '--out', 'old.csv']],
    ['old.yaml', ['sim', REFERENCE_PROFILE, '--write-bench', 'old.yaml']],
    ['schemas/bench.schema.json', ['init']],
  ])('as %s, by %j', async (name, args) => {
    const at = scratch({ [name]: RECORDING });
    expect((await cli(args, { cwd: at() })).code).toBe(2);
    expect(readFileSync(at(name), 'utf8')).toBe(RECORDING);
    expect(['runs', 'first.html', 'profile.yaml'].filter((each) => existsSync(at(each)))).toEqual([]);
  });

  it('is known by its content, even resaved or damaged, and nothing else is', () => {
    const at = scratch({
      crlf: `\ufeff\r\n${RECORDING.replaceAll('\n', '\r\n')}`,
      utf16: Buffer.from(`\ufeff${RECORDING}`, 'utf16le'),
      headless: RECORDING.slice(50),
      torn: RECORDING.slice(0, 50),
      opening: '',
      'opening.lock': '1',
      empty: '',
      junit: GREEN,
      result: '{"format":1,"verdict":"pass"}',
    });
    linkSync(at('torn'), at('link'));
    const names = ['crlf', 'utf16', 'headless', 'torn', 'link', 'opening', 'empty', 'junit', 'result', 'absent'];
    expect(names.filter((name) => isRecordingFile(at(name)))).toEqual(names.slice(0, 6));
  });
});

describe("an earlier run's JUnit file", () => {
  const crashingDriver =
    "setTimeout(() => { throw new Error('boom'); }); await new Promise((r) => setTimeout(r, 9000));";
  const files = {
    'junit.xml': GREEN,
    'bad.yaml': 'device: 1',
    'crash.mjs': crashingDriver,
    'bench.yaml': { instruments: { radio: { driver: './crash.mjs' } }, chains: { A: { meter: 'radio' } } },
  };

  it.each([
    [['run', '--nonsense', REFERENCE_PROFILE], 2, /type="USAGE".*unknown option/s],
    [['run'], 2, /missing required argument/],
    [['rnu', REFERENCE_PROFILE], 2, /unknown command/],
    [['run', REFERENCE_PROFILE, '--sim', '--web', '70000'], 2, /must be a port/],
    [['evaluate', 'bad.yaml'], 2, /PROFILE_INVALID/],
    [['run', REFERENCE_PROFILE, '--sim', '--only', 'none'], 2, /no transmitter is named/],
    [['replay', 'bad.yaml'], 2, /RECORDING_DAMAGED/],
    [['report', REFERENCE_PROFILE, '--out', 'e.txt'], 2, /extension picks the format/],
    [['run', REFERENCE_PROFILE, '--bench', 'bench.yaml'], 3, /boom/],
  ])('reports the error of %j', async (args, code, message) => {
    const at = scratch(files);
    expect((await cli([...args, '--junit=junit.xml'], { cwd: at() })).code).toBe(code);
    const junit = readFileSync(at('junit.xml'), 'utf8');
    expect(junit).toContain('errors="1"');
    expect(junit).toMatch(message);
  });

  it('is not green after kill -9', async () => {
    const path = scratch(files)('junit.xml');
    const run = await heldRun(['--junit', path]);
    await until(() => run.output.stderr.includes('meter:'));
    run.child.kill('SIGKILL');
    await run.done;
    expect(readFileSync(path, 'utf8')).toMatch(/errors="1".*has not finished/s);
  });

  it('is left alone by --help, and a profile in its place is spared', async () => {
    const at = scratch(files);
    writeFileSync(at('p.xml'), 'device: 1');
    await cli(['run', '--junit', 'junit.xml', '--help'], { cwd: at() });
    await cli(['run', '--junit', 'bad.yaml'], { cwd: at() });
    await cli(['evaluate', 'p.xml', '--junit', './p.xml'], { cwd: at() });
    const contents = ['junit.xml', 'bad.yaml', 'p.xml'].map((name) => readFileSync(at(name), 'utf8'));
    expect(contents).toEqual([GREEN, 'device: 1', 'device: 1']);
  });
});

it('resumes only the unit that was recorded', async () => {
  const out = scratch()('run.jsonl');
  await cli(['run', REFERENCE_PROFILE, '--sim', '--unit', 'SN-7', '--only', 'U-NII-1', '--out', out]);
  const before = readFileSync(out, 'utf8');
  expect(await cli(['resume', out, '--unit', 'SN-8'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('UNIT_MISMATCH'),
  });
  expect(readFileSync(out, 'utf8')).toBe(before);
  expect((await cli(['resume', out, '--unit', 'SN-7'])).code).toBe(0);
});
