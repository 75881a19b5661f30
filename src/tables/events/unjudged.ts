import type { DoubtEvent } from '../../events/events.js';
import { highestPowerDbm } from '../../profile/mode-parameters.js';
import { having, includesCorrection, isRawReading, OTHER_POWERS } from '../cells/headings.js';
import { keyOf, powerOf, ROUNDING_DB } from '../cells/values.js';
import type { ModeOption, RowPoint } from '../device/mode-options.js';
import { addedDb } from '../table/corrections.js';
import { cellOf, type Row, type Table } from '../table/model.js';
import type { Notes } from '../table/notes.js';
import { doubtEvent, type RowDoubt } from './findings.js';
import type { RowPlace } from './place-row.js';
import { statedFigureDoubts, totalStatedDbm } from './stated-figures.js';

interface Judged {
  transmitter: string;
  mode: string;
  totalDbm: number;
  choice: ModeOption;
}

const keysOf = ({ tx, match, mode }: RowPoint): [ofTransmitter: string, ofMode: string] => [
  tx.transmitter.name,
  `${tx.transmitter.name}\n${match.name ?? keyOf(mode)}`,
];

/** A peak or a setting is harmless beside the average of the same mode. So is an EIRP that the gain explains. */
function* higherPowers(
  row: Row,
  { totalDbm, choice: { parameters } }: Judged,
  isModeJudged: boolean,
): Generator<RowDoubt> {
  for (const role of ['power', 'total', 'unknown', ...OTHER_POWERS] as const) {
    if (isModeJudged && (role === 'peak power' || role === 'setting')) continue;
    const stated = having(row.table.columns, role).flatMap((column) => {
      const dbm =
        column.powerUnit || role === 'power'
          ? powerOf(cellOf(row, column), column.powerUnit, row.table.decimal).dbm
          : undefined;
      return dbm === undefined ? [] : { column, chain: column.chain, dbm };
    });
    const raises = role === 'radiated power' ? 'exposure' : 'power';
    const judgedDbm = raises === 'power' ? totalDbm : highestPowerDbm(parameters, totalDbm) + parameters.gainDbi;
    const boundDb = totalStatedDbm(stated) - judgedDbm;
    const text =
      'is in a table that is left out, and is above what is judged; give the column the role power to judge it, or the role ignore';
    if (boundDb > ROUNDING_DB) yield { code: 'TABLE_NOT_READ', column: stated[0]?.column, boundDb, raises, text };
  }
}

/** Compares what stands outside the judged rows, in notes and in other tables, with the highest that was judged. */
export class UnjudgedFigures {
  private readonly highest = new Map<string, Judged>();
  private readonly tables = new Set<Table>();

  addJudged({ table }: Row, at: RowPoint, judged: Judged): void {
    this.tables.add(table);
    for (const key of keysOf(at))
      if (judged.totalDbm > (this.highest.get(key)?.totalDbm ?? Number.NEGATIVE_INFINITY))
        this.highest.set(key, judged);
  }

  ofTables(places: readonly RowPlace[]): Iterable<DoubtEvent> {
    const hasRawReadings = [...this.tables].some(({ powers }) =>
      powers.every((each) => !each.named && isRawReading(each)),
    );
    const largest = new Map<string, DoubtEvent>();
    for (const { row, points } of places) {
      for (const at of points) {
        const [ofTransmitter, ofMode] = keysOf(at).map((key) => this.highest.get(key));
        const judged = ofMode ?? ofTransmitter;
        if (!judged) continue;
        const doubts = [...statedFigureDoubts(row, judged.choice, judged.totalDbm)].filter(({ code }) =>
          /TUNEUP|GAIN/.test(code),
        );
        const losses = hasRawReadings ? having(row.table.columns, 'loss') : [];
        const text =
          'is a loss that the readings may lack; give it a column beside them or, if they include it, give them the role power';
        doubts.push({ code: 'TABLE_LOSS', column: losses[0], boundDb: addedDb(row, losses), text });
        for (const doubt of [...doubts, ...higherPowers(row, judged, ofMode !== undefined || at.mode === '')]) {
          const key = `${doubt.code}\n${judged.transmitter}\n${ofMode?.mode}`;
          if ((doubt.boundDb ?? 0) > (largest.get(key)?.bound_db ?? 0))
            largest.set(key, doubtEvent(row, doubt, { transmitter: judged.transmitter, mode: ofMode?.mode }));
        }
      }
    }
    return largest.values();
  }

  *ofNotes({ highest }: Notes): Generator<DoubtEvent> {
    const tops = [...this.highest].flatMap(([key, top]) =>
      key === top.transmitter ? { ...top, topDbm: highestPowerDbm(top.choice.parameters, top.totalDbm) } : [],
    );
    for (const [kind, { value, place, row }] of Object.entries(highest)) {
      const skip = `leave the line out with table: { skip_rows: [${JSON.stringify(row)}] }`;
      if (kind === 'loss' || kind === 'duty') {
        const mayLack = ({ columns }: Table): boolean =>
          !columns.some((each) => each.role === kind || includesCorrection(each, kind));
        const message = `${place} states a ${kind} that is not applied; give it a column beside the powers or, if they include it, ${skip}`;
        const code = kind === 'duty' ? 'TABLE_DUTY' : 'TABLE_LOSS';
        if ([...this.tables].some(mayLack))
          yield { type: 'doubt', at_ms: 0, code, message, bound_db: value, raises: 'power' };
      } else if (tops.every(({ topDbm }) => value > topDbm + ROUNDING_DB)) {
        const message = `${place} states more power than any row that is judged; give it a row with its frequency, or ${skip}`;
        const raises = kind === 'power' ? 'power' : 'exposure';
        for (const { transmitter, totalDbm, topDbm } of tops) {
          const bound_db = value - (raises === 'power' ? totalDbm : topDbm);
          yield { type: 'doubt', at_ms: 0, code: 'TABLE_NOT_READ', message, bound_db, raises, scope: { transmitter } };
        }
      }
    }
  }
}
