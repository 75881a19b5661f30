import { columnLetters } from '../../common/column-letters.js';
import { distinct } from '../../common/lists.js';
import { columnCount, comparable } from '../../grid/sheet.js';
import { isLabel, isPower, type Labels, type Meaning } from '../cells/roles.js';
import { isDash, isNumeric } from '../cells/values.js';
import { toWords } from '../cells/words.js';
import type { Device } from '../device/device.js';
import type { NamedColumns } from '../settings.js';
import { type HeaderCell, NUMBER_ALONE, splitModeLabels } from './header-labels.js';
import { type Column, sheetAddress, type Table } from './model.js';

const isFilled = ({ text, labels }: HeaderCell): boolean => (text !== '' && !isDash(text)) || labels !== undefined;
const distinctTexts = (cells: readonly HeaderCell[]): string[] =>
  distinct(cells.map(({ text }) => text)).filter(Boolean);

/** Reads the heading of a column of numbers, which may also give a channel, band, mode or rate. */
function readNumericHeading(own: HeaderCell[], above: HeaderCell[], device: Device): Meaning & { labels?: Labels } {
  const plain = device.readHeading(distinctTexts(own), distinctTexts(above));
  const parts = [...above, ...own].map(({ text, labels }) => {
    const split = splitModeLabels(text, device);
    return { text: split.text, labels: (labels || split.labels) && { ...split.labels, ...labels } };
  });
  const allLabels = parts.flatMap(({ labels }) => labels ?? []);
  const words = distinctTexts(parts).filter((text) => !isLabel(device.readHeading([text])));
  const lowest = parts.findLast(isFilled);
  // Under "802.11b", a column headed "Channel" is still the channel.
  const isLabelColumn = isLabel(plain) && lowest?.text && !lowest.labels && !words.includes(lowest.text);
  if (allLabels.length === 0 || plain.exactChain || isLabelColumn) return plain;
  const labels: Labels = Object.assign({}, ...allLabels);
  for (const role of ['mode', 'rate'] as const)
    if (labels[role]) labels[role] = distinct(allLabels.flatMap((each) => each[role] ?? [])).join(' ');
  const meaning = device.readHeading(words.slice(-1), words.slice(0, -1));
  return meaning.role === 'unknown' && !lowest?.text ? { role: 'power', isBare: true, labels } : { ...meaning, labels };
}

/** Whether the bare numbers in the last row of a header count the profile's chains, as 0, 1 or 1, 2, 3 do. */
function numbersCountChains(cells: readonly HeaderCell[], { chainNames, chainLabels }: Device): boolean {
  const numbers = distinctTexts(cells).filter((text) => NUMBER_ALONE.test(text));
  const first = numbers[0] === '0' ? 0 : 1;
  return (
    numbers.length <= chainNames.length &&
    numbers.every((text, nth) => Number(text) === first + nth || chainLabels.has(text))
  );
}

/** A bare number heads a chain or a data rate. Where neither the heading above nor the profile says which, the user must. */
function readNumberedHeading(
  own: HeaderCell[],
  above: HeaderCell[],
  areChains: boolean,
  device: Device,
): Meaning & { labels?: Labels } {
  const [upper, { text }] = [[...above, ...own.slice(0, -1)], own.at(-1) as HeaderCell];
  const isHeaded = (pattern: RegExp): boolean => distinctTexts(upper).some((each) => pattern.test(toWords(each)));
  const isRate = isHeaded(/\b(?:rate|mcs|mbps)\b/);
  if (!isRate && (areChains || isHeaded(/\b(?:chain|ant|antenna|port)\b/)))
    return readNumericHeading(own, above, device);
  const meaning = readNumericHeading([{ text: '', labels: { rate: text } }], upper, device);
  return isRate || !isPower(meaning) ? meaning : { ...meaning, role: 'unknown' };
}

/** Gives each column the role that the user named, or else that of its heading. */
export function readColumns(
  table: Table,
  header: readonly HeaderCell[][],
  device: Device,
  namedColumns: NamedColumns,
): Column[] {
  const { sheet, body, firstRow, endRow } = table;
  const width = Math.max(columnCount(sheet.rows.slice(firstRow, endRow)), ...header.map(({ length }) => length));
  const columns: Column[] = [];
  const areChains = numbersCountChains(header.at(-1) ?? [], device);
  let merged: HeaderCell[] = [];
  for (let index = 0; index < width; index++) {
    const stack = header.map((cells) => cells[index] ?? { text: '' });
    const first = stack.findIndex(isFilled);
    // A merged heading leaves its text in its first cell only.
    const [above, own] = [merged.slice(0, Math.max(0, first)).filter(isFilled), stack.filter(isFilled)];
    merged = first < 0 ? [] : stack.map((cell, row) => (row < first ? (merged[row] ?? cell) : cell));
    const hasNumbers = body.some((cells) => isNumeric(cells[index]));
    const found: Meaning & { labels?: Labels } = hasNumbers
      ? NUMBER_ALONE.test(own.at(-1)?.text ?? '')
        ? readNumberedHeading(own, above, areChains, device)
        : readNumericHeading(own, above, device)
      : {
          ...device.readHeading(distinctTexts(own), distinctTexts(above)),
          ...(own.some(({ labels }) => labels) && { role: 'other' }),
        };
    const writtenIn = (cells: HeaderCell[]): string[] => distinct(cells.map(({ written, text }) => written ?? text));
    const parts = writtenIn([...above, ...own]);
    const heading = (found.chain !== undefined || found.labels || isPower(found) ? parts : writtenIn(own)).join(' ');
    const named = namedColumns.find([heading, parts.join(' '), ...parts], sheet, index);
    const meaning = named && {
      ...named,
      labels: isLabel(named) ? undefined : found.labels,
      chain: named.chain ?? (['power', 'loss', 'duty'].includes(named.role) ? found.chain : undefined),
      includes: found.includes,
      powerUnit: named.powerUnit ?? found.powerUnit,
      frequencyUnit: named.frequencyUnit ?? found.frequencyUnit,
    };
    columns.push({ ...(meaning ?? found), index, heading, hasNumbers, key: heading });
  }
  // A heading cannot name its column in the profile where it is a letter, or where it fits another column too.
  const keys = columns.map(({ heading }) => comparable(heading));
  for (const [index, column] of columns.entries()) {
    const key = keys[index] ?? '';
    const fitsOther = (other: string, at: number): boolean =>
      at !== index && (header.length > 1 ? other.includes(key) : other === key);
    if (key === '' || /^[A-Z]$/.test(column.heading) || keys.some(fitsOther))
      column.key = sheetAddress(sheet, columnLetters(index));
  }
  return columns;
}
