import { applicable, distinct, extent, groupBy } from '../../common/lists.js';
import { sumDbm } from '../../exposure/units.js';
import type { Cells } from '../../grid/sheet.js';
import { chainInText, isChainName, labelInCell, labelOf, sendingIn } from '../cells/chain-labels.js';
import { having, isPower, isRawReading, PLACE_ROLES, type Role } from '../cells/headings.js';
import {
  type DecimalMark,
  decimalMarkOf,
  isNumeric,
  powerOf,
  powerUnitOf,
  quantityOf,
  ROUNDING_DB,
} from '../cells/values.js';
import { wordsOf } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { narrow } from '../narrow.js';
import { addedDb } from './corrections.js';
import { type Block, type Column, cellOf, cellsUnder, hasChainColumns, isAtChannel, type Table } from './model.js';
import { isValue } from './positions.js';
import { byPosition } from './split-block.js';

const OTHER_TOPIC = /\b(?:loss|attenuation|psd|density|evm|obw|papr|bandwidth|error|stability|duty)\b/;
const isDecimal = (cell: string): boolean => /^-?\d+[.,]\d+$/.test(cell);

/** What the caption or the sheet's name says that the figures are, where it does not speak of power. */
function topicOf({ caption, sheet }: Block, { headings }: Device): Role | undefined {
  const titles = [caption, sheet.name ?? ''].map((title) => headings.meaningOf([title]));
  if (/power|output/.test(wordsOf(caption)) && !titles[0]?.role.match(/tune-up|setting|other/)) return undefined;
  const words = wordsOf(`${caption} ${sheet.name}`).replace(/\d+ mhz bandwidth|bandwidth \d+/, '');
  const other = OTHER_TOPIC.exec(words)?.[0];
  return (
    having(titles, 'gain', 'tune-up', 'setting')[0]?.role ?? ((other === 'loss' ? 'loss' : other && 'other') as Role)
  );
}

/** Whether the cells show that a column is not what its heading suggests. */
function contradictsHeading(
  { role, heading, vague, powerUnit, chain }: Column,
  cells: string[],
  block: Block,
  device: Device,
): boolean {
  if (vague) return !cells.some((cell) => /db[id]\b/i.test(cell));
  // A label or a remark holds no figures with decimals.
  const mayHoldFigures = /^(?:note|remark|comment|test|sn|path|id \d.*)s?$|power|pwr|conducted|average/i.test(heading);
  if (
    /^(?:rate|mode|modulation|chain|other)$/.test(role) &&
    mayHoldFigures &&
    !/drift|density|psd|supply/i.test(heading)
  )
    if (cells.some(isDecimal)) return true;
  // "CF" is a centre frequency or a correction factor.
  if (/^cf$/i.test(heading)) return !cells.some(device.isFrequency);
  // An "Output" of OUT1 and OUT2 is not a power, and neither is a "Level" beside the chains.
  if (role === 'power' && !powerUnit && chain === undefined)
    return cells.length > 0 && (!cells.some(isNumeric) || (hasChainColumns(block.columns) && !/power/i.test(heading)));
  // A "Radio" of 0 and 1 may name the chains, and so may an "Antenna position" or a "Stream No.".
  if (role === 'transmitter') return distinct(cells).length > 1 && !cells.some(device.hintsAtTransmitter);
  if (role === 'rate') return !cells.some(isNumeric) && /\b(?:ant|antenna|port)\b/.test(wordsOf(heading));
  return role === 'other' && /^(?:stream|radio|path|output) (?:no|id)$/.test(wordsOf(heading));
}

/** The words in a column's cells may show that it holds units, chains or modes. Numbers never decide a role. */
function roleByLabels(column: Column, cells: string[], block: Block, device: Device): Role {
  const { role, heading } = column;
  if (cells.length === 0 || !/^(?:unknown|other|rate|channel|band)$/.test(role)) return role;
  if (cells.every((cell) => powerUnitOf(wordsOf(cell)))) return 'unit';
  if (cells.every(isChainName)) return 'chain';
  if ((role !== 'unknown' && role !== 'other') || cells.some((cell) => quantityOf(cell)?.unit === '')) return role;
  if (cells.every(sendingIn)) return 'rate';
  const isFirst = column === block.columns.find((each) => cellsUnder(block, each).length > 0);
  const isLabel = role === 'unknown' && isFirst && block.columns.some(isAtChannel) && !device.namesMode(heading);
  if (having(block.columns, 'mode').length === 0 && (isLabel || cells.every(device.namesMode))) return 'mode';
  return distinct(cells.flatMap((cell) => chainInText(cell).label ?? [])).length > 1 ? 'chain' : role;
}

