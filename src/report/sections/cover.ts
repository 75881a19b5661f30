import { applicable, distinct } from '../../common/lists.js';
import { checksOf, isByRatio, worstOf } from '../../evaluate/checks.js';
import { formatLeastDistance, formatRatio } from '../../evaluate/format.js';
import type { Exposure } from '../../evaluate/result.js';
import { routeNamed } from '../../exposure/exemptions.js';
import { RULES } from '../../exposure/limits.js';
import { outcomeOfVerdict } from '../../present/outcome.js';
import { decidingExemptions } from './exemptions.js';
import type { ExhibitData } from './exhibit-data.js';
import { separationSentence } from './separation.js';
import { verdictCallout } from './verdict.js';
import { describeTags, NONE, outcomeCell } from './wording.js';
import { type ColumnOf, numberColumn, textColumn, type Writer } from './writer.js';

export const TITLE = 'RF Exposure Evaluation';

/** A fact about the report. `name` is its placeholder in a template, and one with a `label` is on the first page. */
interface Particular {
  name: string;
  label: string | undefined;
  value: string | undefined;
}

function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

function testDates({ sessions, options }: ExhibitData): string | undefined {
  const days = sessions.flatMap(({ bench, time }) => (bench ? time.slice(0, 10) : [])).sort();
  return options.tested ?? (distinct(applicable([days[0], days.at(-1)])).join(' to ') || undefined);
}

/** Returns the citations that the result rests on: the table of limits, the exemptions, or both. */
function citationsOf(exposure: Exposure): string[] {
  const routes = exposure.transmitters.flatMap((each) => decidingExemptions(each, exposure));
  const usesLimits = routes.length === 0 || checksOf(exposure).some(isByRatio);
  return applicable([
    usesLimits && RULES[exposure.rules].citation,
    ...routes.map(({ route }) => routeNamed(route)?.citation),
  ]);
}

export function particularsOf(data: ExhibitData): Particular[] {
  const { result, options, lab, device } = data;
  const { runs } = data.source;
  const units = distinct(applicable(runs.map((run) => run.unit)));
  const inCanada = (label: string): string | undefined => (data.canada.length > 0 ? label : undefined);
  const given = (label: string): string | undefined =>
    options.details?.find(([each]) => each.toUpperCase() === label)?.[1];
  const rows: [name: string, label: string | undefined, value: string | undefined][] = [
    ['device_name', undefined, device.name],
    ['report_number', 'Report number', options.reportNumber],
    ['revision', 'Revision', options.revision],
    ['date', 'Date of issue', options.date ?? today()],
    ['applicant', options.customer ? 'Applicant' : 'Applicant and customer', device.applicant],
    ['applicant_address', 'Applicant’s address', device.address],
    ['customer', options.customer && 'Customer', options.customer ?? device.applicant],
    ['manufacturer', 'Manufacturer', options.manufacturer],
    ['model', 'Model', device.model],
    ['fcc_id', 'FCC ID', device.fcc_id],
    ['ic', 'IC', device.ic],
    ...(['pmn', 'hvin', 'fvin', 'hmn'] as const).map((key): (typeof rows)[number] => [
      key,
      device[key] && inCanada(key.toUpperCase()),
      device[key] ?? given(key.toUpperCase()),
    ]),
    ['unit', units.length > 1 ? 'Units tested' : 'Unit tested', units.join(', ')],
    ['firmware', 'Firmware', distinct(runs.flatMap((run) => run.firmware ?? [])).join(', ')],
    ['conditions', 'Test conditions', describeTags(runs.map((run) => run.tags))],
    ['rules', 'Rules', distinct(result.exposure.flatMap(citationsOf)).join('; ')],
    ['received', 'Sample received', options.received],
    ['tested', result.simulated ? 'Dates of simulation' : 'Dates of test', testDates(data)],
    ['lab_name', 'Laboratory', options.laboratory ?? lab?.name],
    ['lab_address', 'Laboratory’s address', lab?.address?.join(', ')],
    ['test_site', 'Test site', lab?.test_site],
    ['accreditation', 'Accreditation', lab?.accreditation],
    ['verdict', undefined, verdictCallout(data).title],
  ];
  return rows.map(([name, label, value]) => ({ name, label, value }));
}

export function writeLetterhead(writer: Writer, { lab, options }: ExhibitData): void {
  if (lab?.logoPng) writer.letterhead([options.laboratory ?? lab.name, ...(lab.address ?? [])], lab.logoPng);
}

/** Returns the summary columns for one set of rules. They give a ratio only where no check rests on an exemption. */
export function summaryColumns<Row extends { exposure: Exposure }>(rows: readonly Row[]): (ColumnOf<Row> | false)[] {
  const isByRatios = ({ exposure }: Row): boolean =>
    exposure.worst_ratio !== null && checksOf(exposure).every(isByRatio);
  const figure = (title: string, format: (exposure: Exposure) => string): ColumnOf<Row> | false =>
    rows.some(isByRatios) &&
    numberColumn(title, (row) => {
      const isLowerBound = checksOf(row.exposure).some((check) => check.partial);
      return isByRatios(row) ? `${isLowerBound ? '≥\u00a0' : ''}${format(row.exposure)}` : NONE;
    });
  return [
    textColumn('Rules', ({ exposure }) => RULES[exposure.rules].label),
    rows.some(isByRatios) &&
      textColumn('Worst case', (row) => (isByRatios(row) && worstOf([row.exposure])?.name) || NONE),
    figure('Ratio\n(limit 1)', (exposure) => formatRatio(exposure.worst_ratio ?? 0)),
    figure('Minimum separation\ndistance (cm)', (exposure) => formatLeastDistance(exposure.min_distance_cm ?? 0)),
    textColumn('Exposure', ({ exposure }) => {
      const checks = checksOf(exposure);
      const marginal = checks.some((check) => check.marginal);
      return outcomeCell(
        outcomeOfVerdict(exposure.verdict, { marginal, exempt: checks.every((check) => check.basis === 'exemption') }),
      );
    }),
  ];
}

export function writeCover(writer: Writer, data: ExhibitData): void {
  const { result, options } = data;
  writer.title(TITLE, result.device.name);
  writer.facts([
    ...particularsOf(data).flatMap(({ label, value }): [string, string | undefined][] =>
      label ? [[label, value]] : [],
    ),
    ...(options.details ?? []),
    ...(options.history ?? []).map((line, index): [string, string] => [index === 0 ? 'Revision history' : '', line]),
  ]);
  const callout = verdictCallout(data);
  if (!data.simulated) callout.lines.push(...applicable([separationSentence(data)]));
  writer.callout(callout);
  if (!data.full) return;
  const rows = result.exposure.map((exposure) => ({ exposure }));
  writer.table(`Exposure at ${data.distances}`, rows, summaryColumns(rows));
  writer.contents();
}
