import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CASES, meterOn } from '../drivers/meters-rig.js';
import { SimMiniCircuitsSwitch } from '../drivers/simulators/mini-circuits-switch.js';
import { SimScpiSwitch } from '../drivers/simulators/scpi-switch.js';
import { serve } from '../support/bench.js';
import { start } from '../support/cli.js';
import { ROOT, scratch } from '../support/files.js';

it('runs the suites on the instruments of the bench file in MPE_BENCH_HARDWARE', { timeout: 180_000 }, async () => {
  const dark = () => [];
  const names = ['E4418B, echoing, on RS-232', 'U2001A on USB', 'NRP18SN', 'RPR3006W', 'PWR-6RMS-RC'];
  const plugged = {
    ...Object.fromEntries(names.map((name, at) => [`meter${at}`, meterOn(dark, CASES[name], { timeout_ms: 30_000 })])),
    mainframe: { sim: new SimScpiSwitch({ ports: { 101: dark, 102: dark } }), entry: { driver: 'scpi-switch' } },
    box: {
      sim: new SimMiniCircuitsSwitch({ model: 'RC-1SP4T-A18', ports: {} }),
      entry: { driver: 'mini-circuits-switch' },
    },
  };
  const routes = [['mainframe', 101], ['mainframe', 102], ['box', 1], ['box', 4], []];
  const bench = {
    instruments: Object.fromEntries(
      Object.entries(plugged).map(([name, { entry }]) => [name, { timeout_ms: 30_000, ...entry, address: name }]),
    ),
    chains: Object.fromEntries(
      routes.map(([name, route], at) => [`C${at}`, { meter: `meter${at}`, loss_db: 0, switch: name, route }]),
    ),
  };
  const path = await serve({
    bench,
    instruments: new Map(Object.entries(plugged).map(([name, { sim }]) => [name, sim])),
  });

  const report = scratch()('report.json');
  const suites = ['test/drivers/meters-suite', 'test/drivers/switches-suite'];
  const args = [
    'run',
    '--project',
    'core',
    ...suites,
    '-t',
    'hardware',
    '--no-file-parallelism',
    '--reporter=json',
    `--outputFile=${report}`,
  ];
  const { code, stderr } = await start(process.execPath, [join(ROOT, 'node_modules/vitest/vitest.mjs'), ...args], {
    cwd: ROOT,
    env: { ...process.env, MPE_BENCH_HARDWARE: path },
  }).done;
  const tests = JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap((file) => file.assertionResults);
  expect(tests.flatMap((test) => test.failureMessages ?? [])).toEqual([]);
  expect(code, stderr).toBe(0);
  const passed = tests
    .filter((test) => test.status === 'passed')
    .map((test) => /hardware (\w+)/.exec(test.fullName)?.[1]);
  expect(new Set(passed)).toEqual(new Set(Object.keys(plugged)));
});
