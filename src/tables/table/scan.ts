import { columnLetters } from '../../common/column-letters.js';
import { distinct } from '../../common/lists.js';
import { plural } from '../../common/text.js';
import type { Sheet } from '../../grid/sheet.js';
import { labelOf } from '../cells/chain-labels.js';
import { having, isPlace, isPower, OTHER_POWERS, type Role, STATED_ROLES } from '../cells/headings.js';
import { type DecimalMark, spansOf, withoutFootnote } from '../cells/values.js';
import type { Device } from '../device/device.js';
import type { NamedColumns } from '../settings.js';
import { HeaderFinder } from './find-headers.js';
import { isPlaced, placeCellsOf, rowsOf } from './find-rows.js';
import { layOut } from './layout.js';
import { type Block, type Column, cellOf, describeColumn, describeRow, type Row, type Table } from './model.js';
import { Notes } from './notes.js';
import { askForSubstitute, type Question, questionAbout, type Roles } from './questions.js';
import { upright } from './split-block.js';

/** How one column of a file was read. */
export interface ColumnUse {
  sheet?: string;
  /** The row of the column's header, counted from 1. */
  row: number;
  column: string;
  heading: string;
  role: Role;
  /** What was done with the column, in words. */
  use: string;
}

const RECEIVER = /^(?!.*(?:\btx|transmit|output)).*\b(?:rx|receiver?|sensitivity)\b/i;
const EXPORT_HEADER = /^Transmitter,Mode,Channel,Frequency \(MHz\),.*Total \(dBm\),.*,Result,Source(?:,|$)/;
const DESCRIBED_LINES = 400;

/** An export says what each of its columns is, so what the profile says of the laboratory's file does not apply to it. */
export function isExport({ rows: [header = []] }: Sheet): boolean {
  return EXPORT_HEADER.test(header.join());
}

function exportBlock(sheet: Sheet, { headings }: Device, named: NamedColumns): Block {
  const [header = [], ...body] = sheet.rows;
  const columns = header.map((heading, index): Column => {
    const exactChain = index < header.indexOf('Total (dBm)') ? /^Chain (.+) \(dBm\)$/.exec(heading)?.[1] : undefined;
    // The columns after Source and Doubts hold the unit, the tags and the like.
    const isKnown = index <= header.lastIndexOf('Source') || heading === 'Doubts';
    const meaning = exactChain === undefined ? headings.meaningOf([isKnown ? heading : 'Note']) : undefined;
    const chain = { role: 'power', chain: labelOf(exactChain ?? ''), exactChain, powerUnit: 'dBm' } as const;
    return { ...(named.find([heading], sheet, index) ?? meaning ?? chain), index, heading, key: heading };
  });
  return {
    sheet,
    headerRow: 0,
    firstRow: 1,
    endRow: sheet.rows.length,
    caption: '',
    columns,
    body,
    extent: [0],
    isExport: true,
  };
}

function useOf(column: Column, tables: readonly Table[]): string {
  const { role, chain, exactChain = chain?.toUpperCase(), powerUnit, perChain, named, at = {} } = column;
  if (tables.some(({ powers }) => powers.includes(column))) {
    const what = exactChain === undefined ? `${role}${perChain ? ' of each chain' : ''}` : `chain ${exactChain}`;
    const position = Object.values(at).join(', ');
    return `${what}${position && ` at ${position}`}, in ${powerUnit ?? 'dBm unless a cell says otherwise'}`;
  }
  if (tables.length === 0 || role === 'unknown') return 'left out';
  if (isPower(column)) return 'the same power in another form; only compared';
  if (role === 'loss' || role === 'duty') return `${role}; ${named ? 'added to the powers' : 'not added'}`;
  if (STATED_ROLES.some((each) => each === role)) return `${role}; only compared with the profile`;
  return isPlace(column) || role === 'unit' ? role : `not used${role === 'other' ? '' : ` (${role})`}`;
}

/** Goes through the sheets once, and sorts every line into rows to judge and lines to account for. */
export class Scan {
  readonly rows: Row[] = [];
  /** The rows of tables that are left out. Their figures are compared with those that are judged. */
  readonly otherRows: Row[] = [];
  readonly notes: Notes;
  readonly columns: ColumnUse[] = [];
  /** How the file was read, as lines for the user. */
  readonly account: string[] = [];
  readonly questions: Question[] = [];
  /** What to ask if no table holds a measured conducted power. */
  substitute?: Question;
  /** The roles that keep the tables in use that were read without help, once the user names the power of another. */
  readonly keptRoles: Roles = {};
  private readonly finder: HeaderFinder;
  private lastLayout = '';

  constructor(
    sheets: readonly Sheet[],
    readonly device: Device,
    private readonly named: NamedColumns,
    private readonly decimal: DecimalMark | undefined,
  ) {
    this.finder = new HeaderFinder(device, named);
    this.notes = new Notes(device);
    for (const sheet of sheets) {
      const blocks = isExport(sheet) ? [exportBlock(sheet, device, named)] : this.finder.blocksOf(sheet);
      for (let index = 0; index < (blocks[0]?.headerRow ?? sheet.rows.length); index++) this.notes.add(sheet, index);
      for (const block of blocks) this.read(block);
    }
    this.account.splice(
      DESCRIBED_LINES,
      Number.POSITIVE_INFINITY,
      ...(this.account[DESCRIBED_LINES] ? ['and more tables'] : []),
    );
    this.account.push(...this.notes.describe());
  }

