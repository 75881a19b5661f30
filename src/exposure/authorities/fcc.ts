import type { CapRow } from '../cellular.js';
import { MOBILE_DISTANCE_CM, nearFieldCm } from '../density.js';
import { DIPOLE_GAIN_DB, dbToFactor, mwToDbm } from '../units.js';
import {
  type Authority,
  type Conditions,
  type Exemption,
  lookUpLimit,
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
  type GainRule,
  HOPPING,
  type PowerLimitRow,
  plusWidth,
  type RangeMhz,
  RLAN_5_GHZ,
  type RowOptions,
  rowBuilder,
} from './power-rows.js';

const SOURCES = {
  'fcc-1.1310': { title: '47 CFR 1.1310, Table 1', verification: 'rule text' },
  'fcc-1.1307': { title: '47 CFR 1.1307(b)(3)', verification: 'rule text' },
  'fcc-19-126': { title: 'the threshold formula of 47 CFR 1.1307(b)(3)(i)(B)', verification: 'second-hand' },
  'kdb-447498-v06': {
    title: 'KDB 447498 D01 v06 and its continued acceptance by the FCC',
    verification: 'unconfirmed',
  },
  'kdb-662911': { title: 'the directional gain of KDB 662911 D01', verification: 'second-hand' },
  'kdb-662911-cdd': {
    title: 'the gain of cyclic delay in KDB 662911 D01, for unequal antennas, more than four, or spectral density',
    verification: 'unconfirmed',
  },
  'fcc-15.247': { title: '47 CFR 15.247', verification: 'rule text' },
  'fcc-15.407': { title: '47 CFR 15.407', verification: 'rule text' },
  'fcc-15.407-2026': {
    title: 'the geofenced and very low power classes of 47 CFR 15.407',
    verification: 'second-hand',
  },
  'fcc-cellular': { title: 'the power limits of 47 CFR parts 22, 24, 27, 90 and 96', verification: 'rule text' },
} satisfies Record<string, RuleSource>;
type SourceId = keyof typeof SOURCES;

// Exposure limits

const TABLE_1 = { citation: '47 CFR 1.1310(e)(1), Table 1', source: 'fcc-1.1310', unit: 'mW/cm²' } as const;

const RULES = {
  'fcc-general': {
    ...TABLE_1,
    title: 'FCC, general population / uncontrolled exposure',
    label: 'FCC general',
    tier: 'general',
    rows: [
      row(0.3, 1.34, 100),
      row(1.34, 30, 180, -2, '180/f²'),
      row(30, 300, 0.2),
      row(300, 1500, 1 / 1500, 1, 'f/1500'),
      row(1500, 100_000, 1),
    ],
    fields: { electric: ['614', '824/f', '27.5'], magnetic: ['1.63', '2.19/f', '0.073'] },
    averagingMinutes: () => 30,
  },
  'fcc-occupational': {
    ...TABLE_1,
    title: 'FCC, occupational / controlled exposure',
    label: 'FCC occupational',
    tier: 'occupational',
    rows: [
      row(0.3, 3, 100),
      row(3, 30, 900, -2, '900/f²'),
      row(30, 300, 1),
      row(300, 1500, 1 / 300, 1, 'f/300'),
      row(1500, 100_000, 5),
    ],
    fields: { electric: ['614', '1842/f', '61.4'], magnetic: ['1.63', '4.89/f', '0.163'] },
    averagingMinutes: () => 6,
    generalTier: { rules: 'fcc-general', factor: 5 },
  },
} satisfies Record<string, RuleSet<SourceId>>;

// Exemptions

const DIPOLE_GAIN = dbToFactor(DIPOLE_GAIN_DB);

const ONE_MILLIWATT: Exemption<SourceId> = {
  name: 'fcc-a',
  title: '1 mW exemption',
  citation: '47 CFR 1.1307(b)(3)(i)(A)',
  source: 'fcc-1.1307',
  compares: 'conducted power',
  formulas: [['0.1 to 100000 MHz, any distance', '1 mW']],
  combines: 'alone',
  valueMw: ({ conductedMw }) => conductedMw,
  thresholdMw: (freqMhz) => (freqMhz < 0.1 || freqMhz > 100_000 ? undefined : 1),
};

