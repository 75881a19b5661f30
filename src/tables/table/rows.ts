import { sum } from '../../common/lists.js';
import { parseQuantity, withoutFootnote } from '../../grid/numbers.js';
import { type LabelRole, type Labels, withRole } from '../cells/roles.js';
import {
  isBlank,
  isDash,
  isNumeric,
  LOW_MID_HIGH,
  PLAUSIBLE_DBM,
  parseChannel,
  parseFrequencies,
} from '../cells/values.js';
import { toWords } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { splitModeLabels } from './header-labels.js';
import { type Column, cellAt, isChannelColumn, labelColumn, type Row, type Table } from './model.js';

type Line = Pick<Row, 'table' | 'cells'>;

const NOTE = /^(?:notes?\b|remarks?\b|[#*†]|\(\*)|:$/i;
const SUMMARY =
  /^(?:sub|grand )?(?:totals?|sum|max(?:imum)?|min(?:imum)?|average|avg|mean|worst|highest|lowest|limits?|margin)\b/i;
const UNIT_ALONE = /^[([]? ?(?:db[mwid]?|[kmuμ]?w|[kmg]hz|%|c?m|mw\/cm.*|numeric) ?[)\]]?$/i;
const OTHER_POWER =
  /^(?:max(?:imum)?|min(?:imum)?|average|avg|mean|worst|highest|lowest)$|\b(?:limits?|margin|tune|target|peak|e ?i? ?r ?p|radiated|p?psd|density)\b/;
const NOT_A_POWER = /\b(?:tolerance|gain|duty|loss|attenuat\w+|offset|factor|correction|setting|frame|mpr)\b/;
const DITTO = /^(?:"|''|〃|ditto)$/i;

export function labelCell(line: Line, role: LabelRole): string {
  return cellAt(line, labelColumn(line.table, role));
}

/** The column of frequencies. In a table with neither frequencies nor channels, the band stands in for it. */
export function frequencyColumn(table: Table): Column | undefined {
  const hasChannels = labelColumn(table, 'channel') !== undefined || table.columns.some(isChannelColumn);
  return labelColumn(table, 'frequency') ?? (hasChannels ? undefined : labelColumn(table, 'band'));
}

/** The texts of frequency and channel. They may share a cell, and a range may spill into two more: 824, "-", 849. */
export function frequencyAndChannel(
  line: Line,
  device: Device,
  heading: Labels = {},
): { frequency: string; channel: string } {
  const column = frequencyColumn(line.table);
  const [start = '', dash = '', end] = column ? line.cells.slice(column.index) : [];
  const isRange = /^(?:[-~]|to)$/.test(dash) && Number(end) > Number(start);
  const { frequency = isRange ? start + dash + end : start, channel = labelCell(line, 'channel') } = heading;
  if (column && labelColumn(line.table, 'channel')) return { frequency, channel };
  const [, number, bracketed] = /^(?:ch\D{0,6})?(\d{1,3}) ?[/(@] ?(\d{3}[^()]*)\)?$/i.exec(frequency || channel) ?? [];
  if (number && bracketed) return { frequency: bracketed, channel: number };
  // A column headed "Channel" often holds frequencies.
  const isFrequency =
    !frequency && /^\d{4}|hz$/i.test(channel) && (device.isFrequency(channel) || !device.hasChannel(Number(channel)));
  return isFrequency ? { frequency: channel, channel: '' } : { frequency, channel };
}

/** Whether the line's frequency, or without one its channel, is one of the device's. */
export function isOnDeviceChannel(line: Line, device: Device, heading?: Labels): boolean {
  const { frequency, channel } = frequencyAndChannel(line, device, heading);
  if (frequency !== '')
    return parseFrequencies(frequency, frequencyColumn(line.table)?.frequencyUnit).some(device.isInBand);
  return LOW_MID_HIGH.test(channel) || device.hasChannel(parseChannel(channel) ?? -1);
}

/** Under channels across the top, a label may say that its line holds something else. "HT20 with duty factor" does not. */
function labelsOtherQuantity(cell: string): boolean {
  const words = toWords(cell);
  const isIncluded = /\b(?:with|incl\w*|after)\b/.test(words) || cell.includes('+') || splitModeLabels(cell).labels;
  return !isNumeric(cell) && (OTHER_POWER.test(words) || (NOT_A_POWER.test(words) && !isIncluded));
}

/** Whether a line is labelled as a test of the receiver, and has a level that no transmitter is judged at. */
export function isReceiverRow(cells: readonly string[]): boolean {
  const hasReceiverLevel = cells.some((cell) => (parseQuantity(cell)?.value ?? 0) < PLAUSIBLE_DBM[0]);
  return hasReceiverLevel && cells.some((cell) => /^(?:rx|receiver?)(?![a-z]|-?\d)/i.test(cell));
}

/** Tells a row of values from a title, note or summary. In doubt a line is a row, and so gets a message. */
function isRow(
  line: Line,
  filled: string[],
  powerCells: string[],
  modes: ReadonlySet<string>,
  device: Device,
): boolean {
  const [first = ''] = filled;
  const hasValues = powerCells.some(isNumeric);
  if (isReceiverRow([...filled.filter((cell) => !isNumeric(cell)), ...powerCells])) return false;
  if (line.table.columns.some(isChannelColumn)) {
    if (NOTE.test(first) || filled.some(labelsOtherQuantity)) return false;
    return filled.length > 1 && powerCells.some((cell) => cell !== '' && !isDash(cell));
  }
  const isLabelledValue = filled.length === 3 && !isNumeric(first) && UNIT_ALONE.test(filled[2] ?? '');
  const isSummary = SUMMARY.test(first) && first !== labelCell(line, 'chain');
  const isRemark = !modes.has(first) && (isLabelledValue || isSummary || NOTE.test(first));
  if (hasValues && !isRemark) return true;
  const hasFrequency = /^\d{3}[\d.,]*$/.test(frequencyAndChannel(line, device).frequency);
  // A sum or a mean may hold a number in every column, even in that of the frequency.
  if (hasValues)
    return !isLabelledValue && (isOnDeviceChannel(line, device) || (hasFrequency && !/total|sum|av|mean/i.test(first)));
  if (isRemark) return false;
  // A lone "2.4 GHz" is a title, but a lone number is what is left of a row.
  if (filled.length === 1) return /^[\d.,]+$/.test(first);
  if ((hasFrequency && powerCells.some(Boolean)) || isOnDeviceChannel(line, device)) return true;
  const isNewHeadings = line.table.columns.some(({ labels }) => labels?.rate) && !filled.some(isNumeric);
  return !isNewHeadings && (labelColumn(line.table, 'mode') ? modes.has(labelCell(line, 'mode')) : isNumeric(first));
}

/** Whether a line is a spreadsheet's own total, which adds decibels as if they were amounts, and so is not a power. */
function addsDecibels(line: Line, above: readonly Row[], column: Column): boolean {
  const figureIn = (row: Line): number => parseQuantity(cellAt(row, column))?.value ?? 0;
  return (
    above.length > 1 && !column.powerUnit?.endsWith('W') && Math.abs(sum(above, figureIn) - figureIn(line)) < 0.011
  );
}

function setCell(row: Row, column: Column, text: string): void {
  row.cells = Object.assign([...row.cells], { [column.index]: text });
}

/** In text from a PDF, the label of a merged cell stands in the middle of its run of rising frequencies. */
function fillFromMiddle(rows: readonly Row[], column: Column, device: Device): void {
  const runs: Row[][] = [];
  let previous = Number.NaN;
  for (const row of rows) {
    const { frequency, channel } = frequencyAndChannel(row, device);
    const position = parseFrequencies(frequency)[0]?.[0] ?? parseChannel(channel) ?? Number.NaN;
    if (position > previous) runs.at(-1)?.push(row);
    else runs.push([row]);
    previous = position;
  }
  const labels = runs.map((run) => run.map((row) => cellAt(row, column)).filter(Boolean));
  // With any other pattern the rows stay unlabelled, which is safer than mislabelled.
  if (labels.some(({ length }) => length !== 1)) return;
  for (const [nth, run] of runs.entries()) for (const row of run) setCell(row, column, labels[nth]?.[0] ?? '');
}

/** An empty cell means "as above", as far as the transmitter and the section stay the same. */
function fillMergedCells(table: Table, rows: readonly Row[], device: Device): void {
  const [first] = rows;
  if (!first) return;
  const [transmitter, mode, chain] = (['transmitter', 'mode', 'chain'] as const).map((role) =>
    labelColumn(table, role),
  );
  const channels = [labelColumn(table, 'channel'), frequencyColumn(table)].filter((column) => column !== undefined);
  const labels = withRole(table.columns, 'transmitter', 'band', 'mode', 'bandwidth', 'rate', 'modulation').filter(
    (column) => !channels.includes(column),
  );
  for (const column of labels) if (cellAt(first, column) === '') fillFromMiddle(rows, column, device);
  const merged = [...labels, ...withRole(table.columns, 'loss', 'duty', 'tune-up', 'unit')].filter(
    (column) => column !== mode || cellAt(first, mode) !== '',
  );
  if (transmitter) merged.unshift(transmitter);
  for (const [nth, row] of rows.entries()) {
    const above = rows[nth - 1];
    if (!above) continue;
    // The label of a total may stand in the mode's column, merged with that of the antennas.
    if (chain && mode && cellAt(row, chain) === '' && /^(?:total|sum)/i.test(cellAt(row, mode))) {
      setCell(row, chain, 'Total');
      setCell(row, mode, '');
    }
    for (const column of merged.filter((each) => cellAt(row, each) === '' || DITTO.test(cellAt(row, each)))) {
      const isSameSection = row.section === above.section || (column !== mode && !device.namesMode(row.section));
      const isSameRadio = column === transmitter || cellAt(row, transmitter) === cellAt(above, transmitter);
      if (isSameSection && isSameRadio) setCell(row, column, cellAt(above, column));
    }
    // A channel spans the rows of its chains or rates. If nothing tells the rows apart, it was forgotten.
    const differs =
      chain ||
      withRole(table.columns, 'mode', 'rate', 'modulation', 'unknown').some(
        (each) => cellAt(row, each) !== cellAt(above, each),
      );
    const spansRows = differs && channels.every((column) => cellAt(row, column) === '');
    for (const column of [...(spansRows ? channels : []), ...(chain && cellAt(row, chain) === '' ? [chain] : [])])
      setCell(row, column, cellAt(above, column));
  }
}

/** Writes the unit from a column of units into the power cells before it, where their heading has none. */
function fillUnits({ columns }: Table, rows: readonly Row[], powers: readonly Column[]): void {
  const unitColumns = withRole(columns, 'unit');
  for (const column of powers.filter(({ powerUnit }) => !powerUnit && unitColumns.length > 0)) {
    const unitColumn = unitColumns.find(({ index }) => index > column.index) ?? unitColumns.at(-1);
    for (const row of rows.filter((each) => parseQuantity(cellAt(each, column))?.unit === ''))
      setCell(row, column, `${withoutFootnote(cellAt(row, column))} ${cellAt(row, unitColumn)}`);
  }
}

/** Sorts the lines of a table into the rows that hold these `powers`, and the indexes of the other lines. */
export function readRows(
  table: Table,
  powers: readonly Column[],
  device: Device,
): { rows: Row[]; otherLines: number[] } {
  const [rows, otherLines]: [Row[], number[]] = [[], []];
  const modes = new Set(['']);
  let section = table.caption;
  for (let index = table.firstRow; index < table.endRow; index++) {
    const line = { table, cells: table.sheet.rows[index] ?? [] };
    const filled = table.columns.map((column) => cellAt(line, column)).filter((cell) => !isBlank(cell));
    const [first] = filled;
    if (first === undefined) continue;
    const powerCells = powers.map((column) => cellAt(line, column));
    const isSum = /^(?:total|sum)/i.test(first) && powers[0]?.labels && addsDecibels(line, rows, powers[0]);
    if (table.isExport || (!isSum && isRow(line, filled, powerCells, modes, device))) {
      rows.push({ ...line, index, section });
      modes.add(labelCell(line, 'mode'));
    } else {
      if (filled.length === 1 && !NOTE.test(first.replace(/:$/, ''))) section = first;
      otherLines.push(index);
    }
  }
  if (!table.isExport) fillMergedCells(table, rows, device);
  fillUnits(table, rows, powers);
  return { rows, otherLines };
}
