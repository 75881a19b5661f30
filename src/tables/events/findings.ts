import { quote } from '../../common/text.js';
import type { DoubtEvent } from '../../events/events.js';
import { type Column, cellAt, describeLocation, type Row } from '../table/model.js';

/** Something wrong with a row. With a column, the text follows the quoted cell: `"x" is not a power`. */
export interface Finding {
  code: string;
  row: Row;
  column?: Column;
  text: string;
}

export interface RowDoubt extends Finding {
  boundDb: number | null;
  raises?: DoubtEvent['raises'];
}

export function describeFinding({ row, column, text }: Omit<Finding, 'code'>): string {
  const cell = cellAt(row, column);
  const subject = column ? `${cell === '' ? 'the empty cell' : quote(cell)} ` : '';
  return `${describeLocation(row.table.sheet, row.index, column?.index)}: ${subject}${text}`;
}

export function doubtEvent(doubt: RowDoubt, scope: DoubtEvent['scope']): DoubtEvent {
  const { code, boundDb, raises } = doubt;
  return { type: 'doubt', at_ms: 0, code, message: describeFinding(doubt), bound_db: boundDb, scope, raises };
}