const SAR_BASED: Exemption<SourceId> = {
  name: 'fcc-b',
  title: 'SAR-based exemption',
  citation: '47 CFR 1.1307(b)(3)(i)(B)',
  source: 'fcc-19-126',
  compares: 'the greater of conducted power and ERP',
  formulas: [
    ['300 to 1500 MHz, 20 to 40 cm', 'P20 = 2040 × F mW'],
    ['1500 to 6000 MHz, 20 to 40 cm', 'P20 = 3060 mW'],
    ['300 to 6000 MHz, 0.5 to 20 cm', 'P20 × (R/20)^x, x = log(P20 × √F/60)'],
  ],
  combines: 'shares',
  valueMw: ({ conductedMw, eirpMw }) => Math.max(conductedMw, eirpMw / DIPOLE_GAIN),
  thresholdMw: (freqMhz, distanceCm) => {
    if (freqMhz < 300 || freqMhz > 6000 || distanceCm < 0.5 || distanceCm > 40) return undefined;
    const freqGhz = freqMhz / 1000;
    const at20CmMw = freqGhz < 1.5 ? 2040 * freqGhz : 3060;
    if (distanceCm > 20) return at20CmMw;
    return at20CmMw * (distanceCm / 20) ** -Math.log10(60 / (at20CmMw * Math.sqrt(freqGhz)));
  },
};

const ERP_AT_1_M_W = [
  row(0.3, 1.34, 1920, 0, '1920 × (R/100)² W'),
  row(1.34, 30, 3450, -2, '3450 × (R/100)²/f² W'),
  row(30, 300, 3.83, 0, '3.83 × (R/100)² W'),
  row(300, 1500, 0.0128, 1, '0.0128 × (R/100)² × f W'),
  row(1500, 100_000, 19.2, 0, '19.2 × (R/100)² W'),
];

const MPE_BASED: Exemption<SourceId> = {
  name: 'fcc-c',
  title: 'MPE-based exemption',
  citation: '47 CFR 1.1307(b)(3)(i)(C)',
  source: 'fcc-1.1307',
  compares: 'ERP',
  formulas: ERP_AT_1_M_W.map(({ fromMhz, toMhz, text }) => [`${fromMhz} to ${toMhz} MHz`, text]),
  radiated: true,
  combines: 'shares',
  valueMw: ({ eirpMw }) => eirpMw / DIPOLE_GAIN,
  thresholdMw: (freqMhz, distanceCm, conditions) => {
    // Judging at 5 mm is a convention of the SAR thresholds, so this exemption takes the real distance.
    const realCm = conditions?.actualDistanceCm ?? distanceCm;
    const at1MeterW = lookUpLimit(ERP_AT_1_M_W, freqMhz);
    return at1MeterW === undefined || realCm < nearFieldCm(freqMhz) ? undefined : (at1MeterW * realCm ** 2) / 10;
  },
};

function legacyThresholdMw(limit: number, freqMhz: number, distanceCm: number): number | undefined {
  if (freqMhz < 0.1 || freqMhz > 6000) return undefined;
  const distanceMm = Math.max(5, distanceCm * 10);
  const thresholdMw = (mhz: number, mm: number): number =>
    (limit * Math.min(mm, 50)) / Math.sqrt(mhz / 1000) + Math.max(0, mm - 50) * (Math.min(mhz, 1500) / 150);
  if (freqMhz >= 100) return thresholdMw(freqMhz, distanceMm);
  if (distanceCm >= MOBILE_DISTANCE_CM) return undefined;
  const at100MhzMw = distanceMm > 50 ? thresholdMw(100, distanceMm) : thresholdMw(100, 50) / 2;
  return at100MhzMw * (1 + Math.log10(100 / freqMhz));
}

function legacyExclusion(grams: number, limit: number): Exemption<SourceId> {
  return {
    name: `fcc-legacy-${grams}g`,
    title: `${grams}-g SAR test exclusion`,
    citation: 'KDB 447498 D01 v06, 4.3.1',
    source: 'kdb-447498-v06',
    compares: 'conducted power',
    formulas: [
      ['100 to 6000 MHz, up to 5 cm', `P/d × √F ≤ ${limit.toFixed(1)}`],
      ['100 to 1500 MHz, over 5 cm', `${50 * limit}/√F + (R − 5) × f/15 mW`],
      ['1500 to 6000 MHz, over 5 cm', `${50 * limit}/√F + (R − 5) × 100 mW`],
      ['under 100 MHz, up to 5 cm', `${25 * limit}/√0.1 × (1 + log(100/f)) mW`],
      ['under 100 MHz, 5 to 20 cm', 'the threshold at 100 MHz × (1 + log(100/f))'],
    ],
    combines: 'shares',
    legacy: true,
    valueMw: ({ conductedMw }) => conductedMw,
    thresholdMw: (freqMhz, distanceCm) => legacyThresholdMw(limit, freqMhz, distanceCm),
    // Up to 50 mm the procedure rounds power and distance to whole numbers, and the result to one decimal.
    test: (valueMw, freqMhz, distanceCm) => {
      const distanceMm = Math.max(5, Math.round(distanceCm * 10));
      if (distanceMm > 50 || freqMhz < 100) return undefined;
      const wholeMw = Math.round(valueMw + 1e-9);
      return { value: Math.round((wholeMw / distanceMm) * Math.sqrt(freqMhz / 1000) * 10 + 1e-9) / 10, limit };
    },
  };
}

