import { TOTAL_CHAIN } from '../../events/events.js';
import { sumDbm } from '../../exposure/units.js';
import { having, includesCorrection } from '../cells/headings.js';
import { isDash, powerOf, quantityOf, roundingDb } from '../cells/values.js';
import { addedDb, correctionDb } from '../table/corrections.js';
import { placeCellsOf } from '../table/find-rows.js';
import { type Column, cellOf, hasChainColumns, type Row, withOthers } from '../table/model.js';
import type { Finding, RowDoubt } from './findings.js';

/** One cell that should hold a power. */
export interface PowerEntry {
  row: Row;
  column: Column;
  cell: string;
  /** A chain's label; `TOTAL_CHAIN` for a total; undefined where the heading says only "power". */
  label: string | undefined;
  /** With the losses and the duty that the user said to add. */
  dbm: number | undefined;
  /** How much more the other columns of its row make of this power, and the column that shows it. */
  excess?: { db: number; column: Column };
}

export interface RowPowers {
  chains: PowerEntry[];
  total: PowerEntry | undefined;
  faults: Finding[];
}

const CELL_LOST = 'has fewer cells than the header, and spaces do not show which is left out; separate by tabs';
const UNHEADED = 'is a number under no heading; give the column a heading, or check the row for a decimal comma';

export function hasPower({ dbm }: PowerEntry): boolean {
  return dbm !== undefined;
}

function higher(a: PowerEntry | undefined, b: PowerEntry): PowerEntry {
  return a && (a.dbm ?? Number.NEGATIVE_INFINITY) >= (b.dbm ?? Number.NEGATIVE_INFINITY) ? a : b;
}

/** The sum of the chains, or the printed total if that is higher. */
export function totalOf({ chains, total }: RowPowers): number {
  return Math.max(sumDbm(chains.flatMap(({ dbm }) => dbm ?? [])), total?.dbm ?? Number.NEGATIVE_INFINITY);
}

/** The first number that no heading accounts for. A whole number left of all headings is a running number. */
function unheadedColumn(row: Row): Column | undefined {
  const { columns, extent, place } = row.table;
  const headed = columns.filter(({ heading }) => heading !== '');
  const rangeEnd =
    placeCellsOf(row).frequency === cellOf(row, place.frequency) ? -1 : (place.frequency?.index ?? 0) + 2;
  const unheaded = columns.find(({ index, heading, role }) => {
    const cell = row.cells[index] ?? '';
    const isStray = heading === '' && role === 'unknown' && index !== rangeEnd && quantityOf(cell);
    return isStray && headed[0] && (index > headed[0].index || /[.,]\d/.test(cell));
  });
  const width = Math.max(columns.at(-1)?.index ?? 0, ...(row.table.across ?? [])) + 1;
  const index = extent[1] || row.table.at ? -1 : row.cells.findIndex((cell, at) => at >= width && quantityOf(cell));
  return unheaded ?? (index < 0 ? undefined : { index, heading: '', key: '', role: 'unknown' });
}

