import { distinct, presentItems } from '../../common/lists.js';
import { exposureChecks, isDecidedByRatio } from '../../evaluate/checks.js';
import type { Exposure } from '../../evaluate/result.js';
import { findExemption } from '../../exposure/exemptions.js';
import { RULES } from '../../exposure/limits.js';
import type { Optional } from '../writer.js';
import { decidingExemptions } from './exemptions.js';
import type { ExhibitData } from './exhibit-data.js';
import { verdictCallout } from './verdict.js';
import { describeTags } from './wording.js';

/** A fact about the report, by its placeholder name in a Word template. One with a label is on the first page. */
type ReportField = [name: string, label: Optional<string>, value: string | undefined];

function localDateToday(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

function testDates({ sessions }: ExhibitData): string {
  const days = sessions.flatMap(({ bench, time }) => (bench ? time.slice(0, 10) : [])).sort();
  return distinct(presentItems([days[0], days.at(-1)])).join(' to ');
}

/** Returns the citations that the result rests on: the table of limits, the exemptions, or both. */
function citations(exposure: Exposure): string[] {
  const exemptions = exposure.transmitters.flatMap((each) => decidingExemptions(each, exposure));
  const usesLimits = exemptions.length === 0 || exposureChecks(exposure).some(isDecidedByRatio);
  const ofExemptions = exemptions.map(({ route }) => findExemption(route)?.citation);
  return presentItems([usesLimits && RULES[exposure.rules].citation, ...ofExemptions]);
}

export function reportFields(data: ExhibitData): ReportField[] {
  const { result, options, lab, device } = data;
  const { runs } = data.source;
  const units = distinct(presentItems(runs.map((run) => run.unit)));
  const canadianIds = (['pmn', 'hvin', 'fvin', 'hmn'] as const).map((key): ReportField => {
    const fromDetails = options.details?.find(([label]) => label.toLowerCase() === key)?.[1];
    return [key, device[key] && data.canadianExposure.length > 0 && key.toUpperCase(), device[key] ?? fromDetails];
  });
  return [
    ['device_name', false, device.name],
    ['report_number', 'Report number', options.reportNumber],
    ['revision', 'Revision', options.revision],
    ['date', 'Date of issue', options.date ?? localDateToday()],
    ['applicant', options.customer ? 'Applicant' : 'Applicant and customer', device.applicant],
    ['applicant_address', 'Applicant’s address', device.address],
    ['customer', options.customer && 'Customer', options.customer ?? device.applicant],
    ['manufacturer', 'Manufacturer', options.manufacturer],
    ['model', 'Model', device.model],
    ['fcc_id', 'FCC ID', device.fcc_id],
    ['ic', 'IC', device.ic],
    ...canadianIds,
    ['unit', units.length > 1 ? 'Units tested' : 'Unit tested', units.join(', ')],
    ['firmware', 'Firmware', distinct(runs.flatMap((run) => run.firmware)).join(', ')],
    ['conditions', 'Test conditions', describeTags(runs.map((run) => run.tags))],
    ['rules', 'Rules', distinct(result.exposure.flatMap(citations)).join('; ')],
    ['received', 'Sample received', options.received],
    ['tested', result.simulated ? 'Dates of simulation' : 'Dates of test', options.tested ?? testDates(data)],
    ['lab_name', 'Laboratory', options.laboratory ?? lab?.name],
    ['lab_address', 'Laboratory’s address', lab?.address?.join(', ')],
    ['test_site', 'Test site', lab?.test_site],
    ['accreditation', 'Accreditation', lab?.accreditation],
    ['verdict', false, verdictCallout(data).title],
  ];
}

export function reportFieldValues(data: ExhibitData): Record<string, string | undefined> {
  return Object.fromEntries(reportFields(data).map(([name, , value]) => [name, value]));
}
