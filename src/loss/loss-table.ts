import { columnLetters } from '../common/column-letters.js';
import { distinct, groupBy, sum } from '../common/lists.js';
import { quote } from '../common/text.js';
import { isFigure } from '../grid/numbers.js';
import { type Cells, comparable, describeColumn } from '../grid/sheet.js';
import { type Block, type Row, splitIntoBlocks } from './loss-blocks.js';
import { type Column, notANumber, splitIntoTables, type Table, toLossesDb } from './loss-columns.js';
import { checkedLossPoints, interpolateLossDb, type LossPoint, lossFileError } from './path-loss.js';

/** What the bench file says beside `loss_file`. */
export interface LossFileUse {
  /** The headings or letters of the columns to add. */
  columns?: readonly string[];
  /** The title or the number of the one block to read. */
  block?: string;
  /** Whether the chain also has `loss_db`, for what the file leaves out. */
  hasFixedLoss?: boolean;
}

interface Curve {
  table: Table;
  columns: Column[];
  points: LossPoint[];
}

const MAX_LOSS_DB = 200;
const ROUNDING_DB = 0.06;
const RADIO_TITLE = /^(?!.*(cable|pad|atten)).*(wi-?fi|wlan|\b(ble|bt|lte)\b|bluetooth|zigbee|802\.1|u-?nii|band|ghz)/i;
/** An analyser's own attenuators are calibrated out, so a note about them does not count. */
const PAD = String.raw`(?<!(?:source|receiver|internal) )attenuator|\bpad\b|offset|coupler|^att\.|(?:ext\w*\.?|fixed) att\w*|d[äa]e?mpfungsglied|衰减器`;
const PAD_IN_NOTE = new RegExp(
  String.raw`(?:${PAD})(?:\W{0,9}db\W{1,9}(\d\d?)(?![\d-]|[.,\d ]{0,5}[mg]hz)|\D{0,12}(\d+)[.,]?\d{0,3}\W{0,3}db)|(\d+)(?:[.,]\d{1,3})? ?db\W{1,3}(?:for the )?(?:${PAD})`,
  'i',
);

function namedBlocks(blocks: Block[], name: string, path: string): Block[] {
  const titled = blocks.filter(({ title }) => title !== '' && comparable(title) === comparable(name));
  const found = titled.length > 0 ? titled : blocks.filter((_, index) => index + 1 === Number(name));
  if (found.length > 0) return found;
  const known = blocks.slice(0, 10).map(({ title }, index) => `${index + 1} ${quote(title)}`);
  throw lossFileError(
    path,
    1,
    `loss_block ${quote(name)} is not a block of this file, which has ${known.join(', ') || 'none'}`,
  );
}

function namedColumns({ columns, error }: Table, names: readonly string[]): Column[] {
  const found = names.map((name) => {
    const headed = columns.filter(({ heading }) => heading !== '' && comparable(heading) === comparable(name));
    return headed.length > 0 ? headed : columns.filter(({ index }) => columnLetters(index) === name.toUpperCase());
  });
  if (found.flat().length === 0 || found.every(({ length }) => length === 1)) return distinct(found.flat());
  throw error('this table does not have each loss_column once; name them by letter, or give loss_block');
}

