import { applicable } from '../common/lists.js';
import type { Evaluation } from '../evaluate/evaluation.js';
import type { ReportDocument } from './model.js';
import type { ExhibitOptions } from './options.js';
import { writeConclusion } from './sections/conclusion.js';
import { TITLE, writeCover } from './sections/cover.js';
import { writeDevice } from './sections/device.js';
import { ExhibitData } from './sections/exhibit-data.js';
import { writeExposure } from './sections/exposure.js';
import { writeMethod } from './sections/method.js';
import { writePower } from './sections/power.js';
import { writeRecords } from './sections/records.js';
import { writeRemarks } from './sections/remarks.js';
import { writeRules } from './sections/rules.js';
import { writeSummary } from './sections/summary.js';
import { writeTraces } from './sections/traces.js';
import { Writer } from './sections/writer.js';
import { showable } from './text.js';
import { cutToWidth } from './text-width.js';

/** Each but the cover and the appendix is one numbered section in every exhibit, so that they can refer to each other by number. */
const SECTIONS = [
  writeCover,
  writeSummary,
  writeRemarks,
  writeDevice,
  writeRules,
  writeMethod,
  writePower,
  writeExposure,
  writeRecords,
  writeConclusion,
  writeTraces,
];

/** Half the width of a page; the first page has every name in full. */
const RUNNING_EM = 31;

function runningLine(parts: (string | false | undefined)[]): string {
  return cutToWidth(showable(applicable(parts).join('  ·  ')), RUNNING_EM);
}

export function buildExhibit(evaluation: Evaluation, options: ExhibitOptions): ReportDocument {
  const data = new ExhibitData(evaluation, options);
  const { device, simulated, monitor } = data.result;
  const { reportNumber, revision, laboratory } = options;
  const writer = new Writer();
  for (const write of SECTIONS) write(writer, data);
  return {
    title: showable(`${simulated ? '[SIMULATED] ' : ''}${TITLE}: ${device.name}`),
    author: showable(laboratory ?? ''),
    header: [
      runningLine([device.name]),
      runningLine([device.fcc_id && `FCC ID: ${device.fcc_id}`, device.ic && `IC: ${device.ic}`]),
    ],
    footer: runningLine([
      monitor && 'One point only',
      reportNumber ? `Report ${reportNumber}` : TITLE,
      revision && `Revision ${revision}`,
    ]),
    ...(simulated && { mark: { word: 'SIMULATED', notice: 'SIMULATED DATA: not for filing' } }),
    blocks: writer.blocks,
  };
}
