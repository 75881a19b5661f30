import { distinct } from '../common/lists.js';
import type { KnownAuthority, SourceId } from './authorities/index.js';
import {
  type DeviceClass,
  HOPPING,
  type PowerLimit,
  type PowerRow,
  type PowerScope,
  RLAN_5_GHZ,
  RLAN_6_GHZ,
} from './authorities/power-rows.js';
import { authorityOf, type Market } from './markets.js';
import type { SpectrumShape } from './spectrum.js';
import { exceeds, factorToDb } from './units.js';

/** Applies a market's table of power limits to one signal, and turns each limit into one on the conducted total. */

export { DEVICE_CLASSES, type DeviceClass } from './authorities/power-rows.js';

/** The width that is taken where neither the profile nor an analyser gives one. */
const USUAL_WIDTH_MHZ = 20;

export function isUniiClass(deviceClass: string | undefined): boolean {
  return [...RLAN_5_GHZ, ...RLAN_6_GHZ].some((each) => each === deviceClass);
}

/** Outside the EU, the limits for frequency hopping are on peak power. */
export function limitsPeak(deviceClass: string | undefined): boolean {
  return HOPPING.some((each) => each === deviceClass);
}

export interface Emission {
  deviceClass: DeviceClass;
  freqMhz: number;
  /** The nominal width, which says what bands the channel lies in. */
  channelMhz?: number;
  width26dbMhz?: number;
  /** The width that holds 99 % of the power. */
  occupiedMhz?: number;
  /** What an analyser saw. Without it, the power is taken as spread evenly over the 26 dB width. */
  shape?: SpectrumShape;
  /** Peak over average, which comes off a limit on peak power. */
  crestDb?: number;
  /** Undefined where the profile does not say. */
  tpc?: boolean;
  radarDetection: boolean;
}

/** The directional gain, and the gains for EIRP and for spectral density, which are never lower. */
export interface Gains {
  powerDbi: number;
  eirpDbi: number;
  densityDbi: number;
}

/** One limit of a rule, applied to one signal and its antennas. */
export interface AppliedLimit {
  market: Market;
  row: PowerRow<SourceId>;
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
  /** Empty where no limit is known, or where the channel's centre lies in no band of its class. */
  limits: AppliedLimit[];
  /** Why the signal is not allowed at any power, if so. */
  notAllowed?: string;
}

const holds = ({ band: [fromMhz, toMhz] }: PowerScope, freqMhz: number): boolean =>
  freqMhz >= fromMhz && freqMhz <= toMhz;

function rowsOfClass(market: Market, { deviceClass, tpc = false, radarDetection }: Emission): PowerRow<SourceId>[] {
  return authorityOf(market).powerRows.filter(
    ({ classes, only }) =>
      classes.includes(deviceClass) &&
      (only?.tpc ?? tpc) === tpc &&
      (only?.radarDetection ?? radarDetection) === radarDetection,
  );
}

/** The bands of a class, such as "5150-5350, 5470-5895 MHz", with neighbouring bands joined; undefined where the market lacks the class. */
export function describeClassBands(market: Market, deviceClass: DeviceClass): string | undefined {
  const bands = authorityOf(market).powerRows.flatMap(({ classes, band }) =>
    classes.includes(deviceClass) ? [band] : [],
  );
  const [starts, ends] = [distinct(bands.map(([fromMhz]) => fromMhz)), distinct(bands.map(([, toMhz]) => toMhz))];
  const lasts = ends.filter((mhz) => !starts.includes(mhz));
  const spans = starts.filter((mhz) => !ends.includes(mhz)).map((mhz, index) => `${mhz}-${lasts[index]}`);
  return spans.length > 0 ? `${spans.join(', ')} MHz` : undefined;
}

/** What to add to the rule's figure to get a limit on the total. */
function spreadDb({ inMhz, plusWidth }: PowerLimit, emission: Emission): number {
  const { channelMhz = USUAL_WIDTH_MHZ, width26dbMhz = channelMhz, shape } = emission;
  const occupiedMhz = Math.min(emission.occupiedMhz ?? channelMhz, width26dbMhz, shape?.occupiedMhz ?? width26dbMhz);
  if (plusWidth) return factorToDb(plusWidth === '26 dB' ? width26dbMhz : occupiedMhz);
  if (inMhz === undefined) return 0;
  // No signal can be less dense than one that fills its width evenly.
  const evenDb = Math.max(0, factorToDb(Math.min(width26dbMhz, emission.occupiedMhz ?? width26dbMhz) / inMhz));
  return Math.min(evenDb, shape ? -shape.peakShareDb(inMhz) : evenDb);
}

function gainFor({ gain, inMhz }: PowerLimit, gains: Gains, authority: KnownAuthority): number {
  const forPowerDbi = gain === 'eirp' ? gains.eirpDbi : gains.powerDbi;
  return inMhz !== undefined && authority.densityTakesArrayGain ? Math.max(forPowerDbi, gains.densityDbi) : forPowerDbi;
}