  private read(block: Block): void {
    const { device, notes } = this;
    const turned = upright(block, device.headings);
    const turnedBlocks = turned ? this.finder.blocksOf(turned) : [];
    for (const each of turnedBlocks) this.read(each);
    if (turned && turnedBlocks.length > 0) {
      for (let index = block.firstRow; index < block.endRow; index++)
        if (turned.rows.every((cells) => !cells[index - block.headerRow])) notes.add(block.sheet, index);
      return;
    }
    const parts = layOut(block, device, this.decimal);
    const tables = parts.filter(({ powers }) => powers.length > 0);
    const isOurs = parts.some((table) => block.body.some((cells) => isPlaced({ table, cells }, device)));
    const hasPlace = parts.some(({ place }) => place.frequency ?? place.channel);
    const excluded = block.isExport ? undefined : this.reasonToLeaveOut(block);
    const mayHoldPowers = !excluded && !block.isExport && (tables.length > 0 || isOurs || !hasPlace);
    const question = mayHoldPowers ? questionAbout(block, parts, device) : undefined;
    if (question) this.questions.push(question);
    else if (excluded || tables.length === 0)
      this.leaveOut(block, parts, isOurs, excluded ?? 'it has no column of conducted power');
    else this.use(block, tables);
  }

  private reasonToLeaveOut({ caption, sheet, columns }: Block): string | undefined {
    const titles = [caption, sheet.name ?? '', ...having(columns, 'mode').map(({ heading }) => heading)];
    const isTransmitted = columns.some(
      (column) => isPower(column) && /conducted|output|tx|transmit/i.test(column.heading),
    );
    if (!isTransmitted && titles.some((title) => title.length <= 40 && RECEIVER.test(title)))
      return 'it is about the receiver';
    // A column of one chain, or of the total, with a unit of power can be nothing else.
    const isSure = (column: Column): unknown =>
      column.named ?? (column.powerUnit && (column.chain ?? column.role === 'total'));
    if (!this.named.has('power', 'total') || columns.filter(isPower).some(isSure)) return undefined;
    return 'it lacks the column that is named as the power';
  }

  private use(block: Block, tables: readonly Table[]): void {
    const { sheet, headerRow } = block;
    const skip = (index: number): void => this.notes.add(sheet, index, tables);
    const rows = tables.flatMap((table, nth) => rowsOf(table, this.device, nth === 0 ? skip : undefined));
    for (const row of rows.sort((a, b) => a.index - b.index)) this.rows.push(row);
    for (const { key, role, chain, perChain } of tables.flatMap(({ powers }) => powers.filter(({ named }) => !named)))
      this.keptRoles[key] = chain ? `chain:${chain.toUpperCase()}` : perChain ? 'per-chain' : role;
    const count = distinct(rows.map(({ index }) => index)).length;
    const how = sheet.turnedAt === undefined ? '' : ', transposed so that its rows are the columns A, B, …';
    this.describe(block, tables, `${plural(count, 'row')} under the header in ${describeRow(sheet, headerRow)}${how}`);
    const marked = rows.find((row) =>
      row.table.powers.some((each) => withoutFootnote(cellOf(row, each)) !== cellOf(row, each)),
    );
    if (marked)
      this.account.push(
        `  footnote marks, first in row ${marked.index + 1}, are passed over; check that the notes change no power`,
      );
  }

  private leaveOut(block: Block, parts: readonly Table[], isOurs: boolean, reason: string): void {
    const { device } = this;
    const { sheet, firstRow, endRow } = block;
    if (isOurs && !RECEIVER.test(reason)) this.substitute ??= askForSubstitute(block, device);
    for (const table of isOurs ? parts : []) {
      const powers = having(table.columns, 'power', 'total', 'unknown', ...OTHER_POWERS, ...STATED_ROLES);
      for (const row of rowsOf({ ...table, powers }, device)) this.otherRows.push(row);
    }
    this.describe(block, [], `the table at ${describeRow(sheet, block.headerRow)} is left out: ${reason}`);
    for (let index = firstRow; parts[0] && index < endRow; index++) {
      const line = { table: parts[0], cells: sheet.rows[index] ?? [] };
      const isRange = spansOf(placeCellsOf(line).frequency).some(([fromMhz, toMhz]) => fromMhz < toMhz);
      if (!isRange && !(isOurs && isPlaced(line, device))) this.notes.add(sheet, index);
    }
  }

  private describe({ sheet, headerRow, columns }: Block, tables: readonly Table[], title: string): void {
    const lines = columns
      .filter(({ heading, role }) => heading !== '' || role !== 'unknown')
      .map((column) => {
        const { index, heading, role, named } = column;
        const use = `${useOf(column, tables)}${named ? `, as stated ${named === 'the profile' ? 'in the profile' : 'for this run'}` : ''}`;
        this.columns.push({ sheet: sheet.name, row: headerRow + 1, column: columnLetters(index), heading, role, use });
        return `  ${describeColumn(column)}: ${use}`;
      });
    const isRepeat = lines.join() === this.lastLayout;
    this.account.push(
      isRepeat ? `${title}; columns as above` : title,
      ...(isRepeat || tables.length === 0 ? [] : lines),
    );
    if (tables.length > 0) this.lastLayout = lines.join();
  }
}
