import { presentItems } from '../common/lists.js';
import { formatDb } from '../evaluate/format.js';
import { NONE } from '../present/calculation.js';
import type { Block, Callout, Cell, Drawing, Paragraph, StyledText } from './model.js';
import { displayText } from './text.js';
import type { TextStyleName } from './theme.js';

/** False or undefined stands for a sentence, a row or a column that does not apply. */
export type Optional<T> = T | false | undefined;

/** A cell with no value, or with an empty text, is printed as a dash. */
export type CellValue = Optional<StyledText | string | number | null>;

export type Fact = readonly [label: string, value: Optional<string>];

export interface Column<Row> {
  /** A line feed puts the unit under the name. */
  heading: string;
  align: Cell['align'];
  value: (row: Row) => CellValue;
}

export function textColumn<Row>(heading: string, value: (row: Row) => CellValue): Column<Row> {
  return { heading, align: 'left', value };
}

export function numberColumn<Row>(heading: string, value: (row: Row) => CellValue): Column<Row> {
  return { heading, align: 'right', value };
}

export function decibelColumn<Row>(heading: string, valueDb: (row: Row) => number | null | undefined): Column<Row> {
  return numberColumn(heading, (row) => {
    const db = valueDb(row);
    return typeof db === 'number' && formatDb(db);
  });
}

function hasValue(value: CellValue): boolean {
  return Boolean(value) || value === 0;
}

function toCell(value: CellValue, align: Cell['align'] = 'left'): Cell {
  if (value && typeof value === 'object') return { ...value, text: displayText(value.text), align };
  return { text: hasValue(value) ? displayText(String(value)) : NONE, align };
}

function headingCell({ heading, align }: Pick<Column<unknown>, 'heading' | 'align'>): Cell {
  return { text: heading.split('\n').map(displayText).join('\n'), align, bold: true };
}

/**
 * Collects the blocks of a document. It numbers the sections, tables and figures, decides which blocks must share a
 * page, and spells out the characters that a document cannot show.
 */
export class Writer {
  readonly blocks: Block[] = [];
  private readonly counts = { chapters: 0, annexes: 0, sections: 0, tables: 0, figures: 0 };
  private chapterNumber = '';

  constructor(private readonly options: { numberHeadings: boolean } = { numberHeadings: true }) {}

  letterhead(lines: readonly string[], logoPng: Uint8Array): void {
    this.blocks.push({ kind: 'letterhead', text: lines.map(displayText).join('\n'), logoPng });
  }

  title(title: string, subtitle: string): void {
    this.addText('Title', [title]);
    this.addText('Subtitle', [subtitle]);
  }

  contents(): void {
    this.addText('Caption', ['Contents'], { keepWithNext: true });
    this.blocks.push({ kind: 'contents' });
  }

  chapter(title: string): void {
    this.startChapter(String(++this.counts.chapters), title, false);
  }

  /** Starts a chapter that has a letter in place of a number. */
  annex(title: string, { startsPage }: { startsPage: boolean }): void {
    const letter = String.fromCharCode('A'.charCodeAt(0) + this.counts.annexes++);
    this.startChapter(letter, `Annex: ${title}`, startsPage);
  }

  section(title: string): void {
    this.addHeading('Heading2', `${this.chapterNumber}.${++this.counts.sections}`, title, false);
  }

  /** A paragraph that ends in a colon stays with what it introduces. One with no sentence is left out. */
  paragraph(...sentences: Optional<string>[]): void {
    this.addText('BodyText', sentences, { keepWithNext: presentItems(sentences).at(-1)?.endsWith(':') });
  }

  formula(text: string): void {
    this.addText('Formula', [text], { keepWithNext: true });
  }

  list(items: readonly string[]): void {
    if (items.length > 0) this.blocks.push({ kind: 'list', items: items.map(displayText) });
  }

  /** A fact with no value is left out. */
  facts(facts: readonly Fact[]): void {
    const rows = facts
      .filter(([, value]) => value)
      .map(([label, value]) => [toCell({ text: label, tone: 'muted' }), toCell(value)]);
    this.blocks.push({ kind: 'facts', rows });
  }

  callout({ tone, title, lines }: Callout): void {
    this.blocks.push({ kind: 'callout', tone, title: title && displayText(title), lines: lines.map(displayText) });
  }

  /** A column in which no row has a value is left out, and so is a table with no rows. */
  table<Row>(caption: string, rows: readonly Row[], allColumns: readonly Optional<Column<NoInfer<Row>>>[]): void {
    if (rows.length === 0) return;
    const columns = presentItems(allColumns).filter(({ value }) => rows.some((row) => hasValue(value(row))));
    const previous = this.blocks.at(-1);
    if (previous?.kind === 'paragraph' && previous.style === 'BodyText') this.keepLastWithNext();
    this.blocks.push({
      kind: 'table',
      caption: displayText(`Table ${++this.counts.tables}. ${caption}`),
      headings: columns.map(headingCell),
      rows: rows.map((row) => columns.map(({ value, align }) => toCell(value(row), align))),
    });
  }

  chart(caption: string, drawing: Drawing): void {
    this.addText('Caption', [`Figure ${++this.counts.figures}. ${caption}`], { keepWithNext: true });
    this.blocks.push({ kind: 'chart', description: displayText(caption), ...drawing });
  }

  /** Adds a note under the table or chart that was written last. */
  note(...sentences: Optional<string>[]): void {
    if (sentences.some(Boolean)) this.keepLastWithNext();
    this.addText('TableNote', sentences);
  }

  /** The signatures share a page with their whole section, so that nobody signs a page without the verdict. */
  signatures(signers: readonly { role: string; name: string }[]): void {
    const sectionStart = this.blocks.findLastIndex((block) => 'id' in block);
    for (const block of this.blocks.slice(sectionStart)) block.keepWithNext = true;
    // The empty lines above each text leave room for handwriting.
    const tallCell = (text: string): Cell => ({ text: `\n\n${displayText(text)}`, align: 'left' });
    const dottedLine = (dots: number): string => '.'.repeat(dots);
    this.blocks.push({
      kind: 'table',
      headings: ['Role', 'Name', 'Signature', 'Date'].map((heading) => headingCell({ heading, align: 'left' })),
      rows: signers.map(({ role, name }) =>
        [role, name || dottedLine(40), dottedLine(48), dottedLine(24)].map(tallCell),
      ),
    });
  }

  endOfReport(): void {
    this.keepLastWithNext();
    this.addText('EndOfReport', ['End of report']);
  }

  private keepLastWithNext(): void {
    const last = this.blocks.at(-1);
    if (last) last.keepWithNext = true;
  }

  private addText(style: TextStyleName, sentences: Optional<string>[], more: Partial<Block & Paragraph> = {}): void {
    const text = displayText(presentItems(sentences).join(' '));
    if (text) this.blocks.push({ kind: 'paragraph', style, text, ...more });
  }

  private startChapter(number: string, title: string, startsPage: boolean): void {
    this.chapterNumber = number;
    this.counts.sections = 0;
    this.addHeading('Heading1', number, title, startsPage);
  }

  private addHeading(style: TextStyleName, number: string, title: string, startsPage: boolean): void {
    const text = this.options.numberHeadings ? `${number}\u2002${title}` : title;
    this.addText(style, [text], { id: `s${number.replace('.', '_')}`, startsPage, keepWithNext: true });
  }
}
