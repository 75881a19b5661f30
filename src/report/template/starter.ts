import { renderDocx } from '../render/docx.js';
import { TITLE } from '../sections/cover.js';
import { Writer } from '../writer.js';

/** Returns a Word template to start from, with the exhibit's styles and placeholders in its text, header and footer. */
export async function starterTemplate(): Promise<string | Uint8Array> {
  const writer = new Writer();
  writer.paragraph('{{lab_name}}, {{lab_address}}');
  writer.paragraph('{{exhibit}}');
  const page = { header: ['{{device_name}}', '{{lab_name}}'] as [string, string], footer: 'Report {{report_number}}' };
  return (await renderDocx({ title: TITLE, author: '', ...page, blocks: writer.blocks }, {})).content;
}
