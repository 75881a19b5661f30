import { extname } from 'node:path';
import { writeAtomically } from '../common/files.js';
import { buildExhibit } from './exhibit.js';
import type { ExhibitData } from './sections/exhibit-data.js';
import { writeDocument } from './write-document.js';

export function takesTemplate(outPath: string): boolean {
  return extname(outPath).toLowerCase() === '.docx';
}

/** Writes the exhibit as .pdf, .docx or .html. Returns warnings about the file, for the user. */
export async function writeExhibit(data: ExhibitData, outPath: string): Promise<string[]> {
  const { template, fonts, paper = data.lab?.paper } = data.options;
  if (template === undefined || !takesTemplate(outPath))
    return writeDocument(buildExhibit(data).document, outPath, { paper, fonts });
  const { content, warnings = [] } = await (await import('./template/fill-template.js')).fillTemplate(template, data);
  writeAtomically(outPath, content);
  return warnings;
}
