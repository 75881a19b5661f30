import { distinct, groupBy } from '../../common/lists.js';
import { TOTAL_CHAIN } from '../../events/events.js';
import { sumDbm } from '../../exposure/units.js';
import { comparable } from '../../grid/sheet.js';
import { chainLabel, MIMO, parseChainCell, SISO, schemeInText, splitChain } from '../cells/chain-labels.js';
import { isPower, withRole } from '../cells/roles.js';
import { isBlank, isDash } from '../cells/values.js';
import type { Device } from '../device/device.js';
import { splitModeLabels } from '../table/header-labels.js';
import { cellAt, hasChainColumns, labelColumn } from '../table/model.js';
import type { PowerRow } from '../table/power-rows.js';
import { frequencyAndChannel, labelCell } from '../table/rows.js';
import { highestTotalDbm, type Powers, readPointPowers } from './read-powers.js';

/** The rows that make one point: a single row, or a row for each chain that transmits. */
export interface Measurement {
  rows: [PowerRow, ...PowerRow[]];
  powers: Powers;
  /** One antenna transmitted alone. */
  isAlone?: boolean;
  /** The sum with another antenna's row, where nothing says that the antennas take turns. */
  withOtherAntennaDbm?: number;
}

/** Says how many chains the profile has for a row's mode, and for its transmitter. */
export type ChainCounter = (row: PowerRow) => { mode: number; transmitter: number };

