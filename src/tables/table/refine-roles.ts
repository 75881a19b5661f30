import { distinct, extent, groupBy } from '../../common/lists.js';
import { type DecimalMark, decimalMarksIn, parseQuantity } from '../../grid/numbers.js';
import { chainLabel, isChainName, parseChainCell, schemeInText, splitChain } from '../cells/chain-labels.js';
import { isLabel, isPower, type Role, withRole } from '../cells/roles.js';
import { isNumeric, parsePowerUnit } from '../cells/values.js';
import { toWords } from '../cells/words.js';
import type { Device } from '../device/device.js';
import { narrowDown } from '../narrow-down.js';
import { isValue } from './header-labels.js';
import { type Column, cellsBelow, hasChainColumns, isChannelColumn, judgedColumns, type Table } from './model.js';

/** Whether a power is headed as what the instrument showed, which may lack the loss of the path. */
export function isRawReading({ heading, includes }: Column): boolean {
  return !includes && /reading|meter|\braw|读/i.test(heading);
}

/** What the caption or the sheet's name says that the figures are, where they are not measured powers. */
function roleInTitle({ caption, sheet }: Table, device: Device): Role | undefined {
  const titles = [caption, sheet.name ?? ''].map((title) => device.readHeading([title]));
  if (/power|output/.test(toWords(caption)) && !titles[0]?.role.match(/tune-up|setting|other/)) return undefined;
  const words = toWords(`${caption} ${sheet.name}`).replace(/\d+ mhz bandwidth|bandwidth \d+/, '');
  const [topic] = /\b(?:loss|attenuation|psd|density|evm|obw|papr|bandwidth|error|stability|duty)\b/.exec(words) ?? [];
  return (
    withRole(titles, 'gain', 'tune-up', 'setting')[0]?.role ?? (topic === 'loss' ? topic : topic ? 'other' : undefined)
  );
}

/** Whether the cells show that a column is not what its heading suggests. It is then unknown, and the user is asked. */
function contradictsHeading(column: Column, cells: string[], { columns }: Table, device: Device): boolean {
  const { role, heading, powerUnit, chain } = column;
  const isTextHeading = role === 'result' || /^(?:note|remark|comment|test|sn|path)s?$/i.test(heading);
  if (isTextHeading) return cells.some((cell) => /^-?\d+[.,]\d+$/.test(cell));
  // A "Gain" with no dBi may be that of an amplifier in the path.
  if (role === 'gain')
    return /^\W*gain\W*(?:\d|db|factor)?\W*$/i.test(heading) && !cells.some((cell) => /db[id]\b/i.test(cell));
  // A "Radio" of 0 and 1 may name the chains.
  if (role === 'transmitter') return distinct(cells).length > 1 && !cells.some(device.namesTransmitter);
  if (isPower(column) && !column.labels && columns.some((each) => each.labels && isPower(each))) return true;
  // An "Output" of OUT1 and OUT2 is not a power, and neither is a "Level" beside the chains.
  if (role !== 'power' || powerUnit || chain !== undefined || cells.length === 0) return false;
  return !cells.some(isNumeric) || (hasChainColumns(columns) && !/power/i.test(heading));
}

/** The words in a column's cells may show that it holds units, chains or modes. Numbers never decide a role. */
function roleByWords(column: Column, cells: string[], table: Table, device: Device): Role {
  const { role, heading } = column;
  if (cells.length === 0 || !/^(?:unknown|other|rate|channel|band)$/.test(role)) return role;
  if (cells.every((cell) => parsePowerUnit(toWords(cell)))) return 'unit';
  if (cells.every(isChainName)) return 'chain';
  if (isLabel(column) || cells.some((cell) => parseQuantity(cell)?.unit === '')) return role;
  if (cells.every(schemeInText)) return 'rate';
  const isFirst = column === table.columns.find((each) => cellsBelow(table, each).length > 0);
  const labelsRows = role === 'unknown' && isFirst && table.columns.some(isChannelColumn) && !device.namesMode(heading);
  if (withRole(table.columns, 'mode').length === 0 && (labelsRows || cells.every(device.namesMode))) return 'mode';
  return distinct(cells.flatMap((cell) => splitChain(cell).label ?? [])).length > 1 ? 'chain' : role;
}

