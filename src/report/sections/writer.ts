import { applicable } from '../../common/lists.js';
import type { Block, Callout, Cell, Column, Drawing, Signer } from '../model.js';
import { showable } from '../text.js';

/** A value that is false or undefined stands for a line or a column that does not apply. */
type Optional<T> = T | false | undefined;

export interface ColumnOf<Row> extends Column {
  cell: (row: Row) => Cell;
}

export function textColumn<Row>(title: string, cell: (row: Row) => Cell): ColumnOf<Row> {
  return { title, align: 'left', cell };
}

export function numberColumn<Row>(title: string, cell: (row: Row) => Cell): ColumnOf<Row> {
  return { title, align: 'right', cell };
}

function showableCell(cell: Cell): Cell {
  return typeof cell === 'string' ? showable(cell) : { ...cell, text: showable(cell.text) };
}

function noteOf(notes: readonly Optional<string>[]): string | undefined {
  return showable(applicable(notes).join(' ')) || undefined;
}

/** Collects a document's blocks. It numbers the sections, tables and figures, and spells out unprintable characters. */
export class Writer {
  readonly blocks: Block[] = [];
  private chapters = 0;
  private sections = 0;
  private tables = 0;
  private charts = 0;
  private annexes = 0;
  private chapterNumber = '';
  private pageEnded = false;

  constructor(private readonly style: { numbered: boolean } = { numbered: true }) {}

  letterhead(lines: readonly string[], logoPng: Uint8Array): void {
    this.blocks.push({ kind: 'letterhead', lines: lines.map(showable), logoPng });
  }

  title(text: string, subtitle: string): void {
    this.blocks.push({ kind: 'title', text, subtitle: showable(subtitle) });
  }

  contents(): void {
    this.blocks.push({ kind: 'contents' });
  }

  /** The next heading begins a page. */
  endPage(): void {
    this.pageEnded = true;
  }

  chapter(text: string): void {
    this.beginChapter(String(++this.chapters), text);
  }

  /** Starts an annex, which is a chapter with a letter in place of a number. */
  annex(text: string): void {
    this.beginChapter(String.fromCharCode('A'.charCodeAt(0) + this.annexes++), `Annex: ${text}`);
  }

  section(text: string): void {
    this.heading(2, `${this.chapterNumber}.${++this.sections}`, text);
  }

  paragraph(...sentences: Optional<string>[]): void {
    this.blocks.push({ kind: 'paragraph', text: showable(applicable(sentences).join(' ')) });
  }

  formula(text: string): void {
    this.blocks.push({ kind: 'formula', text });
  }

  list(items: readonly Optional<string>[]): void {
    this.blocks.push({ kind: 'list', items: applicable(items).map(showable) });
  }

  facts(rows: readonly [label: string, value: Optional<string>][]): void {
    this.blocks.push({
      kind: 'facts',
      rows: rows.flatMap(([label, value]) => (value ? [[showable(label), showable(value)] as [string, string]] : [])),
    });
  }

  callout({ tone, title, lines }: Callout): void {
    this.blocks.push({ kind: 'callout', tone, title, lines: lines.map(showable) });
  }

  /** A table without rows is left out. */
  table<Row>(
    caption: string,
    rows: readonly Row[],
    optionalColumns: readonly Optional<ColumnOf<NoInfer<Row>>>[],
    notes: readonly Optional<string>[] = [],
  ): void {
    if (rows.length === 0) return;
    const columns = applicable(optionalColumns);
    this.blocks.push({
      kind: 'table',
      caption: showable(`Table ${++this.tables}. ${caption}`),
      columns: columns.map(({ title, align }) => ({ title: title.split('\n').map(showable).join('\n'), align })),
      rows: rows.map((row) => columns.map((column) => showableCell(column.cell(row)))),
      note: noteOf(notes),
    });
  }

  chart(caption: string, drawing: Drawing, notes: readonly Optional<string>[] = []): void {
    this.blocks.push({
      kind: 'chart',
      caption: showable(`Figure ${++this.charts}. ${caption}`),
      note: noteOf(notes),
      ...drawing,
    });
  }

  signatures(signers: readonly Signer[]): void {
    this.blocks.push({
      kind: 'signatures',
      signers: signers.map(({ role, name }) => ({ role: showable(role), name: showable(name) })),
    });
  }

  /** Marks the end of the document. */
  ending(text: string): void {
    this.blocks.push({ kind: 'ending', text });
  }

  private beginChapter(number: string, text: string): void {
    this.chapterNumber = number;
    this.sections = 0;
    this.heading(1, number, text);
  }

  private heading(level: 1 | 2, number: string, text: string): void {
    this.blocks.push({
      kind: 'heading',
      level,
      text: `${this.style.numbered ? `${number}\u2002` : ''}${showable(text)}`,
      id: `s${number.replace('.', '_')}`,
      newPage: this.pageEnded,
    });
    this.pageEnded = false;
  }
}
