import { type SheetCell, UNUSED_CHAIN } from '../model.js';

function csvField(cell: SheetCell): string {
  if (cell === UNUSED_CHAIN) return '-';
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run such text as a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Yields a CSV file piece by piece. Without the byte order mark, Excel would not read it as UTF-8. */
export function* renderCsv(batches: Iterable<SheetCell[][]>): Generator<string> {
  yield '\ufeff';
  for (const rows of batches) yield rows.map((row) => `${row.map(csvField).join(',')}\r\n`).join('');
}
