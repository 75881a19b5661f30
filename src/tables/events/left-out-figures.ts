import { groupBy } from '../../common/lists.js';
import { doubt, type ReportedDoubt } from '../../events/codes/registry.js';
import type { DoubtEvent } from '../../events/events.js';
import { comparable } from '../../grid/sheet.js';
import { highestPowerDbm } from '../../profile/mode-parameters.js';
import { OTHER_POWERS, withRole } from '../cells/roles.js';
import type { ModeOption, RowPoint } from '../device/mode-options.js';
import { totalCorrectionDb } from '../table/corrections.js';
import { judgedColumns, powerAt, sheetAddress, type Table } from '../table/model.js';
import { describeNote, notedFigures } from '../table/notes.js';
import type { PowerRow } from '../table/power-rows.js';
import { isRawReading } from '../table/refine-roles.js';
import type { Scan } from '../table/scan.js';
import { doubtAt, doubtEvent } from './findings.js';
import { ROUNDING_DB, statedTotalDbm, tuneUpAndGainDoubts } from './stated-figures.js';

interface JudgedPoint {
  transmitter: string;
  mode: string;
  totalDbm: number;
  choice: ModeOption;
}

const modeKey = ({ tx, match, mode }: RowPoint): string => `${tx.transmitter.name}\n${match.name ?? comparable(mode)}`;

/** A peak or a setting is harmless beside the average of the same mode. So is an EIRP that the gain explains. */
function* higherPowerDoubts(
  row: PowerRow,
  { totalDbm, choice: { parameters } }: JudgedPoint,
  isModeJudged: boolean,
): Generator<ReportedDoubt> {
  for (const role of ['power', 'total', 'unknown', ...OTHER_POWERS] as const) {
    if (isModeJudged && (role === 'peak power' || role === 'setting')) continue;
    const stated = withRole(row.powers, role).flatMap((column) => {
      const { dbm } = column.powerUnit || role === 'power' ? powerAt(row, column) : {};
      return dbm === undefined ? [] : { column, chain: column.chain, dbm };
    });
    const raises = role === 'radiated power' ? 'exposure' : 'power';
    const boundDb =
      statedTotalDbm(stated) -
      (raises === 'power' ? totalDbm : highestPowerDbm(parameters, totalDbm) + parameters.gainDbi);
    const text = 'is in a table that is left out, and is above what is judged';
    if (boundDb > ROUNDING_DB)
      yield { ...doubtAt('TABLE_NOT_READ', { row, column: stated[0]?.column }, text, boundDb), raises };
  }
}

/** Compares the figures in notes, and in tables that are left out, with the highest points that were judged. */
export class LeftOutFigures {
  private readonly highestByTransmitter = new Map<string, JudgedPoint>();
  private readonly highestByMode = new Map<string, JudgedPoint>();
  private readonly judgedTables: Table[];

  constructor(private readonly scan: Scan) {
    this.judgedTables = scan.tables.flatMap(({ table, rows }) => (rows.length > 0 ? table : []));
  }

  addJudged(at: RowPoint, judged: JudgedPoint): void {
    for (const [highest, key] of [
      [this.highestByTransmitter, judged.transmitter],
      [this.highestByMode, modeKey(at)],
    ] as const)
      if (judged.totalDbm > (highest.get(key)?.totalDbm ?? Number.NEGATIVE_INFINITY)) highest.set(key, judged);
  }

  /** The largest doubt of each kind, for each transmitter and mode. */
  tableDoubts(locate: (row: PowerRow) => RowPoint[]): DoubtEvent[] {
    const hasRawReadings = this.judgedTables.some(({ columns }) =>
      judgedColumns(columns).every((each) => !each.namedBy && isRawReading(each)),
    );
    const doubts = this.scan.leftOutRows.flatMap((row) =>
      locate(row).flatMap((at) => {
        const ofMode = this.highestByMode.get(modeKey(at));
        const judged = ofMode ?? this.highestByTransmitter.get(at.tx.transmitter.name);
        if (!judged) return [];
        const losses = hasRawReadings ? withRole(row.columns, 'loss') : [];
        const remedy = 'give it a column beside them or, if they include it, give them the role power';
        return [
          ...tuneUpAndGainDoubts([row], judged.choice, judged.totalDbm),
          doubtAt(
            'TABLE_LOSS',
            { row, column: losses[0] },
            'is a loss that the readings may lack',
            totalCorrectionDb(row, losses),
            remedy,
          ),
          ...higherPowerDoubts(row, judged, ofMode !== undefined || at.mode === ''),
        ].map((each) => doubtEvent(each, { transmitter: judged.transmitter, mode: ofMode?.mode }));
      }),
    );
    const largestFirst = doubts
      .filter(({ bound_db }) => bound_db)
      .sort((a, b) => (b.bound_db ?? 0) - (a.bound_db ?? 0));
    return [...groupBy(largestFirst, ({ code, scope }) => JSON.stringify([code, scope])).values()].map(
      ([largest]) => largest,
    );
  }

  *noteDoubts(): Generator<DoubtEvent> {
    const { notes, device } = this.scan;
    const figures = notes.flatMap((note) => notedFigures(note, device).map((figure) => ({ ...figure, note })));
    const highest = [...this.highestByTransmitter.values()].map((point) => ({
      ...point,
      tuneUpDbm: highestPowerDbm(point.choice.parameters, point.totalDbm),
    }));
    for (const [role, [{ value, note }]] of groupBy(
      figures.sort((a, b) => b.value - a.value),
      (figure) => figure.role,
    )) {
      const skip = `leave the line out with table: { skip_rows: [${JSON.stringify(sheetAddress(note.sheet, note.index + 1))}] }`;
      if (role === 'loss' || role === 'duty') {
        const mayLackIt = ({ columns }: Table): boolean =>
          !columns.some((each) => each.role === role || each.includes?.includes(role));
        const finding = `${describeNote(note)} states a ${role} that is not applied`;
        const remedy = `give it a column beside the powers or, if they include it, ${skip}`;
        const reported = doubt(role === 'duty' ? 'TABLE_DUTY' : 'TABLE_LOSS', finding, value, remedy);
        if (this.judgedTables.some(mayLackIt)) yield doubtEvent({ ...reported, raises: 'power' });
      } else if (highest.every(({ tuneUpDbm }) => value > tuneUpDbm + ROUNDING_DB)) {
        const finding = `${describeNote(note)} states more power than any row that is judged`;
        for (const { transmitter, totalDbm, tuneUpDbm } of highest) {
          const boundDb = value - (role === 'power' ? totalDbm : tuneUpDbm);
          const reported = doubt('TABLE_NOT_READ', finding, boundDb, `give it a row with its frequency, or ${skip}`);
          yield doubtEvent({ ...reported, raises: role === 'power' ? 'power' : 'exposure' }, { transmitter });
        }
      }
    }
  }
}
