import { quote } from '../common/text.js';
import { isFigure } from '../grid/numbers.js';
import { type Cells, transposed } from '../grid/sheet.js';
import { isFrequencyHeading, parseLossHeading } from './loss-headings.js';
import { lossFileError } from './path-loss.js';

export interface Row {
  cells: Cells;
  line: number;
}

/** Consecutive rows of figures under one header. */
export interface Block {
  /** The nearest line above the block that has only one cell. */
  title: string;
  /** Empty where the file has no header. */
  headings: string[];
  rows: Row[];
}

const SUMMARY = /^(average|avg|mean|median|max|min|std)\w*\.?:?$/i;

/** A spreadsheet's error value, such as #REF!, is not a comment. */
function isComment({ cells }: Row): boolean {
  return /^([!%]|\/\/|#(?!(REF|DIV\/0|VALUE|NUM)!|NAME\?|N\/A))/.test(cells.find(Boolean) ?? '');
}

function isHeader(cells: Cells): boolean {
  if (cells.filter(Boolean).length < 2 || /^\W*(freq\w*|data|[xy])[ -]unit/i.test(cells.join(' '))) return false;
  return cells.some(isFrequencyHeading) && !cells.some(isFigure);
}

/** Makes a column of frequencies that run across the top. */
function transposeIfFrequenciesAcross(rows: Row[]): Row[] {
  const top = rows.findIndex(({ cells }) => isFrequencyHeading(cells[0]) && cells.filter(isFigure).length > 1);
  const table = top < 0 ? [] : rows.slice(top).filter(({ cells }) => cells.some(isFigure));
  if (!table[1] || table.some(({ cells }) => isFigure(cells[0])) || rows.some(({ cells }) => isHeader(cells)))
    return rows;
  const columns = transposed(table.map(({ cells }) => cells)).filter((cells) => cells.some(Boolean));
  return [...rows.slice(0, top), ...columns.map((cells) => ({ cells, line: table[0]?.line ?? 1 }))];
}

/** The headings that the lines before a block give it, with a row of names above them or a row of units below. */
function headingsInPreamble(preamble: readonly Row[]): string[] | undefined {
  const lines = preamble.map(({ cells: [first = '', ...rest] }) => [first.replace(/^[#!%/]+\s*(?=.)/, ''), ...rest]);
  const namesLevel = (cell: string): boolean => {
    const { unit, quantity } = parseLossHeading(cell);
    return (unit ?? quantity) !== undefined;
  };
  const last = lines.at(-1) ?? [];
  const hasLevelHeading =
    last.slice(1).some(namesLevel) && !last.some(isFigure) && !/type|sweep|calibrat/i.test(last[0] ?? '');
  const at = lines.some(isHeader) ? lines.findLastIndex(isHeader) : hasLevelHeading ? lines.length - 1 : -1;
  const [above = [], header, below = []] = [lines[at - 1], lines[at], lines[at + 1]];
  if (!header) return undefined;
  const column = header.findIndex(isFrequencyHeading);
  const isUnitOnly = (cell: string = ''): boolean => /^[([]?([kmg]?hz)?[)\]]?$/i.test(cell);
  const continuesAbove = above[column] === '' || (isUnitOnly(header[column]) && isFrequencyHeading(above[column]));
  const stacked = [continuesAbove ? above : [], header, isUnitOnly(below[column]) ? below : []];
  const headings = transposed(stacked.filter((cells) => cells.length > 1 && !cells.some(isFigure)));
  // Some analysers state the units, or the parameter of each numbered trace, on lines of their own.
  const stated = (key: RegExp): string =>
    lines
      .map((cells) => cells.join(' '))
      .findLast((line) => key.test(line))
      ?.replace(key, '') ?? '';
  const [frequencyUnit, dataUnit] = [stated(/^(freq\w*|x)[ -]unit/i), stated(/^(data|y)[ -]unit/i)];
  const parameters = stated(/^parameter:?/i).match(/S\d\d/gi) ?? [];
  return headings.map((parts) => {
    const heading = parts.join(' ').trim();
    if (isFrequencyHeading(heading)) return heading + frequencyUnit;
    const parameter = parameters[Number(/^[a-z]+(\d+)/i.exec(heading)?.[1]) - 1];
    return heading && `${heading}${parameter ? ` ${parameter}` : ''}${dataUnit}`.trim();
  });
}

/** Sorts the rows of a loss file into blocks of figures and the notes around them. */
export function splitIntoBlocks(grid: readonly Cells[], path: string): { blocks: Block[]; notes: Row[] } {
  const rows = grid.map((cells, index) => ({ cells, line: index + 1 })).filter(({ cells }) => cells.some(Boolean));
  const blocks: Block[] = [];
  const notes: Row[] = [];
  let preamble: Row[] = [];
  let header: Cells | undefined;
  // A figure with no frequency, below a header or among the blocks, may be a part of the loss.
  const refuseStrayFigures = (lines: readonly Row[]): void => {
    const { cells, line } =
      lines.find(
        (row) => !isComment(row) && row.cells.some(isFigure) && !row.cells.some((cell) => SUMMARY.test(cell)),
      ) ?? {};
    const text = quote(cells?.filter(Boolean).join(' ') ?? '');
    if (line)
      throw lossFileError(path, line, `${text} has a figure but no frequency; give it one, or start the line with #`);
  };
  for (const row of transposeIfFrequenciesAcross(rows)) {
    const filled = row.cells.filter(Boolean);
    const startsWithFrequency =
      isFigure(filled[0]) && (blocks.length > 0 || (filled.length > 1 && filled.every(isFigure)));
    const isData =
      header?.some((cell, at) => isFrequencyHeading(cell) && isFigure(row.cells[at])) ?? startsWithFrequency;
    if (!isData || isComment(row)) {
      notes.push(row);
      preamble.push(row);
      if (isHeader(row.cells)) header = row.cells;
      continue;
    }
    const [previous, headings] = [blocks.at(-1), headingsInPreamble(preamble)];
    const headerEnd = preamble.findLastIndex(({ cells }) => isHeader(cells)) + 1 || preamble.length;
    if (headings || previous) refuseStrayFigures(headings ? preamble.slice(headerEnd) : preamble);
    if (!previous || headings || !preamble.every(isComment)) {
      const title = preamble.findLast(({ cells }) => cells.filter(Boolean).length === 1)?.cells.join('') ?? '';
      blocks.push({ title, headings: headings ?? previous?.headings ?? [], rows: [] });
    }
    blocks.at(-1)?.rows.push(row);
    preamble = [];
  }
  if (blocks.length > 0) refuseStrayFigures(preamble);
  return { blocks, notes };
}
