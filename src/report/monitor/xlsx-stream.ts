import { Zip, ZipDeflate } from 'fflate';
import type { Value } from '../model.js';
import { escapeMarkup } from '../text.js';

/** Excel's limit on the rows of a sheet, less the headings. Further rows go on to another sheet. */
const ROWS_PER_SHEET = 1_048_575;
const CHUNK_CHARACTERS = 1 << 16;
const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPES = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

function rowXml(values: readonly Value[]): string {
  const cells = values.map((value) => {
    if (typeof value === 'number') return `<c><v>${value}</v></c>`;
    return typeof value === 'string' ? `<c t="inlineStr"><is><t>${escapeMarkup(value)}</t></is></c>` : '<c/>';
  });
  return `<row>${cells.join('')}</row>`;
}

function relationshipsXml(type: string, targets: readonly string[]): string {
  const each = targets.map(
    (target, index) => `<Relationship Id="r${index}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `${XML}<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join('')}</Relationships>`;
}

/** The files that tie the sheets into a workbook. */
function workbookParts(sheetPaths: readonly string[], name: string): Record<string, string> {
  const sheets = sheetPaths.map(
    (_, index) => `<sheet name="${name}${index > 0 ? ` ${index + 1}` : ''}" sheetId="${index + 1}" r:id="r${index}"/>`,
  );
  const types = [
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    `<Override PartName="/xl/workbook.xml" ContentType="${TYPES}.sheet.main+xml"/>`,
    ...sheetPaths.map((path) => `<Override PartName="/xl/${path}" ContentType="${TYPES}.worksheet+xml"/>`),
  ];
  return {
    '[Content_Types].xml': `${XML}<Types xmlns="${SCHEMAS}/package/2006/content-types">${types.join('')}</Types>`,
    '_rels/.rels': relationshipsXml('officeDocument', ['xl/workbook.xml']),
    'xl/workbook.xml': `${XML}<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationshipsXml('worksheet', sheetPaths),
  };
}

/** Writes rows as a workbook, headings first. The library that writes the other workbooks would hold all rows in memory. */
export function streamXlsx(rows: IterableIterator<Value[]>, name: string, write: (bytes: Uint8Array) => void): void {
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    write(bytes);
  });
  const open = (path: string): ZipDeflate => {
    const file = new ZipDeflate(path, { level: 1 });
    zip.add(file);
    return file;
  };
  const headings: Value[] = rows.next().value;
  const frozen =
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>';
  const widths = `<cols><col min="1" max="${headings.length}" width="24" customWidth="1"/></cols>`;
  const sheetPaths: string[] = [];
  let next = rows.next();
  do {
    sheetPaths.push(`worksheets/sheet${sheetPaths.length + 1}.xml`);
    const sheet = open(`xl/${sheetPaths.at(-1)}`);
    let text = `${XML}<worksheet ${MAIN}>${frozen}${widths}<sheetData>${rowXml(headings)}`;
    for (let count = 0; count < ROWS_PER_SHEET && !next.done; count++, next = rows.next()) {
      text += rowXml(next.value);
      if (text.length < CHUNK_CHARACTERS) continue;
      sheet.push(Buffer.from(text));
      text = '';
    }
    sheet.push(Buffer.from(`${text}</sheetData></worksheet>`), true);
  } while (!next.done);
  for (const [path, xml] of Object.entries(workbookParts(sheetPaths, name))) open(path).push(Buffer.from(xml), true);
  zip.end();
}
