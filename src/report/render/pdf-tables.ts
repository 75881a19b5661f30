import type { Content, CustomTableLayout, TableCell } from 'pdfmake/interfaces.js';
import { type Block, type Callout, type Cell, chaptersOf, type ReportDocument, type Signer } from '../model.js';
import { COLOURS, FONT_SIZES, TEXT_WIDTH, TONES } from '../theme.js';
import { FACT_LABEL_WIDTH, SIGNATURE_LINES } from './layout.js';
import type { PdfText } from './pdf-text.js';
import { type FittedTable, indentEm } from './table-layout.js';

function tableLayout(paddingY: number, more: CustomTableLayout = {}): CustomTableLayout {
  return {
    hLineWidth: () => 0,
    vLineWidth: () => 0,
    hLineColor: () => COLOURS.rule,
    paddingLeft: () => 0,
    paddingRight: () => 0,
    paddingTop: () => paddingY,
    paddingBottom: () => paddingY,
    ...more,
  };
}

/** The caption is a header row, so that each page of a long table says what it is. */
export function dataTable(table: FittedTable, text: PdfText): Content {
  const { caption, columns, rows, note, fontSize, padding } = table;
  const cellsOf = (cells: Cell[], more: object = {}): TableCell[] =>
    cells.map((cell, index) => ({
      ...text.cell(cell),
      alignment: columns[index]?.align,
      margin: [indentEm(table, index) * fontSize, 0, 0, 0],
      ...more,
    }));
  const body = [
    [
      { ...text.caption(caption), colSpan: columns.length, margin: [-padding, 0, 0, 2] } as TableCell,
      ...columns.slice(1).map(() => ({})),
    ],
    cellsOf(
      columns.map(({ title }) => title),
      { bold: true, fillColor: COLOURS.band },
    ),
    ...rows.map((row) => cellsOf(row)),
  ];
  const widths = table.widths.map((width) => width - 2 * padding);
  const layout = tableLayout(2.2, {
    paddingLeft: () => padding,
    paddingRight: () => padding,
    hLineWidth: (line) => (line === 0 ? 0 : line === 1 ? 0.8 : 0.4),
    hLineColor: (line) => (line === 1 ? COLOURS.accent : COLOURS.rule),
  });
  return {
    margin: [0, 2, 0, 8],
    stack: [
      {
        table: { headerRows: 2, dontBreakRows: true, widths, body },
        layout,
        fontSize,
        lineHeight: 1,
      },
      ...(note ? [{ ...text.note(note), marginTop: 4 }] : []),
    ],
  };
}

export function factsTable(block: Extract<Block, { kind: 'facts' }>, text: PdfText): Content {
  const body = block.rows.map(([label, value]) => [text.cell({ text: label, tone: 'muted' }), text.plain(value)]);
  const layout = tableLayout(1);
  return {
    table: { widths: [FACT_LABEL_WIDTH, TEXT_WIDTH - FACT_LABEL_WIDTH], body },
    layout,
    margin: [0, 0, 0, 6],
  };
}

export function calloutTable(block: Callout, text: PdfText): Content {
  const { ink, fill } = TONES[block.tone];
  const title: Content[] = block.title
    ? [{ text: block.title, bold: true, fontSize: FONT_SIZES.heading1, color: ink, margin: [0, 0, 0, 2] }]
    : [];
  return {
    table: {
      widths: [TEXT_WIDTH - 23],
      body: [[{ stack: [...title, ...block.lines.map((line) => text.plain(line))], fillColor: fill }]],
    },
    layout: tableLayout(7, {
      vLineWidth: (at) => (at === 0 ? 3 : 0),
      vLineColor: () => ink,
      paddingLeft: () => 10,
      paddingRight: () => 10,
    }),
    margin: [0, 0, 0, 8],
  };
}

export function contentsTable(document: ReportDocument, text: PdfText): Content {
  const body = chaptersOf(document).map(({ text: title, id }): TableCell[] => [
    { text: title, linkToDestination: id },
    { pageReference: id, alignment: 'right' },
  ]);
  const layout = tableLayout(2, { hLineWidth: () => 0.4 });
  return [
    { ...text.caption('Contents'), margin: [0, 6, 0, 4] },
    { table: { widths: [TEXT_WIDTH - 40, 40], body }, layout, fontSize: FONT_SIZES.table, margin: [0, 0, 0, 6] },
  ];
}

export function signatureTable({ role, name }: Signer, text: PdfText): Content {
  const body = SIGNATURE_LINES.map((label): TableCell[] => {
    const marginTop = label === 'Signature' ? 18 : 6;
    return [
      { text: label, color: COLOURS.muted, marginTop },
      { ...text.plain(label === 'Name' ? name : ''), marginTop },
    ];
  });
  const layout = tableLayout(1, {
    hLineWidth: (line) => (line === 0 ? 0 : 0.5),
    hLineColor: () => COLOURS.muted,
  });
  return { stack: [text.caption(role), { table: { widths: [50, 180], body }, layout }] };
}
