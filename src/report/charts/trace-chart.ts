import { extent } from '../../common/lists.js';
import type { Trace, TraceEvent } from '../../events/events.js';
import type { Drawing, Position } from '../model.js';
import { COLOURS, TEXT_WIDTH } from '../theme.js';
import { exactAxis, paddedRange, plot, roundAxis } from './axes.js';
import { horizontalLine, label, polyline, type Range } from './shapes.js';

/** An analyser gives an empty bin as -200 dBm or less, which would flatten the signal. */
const DYNAMIC_RANGE_DB = 90;

/** `markerDb` draws a line that far under the peak. */
function tracePlot({ from, to, levels_dbm }: Trace, [start, end]: Range, title: string, markerDb?: number): Drawing {
  if (levels_dbm.length < 2 || to <= from) return { height: 0, shapes: [] };
  const [lowestDbm, peakDbm] = extent(levels_dbm);
  const levelsDbm = levels_dbm.map((dbm) => Math.max(dbm, peakDbm - DYNAMIC_RANGE_DB));
  const [left, right] = [start + 30, end - 14];
  const x = exactAxis(title, [from, to], [left, right], (right - left) / 32);
  const y = roundAxis('dBm', paddedRange(levelsDbm, 2), [88, 16], 6);
  const step = (to - from) / (levelsDbm.length - 1);
  const points = levelsDbm.map((dbm, index): Position => [x.at(from + index * step), y.at(dbm)]);
  const line = polyline(points, { colour: COLOURS.accent, width: 0.6 });
  if (markerDb === undefined || peakDbm - markerDb <= lowestDbm) return plot(x, y, [line]);
  const markerY = y.at(peakDbm - markerDb);
  const markerLine = horizontalLine(x.ends, markerY, { colour: COLOURS.muted, width: 0.5, dashed: true });
  return plot(x, y, [markerLine, label(right - 2, markerY - 4.5, `-${markerDb} dB`, 'end'), line]);
}

/** Draws the spectrum, and beside it the power against time. */
export function traceChart({ spectrum, envelope }: TraceEvent): Drawing {
  const spectrumWidth = envelope ? TEXT_WIDTH / 2 : TEXT_WIDTH;
  const plots = [tracePlot(spectrum, [0, spectrumWidth], 'Frequency (MHz)', 26)];
  if (envelope) plots.push(tracePlot(envelope, [spectrumWidth, TEXT_WIDTH], 'Time (ms)'));
  return { height: Math.max(1, ...plots.map(({ height }) => height)), shapes: plots.flatMap(({ shapes }) => shapes) };
}
