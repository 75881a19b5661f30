import { distinct, groupBy } from '../../common/lists.js';
import { describeBound } from '../../evaluate/format.js';
import type { Doubt, ResultPoint } from '../../evaluate/result.js';
import { causeForRegulator } from '../../events/codes/registry.js';
import { pointKey } from '../../profile/plan.js';
import { numberColumn, textColumn, type Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { toSentence } from './wording.js';

/** The exhibit calls a doubt an allowance. Doubts with the same text share one row of its table. */
interface Allowance extends Pick<Doubt, 'bound_db' | 'bars_pass' | 'points'> {
  number: number;
  text: string;
}

/** A doubt that prevents a pass is given in full. Any other has only its cause, because a filed exhibit gives no advice. */
function listAllowances({ doubts }: ExhibitData): Allowance[] {
  const byText = groupBy(doubts, (doubt) =>
    toSentence((!doubt.bars_pass && causeForRegulator(doubt)) || doubt.message),
  );
  return [...byText].map(([text, same], index) => {
    const boundsDb = distinct(same.map(({ bound_db }) => bound_db));
    return {
      number: index + 1,
      text,
      bound_db: boundsDb.every((db) => db !== null) ? Math.max(...boundsDb) : null,
      bars_pass: same.some((doubt) => doubt.bars_pass),
      points: same.flatMap((doubt) => doubt.points),
    };
  });
}

/** Returns a function that lists the numbers of the allowances which apply to a point. */
export function allowanceNumbers(data: ExhibitData): (point: ResultPoint) => string {
  const uses = listAllowances(data).flatMap(({ number, points }) => points.map((point) => ({ number, point })));
  const byPoint = groupBy(uses, ({ point }) => pointKey(point));
  return (point) => distinct(byPoint.get(pointKey(point))?.map(({ number }) => number) ?? []).join(', ');
}

export function writeAllowances(writer: Writer, data: ExhibitData): void {
  const rows = listAllowances(data);
  if (rows.length === 0) return;
  writer.table('Allowances for effects that may make the true exposure higher than measured', rows, [
    data.full && textColumn('No.', (row) => row.number),
    textColumn('Cause', (row) => row.text),
    data.profile.transmitters.length > 1 &&
      textColumn('Transmitter', ({ points }) => distinct(points.map((point) => point.transmitter)).join(', ')),
    numberColumn('Allowance', (row) => describeBound(row).replaceAll(' ', '\u00a0')),
    textColumn('Effect', (row) => row.bars_pass && { text: 'Prevents a pass', tone: 'caution', bold: true }),
  ]);
  writer.note(
    `The device ${data.result.verdict === 'pass' ? 'also complies' : 'must also comply'} with all of these allowances added.`,
  );
}
