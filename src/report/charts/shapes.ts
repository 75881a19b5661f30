import type { Position, Shape, Stroke } from '../model.js';
import { estimateWidthEm } from '../text-width.js';
import { CHART_FONT_SIZE, COLOURS } from '../theme.js';

/** A range of values, or of coordinates in points. */
export type Range = [from: number, to: number];

/** The distance in points from the middle of a label down to its baseline. */
const BASELINE_OFFSET = 2.6;

/** `y` is the middle of the text. */
export function label(x: number, y: number, text: string, anchor: 'start' | 'middle' | 'end', colour?: string): Shape {
  return { kind: 'label', x, y: y + BASELINE_OFFSET, text, anchor, colour: colour ?? COLOURS.muted };
}

/** Estimates a label's width in points, with room for a wider fallback font such as DejaVu Sans. */
export function labelWidth(text: string): number {
  return 1.1 * estimateWidthEm(text) * CHART_FONT_SIZE;
}

export function polyline(points: Position[], stroke: Stroke): Shape {
  return { kind: 'line', points, ...stroke };
}

export function horizontalLine(xRange: Range, y: number, stroke: Stroke): Shape {
  return { kind: 'line', points: xRange.map((x) => [x, y]), ...stroke };
}

export function verticalLine(x: number, yRange: Range, stroke: Stroke): Shape {
  return { kind: 'line', points: yRange.map((y) => [x, y]), ...stroke };
}

export function rectangle([left, right]: Range, [top, bottom]: Range, colour: string): Shape {
  const points: Position[] = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
  return { kind: 'area', colour, points };
}
