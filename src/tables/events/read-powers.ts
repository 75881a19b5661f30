import { groupBy } from '../../common/lists.js';
import { TOTAL_CHAIN } from '../../events/events.js';
import { sumDbm } from '../../exposure/units.js';
import { parseQuantity } from '../../grid/numbers.js';
import { withRole } from '../cells/roles.js';
import { isDash, roundingErrorDb } from '../cells/values.js';
import { correctionDb, totalCorrectionDb } from '../table/corrections.js';
import { type Column, cellAt, hasChainColumns, labelColumn, powerAt } from '../table/model.js';
import type { PowerRow } from '../table/power-rows.js';
import { frequencyColumn } from '../table/rows.js';
import type { RowFault } from './findings.js';

/** One cell that should hold a power. */
export interface PowerCell {
  row: PowerRow;
  column: Column;
  text: string;
  /** The column's unit. */
  unit: Column['powerUnit'];
  /** A chain's label, or `TOTAL_CHAIN` for a total. It is undefined where the heading says only "power". */
  label: string | undefined;
  /** With the losses and the duty that the user said to add. */
  dbm: number | undefined;
  /** How much higher the other columns of the row make this power, and the column that shows it. */
  excess?: { db: number; column: Column };
}

/** The power cells of one point. A cell that cannot be read is a fault, and hides none of the others. */
export interface Powers {
  chains: PowerCell[];
  total: PowerCell | undefined;
  faults: RowFault[];
}

export function hasPower({ dbm }: PowerCell): boolean {
  return dbm !== undefined;
}

export function sumPowersDbm(cells: readonly { dbm?: number }[]): number {
  return sumDbm(cells.flatMap(({ dbm }) => dbm ?? []));
}

/** The sum of the chains, or the printed total if that is higher. */
export function highestTotalDbm({ chains, total }: Powers): number {
  return Math.max(sumPowersDbm(chains), total?.dbm ?? Number.NEGATIVE_INFINITY);
}

/** Finds cells that have slipped out of their columns. */
function* layoutFaults(row: PowerRow): Generator<RowFault> {
  const { columns, sheet } = row.table;
  const headed = columns.filter(({ heading }) => heading !== '');
  if (sheet.separator?.startsWith(' ') && row.cells.length <= (headed.at(-1)?.index ?? 0)) {
    const text = 'has fewer cells than the header, and spaces do not show which is left out; separate by tabs';
    yield { code: 'TABLE_CELL', row, text };
  }
  const column = columns.find(({ index, heading, role }) => {
    const cell = row.cells[index] ?? '';
    const endsRange =
      index === (frequencyColumn(row.table)?.index ?? -3) + 2 && /^(?:[-~]|to)$/.test(row.cells[index - 1] ?? '');
    // A whole number to the left of all headings is a running number.
    const isRunningNumber =
      index < (headed[0]?.index ?? columns.length) && (headed.length === 0 || !/[.,]\d/.test(cell));
    return heading === '' && role === 'unknown' && parseQuantity(cell) && !endsRange && !isRunningNumber;
  });
  const text = 'is a number under no heading; give the column a heading, or check the row for a decimal comma';
  if (column) yield { code: 'TABLE_CELL', row, column, text };
}

function readPowerCell(row: PowerRow, column: Column, faults: RowFault[]): PowerCell {
  const [text, unit] = [cellAt(row, column), column.powerUnit];
  const read = text === '' || isDash(text) ? {} : powerAt(row, column);
  if (read.problem) faults.push({ code: 'TABLE_CELL', row, column, text: read.problem });
  const isTotalOfColumns = hasChainColumns(row.powers) && !column.chain;
  // Under the title of one antenna, or alone in its row, even a "total" is that antenna's power.
  const isTotal =
    column.role === 'total' ? row.chain === undefined || withRole(row.powers, 'power').length > 0 : isTotalOfColumns;
  const cell = { row, column, text, unit, label: isTotal ? TOTAL_CHAIN : (column.chain ?? row.chain), dbm: read.dbm };
  if (read.dbm === undefined) return cell;

  const all = withRole(row.columns, 'loss', 'duty');
  const chain = column.chain ?? all.find((each) => each.chain === row.chain)?.chain;
  const corrections = all.filter((each) => each.chain === undefined || chain === undefined || each.chain === chain);
  const added = corrections.filter(({ namedBy }) => namedBy);
  for (const each of added) {
    const isReadable = isDash(cellAt(row, each)) || correctionDb(cellAt(row, each), each) !== undefined;
    if (!isReadable && !faults.some((fault) => fault.column === each))
      faults.push({
        code: 'TABLE_CELL',
        row,
        column: each,
        text: `is not a ${each.role} that can be added; correct it`,
      });
  }
  const dbm = read.dbm + totalCorrectionDb(row, added);
  // A heading that says "corrected" is believed only as far as the reading and the corrections beside it agree.
  const excesses = [column, ...row.columns.filter(({ copyOf }) => copyOf === column)].map((form) => {
    const lacking = corrections.filter(({ role }) => !isTotalOfColumns && !form.includes?.includes(role));
    const db = (powerAt(row, form).dbm ?? Number.NEGATIVE_INFINITY) + totalCorrectionDb(row, lacking) - dbm;
    return { db: db > roundingErrorDb(cell, { text: cellAt(row, form), unit: form.powerUnit }) ? db : 0, column: form };
  });
  return { ...cell, dbm, excess: excesses.sort((a, b) => b.db - a.db)[0] };
}

/** Reads the rows of one point. Of several cells for one chain, or for the total, the highest counts. */
export function readPointPowers(rows: readonly PowerRow[]): Powers {
  const faults: RowFault[] = [];
  const cells = rows.flatMap((row) => {
    const column = labelColumn(row.table, 'chain');
    if (column && row.chain === undefined)
      faults.push({ code: 'TABLE_CHAIN', row, column, text: 'names no chain; correct it' });
    const ofRow = row.powers.map((power) => readPowerCell(row, power, faults));
    faults.push(...layoutFaults(row));
    return ofRow;
  });
  const highest = (same: PowerCell[]): PowerCell | undefined =>
    same.toSorted((a, b) => (b.dbm ?? -Number.MAX_VALUE) - (a.dbm ?? -Number.MAX_VALUE))[0];
  const byChain = groupBy(
    cells.filter(({ label }) => label),
    ({ label, column }) => `${label} ${column.exactChain}`,
  );
  const chains = [...byChain.values()].flatMap((same) => highest(same) ?? []);
  const totals = cells.filter(({ label }) => !label);
  // A total may already include what is added to its chains, so it is taken as it is printed.
  if (chains.some(hasPower)) for (const total of totals) total.dbm = powerAt(total.row, total.column).dbm;
  return { chains, total: highest(totals), faults };
}
