// The console layer against real shells, with their line editors, on a pty of 80 columns.
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { lookUpDriver } from '../../drivers/catalog.js';
import { buildStation } from '../../drivers/station.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { start, startCli, until } from '../support/cli.js';
import { scratch } from '../support/files.js';

const PASSWORD = 'Xq7~Zv9^';
/** Long enough to wrap twice at 80 columns. */
const PADDING = 'x'.repeat(170);

const RADIO = `#!/bin/sh
echo "$*" >> "$HOME/log"
case "$1" in
  tune) [ "$2" -le 11 ] || { echo "no such channel" >&2; exit 3; } ;;
  power) echo "$2" > "$HOME/power" ;;
  on) : > "$HOME/rf"; [ ! -e "$HOME/hang" ] || sleep 600 ;;
  off) rm -f "$HOME/rf" ;;
  level) [ -e "$HOME/rf" ] || { echo 'level 0 dBm'; exit; }
    printf '\\033[32mlevel %s.25 dBm\\033[0m\\n' "$(cat "$HOME/power")" ;;
esac
`;

/** Asks as getty and login do, but leaves the echo on, as a careless one would. */
const LOGIN = `#!/bin/sh
trap '' INT
until [ "$user:$word" = 'lab:${PASSWORD}' ]; do
  printf 'dut login: '; read -r user
  [ -n "$user" ] && { printf 'Password: '; read -r word; }
done
trap - INT
exec $DUT_SHELL
`;

/** Stores each field, as the kernel does, and counts frames while it sends. */
const MT76_TEST = `#!/bin/sh
cd "$HOME"; verb=$2; shift 2
if [ "$verb" = set ]; then for field; do echo "$field" >> log; echo "$field" > "field.\${field%%=*}"; done
elif [ "$1" = stats ]; then echo >> frames; echo "tx_done=$(wc -l < frames)"
else cat field.*; fi
`;
const WL = `#!/bin/sh
echo "$*" >> "$HOME/log"
[ "$*" != txpwr1 ] || echo 'TxPower is 60 qdbm,  15.00 dbm, 32 mW  Override is On'
`;
const QUIET = '#!/bin/sh\n';

const SHELLS = { ash: 'busybox ash -i', bash: 'bash --norc -i', mksh: 'mksh -i' };
/** How each echoes a long line: wrapped, with the last column twice, or scrolled sideways. */
const TERMINALS = [
  { shell: 'ash', term: 'vt100', lang: 'C' },
  { shell: 'bash', term: 'vt220', lang: 'C' },
  { shell: 'bash', term: 'xterm-256color', lang: 'C.UTF-8' },
  { shell: 'bash', term: 'ansi', lang: 'C.UTF-8' },
  { shell: 'bash', term: 'dumb', lang: 'C' },
  { shell: 'bash', term: 'dumb', lang: 'C.UTF-8' },
  { shell: 'mksh', term: 'vt100', lang: 'C' },
  { shell: 'mksh', term: 'dumb', lang: 'C.UTF-8' },
];

const DESCRIPTION = {
  name: 'script',
  shell: true,
  packets: false,
  power: { min_dbm: 0, max_dbm: 20, step_db: 1 },
  stop: 'radio off',
  configure: [`radio tune {channel} ${PADDING}`, 'radio power {power}'],
  start: 'radio on',
  read_power: { send: 'radio level', expect: 'level (?<dbm>\\S+) dBm' },
};

const SETTING = { mode: 'HT20', channel: 6, freqMhz: 2437, setDbm: 15, chainIndexes: [0], settings: {} };

