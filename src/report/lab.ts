import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { readBounded } from '../common/files.js';
import { SOURCES, type SourceId } from '../exposure/authorities/index.js';
import { choice, list, mapping, name, number, positive, text } from '../yaml/fields.js';
import { Input } from '../yaml/input.js';
import { YamlFile } from '../yaml/yaml-file.js';
import { PAPERS } from './options.js';

const SOURCE_IDS = Object.keys(SOURCES) as [SourceId];
const MAX_LOGO_BYTES = 16 * 1024 * 1024;

/** Accepts a list of texts, or one text that is split at `separator`. Any other line break becomes a space. */
function textList(separator: RegExp, maxLength: number): z.ZodType<string[]> {
  const split = (value: unknown): unknown[] =>
    typeof value === 'string'
      ? value
          .trim()
          .split(separator)
          .map((part) => part.replace(/\s+/g, ' '))
      : [value];
  return z.preprocess((value) => [value].flat().flatMap(split), list(text(maxLength), 100));
}

const LINE_END = /\s*\n\s*/;
const PARAGRAPH_END = /\s*\n\s*\n\s*|(?<=[.!?:])\s*\n\s*/;

const signer = z.preprocess(
  (value) => (typeof value === 'string' ? { name: value } : value),
  mapping({
    name,
    title: name.optional().describe('Such as Technical manager.'),
    role: name.optional().describe('Above the signature (Prepared by; for the last signer, Approved by).'),
  }),
);

/** The lab file holds what a laboratory states in every exhibit. */
export const labSchema = mapping({
  name,
  address: textList(LINE_END, 200).optional(),
  logo: text().optional().describe('A PNG, JPEG, GIF or SVG file, beside the lab file.'),
  accreditation: text().optional().describe('The accrediting body and the certificate number.'),
  test_site: text().optional().describe('Where the work is done, if not at the address.'),
  signers: list(signer, 6).optional().describe('Who signs each exhibit, in order.'),
  standard_text: textList(PARAGRAPH_END, 10_000).optional().describe('Paragraphs for the end of each exhibit.'),
  uncertainty_db: number(0, 20)
    .optional()
    .describe("The expanded uncertainty of power, where the bench file's is lower or absent."),
  coverage_factor: positive(10).optional().describe('The k of the expanded uncertainty (2).'),
  guard_band_db: z
    .union([number(0, 20), choice(['uncertainty'])], { error: 'must be a number of dB, or uncertainty' })
    .optional()
    .describe('A pass needs this much room under each limit (none: simple acceptance).'),
  checked_sources: list(choice(SOURCE_IDS), 1000)
    .optional()
    .describe('The rule sources that the laboratory has checked for itself.'),
  paper: choice(PAPERS).optional().describe('The page size (a4).'),
});

/** The path of a lab file, or an object of the same shape. */
export type LabSource = string | ({ name: string } & Record<string, unknown>);

export type Lab = z.output<typeof labSchema> & { logoPng?: Uint8Array };

export async function loadLab(source: LabSource): Promise<Lab> {
  const isFile = typeof source === 'string';
  const input = isFile ? YamlFile.read(source, 'LAB_INVALID') : new Input(source, 'lab', 'LAB_INVALID');
  const lab = input.check(labSchema);
  if (lab.logo === undefined) return lab;
  const logo = resolve(isFile ? dirname(source) : '', lab.logo.replaceAll('\\', '/'));
  const logoPng = await (await import('./render/png.js')).logoToPng(readBounded(logo, MAX_LOGO_BYTES));
  if (!logoPng)
    throw input.refusal([{ path: ['logo'], message: `${logo} is blank, or is not a PNG, JPEG, GIF or SVG picture` }]);
  return { ...lab, logo, logoPng };
}
