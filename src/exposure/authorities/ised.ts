import { MOBILE_DISTANCE_CM } from '../density.js';
import { mwToDbm } from '../units.js';
import {
  type Authority,
  type Exemption,
  greaterOfConductedAndEirp,
  type RuleSet,
  type RuleSource,
  row,
} from './authority.js';
import {
  ANY_FREQUENCY,
  ANY_GAIN,
  conducted,
  DIGITAL,
  densityIn,
  eirp,
  HOPPING,
  type PowerLimit,
  type PowerLimitRow,
  plusWidth,
  RLAN_5_GHZ,
  type RowOptions,
  rowBuilder,
} from './power-rows.js';

const SOURCES = {
  'rss-102': { title: 'the reference levels and the exemption of RSS-102', verification: 'second-hand' },
  'rss-102-table-11': { title: 'the SAR exemption limits of RSS-102 issue 6, Table 11', verification: 'unconfirmed' },
  'safety-code-6-pulse': { title: 'the factor of 1000 for pulses in Safety Code 6', verification: 'unconfirmed' },
  'rss-247': { title: 'the power and spectral density limits of RSS-247', verification: 'unconfirmed' },
  'rss-248': { title: 'the power and spectral density limits of RSS-248', verification: 'unconfirmed' },
} satisfies Record<string, RuleSource>;
type SourceId = keyof typeof SOURCES;

// Exposure limits

const SAFETY_CODE_6 = {
  source: 'rss-102',
  unit: 'W/m²',
  averagingMinutes: (freqMhz: number): number => (freqMhz <= 15_000 ? 6 : 616_000 / freqMhz ** 1.2),
  pulse: { factor: 1000, source: 'safety-code-6-pulse' },
} as const;

const RULES = {
  'ised-general': {
    ...SAFETY_CODE_6,
    title: 'ISED Canada, general public / uncontrolled environment',
    label: 'ISED general',
    tier: 'general',
    citation: 'RSS-102, with Safety Code 6 (2015) Table 5',
    rows: [
      row(10, 20, 2),
      row(20, 48, 8.944, -0.5, '8.944/√f'),
      row(48, 300, 1.291),
      row(300, 6000, 0.02619, 0.6834, '0.02619·f^0.6834'),
      row(6000, 150_000, 10),
      row(150_000, 300_000, 6.67e-5, 1, '6.67e-5·f'),
    ],
  },
  'ised-controlled': {
    ...SAFETY_CODE_6,
    title: 'ISED Canada, controlled environment',
    label: 'ISED controlled',
    tier: 'occupational',
    citation: 'RSS-102, with Safety Code 6 (2015) Table 6',
    rows: [
      row(10, 20, 10),
      row(20, 48, 44.72, -0.5, '44.72/√f'),
      row(48, 100, 6.455),
      row(100, 6000, 0.6455, 0.5, '0.6455·√f'),
      row(6000, 150_000, 50),
      row(150_000, 300_000, 3.33e-4, 1, '3.33e-4·f'),
    ],
  },
} satisfies Record<string, RuleSet<SourceId>>;

// Exemptions

const FIELD_EXEMPTION: Exemption<SourceId> = {
  name: 'ised',
  title: 'ISED exemption from routine evaluation',
  citation: 'RSS-102',
  source: 'rss-102',
  compares: 'EIRP',
  formulas: [
    ['under 20 MHz', '1 W'],
    ['20 to 48 MHz', '4.49/√f W'],
    ['48 to 300 MHz', '0.6 W'],
    ['300 to 6000 MHz', '0.0131 × f^0.6834 W'],
    ['from 6000 MHz', '5 W'],
  ],
  radiated: true,
  combines: 'shares',
  valueMw: ({ eirpMw }) => eirpMw,
  // In this rule a boundary belongs to the range above it.
  thresholdMw: (freqMhz, distanceCm) => {
    if (distanceCm < MOBILE_DISTANCE_CM) return undefined;
    if (freqMhz < 20) return 1000;
    if (freqMhz < 48) return 4490 / Math.sqrt(freqMhz);
    if (freqMhz < 300) return 600;
    return freqMhz < 6000 ? 13.1 * freqMhz ** 0.6834 : 5000;
  },
};

const TABLE_11: NonNullable<Exemption['table']> = {
  columns: ['≤ 5', '10', '15', '20', '25', '30', '35', '40', '45', '> 50'],
  rows: [
    [300, [45, 116, 139, 163, 189, 216, 246, 280, 319, 362]],
    [450, [32, 71, 87, 104, 124, 147, 175, 208, 248, 296]],
    [835, [21, 32, 41, 54, 72, 96, 129, 172, 228, 298]],
    [1900, [6, 10, 18, 33, 57, 92, 138, 194, 257, 323]],
    [2450, [3, 7, 16, 32, 56, 89, 128, 170, 209, 245]],
    [3500, [2, 6, 15, 29, 50, 72, 94, 114, 134, 158]],
    [5800, [1, 5, 13, 23, 32, 41, 54, 74, 102, 128]],
  ],
};

/** Reads the limit for the general public's trunk: interpolated in frequency, and at the next smaller distance. */
function isedSarTableMw(freqMhz: number, distanceCm: number): number {
  const column = distanceCm > 5 ? 9 : Math.min(8, Math.max(0, Math.floor(distanceCm * 2 + 1e-9) - 1));
  let below: { mhz: number; mw: number } | undefined;
  for (const [mhz, cells] of TABLE_11.rows) {
    const mw = cells[column] as number;
    if (freqMhz <= mhz) return below ? below.mw + ((mw - below.mw) * (freqMhz - below.mhz)) / (mhz - below.mhz) : mw;
    below = { mhz, mw };
  }
  return below?.mw ?? 0;
}

