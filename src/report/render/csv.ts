import { type Rendered, UNUSED, type Value } from '../model.js';

function field(value: Value): string {
  if (value === UNUSED) return '-';
  if (typeof value !== 'string') return String(value ?? '');
  // A spreadsheet would run such text as a formula.
  const inert = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvLine(values: readonly Value[]): string {
  return `${values.map(field).join(',')}\r\n`;
}

/** With a byte order mark, without which Excel does not take the file as UTF-8. */
export function renderCsv(rows: readonly Value[][]): Rendered {
  return { content: `\ufeff${rows.map(csvLine).join('')}` };
}
