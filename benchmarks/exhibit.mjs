// The whole report command, for the reference device.
import { beside, cli, median } from './support.mjs';

const profile = beside('../profiles/reference.yaml');
await cli('run', profile, '--sim', '--sim-table', beside('../profiles/reference-power.csv'), '--out', 'run.jsonl');
for (const format of ['pdf', 'docx', 'html']) {
  const seconds = [];
  for (let run = 0; run < 5; run++)
    seconds.push((await cli('report', 'run.jsonl', '--out', `exhibit.${format}`)).seconds);
  console.log(`${format}: ${median(seconds).toFixed(2)} s (median of 5)`);
}
