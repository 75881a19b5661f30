import { isFoundFromProfile, type ReportedDoubt } from '../../events/codes/registry.js';
import { declaredTotalDbm, radiatedPower } from '../../profile/declared.js';
import { isDash } from '../cells/values.js';
import type { ModeChoice, RowPoint } from '../device/mode-options.js';
import { exportedSource } from '../table/exported-table.js';
import { labelColumn, type Row } from '../table/model.js';
import { labelCell } from '../table/rows.js';
import { describeAt, type RowFault } from './findings.js';
import type { Measurement } from './group-rows.js';
import { highestTotalDbm } from './read-powers.js';

/** Whether an exported row only repeats a power that the profile declares. A radiated one has no fixed conducted power. */
export function repeatsDeclaredPower(
  { rows: [row], powers }: Measurement,
  { tx: { transmitter }, freqMhz }: RowPoint,
): boolean {
  const declared = exportedSource(row) === 'declared' ? (transmitter.declared ?? []) : [];
  return declared
    .filter(({ freq_mhz }) => freq_mhz === freqMhz)
    .some(
      (each) => radiatedPower(each) || Math.abs(declaredTotalDbm(transmitter, each) - highestTotalDbm(powers)) <= 0.01,
    );
}

/** The fault of a row whose result is "missing". */
export function notMeasuredFault(row: Row): RowFault | undefined {
  const [column, text] = [labelColumn(row.table, 'result'), 'marks a point that was not measured; measure it'];
  return labelCell(row, 'result').toLowerCase() === 'missing' ? { code: 'NOT_MEASURED', row, column, text } : undefined;
}

/** The doubts of an export, such as "DUTY_UNKNOWN unbounded", are kept unless the evaluation finds them by itself. */
export function exportedDoubts(row: Row, { target }: ModeChoice): ReportedDoubt[] {
  const message = describeAt(
    { row, column: labelColumn(row.table, 'doubts') },
    'is a doubt from the original run; resolve it in that run, and export again',
  );
  return labelCell(row, 'doubts')
    .split(/; ?/)
    .flatMap((entry) => {
      const [, code = 'TABLE_NOT_READ', db] = /^([A-Z_\d]+) (?:\+(\d[\d.e-]*) dB|unbounded)$/.exec(entry) ?? [];
      if (entry === '' || isDash(entry) || (isFoundFromProfile(code) && (code !== 'SHORTFALL' || target))) return [];
      return { code, message, bound_db: Number.isFinite(Number(db)) ? Number(db) : null };
    });
}