const SCHEME_WORDS = new RegExp(`${MIMO.source}|${SISO.source}`, 'gi');
/** The chain in "HT20_P1" or "HT20 (Aux)". Streams, a guard interval, a width, a rate or a version are not chains. */
const CHAIN_SUFFIX =
  /^(.+?)[ _/@(-]+(?!(?:n?ss|s|gi|bw|m|r|v|fw)\d)([a-z#]{1,3}\d{1,4}|(?<=(?:mimo|cdd)[ _-])\d|(?:tx|rf|(?<=[_(-]))[a-d]|main|aux|primary|secondary|left|right|top|bottom)\)?$/i;

const isOfOneChain = ({ chain }: PowerRow): boolean => chain !== undefined && chain !== TOTAL_CHAIN;
const isMimo = (scheme: string | undefined): boolean => scheme !== undefined && scheme !== 'siso';
const toMeasurement = (rows: Measurement['rows'], isAlone?: boolean): Measurement => ({
  rows,
  powers: readPointPowers(rows),
  isAlone,
});

/** The antenna scheme in a row's cells, its heading or its titles, whichever names one first. */
function schemeOfRow(row: PowerRow): string | undefined {
  const cells = withRole(row.columns, 'mode', 'rate', 'modulation', 'chain', 'band').map((column) =>
    cellAt(row, column),
  );
  const ofSum = labelCell(row, 'chain').includes('+') ? 'mimo' : '';
  return [...cells, ofSum, row.heading.scheme ?? '', row.section, row.table.sheet.name ?? '']
    .map(schemeInText)
    .find(Boolean);
}

/** Antennas in columns transmit together, unless the row says SISO or has a dash for their total. */
function groupChainColumns(row: PowerRow): Measurement[] {
  const totals = row.powers.filter(({ chain }) => chain === undefined).map((column) => cellAt(row, column));
  const scheme = schemeOfRow(row);
  const areAlone = totals.every(isBlank) && (scheme ? scheme === 'siso' : totals.some(isDash));
  const alone = row.powers.filter((column) => areAlone && !isBlank(cellAt(row, column)));
  return alone.length > 0
    ? alone.map((column) => toMeasurement([{ ...row, powers: [column] }], true))
    : [toMeasurement([row])];
}

/** A row's chain stands in a column, after the name of its mode, or in a title. */
function findChain(row: PowerRow, device: Device, countChains: ChainCounter): Pick<PowerRow, 'chain' | 'mode'> {
  const [cell, mode] = [labelCell(row, 'chain'), labelCell(row, 'mode')];
  if (isDash(cell)) return { chain: TOTAL_CHAIN };
  if (labelColumn(row.table, 'chain'))
    return { chain: parseChainCell(cell, device.chainLabels) ?? (chainLabel(cell) || undefined) };
  const withoutTotal = mode.replace(/(?:^|[ _(-]+)(?:total|sum|combined)\)?$/i, '');
  const { label, rest } = withoutTotal === mode ? splitChain(mode) : { label: TOTAL_CHAIN, rest: withoutTotal };
  if (label !== undefined && !device.listsMode(mode)) return { chain: label, mode: rest };
  // For a radio with one chain, the titles "Antenna 1" and "Antenna 2" name alternatives.
  const titled = splitChain(row.section).label ?? splitChain(row.table.sheet.name ?? '').label;
  const isNamedTotal = withRole(row.powers, 'total').some(({ namedBy }) => namedBy);
  return titled !== undefined && !isNamedTotal && countChains(row).transmitter > 1 ? { chain: titled } : {};
}

/** Rows with the same key differ only in their chain or their antenna scheme. */
function modeAndChannelKey(row: PowerRow, device: Device, mode: string | undefined = row.mode): string {
  const { table, heading, section } = row;
  const modeColumn = labelColumn(table, 'mode');
  const titles = labelColumn(table, 'chain')
    ? [section]
    : [section, table.sheet.name ?? ''].map((title) => splitChain(title).rest);
  const cells = withRole(row.columns, 'transmitter', 'band', 'mode', 'modulation', 'bandwidth', 'rate').map(
    (column) => (column === modeColumn ? mode : undefined) ?? cellAt(row, column),
  );
  const { frequency, channel } = frequencyAndChannel(row, device, heading);
  const labels = [...(modeColumn ? [] : titles), ...cells, heading.band, heading.mode, heading.rate];
  return [...labels.map((text) => comparable(text?.replace(SCHEME_WORDS, '') ?? '')), frequency, channel].join('\n');
}

/** Rows of one mode and channel that differ only in a suffix of the mode are its chains. */
function findChainsBySuffix(rows: readonly PowerRow[], device: Device, countChains: ChainCounter): void {
  const suffixed = rows.flatMap((row) => {
    const text = labelCell(row, 'mode');
    const [, mode = '', suffix] = (row.chain === undefined && CHAIN_SUFFIX.exec(text)) || [];
    if (!suffix || splitModeLabels(suffix).labels || device.listsMode(text) || !device.namesMode(mode)) return [];
    return { row, mode, chain: chainLabel(suffix.replace(/^\D+(?=\d)/, '')) };
  });
  for (const group of groupBy(suffixed, ({ row, mode }) => modeAndChannelKey(row, device, mode)).values())
    if (distinct(group.map(({ chain }) => chain)).length > 1 && countChains(group[0].row).transmitter > 1)
      for (const { row, mode, chain } of group) Object.assign(row, { mode, chain });
}

/** Decides which rows of one mode and channel transmit together. `marksMimo` says that their sheet marks those that do. */
function groupChainRows(rows: [PowerRow, ...PowerRow[]], marksMimo: boolean, countChains: ChainCounter): Measurement[] {
  if (rows.length === 1 && !isOfOneChain(rows[0])) return [toMeasurement(rows)];
  const chainCount = countChains(rows[0]).mode;
  // As many rows marked MIMO as there are chains are one row for each chain.
  const mayBeChain = (row: PowerRow): boolean =>
    !isOfOneChain(row) && withRole(row.powers, 'power').length > 0 && !/total|sum/i.test(row.cells.join());
  for (const [scheme, unnamed] of groupBy(rows.filter(mayBeChain), schemeOfRow))
    if (isMimo(scheme) && chainCount > 1 && unnamed.length === chainCount)
      for (const [nth, row] of unnamed.entries()) row.chain = String(nth + 1);

  const totals = rows.filter(({ chain }) => chain === TOTAL_CHAIN);
  const byScheme = groupBy(rows.filter(isOfOneChain), schemeOfRow);
  const isMarked = marksMimo || [...byScheme.keys()].some(isMimo);
  const measurements = rows.filter(({ chain }) => chain === undefined).map((row) => toMeasurement([row]));
  for (const [scheme, ofScheme] of byScheme) {
    const isUnmarked = scheme === undefined && !isMarked;
    if (isMimo(scheme) || (isUnmarked && (chainCount !== 1 || totals.length > 0))) continue;
    byScheme.delete(scheme);
    const alone = ofScheme.map((row) => toMeasurement([row], true));
    const twoHighestDbm = alone
      .map(({ powers }) => highestTotalDbm(powers))
      .sort((a, b) => b - a)
      .slice(0, 2);
    const mayBeTogether = isUnmarked && distinct(ofScheme.map(({ chain }) => chain)).length > 1;
    for (const each of alone)
      measurements.push({ ...each, withOtherAntennaDbm: mayBeTogether ? sumDbm(twoHighestDbm) : undefined });
  }
  for (const total of totals) {
    const together = byScheme.get(schemeOfRow(total)) ?? byScheme.values().next().value;
    if (together) together.push(total);
    else measurements.push(toMeasurement([total]));
  }
  // A chain that comes again starts another measurement.
  const repeats = [...byScheme.values()].flatMap((together) => {
    const countOf = (row: PowerRow, at: number): number =>
      together.slice(0, at).filter(({ chain }) => chain === row.chain).length;
    return [...groupBy(together.entries(), ([at, row]) => countOf(row, at)).values()];
  });
  return [
    ...measurements,
    ...repeats.map((entries) => toMeasurement(entries.map(([, row]) => row) as Measurement['rows'])),
  ];
}

/** Of the rates across a row, the highest counts. A rate with a fault, or with figures of its own beside it, also stays. */
function withHighestRates(measurements: Measurement[]): Measurement[] {
  const acrossRates = measurements.filter(
    ({ rows: [{ heading, columns }], powers }) =>
      heading.rate && powers.faults.length === 0 && columns.every((column) => !column.labels?.rate || isPower(column)),
  );
  const keyOf = ({ rows: [{ table, index, heading, powers }], isAlone }: Measurement): string =>
    JSON.stringify([
      table.sheet.name,
      table.sheet.transposedAt,
      table.columns[0]?.index,
      index,
      { ...heading, rate: '' },
      isAlone && powers[0]?.chain,
    ]);
  const lower = new Set(
    [...groupBy(acrossRates, keyOf).values()].flatMap((rates) =>
      rates.sort((a, b) => highestTotalDbm(b.powers) - highestTotalDbm(a.powers)).slice(1),
    ),
  );
  return measurements.filter((each) => !lower.has(each));
}

/** Groups the rows into measurements, in the order of the file. */
export function groupRows(rows: readonly PowerRow[], device: Device, countChains: ChainCounter): Measurement[] {
  const chainRows = rows.filter(({ powers }) => !hasChainColumns(powers));
  for (const row of chainRows) Object.assign(row, findChain(row, device, countChains));
  findChainsBySuffix(chainRows, device, countChains);
  const sheetsWithMimo = new Set(
    chainRows.filter((row) => isOfOneChain(row) && isMimo(schemeOfRow(row))).map(({ table }) => table.sheet),
  );
  const grouped = [...groupBy(chainRows, (row) => modeAndChannelKey(row, device)).values()].flatMap((ofPoint) =>
    groupChainRows(ofPoint, sheetsWithMimo.has(ofPoint[0].table.sheet), countChains),
  );
  const byFirstRow = new Map(grouped.map((measurement) => [measurement.rows[0], measurement]));
  return withHighestRates(
    rows.flatMap((row) => (hasChainColumns(row.powers) ? groupChainColumns(row) : (byFirstRow.get(row) ?? []))),
  );
}
