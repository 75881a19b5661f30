import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { serveInstrument } from '../../mocks/hosts/serve.js';
import { lineReceiver, SimInstrument } from '../../mocks/instrument.js';
import { SimScpiRadio } from '../../mocks/radios/scpi-radio.js';
import { SimTransmitter } from '../../mocks/rf.js';
import { cli, startCli, until } from '../support/cli.js';
import { ROOT, scratch } from '../support/files.js';

const EXAMPLE = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/own-driver.md'), 'utf8'))[1];
const PROFILE = {
  device: { name: 'D' },
  rules: ['fcc-general'],
  transmitters: [{ name: 'T', gain_dbi: 0, modes: [{ name: 'CW', freq_mhz: [2412, 2437], set_dbm: 10 }] }],
};

/** A radio that is a file: it exists while RF is on. */
const FILE_RADIO = `
import { existsSync, rmSync, writeFileSync } from 'node:fs';
export default {
  role: 'radio',
  link: false,
  create({ config: { settings } }) {
    writeFileSync(settings.path + '.loaded', '');
    const unkey = async () => rmSync(settings.path, { force: true });
    return {
      unkey,
      open: async () => (await unkey(), { text: 'file' }),
      configure: async () => ({}),
      key: async () => writeFileSync(settings.path, ''),
      confirm: async () => {},
      readOwnPower: async () => (existsSync(settings.path) ? 10 : -Infinity),
    };
  },
};`;

function fileRadioBench(settle_ms, module = FILE_RADIO) {
  const on = scratch()('on');
  const bench = {
    instruments: { radio: { driver: './radio.mjs', settings: { path: on } } },
    chains: { A: { meter: 'radio' } },
    settle_ms,
  };
  const at = scratch({ 'profile.yaml': PROFILE, 'station/bench.yaml': bench, 'station/radio.mjs': module });
  return { on, at, args: ['run', at('profile.yaml'), '--bench', at('station/bench.yaml'), '--out', at('run.jsonl')] };
}

it("the manual's example reads its meter, and is not fooled by a late reply", async () => {
  const transmitter = new SimTransmitter(1, ({ freqMhz }) => freqMhz / 200);
  class TaggedMeter extends SimInstrument {
    role = 'meter' as const;
    attach(wire) {
      return lineReceiver((line) => {
        const reading = line.startsWith('POWER?');
        wire.reply(
          `${reading ? (transmitter.port(0)()[0]?.dbm ?? -90).toFixed(2) : 'OK'} ${line.split(' ').at(-1)}\n`,
          reading && transmitter.on,
        );
      });
    }
  }
  const [meter, radio] = await Promise.all(
    [new TaggedMeter().with({ kind: 'late' }), new SimScpiRadio(transmitter)].map((each) => serveInstrument(each)),
  );
  onTestFinished(() => Promise.all([meter.close(), radio.close()]).then(() => {}));
  const instruments = {
    meter: { driver: './my-meter.mjs', address: meter.address },
    radio: { driver: 'scpi-dut', address: radio.address },
  };
  const at = scratch({
    'my-meter.mjs': EXAMPLE,
    'profile.yaml': PROFILE,
    'bench.yaml': { instruments, chains: { A: { meter: 'meter', loss_db: 0 } } },
  });
  const run = await cli(['run', at('profile.yaml'), '--bench', at('bench.yaml'), '--json']);
  expect(run.stderr).toMatch(/attempt 1 failed.*timeout/);
  expect(run.json().points.map((point) => point.total_dbm.toFixed(6))).toEqual(['12.060000', '12.190000']);
});

it('is turned off by the guardian, and never loaded for a recording', async () => {
  const { on, at, args } = fileRadioBench(60_000);
  const { child, done } = startCli(args);
  await until(() => existsSync(on));
  child.kill('SIGKILL');
  await done;
  expect(existsSync(on)).toBe(false);

  rmSync(`${on}.loaded`);
  expect((await cli(['replay', at('run.jsonl')])).code).toBe(3);
  expect((await cli(['report', at('run.jsonl'), '--out', at('exhibit.html')])).code).toBe(0);
  expect(await cli(['resume', at('run.jsonl')])).toMatchObject({ code: 2, stderr: expect.stringContaining('--bench') });
  expect(existsSync(`${on}.loaded`)).toBe(false);
});

it('keeps the code of an MpeError that the module takes from the library', async () => {
  const library = pathToFileURL(join(ROOT, 'dist/src/index.js'));
  const refusing = FILE_RADIO.replace('() => ({})', "() => { throw new MpeError('RADIO_REFUSED', 'no'); }");
  const { args } = fileRadioBench(0, `import { MpeError } from '${library}';${refusing}`);
  expect((await cli([...args, '--json'])).json().missing[0].code).toBe('RADIO_REFUSED');
});

it.each([
  ['lacks unkey', FILE_RADIO.replace('      unkey,\n', ''), 2, /lacks unkey/],
  ['does not parse', 'export default {', 2, /bench\.yaml:\d+: instruments\.radio\.driver: the module cannot be loaded/],
  ['exports something else', 'export const x = 1;', 2, /must export as its default/],
  [
    'throws while it is made',
    FILE_RADIO.replace('const unkey', 'throw new Error("no licence"); const unkey'),
    2,
    /radio: .*no licence/,
  ],
  ['reads no number', FILE_RADIO.replace('? 10', '? NaN'), 3, /NaN/],
  ['throws in a reading', FILE_RADIO.replace('? 10', '? oops'), 3, /radio: oops/],
])('a module that %s gets a message, and leaves RF off', async (_, module, code, message) => {
  const { on, args } = fileRadioBench(0, module);
  const run = await cli(args);
  expect([run.code, existsSync(on)]).toEqual([code, false]);
  expect(run.stderr).toMatch(message);
  expect(run.stderr).not.toMatch(/\n\s+at /);
});
