import { distinct, presentItems } from '../common/lists.js';
import type { ExhibitData } from './sections/exhibit-data.js';
import { uncheckedSources } from './sections/remarks.js';
import { reportFieldValues } from './sections/report-fields.js';

/** Lists what ISO/IEC 17025, 7.8, asks for and the exhibit lacks, each with the option or key that supplies it. */
function missingForIso17025(data: ExhibitData): string[] {
  const fields = reportFieldValues(data);
  const isMeasured = data.result.points.some((point) => point.source !== 'declared');
  const uncalibrated = data.sessions.flatMap(({ bench, instruments }) =>
    instruments.flatMap(({ name, role }) => {
      const { calibration_date, calibration_due } = bench?.instruments[name] ?? {};
      return role === 'meter' && !(calibration_date && calibration_due) ? name : [];
    }),
  );
  return presentItems([
    !fields.report_number && 'a report number (--report-number)',
    !fields.customer && 'the customer (device.applicant or --customer)',
    !fields.lab_address && "the laboratory's address (address in the lab file)",
    isMeasured && !fields.tested && 'the dates of the work (--tested)',
    uncalibrated.length > 0 &&
      `the calibration dates of ${distinct(uncalibrated).join(' and ')} (calibration_date and calibration_due in the bench file, before the run)`,
    isMeasured && !data.uncertaintyDb && 'the uncertainty (uncertainty_db in the bench file or the lab file)',
  ]);
}

/** Returns advice for the person who writes the exhibit. The exhibit is for the reviewer, so it holds none of this. */
export function adviceForAuthor(data: ExhibitData): string[] {
  const { result, lab } = data;
  const fields = reportFieldValues(data);
  const sources = uncheckedSources(data);
  const missingForIso = missingForIso17025(data);
  const missingForCanada = data.hasCanadianAnnex ? ['ic', 'pmn', 'hvin', 'fvin'].filter((name) => !fields[name]) : [];
  return presentItems([
    ...data.doubts.flatMap(({ message, bars_pass }) => (bars_pass ? [] : message)),
    ...result.warnings.map(({ message }) => message),
    sources.length > 0 &&
      `the exhibit notes that some of its rules come from second-hand sources. To remove that note, check them against the regulation and add this line to the lab file (--lab FILE): checked_sources: [${[...(lab?.checked_sources ?? []), ...sources].join(', ')}]`,
    lab && missingForIso.length > 0 && `ISO/IEC 17025 also asks for ${missingForIso.join(', ')}`,
    missingForCanada.length > 0 &&
      `the Canadian cover sheet shows N/V (not available) for ${missingForCanada.join(', ')}; give them under device in the profile`,
  ]);
}
