// From starting the command to the radio's first command, and from kill -9 to RF off.
import { setTimeout as sleep } from 'node:timers/promises';
import { benchFile, cli, MAIN, median, profileOf, save, start, startInstruments } from './support.mjs';

const RUNS = 9;
const now = () => performance.timeOrigin + performance.now();
const instruments = await startInstruments({ tuneMs: 0, readingMs: 20 });
const profile = save('profile.yaml', profileOf(1));

for (const [link, addresses] of Object.entries(instruments.addresses)) {
  const bench = benchFile(addresses, 0);
  const startMs = [];
  const offMs = [];
  for (let run = 0; run < RUNS; run++) {
    await instruments.take();
    const { child, ended } = start(process.execPath, [MAIN, 'monitor', profile, '--bench', bench, '--duration', '20']);
    while (child.exitCode === null && (await instruments.peek()).keyedMs.length === 0) await sleep(100);
    const killedAt = now();
    child.kill('SIGKILL');
    await ended;
    offMs.push((await instruments.take()).offAt - killedAt);

    const ranAt = now();
    await cli('run', profile, '--bench', bench);
    startMs.push((await instruments.take()).firstCommandAt - ranAt);
  }
  console.log(`${link}: first command after ${median(startMs).toFixed(0)} ms (median of ${RUNS})`);
  console.log(`${link}: RF off ${Math.max(...offMs).toFixed(0)} ms after kill -9 (slowest of ${RUNS})`);
}
instruments.stop();

const helpMs = [];
for (let run = 0; run < RUNS; run++) helpMs.push((await cli('--help')).seconds * 1000);
console.log(`--help: ${median(helpMs).toFixed(0)} ms`);
