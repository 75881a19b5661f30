/** The colours, page geometry and text styles that all document formats share. Lengths and sizes are in points. */

export const COLOURS = {
  ink: '#1b2430',
  accent: '#17406b',
  muted: '#586474',
  line: '#d3d9e0',
  shading: '#edf1f6',
  bar: '#6f9bc7',
} as const;

export const TONES = {
  pass: { ink: '#17683a', fill: '#e9f5ed' },
  fail: { ink: '#b3201b', fill: '#fcebea' },
  caution: { ink: '#8f5400', fill: '#fdf3dd' },
  muted: { ink: COLOURS.muted, fill: COLOURS.shading },
} as const;
export type Tone = keyof typeof TONES;

/** The text is equally wide on A4 and Letter. Only the side margins differ. */
export const TEXT_WIDTH = 490;
export const PAGE_SIZES = { a4: { width: 595.28, height: 841.89 }, letter: { width: 612, height: 792 } } as const;
export type Paper = keyof typeof PAGE_SIZES;

export function pageMargins(paper: Paper): Record<'top' | 'bottom' | 'side', number> {
  return { top: 66, bottom: 56, side: (PAGE_SIZES[paper].width - TEXT_WIDTH) / 2 };
}

export const LOGO_SIZE = { width: 150, height: 44 } as const;
export const WATERMARK = 'SIMULATED';

export interface TextStyle {
  size: number;
  colour: string;
  /** The space above and below a paragraph. */
  spacing: readonly [before: number, after: number];
  bold?: boolean;
  centred?: boolean;
}

/** These are also the ids of the Word styles, with which a laboratory can restyle the whole exhibit. */
export const TEXT_STYLES = {
  Title: { size: 20, colour: COLOURS.accent, spacing: [8, 0], bold: true },
  Subtitle: { size: 14, colour: COLOURS.ink, spacing: [0, 8] },
  Heading1: { size: 12, colour: COLOURS.accent, spacing: [11, 2], bold: true },
  Heading2: { size: 10.5, colour: COLOURS.accent, spacing: [8, 2], bold: true },
  BodyText: { size: 9.5, colour: COLOURS.ink, spacing: [2, 4] },
  Formula: { size: 12, colour: COLOURS.ink, spacing: [4, 6], centred: true },
  Caption: { size: 8.5, colour: COLOURS.ink, spacing: [4, 2], bold: true },
  Verdict: { size: 12, colour: COLOURS.ink, spacing: [0, 2], bold: true },
  FactText: { size: 9.5, colour: COLOURS.ink, spacing: [0, 0] },
  TableText: { size: 8, colour: COLOURS.ink, spacing: [0, 0] },
  TableNote: { size: 7.5, colour: COLOURS.muted, spacing: [0, 6] },
  RunningHead: { size: 7.5, colour: COLOURS.muted, spacing: [0, 0] },
  EndOfReport: { size: 9.5, colour: COLOURS.muted, spacing: [4, 0], centred: true },
} satisfies Record<string, TextStyle>;
export type TextStyleName = keyof typeof TEXT_STYLES;

export const CHART_FONT_SIZE = 7.5;
