import { extent, sum } from '../../common/lists.js';
import type { Cell, Facts, Table } from '../model.js';
import { estimateWidthEm } from '../text-width.js';
import { TEXT_STYLES, TEXT_WIDTH } from '../theme.js';

/** A table that fits the page. Lengths are in points, and the widths include the padding. */
export interface FittedTable {
  style: 'TableText' | 'FactText';
  caption?: string;
  /** A list of facts has no headings, and no lines between its rows. */
  headings?: Cell[];
  rows: Cell[][];
  widths: number[];
  fontSize: number;
  padding: number;
}

/** The widths that a column needs, in em: for its widest word, and for its widest cell on one line. */
interface ColumnWidths {
  index: number;
  minEm: number;
  maxEm: number;
}

type MeasureEm = (text: string) => number;

const PADDING_EM = 0.4;
const SHORT_PHRASE_EM = 7;
const LONGEST_LINE_EM = 40;
const FACT_LABEL_WIDTH = 130;
/** A table that would need a smaller font than this is split into several. */
const SMALLEST_FONT_SIZE = 6;
/** A line may end after a space that does not join a figure to its unit, or after an ideographic comma or full stop. */
const WORD_END = /(?<= )(?!(?:[kMG]Hz|dB[mi]?|[cm]m|mW|%)(?![\p{L}\d]))|(?<=[、。，])/u;

/** A computer that lacks Arial usually replaces it with DejaVu Sans, whose bold is this much wider. */
export function installedFontWidthEm(text: string): number {
  return 1.29 * estimateWidthEm(text.trimEnd());
}

/** Figures are aligned right and words left, so a cell of words that follows a figure needs an indent. */
export function indentEm(row: readonly Cell[], index: number): number {
  return row[index]?.align === 'left' && row[index - 1]?.align === 'right' ? 0.6 : 0;
}

function measureColumns({ headings, rows }: Table, measureEm: MeasureEm): ColumnWidths[] {
  const widestEm = (texts: string[]): number => Math.max(1, extent(texts.map(measureEm))[1]);
  return headings.map((heading, index) => {
    const texts = new Set([heading.text, ...rows.map((row) => row[index]?.text ?? '')]);
    const lines = [...texts].flatMap((text) => text.split('\n'));
    const wordEm = widestEm(lines.flatMap((line) => line.split(WORD_END)));
    const lineEm = Math.max(wordEm, Math.min(LONGEST_LINE_EM, widestEm(lines)));
    const marginsEm = 2 * PADDING_EM + indentEm(headings, index);
    return { index, minEm: marginsEm + wordEm, maxEm: marginsEm + lineEm };
  });
}

function totalMinEm(columns: readonly ColumnWidths[]): number {
  return sum(columns, (column) => column.minEm);
}

/** Returns the table unchanged if its longest words fit side by side, and otherwise splits it by columns. */
function splitByColumns(table: Table, columns: readonly ColumnWidths[], pageEm: number): Table[] {
  if (totalMinEm(columns) <= pageEm) return [table];
  // The columns before the first figure in dB identify a row, so each part repeats them.
  const firstFigure = table.headings.findIndex(({ text }) => text.includes('(dB'));
  const repeated = columns
    .slice(0, Math.max(1, firstFigure))
    .filter(({ index }) => totalMinEm(columns.slice(0, index + 1)) < pageEm / 2);
  const parts: ColumnWidths[][] = [];
  for (const column of columns.slice(repeated.length)) {
    const last = parts.at(-1);
    if (last && totalMinEm([...last, column]) <= pageEm) last.push(column);
    else parts.push([...repeated, column]);
  }
  return parts.map((part, number) => {
    const pick = (row: Cell[]): Cell[] => part.map(({ index }) => row[index] as Cell);
    const caption = number === 0 ? table.caption : table.caption?.concat(' (continued)');
    return { kind: 'table', caption, headings: pick(table.headings), rows: table.rows.map(pick) };
  });
}

/** The words must fit. The font is also made a little smaller where that keeps a short phrase on one line. */
function chooseFontSize(columns: readonly ColumnWidths[], pageWidth: number): number {
  const usualSize = TEXT_STYLES.TableText.size;
  const withPhrasesEm = sum(columns, ({ minEm, maxEm }) => Math.min(maxEm, minEm + SHORT_PHRASE_EM));
  const preferredSize = Math.max(usualSize - 1, pageWidth / withPhrasesEm);
  // Word takes font sizes in half points.
  return Math.max(1, Math.floor(2 * Math.min(usualSize, preferredSize, pageWidth / totalMinEm(columns))) / 2);
}

/** Each column gets room for its widest word. The rest goes first to those that need least to avoid wrapping. */
function allocateWidthsEm(columns: readonly ColumnWidths[], pageEm: number): number[] {
  const widthsEm = columns.map((column) => column.minEm);
  const queue = columns.toSorted((a, b) => a.maxEm - a.minEm - (b.maxEm - b.minEm));
  for (const [served, { index, minEm, maxEm }] of queue.entries())
    widthsEm[index] = Math.min(maxEm, minEm + (pageEm - sum(widthsEm)) / (queue.length - served));
  const spareEm = pageEm - sum(widthsEm);
  return widthsEm.map((each) => each + spareEm / columns.length);
}

/**
 * Word processors and browsers also end a line after a hyphen or a slash, as in U-NII-2A. So where a text with
 * such a word is too long for its column, its lines are ended here.
 */
function wrapAtSpaces(text: string, roomEm: number, measureEm: MeasureEm): string {
  const words = text.split(WORD_END);
  if (text.includes('\n') || !words.some((word) => /[^\p{L}\d.,(].*\S/u.test(word))) return text;
  const lines: string[] = [];
  for (const word of words) {
    if (lines.length > 0 && measureEm(lines.at(-1) + word) <= roomEm + 1e-6) lines.push(lines.pop() + word);
    else lines.push(word);
  }
  return lines.join('\n');
}

/** Fits a table to the page so that no word or figure is broken: first with a smaller font, then by splitting it. */
export function fitTable(table: Table | Facts, measureEm: MeasureEm, pageWidth: number = TEXT_WIDTH): FittedTable[] {
  if (table.kind === 'facts') {
    const widths = [FACT_LABEL_WIDTH, pageWidth - FACT_LABEL_WIDTH];
    return [{ style: 'FactText', rows: table.rows, widths, fontSize: TEXT_STYLES.FactText.size, padding: 0 }];
  }
  return splitByColumns(table, measureColumns(table, measureEm), pageWidth / SMALLEST_FONT_SIZE).map((part) => {
    const columns = measureColumns(part, measureEm);
    const fontSize = chooseFontSize(columns, pageWidth);
    const widthsEm = allocateWidthsEm(columns, pageWidth / fontSize);
    const wrapRow = (row: Cell[]): Cell[] =>
      row.map((cell, index) => {
        const roomEm = (widthsEm[index] ?? 0) - 2 * PADDING_EM - indentEm(row, index);
        return { ...cell, text: wrapAtSpaces(cell.text, roomEm, measureEm) };
      });
    return {
      style: 'TableText',
      caption: part.caption,
      headings: wrapRow(part.headings),
      rows: part.rows.map(wrapRow),
      widths: widthsEm.map((each) => each * fontSize),
      fontSize,
      padding: PADDING_EM * fontSize,
    };
  });
}
