import type { TextStyleName, Tone } from './theme.js';

/** A document as the PDF, DOCX and HTML renderers take it. All its text is plain: no renderer interprets markup. */
export interface ReportDocument {
  title: string;
  author: string;
  header: [left: string, right: string];
  /** The text beside the page number. */
  footer: string;
  /** A document with simulated data has this notice, and a watermark, on every page. */
  simulationNotice?: string;
  blocks: Block[];
}

export type Block = (
  | Paragraph
  | Table
  | Facts
  | Chart
  | ({ kind: 'callout' } & Callout)
  | { kind: 'list'; items: string[] }
  | { kind: 'letterhead'; text: string; logoPng: Uint8Array }
  | { kind: 'contents' }
) & {
  /** The block must be on the same page as the start of the next one. */
  keepWithNext?: boolean;
};

export interface StyledText {
  /** A line feed starts a new line. */
  text: string;
  tone?: Tone;
  bold?: boolean;
}

export interface Paragraph {
  kind: 'paragraph';
  style: TextStyleName;
  text: string;
  /** A heading has an id, to which the table of contents links. */
  id?: string;
  startsPage?: boolean;
}

export interface Cell extends StyledText {
  align: 'left' | 'right';
}

export interface Table {
  kind: 'table';
  caption?: string;
  headings: Cell[];
  rows: Cell[][];
}

/** Each row has a label and a value. */
export interface Facts {
  kind: 'facts';
  rows: Cell[][];
}

/** A coloured box, such as the one that holds the verdict. */
export interface Callout {
  tone: Tone;
  title?: string;
  lines: string[];
}

/** Coordinates and other lengths are in points. */
export type Position = [x: number, y: number];
export type Stroke = { colour: string; width: number; dashed?: boolean };

/** `y` of a label is its baseline. */
export type Shape =
  | ({ kind: 'line'; points: Position[] } & Stroke)
  | { kind: 'area'; points: Position[]; colour: string }
  | { kind: 'label'; x: number; y: number; text: string; anchor: 'start' | 'middle' | 'end'; colour: string };

export interface Drawing {
  height: number;
  shapes: Shape[];
}

export interface Chart extends Drawing {
  kind: 'chart';
  /** The text for readers who cannot see the chart. */
  description: string;
}

/** Stands for a chain that does not transmit at a point. It differs from a dash in the user's own text. */
export const UNUSED_CHAIN = Symbol('unused chain');

/** One cell of a CSV or XLSX sheet. */
export type SheetCell = string | number | null | typeof UNUSED_CHAIN;

export interface RenderedFile {
  content: string | Uint8Array;
  /** What the user should know about the file, such as characters that its font lacks. */
  warnings: string[];
}

export function bold(text: string): StyledText {
  return { text, bold: true };
}

/** Returns the headings that the table of contents lists. */
export function chapterHeadings({ blocks }: ReportDocument): Paragraph[] {
  return blocks.flatMap((block) => (block.kind === 'paragraph' && block.style === 'Heading1' ? block : []));
}

/** Tells whether a block is short enough to be kept on one page. A longer one must be free to break. */
export function isShort(block: Block): boolean {
  const mostCharacters = 1500;
  if (block.kind === 'paragraph') return block.text.length < mostCharacters;
  if (block.kind === 'list') return block.items.join('').length < 400;
  if (block.kind !== 'table' && block.kind !== 'facts') return true;
  const text = block.rows.flatMap((row) => row.map((cell) => cell.text)).join('');
  return block.rows.length < (block.kind === 'table' ? 10 : 20) && text.length < mostCharacters;
}
