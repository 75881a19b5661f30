// The VISA process and koffi, against a C library with VISA's signatures.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { serveInstrument } from '../../mocks/hosts/serve.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { hangWithRfOn } from '../drivers/links-rig.js';
import { startCli, until } from '../support/cli.js';
import { REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';
import { descendantsOf, isAlive } from '../support/peers.js';
import { expectReferenceFigures, referenceRig } from '../support/reference.js';

const built = scratch();
beforeAll(() => {
  execFileSync('cc', ['-shared', '-fPIC', '-Wall', '-o', built('libvisa.so'), join(ROOT, 'test/peers/visa.c')]);
});

const ADDRESSES = { meter: 'visa:GPIB0::13::INSTR', radio: 'visa:Radio' };
const faulty = (...faults) =>
  simulateBench(loadProfile(REFERENCE_PROFILE), { faults: [{ kind: 'no-watchdog' }, ...faults] });

async function runOn(rig, { addresses = ADDRESSES, env = {}, timeoutMs = 20_000 } = {}) {
  const ports = {};
  for (const [name, instrument] of rig.instruments) {
    const { port, close } = await serveInstrument(instrument);
    onTestFinished(close);
    ports[addresses[name].replace('visa:', '')] = `${port}`;
    Object.assign(rig.bench.instruments[name], { address: addresses[name], timeout_ms: timeoutMs });
  }
  const at = scratch({ 'bench.yaml': rig.bench, log: '' });
  // The library misbehaves at the first reading with RF on.
  vi.spyOn(rig.transmitters[0], 'key').mockImplementationOnce((...args) => {
    writeFileSync(at('once'), '');
    rig.transmitters[0].key(...args);
  });
  const files = { VISA_LOG: at('log'), VISA_FAULT_ONCE: at('once') };
  const run = startCli(['run', REFERENCE_PROFILE, '--bench', at('bench.yaml'), '--json'], {
    detached: true,
    env: { ...process.env, ...ports, ...files, MPE_BENCH_VISA: built('libvisa.so'), ...env },
  });
  const count = (call) => readFileSync(at('log'), 'utf8').split(`${call}\n`).length - 1;
  return { ...run, count, radio: rig.transmitters[0] };
}

it('sweeps at plain USB and GPIB addresses, with the library found by its usual name', async () => {
  const addresses = { meter: 'USB0::0x0957::0x2B18::SIM00001::INSTR', radio: 'GPIB0::5::INSTR' };
  const { done, count } = await runOn(referenceRig(), {
    addresses,
    env: { MPE_BENCH_VISA: '', LD_LIBRARY_PATH: built() },
  });
  const { code, stderr, json } = await done;
  expect(code, stderr).toBe(0);
  expectReferenceFigures(json());
  expect([count('open'), count('close')]).toEqual([2, 2]);
});

it('recovers from wire faults', async () => {
  const kinds = ['late', 'cut', 'garbled', 'unplug', 'endless'];
  const rig = faulty(...kinds.map((kind, index) => ({ kind, at: 2 + 12 * index })));
  const { code, stderr } = await (await runOn(rig, { timeoutMs: 2000 })).done;
  expect([code, rig.instruments.get('meter').faults.timesTriggered], stderr).toEqual([0, kinds.length]);
});

it.each(['crash', 'hang'])('recovers from a %s in the library', async (fault) => {
  const { done, count, radio } = await runOn(faulty(), { env: { VISA_FAULT: fault }, timeoutMs: 2000 });
  const { code, stderr } = await done;
  expect([code, count(fault), radio.on], stderr).toEqual([0, 1, false]);
});

it('turns RF off and closes its sessions at Ctrl-C, which reaches the whole process group', async () => {
  const rig = faulty();
  const hangs = hangWithRfOn(rig.transmitters[0], rig.instruments.get('meter'));
  const { child, done, count, radio } = await runOn(rig);
  await until(hangs);
  expect(radio.on).toBe(true);
  process.kill(-child.pid, 'SIGINT');
  expect([(await done).code, radio.on, count('open'), count('close')]).toEqual([130, false, 2, 2]);
});

it('after kill -9 the guardian turns RF off, and no process stays, though the library hangs', async () => {
  const { child, done, count, radio } = await runOn(faulty(), { env: { VISA_FAULT: 'hang' } });
  await until(() => count('hang') === 1);
  const others = descendantsOf(child.pid);
  expect([radio.on, others.length]).toEqual([true, 3]);
  process.kill(-child.pid, 'SIGKILL');
  expect([(await done).stderr, radio.on]).toEqual([expect.stringContaining('guardian turned radio off'), false]);
  await until(() => !others.some(({ pid }) => isAlive(pid)), 'the processes to end');
});

it('says what to install where there is no library', async () => {
  const { done, radio } = await runOn(faulty(), { env: { MPE_BENCH_VISA: built('absent.so') } });
  expect([await done, radio.keyings]).toMatchObject([
    { code: 3, stderr: expect.stringMatching(/absent.so.*NI-VISA/) },
    0,
  ]);
});
