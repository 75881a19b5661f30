import { sum } from '../../common/lists.js';
import { factorToDb } from '../../exposure/units.js';
import { parseQuantity } from '../../grid/numbers.js';
import type { Cells } from '../../grid/sheet.js';
import { withRole } from '../cells/roles.js';
import { type Column, cellAt } from './model.js';

/** KDB 558074 takes a duty of 98 % or more as continuous. */
const CONTINUOUS_DB = factorToDb(100 / 98) + 1e-9;

type Correction = Pick<Column, 'role' | 'heading' | 'dutyUnit'>;

/** What a duty adds to a power. Reads "12.5 %", "1/8", "1:8", "0.125" or "9.03 dB". */
function dutyDb(cell: string, { heading, dutyUnit }: Correction): number | undefined {
  const [, part, whole] = /^(\d+) ?[/:] ?(\d[\d.]*)$/.exec(cell) ?? [];
  const { value = Number(part) / Number(whole), unit: cellUnit } = parseQuantity(cell) ?? {};
  if (Number.isNaN(value)) return undefined;
  const unit = part ? '' : (cellUnit || dutyUnit || /db|%/i.exec(heading)?.[0] || '').toLowerCase();
  if (unit === 'db' || value <= 0) return unit === '%' ? undefined : Math.abs(value);
  const asFractionDb = -factorToDb(unit === '%' || value > 1 ? value / 100 : value);
  // A "duty factor" with no unit may be in dB or a fraction of the time. The interpretation that adds more is taken.
  if (unit === '' && !part && /factor|\bd[c.]*f\b|corr|因/i.test(heading) && value < 20)
    return value > 1 ? value : Math.max(value === 1 ? 0 : value, asFractionDb);
  return asFractionDb >= 0 && asFractionDb < 100 ? asFractionDb : undefined;
}

/** What the cell of a loss or a duty adds to a power. A loss may be written with either sign. */
export function correctionDb(cell: string, column: Correction): number | undefined {
  if (column.role === 'duty') return dutyDb(cell, column);
  const { value, unit = '' } = parseQuantity(cell) ?? {};
  return value === undefined || !/^(?:db)?$/i.test(unit) ? undefined : Math.abs(value);
}

/** What these columns add together. Losses add up, but of several duties only the largest correction counts. */
export function totalCorrectionDb(row: { cells: Cells }, columns: readonly Column[]): number {
  const dbOf = (column: Column): number => correctionDb(cellAt(row, column), column) ?? 0;
  const duties = withRole(columns, 'duty').filter((column) => column.namedBy || dbOf(column) > CONTINUOUS_DB);
  // A duty that states its unit is more reliable than one that does not.
  const withUnit = duties.filter(({ heading, dutyUnit }) => dutyUnit || /db|%/i.test(heading));
  return sum(withRole(columns, 'loss'), dbOf) + Math.max(0, ...(withUnit.length > 0 ? withUnit : duties).map(dbOf));
}
