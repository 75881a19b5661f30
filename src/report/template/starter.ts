import type { Block } from '../model.js';
import { renderDocx } from '../render/docx.js';

/** A Word template to start from. It has the exhibit's own styles, and placeholders in its text, header and footer. */
export async function starterTemplate(): Promise<string | Uint8Array> {
  const blocks: Block[] = [
    { kind: 'paragraph', text: '{{lab_name}}, {{lab_address}}' },
    { kind: 'paragraph', text: '{{exhibit}}' },
  ];
  const page = { header: ['{{device_name}}', '{{lab_name}}'] as [string, string], footer: 'Report {{report_number}}' };
  return (await renderDocx({ title: 'RF Exposure Evaluation', author: '', ...page, blocks }, {})).content;
}
