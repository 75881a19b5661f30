import { BookmarkEnd, BookmarkStart, ImageRun, InternalHyperlink, Paragraph, Tab, TextRun } from 'docx';
import { type Block, chapterHeadings, isShort, type ReportDocument } from '../model.js';
import { LOGO_SIZE, TEXT_WIDTH } from '../theme.js';
import { calloutParagraphs, type DocxElement, fixedTable, tableElements, tableRow, textRuns } from './docx-elements.js';
import { Fonts } from './fonts.js';
import { chartToPng } from './png.js';
import { fitTable, installedFontWidthEm } from './table-layout.js';

/** The library takes the size of a picture in pixels at 96 per inch. */
const PIXELS_PER_POINT = 96 / 72;
/** Bookmarks and pictures are numbered from here, above the ids that a laboratory's template uses. */
const FIRST_ID = 10_000;

/** Converts the blocks of one document to Word's paragraphs and tables. */
export class DocxBlocks {
  private readonly fonts: Fonts;
  /** Word needs a unique id for each bookmark and picture, and the library would give them all the id 1. */
  private lastId = FIRST_ID;

  constructor(
    private readonly document: ReportDocument,
    fontPaths: readonly string[] | undefined,
  ) {
    this.fonts = new Fonts(fontPaths);
  }

  /** `width` is that of the page between its margins, in points. */
  async convert(blocks: readonly Block[], width: number = TEXT_WIDTH): Promise<DocxElement[]> {
    const elements: DocxElement[] = [];
    for (const block of blocks) elements.push(...(await this.convertBlock(block, width)));
    return elements;
  }

  /** Only the charts depend on our fonts, since Word draws the text with its own. */
  warnings(): string[] {
    return this.fonts.warnings('the charts');
  }

  private async convertBlock(block: Block, width: number): Promise<DocxElement[]> {
    const keepNext = block.keepWithNext === true;
    switch (block.kind) {
      case 'letterhead': {
        const logo = new Paragraph({ children: [this.picture(block.logoPng, LOGO_SIZE, 'Logo')] });
        const address = new Paragraph({ style: 'TableText', alignment: 'right', children: textRuns(block) });
        return [fixedTable([0.4 * width, 0.6 * width], [tableRow([{ children: [logo] }, { children: [address] }])])];
      }
      case 'paragraph': {
        const { style, id, startsPage } = block;
        const runs = textRuns(block);
        const children = id ? [new BookmarkStart(id, ++this.lastId), ...runs, new BookmarkEnd(this.lastId)] : runs;
        return [new Paragraph({ style, keepLines: true, keepNext, pageBreakBefore: startsPage, children })];
      }
      case 'contents':
        // The entries have no page numbers, because Word would ask to update those each time the file is opened.
        return chapterHeadings(this.document).map((heading) => {
          const link = new InternalHyperlink({ anchor: heading.id ?? '', children: textRuns(heading) });
          return new Paragraph({ style: 'TableText', spacing: { after: 60 }, children: [link] });
        });
      case 'list':
        // A typed bullet needs no numbering definition, which a template may lack.
        return block.items.map((text) => {
          const children = [new TextRun({ children: ['•', new Tab()] }), ...textRuns({ text })];
          const indent = { left: 240, hanging: 200 };
          return new Paragraph({ style: 'BodyText', indent, spacing: { after: 0 }, keepNext, children });
        });
      case 'callout':
        return calloutParagraphs(block, keepNext);
      case 'facts':
      case 'table':
        return fitTable(block, installedFontWidthEm, width).flatMap((table) =>
          tableElements(table, isShort(block), keepNext),
        );
      case 'chart': {
        const size = { width, height: (block.height * width) / TEXT_WIDTH };
        const picture = this.picture(await chartToPng(block, this.fonts), size, block.description);
        return [new Paragraph({ children: [picture], keepNext })];
      }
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
}
