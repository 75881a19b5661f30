// The command itself over real sockets on loopback, and its ways out. Needs POSIX signals.
import { expect, it, onTestFinished } from 'vitest';
import { HislipHost } from '../../mocks/hosts/hislip.js';
import { listen } from '../../mocks/hosts/lan.js';
import { Vxi11Host } from '../../mocks/hosts/vxi11.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { startCli, until } from '../support/cli.js';
import { REFERENCE_PROFILE, scratch } from '../support/files.js';
import { expectReferenceFigures, referenceRig } from '../support/reference.js';
import { hangWithRfOn } from './links-rig.js';

/** A server learns of a closed connection some time after the process has ended. */
const PATIENT = { timeout: 30_000 };

const HOSTS = {
  vxi11: (inst0) => new Vxi11Host({ inst0 }, { maxLinks: 2, keepsLinks: true }),
  hislip: (instrument) => new HislipHost(instrument, { maxSessions: 2 }),
};

async function runOver(link, rig, options = {}) {
  const hosts = [];
  for (const [name, instrument] of rig.instruments) {
    hosts.push(HOSTS[link](instrument));
    const { address, close } = await listen(hosts.at(-1));
    onTestFinished(close);
    Object.assign(rig.bench.instruments[name], { address, timeout_ms: 20_000 });
  }
  const bench = scratch({ 'bench.yaml': rig.bench })('bench.yaml');
  const run = startCli(['run', REFERENCE_PROFILE, '--bench', bench, '--json'], { detached: true, ...options });
  return { ...run, held: () => hosts.map((host) => (host.links ?? host.sessions).size) };
}

/** A run that hangs with RF on, where only our own stop can turn it off. */
async function keyedRun(link, options?) {
  const rig = simulateBench(loadProfile(REFERENCE_PROFILE), { faults: [{ kind: 'no-watchdog' }] });
  const hangs = hangWithRfOn(rig.transmitters[0], rig.instruments.get('meter'));
  const run = await runOver(link, rig, options);
  await until(hangs, 'the lost reading');
  expect([rig.transmitters[0].on, run.held()]).toEqual([true, [1, 1]]);
  return { ...run, radio: rig.transmitters[0] };
}

it('sweeps the reference device over HiSLIP, and ends its sessions', async () => {
  const { done, held } = await runOver('hislip', referenceRig());
  expectReferenceFigures((await done).json());
  await expect.poll(held, PATIENT).toEqual([0, 0]);
});

it('turns RF off over VXI-11 at Ctrl-C, and destroys its links', async () => {
  const { child, done, held, radio } = await keyedRun('vxi11');
  process.kill(-child.pid, 'SIGINT');
  expect([(await done).code, radio.on]).toEqual([130, false]);
  await expect.poll(held, PATIENT).toEqual([0, 0]);
});

it('lets the guardian turn RF off over HiSLIP after kill -9', async () => {
  const { child, done, held, radio } = await keyedRun('hislip');
  process.kill(-child.pid, 'SIGKILL');
  await done;
  expect(radio.on).toBe(false);
  await expect.poll(held, PATIENT).toEqual([0, 0]);
});

// The process ends without stopping the radio, so it is the guardian that turns RF off here too.
it('destroys its VXI-11 links even when the process exits abruptly', async () => {
  const at = scratch({ 'exit.cjs': "process.on('SIGUSR2', () => process.exit(70));" });
  const env = { ...process.env, NODE_OPTIONS: `--require ${at('exit.cjs')}` };
  const { child, done, held, radio } = await keyedRun('vxi11', { env });
  child.kill('SIGUSR2');
  expect([(await done).code, radio.on]).toEqual([70, false]);
  await expect.poll(held, PATIENT).toEqual([0, 0]);
});
