// The memory of the real command over a million samples: while it monitors on TCP, and in its replay and reports.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { benchFile, folder, MAIN, profileOf, residentMb, save, start, startInstruments } from './support.mjs';

const SAMPLES = Number(process.env.SAMPLES ?? 1_000_000);
const [tenth, whole] = ['tenth.jsonl', 'whole.jsonl'].map((name) => join(folder, name));

const instruments = await startInstruments({ tuneMs: 0, readingMs: 0 });
const files = [save('profile.yaml', profileOf(1, ['A'])), '--bench', benchFile(instruments.addresses.tcp, 0)];
const { child, ended } = start(process.execPath, [MAIN, 'monitor', ...files, '--out', whole, '--json']);
for (const samples of [SAMPLES / 10, SAMPLES / 4, SAMPLES / 2, SAMPLES]) {
  while (child.exitCode === null && (await instruments.peek()).readings < samples) await sleep(250);
  if (child.exitCode !== null) throw new Error((await ended).tail);
  console.log(`monitor, after ${samples} samples: ${residentMb(child.pid).toFixed(0)} MB`);
  // A recording that is cut anywhere opens with all of its whole lines.
  if (samples === SAMPLES / 10) copyFileSync(whole, tenth);
}
child.kill('SIGINT');
await ended;
instruments.stop();

/** Runs a command, and returns its time and the most memory that it held. */
async function measure(args) {
  const atExit = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
  const startedMs = performance.now();
  const { code, tail } = await start(process.execPath, ['--import', atExit, MAIN, ...args]).ended;
  // The shorter recording has no end, so its verdict is "incomplete".
  if (code !== 0 && code !== 3) throw new Error(`${args.join(' ')} exited ${code}:\n${tail}`);
  const megabytes = Number(/peak (\d+)/.exec(tail)[1]) / 1024;
  return `${megabytes.toFixed(0)} MB in ${((performance.now() - startedMs) / 1000).toFixed(0)} s`;
}

for (const [command, ...flags] of [
  ['replay'],
  ...['csv', 'xlsx', 'pdf'].map((type) => ['report', '--out', `soak.${type}`]),
]) {
  const [few, all] = [await measure([command, tenth, ...flags]), await measure([command, whole, ...flags])];
  console.log(`${[command, ...flags].join(' ')}: ${few} for ${SAMPLES / 10} samples, ${all} for ${SAMPLES}`);
}
