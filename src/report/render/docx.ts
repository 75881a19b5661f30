import {
  Document,
  Footer,
  Header,
  type IParagraphStyleOptions,
  type IStylesOptions,
  Packer,
  PageNumber,
  Paragraph,
  Tab,
  TextRun,
} from 'docx';
import { PRODUCT_VERSION } from '../../common/version.js';
import type { RenderedFile, ReportDocument } from '../model.js';
import type { PageOptions } from '../options.js';
import { COLOURS, PAGE_SIZES, pageMargins, TEXT_STYLES, TEXT_WIDTH, type TextStyle } from '../theme.js';
import { DocxBlocks } from './docx-blocks.js';
import { border, simulationNoticeParagraph, twips } from './docx-elements.js';

/** Word gives line spacing in 240ths of a line. */
const SINGLE_SPACING = { line: 240, lineRule: 'auto' } as const;

/** These settings are added to the styles that all formats share. */
const WORD_SETTINGS: Record<string, Pick<IParagraphStyleOptions, 'run' | 'paragraph'>> = {
  Heading1: { paragraph: { outlineLevel: 0 } },
  Heading2: { paragraph: { outlineLevel: 1 } },
  Subtitle: { paragraph: { border: { bottom: border(COLOURS.accent, 1.5, 8) } } },
  // The widths of the columns are calculated for Arial, so tables keep it whatever a template's font is.
  TableText: { run: { font: 'Arial' } },
};

function wordStyle(id: string, { size, colour, spacing, bold, centred }: TextStyle): IParagraphStyleOptions {
  return {
    id,
    name: id.replace(/\B[A-Z\d]/g, ' $&'),
    basedOn: 'Normal',
    quickFormat: true,
    run: { size: 2 * size, color: colour, bold, ...WORD_SETTINGS[id]?.run },
    paragraph: {
      spacing: { before: twips(spacing[0]), after: twips(spacing[1]), ...SINGLE_SPACING },
      alignment: centred ? 'center' : undefined,
      ...WORD_SETTINGS[id]?.paragraph,
    },
  };
}

/** The library always defines the styles of the title and the headings, so those are given as its defaults. */
function wordStyles(): IStylesOptions {
  const { Title, Heading1, Heading2, ...others } = { ...TEXT_STYLES, Gap: { ...TEXT_STYLES.FactText, size: 4 } };
  return {
    default: {
      document: { run: { font: 'Arial', size: 2 * others.BodyText.size, language: { value: 'en-GB' } } },
      title: wordStyle('Title', Title),
      heading1: wordStyle('Heading1', Heading1),
      heading2: wordStyle('Heading2', Heading2),
    },
    paragraphStyles: [
      { id: 'Normal', name: 'Normal', quickFormat: true },
      ...Object.entries(others).map(([id, style]) => wordStyle(id, style)),
    ],
  };
}

/** Returns a line of the header or the footer, with one text at each margin. */
function runningLine(left: string, right: TextRun, underline: boolean): Paragraph {
  return new Paragraph({
    style: 'RunningHead',
    tabStops: [{ type: 'right', position: twips(TEXT_WIDTH) }],
    border: underline ? { bottom: border(COLOURS.line, 0.5, 3) } : undefined,
    children: [new TextRun(left), new TextRun({ children: [new Tab()] }), right],
  });
}

export async function renderDocx(
  document: ReportDocument,
  { paper = 'a4', fonts }: PageOptions,
): Promise<RenderedFile> {
  const { title, header, footer, simulationNotice } = document;
  const { top, bottom, side } = pageMargins(paper);
  const page = {
    size: { width: twips(PAGE_SIZES[paper].width), height: twips(PAGE_SIZES[paper].height) },
    margin: {
      left: twips(side),
      right: twips(side),
      top: twips(top),
      bottom: twips(bottom),
      header: twips(30),
      footer: twips(24),
    },
  };
  const pageNumber = new TextRun({ children: ['Page ', PageNumber.CURRENT, ' of ', PageNumber.TOTAL_PAGES] });
  const notice = simulationNotice ? [simulationNoticeParagraph(simulationNotice)] : [];
  const blocks = new DocxBlocks(document, fonts);
  const section = {
    properties: { page },
    headers: { default: new Header({ children: [runningLine(header[0], new TextRun(header[1]), true)] }) },
    footers: { default: new Footer({ children: [...notice, runningLine(footer, pageNumber, false)] }) },
    children: await blocks.convert(document.blocks),
  };
  const creator = document.author || `mpe-bench ${PRODUCT_VERSION}`;
  const file = new Document({ title, creator, lastModifiedBy: creator, styles: wordStyles(), sections: [section] });
  return { content: await Packer.toBuffer(file), warnings: blocks.warnings() };
}
