import { distinct } from '../common/lists.js';
import type { KnownAuthority, SourceId } from './authorities/index.js';
import {
  type DeviceClass,
  eirp,
  HOPPING,
  type PowerLimit,
  type PowerLimitRow,
  type PowerScope,
  RLAN_5_GHZ,
  RLAN_6_GHZ,
} from './authorities/power-rows.js';
import { authorityForMarket, type Market } from './markets.js';
import type { SpectrumShape } from './spectrum.js';
import { exceeds, factorToDb } from './units.js';

// This file applies a market's power limits to one signal, and converts each into a limit on the conducted total.

export { DEVICE_CLASSES, type DeviceClass } from './authorities/power-rows.js';

/** The width that is assumed if neither the profile nor an analyser gives one. */
const DEFAULT_WIDTH_MHZ = 20;

export function isUniiClass(deviceClass: string | undefined): boolean {
  return [...RLAN_5_GHZ, ...RLAN_6_GHZ].some((each) => each === deviceClass);
}

/** Outside the EU, the limits for frequency hopping are on peak power. */
export function hasPeakPowerLimit(deviceClass: string | undefined): boolean {
  return HOPPING.some((each) => each === deviceClass);
}

export interface Signal {
  deviceClass: DeviceClass;
  freqMhz: number;
  /** The nominal width, which decides the bands that the channel lies in. */
  channelMhz?: number;
  width26dbMhz?: number;
  /** The 99 % occupied bandwidth. */
  occupiedMhz?: number;
  /** The spectrum from an analyser. Without it, the power is assumed to be spread evenly over the 26 dB width. */
  shape?: SpectrumShape;
  /** The ratio of peak to average, which is subtracted from a limit on peak power. */
  crestDb?: number;
  /** Whether it has transmit power control. It is undefined if the profile does not say. */
  tpc?: boolean;
  radarDetection: boolean;
}

/** The directional gain, and the gains for EIRP and for spectral density, which are never lower. */
interface Gains {
  powerDbi: number;
  eirpDbi: number;
  densityDbi: number;
}

/** One limit of a rule, applied to one signal and its antennas. */
export interface AppliedLimit {
  market: Market;
  row: PowerLimitRow<SourceId>;
  rule: PowerLimit;
  /** The highest conducted total that meets it. */
  limitDbm: number;
  /** The rule's own figure after its reduction for gain: conducted or EIRP, in total or in `rule.inMhz`. */
  ruleDbm: number;
  /** The same as `limitDbm` before any gain is counted, and the gain that this limit counts. */
  beforeGainDbm: number;
  gainDbi: number;
}

export interface MarketLimits {
  market: Market;
  /** It is empty if no limit is known, or if the channel's centre lies in no band of its class. */
  limits: AppliedLimit[];
  /** Why the signal is not allowed at any power, if so. */
  notAllowed?: string;
}

const isInBand = ({ band: [fromMhz, toMhz] }: PowerScope, freqMhz: number): boolean =>
  freqMhz >= fromMhz && freqMhz <= toMhz;

function rowsOfClass(market: Market, { deviceClass, tpc = false, radarDetection }: Signal): PowerLimitRow<SourceId>[] {
  return authorityForMarket(market).powerRows.filter(
    ({ classes, only }) =>
      classes.includes(deviceClass) &&
      (only?.tpc ?? tpc) === tpc &&
      (only?.radarDetection ?? radarDetection) === radarDetection,
  );
}

/** Lists a class's bands with neighbours joined, as in "5150-5350, 5470-5895 MHz". It is undefined if there are none. */
export function describeClassBands(market: Market, deviceClass: DeviceClass): string | undefined {
  const bands = authorityForMarket(market).powerRows.flatMap(({ classes, band }) =>
    classes.includes(deviceClass) ? [band] : [],
  );
  const [starts, ends] = [distinct(bands.map(([fromMhz]) => fromMhz)), distinct(bands.map(([, toMhz]) => toMhz))];
  const joinedEnds = ends.filter((mhz) => !starts.includes(mhz));
  const spans = starts.filter((mhz) => !ends.includes(mhz)).map((mhz, index) => `${mhz}-${joinedEnds[index]}`);
  return spans.length > 0 ? `${spans.join(', ')} MHz` : undefined;
}

/** What to add to the rule's figure to get a limit on the total. */
function bandwidthTermDb({ inMhz, plusWidth }: PowerLimit, signal: Signal): number {
  const { channelMhz = DEFAULT_WIDTH_MHZ, width26dbMhz = channelMhz, shape } = signal;
  const occupiedMhz = Math.min(signal.occupiedMhz ?? channelMhz, width26dbMhz, shape?.occupiedMhz ?? width26dbMhz);
  if (plusWidth) return factorToDb(plusWidth === '26 dB' ? width26dbMhz : occupiedMhz);
  if (inMhz === undefined) return 0;
  // No signal can be less dense than one that fills its width evenly.
  const evenDb = Math.max(0, factorToDb(Math.min(width26dbMhz, signal.occupiedMhz ?? width26dbMhz) / inMhz));
  return Math.min(evenDb, shape ? -shape.peakShareDb(inMhz) : evenDb);
}

