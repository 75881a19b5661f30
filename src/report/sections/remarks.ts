import { distinct, groupBy, presentItems } from '../../common/lists.js';
import { formatDb } from '../../evaluate/format.js';
import type { MissingPoint } from '../../evaluate/result.js';
import { sourcesUsed } from '../../evaluate/sources.js';
import { causeForRegulator } from '../../events/codes/registry.js';
import { SOURCES, type SourceId } from '../../exposure/authorities/index.js';
import { textColumn, type Writer } from '../writer.js';
import { writeAllowances } from './doubts.js';
import type { ExhibitData } from './exhibit-data.js';
import { MAX_ROWS, modeAndChannelColumns } from './power.js';
import { TITLES, toSentence } from './wording.js';

/** Remarks with these codes are left out, because the exhibit states the same elsewhere. */
const STATED_ELSEWHERE = ['DUTY', 'ONE_POINT', 'SIMULATED', 'UNCONFIRMED'];

/** Returns the sources of this result's rules that are second-hand, and that the laboratory has not checked. */
export function uncheckedSources({ results, lab }: ExhibitData): SourceId[] {
  const used = distinct(results.flatMap((result) => [...sourcesUsed(result).keys()]));
  return used.filter((id) => SOURCES[id].verification !== 'rule text' && !lab?.checked_sources?.includes(id));
}

function sourceCaveats(data: ExhibitData): string[] {
  const byOpening = groupBy(uncheckedSources(data), (id) =>
    SOURCES[id].verification === 'second-hand'
      ? 'Taken from second-hand sources, not from the rule itself'
      : 'Second-hand, and not confirmed in the rule itself',
  );
  return [...byOpening].map(([opening, ids]) => `${opening}: ${ids.map((id) => SOURCES[id].title).join('; ')}.`);
}

function furtherRemarks(data: ExhibitData): string[] {
  const { warnings, notes, covers } = data.result;
  // The rules already show that a document is for one market, so only a single antenna set needs a remark.
  const omitted = covers?.antenna === undefined ? [...STATED_ELSEWHERE, 'NARROWED'] : STATED_ELSEWHERE;
  const remarks = [...warnings, ...notes].filter(({ code }) => !omitted.includes(code));
  return [...distinct(presentItems(remarks.map(causeForRegulator)).map(toSentence)), ...sourceCaveats(data)];
}

function formatChainPowers({ chains_dbm = {} }: MissingPoint): string {
  const powers = Object.entries(chains_dbm).map(([chain, dbm]) => `${chain}\u00a0${formatDb(dbm)}`);
  return powers.join(', ');
}

export function writeRemarks(writer: Writer, data: ExhibitData): void {
  const { reasons, missing } = data.result;
  const remarks = furtherRemarks(data);
  if (reasons.length + data.doubts.length + missing.length + remarks.length === 0) return;
  writer.chapter(TITLES.remarks);
  if (reasons.length > 0) writer.paragraph('The result is not a pass, for these reasons:');
  writer.list(reasons.map(toSentence));
  writeAllowances(writer, data);
  writer.table('Missing points, which have no valid reading', missing.slice(0, MAX_ROWS), [
    textColumn('Transmitter', (point) => point.transmitter),
    ...modeAndChannelColumns(data),
    textColumn('Chains read\n(dBm)', formatChainPowers),
    textColumn('Cause', (point) => point.reason),
  ]);
  writer.note(missing.length > MAX_ROWS && `These are the first ${MAX_ROWS} of ${missing.length}.`);
  if (reasons.length > 0 && remarks.length > 0) writer.paragraph('Further remarks:');
  writer.list(remarks);
}
