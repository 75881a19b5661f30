import { distinct } from '../../common/lists.js';
import type { RunReadings } from '../../summary/lot.js';
import type { Summary } from '../../summary/summary-result.js';
import type { Value } from '../model.js';

const POINT_TITLES = ['Transmitter', 'Mode', 'Channel', 'Frequency (MHz)'];
const READING_TITLES = ['Chain', 'Power (dBm)', 'Target (dBm)', 'Total (dBm)', 'Margin (dB)', 'Point result'];

/** So that a spreadsheet can plot against a temperature. A text such as 007 or 1.10 keeps its spelling. */
function tagValue(text: string | undefined): Value {
  return text !== undefined && String(Number(text)) === text && Number.isFinite(Number(text))
    ? Number(text)
    : (text ?? null);
}

/** The long form, header first: a row for each chain of each point of each run, and one for a run that has none. */
export function summarySheet({ runs }: Summary, readings: RunReadings): Value[][] {
  const tagKeys = distinct(runs.flatMap(({ tags }) => Object.keys(tags)));
  const rows = runs.flatMap((run) => {
    const before = [run.file, run.time, run.unit, run.firmware, ...tagKeys.map((key) => tagValue(run.tags[key]))];
    const after = [run.verdict, run.problem?.code ?? null];
    const ofReadings = (readings.get(run) ?? []).flatMap((point) => {
      const chains = Object.entries(point.chains_dbm);
      // A declared power may be known only as a total.
      return (chains.length > 0 ? chains : [['', null] as const]).map(([chain, powerDbm]): Value[] => [
        ...[point.transmitter, point.mode, point.channel, point.freq_mhz],
        ...[chain, powerDbm, point.targets_dbm?.[chain] ?? null, point.total_dbm, point.margin_db, point.verdict],
      ]);
    });
    const none = [...POINT_TITLES, ...READING_TITLES].map(() => null);
    return (ofReadings.length > 0 ? ofReadings : [none]).map((cells) => [...before, ...cells, ...after]);
  });
  return [
    ['File', 'Time', 'Unit', 'Firmware', ...tagKeys, ...POINT_TITLES, ...READING_TITLES, 'Run result', 'Problem'],
    ...rows,
  ];
}
