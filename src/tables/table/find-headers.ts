import { type Cells, widthOf } from '../../grid/sheet.js';
import { having, type Role } from '../cells/headings.js';
import { isFiller, isNumeric, quantityOf, spansOf } from '../cells/values.js';
import type { Device } from '../device/device.js';
import type { NamedColumns } from '../settings.js';
import { AxisFinder } from './axes.js';
import { columnsOf } from './columns.js';
import { type Block, isAtChannel } from './model.js';
import { type HeaderCell, isValue, variantIn } from './positions.js';
import { sideBySide } from './split-block.js';

const HEADER_ROWS = 5;

/** The lines that hold at least two numbers or, where none does, a label and a number. */
function bodyOf(rows: readonly Cells[]): Cells[] {
  const full = rows.filter((cells) => cells.filter(isNumeric).length > 1);
  return full.length > 0 ? full : rows.filter((cells) => cells.filter(Boolean).length > 1 && cells.some(isNumeric));
}

/** A heading holds no number, unless it counts the chains: 0, 1 or 1, 2, 3. */
function hasValues(cells: Cells): boolean {
  const numbers = cells.filter(isValue);
  const first = Number.parseInt(numbers[0] ?? '', 10);
  const counts = (cell: string, at: number): boolean => !/[.,]/.test(cell) && Number.parseInt(cell, 10) === first + at;
  return numbers.length > 0 && !(numbers.length > 1 && (first === 0 || first === 1) && numbers.every(counts));
}

function asWords(cells: Cells = []): HeaderCell[] {
  return cells.map((text) => ({ text }));
}

interface Header {
  top: number;
  end: number;
  rows: HeaderCell[][];
}

const isAxis = (cells: readonly HeaderCell[]): boolean => cells.some(isAtChannel);

/** Finds the headers in a sheet, and what each column means. */
export class HeaderFinder {
  private readonly axes: AxisFinder;

  constructor(
    private readonly device: Device,
    private readonly named: NamedColumns,
  ) {
    this.axes = new AxisFinder(device, this.roleOf);
  }

  blocksOf(sheet: Block['sheet']): Block[] {
    const { rows } = sheet;
    const headers: Header[] = [];
    for (let main = 0; main < rows.length; main++) {
      const header = this.headerAt(sheet, main, headers.at(-1));
      if (!header) continue;
      headers.push(header);
      main = header.end - 1;
    }
    if (headers.length === 0) headers.push(...this.unknownHeader(rows));
    return headers.flatMap(({ top, end, rows: header }, at) => {
      const lines = rows.slice(Math.max(headers[at - 1]?.end ?? 0, top - 3), top).map((cells) => cells.filter(Boolean));
      const line = lines.findLast((cells) => cells.length > 0) ?? [];
      const endRow = headers[at + 1]?.top ?? rows.length;
      const body = bodyOf(rows.slice(end, endRow));
      // Rows taken over from the header above come first.
      const written = header.map((cells, row) =>
        end - header.length + row < top ? cells.map(({ text }) => text) : (rows[end - header.length + row] ?? []),
      );
      let columns = columnsOf(sheet, written, header, body, this.device, this.named);
      if (widthOf(body) === widthOf(written) + 1 && this.isShifted(columns, body)) {
        const moved = written.map((cells, row) => [row ? '' : 'Mode', ...cells]);
        columns = columnsOf(sheet, moved, moved.map(asWords), body, this.device, this.named);
      }
      const caption = line.some(isNumeric) && line.length > 1 ? '' : line.join(' ');
      return sideBySide({ sheet, headerRow: top, firstRow: end, endRow, body, caption, columns, extent: [0] });
    });
  }

  private readonly roleOf = (cell: string): Role =>
    (this.named.find([cell]) ?? this.device.headings.meaningOf([cell])).role;

  private headerAt({ rows, turnedAt }: Block['sheet'], main: number, previous: Header | undefined): Header | undefined {
    const cells = rows[main] ?? [];
    const across = (at: number): HeaderCell[] | undefined =>
      turnedAt === undefined ? this.axes.channelsAcross(rows, at) : undefined;
    const first = across(main) ?? this.headings(cells, rows[main - 1]);
    if (!first) return undefined;
    const header = [first];
    for (let at = main + 1; header.length < HEADER_ROWS && at < rows.length; at++) {
      const next = across(at) ?? this.continuation(rows[at] ?? [], rows[at - 1] ?? [], cells, header.some(isAxis));
      if (!next) break;
      header.push(next);
    }
    const end = main + header.length;
    let top = main;
    const floor = Math.max(previous?.end ?? 0, main - 2);
    while (top > floor && this.spansHeader(rows[top - 1] ?? [], header.some(isAxis)))
      header.unshift(asWords(rows[--top]));
    // Each bandwidth of a cellular band brings new channels under the same headings.
    if (previous?.rows.some(isAxis) && header.every((row) => isAxis(row) && row.every(({ text }) => text === ''))) {
      const words = previous.rows.map((row) => row.map(({ text }) => ({ text })));
      header.unshift(...words.filter((row) => row.some(({ text }) => text !== '')));
    }
    return { top, end, rows: header };
  }

