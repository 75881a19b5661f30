import { distinct } from '../../common/lists.js';
import { formatSignificant } from '../../evaluate/format.js';
import type { Exposure } from '../../evaluate/result.js';
import { AUTHORITIES } from '../../exposure/authorities/index.js';
import { routeNamed } from '../../exposure/exemptions.js';
import { describeSpan, LOCAL_MINUTES, type Row, RULES, type RuleSet } from '../../exposure/limits.js';
import { exemptionsToShow } from './exemptions.js';
import type { ExhibitData } from './exhibit-data.js';
import { NONE, TITLES } from './wording.js';
import { numberColumn, textColumn, type Writer } from './writer.js';

const PLANE_WAVE_UP_TO_MHZ = 30;

/** The brief form has only the rows at which the device sends. */
function writeLimitTable(writer: Writer, rules: RuleSet, data: ExhibitData): void {
  const { title, citation, unit, averagingMinutes } = rules;
  const isUsed = ({ fromMhz, toMhz }: Row): boolean =>
    data.result.points.some(({ freq_mhz }) => freq_mhz >= fromMhz && freq_mhz <= toMhz);
  const rows = rules.rows.filter((row) => data.full || isUsed(row));
  const field = (row: Row, kind: 'electric' | 'magnetic'): string | undefined =>
    rules.fields?.[kind][rules.rows.indexOf(row)];
  const hasFields = rows.some((row) => field(row, 'electric'));
  const isPlaneWave = (row: Row): boolean => hasFields && row.toMhz <= PLANE_WAVE_UP_TO_MHZ;
  const minutes = (row: Row): string =>
    distinct([row.fromMhz, row.toMhz].map((mhz) => Number(formatSignificant(averagingMinutes(mhz), 2)))).join(' to ');
  writer.table(
    `Limits: ${title}`,
    rows,
    [
      textColumn('Frequency f (MHz)', (row) => describeSpan([row])),
      hasFields && numberColumn('Electric field (V/m)', (row) => field(row, 'electric') ?? NONE),
      hasFields && numberColumn('Magnetic field (A/m)', (row) => field(row, 'magnetic') ?? NONE),
      numberColumn(
        `Power density (${unit})`,
        (row) => `${row.text.replace('·', ' × ')}${isPlaneWave(row) ? ' *' : ''}`,
      ),
      numberColumn('Averaging time (min)', minutes),
    ],
    [
      `From ${citation}.`,
      unit === 'W/m²' && '1 mW/cm² is 10 W/m².',
      rows.some(isPlaneWave) && '* The density of the equivalent plane wave.',
    ],
  );
}

function writeLimitTables(writer: Writer, { rules: name, transmitters }: Exposure, data: ExhibitData): void {
  const rules = RULES[name];
  if (data.full || transmitters.some((each) => each.basis === 'formula')) writeLimitTable(writer, rules, data);
  if (!transmitters.some(({ local }) => local)) return;
  const title = `${rules.title}, local exposure`;
  writeLimitTable(writer, { ...rules, ...rules.local, title, averagingMinutes: () => LOCAL_MINUTES }, data);
}

function writeThresholds(writer: Writer, data: ExhibitData): void {
  const shown = data.result.exposure.flatMap((exposure) => exemptionsToShow(exposure, data));
  const routes = distinct(shown.flatMap(({ route }) => routeNamed(route) ?? []));
  const rows = routes.flatMap(({ title, citation, formulas }) =>
    formulas.map(([range, threshold], index) => ({ route: [title, citation][index] ?? '', range, threshold })),
  );
  writer.table(
    'Thresholds for exemption from routine evaluation',
    rows,
    [
      textColumn('Exemption', (row) => row.route),
      textColumn('Range', (row) => row.range),
      textColumn('Threshold', (row) => row.threshold),
    ],
    [
      'f is in MHz, F in GHz and R in cm. ERP is EIRP less 2.15 dB.',
      routes.some((route) => route.legacy) &&
        'P is in whole mW and d in whole mm, at least 5; P/d × √F is rounded to one decimal.',
      ...routes.map(({ title, citation, compares }) => `The ${title} (${citation}) applies to ${compares}.`),
    ],
  );
  for (const { table, citation } of routes) {
    if (!table || !data.full) continue;
    writer.table(
      `Exempt power in mW, by distance in mm: ${citation}`,
      table.rows,
      [
        numberColumn('f (MHz)', ([mhz]) => String(mhz)),
        ...table.columns.map((title, index) =>
          numberColumn<(typeof table.rows)[number]>(title, ([, mw]) => String(mw[index])),
        ),
      ],
      [
        'The table is interpolated linearly in frequency, and read at the next smaller distance. The first and last rows also hold beyond their frequencies.',
      ],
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
  if (data.full)
    writer.paragraph(
      'Each point is compared with the limit at its own frequency; where two rows meet, the lower value applies.',
    );
  for (const exposure of result.exposure) writeLimitTables(writer, exposure, data);
  writeThresholds(writer, data);
}
