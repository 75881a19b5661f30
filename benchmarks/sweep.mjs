// Time per point beside a plain PyVISA script, with every check and the recording on.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { beside, CHAINS, folder, MAIN, PYTHON, profileOf, save, startInstruments, succeed } from './support.mjs';

/** The meter takes 50 ms a sample, and the script averages 16. */
const TIMING = { tuneMs: 20, readingMs: 800, noiseDb: 0.01 };
const SETTLE_MS = 100;
const POINTS = 11;
/** The script takes the same time at every point, so a few are enough. */
const SCRIPT_POINTS = 4;

const wifi = {
  band: 'wifi-2.4',
  modes: [{ name: 'HT20', channels: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], set_dbm: 12, test_duty_pct: 90 }],
};
const channels = Array.from({ length: POINTS }, (_, index) => 3 * index);
const ble = { band: 'ble', modes: [{ name: '1M', channels, set_dbm: 0 }] };
const CASES = [
  { radio: 'scpi-dut', link: 'pty', chains: 1 },
  { radio: 'scpi-dut', link: 'tcp', chains: 1 },
  { radio: 'scpi-dut', link: 'pty', chains: 4 },
  { radio: 'nrf70', link: 'pty', chains: 1, keys: wifi },
  { radio: 'mt76', link: 'pty', chains: 1, keys: wifi },
  { radio: 'ble-dtm', link: 'pty', chains: 1, keys: ble },
];

/** From the first keying to the last stop, so that the repeat of the first point is shared among the points. */
function perPointMs({ keyedMs, lastStopMs }, points) {
  return (lastStopMs - keyedMs[0]) / points;
}

async function timeScript(link, chains) {
  const instruments = await startInstruments(TIMING);
  const addresses = instruments.addresses[link].slice(0, chains + 1);
  await succeed(PYTHON, [beside('plain_sweep.py'), SCRIPT_POINTS, SETTLE_MS, ...addresses]);
  const ms = perPointMs(await instruments.take(), SCRIPT_POINTS);
  instruments.stop();
  return ms;
}

async function timeSweep({ radio, link, chains, keys }) {
  const instruments = await startInstruments({ ...TIMING, vendor: keys && radio });
  const [radioAddress, ...meters] = instruments.addresses[link];
  const names = CHAINS.slice(0, chains);
  const planned = profileOf(POINTS, names);
  const profile = keys ? { ...planned, transmitters: [{ name: 'Radio', gain_dbi: 0, ...keys }] } : planned;
  const bench = {
    instruments: {
      radio: { driver: radio, address: radioAddress },
      ...Object.fromEntries(names.map((name, index) => [name, { driver: 'keysight-epm', address: meters[index] }])),
    },
    chains: Object.fromEntries(names.map((name) => [name, { meter: name, loss_db: 10 }])),
    settle_ms: SETTLE_MS,
  };
  const args = [MAIN, 'run', save('profile.yaml', profile), '--bench', save('bench.yaml', bench), '--json'];
  const { points } = JSON.parse((await promisify(execFile)(process.execPath, args, { cwd: folder })).stdout);
  const seen = await instruments.take();
  instruments.stop();
  const errorsDb = points.flatMap(({ freq_mhz, chains_dbm, duty_correction_db = 0 }) =>
    names.map((name, index) => Math.abs(chains_dbm[name] - duty_correction_db - seen.meanDbm[freq_mhz][index])),
  );
  return { ms: perPointMs(seen, points.length), errorDb: Math.max(...errorsDb) };
}

console.log(`ms a point over ${POINTS} points; 50 ms a sample, ${SETTLE_MS} ms to settle. The script drives scpi-dut.`);
const scriptMs = new Map();
for (const each of CASES) {
  const { radio, link, chains } = each;
  const key = `${link}, ${chains} chain${chains > 1 ? 's' : ''}`;
  if (!scriptMs.has(key)) scriptMs.set(key, await timeScript(link, chains));
  const { ms, errorDb } = await timeSweep(each);
  const ratio = ms / scriptMs.get(key);
  const figures = `${ms.toFixed(0)}, script ${scriptMs.get(key).toFixed(0)}: ${ratio.toFixed(2)} ×, within ${errorDb.toFixed(3)} dB`;
  console.log(`  ${radio}, ${key}: ${figures}`);
}
