import { quote } from '../../common/text.js';
import type { DoubtEvent } from '../../events/events.js';
import { type Column, cellOf, describeRow, type Row } from '../table/model.js';

/** What is wrong with a row. With a column, the text follows the quoted cell: `"x" is not a power`. */
export interface Finding {
  code: string;
  text: string;
  column?: Column;
  /** Where a point has several rows; the default is its first. */
  row?: Row;
}

export interface RowDoubt extends Finding {
  boundDb: number | null;
  raises?: DoubtEvent['raises'];
}

export function describeFinding(first: Row, { row = first, column, text }: Finding): string {
  const cell = cellOf(row, column);
  const subject = column ? `${cell === '' ? 'the empty cell' : quote(cell)} ` : '';
  return `${describeRow(row.table.sheet, row.index, column?.index)}: ${subject}${text}`;
}

export function doubtEvent(row: Row, doubt: RowDoubt, scope: DoubtEvent['scope']): DoubtEvent {
  const { code, boundDb, raises } = doubt;
  return { type: 'doubt', at_ms: 0, code, message: describeFinding(row, doubt), bound_db: boundDb, scope, raises };
}
