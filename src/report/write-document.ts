import { extname } from 'node:path';
import { MpeError } from '../common/errors.js';
import { checkWritable, writeAtomically } from '../common/files.js';
import type { RenderedFile, ReportDocument, SheetCell } from './model.js';
import type { PageOptions } from './options.js';
import { renderCsv } from './render/csv.js';

/** Each renderer, and the library under it, is loaded only when it is used. */
const DOCUMENT_RENDERERS: Record<string, (document: ReportDocument, options: PageOptions) => Promise<RenderedFile>> = {
  '.pdf': async (document, options) => (await import('./render/pdf.js')).renderPdf(document, options),
  '.docx': async (document, options) => (await import('./render/docx.js')).renderDocx(document, options),
  '.html': async (document, options) => (await import('./render/html.js')).renderHtml(document, options),
};
const SHEET_EXTENSIONS = ['.csv', '.xlsx'];
const ROWS_PER_BATCH = 500;

export function fileExtension(path: string): string {
  const extension = extname(path).toLowerCase();
  return extension === '.htm' ? '.html' : extension;
}

function unknownFormat(path: string): MpeError {
  const extensions = [...Object.keys(DOCUMENT_RENDERERS), ...SHEET_EXTENSIONS];
  return new MpeError('USAGE', `${path}: the extension picks the format; use ${extensions.join(', ')}`);
}

/** Returns the kind of file that a path names. It refuses an unknown or unwritable one, so call it before any work. */
export function checkOutputFile(path: string): 'document' | 'sheet' {
  const isSheet = SHEET_EXTENSIONS.includes(fileExtension(path));
  if (!isSheet && !DOCUMENT_RENDERERS[fileExtension(path)]) throw unknownFormat(path);
  checkWritable(path);
  return isSheet ? 'sheet' : 'document';
}

/** Writes a .pdf, .docx or .html file. Returns warnings for the user, which name the characters that a font lacks. */
export async function writeDocument(document: ReportDocument, path: string, options: PageOptions): Promise<string[]> {
  const render = DOCUMENT_RENDERERS[fileExtension(path)];
  if (!render) throw unknownFormat(path);
  const { content, warnings } = await render(document, options);
  writeAtomically(path, content);
  return warnings;
}

function* inBatches(rows: Iterable<SheetCell[]>): Generator<SheetCell[][]> {
  const batch: SheetCell[][] = [];
  for (const row of rows) if (batch.push(row) === ROWS_PER_BATCH) yield batch.splice(0);
  yield batch;
}

/** Writes a .csv or .xlsx file, with only a few rows in memory at a time. The first row holds the headings. */
export async function writeSheet(
  rows: Iterable<SheetCell[]>,
  path: string,
  sheetName: string = 'Points',
): Promise<void> {
  const render = fileExtension(path) === '.xlsx' ? (await import('./render/xlsx.js')).renderXlsx : renderCsv;
  writeAtomically(path, render(inBatches(rows), sheetName));
}
