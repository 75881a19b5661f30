import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { cli } from '../support/cli.js';
import { REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';

const yamlIn = (folder) => readdirSync(join(ROOT, folder)).filter((name) => name.endsWith('.yaml'));

it.each(yamlIn('profiles'))('%s sweeps on the simulated bench', async (name) => {
  const result = (await cli(['run', join(ROOT, 'profiles', name), '--sim', '--json'])).json();
  const expected = name.startsWith('failing') ? { verdict: 'fail' } : { verdict: 'pass', warnings: [] };
  expect(result).toMatchObject({ ...expected, missing: [] });
});

it.each(yamlIn('profiles/benches'))('%s suits the reference device', async (name) => {
  const run = await cli([
    'run',
    REFERENCE_PROFILE,
    '--bench',
    join(ROOT, 'profiles/benches', name),
    '--dry-run',
    '--json',
  ]);
  expect(run.json().points).toHaveLength(9);
});

it('init never overwrites', async () => {
  const at = scratch({ 'bench.yaml': 'mine' });
  expect((await cli(['init', at()])).code).toBe(2);
  expect(readdirSync(at())).toEqual(['bench.yaml']);
});

it('opens the profile and bench file of format 1', async () => {
  const at = (name) => join(ROOT, 'test/fixtures/format-1', name);
  expect(loadProfile(at('profile.yaml')).transmitters.map(({ name }) => name)).toEqual(['Wi-Fi', 'BLE', 'LTE']);
  expect((await readBenchFile(at('bench.yaml'), lookUpDriver)).chains.B.loss_points[0]).toEqual([2400, 10.46]);
});