function readEntry(row: Row, column: Column, faults: Finding[]): PowerEntry {
  const { powers, columns, copies, decimal } = row.table;
  const cell = cellOf(row, column);
  const read = cell === '' || isDash(cell) ? undefined : powerOf(cell, column.powerUnit, decimal);
  if (read?.problem) faults.push({ code: 'TABLE_CELL', row, column, text: read.problem });
  // Under the title of one antenna, or alone in its row, even a "total" is that antenna's.
  const isTotal =
    column.role === 'total'
      ? row.chain === undefined || powers.some(({ role }) => role === 'power')
      : hasChainColumns(powers) && !column.chain;
  const entry = { row, column, cell, label: isTotal ? TOTAL_CHAIN : (column.chain ?? row.chain), dbm: read?.dbm };
  if (read?.dbm === undefined) return entry;

  const all = having(columns, 'loss', 'duty');
  const label = column.chain ?? (all.some(({ chain }) => chain === row.chain) ? row.chain : undefined);
  const corrections = all.filter(({ chain }) => chain === undefined || label === undefined || chain === label);
  const named = corrections.filter((each) => each.named);
  for (const each of named.filter(
    (each) => correctionDb(cellOf(row, each), each) === undefined && !isDash(cellOf(row, each)),
  ))
    if (!faults.some((fault) => fault.column === each))
      faults.push({ code: 'TABLE_CELL', row, column: each, text: `is no ${each.role} that can be added; correct it` });
  const dbm = read.dbm + addedDb(row, named);

  // A heading that says "corrected" is believed only as far as the reading and the corrections beside it agree.
  const forms = [column, ...[...copies.keys()].filter((copy) => copies.get(copy) === column)];
  const [excess] = forms
    .map((form) => {
      const lacking =
        isTotal && hasChainColumns(powers) ? [] : corrections.filter((each) => !includesCorrection(form, each.role));
      const formDbm = powerOf(cellOf(row, form), form.powerUnit, decimal).dbm ?? Number.NEGATIVE_INFINITY;
      const slackDb = 0.03 + roundingDb(cellOf(row, form), form.powerUnit) + roundingDb(cell, column.powerUnit);
      const db = formDbm + addedDb(row, lacking) - dbm;
      return { db: db > slackDb ? db : 0, column: form };
    })
    .sort((a, b) => b.db - a.db);
  return { ...entry, dbm, excess };
}

/** Reads the power cells of a point. A cell that cannot be read is a fault, and hides none of the others. */
export function powersOf(first: Row): RowPowers {
  const chains = new Map<string, PowerEntry>();
  const totals: PowerEntry[] = [];
  const faults: Finding[] = [];
  for (const row of withOthers(first)) {
    const { place, powers, columns, sheet } = row.table;
    if (place.chain && row.chain === undefined)
      faults.push({ code: 'TABLE_CHAIN', row, column: place.chain, text: 'names no chain; correct it' });
    for (const column of typeof row.alone === 'object' ? [row.alone] : powers) {
      const entry = readEntry(row, column, faults);
      const key = `${entry.label} ${column.exactChain}`;
      if (entry.label) chains.set(key, higher(chains.get(key), entry));
      else totals.push(entry);
    }
    const lastHeaded = columns.findLast(({ heading }) => heading !== '')?.index ?? 0;
    if (sheet.separator?.startsWith(' ') && row.cells.length <= lastHeaded)
      faults.push({ code: 'TABLE_CELL', row, text: CELL_LOST });
    const column = unheadedColumn(row);
    if (column) faults.push({ code: 'TABLE_CELL', row, column, text: UNHEADED });
  }
  // A total may already hold what is added to its chains, so it is taken as it is printed.
  if ([...chains.values()].some(hasPower))
    for (const total of totals) total.dbm = powerOf(total.cell, total.column.powerUnit, total.row.table.decimal).dbm;
  return { chains: [...chains.values()], total: totals.length > 0 ? totals.reduce(higher) : undefined, faults };
}

/** The doubt that the other columns of a row make more of these powers than the `totalDbm` that is judged. */
export function excessDoubt(entries: readonly PowerEntry[], totalDbm: number): RowDoubt[] {
  const { row, column, excess } = entries.find((entry) => entry.excess?.db) ?? {};
  const impliedDbm = sumDbm(entries.map((entry) => (entry.dbm ?? 0) + (entry.excess?.db ?? 0)));
  if (!excess || impliedDbm - totalDbm <= 0.03) return [];
  const code = excess.column.powerUnit === column?.powerUnit ? 'TABLE_LOSS' : 'TABLE_UNITS';
  const text = `makes ${impliedDbm.toFixed(2)} dBm with the rest of its row, but ${totalDbm.toFixed(2)} dBm is judged; correct the row, or give the right column the role power`;
  return [{ code, row, column: excess.column, boundDb: impliedDbm - totalDbm, text }];
}
