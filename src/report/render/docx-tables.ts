import {
  BorderStyle,
  type IBorderOptions,
  type IParagraphOptions,
  type IRunOptions,
  type ITableCellOptions,
  Paragraph,
  ShadingType,
  Table,
  TableBorders,
  TableCell,
  TableLayoutType,
  TableRow,
  TextRun,
  WidthType,
} from 'docx';
import { sum } from '../../common/lists.js';
import { type Block, type Callout, type Cell, type Signer, strong, styled } from '../model.js';
import { endRightToLeft } from '../text.js';
import { COLOURS, FONT_SIZES, TONES } from '../theme.js';
import { twips } from './docx-styles.js';
import { FACT_LABEL_WIDTH, SIGNATURE_LINES, staysWhole } from './layout.js';
import { type FittedTable, indentEm } from './table-layout.js';

export function border(colour: string, points: number): IBorderOptions {
  return { style: BorderStyle.SINGLE, color: colour, size: Math.round(points * 8) };
}

export function paragraph(content: Cell, options: IParagraphOptions = {}, run: IRunOptions = {}): Paragraph {
  const { text, tone, strong } = styled(content);
  const children = endRightToLeft(text)
    .split('\n')
    .map(
      (line, index) =>
        new TextRun({
          text: line,
          break: index > 0 ? 1 : 0,
          bold: strong || undefined,
          color: tone && TONES[tone].ink,
          ...run,
        }),
    );
  return new Paragraph({ ...options, children });
}

/** Sets size and colour on the text itself, so that no style of a laboratory's template can hide it. */
export function alwaysVisible(points: number, colour: string): IRunOptions {
  return { size: 2 * points, color: colour };
}

function filled(colour: string): Pick<ITableCellOptions, 'shading'> {
  return { shading: { type: ShadingType.CLEAR, fill: colour } };
}

/** Word joins tables that touch, so each is followed by a paragraph. */
function grid(
  widths: number[],
  rows: TableRow[],
  [paddingX, paddingY]: [number, number],
  after?: Paragraph,
): [Table, Paragraph] {
  const table = new Table({
    width: { size: twips(sum(widths)), type: WidthType.DXA },
    columnWidths: widths.map(twips),
    layout: TableLayoutType.FIXED,
    borders: TableBorders.NONE,
    margins: { left: twips(paddingX), right: twips(paddingX), top: twips(paddingY), bottom: twips(paddingY) },
    rows,
  });
  return [table, after ?? new Paragraph({ style: 'Gap' })];
}

function row(cells: ITableCellOptions[], tableHeader?: true): TableRow {
  return new TableRow({ cantSplit: true, tableHeader, children: cells.map((cell) => new TableCell(cell)) });
}

/** The caption is a header row, so that each page of a long table says what it is. */
export function dataTable(table: FittedTable): [Table, Paragraph] {
  const { caption, columns, rows, note, fontSize } = table;
  const run = fontSize < FONT_SIZES.table ? { size: 2 * fontSize } : {};
  const whole = staysWhole(table);
  const cellsOf = (cells: Cell[], keepNext: boolean, more: Partial<ITableCellOptions> = {}): ITableCellOptions[] =>
    cells.map((cell, index) => ({
      children: [
        paragraph(
          cell,
          {
            style: 'TableText',
            alignment: columns[index]?.align,
            keepNext: keepNext || undefined,
            ...(indentEm(table, index) > 0 && { indent: { left: twips(indentEm(table, index) * fontSize) } }),
          },
          run,
        ),
      ],
      borders: { bottom: border(COLOURS.rule, 0.5) },
      ...more,
    }));
  const titles = columns.map((column) => strong(column.title));
  const title = {
    children: [paragraph(caption, { style: 'Caption' })],
    columnSpan: columns.length,
    margins: { left: 0, top: 0, bottom: 0 },
  };
  return grid(
    table.widths,
    [
      row([{ ...title, borders: { bottom: border(COLOURS.accent, 0.75) } }], true),
      row(cellsOf(titles, true, filled(COLOURS.band)), true),
      ...rows.map((cells, index) =>
        row(cellsOf(cells, index === rows.length - 1 ? note !== undefined : whole || index < 2)),
      ),
    ],
    [table.padding, 2],
    note === undefined ? undefined : paragraph(note, { style: 'TableNote', keepLines: true }),
  );
}

export function factsTable({ rows }: Extract<Block, { kind: 'facts' }>, width: number): [Table, Paragraph] {
  const lines = rows.map(([label, value], index) => {
    const options = { style: 'FactText', keepNext: index < rows.length - 1 };
    return row([
      { children: [paragraph({ text: label, tone: 'muted' }, options)] },
      { children: [paragraph(value, options)] },
    ]);
  });
  return grid([FACT_LABEL_WIDTH, width - FACT_LABEL_WIDTH], lines, [0, 1.5]);
}

/** A callout is made of paragraphs, because LibreOffice would not keep a table on one page with the signatures. */
export function calloutParagraphs({ tone, title, lines }: Callout, keepNext: boolean): Paragraph[] {
  const { ink, fill } = TONES[tone];
  const padding = { ...border(fill, 0.25), space: 6 };
  const box = {
    ...filled(fill),
    border: { top: padding, bottom: padding, left: { ...border(ink, 3), space: 8 }, right: padding },
    indent: { left: twips(11), right: twips(6) },
    keepNext: true,
  };
  return [
    new Paragraph({ style: 'Gap', keepNext: true }),
    ...(title ? [paragraph(title, { ...box, style: 'Verdict' }, alwaysVisible(FONT_SIZES.heading1, ink))] : []),
    ...lines.map((line) => paragraph(line, { ...box, style: 'FactText' }, alwaysVisible(FONT_SIZES.body, COLOURS.ink))),
    new Paragraph({ style: 'Gap', keepNext }),
  ];
}

export function letterheadTable(logo: Paragraph, lines: string[], width: number): [Table, Paragraph] {
  const address = paragraph(lines.join('\n'), { style: 'TableText', alignment: 'right' });
  return grid([0.4 * width, 0.6 * width], [row([{ children: [logo] }, { children: [address] }])], [0, 0]);
}

/** Lays out one or two signers side by side. */
export function signaturesTable(signers: Signer[], width: number): [Table, Paragraph] {
  const gap = 30;
  const labelWidth = 55;
  const lineWidth = (width + gap) / 2 - gap - labelWidth;
  const between = (cells: ITableCellOptions[][]): TableRow =>
    row(cells.flatMap((each) => [{ children: [] }, ...each]).slice(1));
  const lines = SIGNATURE_LINES.map((label) => {
    const options = { style: 'FactText', keepNext: true, spacing: { before: twips(label === 'Signature' ? 18 : 6) } };
    const line = (content: Cell): ITableCellOptions => ({
      children: [paragraph(content, options)],
      borders: { bottom: border(COLOURS.muted, 0.5) },
      verticalAlign: 'bottom',
    });
    return between(
      signers.map(({ name }) => [line({ text: label, tone: 'muted' }), line(label === 'Name' ? name : '')]),
    );
  });
  const roles = between(
    signers.map(({ role }) => [{ children: [paragraph(role, { style: 'Caption' })], columnSpan: 2 }]),
  );
  return grid(signers.flatMap(() => [gap, labelWidth, lineWidth]).slice(1), [roles, ...lines], [0, 1]);
}