const LEGACY_1G = legacyExclusion(1, 3);
const LEGACY_10G = legacyExclusion(10, 7.5);

/** The exemptions of 2021 and the older SAR test exclusion never decide together. */
function exemptionsFor({ body, guidance, distanceCm }: Conditions): { route: Exemption<SourceId>; decides: boolean }[] {
  if (body === 'implant') return [{ route: ONE_MILLIWATT, decides: true }];
  const usesLegacy = guidance === 'd01-v06';
  const current = usesLegacy ? [] : [ONE_MILLIWATT, SAR_BASED, MPE_BASED];
  const legacy = body === 'limb' ? [LEGACY_1G, LEGACY_10G] : [LEGACY_1G];
  return [
    ...current.map((route) => ({ route, decides: true })),
    ...legacy.map((route) => ({ route, decides: usesLegacy && distanceCm < MOBILE_DISTANCE_CM })),
  ];
}

// Power limits

const THIRD_OVER_6_DBI: GainRule = { freeDbi: 6, slope: 1 / 3 };
const OVER_23_DBI: GainRule = { freeDbi: 23, slope: 1 };
const DBM_250_MW = mwToDbm(250);
const PEAK: RowOptions = { peak: true };
const MIN_500_KHZ: RowOptions = { minWidthMhz: 0.5 };
const DFS: RowOptions = { tpcFromEirpDbm: mwToDbm(500) };
const UNII_4: RowOptions = { ...MIN_500_KHZ, overridesNeighbours: true };
const DIGITAL_LIMITS = [conducted(30), densityIn(0.003, conducted(8))];
const DFS_LIMITS = [conducted(DBM_250_MW), densityIn(1, conducted(11)), plusWidth('26 dB', conducted(11))];
const UNII_5_AND_7: RangeMhz[] = [
  [5925, 6425],
  [6525, 6875],
];

const part247 = rowBuilder('47 CFR 15.247', 'fcc-15.247');
const part407 = rowBuilder('47 CFR 15.407', 'fcc-15.407');
const part407Of2026 = rowBuilder('47 CFR 15.407', 'fcc-15.407-2026');

// biome-ignore format: a table reads best with one row on each line
const POWER_ROWS: readonly PowerLimitRow<SourceId>[] = [
  part247('(b)(3)', DIGITAL, [902, 928], DIGITAL_LIMITS, MIN_500_KHZ),
  part247('(b)(2)', ['fhss'], [902, 928], [conducted(30)], PEAK),
  part247('(b)(2)', ['fhss-reduced'], [902, 928], [conducted(DBM_250_MW)], PEAK),
  part247('(b)(3)', ['dts'], [2400, 2483.5], DIGITAL_LIMITS, MIN_500_KHZ),
  part247('(c)(1)', ['dts-p2p'], [2400, 2483.5], [conducted(30, THIRD_OVER_6_DBI), densityIn(0.003, conducted(8, THIRD_OVER_6_DBI))], MIN_500_KHZ),
  part247('(b)(1)', ['fhss'], [2400, 2483.5], [conducted(30)], PEAK),
  part247('(b)(1)', ['fhss-reduced'], [2400, 2483.5], [conducted(mwToDbm(125))], PEAK),
  part247('(b)(1)', HOPPING, [5725, 5850], [conducted(30)], PEAK),
  part407('(a)(1)', ['ap'], [5150, 5250], [conducted(30), densityIn(1, conducted(17))]),
  part407('(a)(1)(iii)', ['p2p'], [5150, 5250], [conducted(30, OVER_23_DBI), densityIn(1, conducted(17, OVER_23_DBI))]),
  part407('(a)(1)(iv)', ['client'], [5150, 5250], [conducted(DBM_250_MW), densityIn(1, conducted(11))]),
  part407('(a)(2)', RLAN_5_GHZ, [5250, 5350], DFS_LIMITS, DFS),
  part407('(a)(2)', RLAN_5_GHZ, [5470, 5725], DFS_LIMITS, DFS),
  part407('(a)(3)(i)', ['ap', 'client'], [5725, 5850], [conducted(30), densityIn(0.5, conducted(30))], MIN_500_KHZ),
  part407('(a)(3)(i)', ['p2p'], [5725, 5850], [conducted(30, ANY_GAIN), densityIn(0.5, conducted(30, ANY_GAIN))], MIN_500_KHZ),
  part407('(a)(3)', ['ap'], [5850, 5895], [eirp(36), densityIn(1, eirp(20))], UNII_4),
  part407('(a)(3)(iii)', ['client'], [5850, 5895], [eirp(30), densityIn(1, eirp(14))], UNII_4),
  ...UNII_5_AND_7.flatMap((band) => [
    part407('(a)(4)', ['sp-ap'], band, [eirp(36), densityIn(1, eirp(23))]),
    part407('(a)(8)(i)', ['sp-client'], band, [eirp(30), densityIn(1, eirp(17))]),
    part407Of2026('(a)(7)', ['gvp-ap'], band, [eirp(24), densityIn(1, eirp(11))]),
    part407Of2026('(a)', ['gvp-client'], band, [eirp(18), densityIn(1, eirp(5))]),
  ]),
  part407('(a)(5)', ['lpi-ap'], [5925, 7125], [eirp(30), densityIn(1, eirp(5))]),
  part407('(a)(8)(ii)', ['lpi-client'], [5925, 7125], [eirp(24), densityIn(1, eirp(-1))]),
  part407Of2026('(a)(9)', ['vlp'], [5925, 7125], [eirp(14), densityIn(1, eirp(-5))]),
];