/** The columns whose sum is the loss of the path, according to their headings. Otherwise the user is asked. */
function headedColumns(table: Table, allColumns: readonly Column[]): Column[] {
  const isLeftOut = (column: Column): boolean => {
    const { heading, values, imaginary = [], ports: [to = '', from = ''] = '' } = column;
    // A deviation from the nominal value is the rest of the loss.
    if (/deviation/i.test(heading) && table.headings.some((other) => /^nominal/i.test(other))) return false;
    const isReverse = to < from && allColumns.some((other) => other.ports === from + to && !other.isOtherQuantity);
    const isNumbering = column.isCount && values.every((value) => Number.isInteger(value || 0));
    // Analysers pad a trace with a column of zeros.
    const isPadding = column.quantity !== 'loss' && [...values, ...imaginary].every((value) => value === 0);
    return column.isOtherQuantity || isReverse || (table.columns.length > 1 && (isNumbering || isPadding));
  };
  const candidates = table.columns.filter((column) => !isLeftOut(column));
  if (candidates.length < 2) return candidates;
  const lossesDb = new Map(candidates.map((column) => [column, toLossesDb(column, table)]));
  const othersThan = (column: Column): Column[] => candidates.filter((other) => other !== column);
  const excessesDb = (whole: Column, parts: readonly Column[]): number[] =>
    table.rows.map((_, at) => (lossesDb.get(whole)?.[at] ?? 0) - sum(parts, (part) => lossesDb.get(part)?.[at] || 0));
  const equals = (whole: Column, parts: readonly Column[]): boolean =>
    excessesDb(whole, parts).every((db) => Math.abs(db) <= ROUNDING_DB);
  // A total may hold parts that are not listed, but it cannot be less than those that are.
  const [total, otherTotal] = candidates.filter(({ isTotal }) => isTotal);
  if (total && !otherTotal && excessesDb(total, othersThan(total)).every((db) => db >= -ROUNDING_DB)) return [total];
  const ofPath = candidates.find(({ heading }) => /\bpath loss/i.test(heading));
  if (ofPath && candidates.length > 2 && equals(ofPath, othersThan(ofPath))) return [ofPath];
  // One trace may be given in two forms, such as S21 beside the loss, or a magnitude beside its dB.
  const [first, ...others] = candidates as [Column, ...Column[]];
  const restatesFirst = (column: Column): boolean =>
    [first, column].some(({ quantity }) => quantity === 'transmission') &&
    column.values[0] !== first.values[0] &&
    equals(first, [column]);
  if (others.every(restatesFirst)) return [first];
  // A cable and a pad lie in one path, but two cables may be those of two chains, and a "part" may be the whole.
  const kinds = candidates.map(({ components, isTotal }) => (components.length === 1 && !isTotal ? components[0] : ''));
  const mayHoldTotal = others.length > 1 && candidates.some((column) => equals(column, othersThan(column)));
  if (!kinds.includes('') && distinct(kinds).length === kinds.length && !mayHoldTotal) return candidates;
  // The example is the highest loss, so that copying it without looking errs on the safe side.
  const [one, other] = candidates
    .toSorted((a, b) => sum(excessesDb(b, [a]), (db) => db || 0))
    .map(({ index }) => columnLetters(index));
  throw table.error(
    `columns ${candidates.slice(0, 10).map(describeColumn).join(', ')} may each hold loss. Which is this chain's? Beside loss_file, name it as loss_column: ${one}, or several to add as loss_column: [${[one, other].sort().join(', ')}]`,
  );
}

function sumColumns(table: Table, columns: readonly Column[], areNamed: boolean): LossPoint[] {
  const { rows, freqsMhz, headings, error } = table;
  // Rows for one frequency that differ in a label are parts or chains, even where their losses are equal.
  const isLabel = (cell: string, index: number): boolean =>
    !isFigure(cell) && !/band|mode|note|remark|comment|date|time/i.test(headings[index] ?? 'note');
  for (const [freqMhz, indexes] of groupBy(rows.keys(), (at) => freqsMhz[at]))
    if (distinct(indexes.map((at) => rows[at]?.cells.filter(isLabel).join(''))).length > 1)
      throw error(`${freqMhz} MHz has two rows; give each part or chain a column of its own`, indexes[1]);
  const lossesDb = columns.map((column) => toLossesDb(column, table, areNamed));
  const points = rows.map((row, at): LossPoint => {
    const gap = columns.find((_, nth) => Number.isNaN(lossesDb[nth]?.[at]));
    if (gap) throw error(notANumber(row, gap.index), at);
    const lossDb = Number(sum(lossesDb, (column) => column[at] ?? 0).toFixed(9));
    if (lossDb > MAX_LOSS_DB) throw error(`no path loses ${lossDb} dB; check the columns and the decimal mark`, at);
    return [freqsMhz[at] ?? 0, lossDb];
  });
  return points.sort((a, b) => a[0] - b[0]);
}

