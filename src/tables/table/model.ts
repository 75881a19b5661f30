import { columnLetters } from '../../common/column-letters.js';
import { quote } from '../../common/text.js';
import type { Cells, Sheet } from '../../grid/sheet.js';
import { isPower, type Meaning, type PlaceRole } from '../cells/headings.js';
import { type DecimalMark, isFiller } from '../cells/values.js';

/** What a heading across the top says of the powers under it. */
export interface Position {
  channel?: string;
  frequency?: string;
  band?: string;
  mode?: string;
  /** A data rate, a count of resource blocks, a test condition or a repeat. Of these, the highest power counts. */
  rate?: string;
  sending?: 'SISO' | 'MIMO';
}

export interface Column extends Meaning {
  index: number;
  heading: string;
  /** What the profile can call it: its heading where no other column has that, or else its letter. */
  key: string;
  /** Some row has a number in it. */
  numeric?: boolean;
  at?: Position;
  /** For a channel or frequency that stands in the header: the text that holds for every row. */
  fixed?: string;
}

/** A header and all that lies between it and the next one. */
export interface Block {
  /** For a table that was transposed, `turnedAt` is the row of the file that became its first column. */
  sheet: Sheet & { turnedAt?: number };
  headerRow: number;
  firstRow: number;
  endRow: number;
  /** The line above the header. */
  caption: string;
  columns: Column[];
  /** The lines that hold values, without titles and notes. */
  body: Cells[];
  /** The first column, and the one after the last if another table stands to its right. */
  extent: readonly [number, number?];
  /** It was written by `report`, so its columns and names are known exactly. */
  isExport?: boolean;
}

/** A block, or the part of it under one heading across the top, with the use of each column. */
export interface Table extends Block {
  at?: Position;
  /** The columns of values of all parts of the block. */
  across?: number[];
  place: Partial<Record<PlaceRole, Column>>;
  /** The chains, totals and unlabelled powers that are judged. */
  powers: Column[];
  /** The same powers in another unit or with other corrections, each with the column that is judged instead. */
  copies: Map<Column, Column>;
  decimal: DecimalMark | undefined;
  /** The highest power, where all are positive numbers with no unit and so may be watts; otherwise infinite. */
  highestUnitless: number;
}

/** A row of values, with its merged cells filled in. */
export interface Row {
  table: Table;
  index: number;
  cells: Cells;
  /** The last section title above it, or the table's caption. */
  section: string;
  /** Where each chain has a row or a table: this row's chain, and the rows of the point's other chains. */
  chain?: string;
  others?: Row[];
  /** Its mode without the name of that chain. */
  mode?: string;
  /** Its antenna sent alone. Where the antennas are columns, this is the column that the row stands for. */
  alone?: true | Column;
  /** The sum of this row and others that name further antennas, which the profile does not have as chains. */
  repeatsSumDbm?: number;
}

export function isAtChannel({ at }: { at?: Position }): boolean {
  return Boolean(at?.channel || at?.frequency);
}

export function cellOf({ cells }: { cells: Cells }, column: Column | undefined): string {
  return (column && (column.fixed ?? cells[column.index])) ?? '';
}

/** The cells of a column that hold more than a dash. */
export function cellsUnder({ body }: Block, { index }: Column): string[] {
  return body.map((cells) => cells[index] ?? '').filter((cell) => !isFiller(cell));
}

export function hasChainColumns(columns: readonly Column[]): boolean {
  return columns.some((column) => isPower(column) && column.chain !== undefined);
}

export function withOthers(row: Row): Row[] {
  return [row, ...(row.others ?? [])];
}

export function describeColumn({ index, heading }: Column): string {
  return `${columnLetters(index)}${heading && ` ${quote(heading)}`}`;
}

export function describeRow({ name, turnedAt }: Block['sheet'], row: number, column?: number): string {
  if (turnedAt !== undefined) return describeRow({ name, rows: [] }, turnedAt + (column ?? 0), row);
  const place = `row ${row + 1}${column === undefined ? '' : `, column ${columnLetters(column)}`}`;
  return name === undefined ? place : `sheet ${quote(name)}, ${place}`;
}

/** A column or a row as the profile names it: `F`, or `Sheet!7` in a workbook. */
export function addressIn({ name }: Sheet, part: string | number): string {
  return name === undefined ? String(part) : `${name}!${part}`;
}

/** The `table` key on one line, as it is written in a profile. JSON's strings are valid YAML. */
export function columnsKey(roles: Record<string, string>): string {
  const entries = Object.entries(roles).map(([key, role]) => `${JSON.stringify(key)}: ${JSON.stringify(role)}`);
  return `columns: { ${entries.join(', ')} }`;
}
