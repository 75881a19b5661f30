import { writeAtomically } from '../common/files.js';
import { buildExhibit } from './exhibit.js';
import type { ExhibitData } from './sections/exhibit-data.js';
import { fileExtension, writeDocument } from './write-document.js';

export function acceptsTemplate(path: string): boolean {
  return fileExtension(path) === '.docx';
}

/** Writes the exhibit as .pdf, .docx or .html. Returns warnings about the file, for the user. */
export async function writeExhibit(data: ExhibitData, path: string): Promise<string[]> {
  const { template, fonts, paper = data.lab?.paper } = data.options;
  if (template === undefined || !acceptsTemplate(path))
    return writeDocument(buildExhibit(data).document, path, { paper, fonts });
  const { content, warnings } = await (await import('./template/fill-template.js')).fillTemplate(template, data);
  writeAtomically(path, content);
  return warnings;
}
