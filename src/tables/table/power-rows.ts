import { groupBy } from '../../common/lists.js';
import { isLabel, type Labels } from '../cells/roles.js';
import { isDash } from '../cells/values.js';
import { type Column, cellAt, type Row, type Table } from './model.js';

/** The powers of a row at one channel, mode and rate. A row under headings across the top gives several. */
export interface PowerRow extends Row {
  /** The labels that those headings give. */
  heading: Labels;
  powers: Column[];
  /** The columns that apply to these powers, such as their loss or their tune-up maximum. */
  columns: Column[];
  /** Where each chain has a row or a table of its own: this row's chain, and its mode without that chain's name. */
  chain?: string;
  mode?: string;
}

/** The columns that apply to a power. Of several with one heading, such as "Tune-up", only the nearest does. */
export function columnsBeside({ columns }: Table, power: Column): Column[] {
  const firstPowerIndex = columns.find(({ labels }) => labels)?.index ?? 0;
  return columns.filter((column) => {
    const twins = columns.filter(({ heading, labels }) => heading === column.heading && !labels);
    if (column.labels || !power.labels || isLabel(column) || twins.length < 2)
      return Object.entries(column.labels ?? {}).every(([role, text]) => power.labels?.[role as keyof Labels] === text);
    const nearest =
      (twins[0]?.index ?? 0) < firstPowerIndex
        ? twins.findLast(({ index }) => index < power.index)
        : twins.find(({ index }) => index > power.index);
    return column === (nearest ?? twins.at(-1));
  });
}

export function splitByHeading(table: Table, rows: readonly Row[], allPowers: readonly Column[]): PowerRow[] {
  const parts = [...groupBy(allPowers, ({ labels }) => JSON.stringify(labels)).values()].map((powers) => ({
    heading: powers[0].labels ?? {},
    powers,
    columns: columnsBeside(table, powers[0]),
  }));
  // Across the top, a mode is often not measured on every channel, so an empty cell is not an oversight.
  const isMeasured = (row: Row, { powers }: Pick<PowerRow, 'powers'>): boolean =>
    powers.some((column) => !column.labels || (cellAt(row, column) !== '' && !isDash(cellAt(row, column))));
  return rows.flatMap((row) => parts.filter((part) => isMeasured(row, part)).map((part) => ({ ...row, ...part })));
}
