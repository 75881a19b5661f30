import { columnLetters } from '../../common/column-letters.js';
import { quote } from '../../common/text.js';
import type { DecimalMark } from '../../grid/numbers.js';
import type { Cells, Sheet } from '../../grid/sheet.js';
import { isPower, type LabelRole, type Labels, type Meaning, withRole } from '../cells/roles.js';
import { isBlank, type ParsedPower, parsePower } from '../cells/values.js';

export interface Column extends Meaning {
  index: number;
  heading: string;
  /** What the profile can call the column: its heading where no other column has that, or else its letter. */
  key: string;
  hasNumbers: boolean;
  /** The channel, band, mode or rate that the heading gives to every cell below it. */
  labels?: Labels;
  /** For the same power in another unit or with other corrections: the column that is judged instead. */
  copyOf?: Column;
}

/** A header and all that lies between it and the next one. */
export interface Table {
  /** For a table that was transposed, `transposedAt` is the row of the file that became its first column. */
  sheet: Sheet & { transposedAt?: number };
  headerRow: number;
  firstRow: number;
  endRow: number;
  /** The line above the header. */
  caption: string;
  columns: Column[];
  /** The lines that hold values, without titles and notes. */
  body: Cells[];
  decimal?: DecimalMark;
  /** The highest power, where all are positive numbers with no unit, and so may be watts. */
  highestUnitless?: number;
  /** The table was written by `report`, so its columns and names are known exactly. */
  isExport?: boolean;
}

/** A row of values, with its merged cells filled in. */
export interface Row {
  table: Table;
  index: number;
  cells: Cells;
  /** The last section title above the row, or the table's caption. */
  section: string;
}

export function cellAt({ cells }: { cells: Cells }, column: Column | undefined): string {
  return (column && cells[column.index]) ?? '';
}

export function powerAt(row: Pick<Row, 'table' | 'cells'>, column: Column): ParsedPower {
  return parsePower(cellAt(row, column), column.powerUnit, row.table.decimal);
}

/** The cells of a column that hold more than a dash. */
export function cellsBelow({ body }: Table, column: Column): string[] {
  return body.map((cells) => cellAt({ cells }, column)).filter((cell) => !isBlank(cell));
}

/** The column that gives a label. Of several, the one that the user named counts. */
export function labelColumn({ columns }: Table, role: LabelRole): Column | undefined {
  const all = withRole(columns, role);
  return (
    all.find(({ namedBy }) => namedBy) ?? all[0] ?? (role === 'mode' ? withRole(columns, 'modulation')[0] : undefined)
  );
}

export function judgedColumns(columns: readonly Column[]): Column[] {
  return columns.filter((column) => isPower(column) && !column.copyOf);
}

export function hasChainColumns(columns: readonly Column[]): boolean {
  return columns.some((column) => isPower(column) && column.chain !== undefined);
}

export function isChannelColumn({ labels }: { labels?: Labels }): boolean {
  return Boolean(labels?.channel ?? labels?.frequency);
}

export function describeLocation({ name, transposedAt }: Table['sheet'], row: number, column?: number): string {
  if (transposedAt !== undefined) return describeLocation({ name, rows: [] }, transposedAt + (column ?? 0), row);
  const location = `row ${row + 1}${column === undefined ? '' : `, column ${columnLetters(column)}`}`;
  return name === undefined ? location : `sheet ${quote(name)}, ${location}`;
}

/** A column or a row as the profile names it: `F`, or `Sheet!7` in a workbook. */
export function sheetAddress({ name }: Sheet, part: string | number): string {
  return name === undefined ? String(part) : `${name}!${part}`;
}

/** The profile's `table` key on one line. JSON's strings are valid YAML. */
export function tableKeyLine(roles: Record<string, string>, otherKeys: object = {}): string {
  const others = Object.entries(otherKeys).map(([key, value]) => `${key}: ${JSON.stringify(value)}, `);
  const entries = Object.entries(roles).map(([key, role]) => `${JSON.stringify(key)}: ${JSON.stringify(role)}`);
  return `table: { ${others.join('')}columns: { ${entries.join(', ')} } }`;
}
