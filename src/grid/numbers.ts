import { distinct } from '../common/lists.js';
import { parseDecimal } from '../common/text.js';

export type DecimalMark = 'point' | 'comma';

/** A number as it is typed in a cell, and the unit that follows it. */
export interface Quantity {
  value: number;
  unit: string;
  /** For 1,234 and 1.234, `value` takes the mark as a decimal one. This is the value if it separates thousands. */
  thousands?: { value: number; mark: DecimalMark };
}

export const NUMBER = String.raw`[+-]? ?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?`;
const QUANTITY = new RegExp(String.raw`^(${NUMBER}) ?(?:[([]?([a-zμ%]+)[)\]]?)?$`, 'i');
const GROUPED_THOUSANDS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;
const FOOTNOTE_MARKS = /(?<=\S)(?: ?(?:[*†‡#§]\d?|[([](?:\*|note ?)?(?:\d|[a-vx-z]|\*{1,3})[)\]]|note ?\d)){1,6}$/i;

export function withoutFootnote(cell: string): string {
  return cell.replace(FOOTNOTE_MARKS, '').replace(/^[*†‡]+ ?(?=.)/, '');
}

export function parseQuantity(cell: string = ''): Quantity | undefined {
  const [, written = '', unit = ''] = QUANTITY.exec(cell) ?? QUANTITY.exec(withoutFootnote(cell)) ?? [];
  const digits = written.replace(/[ '’]/g, '');
  const separator = GROUPED_THOUSANDS.exec(digits)?.[1];
  const asDecimal = parseDecimal(digits.replace(',', '.'));
  const asThousands = separator ? parseDecimal(digits.replaceAll(separator, '').replace(',', '.')) : undefined;
  if (asDecimal !== undefined && asThousands !== undefined)
    return { value: asDecimal, unit, thousands: { value: asThousands, mark: separator === ',' ? 'comma' : 'point' } };
  const value = asDecimal ?? asThousands;
  return value === undefined ? undefined : { value, unit };
}

/** The value in a file with this decimal mark. It is undefined for 1,234 or 1.234 where the mark is not known. */
export function valueWithMark({ value, thousands }: Quantity, decimal: DecimalMark | undefined): number | undefined {
  if (!thousands || thousands.mark === decimal) return value;
  return decimal && thousands.value;
}

/** The marks that these cells unambiguously use as decimal marks, as in 16,2 or 0.125. */
export function decimalMarksIn(cells: readonly string[]): DecimalMark[] {
  const marks = cells.flatMap((cell) => {
    const [, afterZero, mark = afterZero] =
      /(?:^-?0|\d{4})([.,])\d|\d([.,])(?:\d{1,2}|\d{4,})(?![\d.,])/.exec(cell) ?? [];
    return mark === undefined ? [] : mark === ',' ? 'comma' : 'point';
  });
  return distinct<DecimalMark>(marks);
}

/** Whether a cell is one number, alone or with a unit of frequency or level. */
export function isFigure(cell: string = ''): boolean {
  return (
    cell.length < 50 && /^[+-]? ?[.,]?\d(?:[\d.,e+'’-]| (?=\d{3}\b))*(?<!,) ?(?:[kmg]?hz|dbm?|m?w|[kmg])?$/i.test(cell)
  );
}
