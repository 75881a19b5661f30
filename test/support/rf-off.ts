import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { serve } from './bench.js';
import { cli, MAIN, start, startCli, until } from './cli.js';
import { REFERENCE_PROFILE, scratch } from './files.js';

/** Each of the two chains is read three times at a point. */
const LOST_AT_THIRD_POINT = { kind: 'lost', at: 13 };

/** A bench without a watchdog, so that only our own stop can turn RF off. */
async function served(over, faults = []) {
  const rig = simulateBench(loadProfile(REFERENCE_PROFILE), { faults: [{ kind: 'no-watchdog' }, ...faults] });
  rig.bench.instruments.meter.timeout_ms = 20_000;
  rig.bench.instruments.radio.timeout_ms = faults.some(({ on }) => on === 'radio') ? 500 : 20_000;
  const out = scratch()('run.jsonl');
  return {
    out,
    radio: rig.transmitters[0],
    /** RF on is too early a sign: a reply that is not lost yet would be lost to the next process. */
    hangs: () => until(() => rig.instruments.get('meter').faults.timesTriggered > 0, 'the lost reading'),
    args: ['run', REFERENCE_PROFILE, '--bench', await serve(rig, over), '--out', out, '--json'],
  };
}

/** A run that hangs with RF on, in the first reading of its third point. */
async function keyedRun(over, faults = [], options = {}) {
  const { out, radio, args, hangs } = await served(over, [LOST_AT_THIRD_POINT, ...faults]);
  const run = startCli(args, options);
  await hangs();
  expect([radio.on, radio.keyings]).toEqual([true, 3]);
  return { ...run, out, radio, args };
}

function childrenOf(pid) {
  const rows = execFileSync('ps', ['-A', '-o', 'ppid=,pid='], { encoding: 'utf8' }).trim().split('\n');
  return rows
    .map((row) => row.trim().split(/\s+/).map(Number))
    .flatMap(([parent, child]) => (parent === pid ? child : []));
}

/** Every way out of a real process, over one kind of link. Needs POSIX signals. */
export function waysOut(over: 'tcp' | 'pty') {
  it.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
    ['SIGTSTP', 128 + constants.signals.SIGTSTP],
  ] as const)('%s turns RF off, keeps the readings and exits %d', async (signal, code) => {
    const { child, done, radio, out } = await keyedRun(over);
    const [guardian] = childrenOf(child.pid);
    child.kill(signal);
    const ended = await done;
    expect([ended.code, radio.on, radio.keyings]).toEqual([code, false, 3]);
    expect(ended.json()).toMatchObject({ verdict: 'incomplete', points: [{}, {}] });
    if (signal === 'SIGINT') expect((await cli(['replay', out, '--json'])).stdout).toBe(ended.stdout);
    expect(() => process.kill(guardian, 0)).toThrow(/ESRCH/);
  });

  it('a second Ctrl-C does not cut the stop short', async () => {
    const { child, done, radio, output } = await keyedRun(over, [{ kind: 'stuck-on', at: 3, times: 4 }]);
    child.kill('SIGINT');
    await until(() => output.stderr.includes('stopping'));
    child.kill('SIGINT');
    expect([(await done).code, radio.on]).toEqual([130, false]);
  });

  it('raises the alarm when the stop is not confirmed', async () => {
    const { child, done } = await keyedRun(over, [{ kind: 'false-off', at: 3, times: Number.POSITIVE_INFINITY }]);
    child.kill('SIGTERM');
    expect((await done).stderr.trimEnd().split('\n').at(-2)).toMatch(/may still be sending/);
  });

  it('after kill -9 of the whole process group the guardian turns RF off, and resume finishes', async () => {
    const { child, done, radio, out } = await keyedRun(over, [], { detached: true });
    process.kill(-child.pid, 'SIGKILL');
    expect((await done).stderr).toMatch(/guardian turned radio off/);
    expect(radio.on).toBe(false);
    const resumed = await cli(['resume', out, '--json']);
    expect([resumed.code, resumed.json().points.length, radio.keyings]).toEqual([0, 9, 13]);
  });

  it.each(['SIGTERM', 'SIGKILL'] as const)('%s to npm, which started the command, stops the run', async (signal) => {
    const { args, radio, hangs } = await served(over, [LOST_AT_THIRD_POINT]);
    const at = scratch({ 'package.json': JSON.stringify({ scripts: { sweep: 'node mpe-bench' } }) });
    symlinkSync(MAIN, at('mpe-bench'));
    const { child, done } = start('npm', ['run', '--silent', 'sweep', '--', ...args], { cwd: at() });
    await hangs();
    expect(radio.on).toBe(true);
    child.kill(signal);
    expect([(await done).json().verdict, radio.on, radio.keyings]).toEqual(['incomplete', false, 3]);
  });

  it('a closed output pipe stops the run', async () => {
    const { args, radio } = await served(over, [{ kind: 'lost', at: 31 }]);
    const { child, done } = startCli(args);
    child.stderr.destroy();
    expect([(await done).code, radio.on]).toEqual([141, false]);
  });

  it('a full disk stops the run, prints what was measured, and leaves a file to resume', async () => {
    const { args, radio, out } = await served(over);
    // Blocks of 512 bytes: room for the start and a few points.
    const full = await start('sh', ['-c', 'ulimit -f 40; exec "$@"', 'sh', process.execPath, MAIN, ...args]).done;
    expect([full.code, radio.on, readFileSync(out).length]).toEqual([3, false, 20_480]);
    expect(full.stderr).toMatch(/RECORDING_WRITE_FAILED/);
    expect(full.json().points.length).toBeGreaterThan(0);
    expect((await cli(['resume', out])).code).toBe(0);
  });

  it('a second run can take neither the recording nor the instruments', async () => {
    const { child, done, out, args, radio } = await keyedRun(over);
    const second = await cli(args.map((arg) => (arg === out ? `${out}.second` : arg)));
    expect([second.code, second.json().error.code, radio.on]).toEqual([3, 'BENCH_IN_USE', true]);
    expect(existsSync(`${out}.second`)).toBe(false);
    expect(await cli(['resume', out])).toMatchObject({ code: 2, stderr: expect.stringContaining('in use') });
    child.kill('SIGTERM');
    await done;
  });
}
