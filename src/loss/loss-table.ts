import { columnLetters } from '../common/column-letters.js';
import { distinct, entryOf, sum } from '../common/lists.js';
import { quote } from '../common/text.js';
import { type Cells, isFigure } from '../grid/sheet.js';
import { type Block, blocksOf, type Row } from './loss-blocks.js';
import { type Column, labelOf, lossesOf, notANumber, refusalOf, type Table, tablesOf } from './loss-columns.js';
import { checked, interpolateLossDb, type LossPoint, refusal } from './path-loss.js';

/** What the bench file says beside `loss_file`. */
export interface LossFileUse {
  /** Headings or letters of the columns to add. */
  columns?: readonly string[];
  /** The title or the number of the one block to read. */
  block?: string;
  /** Whether `loss_db` stands there, for what the file leaves out. */
  hasFixedLoss?: boolean;
}

interface Losses {
  column: Column;
  db: number[];
}

/** No path has more, so a larger figure is something else. */
const MAX_LOSS_DB = 200;
const ROUNDING_DB = 0.06;
const RADIO = /^(?!.*(cable|pad|atten)).*(wi-?fi|wlan|\b(ble|bt|lte)\b|bluetooth|zigbee|802\.1|u-?nii|band|ghz)/i;
/** An analyser's own attenuators are calibrated out. */
const PAD = String.raw`(?<!(?:source|receiver|internal) )attenuator|\bpad\b|offset|coupler|^att\.|(?:ext\w*\.?|fixed) att\w*|d[äa]e?mpfungsglied|衰减器`;
const NOTED_PAD = new RegExp(
  String.raw`(?:${PAD})(?:\W{0,9}db\W{1,9}(\d\d?)(?![\d-]|[.,\d ]{0,5}[mg]hz)|\D{0,12}(\d+)[.,]?\d{0,3}\W{0,3}db)|(\d+)(?:[.,]\d{1,3})? ?db\W{1,3}(?:${PAD})`,
  'i',
);

