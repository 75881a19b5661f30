// These are the types and helpers with which each authority's file writes its table of power limits.

export const DIGITAL = ['dts', 'dts-p2p'] as const;
export const HOPPING = ['fhss', 'fhss-reduced'] as const;
export const RLAN_5_GHZ = ['ap', 'client', 'p2p'] as const;
export const RLAN_6_GHZ = ['sp-ap', 'sp-client', 'gvp-ap', 'gvp-client', 'lpi-ap', 'lpi-client', 'vlp'] as const;
export const DEVICE_CLASSES = [...DIGITAL, ...HOPPING, ...RLAN_5_GHZ, ...RLAN_6_GHZ, 'srd'] as const;
export type DeviceClass = (typeof DEVICE_CLASSES)[number];

export type RangeMhz = readonly [fromMhz: number, toMhz: number];
export const ANY_FREQUENCY: RangeMhz = [0, Number.POSITIVE_INFINITY];

/** Above `freeDbi` of antenna gain, a conducted limit falls by `slope` dB for each dB. */
export interface GainRule {
  freeDbi: number;
  slope: number;
}

const OVER_6_DBI: GainRule = { freeDbi: 6, slope: 1 };
export const ANY_GAIN: GainRule = { freeDbi: Number.POSITIVE_INFINITY, slope: 1 };

/** One limit on the sum of all chains. */
export interface PowerLimit {
  dbm: number;
  gain: GainRule | 'eirp';
  /** For a limit on spectral density: the bandwidth to which `dbm` applies. */
  inMhz?: number;
  /** The limit is `dbm` + 10 log B, where B is this width of the signal in MHz. */
  plusWidth?: '26 dB' | '99 %';
}

export const conducted = (dbm: number, gain: GainRule = OVER_6_DBI): PowerLimit => ({ dbm, gain });
export const eirp = (dbm: number): PowerLimit => ({ dbm, gain: 'eirp' });

/** Turns a limit into one on spectral density: `densityIn(1, eirp(5))` is 5 dBm of EIRP in any 1 MHz. */
export const densityIn = (inMhz: number, limit: PowerLimit): PowerLimit => ({ ...limit, inMhz });
export const plusWidth = (width: '26 dB' | '99 %', limit: PowerLimit): PowerLimit => ({ ...limit, plusWidth: width });

/** Some device classes in one band. */
export interface PowerScope {
  classes: readonly DeviceClass[];
  band: RangeMhz;
}

export interface PowerLimitRow<SourceId extends string = string> extends PowerScope {
  /** All of them must be met. */
  limits: readonly PowerLimit[];
  citation: string;
  source: SourceId;
  /** The row applies only to a transmitter with these features, or without them. */
  only?: { tpc?: boolean; radarDetection?: boolean };
  /** The limits are on peak power. */
  peak?: true;
  /** The minimum 6 dB bandwidth. */
  minWidthMhz?: number;
  /** At this EIRP and above, the transmitter must have transmit power control. */
  tpcFromEirpDbm?: number;
  /** A channel that reaches into this band is judged by this row alone. */
  overridesNeighbours?: true;
}

export type RowOptions = Omit<PowerLimitRow, keyof PowerScope | 'limits' | 'citation' | 'source'>;

/** Returns a function that writes the rows of one document, each with its own paragraph. */
export function rowBuilder<SourceId extends string>(document: string, source: SourceId) {
  return (
    paragraph: string,
    classes: readonly DeviceClass[],
    band: RangeMhz,
    limits: PowerLimit[],
    options?: RowOptions,
  ): PowerLimitRow<SourceId> => ({ classes, band, limits, citation: document + paragraph, source, ...options });
}
