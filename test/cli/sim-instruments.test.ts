import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { chooseSimulators } from '../../mocks/choose-simulators.js';
import { SIM_METERS } from '../../mocks/meters/index.js';
import { simulateBench } from '../../mocks/sim-bench.js';
import { sweepOn } from '../support/bench.js';
import { cli, startCli, until } from '../support/cli.js';
import { profileOf, scratch } from '../support/files.js';

const wifi = { name: 'Wi-Fi', band: 'wifi-2.4', chains: ['A', 'B'], gain_dbi: 2, limit_dbm: 19 };
const PROFILE = {
  device: { name: 'D' },
  rules: ['fcc-general'],
  transmitters: [
    { ...wifi, modes: [{ name: 'HT20', channels: [6], set_dbm: 17 }] },
    { name: 'BLE', band: 'ble', gain_dbi: 0, modes: [{ name: '1M', channels: [19], set_dbm: 4 }] },
  ],
};

it.each(Object.keys(SIM_METERS))('simulates a bench with %s, on which a good device passes', async (meter) => {
  const profile = profileOf({ transmitters: [{ ...PROFILE.transmitters[0], limit_dbm: 23 }] });
  const { result, faults } = await sweepOn(profile, simulateBench(profile, chooseSimulators(profile, meter)));
  expect([result.verdict, result.doubts, faults]).toEqual(['pass', [], []]);
});

it("serves a described meter and a generator over VXI-11, and vendors' firmware, to other processes", async () => {
  const cwd = scratch({ 'profile.yaml': PROFILE })();
  const served = ['--meter', 'keysight-p-series', '--link', 'vxi11', '--radio', 'mt76', '--radio', 'BLE=ble-dtm'];
  const sim = startCli(['sim', 'profile.yaml', '--write-bench', 'bench.yaml', '--generator', ...served], { cwd });
  await until(() => existsSync(`${cwd}/bench.yaml`));
  expect(readFileSync(`${cwd}/bench.yaml`, 'utf8')).toMatch(/mt76.*ble-dtm.*scpi-generator\s+address: TCPIP/s);
  const run = await cli(['run', 'profile.yaml', '--bench', 'bench.yaml', '--json'], { cwd });
  expect(run.json()).toMatchObject({ verdict: 'fail', missing: [], points: { length: 2 } });
  sim.child.stdin.write('direct B\n');
  await until(() => /Connected: direct B/.test(sim.output.stderr + sim.output.stdout), 'the cable move');
});

it('names the simulators that there are', async () => {
  const at = scratch({ 'profile.yaml': PROFILE });
  expect(await cli(['sim', at('profile.yaml'), '--write-bench', at('b.yaml'), '--radio', 'mt67'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('did you mean mt76'),
  });
});
