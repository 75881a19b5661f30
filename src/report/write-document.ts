import { extname } from 'node:path';
import { MpeError } from '../common/errors.js';
import { checkWritable, writeAtomically } from '../common/files.js';
import type { Rendered, ReportDocument, Value } from './model.js';
import type { PageOptions } from './options.js';

/** Each renderer, and the library under it, is loaded only when it is used. */
const DOCUMENTS: Record<string, (document: ReportDocument, options: PageOptions) => Promise<Rendered>> = {
  '.pdf': async (document, options) => (await import('./render/pdf.js')).renderPdf(document, options),
  '.docx': async (document, options) => (await import('./render/docx.js')).renderDocx(document, options),
  '.html': async (document, options) => (await import('./render/html.js')).renderHtml(document, options),
};

const SHEETS: Record<string, (rows: readonly Value[][], sheetName: string) => Promise<Rendered>> = {
  '.csv': async (rows) => (await import('./render/csv.js')).renderCsv(rows),
  '.xlsx': async (rows, sheetName) => (await import('./render/xlsx.js')).renderXlsx(rows, sheetName),
};

function rendererFor<Renderer>(outPath: string, renderers: Record<string, Renderer>): Renderer {
  const renderer =
    renderers[
      extname(outPath)
        .toLowerCase()
        .replace(/^\.htm$/, '.html')
    ];
  if (!renderer)
    throw new MpeError('USAGE', `${outPath}: the extension picks the format; use ${Object.keys(renderers).join(', ')}`);
  return renderer;
}

/** Refuses a path that names no format or cannot be written, so call it before any work is done. */
export function formatOf(outPath: string): 'document' | 'sheet' {
  const renderer = rendererFor<unknown>(outPath, { ...DOCUMENTS, ...SHEETS });
  checkWritable(outPath);
  return Object.values<unknown>(SHEETS).includes(renderer) ? 'sheet' : 'document';
}

/** Writes a .pdf, .docx or .html file. Returns warnings for the user, which name the characters that a font lacks. */
export async function writeDocument(
  document: ReportDocument,
  outPath: string,
  options: PageOptions = {},
): Promise<string[]> {
  const { content, warnings = [] } = await rendererFor(outPath, DOCUMENTS)(document, options);
  writeAtomically(outPath, content);
  return warnings;
}

/** Writes a .csv or .xlsx file. The first row holds the headings. */
export async function writeSheet(
  rows: readonly Value[][],
  outPath: string,
  sheetName: string = 'Points',
): Promise<void> {
  writeAtomically(outPath, (await rendererFor(outPath, SHEETS)(rows, sheetName)).content);
}
