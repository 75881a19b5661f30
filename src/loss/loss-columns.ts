import { columnLetters } from '../common/column-letters.js';
import { parseFrequencyUnit } from '../common/frequency-units.js';
import { extent, sum } from '../common/lists.js';
import { quote } from '../common/text.js';
import { decimalMarksIn, isFigure, parseQuantity, valueWithMark } from '../grid/numbers.js';
import { columnCount, describeColumn } from '../grid/sheet.js';
import type { Block, Row } from './loss-blocks.js';
import { frequencyUnitInHeading, isFrequencyHeading, type LossHeading, parseLossHeading } from './loss-headings.js';
import { GAIN_ALLOWED_DB, lossFileError, toMhz } from './path-loss.js';

/** A column of figures. A cell that holds no figure gives NaN. */
export interface Column extends LossHeading {
  heading: string;
  index: number;
  values: number[];
  /** The imaginary parts, where `values` are the real parts of a complex S21. */
  imaginary?: number[];
}

/** The columns that share one column of frequencies. */
export interface Table extends Block {
  freqsMhz: number[];
  columns: Column[];
  /** Makes an error that names the line of the table's row `at`. */
  error(message: string, at?: number): Error;
}

export function notANumber({ cells }: Row, column: number): string {
  return cells[column]
    ? `${quote(cells[column])} is not a plain number; write it as 2412 or 10.4, without separators of thousands`
    : `expected two values or more, and column ${columnLetters(column)} is empty; fill it in`;
}

function readFrequenciesMhz({ rows, headings, error }: Omit<Table, 'freqsMhz' | 'columns'>, column: number): number[] {
  const marks = decimalMarksIn(rows.flatMap(({ cells }) => cells.toSpliced(column, 1)));
  const frequencies = rows.map((row, at) => {
    const quantity = parseQuantity(row.cells[column]);
    const unit = quantity?.unit
      ? parseFrequencyUnit(quantity.unit.replace(/^[kmg]$/i, '$&hz'))
      : frequencyUnitInHeading(headings[column] ?? '');
    // Beside losses with decimal commas, 2.412 may be in GHz or have a separator of thousands.
    const decimal = marks.includes('comma') ? undefined : marks[0];
    const isDecimal = unit === 'ghz' || (marks.length === 0 && quantity?.thousands?.mark === 'point');
    const value = quantity && (isDecimal ? quantity.value : valueWithMark(quantity, decimal));
    if (value === undefined || (quantity?.unit && !unit)) throw error(notANumber(row, column), at);
    return { value, unit };
  });
  // Up to 300 GHz, a figure with no unit is in MHz. A figure of 100 million can only be in Hz.
  const [, highest] = extent(frequencies.map(({ value, unit }) => (unit ? 0 : value)));
  if (highest > 300_000 && highest < 1e8)
    throw error(
      `frequencies up to ${highest} may be in Hz or kHz; head the column with its unit, as in Frequency (kHz)`,
    );
  return frequencies.map(({ value, unit = highest < 1e8 ? 'mhz' : 'hz' }) => toMhz(value, unit));
}

/** Returns undefined for an empty column, and for a column of words under a heading that does not name a loss. */
function readColumn(rows: readonly Row[], index: number, heading: string): Column | undefined {
  const meaning = parseLossHeading(heading);
  const cells = rows.map((row) => row.cells[index] ?? '');
  const values = cells.map((cell) => {
    const quantity = parseQuantity(cell);
    return quantity && /^(db)?$/i.test(quantity.unit) ? quantity.value : Number.NaN;
  });
  const namesLoss = meaning.unit ?? meaning.quantity ?? meaning.isTotal;
  const mayHoldLoss = (cell: string, at: number): boolean =>
    Number.isFinite(values[at]) || (namesLoss ? cell !== '' : meaning.components.length > 0 && /^\d/.test(cell));
  return cells.some(mayHoldLoss) ? { ...meaning, heading, index, values } : undefined;
}