  /** A header has a frequency, channel or band among two or more headings. */
  private headings(cells: Cells, above: Cells | undefined): HeaderCell[] | undefined {
    if (cells.some((cell) => /^\d{3,}(?:[.,]\d+)?$|^-?(?!5[.,]5$)\d+[.,]\d+$/.test(cell))) return undefined;
    const roles = cells.filter((cell) => !isFiller(cell) && !cell.endsWith(':')).map(this.roleOf);
    if (roles.length < 2) return undefined;
    const hasPower = roles.includes('power') || roles.includes('total');
    const bands = cells.filter((cell) => variantIn(cell).at?.band).length;
    const byBand =
      (hasPower && (roles.includes('band') || roles.includes('transmitter'))) || (bands > 1 && roles[0] === 'mode');
    if (!roles.includes('frequency') && !roles.includes('channel') && !byBand) return undefined;
    return this.axes.ratesAcross(cells, above) ?? (hasValues(cells) ? undefined : asWords(cells));
  }

  private continuation(cells: Cells, above: Cells, main: Cells, across: boolean): HeaderCell[] | undefined {
    if (across && /^(?:rx|dl|downlink)\b/i.test(cells.find(Boolean) ?? '')) return [];
    // Channel 1 at 2 dBm is a row of values, though 1 and 2 could also be chain numbers.
    const isPlace = (at: number): boolean => ['channel', 'frequency'].includes(this.roleOf(main[at] ?? ''));
    if (cells.some((cell, at) => isNumeric(cell) && isPlace(at) && !across)) return undefined;
    const rates = across ? undefined : this.axes.ratesAcross(cells, above);
    if (rates || hasValues(cells)) return rates;
    const roles = cells.map((cell) => (isFiller(cell) ? undefined : this.roleOf(cell)));
    const isInformative = roles.some(
      (role, at) => at > 0 && role && !['unknown', 'other', 'mode', 'rate'].includes(role),
    );
    const splits = above.some(
      (cell, at) =>
        (cell === '' || cell === above[at - 1]) &&
        cells[at] &&
        cells[at - 1] &&
        above[at - 1] &&
        cells[at] !== cells[at - 1] &&
        !isFiller(cells[at]) &&
        (this.roleOf(above[at - 1] ?? '') === 'power' || variantIn(cells[at]).at),
    );
    return (isInformative || splits) && cells.some((cell, at) => cell !== main[at]) ? asWords(cells) : undefined;
  }

  /** Tells a row of group headings from a title, which stands alone in the first cell. */
  private spansHeader(cells: Cells, across: boolean): boolean {
    const isHeading = (cell: string, at: number): boolean =>
      at > 0 &&
      cell !== '' &&
      (!['unknown', ...(across ? [] : ['other'])].includes(this.roleOf(cell)) ||
        variantIn(cell).at !== undefined ||
        /^siso$/i.test(cell));
    const isNote = cells.some((cell) => cell.endsWith(':') || cell.length > 60);
    return !isNote && !cells.some(isValue) && cells.some(isHeading);
  }

  /** Where no heading is known, the header is what stands above the first row with a frequency of the device. */
  private unknownHeader(rows: readonly Cells[]): Header[] {
    const isPlaceNamed = this.named.has('frequency', 'channel');
    const isRow = (cells: Cells): boolean =>
      hasValues(cells) &&
      (isPlaceNamed ||
        (cells.filter(isNumeric).length > 1 && cells.filter((cell) => this.device.isFrequency(cell)).length === 1));
    const end = rows.findIndex(isRow);
    if (end < 0) return [];
    const above = rows[end - 1] ?? [];
    const headed = !hasValues(above) && above.filter(Boolean).length > 1;
    const first = rows[end] ?? [];
    const isBare = end === 0 && 2 * first.filter((cell) => quantityOf(cell)).length >= first.length;
    if (!headed && !isBare && !isPlaceNamed) return [];
    return [headed ? { top: end - 1, end, rows: [asWords(above)] } : { top: end, end, rows: [] }];
  }

  /** Text copied from a document loses the empty heading over its first column. */
  private isShifted(columns: Block['columns'], body: readonly Cells[]): boolean {
    if (columns.some((column) => column.named || isAtChannel(column))) return false;
    const [frequency] = having(columns, 'frequency');
    if (!frequency)
      return columns[0]?.role === 'channel' && body.every(([first = '']) => !/^(?:ch\D*)?\d+$/i.test(first));
    const fits = (shift: number): boolean =>
      body.some((cells) =>
        spansOf(cells[frequency.index + shift] ?? '', frequency.frequencyUnit).some(this.device.inBand),
      );
    return !columns.some((column) => column.role === 'mode') && !fits(0) && fits(1);
  }
}
