// The time and memory of `summary` over a production lot.
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beside, cli, folder, timeAndMemory } from './support.mjs';

const recording = join(folder, 'unit.jsonl');
await cli('run', beside('../profiles/reference.yaml'), '--sim', '--out', recording);

for (const count of [250, 1000, 2000]) {
  const lot = join(folder, `lot-${count}`);
  mkdirSync(lot);
  for (let unit = 0; unit < count; unit++) copyFileSync(recording, join(lot, `${unit}.jsonl`));
  // A simulated lot is never a pass, so it exits 3.
  const { seconds, peakMb } = await timeAndMemory(['summary', lot, '--json'], 3);
  console.log(`${count} recordings of nine points: ${seconds.toFixed(1)} s, ${peakMb.toFixed(0)} MB`);
}
