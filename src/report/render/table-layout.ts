import { extent, sum } from '../../common/lists.js';
import { type Cell, styled, type Table } from '../model.js';
import { widthEm } from '../text-width.js';
import { FONT_SIZES, TEXT_WIDTH } from '../theme.js';

/** A table that fits the page. Lengths are in points, and the widths include the padding. */
export interface FittedTable extends Table {
  widths: number[];
  fontSize: number;
  padding: number;
}

/** A column's widths, in em: for its widest word, and for its widest cell on one line. */
interface Need {
  index: number;
  leastEm: number;
  mostEm: number;
}

const PADDING_EM = 0.4;
const PHRASE_EM = 7;
const LONGEST_LINE_EM = 40;
/** Text widths are estimated for regular Arial. These factors convert them to the bold of the font in use. */
export const FONT_WIDTHS = {
  embedded: 1.09,
  /** Where a reader lacks Arial, it is mostly replaced by DejaVu Sans. */
  readers: 1.29,
};
/** A table that would need a smaller font than this is divided into several. */
const SMALLEST_FONT_SIZE = 6;
/** The columns before the first figure in dB say what a row is, so each part of a divided table repeats them. */
const DECIBELS = /\(dB/;

/** A line may end after a space that does not join a figure to its unit, or after an ideographic comma or full stop. */
const WORD_END = /(?<= )(?!(?:[kMG]Hz|dB[mi]?|[cm]m|mW|%)(?![\p{L}\d]))|(?<=[、。，])/u;

/** Figures are aligned right and words left, so a column of words after one of figures needs an indent. */
export function indentEm({ columns }: Table, index: number): number {
  return columns[index]?.align === 'left' && columns[index - 1]?.align === 'right' ? 0.6 : 0;
}

type Measure = (text: string) => number;

function needsOf(table: Table, textWidthEm: Measure): Need[] {
  return table.columns.map(({ title }, index) => {
    const lines = [...title.split('\n'), ...new Set(table.rows.map((row) => styled(row[index] ?? '').text))];
    const widest = (texts: string[]): number => Math.max(1, extent(texts.map(textWidthEm))[1]);
    const wordEm = widest(lines.flatMap((line) => line.split(WORD_END)));
    const aroundEm = 2 * PADDING_EM + indentEm(table, index);
    const lineEm = Math.max(wordEm, Math.min(LONGEST_LINE_EM, widest(lines)));
    return { index, leastEm: aroundEm + wordEm, mostEm: aroundEm + lineEm };
  });
}

function leastEmOf(needs: readonly Need[]): number {
  return sum(needs, (need) => need.leastEm);
}

/** Returns the table unchanged if its longest words fit side by side, and otherwise splits it by columns. */
function divide(table: Table, needs: readonly Need[], pageEm: number): Table[] {
  if (leastEmOf(needs) <= pageEm) return [table];
  const keyCount = Math.max(
    1,
    table.columns.findIndex(({ title }) => DECIBELS.test(title)),
  );
  const keys = needs.filter(({ index }) => index < keyCount && leastEmOf(needs.slice(0, index + 1)) < pageEm / 2);
  const parts: Need[][] = [];
  for (const need of needs.slice(keys.length)) {
    const last = parts.at(-1);
    if (last && leastEmOf([...last, need]) <= pageEm) last.push(need);
    else parts.push([...keys, need]);
  }
  return parts.map((part, number) => {
    const pick = <T>(cells: T[]): T[] => part.map(({ index }) => cells[index] as T);
    return {
      ...table,
      caption: number === 0 ? table.caption : `${table.caption} (continued)`,
      columns: pick(table.columns),
      rows: table.rows.map(pick),
      note: number === parts.length - 1 ? table.note : undefined,
    };
  });
}

/** The words must fit. The font is also made a little smaller where that keeps a short phrase on one line. */
function fontSizeFor(needs: readonly Need[], pageWidth: number): number {
  const withPhrasesEm = sum(needs, ({ leastEm, mostEm }) => Math.min(mostEm, leastEm + PHRASE_EM));
  const preferred = Math.max(FONT_SIZES.table - 1, pageWidth / withPhrasesEm);
  // Word takes font sizes in half points.
  return Math.max(1, Math.floor(2 * Math.min(FONT_SIZES.table, preferred, pageWidth / leastEmOf(needs))) / 2);
}

/** Each column gets room for its widest word. The rest goes first to those that need least to avoid wrapping. */
function shareOut(needs: readonly Need[], pageEm: number): number[] {
  const widthsEm = needs.map((need) => need.leastEm);
  const queue = needs.toSorted((a, b) => a.mostEm - a.leastEm - (b.mostEm - b.leastEm));
  for (const [served, { index, leastEm, mostEm }] of queue.entries())
    widthsEm[index] = Math.min(mostEm, leastEm + (pageEm - sum(widthsEm)) / (queue.length - served));
  const spareEm = pageEm - sum(widthsEm);
  return widthsEm.map((each) => each + spareEm / needs.length);
}

/**
 * Word processors and browsers also end a line after a hyphen or a slash, as in U-NII-2A. So where a text with
 * such a word is too long for its column, its lines are ended here.
 */
function wrap(text: string, roomEm: number, textWidthEm: Measure): string {
  const words = text.split(WORD_END);
  if (text.includes('\n') || !words.some((word) => /[^\p{L}\d.,(].*\S/u.test(word))) return text;
  const lines: string[] = [];
  for (const word of words) {
    if (lines.length > 0 && textWidthEm(lines.at(-1) + word) <= roomEm + 1e-6) lines.push(lines.pop() + word);
    else lines.push(word);
  }
  return lines.join('\n');
}

/** Applies a change of text to each heading and cell. */
export function mapCells(table: Table, change: (text: string, column: number) => string): Table {
  const changed = (cell: Cell, column: number): Cell => ({ ...styled(cell), text: change(styled(cell).text, column) });
  return {
    ...table,
    columns: table.columns.map((each, column) => ({ ...each, title: change(each.title, column) })),
    rows: table.rows.map((row) => row.map(changed)),
  };
}

/** Fits a table to the page so that no word or figure is broken: first with a smaller font, then by dividing it. */
export function fitTable(table: Table, fontWidth: number, pageWidth: number = TEXT_WIDTH): FittedTable[] {
  const textWidthEm: Measure = (text) => fontWidth * widthEm(text.trimEnd());
  return divide(table, needsOf(table, textWidthEm), pageWidth / SMALLEST_FONT_SIZE).map((part) => {
    const needs = needsOf(part, textWidthEm);
    const fontSize = fontSizeFor(needs, pageWidth);
    const widthsEm = shareOut(needs, pageWidth / fontSize);
    return {
      ...mapCells(part, (text, index) =>
        wrap(text, (widthsEm[index] ?? 0) - 2 * PADDING_EM - indentEm(part, index), textWidthEm),
      ),
      widths: widthsEm.map((each) => each * fontSize),
      fontSize,
      padding: PADDING_EM * fontSize,
    };
  });
}
