import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { MpeError } from '../../common/errors.js';
import { checkWritable, unwritable } from '../../common/files.js';
import { MonitoredPoint } from '../../evaluate/monitor/monitored-point.js';
import type { RunEvent, StartEvent } from '../../events/events.js';
import { narrowProfile } from '../../profile/cases.js';
import type { Value } from '../model.js';
import { csvLine } from '../render/csv.js';

const CHUNK_CHARACTERS = 1 << 16;

/** A meter resolves 0.001 dB at best, and a million rows are shorter without the other digits. */
function rounded(value: number | undefined): number | null {
  return value === undefined ? null : Math.round(value * 1000) / 1000;
}

/** The headings, and then a row for each sample. */
function* sampleRows(events: Iterable<RunEvent>): Generator<Value[]> {
  let start: StartEvent | undefined;
  let monitor: MonitoredPoint | undefined;
  let simulated = false;
  let gapMs = 0;
  for (const event of events) {
    if (event.type === 'start' || event.type === 'instrument') simulated ||= event.simulated === true;
    if (event.type === 'start' && event.monitor) {
      start = event;
      monitor = new MonitoredPoint(
        narrowProfile(event.profile, event.covers ?? {}),
        event.monitor.point,
        event.monitor.listen,
      );
      yield [
        ...['Time (UTC)', 'Elapsed (s)'],
        ...monitor.chains.map((chain) => `Chain ${chain} (dBm)`),
        'Total (dBm)',
        ...monitor.rules.map((rules) => `Average, ${rules} (dBm)`),
        ...['Integrated (s)', 'Gap before (s)', 'Source'],
        ...(event.unit === undefined ? [] : ['Unit']),
        ...Object.keys(event.tags ?? {}).map((key) => `Tag: ${key}`),
      ];
    }
    if (!start || !monitor?.apply(event) || event.type !== 'sample') continue;
    const { latest } = monitor;
    gapMs += latest.gapMs;
    // Readings that the stop cut short are no sample.
    if (latest.sampleMs === 0) continue;
    const readings = monitor.chains.map((chain) => latest.readings.find((each) => each.chain === chain));
    yield [
      new Date(Date.parse(start.time) + event.at_ms).toISOString(),
      monitor.history.durationS,
      ...readings.map((each) => rounded(each?.power_dbm)),
      rounded(latest.totalDbm),
      ...monitor.averagesDbm.map(rounded),
      rounded(Math.min(...readings.map((each) => each?.integrated_ms ?? 0)) / 1000),
      rounded(gapMs / 1000),
      simulated ? 'simulated' : 'measured',
      ...(start.unit === undefined ? [] : [start.unit]),
      ...Object.values(start.tags ?? {}),
    ];
    gapMs = 0;
  }
}

function streamCsv(rows: Iterable<Value[]>, write: (text: string) => void): void {
  // Without a byte order mark, Excel does not take the file as UTF-8.
  let text = '\ufeff';
  for (const row of rows) {
    text += csvLine(row);
    if (text.length < CHUNK_CHARACTERS) continue;
    write(text);
    text = '';
  }
  write(text);
}

/** Writes a row for each sample of a monitor as CSV or XLSX. It holds only a few rows in memory at a time. */
export async function writeSampleSheet(events: Iterable<RunEvent>, outPath: string): Promise<void> {
  checkWritable(outPath);
  const xlsx = /\.xlsx$/i.test(outPath) ? await import('./xlsx-stream.js') : undefined;
  // It is written aside, so that nobody sees half a file.
  const aside = `${outPath}.${process.pid}.tmp`;
  try {
    const file = openSync(aside, 'w');
    const write = (content: string | Uint8Array): void => writeFileSync(file, content);
    try {
      if (xlsx) xlsx.streamXlsx(sampleRows(events), 'Samples', write);
      else streamCsv(sampleRows(events), write);
    } finally {
      closeSync(file);
    }
    renameSync(aside, outPath);
  } catch (error) {
    rmSync(aside, { force: true });
    throw error instanceof MpeError ? error : unwritable(outPath, error);
  }
}
