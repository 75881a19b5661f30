import { CsvError, parse } from 'csv-parse/sync';
import { decodeText } from '../common/decode.js';
import { type ErrorCode, MpeError } from '../common/errors.js';
import { readBounded } from '../common/files.js';
import { sum } from '../common/lists.js';
import { plural, quote } from '../common/text.js';
import { isFigure } from './numbers.js';
import { type Cells, checkSize, cleanCell, columnCount, type Sheet } from './sheet.js';

/** If two separators split a file equally well, the earlier one is used. */
const SEPARATORS = new Map([
  ['\t', 'tabs'],
  [';', 'semicolons'],
  ['|', 'bars'],
  [',', 'commas'],
  ['，', 'full-width commas'],
  ['  ', 'runs of spaces'],
  [' ', 'spaces'],
]);
/** Western and East Asian spreadsheets save CSV files in these code pages. */
const CODE_PAGES = ['windows-1252', 'gb18030', 'shift_jis', 'euc-kr'];
/** The first four bytes of files that users take for tables, but that cannot be read. */
const OTHER_FORMATS: Record<string, string> = {
  d0cf11e0: 'an old XLS file, or a workbook with a password',
  '25504446': 'a PDF file',
};
const XLSX_SIGNATURE = '504b0304';
const LINES_FOR_SEPARATOR = 1000;
/** A unit stays with the figure or the heading before it. */
const SINGLE_SPACE = /\s+(?![\s([]|(?<=(?:\d|freq\w*|loss)\s+)(?:[kmg]?hz|dbm?)\b)/i;

function splitLine(line: string, separator: string): string[] {
  const text = line.replaceAll('"', '');
  if (!separator.startsWith(' ')) return text.split(separator);
  const trimmed = text.trim().replace(/^([#!])\s+/, '$1');
  const [narrow, wide] = [trimmed.split(SINGLE_SPACE), trimmed.split(/\s{2,}|\t/)];
  if (narrow.every(isFigure)) return narrow;
  return separator === '  ' || (wide.length > 1 && !narrow.some(isFigure)) ? wide : narrow;
}

/** Titles and notes hold any punctuation, so the separator is the one that sets apart the most figures. */
function findSeparator(text: string): string {
  const lines = text.split('\n', LINES_FOR_SEPARATOR).map((line) => line.slice(0, 2000));
  const figuresIn = (line: string, separator: string): number => {
    const cells = splitLine(line, separator).map(cleanCell);
    const figures = cells.filter(isFigure).length;
    // Spaces also stand inside the cells of every other form, so they count only in a line that is mostly figures.
    const isText = figures < 2 || 5 * figures < 2 * cells.length || /[\t;|]|\D,|,\D/.test(line);
    return cells.length < 2 || (separator.startsWith(' ') && isText) ? 0 : Math.min(figures, 2);
  };
  const separators = [...SEPARATORS.keys()].filter((separator) => text.includes(separator));
  const scores = separators.map((separator) => sum(lines, (line) => figuresIn(line, separator)));
  return separators[scores.indexOf(Math.max(...scores))] ?? ',';
}

function splitRows(text: string, separator: string, refuse: (cause: string) => never): Cells[] {
  if (separator.startsWith(' ')) return text.split('\n').map((line) => splitLine(line, separator));
  const refuseQuote = (row: number): never =>
    refuse(`row ${row + 1}: a quotation mark opens a cell and does not close it; remove it`);
  // Two stray quotes, such as ditto marks, would make one cell of all the rows between them.
  const holdsRow = (cell: string): boolean =>
    cell.includes('\n') && cell.split('\n').some((line) => line.split(separator).filter(isFigure).length > 1);
  const options = { delimiter: separator, record_delimiter: '\n', relax_quotes: true, relax_column_count: true };
  try {
    const rows: Cells[] = parse(text.replaceAll(`${separator} "`, `${separator}"`), options);
    const broken = rows.findIndex((cells) => cells.some(holdsRow));
    return broken < 0 ? rows : refuseQuote(broken);
  } catch (error) {
    if (error instanceof CsvError) refuseQuote(Number(error.records));
    throw error;
  }
}

/** Splits CSV, TSV or pasted text into cells. */
export function parseGrid(written: string, path: string, code: ErrorCode): Sheet {
  const refuse = (cause: string): never => {
    throw new MpeError(code, `${path}: ${cause}`);
  };
  const text = written.replace(/\r\n?/g, '\n');
  if (text.trim() === '') refuse('this file is empty; save the table again');
  if (/(?:\0.?){8}/s.test(text))
    refuse('this is not text, or is UTF-16 without a byte order mark; save the table as XLSX, or as CSV in UTF-8');
  if (/^\s*<(?:\?xml|!doctype|html|table)/i.test(text)) refuse('this is HTML or XML; save the table as XLSX or CSV');
  checkSize(path, { rows: text.split('\n').length - 1 });
  const separator = /^"?sep=([^\n"])"?\n/i.exec(text)?.[1] ?? findSeparator(text);
  const rows = splitRows(text, separator, refuse);
  checkSize(path, { columns: columnCount(rows), cells: sum(rows, (cells) => cells.length) });
  return { rows: rows.map((cells) => cells.map(cleanCell)), separator };
}

/** Opens a workbook or a text file, whichever its first bytes show it to be. `form` describes it for the user. */
export async function openGrid(
  path: string,
  { maxBytes, code, encoding: named }: { maxBytes: number; code: ErrorCode; encoding?: string },
): Promise<{ sheets: Sheet[]; form: string }> {
  const bytes = readBounded(path, maxBytes);
  const signature = bytes.toString('hex', 0, 4);
  if (OTHER_FORMATS[signature])
    throw new MpeError(code, `${path}: this is ${OTHER_FORMATS[signature]}; save the table as XLSX or CSV`);
  if (signature === XLSX_SIGNATURE) {
    const sheets = await (await import('./workbook.js')).readWorkbook(path, bytes, code);
    return { sheets, form: `a workbook of ${plural(sheets.length, 'sheet')}` };
  }
  const { text, encoding } = decodeText(bytes, named === undefined ? CODE_PAGES : [named]);
  const sheet = parseGrid(text, path, code);
  const separators = SEPARATORS.get(sheet.separator ?? '') ?? quote(sheet.separator ?? '');
  const isDetected = named === undefined && !encoding.startsWith('utf') && /[^\0-\x7f]/.test(text);
  const detected = isDetected ? `, taken as ${encoding} (name another encoding with --encoding)` : '';
  return { sheets: [sheet], form: `text separated by ${separators}${detected}` };
}
