import { entryOf, shortened } from '../../common/lists.js';
import { plural, quote } from '../../common/text.js';
import type { Cells, Sheet } from '../../grid/sheet.js';
import { isPower } from '../cells/headings.js';
import { channelOf, isNumeric, powerOf, powerUnitOf, quantityOf } from '../cells/values.js';
import { wordsOf } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { correctionDb } from './corrections.js';
import { addressIn, cellOf, describeRow, type Table } from './model.js';
import { isValue, variantIn } from './positions.js';

type Kind = 'power' | 'tune-up' | 'loss' | 'duty';

const OTHER_TOPIC = /loss|atten|gain|dbi|limit|psd|density/i;
const mayBePower = (cell = ''): boolean => powerOf(cell).dbm !== undefined;

/** The highest figure of a line such as "Cable loss (dB), 1.1" or "Add 0.8 dB for the duty", unless it is said to be included. */
export function statedCorrection(filled: Cells, device?: Device): { role: 'loss' | 'duty'; db: number } | undefined {
  const heading = filled.filter((cell) => !isNumeric(cell)).join(' ');
  const topic = /\b(?:(duty)|loss|attenuat\w+|offset|correction)\b/.exec(wordsOf(heading));
  const saysIncluded = /includ|compensat|added|applied|entered|corrected|accounted|已|包含/i.test(heading);
  if (!topic || (saysIncluded && !/\bnot\b|exclud|\bto be\b|must|未|不/i.test(heading))) return undefined;
  const role = /\bduty\b/i.test(wordsOf(heading)) ? 'duty' : 'loss';
  const inText = /[<>≥≤]/.test(heading)
    ? []
    : (heading.match(/\d+(?:[.,]\d+)? ?(?:db(?![a-z])|%(?! ?(?:or|and)))/gi) ?? []);
  const inCells = device?.headings.meaningOf([heading]).role === role ? filled.filter(isNumeric) : [];
  const db = Math.max(0, ...[...inText, ...inCells].map((cell) => correctionDb(cell, { role, heading }) ?? 0));
  return db > 0.1 && db < 100 ? { role, db } : undefined;
}

/** The powers of a line such as "Max, 21.3, 20.9" under a table, or "Output power: 21.3 dBm" anywhere. */
function statedPowers(cells: Cells, words: string, tables: readonly Table[]): number[] {
  const other = /(?<!tune up )limit|rp\b|radiated|peak|density|psd|gain|tolerance|total|sum|margin|setting/;
  if (other.test(words) || !/power|max|worst|highest|tune|target|dbm|mw/.test(words)) return [];
  const inText = cells.flatMap(
    (cell) => cell.match(/(?<=[:=] ?|\bis )-?\d+(?:[.,]\d+)? ?(?:dbm|m?w)(?![a-z/])/gi) ?? [],
  );
  const unit = words.split(' ').map(powerUnitOf).find(Boolean);
  const inTable = tables.flatMap(({ powers, decimal }) =>
    powers.flatMap((column) => powerOf(cellOf({ cells }, column), unit ?? column.powerUnit, decimal).dbm ?? []),
  );
  if (inTable.length > 0 || !unit) return inTable;
  return [...cells.filter(isNumeric), ...inText].flatMap((cell) => powerOf(cell, unit).dbm ?? []);
}

/** The powers of a line such as "HT20, 17.4", in a list that has no frequencies. */
function powersOfMode({ rows }: Sheet, index: number, { headings }: Device): number[] {
  const cells = rows[index] ?? [];
  if (!cells.some(isValue) || !cells.some((cell) => variantIn(cell).at?.mode)) return [];
  const header = rows.slice(Math.max(0, index - 50), index).findLast((line) => line[1] && !line.some(isValue));
  return cells.flatMap((cell, column) => {
    const meaning = headings.meaningOf([header?.[column] ?? '']);
    return (isPower(meaning) && !meaning.bare ? powerOf(cell, meaning.powerUnit).dbm : undefined) ?? [];
  });
}

/** Whether a line outside every table holds powers with their frequency, or is a header that was not understood. */
function hidesPowers({ name, rows }: Sheet, index: number, device: Device): boolean {
  const [cells = [], below = []] = rows.slice(index, index + 2);
  const words = cells
    .join(' ')
    .split(/[\s;|]+|,(?!\d{1,2}(?![\d.,]))/)
    .filter(Boolean);
  const numbers = words.filter((word) => quantityOf(word)?.unit === '');
  const frequency = numbers.findIndex(device.isFrequency);
  if (frequency >= 0 && 2 * numbers.length >= words.length && numbers.slice(frequency + 1).some(mayBePower))
    return true;
  if (OTHER_TOPIC.test(`${name} ${rows[index - 1]?.[0]} ${cells[0]} ${below.join(' ')}`)) return false;
  const headsPower = (cell: string, column: number): boolean =>
    (/^ch\D*\d/i.test(cell) || device.isFrequency(cell)) && mayBePower(below[column]);
  if (cells.filter(headsPower).length > 1) return true;
  const channel = cells.findIndex((cell) => /^(?:ch|chan|channel)\b[^:\d]*$/i.test(cell));
  return channel >= 0 && channelOf(below[channel] ?? '') !== undefined && below.slice(channel + 1).some(mayBePower);
}

/** The lines that are not rows of a power table. They are counted, and searched for figures that would go unjudged. */
export class Notes {
  /** A message for each line that bars a pass. */
  readonly unreadRows: string[] = [];
  /** In dBm for a power, and else in dB. `row` is the entry of `skip_rows` that would leave the line out. */
  readonly highest: Partial<Record<Kind, { value: number; place: string; row: string }>> = {};
  private readonly skipped = new Map<Sheet, Set<number>>();

  constructor(private readonly device: Device) {}

  add(sheet: Sheet, index: number, tables: readonly Table[] = []): void {
    const cells = sheet.rows[index] ?? [];
    const filled = cells.filter(Boolean);
    if (filled.length === 0) return;
    entryOf(this.skipped, sheet, () => new Set()).add(index + 1);
    const place = `${describeRow(sheet, index)}: ${quote(filled.join(' '))}`;
    if (hidesPowers(sheet, index, this.device))
      this.unreadRows.push(
        `${place} looks like a row of powers or their header, but fits no table; put the powers under a header of words, with the same separator`,
      );
    const keep = (kind: Kind, value: number): void => {
      if (value > (this.highest[kind]?.value ?? Number.NEGATIVE_INFINITY))
        this.highest[kind] = { value, place, row: addressIn(sheet, index + 1) };
    };
    const words = wordsOf(
      filled
        .filter((cell) => !isNumeric(cell))
        .slice(0, 2)
        .join(' '),
    );
    keep(/tune|target/.test(words) ? 'tune-up' : 'power', Math.max(...statedPowers(cells, words, tables)));
    if (tables.length === 0) keep('power', Math.max(...powersOfMode(sheet, index, this.device)));
    const correction = statedCorrection(filled, this.device);
    if (correction) keep(correction.role, correction.db);
  }

  describe(): string[] {
    return [...this.skipped].map(([{ name }, numbers]) => {
      const listed = shortened([...numbers].sort((a, b) => a - b).map(String), 8).join(', ');
      const where = name === undefined ? '' : ` in sheet ${quote(name)}`;
      return `${plural(numbers.size, 'row')}${where} left out as titles, notes or summaries: ${listed}`;
    });
  }
}
