import type { Content, ContentText, CustomTableLayout, TableCell } from 'pdfmake/interfaces.js';
import { type Block, type Callout, type Cell, isShort, type Paragraph, type StyledText } from '../model.js';
import { estimateWidthEm } from '../text-width.js';
import { COLOURS, LOGO_SIZE, TEXT_STYLES, TEXT_WIDTH, type TextStyleName, TONES } from '../theme.js';
import type { Fonts } from './fonts.js';
import { toSvg } from './svg.js';
import { type FittedTable, fitTable, indentEm } from './table-layout.js';

/** The room that the start of a long block needs under a heading, in points. */
const ROOM_TO_START = 90;
/** Bold Roboto is this much wider than the regular Arial for which widths are estimated. */
const BOLD_WIDTH_FACTOR = 1.09;

export function horizontalLine(lineColor: string, lineWidth: number): Content {
  return { canvas: [{ type: 'line', x1: 0, y1: 0, x2: TEXT_WIDTH, y2: 0, lineWidth, lineColor }] };
}

/** Converts text to pdfmake's form, with each character in a font that has it. */
export function pdfText({ text, tone, bold }: StyledText, fonts: Fonts, style?: TextStyleName): ContentText {
  const runs = fonts.splitByFont(text);
  return {
    ...(runs.length === 1 ? runs[0] : { text: runs }),
    style,
    bold,
    color: tone && TONES[tone].ink,
  } as ContentText;
}

function tableLayout(paddingX: number, paddingY: number): CustomTableLayout {
  return {
    hLineWidth: () => 0,
    vLineWidth: () => 0,
    paddingLeft: () => paddingX,
    paddingRight: () => paddingX,
    paddingTop: () => paddingY,
    paddingBottom: () => paddingY,
  };
}

/** The caption is a header row, so that it is repeated on each page of a long table. */
function tableContent({ caption, headings, rows, widths, fontSize, padding }: FittedTable, fonts: Fonts): Content {
  const rowContent = (row: Cell[], fillColor?: string): TableCell[] =>
    row.map((cell, index) => {
      const marginLeft = indentEm(row, index) * fontSize;
      return { ...pdfText(cell, fonts), alignment: cell.align, marginLeft, fillColor };
    });
  const title = { ...pdfText({ text: caption ?? '' }, fonts, 'Caption'), colSpan: widths.length, marginLeft: -padding };
  const captionRows = caption ? [[title, ...widths.slice(1).map(() => ({}))]] : [];
  const headerRows = headings ? [...captionRows, rowContent(headings, COLOURS.shading)] : [];
  const lines: CustomTableLayout = {
    hLineWidth: (line) => (line < captionRows.length ? 0 : line === captionRows.length ? 0.8 : 0.4),
    hLineColor: (line) => (line === captionRows.length ? COLOURS.accent : COLOURS.line),
  };
  return {
    table: {
      headerRows: headerRows.length,
      dontBreakRows: headings !== undefined,
      widths: widths.map((width) => width - 2 * padding),
      body: [...headerRows, ...rows.map((row) => rowContent(row))],
    },
    layout: headings ? { ...tableLayout(padding, 2.2), ...lines } : tableLayout(padding, 1.4),
    fontSize,
    lineHeight: 1,
    marginBottom: 4,
  };
}

function calloutContent({ tone, title, lines }: Callout, fonts: Fonts): Content {
  const heading = title ? [pdfText({ text: title, tone }, fonts, 'Verdict')] : [];
  const stack = [...heading, ...lines.map((text) => pdfText({ text }, fonts))];
  return {
    table: { widths: [TEXT_WIDTH - 23], body: [[{ stack, fillColor: TONES[tone].fill }]] },
    layout: { ...tableLayout(10, 7), vLineWidth: (line) => (line === 0 ? 3 : 0), vLineColor: () => TONES[tone].ink },
    margin: [0, 2, 0, 6],
  };
}

function paragraphContent({ text, style, id }: Paragraph, fonts: Fonts): Content {
  const content = pdfText({ text }, fonts, style);
  if (style === 'Subtitle') return { stack: [content, horizontalLine(COLOURS.accent, 1.5)], marginBottom: 9 };
  if (id === undefined) return content;
  const isChapter = style === 'Heading1';
  const bookmark = { outline: true, outlineText: text, outlineParentId: isChapter ? undefined : id.split('_')[0] };
  return { ...content, ...bookmark, id, tocItem: isChapter };
}

function blockContent(block: Block, fonts: Fonts): Content {
  switch (block.kind) {
    case 'letterhead': {
      const image = `data:image/png;base64,${Buffer.from(block.logoPng).toString('base64')}`;
      const address: Content = { ...pdfText(block, fonts, 'TableText'), alignment: 'right' };
      return { columns: [{ image, width: LOGO_SIZE.width }, address] };
    }
    case 'paragraph':
      return paragraphContent(block, fonts);
    case 'contents':
      return { toc: {}, fontSize: TEXT_STYLES.TableText.size, marginBottom: 4 };
    case 'list': {
      const items = block.items.map((text) => ({ ...pdfText({ text }, fonts), marginBottom: 2 }));
      return { ul: items, markerColor: COLOURS.muted, margin: [2, 2, 0, 3] };
    }
    case 'callout':
      return calloutContent(block, fonts);
    case 'facts':
    case 'table': {
      // A character that no font has is printed as its code point, which takes more room.
      const measureEm = (text: string): number =>
        BOLD_WIDTH_FACTOR * estimateWidthEm(fonts.replaceMissing(text.trimEnd()));
      return fitTable(block, measureEm).map((table) => tableContent(table, fonts));
    }
    case 'chart':
      return { svg: toSvg(block, (text) => fonts.splitByFont(text)), width: TEXT_WIDTH, margin: [0, 2, 0, 2] };
  }
}

/** pdfmake has no "keep with next", so the blocks that must share a page are joined in a stack that cannot break. */
export function pdfContent(blocks: readonly Block[], fonts: Fonts): Content[] {
  const waiting: Block[] = [];
  return blocks.flatMap((block, index): Content[] => {
    const isKeptWhole = isShort(block);
    if (isKeptWhole) waiting.push(block);
    if (isKeptWhole && block.keepWithNext && index < blocks.length - 1) return [];
    const group = waiting.splice(0);
    const stack = group.map((each) => blockContent(each, fonts));
    const pageBreak = group.some((each) => 'startsPage' in each && each.startsPage) ? 'before' : undefined;
    if (isKeptWhole) return [{ stack: [{ stack, unbreakable: true }], pageBreak }];
    // An empty box reserves room for the start of a long block, and a negative margin gives that room back.
    const room: Content = { canvas: [{ type: 'rect', x: 0, y: 0, w: 0, h: ROOM_TO_START, color: 'white' }] };
    return [
      { stack: [{ stack: [...stack, room], unbreakable: true }], marginBottom: -ROOM_TO_START, pageBreak },
      blockContent(block, fonts),
    ];
  });
}
