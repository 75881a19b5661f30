import { presentItems } from '../common/lists.js';
import type { Block, ReportDocument } from './model.js';
import { writeCanadianAnnex } from './sections/canada.js';
import { writeChange } from './sections/change.js';
import { writeConclusion } from './sections/conclusion.js';
import { TITLE, writeCover } from './sections/cover.js';
import { writeDevice } from './sections/device.js';
import type { ExhibitData } from './sections/exhibit-data.js';
import { writeExposure } from './sections/exposure.js';
import { writeLimits } from './sections/limits.js';
import { writeMeasurement } from './sections/measurement.js';
import { writeMethod } from './sections/method.js';
import { writePower } from './sections/power.js';
import { writeRemarks } from './sections/remarks.js';
import { writeTraces } from './sections/traces.js';
import { displayText } from './text.js';
import { truncateToWidth } from './text-width.js';
import { Writer } from './writer.js';

/** These are the sections in their usual order, by their placeholder names. One with no content writes nothing. */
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
const HEADER_TEXT_EM = 31;

function headerText(parts: (string | false | undefined)[]): string {
  return truncateToWidth(presentItems(parts).join('  ·  '), HEADER_TEXT_EM);
}

/**
 * Builds the exhibit. For a Word template, the sections come in the template's order. They then have no letterhead
 * and no numbers, since the template may have its own.
 */
export function buildExhibit(
  data: ExhibitData,
  templateSections?: readonly SectionName[],
): { document: ReportDocument; sections: Map<SectionName, Block[]> } {
  const { device, lab } = data;
  const { reportNumber, revision, laboratory = lab?.name } = data.options;
  const writer = new Writer({ numberHeadings: !templateSections });
  if (!templateSections && lab?.logoPng) writer.letterhead([laboratory ?? '', ...(lab.address ?? [])], lab.logoPng);
  const names = templateSections ?? SECTION_NAMES;
  const sections = new Map<SectionName, Block[]>();
  for (const name of names) {
    const start = writer.blocks.length;
    SECTIONS[name](writer, data);
    if (name === names.at(-1)) writer.endOfReport();
    sections.set(name, writer.blocks.slice(start));
  }
  const document: ReportDocument = {
    title: displayText(`${data.simulated ? '[SIMULATED] ' : ''}${TITLE}: ${device.name}`),
    author: displayText(laboratory ?? ''),
    header: [
      headerText([device.name]),
      headerText([device.fcc_id && `FCC ID: ${device.fcc_id}`, device.ic && `IC: ${device.ic}`]),
    ],
    footer: headerText([
      data.result.monitor && 'One point only',
      reportNumber ? `Report ${reportNumber}` : TITLE,
      revision && `Revision ${revision}`,
    ]),
    simulationNotice: data.simulated ? 'SIMULATED DATA: not for filing' : undefined,
    blocks: writer.blocks,
  };
  return { document, sections };
}
