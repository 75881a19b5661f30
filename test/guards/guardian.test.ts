// Both sides of the guardian in one process, on a fake clock. test/sweep/guardian.test.ts has them as real processes.
import { EventEmitter } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Guardian } from '../../drivers/guardian/guard.js';
import { watchRun } from '../../drivers/guardian/watch-run.js';

const pass = (ms) => vi.advanceTimersByTimeAsync(ms);
const never = () => new Promise(() => {});
const refuse = async () => Promise.reject(new Error('port busy'));

/** A run with these radios, all sending. Each may replace methods of its driver, and `load` runs as it is loaded. */
function guardedRun(drivers: object = { radio: {} }, { starts = true, mayKill = true } = {}) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] });
  const run = { on: new Set(Object.keys(drivers)), printed: [], lost: [], closed: [], kills: [], processes: [] };
  const spy = vi.spyOn(console, 'error').mockImplementation((line) => run.printed.push(line));
  onTestFinished(() => {
    spy.mockRestore();
    vi.useRealTimers();
  });
  let isFrozen = false;
  const die = () => {
    isFrozen = true;
    run.processes.at(-1).own.emit('disconnect');
  };
  const loadRadio = async ({ name }) => {
    await drivers[name].load?.();
    const off = async () => void run.on.delete(name);
    return { radio: { unkey: off, open: off, ...drivers[name] }, link: { close: () => run.closed.push(name) } };
  };
  const spawn = (_program, _args, options) => {
    const child = Object.assign(new EventEmitter(), {
      options,
      connected: true,
      send: (message) => isFrozen || queueMicrotask(() => child.own.emit('message', message)),
      kill: (signal) => signal === 'SIGKILL' && child.own.exit(),
      own: Object.assign(new EventEmitter(), {
        connected: true,
        stdout: new EventEmitter(),
        stderr: new EventEmitter(),
        send: (message) => child.emit('message', message),
        kill(...call) {
          if (!mayKill) throw new Error('EPERM');
          run.kills.push(call);
          die();
        },
        exit() {
          child.connected = false;
          child.own.kill = () => {};
          child.emit('exit');
        },
      }),
    });
    run.processes.push(child);
    if (starts) watchRun(child.own, loadRadio);
    return child;
  };
  const radios = Object.keys(drivers).map((name) => ({ name, config: {} }));
  const guard = new Guardian(radios, (error) => run.lost.push(error.message), spawn);
  const freeze = (frozen = true) => {
    isFrozen = frozen;
  };
  /** A dead run starts no further guardian. */
  const kill = () => {
    run.processes.at(-1).removeAllListeners('exit');
    die();
  };
  return { ...run, guard, freeze, kill };
}

it('is ready only once every driver has loaded, whatever else is on the channel', async () => {
  const { guard, processes } = guardedRun({ a: {}, b: { load: () => new Promise((go) => setTimeout(go, 5000)) } });
  const onReady = vi.fn();
  guard.ready().then(onReady);
  for (const stray of [null, 'ready', { kind: 'started' }]) processes[0].emit('message', stray);
  await pass(4900);
  expect(onReady).not.toHaveBeenCalled();
  await pass(200);
  expect(onReady).toHaveBeenCalled();
});

it.each([
  ['a driver throws', { load: refuse }, () => {}, /could not load a driver \(port busy\)/],
  ['a driver never loads', { load: never }, () => {}, /did not start in time/],
  ['it exits', { load: never }, (child) => child.own.exit(), /did not start,/],
  ['it cannot be started', { load: never }, (child) => child.emit('error', new Error('EAGAIN')), /did not start,/],
])('is not ready, and stops the run, if %s', async (_, radio, happen, message) => {
  const { guard, lost, processes } = guardedRun({ radio });
  happen(processes[0]);
  await pass(31_000);
  await expect(guard.ready()).rejects.toMatchObject({ code: 'GUARDIAN_FAILED' });
  expect([lost, processes.length]).toEqual([[expect.stringMatching(message)], 1]);
});

