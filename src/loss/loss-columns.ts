import { columnLetters } from '../common/column-letters.js';
import { type FrequencyUnit, frequencyUnitOf } from '../common/frequency-units.js';
import { sum } from '../common/lists.js';
import { parseDecimal, parseTypedNumber, quote } from '../common/text.js';
import { isFigure, widthOf } from '../grid/sheet.js';
import type { Block, Row } from './loss-blocks.js';
import { frequencyUnitIn, type Heading, readHeading } from './loss-headings.js';
import { GAIN_ALLOWED_DB, refusal, toMhz } from './path-loss.js';

/** A column of figures. A cell that holds no figure gives NaN. */
export interface Column extends Heading {
  heading: string;
  index: number;
  values: number[];
  /** The imaginary parts, where `values` are the real parts of a complex S21. */
  imaginary?: number[];
}

/** Columns that share one column of frequencies. */
export interface Table {
  path: string;
  title: string;
  headings: string[];
  rows: readonly Row[];
  freqsMhz: number[];
  columns: Column[];
}

/** Makes a refusal that names the line of the table's row `at`. */
export function refusalOf({ path, rows }: Pick<Table, 'path' | 'rows'>, message: string, at: number = 0): Error {
  return refusal(path, rows[at]?.line ?? 1, message);
}

export function labelOf({ heading, index }: Column): string {
  return `${columnLetters(index)}${heading && ` ${quote(heading)}`}`;
}

export function notANumber(path: string, row: Row, column: number): Error {
  const cell = row.cells[column];
  const message = cell
    ? `${quote(cell)} is not a plain number; write it as 2412 or 10.4, without separators of thousands`
    : `expected two values or more, and column ${columnLetters(column)} is empty; fill it in`;
  return refusal(path, row.line, message);
}

/** No path has thousands of dB, so a comma here is always a decimal mark. */
function parseLevel(cell: string = ''): number {
  const plain = cell.replace(/db$| /gi, '').replace(',', '.');
  return parseDecimal(plain) ?? Number.NaN;
}

