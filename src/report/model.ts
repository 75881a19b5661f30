/** A document as every renderer takes it. All text in it is plain: no renderer reads markup. */

export type Tone = 'pass' | 'fail' | 'caution' | 'muted';

export interface StyledText {
  text: string;
  tone?: Tone;
  strong?: boolean;
}
export type Cell = string | StyledText;

export interface Column {
  /** A line feed puts the unit under the name. */
  title: string;
  align: 'left' | 'right';
}

export interface Table {
  kind: 'table';
  caption: string;
  columns: Column[];
  rows: Cell[][];
  note?: string;
}

/** Lengths are in points. */
export type Place = [x: number, y: number];
export type Stroke = { colour: string; width: number; dashed?: boolean };

/** `y` of a label is its baseline. */
export type Shape =
  | ({ kind: 'line'; points: Place[] } & Stroke)
  | { kind: 'area'; points: Place[]; colour: string }
  | { kind: 'label'; x: number; y: number; text: string; anchor: 'start' | 'middle' | 'end'; colour: string };

export interface Drawing {
  height: number;
  shapes: Shape[];
}

export interface Chart extends Drawing {
  kind: 'chart';
  caption: string;
  note?: string;
}

export interface Heading {
  kind: 'heading';
  level: 1 | 2;
  text: string;
  id: string;
  newPage: boolean;
}

export interface Callout {
  tone: Tone;
  title: string;
  lines: string[];
}

export interface Signer {
  role: string;
  name: string;
}

export type Block =
  | { kind: 'letterhead'; lines: string[]; logoPng?: Uint8Array }
  | { kind: 'title'; text: string; subtitle: string }
  | Heading
  | { kind: 'contents' }
  | { kind: 'paragraph'; text: string }
  | { kind: 'formula'; text: string }
  | { kind: 'list'; items: string[] }
  | { kind: 'facts'; rows: [label: string, value: string][] }
  | ({ kind: 'callout' } & Callout)
  | Table
  | Chart
  | { kind: 'signatures'; signers: Signer[] }
  | { kind: 'ending'; text: string };

export interface ReportDocument {
  title: string;
  author: string;
  /** The left and right texts of the page header. */
  header: [string, string];
  /** The text beside the page number. */
  footer: string;
  /** This mark is printed on every page of a document that rests on simulated data. */
  mark?: { word: string; notice: string };
  blocks: Block[];
}

export function strong(text: string): StyledText {
  return { text, strong: true };
}

export function styled(cell: Cell): StyledText {
  return typeof cell === 'string' ? { text: cell } : cell;
}

/** Returns the headings that the table of contents lists. */
export function chaptersOf({ blocks }: ReportDocument): Heading[] {
  return blocks.filter((block): block is Heading => block.kind === 'heading' && block.level === 1);
}

/** Stands for a chain that does not send at a point. It differs from a dash in the user's own text. */
export const UNUSED = Symbol('unused');

/** One cell of a CSV or XLSX sheet. */
export type Value = string | number | null | typeof UNUSED;

/** The file that a renderer makes. */
export interface Rendered {
  content: string | Uint8Array;
  /** What the user should know about the file, such as characters that its font lacks. */
  warnings?: string[];
}