function applyRow(market: Market, row: PowerRow<SourceId>, emission: Emission, gains: Gains): AppliedLimit[] {
  const lacksTpc = row.tpcFromEirpDbm !== undefined && emission.tpc === false;
  const rules: PowerLimit[] = lacksTpc
    ? [...row.limits, { dbm: row.tpcFromEirpDbm as number, gain: 'eirp' }]
    : [...row.limits];
  return rules.map((rule) => {
    const gainDbi = gainFor(rule, gains, authorityOf(market));
    const reductionDb = rule.gain === 'eirp' ? 0 : Math.max(0, gainDbi - rule.gain.freeDbi) * rule.gain.slope;
    const spread = spreadDb(rule, emission);
    const beforeGainDbm = rule.dbm + spread - (row.peak ? (emission.crestDb ?? 0) : 0);
    const limitDbm = beforeGainDbm - (rule.gain === 'eirp' ? gainDbi : reductionDb);
    const ruleDbm = rule.dbm + (rule.plusWidth ? spread : 0) - reductionDb;
    return { market, row, rule, limitDbm, ruleDbm, beforeGainDbm, gainDbi };
  });
}

/** Why a channel whose centre lies in a band of its class is still not allowed, if so. */
function channelProblem(market: Market, rows: readonly PowerRow[], emission: Emission): string | undefined {
  const { freqMhz, channelMhz = 0, width26dbMhz = emission.channelMhz } = emission;
  const { marketName } = authorityOf(market);
  const [lowMhz, highMhz] = [freqMhz - channelMhz / 2, freqMhz + channelMhz / 2].map((mhz) =>
    Number(mhz.toFixed(6)),
  ) as [number, number];
  if (![lowMhz, highMhz].every((edgeMhz) => rows.some((row) => holds(row, edgeMhz))) || hasGap(rows))
    return `the channel, ${lowMhz}-${highMhz} MHz, leaves the bands of its class in ${marketName} (${describeClassBands(market, emission.deviceClass)})`;
  const narrowestMhz = Math.min(width26dbMhz ?? USUAL_WIDTH_MHZ, emission.occupiedMhz ?? USUAL_WIDTH_MHZ);
  const { minWidthMhz, citation } = rows.find((row) => exceeds(row.minWidthMhz ?? 0, narrowestMhz)) ?? {};
  if (minWidthMhz === undefined) return undefined;
  return `the signal is ${Math.round(narrowestMhz * 1000)} kHz wide, and ${citation?.replace(/\(.*/, '')} requires a 6 dB bandwidth of at least ${minWidthMhz * 1000} kHz`;
}

function hasGap(rows: readonly PowerRow[]): boolean {
  return rows.some(({ band }, index) => index > 0 && band[0] > (rows[index - 1]?.band[1] ?? 0));
}

/** Every limit that one market puts on this signal. A channel that lies across two bands must meet the limits of both. */
export function marketLimits(market: Market, emission: Emission, gains: Gains): MarketLimits {
  const { deviceClass, freqMhz, channelMhz = USUAL_WIDTH_MHZ } = emission;
  const { powerRows, withoutKnownLimit, marketName } = authorityOf(market);
  const ofClass = rowsOfClass(market, emission);
  if (!ofClass.some((row) => holds(row, freqMhz))) {
    if (withoutKnownLimit.some((scope) => scope.classes.includes(deviceClass) && holds(scope, freqMhz)))
      return { market, limits: [] };
    const bands = describeClassBands(market, deviceClass) ?? 'no band';
    const others = distinct(powerRows.filter((row) => holds(row, freqMhz)).flatMap(({ classes }) => classes));
    const advice = others.length > 0 ? `; if the class is wrong, those allowed there are ${others.join(', ')}` : '';
    const notAllowed = `${freqMhz} MHz is not open to the class ${deviceClass} in ${marketName} (${bands})${advice}`;
    return { market, limits: [], notAllowed };
  }
  const touched = ofClass.filter(
    ({ band }) => freqMhz + channelMhz / 2 > band[0] && freqMhz - channelMhz / 2 < band[1],
  );
  const overriding = touched.filter((row) => row.overridesNeighbours);
  return {
    market,
    limits: (overriding.length > 0 ? overriding : touched).flatMap((row) => applyRow(market, row, emission, gains)),
    notAllowed: channelProblem(market, touched, emission),
  };
}

/** How much more gain this total could have and still meet the limit; infinite where no gain would mend or break it. */
export function spareGainDb({ rule, beforeGainDbm, gainDbi }: AppliedLimit, totalDbm: number): number {
  const spareDb = beforeGainDbm - totalDbm;
  if (rule.gain === 'eirp') return spareDb - gainDbi;
  return spareDb < 0 ? Number.POSITIVE_INFINITY : rule.gain.freeDbi + spareDb / rule.gain.slope - gainDbi;
}
