import { extent } from '../common/lists.js';
import { narrowWidthFromName, resourceUnitMhz } from '../exposure/bands.js';
import { type CellularBandName, isCellular, type StationClass } from '../exposure/cellular.js';
import { MOBILE_DISTANCE_CM } from '../exposure/density.js';
import { densityGainDbi, directionalGainDbi, type GainModel } from '../exposure/gain.js';
import type { RulesName } from '../exposure/limits.js';
import type { DeviceClass } from '../exposure/market-limits.js';
import type { Market } from '../exposure/markets.js';
import { sumDbm } from '../exposure/units.js';
import { isModeJudgedBy, marketsOfMode } from './markets-and-antennas.js';
import {
  chainTargetDbm,
  isByChannel,
  mistakenChainCount,
  modeAtFrequency,
  nominalBandwidthMhz,
  statedBandwidthMhz,
  transmitterChains,
} from './plan.js';
import type { Declared, Mode, Profile, Transmitter } from './profile-schema.js';

/** How a mode's antennas combine. */
interface ModeGains {
  /** The directional gain, which applies to the total power. */
  gainDbi: number;
  /** The directional gain for spectral density. It is higher with cyclic delay. */
  densityGainDbi: number;
  /** It is present if the gain was combined from one gain for each chain. */
  combined?: { model: GainModel; gainsDbi: number[] };
}

/** What a mode's power is judged with, once the mode's own keys have overridden its transmitter's. */
export interface ModeParameters extends ModeGains {
  chains: readonly string[];
  /** It is present if the only chain is named with a number, which was probably meant as a count. */
  mistakenChainCount: number | undefined;
  /** A radiated power was declared with no antenna gain, so the conducted power is not known. */
  conductedUnknown: boolean;
  /** The markets in which the mode exists, and the exposure rules that judge it. */
  markets: readonly Market[];
  rules: readonly RulesName[];
  /** The power that each of `chains` should send. */
  targetsDbm: number[] | undefined;
  /** The production window around each target. `lowDb` is zero or negative. */
  window: { lowDb: number; highDb: number } | undefined;
  tuneupDb: number;
  tuneupMaxDbm: number | undefined;
  lossDb: number;
  dutyPct: number;
  dutyPeriodS: number | undefined;
  crestDb: number | undefined;
  /** It is undefined if no conducted limit is judged. */
  limit: number | 'auto' | undefined;
  /** The profile says `limit_dbm: auto` itself, and does not merely imply it by a class or a band. */
  isAutoExplicit: boolean;
  deviceClass: DeviceClass | StationClass | undefined;
  tpc: boolean | undefined;
  radarDetection: boolean;
  module: Transmitter['module'];
  /** It is present if the band's cap on EIRP or ERP applies. */
  cellularBand: CellularBandName | undefined;
  eirpLimitDbm: number | undefined;
  erpLimitDbm: number | undefined;
  bandwidthMhz: number | undefined;
  /** The width that the channel is known to occupy, for the check that it lies inside its band. */
  channelMhz: number | undefined;
  bandwidth26dbMhz: number | undefined;
  bandwidth99Mhz: number | undefined;
  resourceUnitMhz: number | undefined;
}

interface JudgedMode extends Mode {
  /** Only a declared power has this. Where it is true, the power needs no gain. */
  radiated?: boolean;
  /** What a table's row calls the mode, which may give a width that the profile's mode does not. */
  rowName?: string;
}

function modeAndRowNames({ rowName = '', name }: JudgedMode): string {
  return `${rowName} / ${name}`;
}

