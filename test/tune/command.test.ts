import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { evaluate, loadProfile, sweep, tune } from '../../src/index.js';
import { cli } from '../support/cli.js';
import { scratch } from '../support/files.js';

const PROFILE = `# Our access point.
device: {name: AP,   model: 0450}
rules: [fcc-general]
simultaneous: []
transmitters:
  - name: Wi-Fi   # the big one
    band: wifi-2.4
    gain_dbi: 2
    limit_dbm: 18
    modes:
      - name: HT20
        channels: [1, 6]
        set_dbm: 20 # as shipped
      - name: HT40
        channels: [3, 9]
        set_dbm:
          3: 15  # band edge
          2452: 20
      - { name: CW, freq_mhz: [2400.5], set_dbm: 22, expected_dbm: 20 }
`;
const TUNED = PROFILE.replace('20 # as', '{ 1: 17, 6: 17 } # as')
  .replace('2452: 20', '2452: 17')
  .replace('22, expected_dbm: 20', '{ 2400.5: 19 }, expected_dbm: { 2400.5: 17 }');

it('writes the profile again with only its settings changed, and a run of that passes', async () => {
  const at = scratch({ 'in.yaml': PROFILE.replaceAll('\n', '\r\n') });
  const tuned = await cli(['tune', at('in.yaml'), '--sim', '--out', at('out.yaml'), '--record', at('tune.jsonl')]);
  expect([tuned.code, readFileSync(at('out.yaml'), 'utf8')]).toEqual([0, TUNED.replaceAll('\n', '\r\n')]);
  expect(tuned.stdout).toMatch(/HT20 +6 +2437 +20 +17 +16\.\d\d +conducted limit of 18 dBm/);
  expect((await cli(['run', at('out.yaml'), '--sim'])).code).toBe(0);
  expect((await cli(['replay', at('tune.jsonl')])).code).toBe(1);
});

it.each([
  ['no setting passes', PROFILE.replace('gain_dbi: 2', 'gain_dbi: 30\n    tuneup_max_dbm: 22'), [], 1],
  ['the radio is not verified off', PROFILE, ['--fault', 'false-off+'], 3],
  ['--first names nobody', PROFILE, ['--first', 'WiFi'], 2],
])('writes nothing, and no green JUnit file, where %s', async (_, text, args, code) => {
  const at = scratch({ 'in.yaml': text });
  const run = await cli(['tune', at('in.yaml'), '--sim', '--out', at('out.yaml'), '--junit', at('j.xml'), ...args]);
  expect([run.code, existsSync(at('out.yaml'))]).toEqual([code, false]);
  expect(readFileSync(at('j.xml'), 'utf8')).toContain('<error');
});

it('never writes over its own profile', async () => {
  const at = scratch({ 'in.yaml': PROFILE });
  await expect(tune(at('in.yaml'), 'sim', { out: at('in.yaml') })).rejects.toMatchObject({ code: 'USAGE' });
});

it("replaces an earlier tuning of the same device, and refuses another device's profile before any RF", async () => {
  const other = PROFILE.replace('name: AP', 'name: Node');
  const at = scratch({ 'in.yaml': PROFILE, 'same.yaml': PROFILE, 'other.yaml': other });
  const refused = tune(at('in.yaml'), 'sim', { out: at('other.yaml'), record: at('tune.jsonl') });
  await expect(refused).rejects.toMatchObject({ code: 'USAGE' });
  expect([readFileSync(at('other.yaml'), 'utf8'), existsSync(at('tune.jsonl'))]).toEqual([other, false]);
  await tune(at('in.yaml'), 'sim', { out: at('same.yaml') });
  expect(readFileSync(at('same.yaml'), 'utf8')).toBe(TUNED);
});

it('gives modes that share an anchor their own settings', async () => {
  const at = scratch({
    'in.yaml': `device: { name: D }
rules: fcc-general
simultaneous: []
transmitters:
  - &first { name: A, gain_dbi: 0, limit_dbm: 18, modes: &modes [&mode { name: M, freq_mhz: [2412], set_dbm: 20 }] }
  - { name: B, gain_dbi: 0, limit_dbm: 16, modes: *modes } # shared
  - { name: C, gain_dbi: 0, limit_dbm: 14, modes: [{ <<: *mode, name: N }] }
  - { <<: *first, name: D, limit_dbm: 12 }
`,
  });
  const { profile } = await tune(at('in.yaml'), 'sim', { out: at('out.yaml') });
  expect(loadProfile(at('out.yaml'))).toEqual(profile);
  expect(profile.transmitters.map(({ modes }) => modes[0].set_dbm[2412])).toEqual([17, 15, 13, 11]);
  expect(readFileSync(at('out.yaml'), 'utf8')).toContain('# shared');
});

it("keeps each chain's target, the window, and the modes of another market", async () => {
  const text = (set, expected) => `device: { name: D }
rules: [fcc-general, ised-general]
transmitters:
  - name: T
    chains: [A, B]
    gain_dbi: 0
    limit_dbm: 21
    tolerance_db: [-2, 1.5]
    modes:
      - name: M
        freq_mhz: [2412]
        set_dbm: ${set}
        expected_dbm:${expected}
        markets: [us]
      - { name: N, freq_mhz: [2412], set_dbm: 20, markets: [ca] }
`;
  const at = scratch({ 'in.yaml': text(20, '\n        - 20\n        - 19') });
  await tune(at('in.yaml'), 'sim', { out: at('out.yaml'), market: 'us' });
  expect(readFileSync(at('out.yaml'), 'utf8')).toBe(text('{ 2412: 16.5 }', ' { 2412: [16.5, 15.5] }'));
});

it('takes an object or JSON, and keeps JSON', async () => {
  const at = scratch({ 'in.yaml': PROFILE });
  const object = loadProfile(at('in.yaml'));
  const { profile } = await tune(object, 'sim', { marginDb: 3, stepDb: 1 });
  expect(profile.transmitters[0].modes[0].set_dbm).toEqual({ 1: 15, 6: 15 });
  expect((await evaluate(sweep(profile, 'sim'))).verdict).toBe('pass');
  await tune(scratch({ 'in.json': JSON.stringify(object) })('in.json'), 'sim', {
    out: at('out.json'),
    marginDb: 3,
    stepDb: 1,
  });
  expect(JSON.parse(readFileSync(at('out.json'), 'utf8'))).toEqual(profile);
});