/** Corrects what each heading says by its neighbours, the caption and its cells. */
function refineRoles(table: Table, device: Device): void {
  const { columns } = table;
  // A heading such as "Power (mW)" in the corner, over the modes, is the title of the values across the top.
  const corner = columns.find(({ heading }) => heading !== '');
  const isTitle = corner && !corner.labels && !corner.namedBy && /power|total|target|tune-up/.test(corner.role);
  if (isTitle && columns.some(isChannelColumn) && !cellsBelow(table, corner).some(isValue)) {
    table.caption = `${table.caption} ${corner.heading}`.trim();
    corner.role = 'unknown';
  }
  const titleRole = roleInTitle(table, device);
  const hasPowers = columns.some((column) => isPower(column) && !column.isBare);
  for (const [nth, column] of columns.entries()) {
    if (column.namedBy) continue;
    const [left, cells] = [columns[nth - 1], cellsBelow(table, column)];
    // A unit alone repeats the column to its left, and a limit with no unit of power is the limit of that column.
    if (left?.powerUnit && left.powerUnit !== column.powerUnit && parsePowerUnit(toWords(column.heading)))
      Object.assign(column, { role: left.role, chain: left.chain, includes: left.includes });
    const followsOtherQuantity = left?.hasNumbers && /^(?:other|unknown)$/.test(left.role);
    if (column.role === 'limit' && followsOtherQuantity && (/psd|density/i.test(left.heading) || !column.powerUnit))
      column.role = 'other';
    if (contradictsHeading(column, cells, table, device)) column.role = 'unknown';
    if (titleRole && (column.isBare || (column.role === 'unknown' && column.hasNumbers && !hasPowers)))
      column.role = titleRole;
    column.role = roleByWords(column, cells, table, device);
  }
  // A column headed as the chain may also count the chains ("TX"), or list types of antenna.
  for (const column of withRole(columns, 'chain').filter(({ namedBy }) => !namedBy)) {
    const names = distinct(cellsBelow(table, column));
    const isCount = withRole(columns, 'chain').length > 1 && (names.length < 2 || /^tx$/i.test(column.heading));
    const areChains = names.some((name) => parseChainCell(name, device.chainLabels) !== undefined);
    if (isCount || hasChainColumns(columns)) column.role = 'rate';
    else if (!areChains && (names.length < 2 || names.length !== device.chainNames.length)) column.role = 'unknown';
  }
  const powers = columns.filter(isPower);
  const isPowerNamed = powers.some(({ namedBy, role, isPerChain }) => namedBy && role === 'power' && !isPerChain);
  const unit =
    withRole(columns, 'power').find(({ powerUnit }) => powerUnit)?.powerUnit ??
    device.readHeading([table.caption]).powerUnit;
  for (const power of powers) {
    // Beside a raw reading and a loss, a power is the one with the loss added. Each row is checked for that.
    const hasRawReading = powers.some((each) => isRawReading(each) && each.chain === power.chain);
    if (hasRawReading && !isRawReading(power) && withRole(columns, 'loss').length > 0) power.includes ??= ['loss'];
    // Once the user has named the power, another column that only says "power" is left out.
    if (isPowerNamed && power.role === 'power' && !power.namedBy && !power.chain) power.role = 'unknown';
    else power.powerUnit ??= unit;
  }
  // The loss of "A" may be that of the column "Ant 1". A loss that fits no chain counts for all of them.
  const chains = distinct(powers.flatMap(({ chain }) => chain ?? []));
  for (const column of withRole(columns, 'loss', 'duty'))
    if (column.chain && chains.length > 0 && !chains.includes(column.chain))
      column.chain = chains[device.chainNames.map(chainLabel).indexOf(column.chain)];
}

