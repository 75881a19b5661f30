import { sum } from '../../common/lists.js';
import { factorToDb } from '../../exposure/units.js';
import type { Cells } from '../../grid/sheet.js';
import { having } from '../cells/headings.js';
import { quantityOf } from '../cells/values.js';
import { type Column, cellOf } from './model.js';

/** KDB 558074 takes a duty of 98 % or more as continuous. */
const CONTINUOUS_DB = factorToDb(100 / 98) + 1e-9;

type Correction = Pick<Column, 'role' | 'heading' | 'dutyUnit'>;

/** What a duty adds to a power. Reads "12.5 %", "1/8", "1:8", "0.125" or "9.03 dB". */
function dutyDb(cell: string, { heading, dutyUnit }: Correction): number | undefined {
  const [, part, whole] = /^(\d+) ?[/:] ?(\d[\d.]*)$/.exec(cell) ?? [];
  const { readings: [value = Number(part) / Number(whole)] = [], unit } = quantityOf(cell) ?? {};
  if (Number.isNaN(value)) return undefined;
  const said = part ? '' : (unit || dutyUnit || /db|%/i.exec(heading)?.[0] || '').toLowerCase();
  if (said === 'db' || value <= 0) return said === '%' ? undefined : Math.abs(value);
  const asShareDb = -factorToDb(said === '%' || value > 1 ? value / 100 : value);
  // A "duty factor" with no unit may be in dB or a share of the time. The reading that adds more is taken.
  if (said === '' && !part && /factor|\bd[c.]*f\b|corr|因/i.test(heading) && value < 20)
    return value > 1 ? value : Math.max(value === 1 ? 0 : value, asShareDb);
  return asShareDb >= 0 && asShareDb < 100 ? asShareDb : undefined;
}

/** What the cell of a loss or a duty adds to a power. A loss may be written with either sign. */
export function correctionDb(cell: string, column: Correction): number | undefined {
  if (column.role === 'duty') return dutyDb(cell, column);
  const { readings: [value] = [], unit = '' } = quantityOf(cell) ?? {};
  return value === undefined || !/^(?:db)?$/i.test(unit) ? undefined : Math.abs(value);
}

/** What these columns add together. Losses add up, but several duties, such as a percentage and its factor, are one. */
export function addedDb(row: { cells: Cells }, columns: readonly Column[]): number {
  const dbOf = (column: Column): number => correctionDb(cellOf(row, column), column) ?? 0;
  const duties = having(columns, 'duty').filter((column) => column.named || dbOf(column) > CONTINUOUS_DB);
  // A duty that states its unit is the surer one.
  const sure = duties.filter(({ heading, dutyUnit }) => dutyUnit || /db|%/i.test(heading));
  return sum(having(columns, 'loss'), dbOf) + Math.max(0, ...(sure.length > 0 ? sure : duties).map(dbOf));
}
