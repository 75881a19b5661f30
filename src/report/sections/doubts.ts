import { distinct, groupBy } from '../../common/lists.js';
import { describeBound } from '../../evaluate/format.js';
import type { Doubt, ResultPoint } from '../../evaluate/result.js';
import { causeOf } from '../../events/codes/registry.js';
import { pointKey } from '../../profile/plan.js';
import type { ExhibitData } from './exhibit-data.js';
import { NONE, sentence } from './wording.js';
import { numberColumn, textColumn, type Writer } from './writer.js';

/** The doubts that share a row of the table. */
interface Row extends Pick<Doubt, 'bound_db' | 'bars_pass' | 'points'> {
  number: number;
  text: string;
}

/** A doubt that bars the pass is given in full. An exhibit that can be filed has only the cause of each, with no advice. */
function rowsOf({ doubts }: ExhibitData): Row[] {
  const alike = groupBy(doubts, (doubt) =>
    sentence(doubt.bars_pass ? doubt.message : (causeOf(doubt) ?? doubt.message)),
  );
  return [...alike].map(([text, same], index) => ({
    number: index + 1,
    text,
    bound_db: same.some(({ bound_db }) => bound_db === null)
      ? null
      : Math.max(...distinct(same.map(({ bound_db }) => bound_db ?? 0))),
    bars_pass: same.some((doubt) => doubt.bars_pass),
    points: same.flatMap((doubt) => doubt.points),
  }));
}

/** Returns a function that lists the numbers of the table rows which concern a point. */
export function numbersOfDoubts(data: ExhibitData): (point: ResultPoint) => string {
  const marks = rowsOf(data).flatMap(({ number, points }) => points.map((point) => ({ number, key: pointKey(point) })));
  const byPoint = groupBy(marks, ({ key }) => key);
  return (point) => distinct(byPoint.get(pointKey(point))?.map(({ number }) => number) ?? []).join(', ');
}

export function writeDoubts(writer: Writer, data: ExhibitData): void {
  const rows = rowsOf(data);
  const isBarred = rows.some((row) => row.bars_pass);
  writer.table(
    'Allowances for what may make the true exposure higher than measured',
    rows,
    [
      data.full && textColumn('No.', (row) => String(row.number)),
      textColumn('Cause', (row) => row.text),
      data.profile.transmitters.length > 1 &&
        textColumn(
          'Transmitter',
          ({ points }) => distinct(points.map((point) => point.transmitter)).join(', ') || NONE,
        ),
      numberColumn('Allowance', (row) => describeBound(row).replaceAll(' ', '\u00a0')),
      isBarred &&
        textColumn('Effect', (row) =>
          row.bars_pass ? { text: 'Bars the pass', tone: 'caution', strong: true } : 'None',
        ),
    ],
    [
      data.result.verdict === 'pass'
        ? 'The device also complies with all of these added.'
        : 'The device must also comply with all of these added.',
    ],
  );
}
