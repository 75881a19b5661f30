import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildExhibit } from '../../src/report/exhibit.js';
import { fitTable, installedFontWidthEm } from '../../src/report/render/table-layout.js';
import { estimateWidthEm } from '../../src/report/text-width.js';
import { TEXT_WIDTH } from '../../src/report/theme.js';
import { writeExhibit } from '../../src/report/write-exhibit.js';
import { profileOf, scratch } from '../support/files.js';
import { AWKWARD_TEXT, CASES, declared, REFERENCE_FIGURES, reference, swept } from './cases.js';
import { dataOf, exhibitText, partsOf, textOf, written } from './read-back.js';

const named = (name: string) =>
  declared({ device: { name }, transmitters: [{ name, gain_dbi: 0, declared: [{ freq_mhz: 2440, power_dbm: 0 }] }] });

describe('HTML', () => {
  it('holds the figures and the charts, and loads nothing', async () => {
    const { html, all } = exhibitText(CASES.reference(), { full: true });
    for (const figure of REFERENCE_FIGURES) expect(all).toContain(figure);
    expect(html.match(/<svg /g)).toHaveLength(4);
    expect(html).not.toMatch(/<script|<link|src=|url\(|@import|href="[^#]/);
  });

  it('keeps markup as text, in the body, the charts and the page headers', async () => {
    const { html, cover } = exhibitText(CASES.awkward(), { laboratory: 'a\u0007b\u202ec' });
    expect(cover).toContain(AWKWARD_TEXT);
    expect(cover).toContain('深圳测试');
    expect(cover).toContain('a\\x07b[U+202E]c');
    expect(html).not.toContain('<b>');
    expect(html.match(/<\/style>/g)).toHaveLength(1);
  });
});

describe('DOCX', () => {
  it('holds the figures and the charts, repeats table headings, and marks simulated data in the footer', async () => {
    const parts = partsOf((await written(swept(reference(), { simulated: true }), 'docx', { full: true })).path);
    const body = parts['word/document.xml'];
    for (const figure of REFERENCE_FIGURES) expect(textOf(body)).toContain(figure);
    expect(Object.keys(parts).filter((name) => name.endsWith('.png'))).toHaveLength(4);
    expect(body).toContain('<w:tblHeader');
    const ids = [...body.matchAll(/<(?:w:bookmarkStart|wp:docPr) [^>]*?\bid="(\d+)"/g)].map(([, id]) => id);
    expect(ids.length).toBeGreaterThan(10);
    expect(new Set(ids).size).toBe(ids.length);
    expect(textOf(parts['word/footer1.xml'])).toMatch(/SIMULATED.*Page PAGE of NUMPAGES/);
  });

  it('keeps any text as text, and names the characters that a chart cannot draw', async () => {
    const { path, warnings } = await written(named(`无线 ${AWKWARD_TEXT}`), 'docx', { full: true });
    expect(textOf(partsOf(path)['word/document.xml'])).toContain(`无线 ${AWKWARD_TEXT}`);
    expect(warnings).toEqual([expect.stringMatching(/无 \(U\+65E0\), 线 .*the charts.*--font/)]);
  });
});

describe('PDF', () => {
  it('has every character of its own wording, and Latin, Greek and Cyrillic', async () => {
    for (const evaluation of [CASES.exempt(), named('Größe Ωμέγα Привет')]) {
      const { path, warnings } = await written(evaluation, 'pdf');
      expect(readFileSync(path, 'latin1')).toMatch(/^%PDF-.*%%EOF\n$/s);
      expect(warnings).toEqual([]);
    }
  });

  it('names the characters that its font lacks', async () => {
    expect((await written(named('测 📡'), 'pdf')).warnings).toEqual([
      expect.stringMatching(/测 \(U\+6D4B\), 📡 \(U\+1F4E1\).*--font/),
    ]);
  });

  it('refuses a file that is no font, and leaves the old exhibit alone', async () => {
    const at = scratch({ 'font.ttf': 'not a font', 'exhibit.pdf': 'old' });
    await expect(
      writeExhibit(dataOf(named('A'), { fonts: [at('font.ttf')] }), at('exhibit.pdf')),
    ).rejects.toMatchObject({
      code: 'FONT_INVALID',
    });
    expect(readFileSync(at('exhibit.pdf'), 'utf8')).toBe('old');
  });
});

it.each(Object.entries(CASES))('fits every table and chart of the %s case on the page', (_, evaluate) => {
  const { blocks } = buildExhibit(dataOf(evaluate(), { full: true })).document;
  expect(JSON.stringify(blocks)).not.toMatch(/NaN|Infinity|undefined|null/);
  for (const block of blocks) {
    for (const { widths, rows, fontSize, padding } of block.kind === 'table'
      ? fitTable(block, installedFontWidthEm)
      : []) {
      expect(widths.reduce((a, b) => a + b)).toBeCloseTo(TEXT_WIDTH, 6);
      const tooWide = (cell, index) =>
        cell.text.split(/[ \n]/).some((word) => estimateWidthEm(word) * fontSize > widths[index] - 2 * padding);
      expect(rows.flatMap((row) => row.filter(tooWide))).toEqual([]);
    }
    if (block.kind !== 'chart') continue;
    const positions = block.shapes.flatMap((shape) => (shape.kind === 'label' ? [[shape.x, shape.y]] : shape.points));
    expect(positions.filter(([x, y]) => !(x >= 0 && x <= TEXT_WIDTH && y >= 0 && y <= block.height))).toEqual([]);
  }
});

it('divides a table that long chain names make too wide, and keeps every figure', () => {
  const chains = Array.from({ length: 8 }, (_, index) => `Antenna_port_J10${index}`);
  const radio = { name: 'T', chains, gain_dbi: 0, modes: [{ name: 'CW', freq_mhz: [2440], set_dbm: 19.91 }] };
  const { power, html } = exhibitText(swept(profileOf({ transmitters: [radio] })));
  expect(power.match(/CW 2440/g).length).toBeGreaterThan(1);
  expect(html.match(/>19\.91</g)).toHaveLength(8);
});

it('ends a right-to-left name before the figures that follow it', () => {
  expect(exhibitText(named('רדיו ראשי 2.4 GHz')).html).toContain('<td>רדיו ראשי\u200e 2.4 GHz</td>');
});

it('picks the format by the extension, in any case, and leaves no other file', async () => {
  const { path } = await written(named('A'), 'HTM');
  expect(readdirSync(dirname(path))).toEqual(['exhibit.HTM']);
  await expect(written(named('A'), 'doc')).rejects.toThrow(/\.pdf, \.docx, \.html, \.csv, \.xlsx/);
});
