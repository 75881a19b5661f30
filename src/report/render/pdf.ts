import type { Font } from 'fontkit';
import pdfmake from 'pdfmake';
import type { Content, Style, TDocumentDefinitions } from 'pdfmake/interfaces.js';
import { PRODUCT_VERSION } from '../../common/version.js';
import type { RenderedFile, ReportDocument } from '../model.js';
import type { PageOptions } from '../options.js';
import {
  COLOURS,
  PAGE_SIZES,
  type Paper,
  pageMargins,
  TEXT_STYLES,
  type TextStyle,
  TONES,
  WATERMARK,
} from '../theme.js';
import { BOLD_PATH, Fonts } from './fonts.js';
import { horizontalLine, pdfContent, pdfText } from './pdf-blocks.js';

function pdfStyle({ size, colour, spacing: [marginTop, marginBottom], bold, centred }: TextStyle): Style {
  return { fontSize: size, color: colour, marginTop, marginBottom, bold, alignment: centred ? 'center' : undefined };
}

/** The watermark is drawn as outlines. As text, its letters would appear in every table that is copied or searched. */
function watermark(font: Font, paper: Paper): Content {
  const { width, height } = PAGE_SIZES[paper];
  let textWidth = 0;
  const outlines = font.glyphsForString(WATERMARK).map((glyph) => {
    textWidth += glyph.advanceWidth;
    return glyph.path.translate(textWidth - glyph.advanceWidth, 0).toSVG();
  });
  const scale = width / textWidth;
  const transform = `translate(${width / 2} ${height / 2}) rotate(-55) scale(${scale} ${-scale}) translate(${-textWidth / 2} ${-font.capHeight / 2})`;
  const path = `<path d="${outlines.join('')}" transform="${transform}" fill="${TONES.fail.fill}"/>`;
  return { svg: `<svg width="${width}" height="${height}">${path}</svg>`, absolutePosition: { x: 0, y: 0 } };
}

function pdfDefinition(document: ReportDocument, paper: Paper, fonts: Fonts): TDocumentDefinitions {
  const { title, author, header, footer, simulationNotice, blocks } = document;
  const { top, bottom, side } = pageMargins(paper);
  const runningText = (text: string, alignment: 'left' | 'right'): Content => ({
    ...pdfText({ text }, fonts, 'RunningHead'),
    alignment,
  });
  return {
    info: { title, author, creator: `mpe-bench ${PRODUCT_VERSION}` },
    language: 'en',
    pageSize: PAGE_SIZES[paper],
    pageMargins: [side, top, side, bottom],
    defaultStyle: { ...pdfStyle(TEXT_STYLES.FactText), font: fonts.builtIn.name, lineHeight: 1.08 },
    styles: Object.fromEntries(Object.entries(TEXT_STYLES).map(([name, style]) => [name, pdfStyle(style)])),
    header: () => ({
      margin: [side, 30, side, 0],
      stack: [
        { columns: [runningText(header[0], 'left'), runningText(header[1], 'right')], marginBottom: 3 },
        horizontalLine(COLOURS.line, 0.5),
      ],
    }),
    footer: (page, pages) => ({
      margin: [side, 18, side, 0],
      columns: [
        runningText(footer, 'left'),
        { ...pdfText({ text: simulationNotice ?? '', tone: 'fail', bold: true }, fonts, 'RunningHead'), width: 'auto' },
        runningText(`Page ${page} of ${pages}`, 'right'),
      ],
    }),
    ...(simulationNotice && { background: () => watermark(fonts.builtIn.font, paper) }),
    content: pdfContent(blocks, fonts),
  };
}

export async function renderPdf(document: ReportDocument, options: PageOptions): Promise<RenderedFile> {
  const fonts = new Fonts(options.fonts);
  const families = fonts.files.map(({ name, path, font, isCollection }) => {
    const normal = isCollection ? [path, font.postscriptName] : path;
    return [name, { normal, bold: name === fonts.builtIn.name ? BOLD_PATH : normal }];
  });
  pdfmake.setFonts(Object.fromEntries(families));
  pdfmake.setUrlAccessPolicy(() => false);
  pdfmake.setLocalAccessPolicy((path) => path === BOLD_PATH || fonts.files.some((file) => file.path === path));
  const content = await pdfmake.createPdf(pdfDefinition(document, options.paper ?? 'a4', fonts)).getBuffer();
  return { content, warnings: fonts.warnings('the PDF') };
}
