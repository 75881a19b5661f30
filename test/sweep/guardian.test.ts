import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { cli, startCli, until } from '../support/cli.js';
import { scratch } from '../support/files.js';

/** A radio that is a file: `on` exists while RF is on. In the guardian it first runs `inGuardian`. */
function fileRadio({ inGuardian = '' } = {}) {
  const at = scratch({
    'profile.yaml': {
      device: { name: 'D' },
      rules: ['fcc-general'],
      transmitters: [{ name: 'T', gain_dbi: 0, modes: [{ name: 'CW', freq_mhz: [2412], set_dbm: 10 }] }],
    },
    'bench.yaml': {
      instruments: { radio: { driver: './radio.mjs' } },
      chains: { A: { meter: 'radio' } },
      settle_ms: 600_000,
    },
    'radio.mjs': `
      import { appendFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
      const at = (name) => new URL(name, import.meta.url);
      if (process.argv[1].includes('guardian')) { appendFileSync(at('guardians'), process.pid + '\\n'); ${inGuardian} }
      const unkey = async () => rmSync(at('on'), { force: true });
      export default { role: 'radio', link: false, create: () => ({
        unkey,
        open: async () => (await unkey(), { text: 'file' }),
        configure: async () => ({}),
        key: async () => { writeFileSync(at('keyed'), ''); writeFileSync(at('on'), ''); },
        confirm: async () => {},
        readOwnPower: async () => (existsSync(at('on')) ? 10 : -99),
      }) };`,
  });
  writeFileSync(at('guardians'), '');
  return {
    at,
    isOn: () => existsSync(at('on')),
    guardians: () => readFileSync(at('guardians'), 'utf8').split('\n').slice(0, -1).map(Number),
    args: ['run', at('profile.yaml'), '--bench', at('bench.yaml'), '--out', at('run.jsonl')],
  };
}

it.each([
  ['throws', 'throw new Error("no licence")', /could not load a driver.*no licence/],
  ['exits', 'process.exit(0)', /did not start/],
])('keys nothing if the driver says "ready" and then %s in the guardian', async (_, fails, message) => {
  const { args, at } = fileRadio({
    inGuardian: `console.log('ready'); ${fails}`,
  });
  const { code, stdout } = await cli([...args, '--json']);
  expect([code, existsSync(at('keyed'))]).toEqual([3, false]);
  expect(JSON.parse(stdout).reasons[0]).toMatch(message);
});

// The restarts, the heartbeat and the wait for the operator run on a fake clock in test/guards/guardian.test.ts.
it('starts a guardian again, and that one turns RF off when the run is killed', async () => {
  const { args, isOn, guardians } = fileRadio();
  const { child, done } = startCli(args);
  await until(isOn);
  process.kill(guardians()[0], 'SIGKILL');
  await until(() => guardians().length === 2, 'a second guardian');
  expect(isOn()).toBe(true);
  child.kill('SIGKILL');
  await done;
  expect(isOn()).toBe(false);
});
