import { columnLetters } from '../../common/column-letters.js';
import { distinct, firstLinesAndCount, groupBy } from '../../common/lists.js';
import { plural, quote } from '../../common/text.js';
import { withoutFootnote } from '../../grid/numbers.js';
import { describeColumn } from '../../grid/sheet.js';
import { isLabel, isPower, type Role, STATED_ROLES } from '../cells/roles.js';
import { type Column, cellAt, describeLocation, judgedColumns } from './model.js';
import type { Scan } from './scan.js';

/** How one column of a file was read. */
export interface ColumnUse {
  sheet?: string;
  /** The row of the column's header, counted from 1. */
  row: number;
  column: string;
  heading: string;
  role: Role;
  /** What was done with the column, in words. */
  use: string;
}

const MAX_LINES = 400;

function describeUse(column: Column): string {
  const { role, chain, exactChain = chain?.toUpperCase(), powerUnit, isPerChain, namedBy, labels = {} } = column;
  if (column.copyOf) return 'the same power in another form; only compared';
  if (isPower(column)) {
    const power = exactChain === undefined ? `${role}${isPerChain ? ' of each chain' : ''}` : `chain ${exactChain}`;
    const point = Object.values(labels).join(', ');
    return `${power}${point && ` at ${point}`}, in ${powerUnit ?? 'dBm unless a cell says otherwise'}`;
  }
  if (role === 'loss' || role === 'duty') return `${role}; ${namedBy ? 'added to the powers' : 'not added'}`;
  if (STATED_ROLES.some((each) => each === role)) return `${role}; only compared with the profile`;
  return isLabel(column) || role === 'unit' ? role : `not used${role === 'other' ? '' : ` (${role})`}`;
}

/** Lists how each column was read, for the library and as lines for the user. */
export function describeScan({ tables, notes }: Scan): { columns: ColumnUse[]; lines: string[] } {
  const [columns, lines]: [ColumnUse[], string[]] = [[], []];
  let previousLayout = '';
  for (const { table, rows, leftOutBecause } of tables) {
    const { sheet, headerRow } = table;
    const layout = table.columns
      .filter(({ heading, role }) => heading !== '' || role !== 'unknown')
      .map((column) => {
        const { index, heading, role, namedBy } = column;
        const source = namedBy ? `, as stated ${namedBy === 'the profile' ? 'in the profile' : 'for this run'}` : '';
        const use = (leftOutBecause || role === 'unknown' ? 'left out' : describeUse(column)) + source;
        columns.push({ sheet: sheet.name, row: headerRow + 1, column: columnLetters(index), heading, role, use });
        return `  ${describeColumn(column)}: ${use}`;
      });
    const location = describeLocation(sheet, headerRow);
    const transposed = sheet.transposedAt === undefined ? '' : ', transposed so that its rows are the columns A, B, …';
    const title = `${plural(rows.length, 'row')} under the header in ${location}${transposed}`;
    if (leftOutBecause) lines.push(`the table at ${location} is left out: ${leftOutBecause}`);
    else lines.push(...(layout.join() === previousLayout ? [`${title}; columns as above`] : [title, ...layout]));
    if (!leftOutBecause) previousLayout = layout.join();
    const powers = judgedColumns(table.columns);
    const marked = rows.find((row) =>
      powers.some((column) => withoutFootnote(cellAt(row, column)) !== cellAt(row, column)),
    );
    if (marked)
      lines.push(
        `  footnote marks, first in row ${marked.index + 1}, are ignored; check that the notes change no power`,
      );
  }
  const noteLines = [...groupBy(notes, ({ sheet }) => sheet)].map(([{ name }, ofSheet]) => {
    const numbers = distinct(ofSheet.map(({ index }) => index + 1)).sort((a, b) => a - b);
    const where = name === undefined ? '' : ` in sheet ${quote(name)}`;
    return `${plural(numbers.length, 'row')}${where} left out as titles, notes or summaries: ${firstLinesAndCount(numbers.map(String), 8).join(', ')}`;
  });
  return { columns, lines: [...firstLinesAndCount(lines, MAX_LINES), ...noteLines] };
}