const plain = (text: string): string => text.toLowerCase().replace(/[\s[\]#!]/g, '');

function namedBlocks(blocks: Block[], name: string | undefined, path: string): Block[] {
  if (name === undefined) return blocks;
  const titled = blocks.filter(({ title }) => plain(title) === plain(name));
  const found = titled.length > 0 ? titled : blocks.filter((_, index) => index + 1 === Number(name));
  if (found.length > 0) return found;
  const known = blocks.slice(0, 10).map(({ title }, index) => `${index + 1} ${quote(title)}`);
  throw refusal(path, 1, `loss_block ${quote(name)} is no block of this file, which has ${known.join(', ') || 'none'}`);
}

function namedColumns(table: Table, names: readonly string[]): Column[] {
  const found = names.map((name) => {
    const byHeading = table.columns.filter(({ heading }) => plain(heading) === plain(name));
    return byHeading.length > 0
      ? byHeading
      : table.columns.filter((each) => columnLetters(each.index) === name.toUpperCase());
  });
  if (found.flat().length === 0 || found.every((columns) => columns.length === 1)) return distinct(found.flat());
  throw refusalOf(table, 'this table does not have each loss_column once; name them by letter, or give loss_block');
}

/** A column may hold some of the loss, unless its heading says that it holds something else. */
function mayBeLoss(column: Column, { columns }: Table, all: readonly Column[]): boolean {
  const { values, heading, unit, sense, total, parts, imaginary, ports: [to = '', from = ''] = '' } = column;
  // A deviation from the nominal value is the rest of the loss.
  if (/deviation/i.test(heading) && columns.length === 2 && columns.some((each) => /^nominal/i.test(each.heading)))
    return true;
  // S12 is the way back, where there is an S21.
  if (column.harmless || (to < from && all.some((each) => each.ports === from + to && !each.harmless))) return false;
  if (columns.length === 1) return true;
  if (column.counts && values.every((value) => Number.isInteger(value || 0))) return false;
  if (column.isLevel && columns.filter((each) => each.isLevel).length === 2) return false;
  // Analysers pad a trace with a column of zeros.
  if (values.every((value) => value === 0) && !imaginary?.some(Boolean)) return sense === 'loss';
  if (unit || sense || total || parts.length > 0) return true;
  const numbersRows = values.every((value, at) => value === (values[0] ? at + 1 : at));
  if (numbersRows && (column.index === 0 || /^step$/i.test(heading))) return false;
  return heading === '' || !values.every((value) => Math.abs(value) > MAX_LOSS_DB);
}

/** Whether two columns are one trace in two forms, such as S21 beside the loss. Two equal pads are not. */
function restates({ column: a, db }: Losses, { column: b, db: otherDb }: Losses): boolean {
  const isOneForm = a.values[0] === b.values[0] && a.imaginary === b.imaginary;
  const areTwoParts = a.parts.length > 0 && b.parts.length > 0 && a.parts.join() !== b.parts.join();
  if (isOneForm || areTwoParts || (a.sense === 'loss' && b.sense === 'loss')) return false;
  return db.every((lossDb, row) => Math.abs(lossDb - (otherDb[row] ?? 0)) <= ROUNDING_DB);
}

/** A printed total is the sum of all other columns. One that is headed so, first or last, may hold further parts. */
function isTotalOf(whole: Losses, all: readonly Losses[]): boolean {
  const others = all.filter((each) => each !== whole);
  const excessesDb = whole.db.map((lossDb, row) => lossDb - sum(others, ({ db }) => db[row] || 0));
  const isAtEdge = whole === all[0] || whole === all.at(-1);
  if (isAtEdge && whole.column.total && !others.some(({ column }) => column.total))
    return excessesDb.every((db) => db >= -ROUNDING_DB);
  // Pads of 10, 10 and 20 dB add up by chance.
  return (
    others.length > 1 && !whole.db.every(Number.isInteger) && excessesDb.every((db) => Math.abs(db) <= ROUNDING_DB)
  );
}

/** The columns whose sum is the loss of the path. Where the file does not say which they are, the user must. */
function chooseLosses(table: Table, candidates: readonly Losses[]): readonly Losses[] {
  const all = candidates.filter((each, at) => !candidates.slice(0, at).some((other) => restates(each, other)));
  const hasHeadings = all.every(({ column }) => column.heading !== '');
  if (all.length === 1 && (hasHeadings || table.columns.filter(({ values }) => values.some(Boolean)).length < 2))
    return all;
  const total = all.find((whole) => isTotalOf(whole, all));
  if (hasHeadings && total) return [total];
  // A cable and a pad lie in one path, but two cables may be those of two chains.
  const kinds = all.map(({ column }) => (column.parts.length === 1 && !column.total ? column.parts[0] : undefined));
  if (!kinds.includes(undefined) && distinct(kinds).length === kinds.length) return all;
  const shown = (all.length > 1 ? all.map(({ column }) => column) : table.columns).slice(0, 10);
  const [first, second] = shown.map(({ index }) => columnLetters(index));
  throw refusalOf(
    table,
    `columns ${shown.map(labelOf).join(', ')} may each hold loss. Which is this chain's? Beside loss_file, name it as loss_column: ${first}, or several to add as loss_column: [${first}, ${second}]`,
  );
}

/** Two rows for one frequency that a label tells apart are parts or chains, even where their losses are equal. */
function checkRepeats({ path, rows, freqsMhz, headings }: Table): void {
  const isLabel = (cell: string, index: number): boolean =>
    !isFigure(cell) && !/band|mode|note|remark|comment|date|time/i.test(headings[index] ?? 'note');
  const firstLabels = new Map<number | undefined, string>();
  for (const [at, { cells, line }] of rows.entries()) {
    const labels = cells.filter(isLabel).join('');
    if (entryOf(firstLabels, freqsMhz[at], () => labels) !== labels)
      throw refusal(path, line, `${freqsMhz[at]} MHz has two rows; give each part or chain a column of its own`);
  }
}

function pointsOf(table: Table, columns: readonly Column[], isNamed: boolean): LossPoint[] {
  checkRepeats(table);
  const all = columns.map((column) => ({ column, db: lossesOf(column, table) }));
  const used = isNamed ? all : chooseLosses(table, all);
  const points = table.rows.map((row, at): LossPoint => {
    const gap = used.find(({ db }) => Number.isNaN(db[at]));
    if (gap) throw notANumber(table.path, row, gap.column.index);
    const exactDb = sum(used, ({ db }) => db[at] ?? 0);
    const lossDb = used.length > 1 ? Number(exactDb.toFixed(9)) : exactDb;
    if (lossDb > MAX_LOSS_DB)
      throw refusalOf(table, `${lossDb} dB is no loss of a path; check the columns and the decimal mark`, at);
    return [table.freqsMhz[at] ?? 0, lossDb];
  });
  return points.sort((a, b) => a[0] - b[0]);
}

/** Tables for separate bands follow each other, and those for two radios on one path agree. Others must not overlap. */
function joined(curves: { table: Table; columns: Column[]; points: LossPoint[] }[]): LossPoint[] {
  curves.sort((a, b) => (a.points[0]?.[0] ?? 0) - (b.points[0]?.[0] ?? 0));
  for (const [at, { table, columns, points }] of curves.entries()) {
    const before = curves[at - 1];
    const [fromMhz = 0, endMhz = 0] = [points[0]?.[0], before?.points.at(-1)?.[0]];
    if (!before || fromMhz > endMhz) continue;
    const agrees = ([mhz, db]: LossPoint): boolean =>
      Math.abs((interpolateLossDb(before.points, mhz) ?? db) - db) <= 0.2;
    const isOnePath = RADIO.test(table.title) && RADIO.test(before.table.title) && points.every(agrees);
    const isAlike = columns.every(({ heading }, nth) => heading === before.columns[nth]?.heading);
    if (isAlike && (isOnePath || (fromMhz === endMhz && points.length > 1))) continue;
    const title = before.table.title.replace(/^\[(.*)\]$/, '$1');
    const remedy = `choose a table as loss_block: ${title ? JSON.stringify(title) : 1}, or a column with loss_column`;
    throw refusalOf(
      table,
      `this table and that of line ${before.table.rows[0]?.line} both cover ${fromMhz} MHz; beside loss_file, ${remedy}`,
    );
  }
  return curves.flatMap(({ points }) => points).sort((a, b) => a[0] - b[0]);
}

function checkNotedPad(rows: readonly Row[], points: readonly LossPoint[], path: string): void {
  const highestDb = points.reduce((most, [, lossDb]) => Math.max(most, lossDb), 0);
  for (const { cells, line } of rows) {
    const padDb = Number(NOTED_PAD.exec(cells.join(' ').slice(0, 300))?.slice(1).find(Boolean));
    if (!(0.8 * padDb > highestDb)) continue;
    const remedy = 'add it as loss_db beside loss_file (0 if it is not in the path)';
    throw refusal(
      path,
      line,
      `this names an offset or attenuator of ${padDb} dB, which the losses cannot include; ${remedy}`,
    );
  }
}

/** The loss by frequency in a table that was typed or exported. */
export function lossPointsIn(grid: readonly Cells[], path: string, use: LossFileUse): LossPoint[] {
  const { blocks, notes } = blocksOf(grid, path);
  const tables = namedBlocks(blocks, use.block, path).flatMap((block) => tablesOf(block, path));
  const all = tables.flatMap(({ columns }) => columns);
  const curves = tables.flatMap((table) => {
    const columns = use.columns
      ? namedColumns(table, use.columns)
      : table.columns.filter((each) => mayBeLoss(each, table, all));
    return columns.length > 0 ? { table, columns, points: pointsOf(table, columns, use.columns !== undefined) } : [];
  });
  if (curves.length === 0 && tables[0] && all.length > 0) {
    const problem = use.columns ? `loss_column ${quote(use.columns.join(', '))} is not` : 'no heading names a loss';
    const remedy = 'head the column Loss (dB), or name it with loss_column';
    throw refusalOf(tables[0], `${problem} among the columns ${all.slice(0, 10).map(labelOf).join(', ')}; ${remedy}`);
  }
  const points = checked(joined(curves), path);
  // A remark may also stand beside the figures.
  const remarked = tables.flatMap(({ rows }) =>
    rows.filter(({ cells }) => cells.some((cell) => /db.|[a-z] .*db/i.test(cell))),
  );
  if (!use.hasFixedLoss) checkNotedPad([...notes, ...remarked], points, path);
  return points;
}
