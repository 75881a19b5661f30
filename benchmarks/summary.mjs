// The time and memory of `summary` over a production lot.
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beside, cli, folder, MAIN, succeed } from './support.mjs';

/** Makes the command print its own peak memory as it ends. */
const PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

const recording = join(folder, 'unit.jsonl');
await cli('run', beside('../profiles/reference.yaml'), '--sim', '--out', recording);

for (const count of [250, 1000, 2000]) {
  const lot = join(folder, `lot-${count}`);
  mkdirSync(lot);
  for (let unit = 0; unit < count; unit++) copyFileSync(recording, join(lot, `${unit}.jsonl`));
  // A simulated lot is never a pass, so it exits 3.
  const { seconds, tail } = await succeed(process.execPath, ['--import', PEAK, MAIN, 'summary', lot, '--json'], 3);
  const peakMb = Number(/peak (\d+)/.exec(tail)[1]) / 1024;
  console.log(`${count} recordings of nine points: ${seconds.toFixed(1)} s, ${peakMb.toFixed(0)} MB`);
}
