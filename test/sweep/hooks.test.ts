import { existsSync, readFileSync } from 'node:fs';
import { lastValueFrom, toArray } from 'rxjs';
import { expect, it } from 'vitest';
import { simulateBench } from '../../mocks/sim-bench.js';
import { evaluateAll } from '../../src/evaluate/fold.js';
import { planPoints } from '../../src/profile/plan.js';
import { checkStation } from '../../src/sweep/check.js';
import { sweepStation } from '../../src/sweep/sweep.js';
import { device, transmitter } from '../guards/scripted-bench.js';
import { stationOn } from '../support/bench.js';
import { scratch } from '../support/files.js';

const PROFILE = device(transmitter('T'), transmitter('U'));
const node = (code) => [process.execPath, '-e', code];
const PRINT = node(
  'const e = process.env; console.log([e.MPE_BENCH_UNIT, e.MPE_BENCH_TRANSMITTER, e.MPE_BENCH_TAG_TEMPERATURE_C].join())',
);

/** In real time, since the hooks are real programs. The simulated instruments answer at once. */
async function sweepWith(hooks, { faults = [], onEvent = (_event) => {}, ...options } = {}) {
  const at = scratch();
  const rig = simulateBench(PROFILE, { faults });
  Object.assign(rig.bench, { hooks, file: at('bench.yaml') });
  const sendingAtHook = [];
  const write = (event) => {
    if (event.message?.startsWith('running the hook')) sendingAtHook.push(rig.transmitters[0].sending);
    onEvent(event);
  };
  const stream = sweepStation(PROFILE, await stationOn(rig), { recorder: { write }, ...options });
  const events = await lastValueFrom(stream.pipe(toArray()));
  const ofType = (type) => events.filter((event) => event.type === type);
  return {
    at,
    events,
    ofType,
    sendingAtHook,
    result: evaluateAll(events).result(),
    keyings: rig.transmitters[0].keyings,
  };
}

it('runs each hook with RF off, gives it the unit, transmitter and tags, and records its output', async () => {
  const { ofType, result, sendingAtHook } = await sweepWith(
    { before_run: PRINT, before_transmitter: PRINT, after_run: PRINT },
    { unit: 'U 1', tags: { temperature_c: '-20' }, faults: [{ kind: 'left-on' }] },
  );
  expect(ofType('hook').map(({ name, output, exit_code }) => `${name} ${output.trim()} ${exit_code}`)).toEqual([
    'before_run U 1,,-20 0',
    'before_transmitter U 1,T,-20 0',
    'before_transmitter U 1,U,-20 0',
    'after_run U 1,,-20 0',
  ]);
  expect([result.verdict, sendingAtHook]).toEqual(['pass', [false, false, false, false]]);
});

it("runs a hook in the bench file's folder with no shell, and opens the radio afresh after it", async () => {
  const append = [...node('require("fs").appendFileSync("said", process.argv[1])'), '$HOME; x'];
  const { at, events } = await sweepWith({ before_transmitter: append });
  expect(readFileSync(at('said'), 'utf8')).toBe('$HOME; x$HOME; x');
  const afterHook = events.slice(events.findLastIndex(({ type }) => type === 'hook'));
  const toRadio = afterHook.flatMap(({ traffic = [] }) => traffic).filter(([, name]) => name === 'radio');
  expect(toRadio[0][3]).toMatch(/OUTP OFF.*\*IDN\?/s);
});

it.each([
  ['fails', { before_run: node('console.error("no chamber"); process.exit(4)') }, /exit code 4: no chamber/],
  ['does not exist', { before_transmitter: ['no-such-program'] }, /not found/],
  ['does not end', { before_run: node('setInterval(() => {}, 1000)'), timeout_s: 0.1 }, /timeout_s/],
])('keys nothing after a hook that %s', async (_, hooks, message) => {
  const { result, keyings } = await sweepWith(hooks);
  expect([result.verdict, keyings, result.reasons[0]]).toEqual(['incomplete', 0, expect.stringMatching(message)]);
});

it('ends a hook at Ctrl-C, and still runs after_run', async () => {
  const stop = new AbortController();
  const onEvent = ({ message }) => message?.includes('before_run') && setImmediate(() => stop.abort());
  const hooks = { before_run: node('setInterval(() => {}, 1000)'), after_run: PRINT };
  const { events, ofType } = await sweepWith(hooks, { signal: stop.signal, onEvent });
  expect([events.at(-1).outcome, ofType('hook').map(({ exit_code }) => exit_code)]).toEqual(['stopped', [null, 0]]);
});

it('only warns where after_run fails', async () => {
  const { result } = await sweepWith({ after_run: node('process.exit(1)') });
  expect(result).toMatchObject({ verdict: 'pass', warnings: [{ code: 'HOOK_FAILED' }] });
});

it('runs no hook in a check', async () => {
  const at = scratch();
  const rig = simulateBench(PROFILE);
  Object.assign(rig.bench, {
    hooks: { before_run: node('require("fs").writeFileSync("ran", "")') },
    file: at('b.yaml'),
  });
  const found = await checkStation(await stationOn(rig), planPoints(PROFILE), new AbortController().signal);
  expect([found.ready, existsSync(at('ran'))]).toEqual([true, false]);
});
