import { applicable, distinct } from '../common/lists.js';
import { particularsOf } from './sections/cover.js';
import type { ExhibitData } from './sections/exhibit-data.js';
import { uncheckedSources } from './sections/remarks.js';

/** Returns advice for the person who writes the exhibit. The exhibit is for the reviewer, so it holds none of this. */
export function adviceOn(data: ExhibitData): string[] {
  const { result, lab } = data;
  const known = new Map(particularsOf(data).map(({ name, value }) => [name, value]));
  const lacking = (remedies: Record<string, string>): string[] =>
    Object.entries(remedies).flatMap(([name, remedy]) => (known.get(name) ? [] : remedy));
  const isMeasured = result.points.some((point) => point.source !== 'declared');
  const sources = uncheckedSources(data);
  const uncalibrated = data.sessions.flatMap(({ bench, instruments }) =>
    instruments.flatMap(({ name, role }) => {
      const { calibration_date, calibration_due } = bench?.instruments[name] ?? {};
      return role === 'meter' && !(calibration_date && calibration_due) ? name : [];
    }),
  );
  const forIso = applicable([
    ...lacking({
      report_number: 'a report number (--report-number)',
      customer: 'the customer (device.applicant or --customer)',
      lab_address: "the laboratory's address (address in the lab file)",
    }),
    ...(isMeasured ? lacking({ tested: 'the dates of the work (--tested)' }) : []),
    uncalibrated.length > 0 &&
      `the calibration dates of ${distinct(uncalibrated).join(' and ')} (calibration_date and calibration_due in the bench file, before the run)`,
    isMeasured &&
      data.uncertaintyDb === undefined &&
      'the uncertainty (uncertainty_db in the bench file or the lab file)',
  ]);
  const forCanada = lacking({ ic: 'ic', pmn: 'pmn', hvin: 'hvin', fvin: 'fvin' });
  return applicable([
    ...result.doubts.flatMap(({ code, message, bars_pass }) => (bars_pass || code === 'GUARD_BAND' ? [] : message)),
    ...result.warnings.map(({ message }) => message),
    sources.length > 0 &&
      `the exhibit says which of its rules rest on second-hand sources. Check them in the rule itself, and then add this line to the lab file (--lab FILE) to remove that caveat: checked_sources: [${[...(lab?.checked_sources ?? []), ...sources].join(', ')}]`,
    lab && forIso.length > 0 && `ISO/IEC 17025 also asks for ${forIso.join(', ')}`,
    data.canada.length > 0 &&
      !result.monitor &&
      forCanada.length > 0 &&
      `the Canadian cover sheet says N/V (not available) for ${forCanada.join(', ')}; give them under device in the profile`,
  ]);
}
