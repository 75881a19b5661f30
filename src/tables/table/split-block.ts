import { groupBy } from '../../common/lists.js';
import { type Cells, transposed } from '../../grid/sheet.js';
import { type Headings, having, isPlace, isPower } from '../cells/headings.js';
import { isFiller, isNumeric } from '../cells/values.js';
import { type Block, type Column, isAtChannel, type Position, type Table } from './model.js';

/** Splits a block where its first heading comes again, if each part then has its own frequency or channel. */
export function sideBySide(block: Block): Block[] {
  const { columns } = block;
  const first = columns.find((column) => column.heading !== '');
  const starts = columns.filter((column) => column.heading === first?.heading).map((column) => column.index);
  const extents = starts.map((start, nth) => [nth === 0 ? 0 : start, starts[nth + 1]] as const);
  const parts = extents.map((extent) => ({ ...block, extent, columns: columns.slice(...extent) }));
  const isPlaced = ({ columns }: Block): boolean =>
    having(columns, 'frequency', 'channel').length > 0 || columns.some(isAtChannel);
  return parts.length > 1 && parts.every(isPlaced) && !first?.at ? parts : [block];
}

/** Transposes a table whose first column names the quantities, such as "Reading (dBm)" and "Cable loss". */
export function upright(
  { sheet, headerRow, firstRow, endRow, columns }: Block,
  headings: Headings,
): Block['sheet'] | undefined {
  const firstValue = columns.find(isAtChannel)?.index;
  if (firstValue === undefined || sheet.turnedAt !== undefined) return undefined;
  const labelOf = (cells: Cells): string => cells.slice(0, firstValue).filter(Boolean).join(' ');
  const hasValues = (cells: Cells): boolean => cells.slice(firstValue).some(isNumeric);
  const labels = sheet.rows.slice(firstRow, endRow).filter(hasValues).map(labelOf);
  const meanings = labels.map((label) => headings.meaningOf([label]));
  const unknown = meanings.filter((meaning) => meaning.role === 'unknown' || isPlace(meaning));
  if (new Set(labels).size < labels.length || 2 * unknown.length >= labels.length) return undefined;
  if (!meanings.some((meaning) => isPower(meaning) && meaning.powerUnit)) return undefined;
  const lines = sheet.rows
    .slice(headerRow, endRow)
    .map((cells) =>
      cells.map((cell, index) => (index >= firstValue ? cell : index === firstValue - 1 ? labelOf(cells) : '')),
    )
    .map((cells) => (cells.slice(firstValue).every(isFiller) ? [] : cells));
  return {
    name: sheet.name,
    rows: transposed(lines),
    separator: sheet.separator?.trim() || undefined,
    turnedAt: headerRow,
  };
}

function isWithin(part: Position = {}, whole: Position): boolean {
  return Object.entries(part).every(([key, value]) => whole[key as keyof Position] === value);
}

/** Of several columns with one heading, such as "Tune-up", each belongs to the powers on one side of it. */
function appliesToPower(column: Column, power: Column, columns: readonly Column[]): boolean {
  const twins = columns.filter(({ heading, at }) => heading === column.heading && !at);
  if (column.at || isPlace(column) || twins.length < 2) return true;
  const leads = (twins[0]?.index ?? 0) < (columns.find((each) => each.at && isPower(each))?.index ?? 0);
  const nearest = leads
    ? twins.findLast(({ index }) => index < power.index)
    : twins.find(({ index }) => index > power.index);
  return column === (nearest ?? twins.at(-1));
}

/** Makes a part of each channel, mode or rate across the top, with the columns that all of them share. */
export function byPosition({ columns }: Block): Pick<Table, 'columns' | 'at' | 'across'>[] {
  const positioned = columns.filter(({ at, named, role }) => at && !(named && role === 'other'));
  if (positioned.length === 0) return [{ columns }];
  const values = columns.some(isPower) ? columns.filter(isPower) : positioned;
  const across = values.map(({ index }) => index);
  return [...groupBy(values, ({ at = {} }) => JSON.stringify(at)).values()].map((members) => {
    const { at = {} } = members[0];
    const belongs = (column: Column): boolean =>
      values.includes(column)
        ? members.includes(column)
        : isWithin(column.at, at) && appliesToPower(column, members[0], columns);
    return { at, across, columns: columns.filter(belongs) };
  });
}
