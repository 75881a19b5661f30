import { quote } from '../../common/text.js';
import { parseQuantity } from '../../grid/numbers.js';
import type { Cells, Sheet } from '../../grid/sheet.js';
import { isPower } from '../cells/roles.js';
import { isNumeric, parseChannel, parsePower, parsePowerUnit } from '../cells/values.js';
import { toWords } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { correctionDb } from './corrections.js';
import { isValue, splitModeLabels } from './header-labels.js';
import { cellAt, describeLocation, judgedColumns, type Table } from './model.js';
import { isReceiverRow } from './rows.js';

/** A line that is not a row of a power table, with the table that it stands in. */
export interface Note {
  sheet: Sheet;
  index: number;
  table?: Table;
}

/** A figure that a note states: in dBm for a power or a tune-up maximum, and otherwise in dB. */
export interface NotedFigure {
  role: 'power' | 'tune-up' | 'loss' | 'duty';
  value: number;
}

export function describeNote({ sheet, index }: Note): string {
  return `${describeLocation(sheet, index)}: ${quote(sheet.rows[index]?.filter(Boolean).join(' ') ?? '')}`;
}

/** The highest figure of a text such as "Cable loss (dB), 1.1" or "Add 0.8 dB for the duty", unless it is said to be included. */
export function notedCorrection(cells: Cells, device?: Device): NotedFigure | undefined {
  const heading = cells.filter((cell) => cell !== '' && !isNumeric(cell)).join(' ');
  const words = toWords(heading);
  const isIncluded =
    /includ|compensat|added|applied|entered|corrected|accounted|已|包含/i.test(heading) &&
    !/\bnot\b|exclud|\bto be\b|must|未|不/i.test(heading);
  if (isIncluded || !/\b(?:duty|loss|attenuat\w+|pad|dämpfung|offset|correction)\b/.test(words)) return undefined;
  const role = /\bduty\b/.test(words) ? 'duty' : 'loss';
  const inText = /[<>≥≤]/.test(heading)
    ? []
    : (heading.match(/\d+(?:[.,]\d+)? ?(?:db(?![a-z])|%(?! ?(?:or|and)))/gi) ?? []);
  const inCells = device?.readHeading([heading]).role === role ? cells.filter(isNumeric) : [];
  const value = Math.max(0, ...[...inText, ...inCells].map((cell) => correctionDb(cell, { role, heading }) ?? 0));
  return value > 0.1 && value < 100 ? { role, value } : undefined;
}

/** The powers of a line such as "Max, 21.3, 20.9" in a table, or "Output power: 21.3 dBm" anywhere. */
function labelledPowersDbm(cells: Cells, words: string, table: Table | undefined): number[] {
  const isOtherQuantity =
    /(?<!tune up )limit|rp\b|radiated|peak|density|psd|gain|tolerance|total|sum|margin|setting/.test(words);
  if (isOtherQuantity || !/power|max|worst|highest|tune|target|dbm|mw/.test(words)) return [];
  const unit = words.split(' ').map(parsePowerUnit).find(Boolean);
  const inTable = judgedColumns(table?.columns ?? []).flatMap(
    (column) => parsePower(cellAt({ cells }, column), unit ?? column.powerUnit, table?.decimal).dbm ?? [],
  );
  if (inTable.length > 0 || !unit) return inTable;
  const inText = cells.flatMap(
    (cell) => cell.match(/(?<=[:=] ?|\bis )-?\d+(?:[.,]\d+)? ?(?:dbm|m?w)(?![a-z/])/gi) ?? [],
  );
  return [...cells.filter(isNumeric), ...inText].flatMap((cell) => parsePower(cell, unit).dbm ?? []);
}

function headerAbove(rows: readonly Cells[], index: number): Cells | undefined {
  return rows.slice(Math.max(0, index - 50), index).findLast((line) => line[1] && !line.some(isValue));
}

/** The powers of a line such as "HT20, 17.4", in a list that has no frequencies. */
function powersOfModeDbm({ sheet: { rows }, index, table }: Note, device: Device): number[] {
  const cells = rows[index] ?? [];
  if (table || !cells.some(isValue) || !cells.some((cell) => splitModeLabels(cell).labels?.mode)) return [];
  const header = headerAbove(rows, index);
  return cells.flatMap((cell, column) => {
    const meaning = device.readHeading([header?.[column] ?? '']);
    const mayBePower = isPower(meaning) ? !meaning.isBare : meaning.role === 'unknown' && meaning.powerUnit;
    return mayBePower ? (parsePower(cell, meaning.powerUnit).dbm ?? []) : [];
  });
}

export function notedFigures(note: Note, device: Device): NotedFigure[] {
  const cells = note.sheet.rows[note.index] ?? [];
  const words = toWords(
    cells
      .filter((cell) => cell !== '' && !isNumeric(cell))
      .slice(0, 2)
      .join(' '),
  );
  const role = /tune|target/.test(words) ? 'tune-up' : 'power';
  const correction = notedCorrection(cells, device);
  const powersDbm = [...labelledPowersDbm(cells, words, note.table), ...powersOfModeDbm(note, device)];
  return [...powersDbm.map((value): NotedFigure => ({ role, value })), ...(correction ? [correction] : [])];
}

/** Whether a note holds powers with their frequency, or is a header that was not understood. */
export function looksLikePowerRow({ sheet: { name, rows }, index }: Note, device: Device): boolean {
  const [cells = [], below = []] = rows.slice(index, index + 2);
  const mayBePower = (cell: string = ''): boolean => parsePower(cell).dbm !== undefined;
  const words = cells
    .join(' ')
    .split(/[\s;|]+|,(?!\d{1,2}(?![\d.,]))/)
    .filter(Boolean);
  const numbers = words.filter((word) => parseQuantity(word)?.unit === '');
  // With no header above it, as on a second page, a line that starts with a mode may give only its channel.
  const mayGiveChannel = splitModeLabels(words[0] ?? '').labels?.mode && !headerAbove(rows, index);
  const point = numbers.findIndex(
    (word) => device.isFrequency(word) || (mayGiveChannel && device.hasChannel(Number(word))),
  );
  if (isReceiverRow(cells)) return false;
  if (point >= 0 && 2 * numbers.length >= words.length && numbers.slice(point + 1).some(mayBePower)) return true;
  if (/loss|atten|gain|dbi|limit|psd|density/i.test(`${name} ${rows[index - 1]?.[0]} ${cells[0]} ${below.join(' ')}`))
    return false;
  const headsPower = (cell: string, column: number): boolean =>
    (/^ch\D*\d/i.test(cell) || device.isFrequency(cell)) && mayBePower(below[column]);
  if (cells.filter(headsPower).length > 1) return true;
  const channel = cells.findIndex((cell) => /^(?:ch|chan|channel)\b[^:\d]*$/i.test(cell));
  return channel >= 0 && parseChannel(below[channel]) !== undefined && below.slice(channel + 1).some(mayBePower);
}
