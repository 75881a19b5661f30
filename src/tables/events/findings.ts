import { quote } from '../../common/text.js';
import { type DoubtCode, doubt, type ReportedDoubt } from '../../events/codes/registry.js';
import type { DoubtEvent } from '../../events/events.js';
import { type Column, cellAt, describeLocation, type Row } from '../table/model.js';

/** A row, or one cell of it. */
export interface Location {
  row: Row;
  column?: Column;
}

/** Something wrong with a row, which makes its point missing. */
export interface RowFault extends Location {
  code:
    | 'TABLE_CELL'
    | 'TABLE_CHAIN'
    | 'TABLE_CHANNEL'
    | 'TABLE_NO_BAND'
    | 'TABLE_NO_LIMIT'
    | 'TABLE_AMBIGUOUS'
    | 'NOT_MEASURED';
  text: string;
}

/** With a column, the text follows the quoted cell: `row 3, column D: "x" is not a power`. */
export function describeAt({ row, column }: Location, text: string): string {
  const cell = cellAt(row, column);
  const subject = column ? `${cell === '' ? 'the empty cell' : quote(cell)} ` : '';
  return `${describeLocation(row.table.sheet, row.index, column?.index)}: ${subject}${text}`;
}

export function doubtAt(
  code: DoubtCode,
  at: Location,
  text: string,
  boundDb: number | null,
  remedy?: string,
): ReportedDoubt {
  return doubt(code, describeAt(at, text), boundDb, remedy);
}

export function doubtEvent(reported: ReportedDoubt, scope?: DoubtEvent['scope']): DoubtEvent {
  return { type: 'doubt', at_ms: 0, ...reported, scope };
}