/** Each column of frequencies starts a table, because bands and traces are also written side by side. */
export function splitIntoTables(block: Block, path: string): Table[] {
  const width = columnCount(block.rows.map(({ cells }) => cells));
  // In a file separated by single spaces, a heading such as "Path Loss (dB)" was split into several cells.
  const [first = '', ...rest] = block.headings;
  const isSplit = block.rows[0]?.cells.length === 2 && !/db|loss/i.test(rest[0] ?? '');
  const headings = isSplit ? [first, rest.join(' ')] : block.headings;
  const headed = headings.flatMap((heading, column) => (isFrequencyHeading(heading) ? column : []));
  const starts = headed.length > 0 ? headed : [block.rows[0]?.cells.findIndex(Boolean) ?? 0];
  return starts.map((frequencyColumn, nth) => {
    const [from, to] = [nth === 0 ? 0 : frequencyColumn, starts[nth + 1] ?? width];
    const rows = block.rows.filter(({ cells }) => starts.length === 1 || cells.slice(from, to).some(isFigure));
    const error = (message: string, at: number = 0): Error => lossFileError(path, rows[at]?.line ?? 1, message);
    const columns: Column[] = [];
    for (let index = from; index < to; index++) {
      const heading = headings[index] ?? '';
      // A column with no heading, to the left of the frequencies, numbers the rows.
      const isSkipped = index === frequencyColumn || (index < frequencyColumn && heading === '');
      const [column, previous] = [isSkipped ? undefined : readColumn(rows, index, heading), columns.at(-1)];
      if (column?.unit === 'imaginary' && previous?.unit === 'real' && previous.ports === column.ports)
        previous.imaginary = column.values;
      else if (column) columns.push(column);
    }
    const table = { ...block, headings, rows, error };
    return { ...table, columns, freqsMhz: readFrequenciesMhz(table, frequencyColumn) };
  });
}

/** Headings that an analyser gives a trace, whatever its format. */
const TRACE_HEADING = /value|ampl|trace|data|^(?:trc? ?\d+|response|level|result|meas|幅度)$/i;

/** Figures that would be taken for dB may be an analyser's magnitudes, which would make the loss far too low. */
function remedyIfMayBeLinear({ values, unit, quantity, heading, index }: Column, isNamed: boolean): string | undefined {
  const [lowest, highest] = extent(values.filter(Number.isFinite));
  const isLinearRange = lowest >= -1 && highest <= 1 && (unit === 'db' ? lowest > 0 : highest > 0);
  // A passive path has no positive S21 in dB, so such a trace may be a magnitude, a real part or an SWR.
  const isTrace = !/loss|atten/i.test(heading) && (quantity === 'transmission' || TRACE_HEADING.test(heading));
  if (isTrace && (isLinearRange || (/formatted data/i.test(heading) && highest > GAIN_ALLOWED_DB)))
    return 'Head it Loss (dB) or S21 (linear), or export S21 in dB';
  // The simplest loss file is typed, in dB and with no heading, and nobody types over three decimals.
  const mayBeTyped = values.every((value) => !(Math.abs(value - Number(value.toFixed(3))) > 0));
  if (!isLinearRange || mayBeTyped || unit || quantity === 'loss' || isNamed) return undefined;
  return `For dB give loss_column: ${columnLetters(index)}, or else head it S21 (linear)`;
}

/** Converts a column to a positive loss in dB. Only its heading can make it a linear magnitude. */
export function toLossesDb(column: Column, table: Table, isNamed: boolean = false): number[] {
  const { values, unit, imaginary, quantity, heading } = column;
  const error = (fact: string, at?: number): Error => table.error(`column ${describeColumn(column)} ${fact}`, at);
  if (unit === 'unusable' || unit === 'imaginary' || (unit === 'real' && !imaginary))
    throw error(
      'gives no loss of the whole path; give it in dB, or S21 as a magnitude or with both real and imaginary parts',
    );
  const [lowest, highest] = extent(values.filter(Number.isFinite));
  // "|S21|" and "S21 Mag" are also written over figures outside 0 to 1, which can only be in dB.
  if (
    imaginary ||
    unit === 'linear' ||
    (!unit && column.ports && /\||mag|abs/i.test(heading) && lowest > 0 && highest <= 1)
  ) {
    const magnitudes = values.map((value, at) => (imaginary ? Math.hypot(value, imaginary[at] ?? Number.NaN) : value));
    const impossible = magnitudes.findIndex((magnitude) => magnitude <= 0);
    if (impossible >= 0) throw error('is zero or negative, which no magnitude is; check the export', impossible);
    return magnitudes.map((magnitude) => -20 * Math.log10(magnitude));
  }
  const remedyIfLinear = remedyIfMayBeLinear(column, isNamed);
  if (remedyIfLinear) throw error(`may be in dB or linear. Which is it? ${remedyIfLinear}`);
  const isNegative = sum(values, (value) => value || 0) < 0;
  const isNegated = heading !== '' && (isNegative || (quantity === 'gain' && highest > GAIN_ALLOWED_DB));
  const lossesDb = isNegated ? values.map((value) => 0 - value) : values;
  // An analyser's noise may show a small gain, but in a typed column a gain is a mistake.
  const allowedDb = heading !== '' && quantity !== 'loss' ? GAIN_ALLOWED_DB : isNegated ? 0.1 : 0;
  const gain = lossesDb.findIndex((lossDb) => lossDb < -allowedDb);
  const remedy = 'write losses as positive numbers under Loss (dB), or all as negative ones under S21 (dB)';
  if (gain >= 0) throw table.error(`a loss of ${lossesDb[gain]} dB would lower the reading; ${remedy}`, gain);
  return lossesDb;
}
