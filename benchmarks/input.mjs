// Time and memory to read a large profile and large loss files, at a quarter, half and all of their size.
import { spawnSync } from 'node:child_process';
import { beside, MAIN, save } from './support.mjs';

const MB = 1_000_000;
const PROFILE = beside('../profiles/reference.yaml');
// At exit the child reports its own peak, and its processor time, which other load on the machine does not change.
const REPORT = save(
  'usage.cjs',
  `process.on('exit', () => require('fs').writeSync(2, '\\n' + JSON.stringify(process.resourceUsage())));`,
);
const times = (count, make, between = '\n') => Array.from({ length: count }, (_, index) => make(index)).join(between);

function measure(args) {
  const startedMs = performance.now();
  // Through a shell, since a direct child starts with our own peak of memory.
  const { status, stderr } = spawnSync(
    'sh',
    ['-c', '"$@"; exit', 'sh', process.execPath, '-r', REPORT, MAIN, ...args],
    { encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'], maxBuffer: 99 * MB },
  );
  const seconds = (performance.now() - startedMs) / 1000;
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr.split('\n').at(-1));
  return `${seconds.toFixed(2)} s (${((userCPUTime + systemCPUTime) / 1e6).toFixed(2)} s of processor), ${(maxRSS / 1024).toFixed(0)} MB, exit ${status}`;
}

const HEAD = 'device: { name: D }\nrules: [fcc-general]\ntransmitters:\n';

function withLoss(name, text) {
  const chain = { meter: 'meter', loss_file: save(name, text) };
  const instruments = {
    meter: { driver: 'keysight-epm', address: 'COM3' },
    radio: { driver: 'scpi-dut', address: 'COM4' },
  };
  return [
    'run',
    PROFILE,
    '--dry-run',
    '--bench',
    save('bench.yaml', { instruments, chains: { A: chain, B: { meter: 'meter', input: 2, loss_db: 10 } } }),
  ];
}

const LARGE = {
  'profile, modes written out': [
    20_000,
    (count) => [
      'run',
      save(
        'profile.yaml',
        `${HEAD}  - name: T\n    gain_dbi: 0\n    modes:\n${times(count, (index) => `      - { name: M${index}, freq_mhz: [2412], set_dbm: 1 }`)}`,
      ),
      '--sim',
      '--dry-run',
    ],
  ],
  'loss CSV, points': [
    20_000,
    (count) =>
      withLoss(
        'a.csv',
        `Freq(Hz),S21(DB),S21(DEG)\n${times(count, (index) => `${2e9 + (index * 4e9) / count},-10.4123,37.2`)}`,
      ),
  ],
  'Touchstone, points': [
    20_000,
    (count) =>
      withLoss(
        'a.s2p',
        `# Hz S DB\n${times(count, (index) => `${2e9 + (index * 4e9) / count} -30 1 -10.41 2 -10.41 3 -30 4`)}`,
      ),
  ],
};

for (const [name, [most, make]] of Object.entries(LARGE))
  for (const count of [most / 4, most / 2, most]) console.log(`${name}, ${count}: ${measure(make(count))}`);
