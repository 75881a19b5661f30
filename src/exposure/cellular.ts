import { DIPOLE_GAIN_DB, mwToDbm } from './units.js';

export const STATION_CLASSES = ['mobile', 'portable', 'fixed'] as const;
export type StationClass = (typeof STATION_CLASSES)[number];

/** Uplinks in MHz, from 3GPP TS 36.101 and 38.101. LTE and NR bands of one number have the same range. */
const UPLINKS: Readonly<Record<number, readonly [number, number]>> = {
  1: [1920, 1980],
  2: [1850, 1910],
  3: [1710, 1785],
  4: [1710, 1755],
  5: [824, 849],
  7: [2500, 2570],
  8: [880, 915],
  11: [1427.9, 1447.9],
  12: [699, 716],
  13: [777, 787],
  14: [788, 798],
  17: [704, 716],
  18: [815, 830],
  19: [830, 845],
  20: [832, 862],
  21: [1447.9, 1462.9],
  24: [1626.5, 1660.5],
  25: [1850, 1915],
  26: [814, 849],
  27: [807, 824],
  28: [703, 748],
  30: [2305, 2315],
  31: [452.5, 457.5],
  34: [2010, 2025],
  38: [2570, 2620],
  39: [1880, 1920],
  40: [2300, 2400],
  41: [2496, 2690],
  42: [3400, 3600],
  43: [3600, 3800],
  48: [3550, 3700],
  53: [2483.5, 2495],
  65: [1920, 2010],
  66: [1710, 1780],
  70: [1695, 1710],
  71: [663, 698],
  72: [451, 456],
  74: [1427, 1470],
  77: [3300, 4200],
  78: [3300, 3800],
  79: [4400, 5000],
  85: [698, 716],
};
const LTE_ONLY = [4, 11, 17, 19, 21, 27, 42, 43];
const NR_ONLY = [77, 78, 79];

export type CellularBandName = `${'lte' | 'nr'}-${number}`;

export const CELLULAR_UPLINKS: ReadonlyMap<CellularBandName, readonly [number, number]> = new Map(
  (['lte', 'nr'] as const).flatMap((kind) =>
    Object.entries(UPLINKS)
      .filter(([number]) => !(kind === 'lte' ? NR_ONLY : LTE_ONLY).includes(Number(number)))
      .map(([number, uplink]) => [`${kind}-${Number(number)}` as const, uplink] as const),
  ),
);

export function isCellular(band: unknown): band is CellularBandName {
  return CELLULAR_UPLINKS.has(band as CellularBandName);
}

export function isStationClass(deviceClass: string): deviceClass is StationClass {
  return STATION_CLASSES.includes(deviceClass as StationClass);
}

/** A limit on radiated power. */
export interface Cap<SourceId extends string = string> {
  kind: 'eirp' | 'erp';
  limitDbm: number;
  basis: string;
  /** It is absent for a cap that the profile gives. */
  source?: SourceId;
}

export interface CapRow<SourceId extends string = string> {
  bands: number[];
  /** This is given if the cap applies to only a part of the band. */
  span?: [number, number];
  kind: Cap['kind'];
  mobileMw: number;
  portableMw?: number;
  citation: string;
  source: SourceId;
}

/** Looks up a band's cap. A fixed station gets the cap of a mobile one, which is never higher than its own. */
export function cellularCap<SourceId extends string>(
  rows: readonly CapRow<SourceId>[],
  band: CellularBandName,
  freqMhz: number,
  portable: boolean,
): Cap<SourceId> | undefined {
  const number = Number(band.split('-')[1]);
  const row = rows.find(
    ({ bands, span }) => bands.includes(number) && (!span || (freqMhz >= span[0] && freqMhz <= span[1])),
  );
  if (!row) return undefined;
  const { kind, mobileMw, portableMw = mobileMw, citation, source } = row;
  return { kind, limitDbm: mwToDbm(portable ? portableMw : mobileMw), basis: citation, source };
}

/** The gain of the cap's reference antenna, which is subtracted from an EIRP before the two are compared. */
export function referenceGainDb({ kind }: Cap): number {
  return kind === 'erp' ? DIPOLE_GAIN_DB : 0;
}
