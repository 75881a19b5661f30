import type { Tone } from './model.js';

export const COLOURS = {
  ink: '#1b2430',
  accent: '#17406b',
  muted: '#586474',
  rule: '#d3d9e0',
  band: '#edf1f6',
} as const;

export const TONES: Readonly<Record<Tone, { ink: string; fill: string }>> = {
  pass: { ink: '#17683a', fill: '#e9f5ed' },
  fail: { ink: '#b3201b', fill: '#fcebea' },
  caution: { ink: '#8f5400', fill: '#fdf3dd' },
  muted: { ink: COLOURS.muted, fill: COLOURS.band },
};

/** Lengths and font sizes are in points. The text width is the same on A4 and Letter, and only the margins differ. */
export const TEXT_WIDTH = 490;

export const FONT_SIZES = {
  title: 20,
  subtitle: 14,
  heading1: 12,
  heading2: 10.5,
  body: 9.5,
  table: 8,
  small: 7.5,
} as const;
