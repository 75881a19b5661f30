import { Zip, ZipDeflate } from 'fflate';
import { columnLetters } from '../../common/column-letters.js';
import { displayWidth } from '../../common/columns.js';
import { type SheetCell, UNUSED_CHAIN } from '../model.js';
import { escapeMarkup } from '../text.js';
import { COLOURS } from '../theme.js';

/** This is Excel's limit. Further rows go on another sheet. */
const MAX_ROWS_PER_SHEET = 1_048_576;
const SCHEMAS = 'http://schemas.openxmlformats.org';
const NAMESPACE = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const CONTENT_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';
const RELS_TYPE = '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>';
const SHEET_END = '</sheetData><pageSetup orientation="landscape"/></worksheet>';

/** These are the positions of the cell formats in `STYLES`. */
const FORMATS = { plain: 0, heading: 1, twoDecimals: 2, alignedRight: 3 };
const STYLES = `<styleSheet ${NAMESPACE}>
  <fonts><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
  <fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
    <fill><patternFill patternType="solid"><fgColor rgb="FF${COLOURS.shading.slice(1)}"/></patternFill></fill></fills>
  <borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>
  <cellXfs><xf/><xf fontId="1" fillId="2" applyFont="1" applyFill="1"/><xf numFmtId="2" applyNumberFormat="1"/>
    <xf applyAlignment="1"><alignment horizontal="right"/></xf></cellXfs>
  <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;

function relationshipsXml(parts: readonly { type: string; path: string }[]): string {
  const relationships = parts.map(
    ({ type, path }, index) => `<Relationship Id="r${index}" Type="${RELATIONSHIPS}/${type}" Target="${path}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${relationships.join('')}</Relationships>`;
}

/** Returns the parts that tie the sheets into a workbook, by their paths. */
function workbookParts(sheetPaths: readonly string[], sheetName: string): Record<string, string> {
  const parts = [...sheetPaths.map((path) => ({ type: 'worksheet', path })), { type: 'styles', path: 'styles.xml' }];
  const contentTypes = [...parts, { type: 'sheet.main', path: 'workbook.xml' }].map(
    ({ type, path }) => `<Override PartName="/xl/${path}" ContentType="${CONTENT_TYPE}.${type}+xml"/>`,
  );
  const sheets = sheetPaths.map(
    (_, index) =>
      `<sheet name="${sheetName}${index > 0 ? ` ${index + 1}` : ''}" sheetId="${index + 1}" r:id="r${index}"/>`,
  );
  return {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">${RELS_TYPE}${contentTypes.join('')}</Types>`,
    '_rels/.rels': relationshipsXml([{ type: 'officeDocument', path: 'xl/workbook.xml' }]),
    'xl/_rels/workbook.xml.rels': relationshipsXml(parts),
    'xl/workbook.xml': `<workbook ${NAMESPACE} xmlns:r="${RELATIONSHIPS}"><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/styles.xml': STYLES,
  };
}

/** A figure in dB or dBm keeps every digit, and shows two decimals. */
function rowXml(row: readonly SheetCell[], rowNumber: number, headings: readonly SheetCell[]): string {
  const cells = row.map((cell, column) => {
    if (cell === null || cell === '') return '';
    const start = `<c r="${columnLetters(column)}${rowNumber}"`;
    const isDecibels = /\(dBm?\)$/.test(String(headings[column]));
    if (typeof cell === 'number')
      return `${start} s="${isDecibels ? FORMATS.twoDecimals : FORMATS.plain}"><v>${cell}</v></c>`;
    const format = row === headings ? FORMATS.heading : cell === UNUSED_CHAIN ? FORMATS.alignedRight : FORMATS.plain;
    const text = cell === UNUSED_CHAIN ? '-' : escapeMarkup(cell);
    return `${start} s="${format}" t="inlineStr"><is><t xml:space="preserve">${text}</t></is></c>`;
  });
  return `<row r="${rowNumber}">${cells.join('')}</row>`;
}

/** Writes and freezes the headings, and makes each column wide enough for the texts of these rows. */
function sheetStartXml(headings: SheetCell[], rows: readonly SheetCell[][]): string {
  const columns = headings.map((heading, index) => {
    const texts = [heading, ...rows.map((row) => row[index])].filter((cell) => typeof cell === 'string');
    const width = Math.max(8, ...texts.map(displayWidth)) + 3;
    return `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1"/>`;
  });
  const view = '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView>';
  return `<worksheet ${NAMESPACE}><sheetViews>${view}</sheetViews><cols>${columns.join('')}</cols><sheetData>${rowXml(headings, 1, headings)}`;
}

/** Yields an XLSX file piece by piece. The usual libraries would hold all the rows of a long monitor in memory. */
export function* renderXlsx(batches: Iterable<SheetCell[][]>, sheetName: string): Generator<Uint8Array> {
  const compressed: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    compressed.push(bytes);
  });
  const addPart = (path: string, xml: string, isComplete: boolean): ZipDeflate => {
    const part = new ZipDeflate(path, { level: 1 });
    zip.add(part);
    part.push(Buffer.from(xml), isComplete);
    return part;
  };
  const sheetPaths: string[] = [];
  let sheet: ZipDeflate | undefined;
  let headings: SheetCell[] = [];
  let rowNumber = 1;
  for (const rows of batches) {
    if (!sheet) headings = rows.shift() ?? [];
    if (!sheet || rowNumber + rows.length > MAX_ROWS_PER_SHEET) {
      sheet?.push(Buffer.from(SHEET_END), true);
      sheetPaths.push(`worksheets/sheet${sheetPaths.length + 1}.xml`);
      sheet = addPart(`xl/${sheetPaths.at(-1)}`, sheetStartXml(headings, rows), false);
      rowNumber = 1;
    }
    sheet.push(Buffer.from(rows.map((row) => rowXml(row, ++rowNumber, headings)).join('')));
    yield* compressed.splice(0);
  }
  sheet?.push(Buffer.from(SHEET_END), true);
  for (const [path, xml] of Object.entries(workbookParts(sheetPaths, sheetName))) addPart(path, xml, true);
  zip.end();
  yield* compressed;
}
