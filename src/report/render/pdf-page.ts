import type { Content, TDocumentDefinitions } from 'pdfmake/interfaces.js';
import { PRODUCT_VERSION } from '../../common/version.js';
import type { ReportDocument } from '../model.js';
import type { Paper } from '../options.js';
import { COLOURS, FONT_SIZES, TEXT_WIDTH, TONES } from '../theme.js';
import type { Face } from './fonts.js';
import { MARGIN_BOTTOM, MARGIN_TOP, PAGES, sideMargin } from './layout.js';
import type { PdfText } from './pdf-text.js';

export function rule(colour: string, width: number): Content {
  return { canvas: [{ type: 'line', x1: 0, y1: 0, x2: TEXT_WIDTH, y2: 0, lineWidth: width, lineColor: colour }] };
}

/** The watermark is drawn as outlines. As text, its letters would appear in every table that is copied or searched. */
function watermark(word: string, { font }: Face, paper: Paper): Content {
  const { width, height } = PAGES[paper];
  let pen = 0;
  const outlines = font.glyphsForString(word).map((glyph) => {
    pen += glyph.advanceWidth;
    return glyph.path.translate(pen - glyph.advanceWidth, 0).toSVG();
  });
  const scale = width / pen;
  const place = `translate(${width / 2} ${height / 2}) rotate(-55) scale(${scale} ${-scale}) translate(${-pen / 2} ${-font.capHeight / 2})`;
  const path = `<path d="${outlines.join('')}" transform="${place}" fill="${TONES.fail.fill}"/>`;
  return { svg: `<svg width="${width}" height="${height}">${path}</svg>`, absolutePosition: { x: 0, y: 0 } };
}

/** Sets the page size, the header, the footer and the watermark. */
export function pageSetup(
  document: ReportDocument,
  paper: Paper,
  text: PdfText,
): Omit<TDocumentDefinitions, 'content'> {
  const { title, author, header, footer, mark } = document;
  const side = sideMargin(paper);
  const running = { fontSize: FONT_SIZES.small, color: COLOURS.muted };
  return {
    info: { title, author, creator: `mpe-bench ${PRODUCT_VERSION}` },
    language: 'en',
    pageSize: PAGES[paper],
    pageMargins: [side, MARGIN_TOP, side, MARGIN_BOTTOM],
    defaultStyle: {
      font: text.fonts.faces[0].name,
      fontSize: FONT_SIZES.body,
      color: COLOURS.ink,
      lineHeight: 1.08,
    },
    header: () => ({
      margin: [side, 30, side, 0],
      ...running,
      stack: [
        { columns: [text.plain(header[0]), { ...text.plain(header[1]), alignment: 'right' }], margin: [0, 0, 0, 3] },
        rule(COLOURS.rule, 0.5),
      ],
    }),
    footer: (page, pages) => ({
      margin: [side, 18, side, 0],
      ...running,
      columns: [
        text.plain(footer),
        { text: mark?.notice ?? '', width: 'auto', bold: true, color: TONES.fail.ink },
        { text: `Page ${page} of ${pages}`, alignment: 'right' },
      ],
    }),
    ...(mark && { background: () => watermark(mark.word, text.fonts.faces[0], paper) }),
  };
}
