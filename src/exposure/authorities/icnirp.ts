import { mwToDbm } from '../units.js';
import {
  type Authority,
  type Exemption,
  greaterOfConductedAndEirp,
  type LimitRow,
  type RuleSet,
  type RuleSource,
  row,
} from './authority.js';
import {
  ANY_FREQUENCY,
  DIGITAL,
  densityIn,
  eirp,
  HOPPING,
  type PowerLimitRow,
  RLAN_5_GHZ,
  rowBuilder,
} from './power-rows.js';

// The European Union uses ICNIRP's exposure levels, and the power limits of ETSI's harmonised standards.

const SOURCES = {
  'icnirp-1998': { title: 'the reference levels of ICNIRP 1998', verification: 'second-hand' },
  'icnirp-2020': { title: 'the reference levels of ICNIRP 2020', verification: 'second-hand' },
  'en-62479': { title: 'the low-power exclusion of 20 mW in EN 62479', verification: 'second-hand' },
  'en-62479-other': { title: 'the low-power exclusions for limbs and above 6 GHz', verification: 'unconfirmed' },
  'en-300-328': { title: 'the power and spectral density limits of EN 300 328', verification: 'second-hand' },
  'en-301-893': { title: 'the power and spectral density limits of EN 301 893', verification: 'second-hand' },
  'en-303-687': { title: 'the power and spectral density limits of EN 303 687', verification: 'second-hand' },
  'en-300-440': { title: 'the power limits of EN 300 440', verification: 'second-hand' },
} satisfies Record<string, RuleSource>;
type SourceId = keyof typeof SOURCES;

// Exposure limits

/** ICNIRP 2020 has no density level at 30 MHz itself. */
export const ABOVE_30_MHZ = 30 + 1e-9;

const generalRows = (fromMhz: number): LimitRow[] => [
  row(fromMhz, 400, 2),
  row(400, 2000, 1 / 200, 1, 'f/200'),
  row(2000, 300_000, 10),
];
const occupationalRows = (fromMhz: number): LimitRow[] => [
  row(fromMhz, 400, 10),
  row(400, 2000, 1 / 40, 1, 'f/40'),
  row(2000, 300_000, 50),
];
/** Each argument is the factor, in W/m², of one frequency range. */
const localLevels = (to400Mhz: number, from400Mhz: number, from2Ghz: number, from6Ghz: number): RuleSet['local'] => ({
  citation: 'ICNIRP 2020, Table 6 (local)',
  rows: [
    row(ABOVE_30_MHZ, 400, to400Mhz),
    row(400, 2000, from400Mhz, 0.86, `${from400Mhz}·f^0.86`),
    row(2000, 6000, from2Ghz),
    row(6000, 300_000, from6Ghz * 1000 ** 0.177, -0.177, `${from6Ghz}/(f/1000)^0.177`),
  ],
  // Table 7 limits the energy of a brief exposure, above 400 MHz.
  briefShare: (freqMhz, timeShare) => (freqMhz > 400 ? 0.05 + 0.95 * Math.sqrt(timeShare) : undefined),
});

const EDITION_1998 = {
  source: 'icnirp-1998',
  unit: 'W/m²',
  averagingMinutes: (freqMhz: number): number => (freqMhz <= 10_000 ? 6 : 68 / (freqMhz / 1000) ** 1.05),
  pulse: { factor: 1000, source: 'icnirp-1998' },
} as const;
const EDITION_2020 = {
  source: 'icnirp-2020',
  unit: 'W/m²',
  citation: 'ICNIRP 2020, Table 5 (whole body)',
  averagingMinutes: (): number => 30,
} as const;

const RULES = {
  'icnirp-1998-general': {
    ...EDITION_1998,
    title: 'ICNIRP 1998, general public',
    label: 'ICNIRP 1998 general',
    tier: 'general',
    citation: 'ICNIRP 1998 reference levels, as in Council Recommendation 1999/519/EC',
    rows: generalRows(10),
  },
  'icnirp-1998-occupational': {
    ...EDITION_1998,
    title: 'ICNIRP 1998, occupational',
    label: 'ICNIRP 1998 occupational',
    tier: 'occupational',
    citation: 'ICNIRP 1998 reference levels for occupational exposure',
    rows: occupationalRows(10),
  },
  'icnirp-2020-general': {
    ...EDITION_2020,
    title: 'ICNIRP 2020, general public',
    label: 'ICNIRP 2020 general',
    tier: 'general',
    rows: generalRows(ABOVE_30_MHZ),
    local: localLevels(10, 0.058, 40, 55),
  },
  'icnirp-2020-occupational': {
    ...EDITION_2020,
    title: 'ICNIRP 2020, occupational',
    label: 'ICNIRP 2020 occupational',
    tier: 'occupational',
    rows: occupationalRows(ABOVE_30_MHZ),
    local: localLevels(50, 0.29, 200, 275),
  },
} satisfies Record<string, RuleSet<SourceId>>;

// Exemptions

