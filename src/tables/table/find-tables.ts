import { parseQuantity } from '../../grid/numbers.js';
import { type Cells, columnCount, transposed } from '../../grid/sheet.js';
import { isLabel, isPower, type Role, withRole } from '../cells/roles.js';
import { isBlank, isNumeric, parseFrequencies } from '../cells/values.js';
import type { Device } from '../device/device.js';
import type { NamedColumns } from '../settings.js';
import { readColumns } from './columns.js';
import { channelsAcrossTop, type HeaderCell, isValue, splitModeLabels } from './header-labels.js';
import { isChannelColumn, type Table } from './model.js';

const MAX_HEADER_ROWS = 5;
/** A frequency or a figure with decimals is never a heading. 5.5 is a data rate. */
const NEVER_HEADING = /^\d{3,}(?:[.,]\d+)?$|^-?(?!5[.,]5$)\d+[.,]\d+$/;

interface Header {
  top: number;
  end: number;
  rows: HeaderCell[][];
}

const asHeaderCells = (cells: Cells = []): HeaderCell[] => cells.map((text) => ({ text }));
const hasChannelsAcross = (rows: readonly HeaderCell[][]): boolean => rows.flat().some(isChannelColumn);

/** A single number makes the line a note, such as "Channel, 6". Several may number chains or data rates. */
function mayBeHeadings(cells: Cells): boolean {
  return !cells.some((cell) => NEVER_HEADING.test(cell)) && cells.filter(isValue).length !== 1;
}

/** Splits a table where its first heading comes again, if each part then has its own frequency or channel. */
function splitSideBySide(table: Table): Table[] {
  const { columns } = table;
  const first = columns.find(({ heading }) => heading !== '');
  const starts = columns.filter(({ heading }) => heading === first?.heading).map(({ index }) => index);
  const parts = starts.map((start, nth) => ({
    ...table,
    columns: columns.slice(nth === 0 ? 0 : start, starts[nth + 1]),
  }));
  const hasChannels = (part: Table): boolean =>
    withRole(part.columns, 'frequency', 'channel').length > 0 || part.columns.some(isChannelColumn);
  return parts.length > 1 && parts.every(hasChannels) && !first?.labels ? parts : [table];
}

/** Finds the tables in a sheet by their headers. */
export class TableFinder {
  constructor(
    private readonly device: Device,
    private readonly named: NamedColumns,
  ) {}

  tablesIn(sheet: Table['sheet']): Table[] {
    const { rows } = sheet;
    const headers: Header[] = [];
    for (let index = 0; index < rows.length; index++) {
      const header = this.headerAt(sheet, index, headers.at(-1));
      if (!header) continue;
      headers.push(header);
      index = header.end - 1;
    }
    if (headers.length === 0) headers.push(...this.unknownHeader(rows));
    return headers.flatMap((header, nth) => {
      const linesAbove = rows.slice(Math.max(headers[nth - 1]?.end ?? 0, header.top - 3), header.top);
      const title = linesAbove.findLast((cells) => cells.some(Boolean))?.filter(Boolean) ?? [];
      const caption = title.some(isNumeric) && title.length > 1 ? '' : title.join(' ');
      const endRow = headers[nth + 1]?.top ?? rows.length;
      const lines = rows
        .slice(header.end, endRow)
        .filter((cells) => cells.filter(Boolean).length > 1 && cells.some(isNumeric));
      const fullLines = lines.filter((cells) => cells.filter(isNumeric).length > 1);
      const body = fullLines.length > 0 ? fullLines : lines;
      const table: Table = { sheet, headerRow: header.top, firstRow: header.end, endRow, caption, body, columns: [] };
      table.columns = readColumns(table, header.rows, this.device, this.named);
      if (this.lacksFirstHeading(table)) {
        const shifted = header.rows.map((cells, row) => [{ text: row === 0 ? 'Mode' : '' }, ...cells]);
        table.columns = readColumns(table, shifted, this.device, this.named);
      }
      return splitSideBySide(table);
    });
  }