/** A column headed as the chain may also count the chains ("TX"), or list types of antenna. */
function settleChainColumns(block: Block, { headings, chainNames }: Device): void {
  const columns = having(block.columns, 'chain').filter(({ named }) => !named);
  for (const column of columns) {
    const names = distinct(cellsUnder(block, column));
    const isCount = having(columns, 'chain').length > 1 && (names.length < 2 || /^tx$/i.test(column.heading));
    const areNames = names.some((name) => labelInCell(name, headings.profileLabels) !== undefined);
    if (isCount || hasChainColumns(block.columns)) column.role = 'rate';
    else if (!areNames && (names.length < 2 || names.length !== chainNames.length)) column.role = 'unknown';
  }
}

/** Corrects what each heading says by its neighbours, the caption and its cells. What is in doubt becomes unknown. */
function refineRoles(block: Block, device: Device): void {
  const { columns } = block;
  // A heading such as "Power (mW)" in the corner, over the modes, is the title of the values across the top.
  const corner = columns.find(({ heading }) => heading !== '');
  const isTitle = corner && !corner.at && !corner.named && /power|total|target|tune-up/.test(corner.role);
  if (isTitle && columns.some(isAtChannel) && !cellsUnder(block, corner).some(isValue)) {
    block.caption = `${block.caption} ${corner.heading}`.trim();
    corner.role = 'unknown';
  }
  const topic = topicOf(block, device);
  const isAcross = columns.some((column) => column.at && isPower(column));
  const hasPowers = columns.some((column) => isPower(column) && !column.bare);
  for (const [nth, column] of columns.entries()) {
    const [left, cells] = [columns[nth - 1], cellsUnder(block, column)];
    if (column.named) continue;
    // A unit alone repeats the column to its left, and a limit with no unit of power is the limit of that column.
    if (left?.powerUnit && left.powerUnit !== column.powerUnit && powerUnitOf(wordsOf(column.heading)))
      Object.assign(column, { role: left.role, chain: left.chain, corrected: left.corrected });
    if (column.role === 'limit' && left && /^(?:other|unknown)$/.test(left.role) && left.numeric)
      if (/psd|density/i.test(left.heading) || !column.powerUnit) column.role = 'other';
    if (column.role === 'result' && cells.some(isDecimal))
      Object.assign(column, { role: 'power', bare: true, corrected: 'both' });
    if (contradictsHeading(column, cells, block, device) || (isAcross && !column.at && isPower(column)))
      column.role = 'unknown';
    if (topic && (column.bare || (column.role === 'unknown' && column.numeric && !hasPowers))) column.role = topic;
    column.role = roleByLabels(column, cells, block, device);
  }
  settleChainColumns(block, device);
  // Beside a raw reading, a power is the one with the loss added. `excessDoubt` checks that on every row.
  const powers = columns.filter(isPower);
  for (const power of powers.filter((each) => !isRawReading(each)))
    if (powers.some((each) => isRawReading(each) && each.chain === power.chain)) power.corrected ??= 'loss';
  // Once the user has named the power, another column that only says "power" is left out.
  if (columns.some(({ named, role, perChain }) => named && role === 'power' && !perChain))
    for (const column of having(columns, 'power')) if (!column.named && !column.chain) column.role = 'unknown';
  const unit = having(columns, 'power').find(({ powerUnit }) => powerUnit)?.powerUnit;
  for (const column of columns.filter(isPower))
    column.powerUnit ??= unit ?? device.headings.meaningOf([block.caption]).powerUnit;
  // The loss of "A" may be that of the column "Ant 1". A loss that fits no chain counts for all of them.
  const labels = distinct(columns.filter(isPower).flatMap(({ chain }) => chain ?? []));
  for (const column of having(columns, 'loss', 'duty'))
    if (column.chain && labels.length > 0 && !labels.includes(column.chain))
      column.chain = labels[device.chainNames.map(labelOf).indexOf(column.chain)];
}

function choosePlaces(columns: readonly Column[], at: Table['at'] = {}): Table['place'] {
  const place: Table['place'] = {};
  for (const role of PLACE_ROLES) place[role] = narrow(having(columns, role), [({ named }) => named])[0];
  const index = columns.find((column) => column.at)?.index ?? 0;
  for (const role of ['channel', 'frequency'] as const) {
    const fixed = at[role];
    if (fixed) place[role] = { role, index, fixed, heading: fixed, key: fixed };
  }
  place.mode ??= place.modulation;
  if (!place.channel) place.frequency ??= place.band;
  return place;
}

