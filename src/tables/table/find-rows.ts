import { sum } from '../../common/lists.js';
import type { Cells } from '../../grid/sheet.js';
import { having } from '../cells/headings.js';
import {
  channelOf,
  figureOf,
  isDash,
  isFiller,
  isNumeric,
  quantityOf,
  spansOf,
  withoutFootnote,
} from '../cells/values.js';
import { wordsOf } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { type Column, cellOf, isAtChannel, type Row, type Table } from './model.js';
import { variantIn, WIFI_RATES } from './positions.js';

type Line = Pick<Row, 'table' | 'cells'>;

export const LOW_MID_HIGH =
  /^(?:low(?:est)?|mid(?:dle)?|high(?:est)?|bottom|top|[lmh低中高])(?: ?(?:ch(?:annel)?|信道))?$/i;
const NOTE = /^(?:notes?\b|remarks?\b|[#*†]|\(\*)|:$/i;
const SUMMARY =
  /^(?:sub|grand )?(?:totals?|sum|max(?:imum)?|min(?:imum)?|average|avg|mean|worst|highest|lowest|limits?|margin)\b/i;
const UNIT_ALONE = /^[([]? ?(?:db[mwid]?|[kmuμ]?w|[kmg]hz|%|c?m|mw\/cm.*|numeric) ?[)\]]?$/i;
const OTHER_POWER =
  /^(?:max(?:imum)?|min(?:imum)?|average|avg|mean|worst|highest|lowest)$|\b(?:limits?|margin|tune|target|peak|e ?i? ?r ?p|radiated|p?psd|density)\b/;
const NO_POWER = /\b(?:tolerance|gain|duty|loss|attenuat\w+|offset|factor|correction|setting|frame|mpr)\b/;
const DITTO = /^(?:"|''|〃|ditto)$/i;

/** The texts of frequency and channel. They may share a cell, and a range may spill into two more: 824, "-", 849. */
export function placeCellsOf(
  { table: { place }, cells }: Line,
  device?: Device,
): { frequency: string; channel: string } {
  const [dash = '', end] = place.frequency ? cells.slice(place.frequency.index + 1) : [];
  const isRange = /^(?:[-~]|to)$/.test(dash) && Number(end) > Number(cellOf({ cells }, place.frequency));
  const frequency = cellOf({ cells }, place.frequency) + (isRange ? dash + end : '');
  const channel = cellOf({ cells }, place.channel);
  if (place.frequency && place.channel) return { frequency, channel };
  const [, number, inBrackets] = /^(?:ch\D{0,6})?(\d{1,3}) ?[/(@] ?(\d{3}[^()]*)\)?$/i.exec(frequency || channel) ?? [];
  if (number && inBrackets) return { frequency: inBrackets, channel: number };
  const isFrequency =
    /^\d{4}|hz$/i.test(channel) && !(device?.hasChannel(Number(channel)) && !device.isFrequency(channel));
  return isFrequency ? { frequency: channel, channel: '' } : { frequency, channel };
}

function hasPowerCells(line: Line): boolean {
  return line.table.powers.some((column) => cellOf(line, column) !== '' && !isDash(cellOf(line, column)));
}

/** Whether the line's frequency, or without one its channel, is one of the device's. */
export function isPlaced(line: Line, device: Device): boolean {
  const { frequency, channel } = placeCellsOf(line, device);
  if (frequency !== '') return spansOf(frequency, line.table.place.frequency?.frequencyUnit).some(device.inBand);
  return LOW_MID_HIGH.test(channel) || device.hasChannel(channelOf(channel) ?? -1);
}

/** Under channels across the top, a label may say that its line holds something else. "HT20 with duty factor" does not. */
function labelsOther(cell: string): boolean {
  const words = wordsOf(cell);
  const isIncluded = /\b(?:with|incl\w*|after)\b/.test(words) || cell.includes('+') || variantIn(cell).at;
  return OTHER_POWER.test(words) || (NO_POWER.test(words) && !isIncluded);
}

/** Tells a row of values from a title, note or summary. In doubt a line is a row, and so gets a message. */
function isRow(line: Line, filled: Cells, modes: ReadonlySet<string>, device: Device): boolean {
  const { table, cells } = line;
  const { place, powers, across = powers.map(({ index }) => index) } = table;
  const [first = ''] = filled;
  const holdsValues = across.some((index) => isNumeric(cells[index] ?? ''));
  if (isAtChannel(table)) {
    if (NOTE.test(first) || filled.some((cell) => !isNumeric(cell) && labelsOther(cell))) return false;
    return filled.length > 1 && (holdsValues || hasPowerCells(line));
  }
  // Each mode may bring a line of its own rates.
  const isRate = (cell = ''): boolean =>
    isFiller(cell) || WIFI_RATES.includes(Number(cell)) || variantIn(cell).text === '';
  const isUnplaced = [place.channel, place.frequency, place.chain].every((column) => cellOf(line, column) === '');
  if (table.at?.rate && isUnplaced && across.every((index) => isRate(cells[index]))) return false;
  const isLabelledValue = filled.length === 3 && !isNumeric(first) && UNIT_ALONE.test(filled[2] ?? '');
  const isSummary = SUMMARY.test(first) && first !== cellOf(line, place.chain);
  const isRemark = !modes.has(first) && (isLabelledValue || isSummary || NOTE.test(first));
  if (holdsValues && !isRemark) return true;
  const hasFrequency = /^\d{3}[\d.,]*$/.test(placeCellsOf(line).frequency);
  // A sum or a mean may hold a number in every column, even in the frequency's.
  if (holdsValues)
    return !isLabelledValue && (isPlaced(line, device) || (hasFrequency && !/total|sum|av|mean/i.test(first)));
  if (isRemark) return false;
  // A lone "2.4 GHz" is a title, but a lone number is what is left of a row.
  if (filled.length === 1) return /^[\d.,]+$/.test(first);
  if (hasFrequency && powers.some((column) => cellOf(line, column) !== '')) return true;
  return isPlaced(line, device) || (place.mode ? modes.has(cellOf(line, place.mode)) : isNumeric(first));
}

/** Whether a line is a spreadsheet's own "Total", which adds decibels as if they were amounts. */
function addsDecibels({ table, cells }: Line, above: readonly Row[]): boolean {
  const figureIn = (row: { cells: Cells }): number => figureOf(cellOf(row, table.powers[0])) ?? 0;
  if (above.length < 2 || table.powers[0]?.powerUnit?.endsWith('W')) return false;
  return Math.abs(sum(above, figureIn) - figureIn({ cells })) < 0.011;
}

function setCell(row: Row, column: Column, text: string): void {
  if (cellOf(row, column) !== text) row.cells = Object.assign([...row.cells], { [column.index]: text });
}

/** In text from a PDF, a merged cell's label stands in the middle of its run of rising frequencies. */
function fillFromMiddle(rows: readonly Row[], column: Column): void {
  const placeOf = (row: Row): number => {
    const { frequency, channel } = placeCellsOf(row);
    return spansOf(frequency)[0]?.[0] ?? channelOf(channel) ?? Number.NaN;
  };
  const runs: Row[][] = [];
  for (const [nth, row] of rows.entries()) {
    if (nth > 0 && placeOf(row) > placeOf(rows[nth - 1] as Row)) runs.at(-1)?.push(row);
    else runs.push([row]);
  }
  const labels = runs.map((run) => run.map((row) => cellOf(row, column)).filter(Boolean));
  // Other labels leave their neighbours unlabelled, which is safer than mislabelled.
  if (labels.some(({ length }) => length !== 1)) return;
  for (const [nth, run] of runs.entries()) for (const row of run) setCell(row, column, labels[nth]?.[0] ?? '');
}

/** An empty cell means "as above", as far as the transmitter and the section stay the same. */
function fillMergedCells({ place, columns }: Table, rows: readonly Row[], device: Device): void {
  const { transmitter, band, mode, bandwidth, chain, channel, frequency } = place;
  const labels = having(columns, 'rate', 'modulation');
  const merged = [transmitter, band === frequency ? undefined : band, mode, bandwidth, ...labels];
  const figures = having(columns, 'loss', 'duty', 'tune-up');
  for (const column of merged) if (column && rows[0] && cellOf(rows[0], column) === '') fillFromMiddle(rows, column);
  const filled = [...merged, ...figures].filter(
    (column) => column !== mode || (rows[0] && cellOf(rows[0], mode) !== ''),
  );
  for (const [nth, row] of rows.entries()) {
    const above = rows[nth - 1];
    if (!above) continue;
    // A total's label may stand in the mode's column, merged with that of the antennas.
    if (chain && mode && cellOf(row, chain) === '' && /^(?:total|sum)/i.test(cellOf(row, mode))) {
      setCell(row, chain, 'Total');
      setCell(row, mode, '');
    }
    for (const column of filled) {
      if (!column || (cellOf(row, column) !== '' && !DITTO.test(cellOf(row, column)))) continue;
      const sameSection = row.section === above.section || (column !== mode && !device.namesMode(row.section));
      const sameRadio = column === transmitter || cellOf(row, transmitter) === cellOf(above, transmitter);
      if (sameSection && sameRadio) setCell(row, column, cellOf(above, column));
    }
    // A channel spans the rows of its chains or rates. If nothing tells the rows apart, it was forgotten.
    const places = [channel, frequency].flatMap((column) => (column && !column.fixed ? column : []));
    const differs =
      chain ||
      [mode, ...labels, ...having(columns, 'unknown')].some((column) => cellOf(row, column) !== cellOf(above, column));
    if (differs && places.every((column) => cellOf(row, column) === ''))
      for (const column of places) setCell(row, column, cellOf(above, column));
    if (chain && cellOf(row, chain) === '') setCell(row, chain, cellOf(above, chain));
  }
}

/** Writes the unit from a column of units into the power cells before it, where their heading has none. */
function fillUnits({ columns, powers }: Table, rows: readonly Row[]): void {
  const unitColumns = having(columns, 'unit');
  for (const column of powers.filter(({ powerUnit }) => !powerUnit && unitColumns.length > 0)) {
    const unitColumn = unitColumns.find(({ index }) => index > column.index) ?? unitColumns.at(-1);
    let unit = '';
    for (const row of rows) {
      unit = cellOf(row, unitColumn) || unit;
      const cell = withoutFootnote(cellOf(row, column));
      if (quantityOf(cell)?.unit === '') setCell(row, column, `${cell} ${unit}`);
    }
  }
}

/** The rows under a header, with their merged cells filled in. `skip` is told of every other line that holds anything. */
export function rowsOf(table: Table, device: Device, skip?: (index: number) => void): Row[] {
  const rows: Row[] = [];
  const modes = new Set(['']);
  let section = table.caption;
  for (let index = table.firstRow; index < table.endRow; index++) {
    const line = { table, cells: table.sheet.rows[index] ?? [] };
    const filled = line.cells.slice(...table.extent).filter((cell) => !isFiller(cell));
    const [first] = filled;
    if (first === undefined) continue;
    const isSum = table.at !== undefined && /^(?:total|sum)/i.test(first) && addsDecibels(line, rows);
    if (table.isExport || (!isSum && isRow(line, filled, modes, device))) {
      rows.push({ ...line, index, section });
      modes.add(cellOf(line, table.place.mode));
    } else {
      if (filled.length === 1 && !NOTE.test(first.replace(/:$/, ''))) section = first;
      skip?.(index);
    }
  }
  if (!table.isExport) fillMergedCells(table, rows, device);
  fillUnits(table, rows);
  return table.at ? rows.filter(hasPowerCells) : rows;
}
