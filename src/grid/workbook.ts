import { crc32 } from 'node:zlib';
import { zipSync } from 'fflate';
import readExcelFile from 'read-excel-file/node';
import { fromBufferPromise } from 'yauzl';
import { BOUNDS, formatBytes } from '../common/bounds.js';
import { columnIndex } from '../common/column-letters.js';
import { type ErrorCode, errorMessage, MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { checkSize, cleanCell, type Sheet } from './sheet.js';

const UNPACKED_BYTES = 4 * BOUNDS.tableBytes;
const MOST_PARTS = 10_000;
const ADDRESSED_TAG = /<(?:\w+:)?(?:c|row)\s[^<>]{0,200}?\br=["']([^"'\d<>]*)([^"'<>]*)["'][^<>]{0,400}>/g;
const PART_WITH_CELLS = /^xl\/(?!(theme|drawings|charts|pivot\w+|externalLinks)\/|calcChain).*\.xml(\.rels)?$/;

/** Sizes are added up before anything is unpacked, and yauzl stops at a part that outgrows the size it stated. */
async function unpack(path: string, bytes: Buffer): Promise<Map<string, Buffer>> {
  const archive = await fromBufferPromise(bytes);
  const tooLarge = (limit: string): MpeError =>
    new MpeError('FILE_TOO_LARGE', `${path}: unpacks to more than the limit of ${limit}; save the power table alone`);
  if (archive.entryCount > MOST_PARTS) throw tooLarge(`${MOST_PARTS} parts`);
  const parts = new Map<string, Buffer>();
  let totalBytes = 0;
  for await (const entry of archive.eachEntry()) {
    if (!PART_WITH_CELLS.test(entry.fileName)) continue;
    totalBytes += entry.uncompressedSize;
    if (totalBytes > UNPACKED_BYTES) throw tooLarge(formatBytes(UNPACKED_BYTES));
    const part = Buffer.alloc(entry.uncompressedSize);
    let filled = 0;
    for await (const chunk of await archive.openReadStreamPromise(entry)) filled += chunk.copy(part, filled);
    if (crc32(part) !== entry.crc32) throw new Error(`the checksum of ${entry.fileName} is wrong`);
    parts.set(entry.fileName, part);
  }
  return parts;
}

/** The library fills the rectangle up to the farthest cell, so one stray cell could take all memory. */
function checkSheetSize(path: string, xml: string): void {
  let [rows, lastFilledRow, columns] = [0, 0, 0];
  for (const [tag, letters = '', row] of xml.matchAll(ADDRESSED_TAG)) {
    rows = Math.max(rows, Number(row) || 0);
    // Cells that are only formatted do not count.
    if (letters === '' || tag.endsWith('/>')) continue;
    lastFilledRow = Math.max(lastFilledRow, Number(row) || 0);
    columns = Math.max(columns, columnIndex(letters) + 1);
  }
  checkSize(path, { rows, columns, cells: lastFilledRow * columns });
}

/** The library would take #REF! for an empty cell, and a raised footnote number for one more digit. */
function keepErrorsAndFootnotes(xml: string): string {
  return xml
    .replace(/ t="e"/g, ' t="str"')
    .replace(/(<vertAlign val="superscript" ?\/>(?:<[^<>]*>){1,12}?<t(?: [^<>]*)?>)[^<]*/g, '$1*');
}

async function checkedArchive(path: string, bytes: Buffer): Promise<Buffer> {
  const parts = await unpack(path, bytes);
  if (!parts.has('xl/workbook.xml')) throw new Error('this archive is no XLSX workbook');
  for (const [name, part] of parts) {
    const xml = part.toString('latin1');
    checkSheetSize(path, xml);
    parts.set(name, Buffer.from(keepErrorsAndFootnotes(xml), 'latin1'));
  }
  return Buffer.from(zipSync(Object.fromEntries(parts), { level: 0 }));
}

function cellText(value: unknown): string {
  if (value instanceof Date) return `the date ${value.toJSON()?.slice(0, 10)}`;
  return typeof value === 'string' ? cleanCell(value) : String(value ?? '');
}

/** Every sheet of an XLSX file, hidden ones too. A formula gives the value that was saved with it. */
export async function readWorkbook(path: string, bytes: Buffer, code: ErrorCode): Promise<Sheet[]> {
  try {
    const sheets = await readExcelFile(await checkedArchive(path, bytes));
    return sheets.map(({ sheet, data = [] }) => ({ name: sheet, rows: data.map((cells) => cells.map(cellText)) }));
  } catch (error) {
    if (error instanceof MpeError) throw error;
    const message = `${path}: the workbook is damaged (${quote(errorMessage(error))}); open it and save it as XLSX or CSV`;
    throw new MpeError(code, message);
  }
}
