import { distinct } from '../common/lists.js';
import { doubtsByPoint } from '../evaluate/doubts/doubt-list.js';
import type { Doubt, MissingPoint, ResultPoint } from '../evaluate/result.js';
import { transmitterChains } from '../profile/plan.js';
import { type SheetCell, UNUSED_CHAIN } from './model.js';
import type { ExhibitSource, Run } from './sections/exhibit-data.js';
import { pointsWithSmallestMargin } from './smallest-margin.js';

type Row = ResultPoint | MissingPoint;
/** `point` is the row itself, unless its reading is missing. */
type SheetColumn = [heading: string, cell: (row: Row, point?: ResultPoint) => SheetCell | undefined];

function formatDoubt({ code, bound_db }: Doubt): string {
  return `${code} ${bound_db === null ? 'unbounded' : `+${bound_db} dB`}`;
}

/** Returns the headings and a row for each point, in the columns that `evaluate --table` reads. Nothing is rounded. */
export function pointSheet({ evaluation, result, runs, runWithHighestReading }: ExhibitSource): SheetCell[][] {
  const ofHighestReadings = runWithHighestReading ? evaluation.result() : result;
  // A run with only lower readings has no row, but may prevent the pass. The sheet must not then read back as a pass.
  const otherRunDoubts =
    ofHighestReadings.verdict === 'pass' && result.verdict !== 'pass' ? ['OTHER_RUN unbounded'] : [];
  const antennaSets = result.antennas.length > 1 ? evaluation.antennaResults() : [];
  const results = [ofHighestReadings, ...antennaSets.map((set) => set.result)];
  const resultByRow = pointsWithSmallestMargin<Row>(results, (each) => [...each.points, ...each.missing]);
  const doubtsByResult = new Map(results.map((each) => [each, doubtsByPoint(each.doubts)]));
  const describeDoubts = (point: ResultPoint): string => {
    const doubts = doubtsByResult.get(resultByRow.get(point) ?? result)?.(point) ?? [];
    return [...doubts.map(formatDoubt), ...otherRunDoubts].join('; ');
  };
  const describeSource = (point?: ResultPoint): string => {
    const { source } = point ?? evaluation.provenance;
    if (source !== 'declared' && result.simulated) return 'simulated';
    if (point?.self_reported) return 'self-reported';
    return source === 'table' || source === 'declared' ? source : 'measured';
  };
  const findRun = (point?: ResultPoint): Run | undefined =>
    runWithHighestReading ? point && runWithHighestReading(point) : runs[0];
  const chains = distinct(
    evaluation.antennaSets.flatMap(({ profile }) => profile.transmitters.flatMap(transmitterChains)),
  );
  const tagKeys = distinct(runs.flatMap((run) => Object.keys(run.tags)));
  const fixedColumns: SheetColumn[] = [
    ['Transmitter', (row) => row.transmitter],
    ['Mode', (row) => row.mode],
    ['Channel', (row) => row.channel],
    ['Frequency (MHz)', (row) => row.freq_mhz],
    ...chains.map(
      (chain): SheetColumn => [
        `Chain ${chain} (dBm)`,
        (row, point) => row.chains_dbm?.[chain] ?? (point && UNUSED_CHAIN),
      ],
    ),
    ['Total (dBm)', (_, point) => point?.total_dbm],
    ['Limit (dBm)', (_, point) => point?.limit_dbm],
    ['Margin (dB)', (_, point) => point?.margin_db],
    ['Result', (_, point) => point?.verdict ?? 'missing'],
    ['Source', (_, point) => describeSource(point)],
  ];
  const optionalColumns: SheetColumn[] = [
    ['Doubts', (_, point) => point && describeDoubts(point)],
    ['Unit', (_, point) => findRun(point)?.unit],
    ['Firmware', (_, point) => findRun(point)?.firmware.join(', ')],
    ...tagKeys.map((key): SheetColumn => [`Tag: ${key}`, (_, point) => findRun(point)?.tags[key]]),
    ['Recording', (_, point) => runWithHighestReading && findRun(point)?.name],
    ['Antenna', (row) => resultByRow.get(row)?.antenna],
  ];
  const rows = [...resultByRow.keys()];
  const cellAt = (row: Row, [, cell]: SheetColumn): SheetCell =>
    cell(row, 'total_dbm' in row ? row : undefined) ?? null;
  const columns = [...fixedColumns, ...optionalColumns.filter((column) => rows.some((row) => cellAt(row, column)))];
  return [columns.map(([heading]) => heading), ...rows.map((row) => columns.map((column) => cellAt(row, column)))];
}
