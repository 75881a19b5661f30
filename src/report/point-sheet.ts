import { doubtsByPoint } from '../evaluate/doubts/doubt-list.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { Doubt, MissingPoint, ResultPoint } from '../evaluate/result.js';
import { chainsOf } from '../profile/plan.js';
import { UNUSED, type Value } from './model.js';

function doubtEntry({ code, bound_db }: Doubt): string {
  return `${code} ${bound_db === null ? 'unbounded' : `+${bound_db} dB`}`;
}

/** The points as a sheet, header first, in the columns that `evaluate --table` reads back. Numbers are unrounded. */
export function pointSheet(evaluation: Evaluation): Value[][] {
  const { points, missing, doubts, simulated } = evaluation.result();
  const { transmitters } = evaluation.profile;
  const chains = [...new Set(transmitters.flatMap(chainsOf))];
  const place = (point: ResultPoint | MissingPoint): Value[] => [
    point.transmitter,
    point.mode,
    point.channel,
    point.freq_mhz,
  ];
  const sourceOf = ({ source, self_reported }: Pick<ResultPoint, 'source' | 'self_reported'>): string => {
    if (source !== 'declared' && simulated) return 'simulated';
    return self_reported ? 'self-reported' : source;
  };
  const { source } = evaluation.provenance;
  const missingSource = sourceOf({ source: source === 'table' || source === 'declared' ? source : 'measured' });
  const doubtsOf = doubtsByPoint(doubts);
  // A result with no doubts has no such column.
  const ifDoubts = (value: Value): Value[] => (doubts.length > 0 ? [value] : []);
  return [
    [
      ...['Transmitter', 'Mode', 'Channel', 'Frequency (MHz)'],
      ...chains.map((chain) => `Chain ${chain} (dBm)`),
      ...['Total (dBm)', 'Limit (dBm)', 'Margin (dB)', 'Result', 'Source'],
      ...ifDoubts('Doubts'),
    ],
    ...points.map((point) => [
      ...place(point),
      ...chains.map((chain): Value => point.chains_dbm[chain] ?? UNUSED),
      ...[point.total_dbm, point.limit_dbm, point.margin_db, point.verdict, sourceOf(point)],
      ...ifDoubts(doubtsOf(point).map(doubtEntry).join('; ') || null),
    ]),
    ...missing.map((point) => [
      ...place(point),
      ...chains.map((chain) => point.chains_dbm?.[chain] ?? null),
      ...[null, null, null, 'missing', missingSource],
      ...ifDoubts(null),
    ]),
  ];
}