export function combineGains(transmitter: Transmitter, mode: JudgedMode, gain: number | number[]): ModeGains {
  const allChains = transmitterChains(transmitter);
  const chains = mode.chains ?? allChains;
  const statedModel = mode.gain_model ?? transmitter.gain_model;
  if (typeof gain === 'number' && !statedModel) return { gainDbi: gain, densityGainDbi: gain };
  // A mode's own list follows the mode's chains; the transmitter's follows all of them.
  const order = mode.gain_dbi !== undefined && [gain].flat().length === chains.length ? chains : allChains;
  const gainsDbi = chains.map((chain) =>
    typeof gain === 'number' ? gain : (gain[order.indexOf(chain)] ?? Number.NaN),
  );
  const model = statedModel ?? 'correlated';
  const bandwidthMhz = nominalBandwidthMhz(transmitter, mode) ?? 20;
  return {
    gainDbi: directionalGainDbi(gainsDbi, model, bandwidthMhz),
    densityGainDbi: densityGainDbi(gainsDbi, model, bandwidthMhz),
    combined: gainsDbi.length > 1 ? { model, gainsDbi } : undefined,
  };
}

/** Of several antenna sets, this takes the one with the highest gain. A narrowed profile has only one. */
function worstAntennaGains(profile: Profile, transmitter: Transmitter, mode: JudgedMode): ModeGains | undefined {
  const sets = profile.antennas?.filter(({ name }) => mode.antennas?.includes(name) ?? true) ?? [];
  return (sets.length > 0 ? sets.map((set) => set.gain_dbi[transmitter.name]) : [undefined])
    .map((gainOfSet) => mode.gain_dbi ?? gainOfSet ?? transmitter.gain_dbi)
    .flatMap((gain) => (gain === undefined ? [] : combineGains(transmitter, mode, gain)))
    .sort((a, b) => b.gainDbi - a.gainDbi)[0];
}

function channelWidthMhz(transmitter: Transmitter, mode: JudgedMode): number | undefined {
  const statedMhz = statedBandwidthMhz(mode) ?? narrowWidthFromName(modeAndRowNames(mode));
  if (transmitter.band === 'ble') return statedMhz ?? (/(?<![\d.])2\s?M/i.test(modeAndRowNames(mode)) ? 2 : 1);
  if (transmitter.band === '802.15.4') return statedMhz ?? 2;
  // A power is often declared at the very edge of its band, which is no channel's centre.
  const isDeclared = mode.radiated !== undefined;
  return statedMhz ?? (isDeclared ? undefined : nominalBandwidthMhz(transmitter, mode));
}

function limitSettings(
  profile: Profile,
  transmitter: Transmitter,
  mode: Mode,
): Pick<ModeParameters, 'limit' | 'deviceClass' | 'cellularBand'> {
  const { band, device_class, distance_cm = profile.distance_cm } = transmitter;
  const stated = mode.limit_dbm ?? transmitter.limit_dbm ?? (device_class || isCellular(band) ? 'auto' : 'none');
  const limit = stated === 'none' ? undefined : stated;
  if (!isCellular(band)) return { limit, deviceClass: device_class, cellularBand: undefined };
  const isPortable = distance_cm < MOBILE_DISTANCE_CM || profile.body === 'implant';
  const hasOwnCap = (transmitter.eirp_limit_dbm ?? transmitter.erp_limit_dbm) !== undefined;
  // A conducted limit does not restrict radiated power, so the band's cap applies as well.
  const isCapped = limit === 'auto' || (limit !== undefined && !hasOwnCap);
  return { limit, deviceClass: isPortable ? 'portable' : device_class, cellularBand: isCapped ? band : undefined };
}

