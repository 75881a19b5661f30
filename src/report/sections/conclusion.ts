import { formatDb } from '../../evaluate/format.js';
import type { Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { writeSeparation } from './separation.js';
import { verdictCallout } from './verdict.js';
import { TITLES } from './wording.js';

/** ISO/IEC 17025, 7.8.6, asks that a statement of conformity name its decision rule. */
function decisionRule({ guardBandDb }: ExhibitData): string {
  return guardBandDb === undefined
    ? 'The decision rule is simple acceptance (ILAC-G8): a result complies if it does not exceed its limit, and the measurement uncertainty is not added to it.'
    : `The decision rule is guarded acceptance (ILAC-G8), with a guard band of ${formatDb(guardBandDb)} dB: a result complies only if it does not exceed its regulatory limit when the guard band is added to the power.`;
}

export function writeConclusion(writer: Writer, data: ExhibitData): void {
  writer.chapter(TITLES.conclusion);
  writer.callout(verdictCallout(data));
  writeSeparation(writer, data);
  writer.paragraph(
    decisionRule(data),
    'The results relate only to the items tested, and to the powers, antennas and combinations of transmitters given in this report.',
  );
  writer.signatures(data.signers);
  for (const text of data.lab?.standard_text ?? []) writer.paragraph(text);
}