const LOW_POWER_EXCLUSION: Exemption<SourceId> = {
  name: 'eu-20mw',
  title: 'EU low-power exclusion',
  citation: 'EN 62479',
  source: 'en-62479',
  sourceOfThreshold: (thresholdMw) => (thresholdMw === 20 ? 'en-62479' : 'en-62479-other'),
  compares: 'the greater of conducted power and EIRP',
  formulas: [
    ['10 to 300000 MHz', '20 mW'],
    ['on a limb, up to 10000 MHz', '40 mW'],
    ['ICNIRP 2020, over 6000 MHz', '8 mW'],
    ['ICNIRP 2020, over 30000 MHz', '4 mW'],
  ],
  combines: 'shares',
  valueMw: greaterOfConductedAndEirp,
  // The 20 mW comes from local SAR, which ends at 6 GHz under ICNIRP 2020 and at 10 GHz under ICNIRP 1998.
  thresholdMw: (freqMhz, _distanceCm, conditions) => {
    if (freqMhz < 10 || freqMhz > 300_000) return undefined;
    if (freqMhz > 6000 && conditions?.rules.startsWith('icnirp-2020')) return freqMhz > 30_000 ? 4 : 8;
    return conditions?.body === 'limb' && freqMhz <= 10_000 ? 40 : 20;
  },
};

// Power limits. All are on the mean EIRP during a burst, with no allowance for antenna gain or duty.

const LOWER_WITH_TPC = [eirp(23), densityIn(1, eirp(10))];
const LOWER_WITHOUT_TPC = [eirp(20), densityIn(1, eirp(7))];
const UPPER_WITH_TPC = [eirp(30), densityIn(1, eirp(mwToDbm(50)))];
const UPPER_WITHOUT_TPC = [eirp(27), densityIn(1, eirp(14))];

const wideband = rowBuilder('EN 300 328', 'en-300-328');
const rlan = rowBuilder('EN 301 893', 'en-301-893');
const rlan6Ghz = rowBuilder('EN 303 687', 'en-303-687');
const shortRange = rowBuilder('EN 300 440', 'en-300-440');

const POWER_ROWS: readonly PowerLimitRow<SourceId>[] = [
  wideband('', DIGITAL, [2400, 2483.5], [eirp(20), densityIn(1, eirp(10))]),
  wideband('', HOPPING, [2400, 2483.5], [eirp(20)]),
  shortRange('', ['srd'], [2400, 2483.5], [eirp(10)]),
  rlan('', RLAN_5_GHZ, [5150, 5250], LOWER_WITH_TPC),
  rlan('', RLAN_5_GHZ, [5250, 5350], LOWER_WITH_TPC, { only: { tpc: true } }),
  rlan('', RLAN_5_GHZ, [5250, 5350], LOWER_WITHOUT_TPC, { only: { tpc: false } }),
  rlan('', RLAN_5_GHZ, [5470, 5725], UPPER_WITH_TPC, { only: { tpc: true, radarDetection: true } }),
  rlan('', RLAN_5_GHZ, [5470, 5725], UPPER_WITHOUT_TPC, { only: { tpc: false, radarDetection: true } }),
  rlan('', RLAN_5_GHZ, [5470, 5725], LOWER_WITH_TPC, { only: { tpc: true, radarDetection: false } }),
  rlan('', RLAN_5_GHZ, [5470, 5725], LOWER_WITHOUT_TPC, { only: { tpc: false, radarDetection: false } }),
  shortRange('', [...DIGITAL, ...HOPPING, ...RLAN_5_GHZ, 'srd'], [5725, 5875], [eirp(mwToDbm(25))]),
  rlan6Ghz('', ['lpi-ap', 'lpi-client'], [5945, 6425], [eirp(23), densityIn(1, eirp(10))]),
  rlan6Ghz('', ['vlp'], [5945, 6425], [eirp(14), densityIn(1, eirp(1))]),
];

export const ICNIRP = {
  market: 'eu',
  marketName: 'the EU',
  standards:
    'European Union: Article 3(1)(a) of the Radio Equipment Directive 2014/53/EU, assessed to EN 62311, or to EN 62479 for low-power equipment, against the ICNIRP reference levels in the edition named at each table.',
  sumCitation: 'EN 62311',
  sources: SOURCES,
  rules: RULES,
  exemptions: [LOW_POWER_EXCLUSION],
  exemptionsFor: () => [{ route: LOW_POWER_EXCLUSION, decides: true }],
  requiredAssessmentAt: () => undefined,
  powerRows: POWER_ROWS,
  withoutKnownLimit: [
    { classes: ['srd'], band: ANY_FREQUENCY },
    // The limits of EN 300 220 differ between its many sub-bands.
    { classes: [...DIGITAL, ...HOPPING], band: [25, 876] },
  ],
  // ETSI scales the spectrum to the EIRP, so density takes the same gain as power.
  densityTakesArrayGain: false,
  isReplacedByTypedLimit: false,
  cellularCaps: [],
} as const satisfies Authority<keyof typeof RULES, SourceId>;
