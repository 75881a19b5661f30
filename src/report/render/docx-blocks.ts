import {
  BookmarkEnd,
  BookmarkStart,
  HeadingLevel,
  ImageRun,
  InternalHyperlink,
  Paragraph,
  Tab,
  type Table,
  TextRun,
} from 'docx';
import { chunks } from '../../common/lists.js';
import { type Block, type Chart, chaptersOf, type ReportDocument } from '../model.js';
import { endRightToLeft } from '../text.js';
import { COLOURS, TEXT_WIDTH } from '../theme.js';
import { twips } from './docx-styles.js';
import {
  border,
  calloutParagraphs,
  dataTable,
  factsTable,
  letterheadTable,
  paragraph,
  signaturesTable,
} from './docx-tables.js';
import type { Fonts } from './fonts.js';
import { keptTogether, LOGO } from './layout.js';
import { toPng } from './png.js';
import { FONT_WIDTHS, fitTable } from './table-layout.js';

export type DocxElement = Paragraph | Table;

/** The library takes the size of a picture in pixels at 96 per inch. */
const PIXELS_PER_POINT = 96 / 72;
/** Bookmarks and pictures are numbered from here, clear of those that a laboratory's template has. */
const FIRST_ID = 10_000;

/** Turns the blocks of one document into Word's paragraphs and tables. */
export class DocxBlocks {
  private readonly keptWithNext: Set<Block>;
  /** Word needs a unique id for each bookmark and picture, and the library would give them all the id 1. */
  private lastId = FIRST_ID;

  constructor(
    private readonly document: ReportDocument,
    private readonly fonts: Fonts,
  ) {
    this.keptWithNext = new Set(keptTogether(document.blocks).flatMap((group) => group.leading));
  }

  /** `width` is that of the page between its margins, in points. */
  async elements(blocks: readonly Block[], width: number = TEXT_WIDTH): Promise<DocxElement[]> {
    const elements: DocxElement[] = [];
    for (const block of blocks) elements.push(...(await this.elementsOf(block, width)));
    return elements;
  }

  private async elementsOf(block: Block, width: number): Promise<DocxElement[]> {
    const keepNext = this.keptWithNext.has(block);
    switch (block.kind) {
      case 'letterhead': {
        const children = block.logoPng ? [this.picture(block.logoPng, LOGO, 'Logo')] : [];
        return letterheadTable(new Paragraph({ children }), block.lines, width);
      }
      case 'title':
        return [
          paragraph(block.text, { heading: HeadingLevel.TITLE }),
          paragraph(block.subtitle, {
            style: 'Subtitle',
            border: { bottom: { ...border(COLOURS.accent, 1.5), space: 8 } },
          }),
        ];
      case 'heading': {
        const id = ++this.lastId;
        const children = [
          new BookmarkStart(block.id, id),
          new TextRun(endRightToLeft(block.text)),
          new BookmarkEnd(id),
        ];
        return [
          new Paragraph({ heading: HeadingLevel[`HEADING_${block.level}`], pageBreakBefore: block.newPage, children }),
        ];
      }
      case 'contents':
        return this.contents();
      case 'paragraph':
        return [paragraph(block.text, { style: 'BodyText', keepLines: true, keepNext })];
      case 'formula':
        return [paragraph(block.text, { style: 'Formula', alignment: 'center', keepNext })];
      case 'list':
        // A typed bullet needs no numbering definition, which a template may lack.
        return block.items.map((item) => {
          const children = [new TextRun({ children: ['•', new Tab(), endRightToLeft(item)] })];
          return new Paragraph({
            style: 'BodyText',
            indent: { left: 240, hanging: 200 },
            spacing: { after: 0 },
            keepNext,
            children,
          });
        });
      case 'facts':
        return factsTable(block, width);
      case 'callout':
        return calloutParagraphs(block, keepNext);
      case 'table':
        return fitTable(block, FONT_WIDTHS.readers, width).flatMap(dataTable);
      case 'chart':
        return this.figure(block, width);
      case 'signatures':
        return chunks(block.signers, 2).flatMap((pair) => signaturesTable(pair, width));
      case 'ending':
        return [paragraph({ text: block.text, tone: 'muted' }, { style: 'BodyText', alignment: 'center' })];
    }
  }

  private picture(data: Uint8Array, size: { width: number; height: number }, description: string): ImageRun {
    return new ImageRun({
      type: 'png',
      data,
      transformation: { width: size.width * PIXELS_PER_POINT, height: size.height * PIXELS_PER_POINT },
      altText: { id: String(++this.lastId), name: description, description },
    });
  }

  private async figure(chart: Chart, width: number): Promise<Paragraph[]> {
    const image = this.picture(
      await toPng(chart, this.fonts),
      { width, height: (chart.height * width) / TEXT_WIDTH },
      chart.caption,
    );
    const note = chart.note ? [paragraph(chart.note, { style: 'TableNote', keepLines: true })] : [];
    return [
      paragraph(chart.caption, { style: 'Caption' }),
      new Paragraph({ children: [image], keepNext: note.length > 0 }),
      ...note,
    ];
  }

  /** The entries have no page numbers, because Word would ask to update those each time the file is opened. */
  private contents(): Paragraph[] {
    const entries = chaptersOf(this.document).map(({ text, id }) => {
      const link = new InternalHyperlink({ anchor: id, children: [new TextRun(text)] });
      return new Paragraph({ style: 'TableText', spacing: { after: twips(3) }, children: [link] });
    });
    return [paragraph('Contents', { style: 'Caption' }), ...entries];
  }
}
