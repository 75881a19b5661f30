import { extent } from '../../common/lists.js';
import type { Trace, TraceEvent } from '../../events/events.js';
import type { Drawing, Place, Shape } from '../model.js';
import { COLOURS, TEXT_WIDTH } from '../theme.js';
import { BOTTOM_AXIS_HEIGHT, dbmFrame, exactScale, padded, roundScale } from './axes.js';
import { label, rule } from './shapes.js';

const TOP = 16;
const BOTTOM = TOP + 72;
/** An analyser gives an empty bin as -200 dBm or less, which would flatten the signal. */
const RANGE_DB = 90;

/** `markDb` draws a line that far under the peak. */
function plot(
  { from, to, levels_dbm }: Trace,
  [start, end]: [number, number],
  title: string,
  markDb?: number,
): Shape[] {
  if (levels_dbm.length < 2 || to <= from) return [];
  const [left, right] = [start + 30, end - 14];
  const [lowestDbm, peakDbm] = extent(levels_dbm);
  const levels = levels_dbm.map((dbm) => Math.max(dbm, peakDbm - RANGE_DB));
  const x = exactScale([from, to], [left, right], (right - left) / 32);
  const y = roundScale(padded(levels, 2), [BOTTOM, TOP], 6);
  const step = (to - from) / (levels.length - 1);
  const points = levels.map((dbm, index): Place => [x.at(from + index * step), y.at(dbm)]);
  const mark = (db: number, at: number = y.at(peakDbm - db)): Shape[] => [
    rule([left, at], [right, at], { colour: COLOURS.muted, width: 0.5, dashed: true }),
    label(right - 2, at - 2, `-${db} dB`, 'end'),
  ];
  return [
    ...dbmFrame(x, y, title),
    ...(markDb !== undefined && peakDbm - markDb > lowestDbm ? mark(markDb) : []),
    { kind: 'line', points, colour: COLOURS.accent, width: 0.6 },
  ];
}

/** Draws the spectrum, and beside it the power against time. */
export function traceChart({ spectrum, envelope }: TraceEvent): Drawing {
  const split = envelope ? TEXT_WIDTH / 2 : TEXT_WIDTH;
  return {
    height: BOTTOM + BOTTOM_AXIS_HEIGHT,
    shapes: [
      ...plot(spectrum, [0, split], 'Frequency (MHz)', 26),
      ...(envelope ? plot(envelope, [split, TEXT_WIDTH], 'Time (ms)') : []),
    ],
  };
}
