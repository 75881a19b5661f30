import {
  type IBorderOptions,
  type IParagraphOptions,
  type IRunOptions,
  type ITableCellOptions,
  Paragraph,
  Table,
  TableBorders,
  TableCell,
  TableRow,
  TextRun,
} from 'docx';
import { sum } from '../../common/lists.js';
import type { Callout, Cell, StyledText } from '../model.js';
import { addLeftToRightMarks } from '../text.js';
import { COLOURS, TEXT_STYLES, TONES } from '../theme.js';
import { type FittedTable, indentEm } from './table-layout.js';

export type DocxElement = Paragraph | Table;

/** Converts points to twips, the twentieths of a point in which Word measures lengths. */
export function twips(points: number): number {
  return Math.round(points * 20);
}

export function border(color: string, widthPoints: number, space?: number): IBorderOptions {
  return { style: 'single', color, size: Math.round(widthPoints * 8), space };
}

export function textRuns({ text, tone, bold }: StyledText, options: IRunOptions = {}): TextRun[] {
  const lines = addLeftToRightMarks(text).split('\n');
  const format = { bold: bold || undefined, color: tone && TONES[tone].ink, ...options };
  return lines.map((line, index) => new TextRun({ text: line, break: index > 0 ? 1 : 0, ...format }));
}

/** The size and colour are set on the text itself, so that no style of a laboratory's template can hide it. */
function visibleParagraph(text: StyledText, style: 'Verdict' | 'FactText', options: IParagraphOptions): Paragraph {
  const { size, colour } = TEXT_STYLES[style];
  const children = textRuns(text, { size: 2 * size, color: text.tone ? TONES[text.tone].ink : colour });
  return new Paragraph({ ...options, style, children });
}

export function simulationNoticeParagraph(text: string): Paragraph {
  return visibleParagraph({ text, tone: 'fail', bold: true }, 'FactText', {
    alignment: 'center',
    shading: { type: 'clear', fill: TONES.fail.fill },
    spacing: { after: twips(3) },
  });
}

/** A callout is made of paragraphs, because LibreOffice would not keep a table on one page with the signatures. */
export function calloutParagraphs({ tone, title, lines }: Callout, keepNext: boolean): Paragraph[] {
  const { ink, fill } = TONES[tone];
  const padding = border(fill, 0.25, 6);
  const box: IParagraphOptions = {
    shading: { type: 'clear', fill },
    border: { top: padding, bottom: padding, left: border(ink, 3, 8), right: padding },
    indent: { left: twips(11), right: twips(6) },
    keepNext: true,
  };
  return [
    new Paragraph({ style: 'Gap', keepNext: true }),
    ...(title ? [visibleParagraph({ text: title, tone }, 'Verdict', box)] : []),
    ...lines.map((text) => visibleParagraph({ text }, 'FactText', box)),
    new Paragraph({ style: 'Gap', keepNext }),
  ];
}

export function tableRow(cells: ITableCellOptions[], tableHeader?: true): TableRow {
  return new TableRow({ cantSplit: true, tableHeader, children: cells.map((cell) => new TableCell(cell)) });
}

export function fixedTable(widths: number[], rows: TableRow[], padding: number = 0): Table {
  return new Table({
    width: { size: twips(sum(widths)), type: 'dxa' },
    columnWidths: widths.map(twips),
    layout: 'fixed',
    borders: TableBorders.NONE,
    margins: { left: twips(padding), right: twips(padding), top: twips(1.8), bottom: twips(1.8) },
    rows,
  });
}

/** The caption is a header row, so that it is repeated on each page of a long table. */
export function tableElements(table: FittedTable, keepWhole: boolean, keepNext: boolean): DocxElement[] {
  const { style, caption = '', headings, rows, widths, fontSize, padding } = table;
  const size = fontSize < TEXT_STYLES[style].size ? 2 * fontSize : undefined;
  const rowCells = (row: Cell[], keepRowWithNext: boolean): ITableCellOptions[] =>
    row.map((cell, index) => {
      const indent = { left: twips(indentEm(row, index) * fontSize) };
      const format = { style, alignment: cell.align, keepNext: keepRowWithNext, indent };
      return {
        children: [new Paragraph({ ...format, children: textRuns(cell, { size }) })],
        borders: headings && { bottom: border(COLOURS.line, 0.5) },
        shading: row === headings ? { type: 'clear', fill: COLOURS.shading } : undefined,
      };
    });
  const title: ITableCellOptions = {
    children: [
      new Paragraph({ style: caption ? 'Caption' : 'Gap', keepNext: true, children: textRuns({ text: caption }) }),
    ],
    columnSpan: widths.length,
    margins: { left: 0, bottom: 0 },
    borders: { bottom: border(COLOURS.accent, 0.75) },
  };
  const headerRows = headings ? [tableRow([title], true), tableRow(rowCells(headings, true), true)] : [];
  const bodyRows = rows.map((row, index) =>
    tableRow(rowCells(row, index === rows.length - 1 ? keepNext : keepWhole || index < 2)),
  );
  // Word joins tables that touch, so each is followed by an empty paragraph.
  return [fixedTable(widths, [...headerRows, ...bodyRows], padding), new Paragraph({ style: 'Gap', keepNext })];
}