  /** Transposes a table whose first column names the quantities, such as "Reading (dBm)" and "Cable loss". */
  transpose({ sheet, headerRow, firstRow, endRow, columns }: Table): Table[] {
    const firstValue = columns.find(isChannelColumn)?.index;
    if (firstValue === undefined || sheet.transposedAt !== undefined) return [];
    const labelOfLine = (cells: Cells): string => cells.slice(0, firstValue).filter(Boolean).join(' ');
    const labels = sheet.rows
      .slice(firstRow, endRow)
      .filter((cells) => cells.slice(firstValue).some(isNumeric))
      .map(labelOfLine);
    const quantities = labels
      .map((label) => this.device.readHeading([label]))
      .filter((each) => each.role !== 'unknown' && !isLabel(each));
    const hasPowerRow = quantities.some((each) => isPower(each) && each.powerUnit);
    if (!hasPowerRow || new Set(labels).size < labels.length || 2 * quantities.length <= labels.length) return [];
    const lines = sheet.rows.slice(headerRow, endRow).map((cells) => {
      const values = cells.slice(firstValue);
      return values.every(isBlank) ? [] : [...Array(firstValue - 1).fill(''), labelOfLine(cells), ...values];
    });
    return this.tablesIn({
      ...sheet,
      rows: transposed(lines),
      separator: sheet.separator?.trim(),
      transposedAt: headerRow,
    });
  }

  private readonly roleOf = (cell: string = ''): Role =>
    (this.named.find([cell]) ?? this.device.readHeading([cell])).role;

  private headerAt(
    { rows, transposedAt }: Table['sheet'],
    main: number,
    previous: Header | undefined,
  ): Header | undefined {
    const across = (index: number): HeaderCell[] | undefined =>
      transposedAt === undefined ? channelsAcrossTop(rows, index, this.device) : undefined;
    const first = across(main) ?? (this.isHeaderLine(rows[main] ?? []) ? asHeaderCells(rows[main]) : undefined);
    if (!first) return undefined;
    const header = [first];
    let end = main + 1;
    while (header.length < MAX_HEADER_ROWS) {
      // Some programs write an empty row after each row. Otherwise, a header after an empty row starts another table.
      const index = rows[end]?.some(Boolean) || this.isHeaderLine(rows[end + 1] ?? []) ? end : end + 1;
      const next = across(index) ?? this.continuation(rows[index] ?? [], rows[main] ?? [], hasChannelsAcross(header));
      if (!next) break;
      header.push(next);
      end = index + 1;
    }
    let top = main;
    while (
      top > Math.max(previous?.end ?? 0, main - 2) &&
      this.hasGroupHeadings(rows[top - 1] ?? [], hasChannelsAcross(header))
    )
      header.unshift(asHeaderCells(rows[--top]));
    // Each bandwidth of a cellular band brings new channels under the same headings.
    if (previous && hasChannelsAcross(previous.rows) && header.flat().every(({ text }) => text === ''))
      header.unshift(
        ...previous.rows.map((row) => row.map(({ text }) => ({ text }))).filter((row) => row.some(({ text }) => text)),
      );
    return { top, end, rows: header };
  }

  /** A header has two or more headings, and one of them is the frequency or the channel, or a band beside a power. */
  private isHeaderLine(cells: Cells): boolean {
    if (!mayBeHeadings(cells)) return false;
    const roles = cells.filter((cell) => !isBlank(cell) && !cell.endsWith(':')).map(this.roleOf);
    const has = (...wanted: Role[]): boolean => roles.some((role) => wanted.includes(role));
    const hasBandsAcross = roles[0] === 'mode' && cells.filter((cell) => splitModeLabels(cell).labels?.band).length > 1;
    const namesPoint =
      has('frequency', 'channel') || (has('power', 'total') && has('band', 'transmitter')) || hasBandsAcross;
    return roles.length > 1 && namesPoint;
  }

