import { isByRatio } from '../../evaluate/checks.js';
import { formatDensity, formatRatio } from '../../evaluate/format.js';
import type { Exposure } from '../../evaluate/result.js';
import { RULES } from '../../exposure/limits.js';
import { particularsOf } from './cover.js';
import type { ExhibitData } from './exhibit-data.js';
import { verdictCallout } from './verdict.js';
import type { Writer } from './writer.js';

/** The cover sheet may have no blank field. */
const NOT_APPLICABLE = 'N/A';
const NOT_AVAILABLE = 'N/V';

/** The cover sheet asks for the worst case only. */
function evaluationFacts({ rules, transmitters, evaluated = [], simultaneous }: Exposure): [string, string | false][] {
  const [worst] = transmitters.filter((each) => each.basis === 'formula').sort((a, b) => b.ratio - a.ratio);
  const sums = simultaneous.filter(isByRatio).map((group) => group.ratio);
  const names = (basis: string): string =>
    [...transmitters, ...evaluated].flatMap((each) => (each.basis === basis ? each.name : [])).join(', ');
  const { density, limit } = worst ? formatDensity(worst, 'W/m²') : { density: '', limit: '' };
  return [
    ['Exposure limits', RULES[rules].title],
    ['Standard', RULES[rules].citation],
    ['Exempt from evaluation', names('exemption') || NOT_APPLICABLE],
    ['SAR or field measurement', names('evaluation') ? `${names('evaluation')}, in a separate report` : NOT_APPLICABLE],
    ['Worst case', worst ? `${worst.name}, ${worst.mode}, ${worst.freq_mhz} MHz` : NOT_APPLICABLE],
    ['Duty cycle', worst ? `${Number(worst.duty_pct.toPrecision(4))} %` : NOT_APPLICABLE],
    ['Distance', worst ? `${worst.distance_cm / 100} m` : NOT_APPLICABLE],
    ['Power density', worst ? `${density} W/m², calculated; the limit is ${limit} W/m²` : NOT_APPLICABLE],
    ['Highest sum of ratios', sums.length > 0 && formatRatio(Math.max(...sums))],
  ];
}

/** The content of the RF technical brief cover sheet and the declaration of compliance of RSS-102. */
export function writeCanadianAnnex(writer: Writer, data: ExhibitData): void {
  const { canada, result } = data;
  if (canada.length === 0 || result.monitor) return;
  const known = new Map(particularsOf(data).map(({ name, value }) => [name, value]));
  const identifier = (label: string, name: string): [string, string] => [label, known.get(name) || NOT_AVAILABLE];
  if (data.full) writer.endPage();
  writer.annex('RSS-102 cover sheet and declaration');
  writer.section('RF technical brief cover sheet');
  writer.facts([
    identifier('Applicant', 'applicant'),
    ['Company number', result.device.ic?.match(/(\w+)-/)?.[1] ?? NOT_AVAILABLE],
    identifier('IC certification number', 'ic'),
    identifier('Model', 'model'),
    identifier('PMN', 'pmn'),
    identifier('HVIN', 'hvin'),
    identifier('FVIN', 'fvin'),
    ['HMN', known.get('hmn') ?? NOT_APPLICABLE],
    ['Antenna set', result.antenna],
    ...canada.flatMap(evaluationFacts),
  ]);
  writer.paragraph(`${NOT_APPLICABLE} means not applicable, and ${NOT_AVAILABLE} not available.`);
  writer.section('Declaration of RF exposure compliance');
  if (result.verdict !== 'pass') {
    writer.paragraph(`No declaration can be made, since the result is ${verdictCallout(data).title}.`);
    return;
  }
  const isExempt = canada.every(
    ({ transmitters }) => transmitters.length > 0 && transmitters.every((each) => each.basis === 'exemption'),
  );
  writer.paragraph(
    'I attest that the information in this cover sheet and this report is correct,',
    isExempt
      ? 'that the device meets the limits of RSS-102 for exemption from routine evaluation, and that this report shows how it does.'
      : 'that the device was evaluated by the methods of RSS-102, and that it meets the RF exposure limits of RSS-102.',
  );
  if (data.simulated) {
    writer.paragraph('This declaration is not to be signed, since the readings were simulated.');
    return;
  }
  const company = known.get('lab_name');
  writer.signatures(
    data.signers.slice(-1).map(({ name }) => ({ role: company ? `For ${company}` : 'Declared by', name })),
  );
}
