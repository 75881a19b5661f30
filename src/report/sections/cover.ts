import { presentItems } from '../../common/lists.js';
import type { Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { summaryColumns } from './exposure.js';
import { reportFields } from './report-fields.js';
import { separationSentence } from './separation.js';
import { verdictCallout } from './verdict.js';

export const TITLE = 'RF Exposure Evaluation';

export function writeCover(writer: Writer, data: ExhibitData): void {
  const { result, options } = data;
  writer.title(TITLE, result.device.name);
  writer.facts([
    ...reportFields(data).map(([, label, value]) => [label || '', label && value] as const),
    ...(options.details ?? []),
    ...(options.history ?? []).map((line, index) => [index === 0 ? 'Revision history' : '', line] as const),
  ]);
  const callout = verdictCallout(data);
  writer.callout({ ...callout, lines: presentItems([...callout.lines, !data.simulated && separationSentence(data)]) });
  if (!data.full) return;
  const rows = result.exposure.map((exposure) => ({ exposure }));
  writer.table(`Exposure at ${data.distancesText}`, rows, summaryColumns());
  writer.contents();
}
