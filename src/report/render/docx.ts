import {
  BookmarkEnd,
  BookmarkStart,
  Document,
  Footer,
  Header,
  HeadingLevel,
  ImageRun,
  InternalHyperlink,
  LevelFormat,
  Packer,
  PageNumber,
  Paragraph,
  Tab,
  type Table,
  TextRun,
} from 'docx';
import { PRODUCT_VERSION } from '../../common/version.js';
import { type Block, type Chart, chaptersOf, type Rendered, type ReportDocument } from '../model.js';
import type { PageOptions } from '../options.js';
import { COLOURS, TEXT_WIDTH, TONES } from '../theme.js';
import { STYLES, twips } from './docx-styles.js';
import { border, calloutTable, dataTable, factsTable, paragraph, signaturesTable } from './docx-tables.js';
import { Fonts } from './fonts.js';
import { keptTogether, MARGIN_BOTTOM, MARGIN_TOP, PAGES, sideMargin } from './layout.js';
import { toPng } from './png.js';

/** The library takes the size of a picture in pixels at 96 per inch. */
const PIXELS_PER_POINT = 96 / 72;

async function figure(chart: Chart, number: number, fonts: Fonts): Promise<Paragraph[]> {
  const image = new ImageRun({
    type: 'png',
    data: await toPng(chart, fonts),
    transformation: { width: TEXT_WIDTH * PIXELS_PER_POINT, height: chart.height * PIXELS_PER_POINT },
    altText: { id: String(number), name: chart.caption, description: chart.caption },
  });
  const note = chart.note ? [paragraph(chart.note, { style: 'TableNote', keepLines: true })] : [];
  return [
    paragraph(chart.caption, { style: 'Caption' }),
    new Paragraph({ children: [image], keepNext: note.length > 0 }),
    ...note,
  ];
}

/** Links without page numbers: Word would ask to update those each time that the file is opened. */
function contents(exhibit: ReportDocument): Paragraph[] {
  const entries = chaptersOf(exhibit).map(({ text, id }) => {
    const link = new InternalHyperlink({ anchor: id, children: [new TextRun(text)] });
    return new Paragraph({ style: 'TableText', spacing: { after: twips(3) }, children: [link] });
  });
  return [paragraph('Contents', { style: 'Caption' }), ...entries];
}

async function elementsOf(
  block: Block,
  keepNext: boolean,
  exhibit: ReportDocument,
  fonts: Fonts,
): Promise<(Paragraph | Table)[]> {
  // Word wants each bookmark and picture numbered apart, and the library would give them all a 1.
  const number = exhibit.blocks.indexOf(block) + 1;
  switch (block.kind) {
    case 'title':
      return [
        paragraph(block.text, { heading: HeadingLevel.TITLE }),
        paragraph(block.subtitle, {
          style: 'Subtitle',
          border: { bottom: { ...border(COLOURS.accent, 1.5), space: 8 } },
        }),
      ];
    case 'heading': {
      const children = [new BookmarkStart(block.id, number), new TextRun(block.text), new BookmarkEnd(number)];
      // "Keep with next" does not reach across a table in LibreOffice, and nobody is to sign a page without the verdict.
      const next = exhibit.blocks.slice(number).find(({ kind }) => kind === 'heading' || kind === 'signatures');
      const pageBreakBefore = block.newPage || next?.kind === 'signatures';
      return [new Paragraph({ heading: HeadingLevel[`HEADING_${block.level}`], pageBreakBefore, children })];
    }
    case 'contents':
      return contents(exhibit);
    case 'paragraph':
      return [paragraph(block.text, { style: 'BodyText', keepLines: true, keepNext })];
    case 'formula':
      return [paragraph(block.text, { style: 'Formula', alignment: 'center', keepNext })];
    case 'list':
      return block.items.map((item) => paragraph(item, { numbering: { reference: 'bullets', level: 0 } }));
    case 'facts':
      return factsTable(block);
    case 'callout':
      return calloutTable(block, keepNext);
    case 'table':
      return dataTable(block);
    case 'chart':
      return figure(block, number, fonts);
    case 'signatures':
      return signaturesTable(block);
  }
}

function runningHead({ header: [left, right] }: ReportDocument): Header {
  const line = new Paragraph({
    style: 'Running',
    tabStops: [{ type: 'right', position: twips(TEXT_WIDTH) }],
    border: { bottom: { ...border(COLOURS.rule, 0.5), space: 3 } },
    children: [new TextRun(left), new TextRun({ children: [new Tab()] }), new TextRun(right)],
  });
  return new Header({ children: [line] });
}

function runningFoot({ footer, mark }: ReportDocument): Footer {
  const line = new Paragraph({
    style: 'Running',
    tabStops: [{ type: 'right', position: twips(TEXT_WIDTH) }],
    children: [
      new TextRun(footer),
      new TextRun({ children: [new Tab(), 'Page ', PageNumber.CURRENT, ' of ', PageNumber.TOTAL_PAGES] }),
    ],
  });
  const notice =
    mark &&
    paragraph(
      { text: mark.notice, tone: 'fail', strong: true },
      {
        alignment: 'center',
        shading: { type: 'clear', fill: TONES.fail.fill },
        spacing: { after: twips(3) },
      },
    );
  return new Footer({ children: notice ? [notice, line] : [line] });
}

export async function renderDocx(
  exhibit: ReportDocument,
  { paper = 'a4', fonts: paths }: PageOptions,
): Promise<Rendered> {
  const fonts = new Fonts(paths);
  const children: (Paragraph | Table)[] = [];
  const leading = new Set(keptTogether(exhibit.blocks).flatMap((group) => group.leading));
  for (const block of exhibit.blocks) children.push(...(await elementsOf(block, leading.has(block), exhibit, fonts)));
  const side = twips(sideMargin(paper));
  const bullet = {
    level: 0,
    format: LevelFormat.BULLET,
    text: '•',
    style: { paragraph: { indent: { left: 240, hanging: 200 } } },
  };
  const author = exhibit.author || `mpe-bench ${PRODUCT_VERSION}`;
  const document = new Document({
    title: exhibit.title,
    creator: author,
    lastModifiedBy: author,
    styles: STYLES,
    numbering: { config: [{ reference: 'bullets', levels: [bullet] }] },
    sections: [
      {
        properties: {
          page: {
            size: { width: twips(PAGES[paper].width), height: twips(PAGES[paper].height) },
            margin: {
              left: side,
              right: side,
              top: twips(MARGIN_TOP),
              bottom: twips(MARGIN_BOTTOM),
              header: twips(30),
              footer: twips(24),
            },
          },
        },
        headers: { default: runningHead(exhibit) },
        footers: { default: runningFoot(exhibit) },
        children,
      },
    ],
  });
  return {
    content: await Packer.toBuffer(document),
    warnings: fonts.warnings('the charts, though not the text, show'),
  };
}
