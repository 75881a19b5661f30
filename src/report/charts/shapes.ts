import type { Place, Shape, Stroke } from '../model.js';
import { widthEm } from '../text-width.js';
import { COLOURS, FONT_SIZES } from '../theme.js';

/** The distance in points from the middle of a label down to its baseline. */
export const BASELINE_DROP = 2.6;

export function label(
  x: number,
  y: number,
  text: string,
  anchor: 'start' | 'middle' | 'end',
  colour: string = COLOURS.muted,
): Shape {
  return { kind: 'label', x, y, text, anchor, colour };
}

/** Estimates a label's width, with room for a wider fallback font such as DejaVu Sans. */
export function labelWidth(text: string): number {
  return 1.1 * widthEm(text) * FONT_SIZES.small;
}

export function rule(from: Place, to: Place, stroke: Stroke): Shape {
  return { kind: 'line', points: [from, to], ...stroke };
}
