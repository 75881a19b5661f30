import { stripVTControlCharacters } from 'node:util';
import { BOUNDS } from '../common/bounds.js';
import { columnLetters } from '../common/column-letters.js';
import { MpeError } from '../common/errors.js';
import { quote } from '../common/text.js';

export type Cells = readonly string[];

/** A text file or a worksheet. Rows and columns are counted from 0. */
export interface Sheet {
  /** Absent for a text file. */
  name?: string;
  rows: Cells[];
  separator?: string;
}

const SIZE_LIMITS = { rows: 2 ** 20, columns: 10_000, cells: 20_000_000 } as const;
const CELL_LENGTH = 2 * BOUNDS.nameLength;

export function checkSize(path: string, size: Partial<Record<keyof typeof SIZE_LIMITS, number>>): void {
  for (const [what, limit] of Object.entries(SIZE_LIMITS)) {
    if ((size[what as keyof typeof size] ?? 0) <= limit) continue;
    const message = `${path}: more than the limit of ${limit} ${what}; copy the table into a file of its own`;
    throw new MpeError('FILE_TOO_LARGE', message);
  }
}

/** Makes a cell one line of ordinary characters, however it was typed. */
export function cleanCell(raw: string): string {
  const text = raw.length > CELL_LENGTH ? `${raw.trim().slice(0, CELL_LENGTH)}…` : raw;
  return (
    stripVTControlCharacters(text)
      // Normalising would turn the footnote mark of 16¹ into a digit.
      .replace(/⁽?[⁰¹²³⁴-⁹ᵃᵇᶜᵈ]+⁾?/g, '*')
      .normalize('NFKC')
      .replace(/(?!(?<=\p{So}\ufe0f?)\u200d)\p{Cf}/gu, '')
      .replace(/[\p{Cc}\s]+/gu, ' ')
      .replace(/[−\u2010-\u2015]/g, '-')
      .trim()
      // Exports put an apostrophe before text that a spreadsheet would take for a formula.
      .replace(/^'(?=[=+\-@\d])/, '')
  );
}

/** The number of columns up to the last one that holds anything. */
export function columnCount(rows: readonly Cells[]): number {
  return rows.reduce((width, cells) => Math.max(width, cells.findLastIndex(Boolean) + 1), 0);
}

export function transposed(rows: readonly Cells[]): Cells[] {
  return Array.from({ length: columnCount(rows) }, (_, column) => rows.map((cells) => cells[column] ?? ''));
}

/** Names a column in a message, by its letter and its heading. */
export function describeColumn({ index, heading }: { index: number; heading: string }): string {
  return `${columnLetters(index)}${heading && ` ${quote(heading)}`}`;
}

/** Keeps only letters and digits, so that names can be compared whatever their case and punctuation. */
export function comparable(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}+]/gu, '');
}
