import { distinct } from '../../common/lists.js';
import type { RunReadings } from '../../summary/lot.js';
import type { Summary } from '../../summary/summary-result.js';
import type { SheetCell } from '../model.js';

const POINT_TITLES = ['Transmitter', 'Mode', 'Channel', 'Frequency (MHz)'];
const READING_TITLES = ['Chain', 'Power (dBm)', 'Target (dBm)', 'Total (dBm)', 'Margin (dB)', 'Point result'];

/** A numeric tag becomes a number, so that a spreadsheet can plot against it. A text such as 007 or 1.10 stays text. */
function tagCell(text: string | undefined): SheetCell {
  return text !== undefined && String(Number(text)) === text && Number.isFinite(Number(text))
    ? Number(text)
    : (text ?? null);
}

/** Returns the headings, a row for each chain of each point of each run, and one row for a run with no readings. */
export function summarySheet({ runs }: Summary, readings: RunReadings): SheetCell[][] {
  const tagKeys = distinct(runs.flatMap(({ tags }) => Object.keys(tags)));
  const rows = runs.flatMap((run) => {
    const before = [run.file, run.time, run.unit, run.firmware, ...tagKeys.map((key) => tagCell(run.tags[key]))];
    const after = [run.verdict, run.problem?.code ?? null];
    const readingRows = (readings.get(run) ?? []).flatMap((point) => {
      const chains = Object.entries(point.chains_dbm);
      // A declared power may be known only as a total.
      return (chains.length > 0 ? chains : [['', null] as const]).map(([chain, powerDbm]): SheetCell[] => [
        ...[point.transmitter, point.mode, point.channel, point.freq_mhz],
        ...[chain, powerDbm, point.targets_dbm?.[chain] ?? null, point.total_dbm, point.margin_db, point.verdict],
      ]);
    });
    const blanks = [...POINT_TITLES, ...READING_TITLES].map(() => null);
    return (readingRows.length > 0 ? readingRows : [blanks]).map((cells) => [...before, ...cells, ...after]);
  });
  return [
    ['File', 'Time', 'Unit', 'Firmware', ...tagKeys, ...POINT_TITLES, ...READING_TITLES, 'Run result', 'Problem'],
    ...rows,
  ];
}
