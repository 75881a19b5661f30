import { presentItems } from '../../common/lists.js';
import { doubt } from '../../events/codes/registry.js';
import { SHORTFALL_TOLERATED_DB } from '../../events/tolerances.js';
import { briefExposureDb } from '../../exposure/duty.js';
import { hasPeakPowerLimit } from '../../exposure/market-limits.js';
import { factorToDb } from '../../exposure/units.js';
import { describeChainCount, exposureConditions } from '../../profile/plan.js';
import { automaticLimits, marketsWithAutomaticLimits } from '../../profile/power-limits.js';
import type { Mode, Profile, Transmitter } from '../../profile/profile-schema.js';
import type { PointReadings } from '../points/point-readings.js';
import { NEGLIGIBLE_DB, type PointDoubt } from './doubt.js';

/** A radio's power control uses its own detector, so that detector is only as accurate as the power control. */
const SELF_REPORTED_DB = 2;
/** The crest factor of 8DPSK, rounded up. It is the highest of Bluetooth's hopping modulations. */
const HOPPING_CREST_DB = 3.5;

/** Finds the doubts that follow from the profile and the bench, whatever power a point reads. */
export function setupDoubts(profile: Profile, point: PointReadings, uncertaintyDb: number | undefined): PointDoubt[] {
  const transmitter = profile.transmitters.find(({ name }) => name === point.ref.transmitter) as Transmitter;
  return presentItems([
    ...(point.declared?.doubts ?? []),
    point.selfReported && selfReportedDoubt(transmitter, uncertaintyDb),
    chainCountDoubt(point),
    antennaCountDoubt(transmitter, point),
    advertisingChannelsDoubt(transmitter, point),
    peakLimitDoubt(point),
    unknownWidthDoubt(point),
    dutyBasisDoubt(transmitter, point) ?? briefExposureDoubt(profile, transmitter, point),
  ]);
}

function selfReportedDoubt({ name }: Transmitter, uncertaintyDb: number | undefined): PointDoubt {
  const finding = `${name}: the power is self-reported by the radio's firmware, not measured by a meter`;
  return uncertaintyDb === undefined
    ? doubt('SELF_REPORTED', `${finding}, and is taken to be within ${SELF_REPORTED_DB} dB`, SELF_REPORTED_DB)
    : doubt('SELF_REPORTED', finding, uncertaintyDb, "the bench's uncertainty_db is taken to cover that");
}

function chainCountDoubt({ ref, parameters, source }: PointReadings): PointDoubt | undefined {
  const count = parameters.mistakenChainCount;
  if (!count || source !== 'measured') return undefined;
  return doubt('CHAIN_COUNT', `${ref.transmitter}: ${describeChainCount(count)}`, factorToDb(count));
}

/** Correlation needs at least two antennas, but a profile that names no chains is read as having one. */
function antennaCountDoubt(
  transmitter: Transmitter,
  { ref, parameters, declared }: PointReadings,
): PointDoubt | undefined {
  const { name, chains, gain_model, modes } = transmitter;
  const model = modes?.find((mode) => mode.name === ref.mode)?.gain_model ?? gain_model;
  if (model !== 'correlated' || chains || parameters.chains.length > 1 || declared?.radiated) return undefined;
  return doubt('ANTENNA_COUNT', `${name}: gain_model is for several antennas, but no chains are named`, factorToDb(2));
}

/** With these numbers only the top of the band is measured, where the whole band was most likely meant. */
function advertisingChannelsDoubt({ name, band, modes }: Transmitter, { ref }: PointReadings): PointDoubt | undefined {
  const advertises = ({ name: modeName, channels }: Mode): boolean =>
    modeName === ref.mode &&
    Array.isArray(channels) &&
    channels.every((channel) => channel >= 37) &&
    channels.some((channel) => channel < 39);
  if (band !== 'ble' || !modes?.some(advertises)) return undefined;
  const finding = `${name}: channels 37, 38 and 39 are taken as RF channels, at 2476, 2478 and 2480 MHz, so the rest of the band is not measured`;
  return doubt('ADVERTISING_CHANNELS', finding, SHORTFALL_TOLERATED_DB);
}

function peakLimitDoubt({ ref, parameters }: PointReadings): PointDoubt | undefined {
  const { deviceClass, crestDb } = parameters;
  if (marketsWithAutomaticLimits(parameters).length === 0 || !hasPeakPowerLimit(deviceClass) || crestDb !== undefined)
    return undefined;
  const finding = `${ref.transmitter}: the limit for frequency hopping is on peak power, and its power may be an average`;
  return doubt('PEAK_LIMIT', finding, HOPPING_CREST_DB);
}

/** LoRa is usually 125 kHz wide, which is not allowed at any power where the rule sets a minimum width. */
function unknownWidthDoubt({ ref, parameters, width26dbMhz }: PointReadings): PointDoubt | undefined {
  const { bandwidthMhz, channelMhz, bandwidth26dbMhz, bandwidth99Mhz } = parameters;
  const widthMhz = bandwidthMhz ?? channelMhz ?? bandwidth26dbMhz ?? bandwidth99Mhz ?? width26dbMhz;
  if (widthMhz !== undefined || !/lora/i.test(`${ref.transmitter} ${ref.mode}`)) return undefined;
  const limits = automaticLimits(parameters, ref.freq_mhz).flatMap((market) => market.limits);
  if (!limits.some(({ row }) => row.minWidthMhz !== undefined)) return undefined;
  const finding = `${ref.transmitter}, ${ref.mode}: its class needs a width of at least 500 kHz, and no width is given`;
  return doubt('WIDTH_UNKNOWN', finding, null);
}

function dutyBasisDoubt({ name, duty_basis }: Transmitter, { parameters }: PointReadings): PointDoubt | undefined {
  const { dutyPct } = parameters;
  if (dutyPct >= 100 || duty_basis?.trim()) return undefined;
  const finding = `${name} claims a duty of ${dutyPct} %, and only a limit that is built into the design counts`;
  return doubt('NO_DUTY_BASIS', finding, factorToDb(100 / dutyPct));
}

/** This is a doubt and not a failure, since a profile does not state whether the on-time comes in one burst. */
function briefExposureDoubt(profile: Profile, transmitter: Transmitter, point: PointReadings): PointDoubt | undefined {
  const { ref, parameters } = point;
  if (parameters.dutyPeriodS === undefined) return undefined;
  const boundDb = Math.max(
    ...parameters.rules.map((rules) =>
      briefExposureDb(exposureConditions(profile, transmitter, rules), ref.freq_mhz, parameters),
    ),
  );
  if (boundDb < NEGLIGIBLE_DB) return undefined;
  const finding = `${ref.transmitter}: its ${parameters.dutyPct} % of ${parameters.dutyPeriodS} s may come in one burst, for which ICNIRP 2020 allows less than for the average (its Table 7, which was not confirmed in its source)`;
  return doubt('BRIEF_EXPOSURE', finding, boundDb);
}
