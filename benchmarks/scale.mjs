// Large inputs: points of four chains, as a table and as a recording with its wire traffic.
import { closeSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { planPoints } from '../dist/src/profile/plan.js';
import { Checksums, RECORDING_FORMAT } from '../dist/src/recording/format.js';
import { RecordingReader } from '../dist/src/recording/reader.js';
import { benchFile, CHAINS, cli, folder, profileOf, save, startInstruments, timeAndMemory } from './support.mjs';

/** A short real run, whose second point is the pattern for all the points of a long one. */
async function recordPattern() {
  const instruments = await startInstruments({ tuneMs: 0, readingMs: 0 });
  const path = join(folder, 'pattern.jsonl');
  await cli('run', save('short.yaml', profileOf(3)), '--bench', benchFile(instruments.addresses.tcp, 0), '--out', path);
  instruments.stop();
  const events = [...new RecordingReader(path).events(true)];
  const [first, second, third] = events.flatMap((event, index) => (event.type === 'point' ? index : []));
  return {
    head: events.slice(0, first),
    point: events.slice(second, third),
    end: events.slice(events.findLastIndex((event) => event.verified)),
  };
}

function writeRecording({ head: [start, ...head], point, end }, keys) {
  const path = join(folder, 'long.jsonl');
  const file = openSync(path, 'w');
  const checksums = new Checksums();
  const write = (records) => writeSync(file, Buffer.concat(records.map((record) => checksums.encode(record))));
  const profile = { ...start.profile, ...keys };
  write([{ format: RECORDING_FORMAT, ...start, profile }, ...head]);
  for (const { ref } of planPoints(profile))
    write(point.map((event) => (event.point ? { ...event, point: ref } : event)));
  write(end);
  write([{ type: 'seal', sha256: checksums.digest() }]);
  closeSync(file);
  return path;
}

function writeTable(profile) {
  const rows = planPoints(profile).map(({ ref }, index) => [
    ref.mode,
    ref.freq_mhz,
    ...CHAINS.map((_, chain) => (15 + ((index + chain) % 100) / 100).toFixed(2)),
  ]);
  return save(
    'long.csv',
    [['Mode', 'Frequency (MHz)', ...CHAINS.map((chain) => `Chain ${chain} (dBm)`)], ...rows].join('\n'),
  );
}

const pattern = await recordPattern();
for (const points of [5000, 10_000, 20_000]) {
  const profile = profileOf(points);
  const inputs = {
    table: ['evaluate', save('long.yaml', profile), '--table', writeTable(profile)],
    replay: ['replay', writeRecording(pattern, profile)],
  };
  for (const [kind, args] of Object.entries(inputs)) {
    const { seconds, peakMb } = await timeAndMemory([...args, '--json']);
    const fileMb = statSync(args.at(-1)).size / 2 ** 20;
    console.log(
      `${kind}, ${points} points (${fileMb.toFixed(0)} MB): ${seconds.toFixed(2)} s, ${peakMb.toFixed(0)} MB`,
    );
    rmSync(args.at(-1));
  }
}