/** The caps of bands 30 and 48 are for a bandwidth, but apply to the total here, since all power can lie within it. */
const CELLULAR_CAPS: readonly Omit<CapRow, 'source'>[] = [
  { bands: [2, 25], kind: 'eirp', mobileMw: 2000, citation: '47 CFR 24.232(c)' },
  { bands: [4, 66, 70], kind: 'eirp', mobileMw: 1000, citation: '47 CFR 27.50(d)(4)' },
  { bands: [5, 26], span: [824, 849], kind: 'erp', mobileMw: 7000, citation: '47 CFR 22.913(a)' },
  { bands: [7, 38, 41], kind: 'eirp', mobileMw: 2000, citation: '47 CFR 27.50(h)(2)' },
  { bands: [12, 17, 85], kind: 'erp', mobileMw: 30_000, portableMw: 3000, citation: '47 CFR 27.50(c)' },
  { bands: [13], kind: 'erp', mobileMw: 30_000, portableMw: 3000, citation: '47 CFR 27.50(b)' },
  { bands: [14], kind: 'erp', mobileMw: 30_000, portableMw: 3000, citation: '47 CFR 90.542(a)' },
  { bands: [71], kind: 'erp', mobileMw: 3000, citation: '47 CFR 27.50(c)(10)' },
  { bands: [30], kind: 'eirp', mobileMw: 250, citation: '47 CFR 27.50(a)(3)' },
  { bands: [48], kind: 'eirp', mobileMw: 10 ** 2.3, citation: '47 CFR 96.41(b)' },
  { bands: [77], span: [3450, 3550], kind: 'eirp', mobileMw: 1000, citation: '47 CFR 27.50(k)(3)' },
  { bands: [77], span: [3700, 3980], kind: 'eirp', mobileMw: 1000, citation: '47 CFR 27.50(j)(3)' },
];

export const FCC = {
  market: 'us',
  marketName: 'the United States',
  standards:
    'United States: 47 CFR 1.1307(b) for when an evaluation is required, 1.1310 for the limits, 2.1091 for mobile and 2.1093 for portable devices. The calculation follows OET Bulletin 65, Edition 97-01.',
  sumCitation: '47 CFR 1.1307(b)(3)(ii)(B)',
  sources: SOURCES,
  rules: RULES,
  exemptions: [ONE_MILLIWATT, SAR_BASED, MPE_BASED, LEGACY_1G, LEGACY_10G],
  exemptionsFor,
  requiredAssessmentAt: () => undefined,
  powerRows: POWER_ROWS,
  // Other short-range devices are limited by field strength, which a conducted measurement cannot show.
  withoutKnownLimit: [{ classes: ['srd'], band: ANY_FREQUENCY }],
  densityTakesArrayGain: true,
  isReplacedByTypedLimit: true,
  cellularCaps: CELLULAR_CAPS.map((cap) => ({ ...cap, source: 'fcc-cellular' })),
} as const satisfies Authority<keyof typeof RULES, SourceId>;