it('outlives a signal to the process group, and a closed terminal', () => {
  const [{ options, own }] = guardedRun().processes;
  expect(options).toMatchObject({ detached: true, stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  expect(['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => own.emit(signal))).toEqual([true, true, true]);
  expect([own.stdout, own.stderr].map((stream) => stream.emit('error', new Error('EPIPE')))).toEqual([true, true]);
});

it('turns every radio off when the run dies, without waiting for one that hangs', async () => {
  const { on, printed, kill, closed, processes } = guardedRun({ hung: { unkey: never }, good: {} });
  await pass(1000);
  kill();
  await pass(0);
  expect([[...on], printed]).toEqual([['hung'], ['mpe-bench was killed; its guardian turned good off.']]);
  await pass(31_000);
  expect(printed[1]).toMatch(/"hung" may still be sending.*no reply/);
  expect([closed, processes[0].connected]).toEqual([['hung', 'good'], false]);
});

it.each([
  ['takes "off" but cannot be opened', { open: refuse }],
  ['must be logged in to first', { unkey: refuse }],
])('turns off a radio that %s', async (_, radio) => {
  const { on, kill } = guardedRun({ radio });
  await pass(0);
  kill();
  await pass(100);
  expect(on.size).toBe(0);
});

it('keeps trying a busy port for 10 s, and then raises the alarm', async () => {
  const freedAt = (ms) => async () => (performance.now() < ms ? refuse() : void run.on.delete('late'));
  const run = guardedRun({ late: { unkey: freedAt(9500), open: refuse }, dead: { unkey: refuse, open: refuse } });
  await pass(0);
  run.kill();
  await pass(9900);
  expect([[...run.on], run.printed]).toEqual([['dead'], [expect.stringContaining('turned late off')]]);
  await pass(300);
  expect(run.printed[1]).toMatch(/"dead" may still be sending.*port busy/);
});

it('raises the alarm at once for a radio that a person keys', async () => {
  const { printed, kill } = guardedRun({ radio: { attended: true, unkey: refuse } });
  await pass(0);
  kill();
  await pass(0);
  expect(printed).toEqual([expect.stringContaining('may still be sending')]);
});

it('raises the alarm for a radio that a person keys, if its driver waits for that person', async () => {
  const { printed, kill } = guardedRun({ radio: { attended: true, unkey: never } });
  await pass(0);
  kill();
  await pass(31_000);
  expect(printed).toEqual([expect.stringContaining('may still be sending')]);
});

it('leaves a live run alone, and ends one that has been silent for 10 s', async () => {
  const { on, printed, kills, freeze } = guardedRun();
  await pass(60_000);
  freeze();
  await pass(9400);
  expect([on.size, kills]).toEqual([1, []]);
  await pass(1200);
  expect([on.size, kills]).toEqual([0, [[process.pid, 'SIGKILL']]]);
  expect(printed).toEqual(['mpe-bench was silent for 10 s, and has been ended; its guardian turned radio off.']);
});

it('turns RF off even if it may not end the silent run', async () => {
  const { on, freeze } = guardedRun(undefined, { mayKill: false });
  await pass(1000);
  freeze();
  await pass(11_000);
  expect(on.size).toBe(0);
});

it('does not count a wait for the operator as silence, until the next heartbeat', async () => {
  const { guard, on, freeze } = guardedRun();
  await pass(1000);
  guard.awaitOperator();
  freeze();
  await pass(60_000);
  expect(on.size).toBe(1);
  freeze(false);
  await pass(1000);
  freeze();
  await pass(11_000);
  expect(on.size).toBe(0);
});

it('is started again three times, and then stops the run', async () => {
  const { guard, lost, processes } = guardedRun();
  for (let count = 1; count <= 4; count++) {
    await guard.ready();
    expect([processes.length, lost]).toEqual([count, []]);
    processes.at(-1).own.exit();
    await pass(0);
  }
  await expect(guard.ready()).rejects.toThrow(/keeps ending/);
  expect([processes.length, lost.length]).toEqual([4, 1]);
});

it.each([[true], [false]])('exits without a message when released (ready: %s)', async (starts) => {
  const { guard, lost, printed, processes } = guardedRun(undefined, { starts });
  await pass(1000);
  await guard.release();
  await pass(1000);
  expect([lost, printed, processes.map((child) => child.connected)]).toEqual([[], [], [false]]);
});

it('starts no process where there is no radio', async () => {
  const { guard, processes } = guardedRun({});
  guard.awaitOperator();
  await guard.ready();
  await guard.release();
  expect(processes).toEqual([]);
});

it('leaves at once if the run died while it was starting', async () => {
  const { own } = guardedRun(undefined, { starts: false }).processes[0];
  const exit = vi.spyOn(Object.assign(own, { connected: false }), 'exit');
  watchRun(own, refuse);
  await pass(0);
  expect(exit).toHaveBeenCalledWith(0);
});

it('turns RF off for a run that dies while the drivers are still loading', async () => {
  const { on, kill } = guardedRun({ radio: { load: () => new Promise((loaded) => setTimeout(loaded, 300)) } });
  await pass(100);
  kill();
  await pass(300);
  expect(on.size).toBe(0);
});
