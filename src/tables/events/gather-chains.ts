import { distinct, groupBy } from '../../common/lists.js';
import { TOTAL_CHAIN } from '../../events/events.js';
import { sumDbm } from '../../exposure/units.js';
import { ALONE, chainInText, labelInCell, labelOf, sendingIn, TOGETHER } from '../cells/chain-labels.js';
import { having, isPower } from '../cells/headings.js';
import { isDash, isFiller, keyOf } from '../cells/values.js';
import type { Device } from '../device/device.js';
import { placeCellsOf } from '../table/find-rows.js';
import { cellOf, hasChainColumns, type Row } from '../table/model.js';
import { variantIn } from '../table/positions.js';
import { powersOf, totalOf } from './powers.js';

/** How many chains the profile has for a row's mode, and for its transmitter. */
export type ChainsDue = (row: Row) => { mode: number; transmitter: number };

const SENDING_WORDS = new RegExp(`${TOGETHER.source}|${ALONE.source}`, 'gi');
/** The chain in "HT20_P1" or "HT20 (Aux)". Streams, a guard interval, a width, a rate or a version are not chains. */
const CHAIN_SUFFIX =
  /^(.+?)[ _/@(-]+(?!(?:n?ss|s|gi|bw|m|r|v|fw)\d)([a-z#]{1,3}\d{1,4}|(?<=(?:mimo|cdd)[ _-])\d|(?:tx|rf|(?<=[_(-]))[a-d]|main|aux|primary|secondary|left|right|top|bottom)\)?$/i;

const isMember = ({ chain }: Row): boolean => chain !== undefined && chain !== TOTAL_CHAIN;
const isTogether = (sending: string): boolean => sending !== '' && sending !== 'SISO';

/** `SISO`, the word that says that the row's antennas send together, or nothing. */
function sendingOf(row: Row): string {
  const { columns, place, at, sheet } = row.table;
  const cells = having(columns, 'mode', 'rate', 'modulation', 'chain', 'band').map((column) => cellOf(row, column));
  const isSum = cellOf(row, place.chain).includes('+');
  const text = [...cells, isSum ? 'mimo' : '', at?.sending ?? '', row.section, sheet.name ?? ''].find(sendingIn) ?? '';
  return sendingIn(text) === 'MIMO' ? keyOf(TOGETHER.exec(text)?.[0] ?? 'mimo') : (sendingIn(text) ?? '');
}

/** Antennas in columns were each measured alone, where the row says SISO or has a dash for their total. */
function splitAntennas(row: Row): Row[] {
  const { powers } = row.table;
  const totals = powers.filter(({ chain }) => chain === undefined).map((column) => cellOf(row, column));
  const sending = sendingOf(row);
  const isAlone = totals.every(isFiller) && (sending === 'SISO' || (sending === '' && totals.some(isDash)));
  const used = isAlone ? powers.filter((column) => !isFiller(cellOf(row, column))) : [];
  return used.length > 0 ? used.map((column) => ({ ...row, alone: column })) : [row];
}

/** A row's chain stands in a column, after the name of its mode, or in a title. */
function chainOf(row: Row, device: Device, chainsDue: ChainsDue): Pick<Row, 'chain' | 'mode'> {
  const { place, powers, sheet } = row.table;
  const [cell, mode] = [cellOf(row, place.chain), cellOf(row, place.mode)];
  if (isDash(cell)) return { chain: TOTAL_CHAIN };
  if (place.chain) return { chain: labelInCell(cell, device.headings.profileLabels) ?? (labelOf(cell) || undefined) };
  const ofSum = mode.replace(/(?:^|[ _(-]+)(?:total|sum|combined)\)?$/i, '');
  const { label, rest } = ofSum === mode ? chainInText(mode) : { label: TOTAL_CHAIN, rest: ofSum };
  if (label !== undefined && !device.listsMode(mode)) return { chain: label, mode: rest };
  // For a radio with one chain, the titles "Antenna 1" and "Antenna 2" name alternatives.
  const titled = chainInText(row.section).label ?? chainInText(sheet.name ?? '').label;
  const isTotal = powers.some(({ named, role }) => named && role === 'total');
  return titled !== undefined && !isTotal && chainsDue(row).transmitter > 1 ? { chain: titled } : {};
}

function pointKey(row: Row, mode = row.mode): string {
  const { place, columns, sheet, at } = row.table;
  const titles = place.chain ? [row.section] : [row.section, sheet.name ?? ''].map((title) => chainInText(title).rest);
  const cells = having(columns, 'transmitter', 'band', 'mode', 'modulation', 'bandwidth', 'rate').map((column) =>
    column === place.mode ? (mode ?? cellOf(row, column)) : cellOf(row, column),
  );
  const { frequency, channel } = placeCellsOf(row);
  const labels = [...(place.mode ? [] : titles), ...cells, at?.band, at?.mode, at?.rate];
  return [...labels.map((text) => keyOf(text?.replace(SENDING_WORDS, '') ?? '')), frequency, channel].join('\n');
}

/** Rows of one mode and channel that differ only in a suffix of the mode are its chains. */
function labelBySuffix(rows: readonly Row[], device: Device, chainsDue: ChainsDue): void {
  const suffixed = rows.flatMap((row) => {
    const text = cellOf(row, row.table.place.mode);
    const [, mode = '', suffix] = (row.chain === undefined && CHAIN_SUFFIX.exec(text)) || [];
    if (!suffix || variantIn(suffix).at || device.listsMode(text) || !device.namesMode(mode)) return [];
    return { row, mode, chain: labelOf(suffix.replace(/^\D+(?=\d)/, '')) };
  });
  for (const group of groupBy(suffixed, ({ row, mode }) => pointKey(row, mode)).values()) {
    if (distinct(group.map(({ chain }) => chain)).length < 2 || chainsDue(group[0].row).transmitter < 2) continue;
    for (const { row, mode, chain } of group) Object.assign(row, { mode, chain });
  }
}

/** Puts the rows that send together under the first. A chain that comes again starts another point. */
function join(rows: readonly Row[]): Row[] {
  const byChain = [...groupBy(rows, ({ chain }) => chain).values()];
  const count = Math.max(...byChain.map(({ length }) => length));
  return Array.from({ length: count }, (_, nth) => {
    const [first, ...others] = byChain.flatMap((repeats) => repeats[nth] ?? []);
    return Object.assign(first as Row, { others });
  });
}

/** Decides which rows of one mode and channel send together. `marksMimo`: their sheet marks the rows that do. */
function resolve(group: [Row, ...Row[]], marksMimo: boolean, chainsDue: ChainsDue): Row[] {
  if (group.length === 1 && !isMember(group[0])) return group;
  const count = chainsDue(group[0]).mode;
  // As many rows marked MIMO as there are chains are one for each chain.
  for (const [sending, rows] of groupBy(
    group.filter((row) => !isMember(row)),
    sendingOf,
  )) {
    const unnamed = rows.filter(
      (row) => row.table.powers.some(({ role }) => role === 'power') && !/total|sum/i.test(row.cells.join()),
    );
    if (isTogether(sending) && count > 1 && unnamed.length === count)
      for (const [nth, row] of unnamed.entries()) row.chain = String(nth + 1);
  }
  const totals = group.filter(({ chain }) => chain === TOTAL_CHAIN);
  const sets = groupBy(group.filter(isMember), sendingOf);
  const isMarked = marksMimo || [...sets.keys()].some(isTogether);
  const alone: Row[] = [];
  for (const [sending, rows] of sets) {
    const isUnmarked = sending === '' && !isMarked;
    if (isTogether(sending) || (isUnmarked && (count !== 1 || totals.length > 0))) continue;
    sets.delete(sending);
    // The profile has one chain, but nothing says that these antennas take turns.
    const [highestDbm = 0, secondDbm] = isUnmarked
      ? rows.map((row) => totalOf(powersOf(row))).sort((a, b) => b - a)
      : [];
    const areSeveral = secondDbm !== undefined && distinct(rows.map(({ chain }) => chain)).length > 1;
    for (const row of rows)
      alone.push(
        Object.assign(row, { alone: true, repeatsSumDbm: areSeveral ? sumDbm([highestDbm, secondDbm]) : undefined }),
      );
  }
  const [firstSet] = sets.values();
  for (const total of totals) (sets.get(sendingOf(total)) ?? firstSet ?? alone).push(total);
  return [...group.filter(({ chain }) => chain === undefined), ...alone, ...[...sets.values()].flatMap(join)];
}

/** Of the rates across a row, the highest stands for all. One with a fault or a figure of its own stays. */
function withHighestRates(rows: Row[]): Row[] {
  const across = rows.filter(
    ({ table }) => table.at?.rate && table.columns.every((each) => !each.at?.rate || isPower(each)),
  );
  const keyFor = ({ table: { sheet, at, extent }, index, alone }: Row): string =>
    JSON.stringify([
      sheet.name,
      sheet.turnedAt,
      extent,
      index,
      { ...at, rate: '' },
      typeof alone === 'object' && alone.chain,
    ]);
  const lower = [...groupBy(across, keyFor).values()].flatMap((group) =>
    group
      .filter((row) => powersOf(row).faults.length === 0)
      .sort((a, b) => totalOf(powersOf(b)) - totalOf(powersOf(a)))
      .slice(1),
  );
  const dropped = new Set(lower);
  return rows.filter((row) => !dropped.has(row));
}

/** The rows that each stand for a point, in the file's order. The rows of its other chains are under `others`. */
export function gatherChains(all: readonly Row[], device: Device, chainsDue: ChainsDue): Row[] {
  const hasOwnChains = ({ table }: Row): boolean => hasChainColumns(table.powers);
  const rows = all.flatMap((row) => (hasOwnChains(row) ? splitAntennas(row) : row));
  const others = rows.filter((row) => !hasOwnChains(row));
  for (const row of others) Object.assign(row, chainOf(row, device, chainsDue));
  labelBySuffix(others, device, chainsDue);
  const marking = new Set(
    others.filter((row) => isMember(row) && isTogether(sendingOf(row))).map(({ table }) => table.sheet),
  );
  const groups = [...groupBy(others, (row) => pointKey(row)).values()];
  const firsts = new Set(groups.flatMap((group) => resolve(group, marking.has(group[0].table.sheet), chainsDue)));
  return withHighestRates(rows.filter((row) => hasOwnChains(row) || firsts.has(row)));
}
