import { distinct } from '../common/lists.js';
import { doubtsByPoint } from '../evaluate/doubts/doubt-list.js';
import type { Doubt, MissingPoint, ResultPoint } from '../evaluate/result.js';
import { chainsOf } from '../profile/plan.js';
import { underTightestSet } from './all-sets.js';
import { UNUSED, type Value } from './model.js';
import type { ExhibitSource, Run } from './sections/exhibit-data.js';

type Row = ResultPoint | MissingPoint;
type SheetColumn = [heading: string, cellOf: (row: Row) => Value | undefined];

function isRead(row: Row): row is ResultPoint {
  return 'total_dbm' in row;
}

function doubtEntry({ code, bound_db }: Doubt): string {
  return `${code} ${bound_db === null ? 'unbounded' : `+${bound_db} dB`}`;
}

/** The points as a sheet, headings first, in the columns that `evaluate --table` reads back. Numbers are unrounded. */
export function pointSheet({ evaluation, result, runs, runOf }: ExhibitSource): Value[][] {
  const shown = runOf ? evaluation.result() : result;
  // A run with only lower readings has no row, but may bar the pass. The sheet must not then read back as a pass.
  const ofOtherRuns = shown.verdict === 'pass' && result.verdict !== 'pass' ? ['OTHER_RUN unbounded'] : [];
  const results = [
    shown,
    ...(result.antennas.length > 1 ? evaluation.antennaResults().map((each) => each.result) : []),
  ];
  const resultOf = underTightestSet<Row>(results, (each) => [...each.points, ...each.missing]);
  const rows = [...resultOf.keys()];
  const { source: streamSource } = evaluation.provenance;
  const sourceOf = (row: Row): string => {
    const source = isRead(row) ? row.source : streamSource;
    if (source !== 'declared' && result.simulated) return 'simulated';
    if (isRead(row) && row.self_reported) return 'self-reported';
    return source === 'table' || source === 'declared' ? source : 'measured';
  };
  const doubtsOf = new Map(results.map((each) => [each, doubtsByPoint(each.doubts)]));
  const ofPoint = (heading: string, cellOf: (point: ResultPoint) => Value): SheetColumn => [
    heading,
    (row) => (isRead(row) ? cellOf(row) : null),
  ];
  const ofRun = (heading: string, cellOf: (run: Run) => string | undefined): SheetColumn => [
    heading,
    (row) => {
      const run = runOf ? isRead(row) && runOf(row) : runs[0];
      return (run && cellOf(run)) || null;
    },
  ];
  const always: SheetColumn[] = [
    ['Transmitter', (row) => row.transmitter],
    ['Mode', (row) => row.mode],
    ['Channel', (row) => row.channel],
    ['Frequency (MHz)', (row) => row.freq_mhz],
    ...distinct(evaluation.cases.flatMap(({ profile }) => profile.transmitters.flatMap(chainsOf))).map(
      (chain): SheetColumn => [
        `Chain ${chain} (dBm)`,
        (row) => row.chains_dbm?.[chain] ?? (isRead(row) ? UNUSED : null),
      ],
    ),
    ofPoint('Total (dBm)', (point) => point.total_dbm),
    ofPoint('Limit (dBm)', (point) => point.limit_dbm),
    ofPoint('Margin (dB)', (point) => point.margin_db),
    ['Result', (row) => (isRead(row) ? row.verdict : 'missing')],
    ['Source', sourceOf],
  ];
  const whereKnown: SheetColumn[] = [
    ofPoint('Doubts', (point) => {
      const own = doubtsOf.get(resultOf.get(point) ?? result)?.(point) ?? [];
      return [...own.map(doubtEntry), ...ofOtherRuns].join('; ') || null;
    }),
    ofRun('Unit', (run) => run.unit),
    ofRun('Firmware', (run) => run.firmware.join(', ')),
    ...distinct(runs.flatMap((run) => Object.keys(run.tags))).map((key) =>
      ofRun(`Tag: ${key}`, (run) => run.tags[key]),
    ),
    ofRun('Recording', (run) => runOf && run.name),
    ['Antenna', (row) => resultOf.get(row)?.antenna],
  ];
  const columns = [...always, ...whereKnown.filter(([, cellOf]) => rows.some(cellOf))];
  return [columns.map(([heading]) => heading), ...rows.map((row) => columns.map(([, cellOf]) => cellOf(row) ?? null))];
}
