import { isDecidedByRatio } from '../../evaluate/checks.js';
import { formatDensity, formatRatio } from '../../evaluate/format.js';
import type { Exposure } from '../../evaluate/result.js';
import { RULES } from '../../exposure/limits.js';
import type { Fact, Writer } from '../writer.js';
import type { ExhibitData } from './exhibit-data.js';
import { reportFieldValues } from './report-fields.js';
import { formatDuty } from './wording.js';

/** No field of the cover sheet may be blank. These are the abbreviations that the form prescribes. */
const NOT_APPLICABLE = 'N/A';
const NOT_AVAILABLE = 'N/V';

/** The cover sheet asks for the worst case only. */
function evaluationFacts({ rules, transmitters, evaluated = [], simultaneous }: Exposure, data: ExhibitData): Fact[] {
  const [worst] = transmitters.filter((each) => each.basis === 'formula').sort((a, b) => b.ratio - a.ratio);
  const sums = simultaneous.filter(isDecidedByRatio).map((group) => group.ratio);
  const namesWithBasis = (basis: string): string =>
    [...transmitters, ...evaluated].flatMap((each) => (each.basis === basis ? each.name : [])).join(', ');
  const figures = worst && formatDensity(worst, 'W/m²');
  return [
    ['Standard and limits', `${RULES[rules].citation}; ${RULES[rules].title}`],
    ['Exempt transmitters', namesWithBasis('exemption')],
    ['Measured separately', namesWithBasis('evaluation')],
    ['Worst case', worst ? `${worst.name}, ${data.modeName(worst.mode)}, ${worst.freq_mhz} MHz` : NOT_APPLICABLE],
    ['Duty cycle', worst && `${formatDuty(worst.duty_pct)} %`],
    ['Distance', worst && `${worst.distance_cm / 100} m`],
    ['Power density', figures && `${figures.density} W/m², calculated; the limit is ${figures.limit} W/m²`],
    ['Highest sum of ratios', sums.length > 0 && formatRatio(Math.max(...sums))],
  ];
}

/** Writes the content of RSS-102's RF technical brief cover sheet and declaration of compliance. */
export function writeCanadianAnnex(writer: Writer, data: ExhibitData): void {
  const { canadianExposure, result } = data;
  if (!data.hasCanadianAnnex) return;
  const fields = reportFieldValues(data);
  const field = (name: string): string => fields[name] || (name === 'hmn' ? NOT_APPLICABLE : NOT_AVAILABLE);
  const identifiers = ['pmn', 'hvin', 'fvin', 'hmn'].map((name) => `${name.toUpperCase()}: ${field(name)}`);
  writer.annex('RSS-102 technical brief cover sheet and declaration of compliance', { startsPage: data.full });
  writer.facts([
    ['Applicant', field('applicant')],
    ['IC certification number', `${field('ic')} (company number ${field('ic').match(/(\w+)-/)?.[1] ?? NOT_AVAILABLE})`],
    ['Model', field('model')],
    ['Identification', identifiers.join('; ')],
    ['Antenna set', result.antenna],
    ...canadianExposure.flatMap((exposure) => evaluationFacts(exposure, data)),
  ]);
  if (result.verdict !== 'pass') {
    writer.paragraph(`No declaration can be made, since the result is ${fields.verdict}.`);
    return;
  }
  const isExempt = canadianExposure.every(
    ({ transmitters }) => transmitters.length > 0 && transmitters.every((each) => each.basis === 'exemption'),
  );
  writer.paragraph(
    'I attest that the information in this cover sheet and this report is correct,',
    isExempt
      ? 'that the device meets the limits of RSS-102 for exemption from routine evaluation, and that this report demonstrates it.'
      : 'that the device was evaluated by the methods of RSS-102, and that it meets the RF exposure limits of RSS-102.',
  );
  const role = fields.lab_name ? `For ${fields.lab_name}` : 'Declared by';
  if (data.simulated) writer.paragraph('This declaration must not be signed, because the readings were simulated.');
  else writer.signatures(data.signers.slice(-1).map(({ name }) => ({ role, name })));
}