async function device({
  shell = 'ash',
  term = 'vt100',
  lang = 'C',
  prompt = 'root@gerät:~# ',
  login = false,
  channels = [1, 6],
  entry = {},
} = {}) {
  const scripts = { radio: RADIO, login: LOGIN, 'mt76-test': MT76_TEST, wl: WL, iw: QUIET, ip: QUIET };
  const modes = [{ name: 'HT20', channels, set_dbm: 15 }];
  const at = scratch({
    ...scripts,
    start: '#!/bin/sh\nstty cols 80 rows 24\nexec "$@"\n',
    log: '',
    said: '',
    'dut.yaml': DESCRIPTION,
    'profile.yaml': {
      device: { name: 'Shell' },
      rules: ['fcc-general'],
      transmitters: [{ name: 'TX', band: 'wifi-2.4', gain_dbi: 0, modes }],
    },
  });
  const account = login && { user: 'lab', password_env: 'DUT_PASSWORD' };
  const radio = {
    driver: 'console',
    description: 'dut.yaml',
    address: at('tty'),
    timeout_ms: 20_000,
    ...account,
    ...entry,
  };
  writeFileSync(
    at('bench.yaml'),
    JSON.stringify({ instruments: { radio }, chains: entry.driver ? {} : { A: { meter: 'radio' } } }),
  );
  for (const script of [...Object.keys(scripts), 'start']) chmodSync(at(script), 0o755);
  vi.stubEnv('DUT_PASSWORD', PASSWORD);
  onTestFinished(() => void vi.unstubAllEnvs());
  const program = `exec:${at('start')} ${login ? at('login') : SHELLS[shell]},pty,setsid,ctty,stderr,sane`;
  const env = {
    PATH: `${at()}:${process.env.PATH}`,
    HOME: at(),
    PS1: prompt,
    TERM: term,
    LANG: lang,
    DUT_SHELL: SHELLS[shell],
  };
  start('socat', ['-R', at('said'), `pty,raw,echo=0,link=${at('tty')}`, program], { env });
  // Until its first prompt a shell dies of Ctrl-C, and there is no init here to start another.
  await until(() => /[#$:] /.test(readFileSync(at('said'), 'utf8')), 'the first prompt');
  return {
    at,
    log: () => readFileSync(at('log'), 'utf8').trim().split('\n'),
    run: () => startCli(['run', at('profile.yaml'), '--bench', at('bench.yaml'), '--json', '--out', at('run.jsonl')]),
    async driver() {
      const station = await buildStation(await readBenchFile(at('bench.yaml'), lookUpDriver));
      onTestFinished(() => station.close());
      return station.instruments.get('radio');
    },
  };
}

it.each(['/ # ', '\\[\\e[1;32m\\]root@dut\\[\\e[0m\\]:\\w$ '])('sweeps behind the prompt %j', async (prompt) => {
  const { run, log, at } = await device({ prompt });
  const { code, json } = await run().done;
  expect(code).toBe(0);
  expect(json().points.map(({ total_dbm }) => total_dbm)).toEqual([15.25, 15.25].map((dbm) => expect.closeTo(dbm, 6)));
  expect(
    log()
      .filter((line) => line !== 'level')
      .slice(0, 4),
  ).toEqual(['off', `tune 1 ${PADDING}`, 'power 15', 'on']);
  expect(existsSync(at('rf'))).toBe(false);
  const traffic = readFileSync(at('run.jsonl'), 'utf8')
    .match(/"radio","<","[^"]*/g)
    .map((entry) => entry.slice(13));
  expect(traffic.join(''), 'the echo was wrapped').toMatch(/x(\\r)+\\nx/);
});

describe.each(TERMINALS)('$shell with TERM=$term and LANG=$lang', (terminal) => {
  async function keyAndStop(entry) {
    const { driver, log } = await device({ ...terminal, entry });
    const { instrument } = await driver();
    await instrument.open();
    await instrument.configure(SETTING);
    await instrument.key();
    await instrument.confirm();
    await instrument.unkey();
    return log();
  }

  it('drives mt76', async () => {
    const log = await keyAndStop({ driver: 'mt76', description: undefined });
    expect(log.slice(-5)).toEqual([
      'tx_power=30,30,30,30',
      'tx_length=1024',
      'tx_count=10000000',
      'state=tx_frames',
      'state=off',
    ]);
  });

  it.each([0, 1])('drives wl, with byte_gap_ms %i', async (byte_gap_ms) => {
    const log = await keyAndStop({ driver: 'console', description: 'wl', byte_gap_ms });
    expect(log.slice(-3)).toEqual(['pkteng_start 00:11:22:33:44:55 tx 100 1024 0', 'pkteng_stop tx', 'down']);
  });

  it('takes a line that ends in any column', async () => {
    const words = Array.from({ length: 130 }, (_, length) => 'abcdefg'.repeat(19).slice(0, length + 25));
    const description = { ...DESCRIPTION, setup: words.map((word) => `radio ${word}`) };
    const log = await keyAndStop({ driver: 'console', description });
    expect(log.slice(1, -4)).toEqual(words);
  });
});

it("quotes a program's refusal", async () => {
  const { code, json } = await (await device({ channels: [6, 13] })).run().done;
  expect(code).toBe(3);
  expect(json().missing).toMatchObject([{ channel: 13, reason: expect.stringContaining('no such channel') }]);
});

describe.each(Object.keys(SHELLS))('%s', (shell) => {
  it('logs in, and records no echo of the password', async () => {
    const { run, at } = await device({ shell, login: true });
    expect((await run().done).code).toBe(0);
    expect(readFileSync(at('run.jsonl'), 'utf8')).not.toMatch(/Xq7|Zv9/);
  });

  it.each(['radio on', 'echo "an open quote', 'cat\n'])('stops behind the half-typed %j', async (typed) => {
    const { driver, log, at } = await device({ shell });
    const last = await driver();
    await last.instrument.open();
    await last.link.write(typed);
    await last.link.read();
    await last.link.close();
    writeFileSync(at('rf'), '');
    await (await driver()).instrument.unkey();
    expect([existsSync(at('rf')), log()]).toEqual([false, ['off', 'off']]);
  });

  it('stops behind a start that never returns', async () => {
    const { driver, at } = await device({ shell });
    const { instrument } = await driver();
    writeFileSync(at('hang'), '');
    await instrument.open();
    await instrument.configure(SETTING);
    const keying = instrument.key().catch((error) => error.code);
    await until(() => existsSync(at('rf')), 'RF on');
    await instrument.unkey();
    expect([await keying, existsSync(at('rf'))]).toEqual(['INTERRUPTED', false]);
  });

  it('has the guardian stop it after kill -9', async () => {
    const { run, at } = await device({ shell });
    writeFileSync(at('hang'), '');
    const { child, done } = run();
    await until(() => existsSync(at('rf')), 'RF on');
    child.kill('SIGKILL');
    expect((await done).stderr).toContain('its guardian turned radio off');
    expect(existsSync(at('rf'))).toBe(false);
  });
});
