import { applicable } from '../common/lists.js';
import type { Block, ReportDocument } from './model.js';
import { writeCanadianAnnex } from './sections/canada.js';
import { writeChange } from './sections/change.js';
import { writeConclusion } from './sections/conclusion.js';
import { TITLE, writeCover, writeLetterhead } from './sections/cover.js';
import { writeDevice } from './sections/device.js';
import type { ExhibitData } from './sections/exhibit-data.js';
import { writeExposure } from './sections/exposure.js';
import { writeMeasurement } from './sections/measurement.js';
import { writeMethod } from './sections/method.js';
import { writePower } from './sections/power.js';
import { writeRemarks } from './sections/remarks.js';
import { writeLimits } from './sections/rules.js';
import { writeTraces } from './sections/traces.js';
import { Writer } from './sections/writer.js';
import { showable } from './text.js';
import { cutToWidth } from './text-width.js';

/** The sections stand in their usual order, under their placeholder names. One with no content writes nothing. */
const SECTIONS = {
  cover: writeCover,
  device: writeDevice,
  change: writeChange,
  limits: writeLimits,
  method: writeMethod,
  power: writePower,
  exposure: writeExposure,
  measurement: writeMeasurement,
  remarks: writeRemarks,
  conclusion: writeConclusion,
  canada: writeCanadianAnnex,
  plots: writeTraces,
};

export type SectionName = keyof typeof SECTIONS;
export const SECTION_NAMES = Object.keys(SECTIONS) as SectionName[];
/** A template cannot leave out these sections, because they hold the verdict and its qualifications. */
export const REQUIRED_SECTIONS: readonly SectionName[] = ['remarks', 'conclusion'];

/** A header or footer text is cut to half the page's width. The first page gives every name in full. */
const RUNNING_EM = 31;

function runningLine(parts: (string | false | undefined)[]): string {
  return cutToWidth(showable(applicable(parts).join('  ·  ')), RUNNING_EM);
}

/**
 * Builds the exhibit. A template names the sections in its own order, and then gets no letterhead and no section
 * numbers, since it may have its own.
 */
export function buildExhibit(
  data: ExhibitData,
  templateSections?: readonly SectionName[],
): { document: ReportDocument; blocksOf(section: SectionName): Block[] } {
  const { device } = data;
  const { reportNumber, revision, laboratory = data.lab?.name } = data.options;
  const writer = new Writer({ numbered: !templateSections });
  if (!templateSections) writeLetterhead(writer, data);
  const names = templateSections ?? SECTION_NAMES;
  const sections = new Map<SectionName, Block[]>();
  for (const name of names) {
    const start = writer.blocks.length;
    SECTIONS[name](writer, data);
    if (name === names.at(-1)) writer.ending('End of report');
    sections.set(name, writer.blocks.slice(start));
  }
  const document = {
    title: showable(`${data.simulated ? '[SIMULATED] ' : ''}${TITLE}: ${device.name}`),
    author: showable(laboratory ?? ''),
    header: [
      runningLine([device.name]),
      runningLine([device.fcc_id && `FCC ID: ${device.fcc_id}`, device.ic && `IC: ${device.ic}`]),
    ] as [string, string],
    footer: runningLine([
      data.result.monitor && 'One point only',
      reportNumber ? `Report ${reportNumber}` : TITLE,
      revision && `Revision ${revision}`,
    ]),
    ...(data.simulated && { mark: { word: 'SIMULATED', notice: 'SIMULATED DATA: not for filing' } }),
    blocks: writer.blocks,
  };
  return { document, blocksOf: (name) => sections.get(name) ?? [] };
}
