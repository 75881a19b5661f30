import { MonitoredPoint } from '../../evaluate/monitor/monitored-point.js';
import type { RunEvent, StartEvent } from '../../events/events.js';
import { narrowProfile } from '../../profile/markets-and-antennas.js';
import type { SheetCell } from '../model.js';
import { writeSheet } from '../write-document.js';

/** A meter resolves 0.001 dB at best, and a million rows are shorter without the further digits. */
function roundToThousandths(value: number | undefined): number | null {
  return value === undefined ? null : Math.round(value * 1000) / 1000;
}

/** Yields the headings, and then a row for each sample. */
function* sampleRows(events: Iterable<RunEvent>): Generator<SheetCell[]> {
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
    // The readings that a stop interrupted do not make a complete sample.
    if (latest.sampleMs === 0) continue;
    const readings = monitor.chains.map((chain) => latest.readings.find((each) => each.chain === chain));
    yield [
      new Date(Date.parse(start.time) + event.at_ms).toISOString(),
      monitor.history.durationS,
      ...readings.map((each) => roundToThousandths(each?.power_dbm)),
      roundToThousandths(latest.totalDbm),
      ...monitor.averagesDbm.map(roundToThousandths),
      roundToThousandths(Math.min(...readings.map((each) => each?.integrated_ms ?? 0)) / 1000),
      roundToThousandths(gapMs / 1000),
      simulated ? 'simulated' : 'measured',
      ...(start.unit === undefined ? [] : [start.unit]),
      ...Object.values(start.tags ?? {}),
    ];
    gapMs = 0;
  }
}

/** Writes a row for each sample of a monitor, as CSV or XLSX. */
export function writeSampleSheet(events: Iterable<RunEvent>, path: string): Promise<void> {
  return writeSheet(sampleRows(events), path, 'Samples');
}
