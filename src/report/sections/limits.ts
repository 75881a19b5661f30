import { distinct } from '../../common/lists.js';
import { formatSignificant } from '../../evaluate/format.js';
import type { Exposure } from '../../evaluate/result.js';
import { AUTHORITIES } from '../../exposure/authorities/index.js';
import { findExemption } from '../../exposure/exemptions.js';
import { describeRowRange, type LimitRow, LOCAL_MINUTES, RULES, type RuleSet } from '../../exposure/limits.js';
import { numberColumn, textColumn, type Writer } from '../writer.js';
import { exemptionsToShow } from './exemptions.js';
import type { ExhibitData } from './exhibit-data.js';
import { TITLES } from './wording.js';

const PLANE_WAVE_UP_TO_MHZ = 30;

/** The brief form has only the frequency ranges in which the device transmits. */
function writeLimitTable(writer: Writer, rules: RuleSet, data: ExhibitData): void {
  const { title, citation, unit, averagingMinutes, fields } = rules;
  const isUsed = ({ fromMhz, toMhz }: LimitRow): boolean =>
    data.result.points.some(({ freq_mhz }) => freq_mhz >= fromMhz && freq_mhz <= toMhz);
  const rows = rules.rows.filter((row) => data.full || isUsed(row));
  if (rows.length === 0) return;
  const electricField = (row: LimitRow): string | undefined => fields?.electric[rules.rows.indexOf(row)];
  const isPlaneWave = (row: LimitRow): boolean => rows.some(electricField) && row.toMhz <= PLANE_WAVE_UP_TO_MHZ;
  const formatAveragingTime = (row: LimitRow): string =>
    distinct([row.fromMhz, row.toMhz].map((mhz) => Number(formatSignificant(averagingMinutes(mhz), 2)))).join(' to ');
  writer.table(`Limits: ${title}`, rows, [
    textColumn('Frequency f (MHz)', (row) => describeRowRange([row])),
    numberColumn('Electric field (V/m)', electricField),
    numberColumn('Magnetic field (A/m)', (row) => fields?.magnetic[rules.rows.indexOf(row)]),
    numberColumn(`Power density (${unit})`, (row) => `${row.text.replace('·', ' × ')}${isPlaneWave(row) ? ' *' : ''}`),
    numberColumn('Averaging time (min)', formatAveragingTime),
  ]);
  writer.note(
    `From ${citation}.`,
    unit === 'W/m²' && '1 mW/cm² is 10 W/m².',
    rows.some(isPlaneWave) && '* Plane-wave equivalent power density.',
  );
}

function writeLimitTables(writer: Writer, { rules: name, transmitters }: Exposure, data: ExhibitData): void {
  const rules = RULES[name];
  if (data.full || transmitters.some((each) => each.basis === 'formula')) writeLimitTable(writer, rules, data);
  if (!transmitters.some(({ local }) => local)) return;
  const title = `${rules.title}, local exposure`;
  writeLimitTable(writer, { ...rules, ...rules.local, title, averagingMinutes: () => LOCAL_MINUTES }, data);
}

function writeExemptionThresholds(writer: Writer, data: ExhibitData): void {
  const shown = data.result.exposure.flatMap((exposure) => exemptionsToShow(exposure, data));
  const exemptions = distinct(shown.flatMap(({ route }) => findExemption(route) ?? []));
  if (exemptions.length === 0) return;
  const rows = exemptions.flatMap(({ title, citation, formulas }) =>
    formulas.map(([range, threshold], index) => ({ name: [title, citation][index] ?? '', range, threshold })),
  );
  writer.table('Thresholds for exemption from routine evaluation', rows, [
    textColumn('Exemption', (row) => ({ text: row.name })),
    textColumn('Range', (row) => ({ text: row.range })),
    textColumn('Threshold', (row) => row.threshold),
  ]);
  writer.note(
    'f is in MHz, F in GHz and R in cm. ERP is EIRP minus 2.15 dB.',
    exemptions.some((each) => each.legacy) &&
      'P is in whole mW and d in whole mm, at least 5; P/d × √F is rounded to one decimal.',
    ...exemptions.map(({ title, citation, compares }) => `The ${title} (${citation}) applies to ${compares}.`),
  );
  for (const { table, citation } of exemptions) {
    if (!table || !data.full) continue;
    const rowsMw = table.rows.map(([mhz, powersMw]) => [mhz, ...powersMw]);
    const columns = ['f (MHz)', ...table.columns].map((heading, index) =>
      numberColumn<number[]>(heading, (row) => row[index]),
    );
    writer.table(`Exempt power in mW, by distance in mm: ${citation}`, rowsMw, columns);
    writer.note(
      'The table is interpolated linearly in frequency, and read at the next smaller distance. The first and last rows also apply beyond their frequencies.',
    );
  }
}

export function writeLimits(writer: Writer, data: ExhibitData): void {
  const { profile, result } = data;
  writer.chapter(TITLES.limits);
  for (const authority of distinct(profile.rules.map((name) => RULES[name].authority))) {
    const isLegacy = authority === 'fcc' && profile.fcc_guidance === 'd01-v06';
    writer.paragraph(
      AUTHORITIES[authority].standards,
      isLegacy &&
        'The SAR test exclusion of KDB 447498 D01 v06 is applied in place of the exemptions of 47 CFR 1.1307(b)(3).',
    );
  }
  writer.paragraph(
    data.full &&
      'Each point is compared with the limit at its frequency. Where two rows meet, the lower value applies.',
  );
  for (const exposure of result.exposure) writeLimitTables(writer, exposure, data);
  writeExemptionThresholds(writer, data);
}