/** Tables for separate bands follow each other, and tables for two radios on one path agree. Others must not overlap. */
function joinCurves(curves: Curve[]): LossPoint[] {
  curves.sort((a, b) => (a.points[0]?.[0] ?? 0) - (b.points[0]?.[0] ?? 0));
  for (const [at, { table, columns, points }] of curves.entries()) {
    const before = curves[at - 1];
    const [fromMhz = 0, endMhz = 0] = [points[0]?.[0], before?.points.at(-1)?.[0]];
    if (!before || fromMhz > endMhz) continue;
    const agrees = ([mhz, db]: LossPoint): boolean =>
      Math.abs((interpolateLossDb(before.points, mhz) ?? db) - db) <= 0.2;
    const isOnePath = RADIO_TITLE.test(table.title) && RADIO_TITLE.test(before.table.title) && points.every(agrees);
    const hasSameHeadings = columns.every(({ heading }, nth) => heading === before.columns[nth]?.heading);
    if (hasSameHeadings && (isOnePath || (fromMhz === endMhz && points.length > 1))) continue;
    const title = before.table.title.replace(/^\[(.*)\]$/, '$1');
    const remedy = `choose a table as loss_block: ${title ? JSON.stringify(title) : 1}, or a column with loss_column`;
    throw table.error(
      `this table and that of line ${before.table.rows[0]?.line} both cover ${fromMhz} MHz; beside loss_file, ${remedy}`,
    );
  }
  return curves.flatMap(({ points }) => points).sort((a, b) => a[0] - b[0]);
}

/** Refuses a file in which a note or a remark names an attenuator that is too large to be included in the losses. */
function refuseOmittedPad(rows: readonly Row[], points: readonly LossPoint[], path: string): void {
  const highestDb = points.reduce((most, [, lossDb]) => Math.max(most, lossDb), 0);
  for (const { cells, line } of rows) {
    const padDb = Number(PAD_IN_NOTE.exec(cells.join(' ').slice(0, 300))?.slice(1).find(Boolean));
    const remedy = 'add it as loss_db beside loss_file (0 if it is not in the path)';
    if (0.8 * padDb > highestDb)
      throw lossFileError(
        path,
        line,
        `this names an offset or attenuator of ${padDb} dB, which the losses cannot include; ${remedy}`,
      );
  }
}

/** Reads the loss by frequency from a table that was typed or exported. */
export function readLossTable(grid: readonly Cells[], path: string, use: LossFileUse): LossPoint[] {
  const { blocks, notes } = splitIntoBlocks(grid, path);
  const chosen = use.block === undefined ? blocks : namedBlocks(blocks, use.block, path);
  const tables = chosen.flatMap((block) => splitIntoTables(block, path));
  const allColumns = tables.flatMap(({ columns }) => columns);
  const curves = tables.flatMap((table, nth): Curve[] => {
    // A column of frequencies with nothing beside it, and other frequencies next to it, starts a range.
    const next = tables[nth + 1];
    if (
      table.columns.length === 0 &&
      next?.rows[0] === table.rows[0] &&
      Math.abs(sum(table.freqsMhz) - sum(next?.freqsMhz ?? [])) > table.rows.length
    )
      throw table.error('a row has two frequencies; give each end of a range a row of its own');
    const columns = use.columns ? namedColumns(table, use.columns) : headedColumns(table, allColumns);
    return columns.length > 0
      ? [{ table, columns, points: sumColumns(table, columns, use.columns !== undefined) }]
      : [];
  });
  if (curves.length === 0 && tables[0] && allColumns.length > 0) {
    const problem = use.columns ? `loss_column ${quote(use.columns.join(', '))} is not` : 'no heading names a loss';
    const remedy = 'head the column Loss (dB), or name it with loss_column';
    throw tables[0].error(
      `${problem} among the columns ${allColumns.slice(0, 10).map(describeColumn).join(', ')}; ${remedy}`,
    );
  }
  const points = checkedLossPoints(joinCurves(curves), path);
  if (!use.hasFixedLoss) refuseOmittedPad([...notes, ...tables.flatMap(({ rows }) => rows)], points, path);
  return points;
}
