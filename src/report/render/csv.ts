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

/** The file starts with a byte order mark, because Excel does not read it as UTF-8 otherwise. */
export function renderCsv(rows: readonly Value[][]): Rendered {
  return { content: `\ufeff${rows.map(csvLine).join('')}` };
}