const SAR_EXEMPTION: Exemption<SourceId> = {
  name: 'ised-sar',
  title: 'ISED exemption from SAR evaluation',
  citation: 'RSS-102 issue 6, Table 11',
  source: 'rss-102-table-11',
  compares: 'the greater of conducted power and EIRP',
  formulas: [
    ['up to 6000 MHz, under 20 cm', 'from Table 11'],
    ['the same, on a limb', '2.5 times that'],
    ['the same, in controlled use', '5 times that'],
    ['an implant', '1 mW'],
  ],
  table: TABLE_11,
  combines: 'shares',
  valueMw: greaterOfConductedAndEirp,
  thresholdMw: (freqMhz, distanceCm, conditions) => {
    if (freqMhz > 6000) return undefined;
    if (conditions?.body === 'implant') return 1;
    if (distanceCm >= MOBILE_DISTANCE_CM) return undefined;
    // The rule gives each factor separately, so they are not multiplied.
    const factor = conditions?.rules === 'ised-controlled' ? 5 : conditions?.body === 'limb' ? 2.5 : 1;
    return isedSarTableMw(freqMhz, distanceCm) * factor;
  },
};

const EXEMPTIONS = [FIELD_EXEMPTION, SAR_EXEMPTION];

// Power limits. The higher EIRP of point-to-point links could not be confirmed, so they get none.

const PEAK: RowOptions = { peak: true };
const MIN_500_KHZ: RowOptions = { minWidthMhz: 0.5 };
const DFS: RowOptions = { tpcFromEirpDbm: mwToDbm(500) };
const atMost4WEirp = (conductedMw: number): PowerLimit[] => [
  conducted(mwToDbm(conductedMw), ANY_GAIN),
  eirp(mwToDbm(4000)),
];
const DIGITAL_LIMITS = [...atMost4WEirp(1000), densityIn(0.003, conducted(8, ANY_GAIN))];
const DFS_LIMITS = [
  conducted(mwToDbm(250), ANY_GAIN),
  densityIn(1, conducted(11, ANY_GAIN)),
  plusWidth('99 %', conducted(11, ANY_GAIN)),
  eirp(30),
  plusWidth('99 %', eirp(17)),
];

const rss247 = rowBuilder('RSS-247', 'rss-247');
const rss248 = rowBuilder('RSS-248', 'rss-248');

const POWER_ROWS: readonly PowerLimitRow<SourceId>[] = [
  rss247('', DIGITAL, [902, 928], DIGITAL_LIMITS, MIN_500_KHZ),
  rss247('', ['fhss'], [902, 928], atMost4WEirp(1000), PEAK),
  rss247('', ['fhss-reduced'], [902, 928], [conducted(mwToDbm(250), ANY_GAIN), eirp(30)], PEAK),
  rss247('', DIGITAL, [2400, 2483.5], DIGITAL_LIMITS, MIN_500_KHZ),
  rss247('', ['fhss'], [2400, 2483.5], atMost4WEirp(1000), PEAK),
  rss247('', ['fhss-reduced'], [2400, 2483.5], [conducted(mwToDbm(125))], PEAK),
  rss247('', HOPPING, [5725, 5850], atMost4WEirp(1000), PEAK),
  rss247('', RLAN_5_GHZ, [5150, 5250], [eirp(mwToDbm(200)), plusWidth('99 %', eirp(10)), densityIn(1, eirp(10))]),
  rss247('', RLAN_5_GHZ, [5250, 5350], DFS_LIMITS, DFS),
  rss247('', RLAN_5_GHZ, [5470, 5725], DFS_LIMITS, DFS),
  rss247('', RLAN_5_GHZ, [5725, 5850], [conducted(30), densityIn(0.5, conducted(30))], MIN_500_KHZ),
  rss247('', ['ap'], [5850, 5895], [eirp(36), densityIn(1, eirp(20))], MIN_500_KHZ),
  rss247('', ['client'], [5850, 5895], [eirp(30), densityIn(1, eirp(14))], MIN_500_KHZ),
  rss248('', ['sp-ap'], [5925, 6875], [eirp(36), densityIn(1, eirp(23))]),
  rss248('', ['sp-client'], [5925, 6875], [eirp(30), densityIn(1, eirp(17))]),
  rss248('', ['lpi-ap'], [5925, 7125], [eirp(30), densityIn(1, eirp(5))]),
  rss248('', ['lpi-client'], [5925, 7125], [eirp(24), densityIn(1, eirp(-1))]),
  rss248('', ['vlp'], [5925, 7125], [eirp(14), densityIn(1, eirp(-5))]),
];

export const ISED = {
  market: 'ca',
  marketName: 'Canada',
  standards:
    'Canada: RSS-102, whose Issue 6 has applied since 15 December 2024, with the reference levels of Health Canada Safety Code 6 (2015).',
  sumCitation: 'RSS-102',
  sources: SOURCES,
  rules: RULES,
  exemptions: EXEMPTIONS,
  exemptionsFor: ({ body }) =>
    (body === 'implant' ? [SAR_EXEMPTION] : EXEMPTIONS).map((route) => ({ route, decides: true })),
  // The exemptions are based on heating, and do not cover nerve stimulation.
  requiredAssessmentAt: (freqMhz) => (freqMhz < 10 ? 'nerve stimulation' : undefined),
  powerRows: POWER_ROWS,
  withoutKnownLimit: [
    { classes: ['srd'], band: ANY_FREQUENCY },
    { classes: ['p2p'], band: [5850, 5895] },
  ],
  densityTakesArrayGain: true,
  isReplacedByTypedLimit: false,
  cellularCaps: [],
} as const satisfies Authority<keyof typeof RULES, SourceId>;
