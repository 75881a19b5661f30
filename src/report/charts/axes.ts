import { extent } from '../../common/lists.js';
import type { Drawing, Position, Shape, Stroke } from '../model.js';
import { truncateToWidth } from '../text-width.js';
import { COLOURS, TEXT_WIDTH, TONES } from '../theme.js';
import { horizontalLine, label, labelWidth, type Range, verticalLine } from './shapes.js';

/** The left and right edges of a plot that is as wide as the page. */
export const FULL_WIDTH: Range = [34, TEXT_WIDTH - 14];
export const LIMIT_LINE: Stroke = { colour: TONES.fail.ink, width: 1, dashed: true };
const GRID_LINE: Stroke = { colour: COLOURS.line, width: 0.4 };
const X_AXIS_HEIGHT = 27;
const LEGEND_LINE_HEIGHT = 11;
const LEGEND_NAME_EM = 20;

export interface Axis {
  title: string;
  /** The coordinates of the lowest and the highest value. */
  ends: Range;
  /** Converts a value to its coordinate in the drawing. */
  at: (value: number) => number;
  ticks: number[];
}

/** Returns round tick values that cover the range in about this many steps. */
function roundTicks([lowest, highest]: Range, steps: number): number[] {
  const roughStep = (highest - lowest) / steps;
  const decade = 10 ** Math.floor(Math.log10(roughStep));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= roughStep) ?? 10);
  const first = Math.floor(lowest / step);
  const length = Math.ceil(highest / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

function linearScale([lowest, highest]: Range, [start, end]: Range): Axis['at'] {
  return (value) => start + ((value - lowest) / (highest - lowest)) * (end - start);
}

/** Returns an axis that is extended to the next round values beyond the range. */
export function roundAxis(title: string, range: Range, ends: Range, steps: number): Axis {
  const ticks = roundTicks(range, steps);
  return { title, ends, ticks, at: linearScale(extent(ticks), ends) };
}

/** Returns a horizontal axis that ends exactly where the range does, with ticks at round values. */
export function exactAxis(title: string, range: Range, ends: Range, steps: number): Axis {
  const at = linearScale(range, ends);
  const ticks = roundTicks(range, steps).filter((value) => at(value) > ends[0] - 1 && at(value) < ends[1] + 1);
  return { title, ends, ticks, at };
}

/** Returns the range of the values, widened on each side by at least `minPadding`. */
export function paddedRange(values: readonly number[], minPadding: number): Range {
  const [lowest, highest] = extent(values);
  const padding = Math.max(minPadding, (highest - lowest) * 0.02);
  return [lowest - padding, highest + padding];
}

function formatTick(value: number): string {
  return value >= 1e7 ? value.toExponential() : String(value);
}

/** Draws the shapes over a grid with both axes. */
export function plot(x: Axis, y: Axis, shapes: readonly Shape[]): Drawing {
  const [[left, right], [bottom, top]] = [x.ends, y.ends];
  const yAxis = y.ticks.flatMap((value) => [
    horizontalLine(x.ends, y.at(value), GRID_LINE),
    label(left - 5, y.at(value), formatTick(value), 'end'),
  ]);
  const xAxis = x.ticks.flatMap((value) => [
    verticalLine(x.at(value), y.ends, GRID_LINE),
    label(x.at(value), bottom + 8.5, formatTick(value), 'middle'),
  ]);
  const titles = [
    label(Math.max(0, left - 22), top - 11, y.title, 'start'),
    label((left + right) / 2, bottom + 20.5, x.title, 'middle'),
  ];
  return { height: bottom + X_AXIS_HEIGHT, shapes: [...yAxis, ...xAxis, ...titles, ...shapes] };
}

export interface LegendEntry {
  name: string;
  /** Draws the entry's symbol around a position. */
  symbol: (centre: Position) => Shape;
}

/** Draws a legend at the top of a chart, on as many lines as it needs. */
export function legend(entries: readonly LegendEntry[]): Drawing {
  const [firstX, lastX] = [FULL_WIDTH[0] + 14, FULL_WIDTH[1]];
  let [x, y] = [firstX, 6];
  const shapes = entries.flatMap(({ name, symbol }) => {
    const text = truncateToWidth(name, LEGEND_NAME_EM);
    if (x + labelWidth(text) > lastX) [x, y] = [firstX, y + LEGEND_LINE_HEIGHT];
    const entry = [symbol([x, y]), label(x + 8, y, text, 'start', COLOURS.ink)];
    x += labelWidth(text) + 24;
    return entry;
  });
  return { shapes, height: y + LEGEND_LINE_HEIGHT };
}
