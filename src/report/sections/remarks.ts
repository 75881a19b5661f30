import { applicable, distinct, groupBy } from '../../common/lists.js';
import type { MissingPoint } from '../../evaluate/result.js';
import { sourcesUsed } from '../../evaluate/sources.js';
import { causeOf } from '../../events/codes/registry.js';
import { SOURCES, type SourceId } from '../../exposure/authorities/index.js';
import { writeDoubts } from './doubts.js';
import type { ExhibitData } from './exhibit-data.js';
import { placeColumns, ROWS_LISTED } from './power.js';
import { decibels, NONE, sentence, TITLES } from './wording.js';
import { textColumn, type Writer } from './writer.js';

/** Remarks with these codes are left out, because the exhibit states the same elsewhere. */
const STATED_ELSEWHERE = ['DUTY', 'ONE_POINT', 'SIMULATED', 'UNCONFIRMED'];

/** The rule sources of this result that were not read in the rule itself, and that the laboratory has not checked. */
export function uncheckedSources({ results, lab }: ExhibitData): SourceId[] {
  const used = distinct(results.flatMap((result) => [...sourcesUsed(result).keys()]));
  return used.filter((id) => SOURCES[id].standing !== 'rule text' && !lab?.checked_sources?.includes(id));
}

function caveatsOf(data: ExhibitData): string[] {
  const byStanding = groupBy(uncheckedSources(data), (id) => SOURCES[id].standing);
  return [...byStanding].map(([standing, ids]) => {
    const opening =
      standing === 'second-hand'
        ? 'Taken from second-hand sources, not from the rule itself'
        : 'Second-hand, and not confirmed in the rule itself';
    return `${opening}: ${ids.map((id) => SOURCES[id].title).join('; ')}.`;
  });
}

function statementsOf(data: ExhibitData): string[] {
  const { warnings, notes, covers } = data.result;
  // The rules already show that a document is for one market, so only a single antenna set needs a remark.
  const omitted = covers?.antenna === undefined ? [...STATED_ELSEWHERE, 'NARROWED'] : STATED_ELSEWHERE;
  const remarks = [...warnings, ...notes].filter(({ code }) => !omitted.includes(code));
  return [...distinct(applicable(remarks.map(causeOf)).map(sentence)), ...caveatsOf(data)];
}

function writeMissing(writer: Writer, missing: readonly MissingPoint[], data: ExhibitData): void {
  const listed = missing.slice(0, ROWS_LISTED);
  const chainsRead = ({ chains_dbm = {} }: MissingPoint): string =>
    Object.entries(chains_dbm)
      .map(([chain, dbm]) => `${chain}\u00a0${decibels(dbm)}`)
      .join(', ');
  writer.table(
    'Missing points, which have no valid reading',
    listed,
    [
      textColumn('Transmitter', (point) => point.transmitter),
      ...placeColumns(listed, data),
      listed.some(chainsRead) && textColumn('Chains read\n(dBm)', (point) => chainsRead(point) || NONE),
      textColumn('Cause', (point) => point.reason),
    ],
    [listed.length < missing.length && `These are the first ${listed.length} of ${missing.length}.`],
  );
}

export function writeRemarks(writer: Writer, data: ExhibitData): void {
  const { reasons, missing } = data.result;
  const statements = statementsOf(data);
  if (reasons.length + data.doubts.length + missing.length + statements.length === 0) return;
  writer.chapter(TITLES.remarks);
  if (reasons.length > 0) {
    writer.paragraph('The result is not a pass, for these reasons:');
    writer.list(reasons.map(sentence));
  }
  writeDoubts(writer, data);
  writeMissing(writer, missing, data);
  if (reasons.length > 0 && statements.length > 0) writer.paragraph('Further remarks:');
  if (statements.length > 0) writer.list(statements);
}
