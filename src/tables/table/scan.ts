import { distinct } from '../../common/lists.js';
import type { DecimalMark } from '../../grid/numbers.js';
import type { Sheet } from '../../grid/sheet.js';
import { isPower, OTHER_POWERS, STATED_ROLES, withRole } from '../cells/roles.js';
import { parseFrequencies } from '../cells/values.js';
import type { Device } from '../device/device.js';
import type { NamedColumns } from '../settings.js';
import { exportedTable, isExport } from './exported-table.js';
import { askForSubstitute, firstQuestion, namesChannel } from './find-question.js';
import { TableFinder } from './find-tables.js';
import { judgedColumns, type Row, type Table } from './model.js';
import type { Note } from './notes.js';
import { type PowerRow, splitByHeading } from './power-rows.js';
import type { Question } from './questions.js';
import { settleColumns } from './refine-roles.js';
import { frequencyAndChannel, isOnDeviceChannel, readRows } from './rows.js';

const RECEIVER = /^(?!.*(?:\btx|transmit|output)).*\b(?:rx(?!-?\d)|receiver?|sensitivity)\b/i;

function isAboutReceiver({ caption, sheet, columns }: Table): boolean {
  const titles = [caption, sheet.name ?? '', ...withRole(columns, 'mode').map(({ heading }) => heading)];
  const isTransmitted = columns.some(
    (column) => isPower(column) && /conducted|output|tx|transmit/i.test(column.heading),
  );
  return !isTransmitted && titles.some((title) => title.length <= 40 && RECEIVER.test(title));
}

/** Goes through the sheets once, and sorts every line into the rows to judge, the rows left out, and the notes. */
export class Scan {
  readonly tables: { table: Table; rows: Row[]; leftOutBecause?: string }[] = [];
  readonly rows: PowerRow[] = [];
  /** The rows of the tables that are left out. Their figures are compared with those that are judged. */
  readonly leftOutRows: PowerRow[] = [];
  readonly notes: Note[] = [];
  readonly questions: Question[] = [];
  /** What to ask if no table holds a measured conducted power. */
  substituteQuestion?: Question;

  constructor(
    sheets: readonly Sheet[],
    readonly device: Device,
    private readonly named: NamedColumns,
    private readonly decimal: DecimalMark | undefined,
  ) {
    const finder = new TableFinder(device, named);
    for (const sheet of sheets) {
      const tables = isExport(sheet) ? [exportedTable(sheet, device, named)] : finder.tablesIn(sheet);
      for (let index = 0; index < (tables[0]?.headerRow ?? sheet.rows.length); index++) this.addNote({ sheet, index });
      for (const table of tables) {
        const upright = finder.transpose(table);
        for (const each of upright.length > 0 ? upright : [table]) this.read(each);
        for (let index = table.firstRow; upright[0] && index < table.endRow; index++)
          if (upright[0].sheet.rows.every((cells) => !cells[index - table.headerRow])) this.addNote({ sheet, index });
      }
    }
  }

  private addNote(note: Note): void {
    if (note.sheet.rows[note.index]?.some(Boolean)) this.notes.push(note);
  }

  private read(table: Table): void {
    const { device } = this;
    settleColumns(table, device, this.decimal);
    const powers = judgedColumns(table.columns);
    const isOnChannel = (cells: Row['cells']): boolean =>
      distinct([undefined, ...table.columns.map(({ labels }) => labels)]).some((labels) =>
        isOnDeviceChannel({ table, cells }, device, labels),
      );
    const isOurs = table.body.some(isOnChannel);
    const { rows, otherLines } = readRows(table, powers, device);
    const reason = this.reasonToLeaveOut(table);
    const mayHoldPowers = !reason && !table.isExport && (powers.length > 0 || isOurs || !namesChannel(table));
    const question = mayHoldPowers ? firstQuestion(table, rows, device) : undefined;
    if (question) this.questions.push(question);
    else if (!reason && powers.length > 0) {
      this.tables.push({ table, rows });
      for (const row of splitByHeading(table, rows, powers)) this.rows.push(row);
      for (const index of otherLines) this.addNote({ sheet: table.sheet, index, table });
    } else {
      this.tables.push({ table, rows: [], leftOutBecause: reason ?? 'it has no column of conducted power' });
      if (isOurs && !isAboutReceiver(table)) this.substituteQuestion ??= askForSubstitute(table, device);
      const figures = withRole(table.columns, 'power', 'total', 'unknown', ...OTHER_POWERS, ...STATED_ROLES);
      for (const row of isOurs ? splitByHeading(table, readRows(table, figures, device).rows, figures) : [])
        this.leftOutRows.push(row);
      for (let index = table.firstRow; index < table.endRow; index++) {
        const cells = table.sheet.rows[index] ?? [];
        const isRange = parseFrequencies(frequencyAndChannel({ table, cells }, device).frequency).some(
          ([from, to]) => from < to,
        );
        if (!isRange && !(isOurs && isOnChannel(cells))) this.addNote({ sheet: table.sheet, index });
      }
    }
  }

  private reasonToLeaveOut(table: Table): string | undefined {
    if (table.isExport) return undefined;
    if (isAboutReceiver(table)) return 'it is about the receiver';
    // A column of one chain, or of the total, with a unit of power can be nothing else.
    const hasCertainPower = table.columns
      .filter(isPower)
      .some(({ namedBy, powerUnit, chain, role }) => namedBy ?? (powerUnit && (chain ?? role === 'total')));
    return this.named.has('power', 'total') && !hasCertainPower
      ? 'it lacks the column that is named as the power'
      : undefined;
  }
}