/** 2,412 and 2.412 are told apart by the decimal mark of the other cells; where it contradicts, they are refused. */
function parseFrequency(
  text: string,
  unit: string | undefined,
  marks: { comma: boolean; point: boolean },
): number | undefined {
  if (unit === 'ghz') return parseDecimal(text.replace(',', '.'));
  if (marks.comma && /^\d{1,3}\.\d{3}$/.test(text)) return undefined;
  const [, whole, mark, decimals = '0'] =
    /^([1-9]\d{0,2}([.,\s'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/.exec(text) ?? [];
  const isGrouped =
    whole &&
    (text.length > 7 ||
      !/[.,]/.test(mark ?? '') ||
      /[.,].*[.,]/.test(text) ||
      (mark === ',' && marks.point && !marks.comma));
  return isGrouped ? Number(`${whole.replace(/\D/g, '')}.${decimals}`) : parseTypedNumber(text);
}

function frequenciesOf(rows: readonly Row[], column: number, heading: string, path: string): number[] {
  const others = (pattern: RegExp): boolean =>
    rows.some(({ cells }) => cells.some((cell, index) => index !== column && pattern.test(cell)));
  const marks = { comma: others(/^\D?\d+,\d+$/), point: others(/^\D?\d+\.\d+$/) };
  const headingUnit = frequencyUnitIn(heading);
  let highestBare = 0;
  const units: (FrequencyUnit | undefined)[] = [];
  const values = rows.map((row) => {
    const cell = row.cells[column] ?? '';
    const [suffix = '', prefix, alone] = /\s?(?:([kmg]?)hz|([kmg]))$/i.exec(cell) ?? [];
    const unit = suffix ? frequencyUnitOf(`${prefix ?? alone}hz`) : headingUnit;
    const value = parseFrequency(cell.slice(0, cell.length - suffix.length), unit, marks);
    if (value === undefined) throw notANumber(path, row, column);
    if (!unit) highestBare = Math.max(highestBare, value);
    units.push(unit);
    return value;
  });
  // Up to 300 GHz a bare figure is in MHz. One of 100 million can only be in Hz.
  if (highestBare > 300_000 && highestBare < 1e8)
    throw refusalOf(
      { path, rows },
      `frequencies up to ${highestBare} may be in Hz or kHz; head the column with its unit, as in Frequency (kHz)`,
    );
  return values.map((value, index) => toMhz(value, units[index] ?? (highestBare < 1e8 ? 'mhz' : 'hz')));
}

/** Reads a column of figures. Returns undefined for an empty column or a column of words. */
function columnOf(rows: readonly Row[], index: number, heading: string): Column | undefined {
  const said = readHeading(heading);
  const filled = rows.filter(({ cells }) => cells[index]);
  const figures = filled.filter(
    ({ cells }) =>
      /^\W{0,2}\d/.test(cells[index] ?? '') && (said.parts.length > 0 || !Number.isNaN(parseLevel(cells[index]))),
  ).length;
  const isLevel = said.unit !== undefined || said.sense !== undefined || said.total;
  if (isLevel ? filled.length === 0 : figures === 0) return undefined;
  return { ...said, heading, index, values: rows.map(({ cells }) => parseLevel(cells[index])) };
}

/** Each column of frequencies starts a table, since bands and traces are also set side by side. */
export function tablesOf({ title, headings: written, frequencyColumns, rows: allRows }: Block, path: string): Table[] {
  const width = widthOf(allRows.map(({ cells }) => cells));
  // In a file separated by single spaces, the words of the second heading were split into several cells.
  const headings =
    width === 2 &&
    frequencyColumns[0] === 0 &&
    frequencyColumns.length === 1 &&
    allRows[0]?.cells.length === 2 &&
    !written[1]?.match(/db|loss/i)
      ? [written[0] ?? '', written.slice(1).join(' ')]
      : written;
  const tables = frequencyColumns.map((frequencyColumn, nth): Table => {
    const [from, to] = [nth === 0 ? 0 : frequencyColumn, frequencyColumns[nth + 1] ?? width];
    const rows =
      frequencyColumns.length === 1 ? allRows : allRows.filter(({ cells }) => cells.slice(from, to).some(isFigure));
    const columns: Column[] = [];
    for (let index = from; index < to; index++) {
      const column = index === frequencyColumn ? undefined : columnOf(rows, index, headings[index] ?? '');
      const previous = columns.at(-1);
      if (column?.unit === 'imaginary' && previous?.unit === 'real' && previous.ports === column.ports)
        previous.imaginary = column.values;
      else if (column) columns.push(column);
    }
    const freqsMhz = frequenciesOf(rows, frequencyColumn, headings[frequencyColumn] ?? '', path);
    return { path, title, headings, rows, columns, freqsMhz };
  });
  const bare = tables.find(
    ({ columns, freqsMhz }) =>
      columns.length === 0 &&
      tables.some((other) => other.freqsMhz.some((mhz, at) => Math.abs(mhz - (freqsMhz[at] ?? mhz)) > 1)),
  );
  if (bare)
    throw refusalOf({ path, rows: allRows }, 'a row has two frequencies; give each end of a range a row of its own');
  return tables;
}

/**
 * Only the heading makes a column a linear magnitude. Figures from 0 to 1 that it does not call one are refused where
 * they are unlike a cable's loss in dB, which neither falls with frequency nor stays level to 0.0001 dB.
 */
function isLinear(column: Column, table: Table): boolean {
  const { values, unit, sense, heading } = column;
  if (unit === 'linear') return true;
  if (!values.every((value) => value > 0 && value <= 1) || (unit === 'db' && sense !== 'transmission')) return false;
  const [first = 1, last = 1] = [values[0], values.at(-1)];
  const rise = (table.freqsMhz[0] ?? 0) <= (table.freqsMhz.at(-1) ?? 0) ? last / first : first / last;
  const isTransmission = sense === 'transmission' && !unit && !/loss/i.test(heading);
  if (isTransmission && rise < 1.1) return true;
  const hasDecimals = (count: number): boolean => values.some((value) => value !== Number(value.toFixed(count)));
  // Two decimals under a heading of loss, or under none, are a typed loss in dB.
  if (!isTransmission && !hasDecimals(2) && (heading === '' || sense === 'loss' || column.parts.length > 0))
    return false;
  const isRaw = /value|ampl|trace|data/i.test(heading) || hasDecimals(3);
  if (!isTransmission && rise >= (isRaw ? 1.015 : sense === 'transmission' ? 0.95 : 0.93)) return false;
  const remedy = 'head it Loss (dB) or S21 (linear)';
  throw refusalOf(table, `column ${labelOf(column)} lies between 0 and 1, so it may be dB or a magnitude; ${remedy}`);
}

/** Converts a column to a positive loss in dB. */
export function lossesOf(column: Column, table: Table): number[] {
  const { values, unit, imaginary, sense } = column;
  const refuse = (fact: string, at?: number): Error => refusalOf(table, `column ${labelOf(column)} ${fact}`, at);
  if (unit === 'other' || unit === 'imaginary' || (unit === 'real' && !imaginary))
    throw refuse(
      `gives no loss of the whole path; give it in dB, or S21 as a magnitude or with both real and imaginary parts`,
    );
  if (imaginary || isLinear(column, table)) {
    return values.map((value, at) => {
      const magnitude = imaginary ? Math.hypot(value, imaginary[at] ?? Number.NaN) : value;
      if (magnitude <= 0)
        throw refuse('is zero or negative, which no magnitude is; check the heading and the export', at);
      return -20 * Math.log10(magnitude);
    });
  }
  if (/formatted data/i.test(column.heading) && values.some((value) => value > GAIN_ALLOWED_DB))
    throw refuse('is no S21 in dB; set the trace to S21 and Log Mag, and export it again');
  const isNegative = sum(values, (value) => value || 0) < 0;
  const isNamed = column.heading !== '';
  const isGain = sense === 'gain' && values.some((value) => value > GAIN_ALLOWED_DB);
  const losses = isNamed && (isNegative || isGain) ? values.map((value) => 0 - value) : values;
  // An analyser's noise may show a small gain, but in a typed column a gain is a mistake.
  const allowedDb = isNamed && sense !== 'loss' ? GAIN_ALLOWED_DB : isNamed && isNegative ? 0.1 : 0;
  const gain = losses.findIndex((lossDb) => lossDb < -allowedDb);
  if (gain >= 0) {
    const message = `a loss of ${losses[gain]} dB would lower the reading; write losses as positive numbers under Loss (dB), or all as negative ones under S21 (dB)`;
    throw refusalOf(table, message, gain);
  }
  // Some analysers export a real part without naming it. Unlike a loss, it alternates around zero.
  const swings = losses.some((lossDb) => lossDb < -0.1) && values.every((value) => Math.abs(value) <= 1);
  if (swings && !unit && sense !== 'loss')
    throw refuse('swings about zero, as a real or imaginary part does; export S21 in dB');
  return losses;
}
