import pdfmake from 'pdfmake';
import type { Content } from 'pdfmake/interfaces.js';
import { chunks } from '../../common/lists.js';
import type { Block, Heading, Rendered, ReportDocument } from '../model.js';
import type { PageOptions } from '../options.js';
import { COLOURS, FONT_SIZES, TEXT_WIDTH } from '../theme.js';
import { Fonts } from './fonts.js';
import { isShort, keptTogether, LOGO } from './layout.js';
import { pageSetup, rule } from './pdf-page.js';
import { calloutTable, contentsTable, dataTable, factsTable, signatureTable } from './pdf-tables.js';
import { PdfText } from './pdf-text.js';
import { toSvg } from './svg.js';
import { FONT_WIDTHS, fitTable, mapCells } from './table-layout.js';

/** The room that the start of a long block needs under a heading, in points. */
const ROOM_TO_START = 90;

/** pdfmake has no "keep with next", so this reserves space under the content and cancels it with a negative margin. */
function withRoomBelow(content: Content[]): Content {
  const room: Content = { canvas: [{ type: 'rect', x: 0, y: 0, w: 0, h: ROOM_TO_START, color: 'white' }] };
  return { stack: [{ stack: [...content, room], unbreakable: true }], margin: [0, 0, 0, -ROOM_TO_START] };
}

function contentOf(document: ReportDocument, text: PdfText): Content[] {
  return keptTogether(document.blocks).flatMap(({ leading, block }): Content[] => {
    const newPage = leading.some((each) => each.kind === 'heading' && each.newPage);
    const held = leading.map((each) => blockContent(each, document, text));
    const group: Content[] = isShort(block)
      ? [{ stack: [...held, blockContent(block, document, text)], unbreakable: true }]
      : [withRoomBelow(held), blockContent(block, document, text)];
    return newPage ? [{ stack: group, pageBreak: 'before' }] : group;
  });
}

function blockContent(block: Block, document: ReportDocument, text: PdfText): Content {
  switch (block.kind) {
    case 'letterhead': {
      const png = block.logoPng && Buffer.from(block.logoPng).toString('base64');
      const logo = png ? [{ image: `data:image/png;base64,${png}`, width: LOGO.width }] : [];
      const address = { ...text.plain(block.lines.join('\n')), fontSize: FONT_SIZES.table };
      return { columns: [...logo, { ...address, alignment: 'right' }] };
    }
    case 'title':
      return [
        { text: block.text, fontSize: FONT_SIZES.title, bold: true, color: COLOURS.accent, margin: [0, 8, 0, 0] },
        { ...text.plain(block.subtitle), fontSize: FONT_SIZES.subtitle, margin: [0, 0, 0, 8] },
        { stack: [rule(COLOURS.accent, 1.5)], margin: [0, 0, 0, 9] },
      ];
    case 'heading':
      return heading(block, text);
    case 'contents':
      return contentsTable(document, text);
    case 'paragraph':
      return { ...text.plain(block.text), margin: [0, 0, 0, 6] };
    case 'formula':
      return { text: block.text, alignment: 'center', fontSize: 12, margin: [0, 2, 0, 8] };
    case 'list':
      return {
        ul: block.items.map((item) => ({ ...text.plain(item), margin: [0, 0, 0, 2] })),
        markerColor: COLOURS.muted,
        margin: [2, 0, 0, 5],
      };
    case 'facts':
      return factsTable(block, text);
    case 'callout':
      return calloutTable(block, text);
    case 'table':
      // A character that no font has is spelt out, and so takes more room.
      return fitTable(
        mapCells(block, (cell) => text.fonts.spell(cell)),
        FONT_WIDTHS.embedded,
      ).map((table) => dataTable(table, text));
    case 'chart':
      return [
        { ...text.caption(block.caption), margin: [0, 4, 0, 4] },
        { svg: toSvg(block, (label) => text.fonts.runsOf(label)), width: TEXT_WIDTH, margin: [0, 0, 0, 6] },
        ...(block.note ? [{ ...text.note(block.note), marginTop: -4, marginBottom: 6 }] : []),
      ];
    case 'signatures':
      return chunks(block.signers, 2).map((pair) => ({
        columns: pair.map((signer) => signatureTable(signer, text)),
        columnGap: 30,
        margin: [0, 6, 0, 8],
      }));
    case 'ending':
      return { text: block.text, alignment: 'center', color: COLOURS.muted, margin: [0, 4, 0, 0] };
  }
}

function heading({ level, text: title, id }: Heading, text: PdfText): Content {
  return {
    ...text.plain(title),
    id,
    bold: true,
    color: COLOURS.accent,
    fontSize: FONT_SIZES[`heading${level}`],
    margin: [0, level === 1 ? 9 : 6, 0, 4],
    ...{ outline: true, outlineText: title, outlineParentId: level === 2 ? id.split('_')[0] : undefined },
  };
}

export async function renderPdf(
  document: ReportDocument,
  { paper = 'a4', fonts: paths }: PageOptions,
): Promise<Rendered> {
  const fonts = new Fonts(paths);
  const text = new PdfText(fonts);
  // pdfmake takes a member of a collection as a pair, which its types do not know.
  const source = (path: string, member: string | null): string => (member ? [path, member] : path) as string;
  const files = fonts.faces.map(({ name, path, boldPath, member }) => [
    name,
    { normal: source(path, member), bold: source(boldPath, member) },
  ]);
  pdfmake.setFonts(Object.fromEntries(files));
  pdfmake.setUrlAccessPolicy(() => false);
  pdfmake.setLocalAccessPolicy((path) => fonts.faces.some((face) => path === face.path || path === face.boldPath));
  const content = await pdfmake
    .createPdf({ ...pageSetup(document, paper, text), content: contentOf(document, text) })
    .getBuffer();
  return { content, warnings: fonts.warnings('the PDF shows') };
}