/** Of the columns for one chain, or for the total, the best headed are judged and the others are only compared. */
function choosePowers(columns: readonly Column[]): Pick<Table, 'powers' | 'copies'> {
  const hasChains = hasChainColumns(columns);
  const addsCorrections = having(columns, 'loss', 'duty').some(({ named }) => named);
  // "Chain 1" and "Chain TX1" have one label, but are two chains if the profile has both.
  const hasNamesake = ({ chain, exactChain }: Column): boolean =>
    columns.some((each) => each.chain === chain && exactChain && each.exactChain && each.exactChain !== exactChain);
  const slotOf = (column: Column): unknown =>
    hasNamesake(column) ? column : (column.chain ?? (hasChains ? 'total' : column.role));
  // With no loss or duty beside it, a "Result" may as well be the power plus the gain or the tolerance.
  const trustsCorrected =
    having(columns, 'loss', 'duty').length > 0 || having(columns, 'gain', 'tolerance').length === 0;
  const isPreferred = ({ corrected, heading }: Column): boolean =>
    (corrected !== undefined && (trustsCorrected || !/result/i.test(heading))) !== addsCorrections;
  const powers: Column[] = [];
  const copies = new Map<Column, Column>();
  for (const slot of groupBy(columns.filter(isPower), slotOf).values()) {
    const best = narrow(slot, [
      ({ named }) => named,
      (column) => column.named || isPreferred(column),
      ({ named, corrected }) => named || (trustsCorrected && corrected === 'both'),
      ({ named, powerUnit }) => named || powerUnit === 'dBm',
      ({ heading }) => /\bmax/i.test(heading) && slot.some((each) => /\bmin/i.test(each.heading)),
    ]);
    powers.push(...best);
    for (const other of slot) if (!best.includes(other)) copies.set(other, best[0] as Column);
  }
  return { powers, copies };
}

/** Whether a printed total is, on every row, the sum of the chains beside it with their loss and duty. */
function holdsCorrections(total: Column, { body, columns }: Block): boolean {
  const chains = having(columns, 'power').filter((column) => !column.corrected && !column.at);
  const corrections = having(columns, 'loss', 'duty').filter(({ named }) => !named);
  const dbmIn = (cells: Cells, column: Column): number[] =>
    applicable([powerOf(cellOf({ cells }, column), column.powerUnit).dbm]);
  const fits = (cells: Cells): boolean =>
    dbmIn(cells, total).every(
      (dbm) =>
        Math.abs(sumDbm(chains.flatMap((chain) => dbmIn(cells, chain))) + addedDb({ cells }, corrections) - dbm) <=
        ROUNDING_DB,
    );
  return corrections.length > 0 && body.every(fits);
}

function findDecimal(block: Block, powers: readonly Column[]): DecimalMark | undefined {
  const written = powers.flatMap((column) => cellsUnder(block, column)).filter(isNumeric);
  const marks = distinct(written.flatMap((cell) => decimalMarkOf(cell) ?? []));
  if (marks.length > 0) return marks.length === 1 ? marks[0] : undefined;
  const { separator = ',' } = block.sheet;
  // Spreadsheets separate by semicolons only where the comma is the decimal mark.
  if (separator === ';' && written.every((cell) => !/^\d+$|\./.test(cell))) return 'comma';
  if (written.some((cell) => cell.includes(','))) return undefined;
  // There, or beside 950, the point of 1.250 may mark thousands.
  const besideHundreds = separator !== ',' && written.some((cell) => /^\d{3}(?![\d.])/.test(cell));
  return besideHundreds || (separator === ';' && !written.some((cell) => /\d\d\./.test(cell))) ? undefined : 'point';
}

/** Settles the roles of a block's columns, and returns its one table, or one for each heading across the top. */
export function layOut(block: Block, device: Device, decimal: DecimalMark | undefined): Table[] {
  if (!block.isExport) refineRoles(block, device);
  for (const total of having(block.columns, 'total')) if (holdsCorrections(total, block)) total.corrected = 'both';
  return byPosition(block).map((part) => {
    const { powers, copies } = choosePowers(part.columns);
    const place = choosePlaces(part.columns, part.at);
    const figures = powers.flatMap((column) =>
      cellsUnder(block, column).map((cell) => (column.powerUnit ? 0 : Number(cell.replace(',', '.')) || 0)),
    );
    const [lowest, highest] = extent(figures);
    const highestUnitless = lowest > 0 ? highest : Number.POSITIVE_INFINITY;
    return {
      ...block,
      ...part,
      place,
      powers,
      copies,
      highestUnitless,
      decimal: decimal ?? findDecimal(block, powers),
    };
  });
}
