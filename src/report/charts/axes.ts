import { extent } from '../../common/lists.js';
import type { Shape } from '../model.js';
import { COLOURS } from '../theme.js';
import { BASELINE_DROP, label, rule } from './shapes.js';

type Range = [from: number, to: number];

export const BOTTOM_AXIS_HEIGHT = 27;

export interface Scale {
  /** The coordinates of the axis's two ends. */
  start: number;
  end: number;
  /** Converts a value to its coordinate in the drawing. */
  at: (value: number) => number;
  ticks: number[];
}

/** Returns round tick values that cover the range in about this many steps. */
function roundNumbers([lowest, highest]: Range, steps: number): number[] {
  const rough = (highest - lowest) / steps;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.floor(lowest / step);
  const length = Math.ceil(highest / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

function scale([lowest, highest]: Range, [start, end]: Range, ticks: number[]): Scale {
  return { start, end, ticks, at: (value) => start + ((value - lowest) / (highest - lowest)) * (end - start) };
}

/** Returns a scale that is extended to the next round values beyond the range. */
export function roundScale(range: Range, ends: Range, steps: number): Scale {
  const ticks = roundNumbers(range, steps);
  return scale(extent(ticks), ends, ticks);
}

/** Returns a scale that ends exactly where the range does, with ticks at round values. */
export function exactScale(range: Range, ends: Range, steps: number): Scale {
  const { start, end, at, ticks } = scale(range, ends, roundNumbers(range, steps));
  return { start, end, at, ticks: ticks.filter((value) => at(value) > start - 1 && at(value) < end + 1) };
}

/** Returns the range of the values, widened on each side by at least `least`. */
export function padded(values: readonly number[], least: number): Range {
  const [lowest, highest] = extent(values);
  const pad = Math.max(least, (highest - lowest) * 0.02);
  return [lowest - pad, highest + pad];
}

const GRID = { colour: COLOURS.rule, width: 0.4 };

function tickText(value: number): string {
  return value >= 1e7 ? value.toExponential() : String(value);
}

/** Draws the vertical grid lines, with their tick labels and the axis title under them. */
export function bottomAxis(x: Scale, top: number, bottom: number, title: string): Shape[] {
  return [
    ...x.ticks.flatMap((value) => [
      rule([x.at(value), top], [x.at(value), bottom], GRID),
      label(x.at(value), bottom + 11, tickText(value), 'middle'),
    ]),
    label((x.start + x.end) / 2, bottom + 23, title, 'middle'),
  ];
}

/** Draws the grid and both axes of a plot in dBm. */
export function dbmFrame(x: Scale, y: Scale, xTitle: string): Shape[] {
  return [
    label(x.start - 5, y.end - 8, 'dBm', 'end'),
    ...y.ticks.flatMap((value) => [
      rule([x.start, y.at(value)], [x.end, y.at(value)], GRID),
      label(x.start - 5, y.at(value) + BASELINE_DROP, tickText(value), 'end'),
    ]),
    ...bottomAxis(x, y.end, y.start, xTitle),
  ];
}
