import type { Evaluation } from '../evaluate/evaluation.js';
import { buildExhibit } from './exhibit.js';
import type { ExhibitOptions } from './options.js';
import { pointSheet } from './point-sheet.js';
import { formatOf, writeDocument, writeSheet } from './write-document.js';

export type { ExhibitOptions, InputFile } from './options.js';

/** Writes the exhibit (.pdf, .docx, .html) or the points (.csv, .xlsx). */
export async function writeExhibit(
  evaluation: Evaluation,
  outPath: string,
  options: ExhibitOptions = {},
): Promise<{ warnings: string[] }> {
  if (formatOf(outPath) === 'document')
    return { warnings: await writeDocument(buildExhibit(evaluation, options), outPath, options) };
  await writeSheet(pointSheet(evaluation), outPath);
  return { warnings: [] };
}