  /** A header goes on in the next line, if that gives neither a channel nor a value, and is more than a title. */
  private continuation(cells: Cells, main: Cells, isAcross: boolean): HeaderCell[] | undefined {
    if (isAcross && /^(?:rx|dl|downlink)\b/i.test(cells.find(Boolean) ?? '')) return [];
    const labelsRow = (cell: string, at: number): boolean =>
      !isBlank(cell) &&
      !isLabel({ role: this.roleOf(cell) }) &&
      (isAcross
        ? at === 0 && this.roleOf(cell) === 'unknown'
        : /^(?:mode|band|transmitter|channel|frequency)$/.test(this.roleOf(main[at])));
    const [only, other] = cells.filter(Boolean);
    const isTitle = !other && !/^(?:power|total|frequency)$/.test(this.roleOf(only));
    const isRepeat = cells.every((cell, at) => cell === main[at]);
    const hasValues = isAcross && cells.filter(isValue).some((cell) => !/^\d$/.test(cell));
    if (isTitle || isRepeat || hasValues || cells.some(labelsRow) || cells.slice(1).every(isBlank)) return undefined;
    return mayBeHeadings(cells) ? asHeaderCells(cells) : undefined;
  }

  /** Tells a line of headings that span several columns from a title, which stands alone in the first cell. */
  private hasGroupHeadings(cells: Cells, isAcross: boolean): boolean {
    const isHeading = (cell: string): boolean =>
      !['unknown', ...(isAcross ? [] : ['other'])].includes(this.roleOf(cell)) ||
      !!splitModeLabels(cell).labels ||
      /^siso$/i.test(cell);
    const isNote = cells.some((cell) => cell.endsWith(':') || cell.length > 60 || isValue(cell));
    return !isNote && cells.slice(1).filter(Boolean).some(isHeading);
  }

  /** Where no heading is known, the header is the line above the first row that has a frequency of the device. */
  private unknownHeader(rows: readonly Cells[]): Header[] {
    const isFrequencyNamed = this.named.has('frequency', 'channel');
    const hasFrequency = (cells: Cells): boolean =>
      cells.filter(isNumeric).length > 1 && cells.filter((cell) => this.device.isFrequency(cell)).length === 1;
    const end = rows.findIndex((cells) => (isFrequencyNamed ? cells.some(isValue) : hasFrequency(cells)));
    const first = rows[end];
    if (!first) return [];
    // A section title may stand between the header and the first row.
    const hasSeveralCells = (cells: Cells = []): boolean => cells.filter((cell) => !isBlank(cell)).length > 1;
    const top = hasSeveralCells(rows[end - 1]) ? end - 1 : end - 2;
    if (hasSeveralCells(rows[top]) && !rows[top]?.some(isValue))
      return [{ top, end: top + 1, rows: [asHeaderCells(rows[top])] }];
    const startsWithValues = end === 0 && 2 * first.filter((cell) => parseQuantity(cell)).length >= first.length;
    return startsWithValues || isFrequencyNamed ? [{ top: end, end, rows: [] }] : [];
  }

  /** Text that is copied from a document loses the empty heading over its first column. */
  private lacksFirstHeading({ columns, body }: Table): boolean {
    const isOneShort = columnCount(body) === columns.findLastIndex(({ heading }) => heading !== '') + 2;
    if (!isOneShort || columns.some((column) => column.namedBy || column.role === 'mode' || isChannelColumn(column)))
      return false;
    const [frequency] = withRole(columns, 'frequency');
    if (!frequency)
      return columns[0]?.role === 'channel' && body.every(([first = '']) => !/^(?:ch\D*)?\d+$/i.test(first));
    const fitsShiftedBy = (shift: number): boolean =>
      body.some((cells) =>
        parseFrequencies(cells[frequency.index + shift] ?? '', frequency.frequencyUnit).some(this.device.isInBand),
      );
    return !fitsShiftedBy(0) && fitsShiftedBy(1);
  }
}
