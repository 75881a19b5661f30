import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { CLEAN, HEADER, judge, ROWS, reference, workbook } from './support.js';

const clean = await judge(CLEAN);
const SHEET = 'xl/worksheets/sheet1.xml';
const plain = await workbook({ Power: [HEADER, ...ROWS] });

function edited(from: RegExp | string, to: string) {
  const parts = unzipSync(plain);
  const xml = strFromU8(parts[SHEET] as Uint8Array);
  expect(xml.replace(from, to)).not.toBe(xml);
  return Buffer.from(zipSync({ ...parts, [SHEET]: strToU8(xml.replace(from, to)) }));
}

function claimingSize(archive: Buffer, bytes: number) {
  archive.writeUInt32LE(bytes, archive.lastIndexOf(SHEET) - 22);
  return archive;
}

const D2 = /<c r="D2".*?<\/c>/;

describe('a workbook', () => {
  it('gives the same bytes as the CSV, from whichever sheets hold powers', async () => {
    const content = await workbook({
      Cover: [['Test report'], ['Frequency range', '2412', '5825']],
      'Cable loss': [
        ['MHz', 'Port 1', 'Port 2'],
        ['2412', '10.2', '10.4'],
      ],
      '2.4 GHz': [[], ['', ...HEADER], ...ROWS.slice(0, 3).map((cells) => ['', ...cells])],
      '5 GHz': [HEADER, ...ROWS.slice(3)],
    });
    const { json, said } = await judge(content);
    expect(json).toBe(clean.json);
    expect(said).toContain('3 rows under the header in sheet "2.4 GHz", row 2');
  });

  it('is read in part with --sheet', async () => {
    const content = await workbook({ Draft: [HEADER, ['HT20', '1', '2412', '31', '31']], Final: [HEADER, ...ROWS] });
    expect((await judge(content)).verdict).toBe('fail');
    for (const sheet of ['final', '2'])
      expect((await judge(content, reference, { sheet: [sheet] })).json).toBe(clean.json);
    await expect(judge(content, reference, { sheet: ['x'] })).rejects.toThrow('it has "Draft", "Final"');
  });

  it.each([
    ['<c r="D2" t="e"><f>X1</f><v>#REF!</v></c>', /sheet "Power", row 2, column D: "#REF!"/],
    ['<c r="D2"><f>X1</f></c>', /column D: the empty cell/],
    ['<c r="D2" t="b"><v>1</v></c>', /column D: "true"/],
    ['<c r="D2" t="d"><v>2024-05-16</v></c>', /column D: "the date 2024-05-16"/],
  ])('has no power in %s', async (cell, message) => {
    expect((await judge(edited(D2, cell))).gaps).toMatch(message);
  });

  it('keeps a raised footnote number out of the value', async () => {
    const runs = '<r><t>16.21</t></r><r><rPr><vertAlign val="superscript"/><sz val="9"/></rPr><t>7</t></r>';
    expect((await judge(edited(D2, `<c r="D2" t="inlineStr"><is>${runs}</is></c>`))).json).toBe(clean.json);
  });

  it.each([
    ['is cut short', () => plain.subarray(0, 900), /damaged/],
    ['is another kind of archive', () => zipSync({ 'content.xml': strToU8('<a/>') }), /no XLSX workbook/],
    ['unpacks to gigabytes', () => claimingSize(edited(D2, ''), 2 ** 31), /limit of 256 MiB/],
    ['understates its size', () => claimingSize(edited(D2, ' '.repeat(1e6)), 5000), /damaged/],
    ['has a row far down', () => edited('</sheetData>', '<row r="4000000000"/></sheetData>'), /limit of \d+ rows/],
    [
      'has a cell far out',
      () => edited('</sheetData>', '<row r="900000"><c r="ZZ900000"><v>1</v></c></row></sheetData>'),
      /limit of \d+ cells/,
    ],
  ])('is refused if it %s', async (_, content, message) => {
    await expect(judge(content())).rejects.toThrow(message);
  });
});
