import { Document, Footer, Header, Packer, PageNumber, Paragraph, Tab, TextRun } from 'docx';
import { PRODUCT_VERSION } from '../../common/version.js';
import type { Rendered, ReportDocument } from '../model.js';
import type { PageOptions } from '../options.js';
import { COLOURS, FONT_SIZES, TEXT_WIDTH, TONES } from '../theme.js';
import { DocxBlocks } from './docx-blocks.js';
import { STYLES, twips } from './docx-styles.js';
import { alwaysVisible, border, paragraph } from './docx-tables.js';
import { Fonts } from './fonts.js';
import { MARGIN_BOTTOM, MARGIN_TOP, PAGES, sideMargin } from './layout.js';

export const LACKING_IN_DOCX = 'the charts, though not the text, show';

/** Returns the footer line that marks each page of a document with simulated data. */
export function noticeParagraph(notice: string): Paragraph {
  return paragraph(
    { text: notice, strong: true },
    { alignment: 'center', shading: { type: 'clear', fill: TONES.fail.fill }, spacing: { after: twips(3) } },
    alwaysVisible(FONT_SIZES.body, TONES.fail.ink),
  );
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
  return new Footer({ children: mark ? [noticeParagraph(mark.notice), line] : [line] });
}

export async function renderDocx(
  document: ReportDocument,
  { paper = 'a4', fonts: paths }: PageOptions,
): Promise<Rendered> {
  const fonts = new Fonts(paths);
  const side = twips(sideMargin(paper));
  const author = document.author || `mpe-bench ${PRODUCT_VERSION}`;
  const file = new Document({
    title: document.title,
    creator: author,
    lastModifiedBy: author,
    styles: STYLES,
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
        headers: { default: runningHead(document) },
        footers: { default: runningFoot(document) },
        children: await new DocxBlocks(document, fonts).elements(document.blocks),
      },
    ],
  });
  return { content: await Packer.toBuffer(file), warnings: fonts.warnings(LACKING_IN_DOCX) };
}