function gainForLimit({ gain, inMhz }: PowerLimit, gains: Gains, authority: KnownAuthority): number {
  const forPowerDbi = gain === 'eirp' ? gains.eirpDbi : gains.powerDbi;
  return inMhz !== undefined && authority.densityTakesArrayGain ? Math.max(forPowerDbi, gains.densityDbi) : forPowerDbi;
}

function applyRow(market: Market, row: PowerLimitRow<SourceId>, signal: Signal, gains: Gains): AppliedLimit[] {
  const withoutTpc = row.tpcFromEirpDbm !== undefined && signal.tpc === false ? [eirp(row.tpcFromEirpDbm)] : [];
  return [...row.limits, ...withoutTpc].map((rule) => {
    const gainDbi = gainForLimit(rule, gains, authorityForMarket(market));
    const reductionDb = rule.gain === 'eirp' ? 0 : Math.max(0, gainDbi - rule.gain.freeDbi) * rule.gain.slope;
    const bandwidthDb = bandwidthTermDb(rule, signal);
    const beforeGainDbm = rule.dbm + bandwidthDb - (row.peak ? (signal.crestDb ?? 0) : 0);
    const limitDbm = beforeGainDbm - (rule.gain === 'eirp' ? gainDbi : reductionDb);
    const ruleDbm = rule.dbm + (rule.plusWidth ? bandwidthDb : 0) - reductionDb;
    return { market, row, rule, limitDbm, ruleDbm, beforeGainDbm, gainDbi };
  });
}

/** Why a channel whose centre lies in a band of its class is still not allowed, if so. */
function channelOutsideBandProblem(market: Market, rows: readonly PowerLimitRow[], signal: Signal): string | undefined {
  const { freqMhz, channelMhz = 0, width26dbMhz = signal.channelMhz } = signal;
  const { marketName } = authorityForMarket(market);
  const [lowMhz, highMhz] = [freqMhz - channelMhz / 2, freqMhz + channelMhz / 2].map((mhz) =>
    Number(mhz.toFixed(6)),
  ) as [number, number];
  if (![lowMhz, highMhz].every((edgeMhz) => rows.some((row) => isInBand(row, edgeMhz))) || hasGap(rows))
    return `the channel, ${lowMhz}-${highMhz} MHz, leaves the bands of its class in ${marketName} (${describeClassBands(market, signal.deviceClass)})`;
  const narrowestMhz = Math.min(width26dbMhz ?? DEFAULT_WIDTH_MHZ, signal.occupiedMhz ?? DEFAULT_WIDTH_MHZ);
  const { minWidthMhz, citation } = rows.find((row) => exceeds(row.minWidthMhz ?? 0, narrowestMhz)) ?? {};
  if (minWidthMhz === undefined) return undefined;
  return `the signal is ${Math.round(narrowestMhz * 1000)} kHz wide, and ${citation?.replace(/\(.*/, '')} requires a 6 dB bandwidth of at least ${minWidthMhz * 1000} kHz`;
}

function hasGap(rows: readonly PowerLimitRow[]): boolean {
  return rows.some(({ band }, index) => index > 0 && band[0] > (rows[index - 1]?.band[1] ?? 0));
}

/** Lists every limit that one market puts on this signal. A channel that lies across two bands must meet the limits of both. */
export function marketLimits(market: Market, signal: Signal, gains: Gains): MarketLimits {
  const { deviceClass, freqMhz, channelMhz = DEFAULT_WIDTH_MHZ } = signal;
  const { powerRows, withoutKnownLimit, marketName } = authorityForMarket(market);
  const classRows = rowsOfClass(market, signal);
  if (!classRows.some((row) => isInBand(row, freqMhz))) {
    if (withoutKnownLimit.some((scope) => scope.classes.includes(deviceClass) && isInBand(scope, freqMhz)))
      return { market, limits: [] };
    const bands = describeClassBands(market, deviceClass) ?? 'no band';
    const others = distinct(powerRows.filter((row) => isInBand(row, freqMhz)).flatMap(({ classes }) => classes));
    const advice = others.length > 0 ? `; if the class is wrong, those allowed there are ${others.join(', ')}` : '';
    const notAllowed = `${freqMhz} MHz is not open to the class ${deviceClass} in ${marketName} (${bands})${advice}`;
    return { market, limits: [], notAllowed };
  }
  const overlapping = classRows.filter(
    ({ band }) => freqMhz + channelMhz / 2 > band[0] && freqMhz - channelMhz / 2 < band[1],
  );
  const overriding = overlapping.filter((row) => row.overridesNeighbours);
  return {
    market,
    limits: (overriding.length > 0 ? overriding : overlapping).flatMap((row) => applyRow(market, row, signal, gains)),
    notAllowed: channelOutsideBandProblem(market, overlapping, signal),
  };
}

/** How much more antenna gain this total could have and still meet the limit. It is infinite if any gain is allowed. */
export function gainHeadroomDb({ rule, beforeGainDbm, gainDbi }: AppliedLimit, totalDbm: number): number {
  const spareDb = beforeGainDbm - totalDbm;
  if (rule.gain === 'eirp') return spareDb - gainDbi;
  // No gain fixes a total that is over the unreduced limit, but gain above `freeDbi` would add to the excess.
  return rule.gain.freeDbi + Math.max(0, spareDb) / rule.gain.slope - gainDbi;
}
