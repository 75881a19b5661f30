import { quote } from '../common/text.js';
import { type Cells, isFigure, transposed } from '../grid/sheet.js';
import { type Heading, isFrequencyHeading, readHeading } from './loss-headings.js';
import { refusal } from './path-loss.js';

export interface Row {
  cells: Cells;
  line: number;
}

/** A run of rows of figures under one heading. */
export interface Block {
  /** The nearest line above the block that has only one cell. */
  title: string;
  /** Empty where the file has none. */
  headings: string[];
  frequencyColumns: number[];
  rows: Row[];
}

/** Analysers write a few dozen lines of settings; the units and parameters of the columns are among the last. */
const PREAMBLE_ROWS = 200;
const SUMMARY = /^(average|avg|mean|median|max|min|std)\w*\.?:?$/i;

/** A spreadsheet's error value, such as #REF!, is not a comment. */
const isComment = ({ cells }: Row): boolean =>
  /^([!%]|\/\/|#(?!(REF|DIV\/0|VALUE|NUM)!|NAME\?|N\/A))/.test(cells.find(Boolean) ?? '');
const uncommented = ({ cells }: Row): string[] =>
  cells.map((cell, index) => (index || cell === '#' ? cell : cell.replace(/^[#!%/]+\s*/, '')));

function isHeadingRow(cells: readonly string[]): boolean {
  if (cells.filter(Boolean).length < 2 || /^(freq\w*|data|[xy])[ -]unit/i.test(cells.join(' '))) return false;
  return cells.some(isFrequencyHeading) && !cells.some((cell) => isFigure(cell));
}

/** Frequencies across the top become a column. */
function transposedIfAcross(rows: Row[]): Row[] {
  const top = rows.findIndex(
    ({ cells: [first = '', ...rest] }) => isFrequencyHeading(first) && rest.filter(isFigure).length > 1,
  );
  const table = top < 0 ? [] : rows.slice(top).filter(({ cells }) => cells.some(isFigure));
  const [first, second] = table;
  if (!first || !second || table.some(({ cells }) => isFigure(cells[0]))) return rows;
  if (rows.some(({ cells }) => isHeadingRow(cells))) return rows;
  const turned = transposed(table.map(({ cells }) => cells)).filter((cells) => cells.some(Boolean));
  return [...rows.slice(0, top), ...turned.map((cells) => ({ cells, line: first.line }))];
}

/** Joins a heading with the row of names above it and the row of units below. */
function joinedHeading(preamble: readonly string[][], at: number): string[] {
  const middle = preamble[at] ?? [];
  const column = middle.findIndex(isFrequencyHeading);
  const isBare = (cell: string = ''): boolean => /^[([]?([kmg]?hz)?[)\]]?$/i.test(cell);
  const [above = [], below = []] = [preamble[at - 1], preamble[at + 1]];
  const rows = [
    above.length > 1 && (above[column] === '' || (isBare(middle[column]) && isFrequencyHeading(above[column] ?? '')))
      ? above
      : [],
    middle,
    below.length > 1 && isBare(below[column]) ? below : [],
  ].filter((cells) => !cells.some(isFigure));
  const width = Math.max(...rows.map((cells) => cells.length));
  return Array.from({ length: width }, (_, index) =>
    rows
      .map((cells) => cells[index] ?? '')
      .join(' ')
      .trim(),
  );
}

/** The heading that the rows before some figures give, if any. */
function headingsOf(rows: readonly Row[]): string[] | undefined {
  const preamble = rows.map(uncommented);
  const at = preamble.findLastIndex(isHeadingRow);
  const last = preamble.at(-1) ?? [];
  const saysLevel = ({ unit, sense }: Heading): boolean => (unit ?? sense) !== undefined;
  const isNote = last.some(isFigure) || /type|sweep|instrument|calibrat|measured/i.test(last[0] ?? '');
  if (at < 0 && (isNote || !last.slice(1).map(readHeading).some(saysLevel))) return undefined;
  const headings = at >= 0 ? joinedHeading(preamble, at) : last;
  // Some analysers state the units, or each trace's parameter, on lines of their own.
  const lines = preamble.map((cells) => cells.join(' '));
  const stated = (key: RegExp): string => lines.findLast((line) => key.test(line))?.replace(key, '') ?? '';
  const [frequencyUnit, dataUnit] = [stated(/^(freq\w*|x)[ -]unit/i), stated(/^(data|y)[ -]unit/i)];
  const parameters = stated(/^parameter:?/i).match(/S\d\d/gi) ?? [];
  return headings.map((heading) => {
    if (isFrequencyHeading(heading)) return heading + frequencyUnit;
    const parameter = parameters[Number(/^[a-z]+(\d+)/i.exec(heading)?.[1]) - 1];
    return heading && `${heading}${parameter ? ` ${parameter}` : ''}${dataUnit}`.trim();
  });
}

function refuseLoneFigures(rows: readonly Row[], path: string): void {
  const lone = rows.find(
    (row) => !isComment(row) && row.cells.some(isFigure) && !row.cells.some((cell) => SUMMARY.test(cell)),
  );
  if (!lone) return;
  const text = quote(lone.cells.filter(Boolean).join(' '));
  throw refusal(path, lone.line, `${text} has a figure but no frequency; give it one, or start the line with #`);
}

function frequencyColumnsOf(headings: readonly string[]): number[] {
  return headings.flatMap((heading, column) => (isFrequencyHeading(heading) ? column : []));
}

/** Sorts rows into blocks of figures and the notes around them. A figure among the blocks that fits none is refused. */
export function blocksOf(grid: readonly Cells[], path: string): { blocks: Block[]; notes: Row[] } {
  const allRows = grid.map((cells, index) => ({ cells, line: index + 1 })).filter(({ cells }) => cells.some(Boolean));
  const blocks: Block[] = [];
  const notes: Row[] = [];
  let preambleStart = 0;
  let block: Block | undefined;
  /** The columns of frequencies under the last heading. */
  let expected: number[] | undefined;
  for (const row of transposedIfAcross(allRows)) {
    const { cells } = row;
    const filled = cells.filter(Boolean);
    const isData = expected
      ? expected.some((column) => isFigure(cells[column]))
      : isFigure(filled[0]) && (block !== undefined || (filled.length > 1 && filled.every(isFigure)));
    if (!isData || isComment(row)) {
      notes.push(row);
      if (isHeadingRow(cells)) expected = frequencyColumnsOf(cells);
      continue;
    }
    const preamble = notes.slice(preambleStart);
    preambleStart = notes.length;
    const headings = preamble.length > 0 ? headingsOf(preamble.slice(-PREAMBLE_ROWS)) : undefined;
    const headingEnd = preamble.findLastIndex((each) => isHeadingRow(each.cells)) + 1 || preamble.length;
    if (headings || block) refuseLoneFigures(headings ? preamble.slice(headingEnd) : preamble, path);
    if (!block || headings || !preamble.every(isComment)) {
      const named = headings ?? block?.headings ?? [];
      const columns = frequencyColumnsOf(named);
      block = {
        title: preamble.findLast((each) => each.cells.filter(Boolean).length === 1)?.cells.join('') ?? '',
        headings: named,
        frequencyColumns: columns.length > 0 ? columns : [cells.findIndex(Boolean)],
        rows: [],
      };
      blocks.push(block);
    }
    block.rows.push(row);
  }
  if (block) refuseLoneFigures(notes.slice(preambleStart), path);
  return { blocks, notes };
}