/** Where some chain columns are marked MIMO, each unmarked chain was measured while it transmitted alone. */
function labelAntennaSchemes(columns: readonly Column[]): void {
  const schemes = new Map(
    columns.filter(isPower).map((each) => [each, each.exactChain ? undefined : schemeInText(each.heading)]),
  );
  const ofChains = [...schemes].filter(([{ chain }]) => chain !== undefined).map(([, scheme]) => scheme);
  const marksMimo = ofChains.some((scheme) => scheme && scheme !== 'siso');
  if (![...schemes.values()].includes('siso') && !(marksMimo && ofChains.includes(undefined))) return;
  for (const [column, scheme] of schemes) {
    const isAlone = scheme ? scheme === 'siso' : column.chain !== undefined && marksMimo;
    column.labels = { ...column.labels, scheme: isAlone ? 'SISO' : 'MIMO' };
  }
}

/** Groups the columns that hold the same power: that of one chain or the total, at one channel and mode. */
export function groupBySamePower(powers: readonly Column[]): [Column, ...Column[]][] {
  const hasChains = hasChainColumns(powers);
  // "Chain 1" and "Chain TX1" have one label, but are two chains if the profile has both.
  const namesakeOf = ({ chain, exactChain }: Column): unknown =>
    powers.some((each) => each.chain === chain && each.exactChain && each.exactChain !== exactChain) && exactChain;
  const keyOf = (column: Column): string =>
    JSON.stringify([column.labels, namesakeOf(column) || column.chain || hasChains || column.role]);
  return [...groupBy(powers, keyOf).values()];
}

/** Of the columns for one power, those with the best heading are judged, and the others are only compared. */
function markCopies(columns: readonly Column[]): void {
  const corrections = withRole(columns, 'loss', 'duty');
  const addsCorrections = corrections.some(({ namedBy }) => namedBy);
  // With no loss or duty beside it, a "Result" may as well be the power plus the gain or the tolerance.
  const trustsResult = corrections.length > 0 || withRole(columns, 'gain', 'tolerance').length === 0;
  for (const same of groupBySamePower(columns.filter(isPower))) {
    const named = same.filter(({ namedBy }) => namedBy);
    // A raw reading and a power may differ by more than their units.
    const mayDifferByLoss = same.some(isRawReading) && same.some((each) => !isRawReading(each) && !each.includes);
    const best =
      named.length > 0
        ? named
        : narrowDown<Column>(same, [
            ({ includes, heading }) =>
              (includes !== undefined && (trustsResult || !/result/i.test(heading))) !== addsCorrections,
            ({ includes }) => trustsResult && includes?.length === 2,
            ({ powerUnit }) => powerUnit === 'dBm' && !mayDifferByLoss,
            ({ heading }) => /\bmax/i.test(heading) && same.some((each) => /\bmin/i.test(each.heading)),
          ]);
    for (const column of same) if (!best.includes(column)) column.copyOf = best[0];
  }
}

function findDecimalMark(table: Table): DecimalMark | undefined {
  const written = judgedColumns(table.columns)
    .flatMap((column) => cellsBelow(table, column))
    .filter(isNumeric);
  const [mark, otherMark] = decimalMarksIn(written);
  if (mark) return otherMark ? undefined : mark;
  // Spreadsheets separate by semicolons only where the comma is the decimal mark.
  const { separator = ',' } = table.sheet;
  if (separator === ';')
    return written.some((cell) => /\d\d\./.test(cell))
      ? 'point'
      : written.some((cell) => /^\d+$|\./.test(cell))
        ? undefined
        : 'comma';
  // Beside 950, the point of 1.250 may separate thousands.
  return written.some((cell) => cell.includes(',') || (separator !== ',' && /^\d{3}(?![\d.])/.test(cell)))
    ? undefined
    : 'point';
}

/** Settles the use of each column of a table, and its decimal mark. */
export function settleColumns(table: Table, device: Device, decimal: DecimalMark | undefined): void {
  if (!table.isExport) {
    refineRoles(table, device);
    labelAntennaSchemes(table.columns);
  }
  markCopies(table.columns);
  table.decimal = decimal ?? findDecimalMark(table);
  const figures = judgedColumns(table.columns).flatMap((column) =>
    cellsBelow(table, column).map((cell) => (column.powerUnit ? 0 : Number(cell.replace(',', '.')) || 0)),
  );
  const [lowest, highest] = extent(figures);
  if (lowest > 0) table.highestUnitless = highest;
}