/** Without a frequency, a tune-up maximum that varies by channel gives its highest value, and such targets give none. */
export function resolveParameters(
  profile: Profile,
  transmitter: Transmitter,
  mode: JudgedMode,
  freqMhz?: number,
): ModeParameters {
  const allChains = transmitterChains(transmitter);
  const chains = mode.chains ?? allChains;
  const gains = worstAntennaGains(profile, transmitter, mode);
  const assumedDbi = mode.radiated ? 0 : Number.NaN;
  const planned = modeAtFrequency(transmitter, mode, freqMhz ?? Number.NaN);
  const targetsDbm = chains.flatMap((chain) => chainTargetDbm({ mode: planned }, chain) ?? []);
  const tolerance = mode.tolerance_db ?? transmitter.tolerance_db;
  const [lowDb, highDb] = typeof tolerance === 'number' ? [-tolerance, tolerance] : (tolerance ?? [0, 0]);
  const highestMaxDbm = isByChannel(mode.tuneup_max_dbm) ? extent(Object.values(mode.tuneup_max_dbm))[1] : undefined;
  const transmitterMaxDbm =
    freqMhz === undefined && highestMaxDbm !== undefined ? undefined : transmitter.tuneup_max_dbm;
  return {
    chains,
    mistakenChainCount: mistakenChainCount(allChains),
    ...(gains ?? { gainDbi: assumedDbi, densityGainDbi: assumedDbi }),
    conductedUnknown: !gains && mode.radiated === true,
    markets: marketsOfMode(profile, mode),
    rules: profile.rules.filter((rules) => isModeJudgedBy(profile, mode, rules)),
    targetsDbm: targetsDbm.length > 0 ? targetsDbm : undefined,
    window: tolerance === undefined ? undefined : { lowDb, highDb },
    tuneupDb: mode.tuneup_db ?? transmitter.tuneup_db ?? 0,
    tuneupMaxDbm: planned.tuneup_max_dbm ?? transmitterMaxDbm ?? highestMaxDbm,
    lossDb: transmitter.loss_db ?? 0,
    dutyPct: mode.duty_pct ?? transmitter.duty_pct ?? 100,
    dutyPeriodS: transmitter.duty_period_s,
    crestDb: mode.crest_db ?? transmitter.crest_db,
    ...limitSettings(profile, transmitter, mode),
    isAutoExplicit: (mode.limit_dbm ?? transmitter.limit_dbm) === 'auto',
    tpc: transmitter.tpc,
    radarDetection: transmitter.radar_detection ?? transmitter.device_class !== 'client',
    module: transmitter.module,
    eirpLimitDbm: transmitter.eirp_limit_dbm,
    erpLimitDbm: transmitter.erp_limit_dbm,
    bandwidthMhz: nominalBandwidthMhz(transmitter, mode),
    channelMhz: channelWidthMhz(transmitter, mode),
    bandwidth26dbMhz: mode.bandwidth_26db_mhz,
    bandwidth99Mhz: mode.bandwidth_99_mhz,
    resourceUnitMhz: resourceUnitMhz(mode.rowName ?? '') ?? resourceUnitMhz(mode.name, mode.ru_tones),
  };
}

/** The powers between which one chain must lie. It is undefined without `tolerance_db` or without a target. */
export function chainWindowDbm(
  { chains, targetsDbm, window }: ModeParameters,
  chain: string,
): { lowDbm: number; highDbm: number } | undefined {
  if (!targetsDbm || !window) return undefined;
  // A table may give only the total of all chains.
  const targetDbm = targetsDbm[chains.indexOf(chain)] ?? sumDbm(targetsDbm);
  return { lowDbm: targetDbm + window.lowDb, highDbm: targetDbm + window.highDb };
}

/** A declared power is judged as a mode with no keys of its own, except that an average field strength takes no duty. */
export function declaredAsMode(declared: Declared): JudgedMode {
  const { name = 'declared', bandwidth_mhz, eirp_dbm, erp_dbm, field_dbuv_m, detector } = declared;
  const radiated = (eirp_dbm ?? erp_dbm ?? field_dbuv_m) !== undefined;
  return { name, bandwidth_mhz, radiated, ...(detector === 'average' && { duty_pct: 100 }) };
}

/**
 * The highest total that a unit from production may send, from which exposure is calculated. Neither a declared
 * maximum nor the top of the tolerance window ever replaces a higher measurement.
 */
export function highestPowerDbm(parameters: ModeParameters, totalDbm: number): number {
  const { tuneupDb, tuneupMaxDbm, window, targetsDbm } = parameters;
  const tunedUpDbm = tuneupMaxDbm === undefined ? totalDbm + tuneupDb : Math.max(tuneupMaxDbm, totalDbm);
  if (!window) return tunedUpDbm;
  // A declared power has no other target than itself.
  return Math.max(tunedUpDbm, (targetsDbm ? sumDbm(targetsDbm) : totalDbm) + window.highDb);
}
