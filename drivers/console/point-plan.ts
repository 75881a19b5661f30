import * as z from 'zod';
import { quote } from '../../src/common/text.js';
import { bandwidthFromName } from '../../src/exposure/bands.js';
import type { RadioSetting } from '../../src/roles/roles.js';
import { integer, number, positive } from '../../src/yaml/fields.js';
import { blePhyFromName } from '../radios/ble.js';
import {
  chainMask,
  driverModeName,
  KEY_BY_HAND,
  parseSettings,
  powerInSteps,
  refuse,
  refuseUnsupported,
  requireNoSetPower,
} from '../radios/setting-checks.js';
import {
  isLegacy,
  isUnmodulated,
  MCS_IN_NAME,
  parseWifiMode,
  RATE_IN_NAME,
  resourceUnitWidthMhz,
  WIFI_SETTINGS,
  type WifiFamily,
  wifiFamilyFromName,
} from '../radios/wifi.js';
import { BENCH_SECTIONS, type Description, POINT_SECTIONS, sectionTemplates } from './description.js';
import { fillPlaceholders, isPlainWord, placeholderNames, type Values } from './template.js';

const IEEE_802_15_4 = /15\.?4|o-?qpsk|zigbee|thread/i;

const plainWord = z.preprocess(
  (value) => String(value),
  z.string().refine(isPlainWord, { error: 'must be one plain word, without spaces, quotes or shell syntax' }),
);

/** A point, translated for a described console. */
export interface PointPlan {
  /** The value of each placeholder. */
  values: Values;
  isCarrier: boolean;
  /** The Wi-Fi format that the mode names, if the description has neither an entry for it nor `{mode}`. */
  unsentFormat?: WifiFamily;
}

interface ModeEntry {
  values: Values;
  /** It is `none` if the description has no entry for this kind of signal. */
  foundBy: 'name' | 'family' | 'none';
}

/** Returns the schemas of the `settings` of a bench or a mode. One whose default is a number must be a number. */
export function settingsShape({ settings, required_settings = {}, channels_by_build }: Description): z.ZodRawShape {
  const optional = Object.entries(settings).map(([key, value]) => [
    key,
    (typeof value === 'number' ? number(-1e12, 1e12) : plainWord).optional(),
  ]);
  const required = Object.entries(required_settings).map(([key, { min, max }]) => [key, integer(min, max).optional()]);
  const raster = { channel_0_mhz: positive(1e6).optional(), channel_spacing_mhz: positive(1000).optional() };
  return { ...Object.fromEntries([...optional, ...required]), ...(channels_by_build && raster) };
}

/** Returns the channel number on the firmware's raster if there is one, and otherwise the profile's. */
function firmwareChannel({ channel, freqMhz }: RadioSetting, values: Values): number | undefined {
  const { channel_0_mhz: firstMhz, channel_spacing_mhz: spacingMhz } = values;
  if (firstMhz === undefined && spacingMhz === undefined) return channel ?? undefined;
  const steps = (freqMhz - Number(firstMhz)) / Number(spacingMhz);
  if (Number.isNaN(steps)) refuse('give both settings.channel_0_mhz and settings.channel_spacing_mhz, or neither');
  if (steps < 0 || Math.abs(steps - Math.round(steps)) > 1e-6)
    refuse(`${freqMhz} MHz is not a channel: channel 0 is at ${firstMhz} MHz, and the spacing is ${spacingMhz} MHz`);
  return Math.round(steps);
}

/** Looks the mode up in the description's `modes`: by its name, then by its family, then as `other`. */
function findModeEntry({ modes }: Description, name: string): ModeEntry {
  if (!modes) return { values: {}, foundBy: 'none' };
  const lookUp = (key: string | undefined): Values | undefined =>
    Object.entries(modes).find(([each]) => each.toLowerCase() === key?.toLowerCase())?.[1];
  const wifiFamily = wifiFamilyFromName(name);
  const family = wifiFamily ?? (IEEE_802_15_4.test(name) ? 'ieee802154' : blePhyFromName(name));
  const [byName, byFamily, other] = [name, family, 'other'].map(lookUp);
  if (byName && byName !== byFamily) return { values: byName, foundBy: 'name' };
  if (byFamily) return { values: byFamily, foundBy: 'family' };
  if (other) return { values: other, foundBy: 'none' };
  const known = Object.keys(modes).join(', ');
  if (wifiFamily) refuseUnsupported(`${quote(name)} is ${wifiFamily}, and the description sends only ${known}`);
  refuse(`the mode ${quote(name)} is unknown; name it, or settings.mode, after one of ${known}; or, ${KEY_BY_HAND}`);
}

/** Returns the rate, width and channel placeholders of a Wi-Fi mode. */
function wifiValues({ rate_codes }: Description, setting: RadioSetting, settings: Values): Values {
  const { family, rate, widthMhz, channel, primaryChannel } = parseWifiMode(setting, settings);
  return {
    [isLegacy(family) ? 'rate_mbps' : 'mcs']: rate,
    rate_code: rate_codes?.[isLegacy(family) ? `${rate}M` : `MCS${rate}`],
    bandwidth_mhz: widthMhz,
    channel,
    primary_channel: primaryChannel,
  };
}

function powerValue({ power }: Description, setting: RadioSetting): string | number | undefined {
  if (!power) return void requireNoSetPower(setting);
  const steps = powerInSteps(setting, power);
  return power.signs ? `${steps < 0 ? power.signs.minus : power.signs.plus}${Math.abs(steps)}` : steps;
}

/**
 * Names the property of the mode that no command carries, if there is one. The firmware would use its default instead,
 * and the reading would be recorded under the wrong mode.
 */
function findUnsentProperty(setting: RadioSetting, { foundBy }: ModeEntry, used: Set<string>): string | undefined {
  const name = driverModeName(setting);
  if (foundBy === 'name' || used.has('mode')) return undefined;
  const namesBlePhy = (blePhyFromName(name) ?? 'le_1m') !== 'le_1m';
  if (!wifiFamilyFromName(name)) return foundBy === 'none' && namesBlePhy ? 'rate' : undefined;
  if (resourceUnitWidthMhz(setting) !== undefined) return 'resource unit';
  // Profiles often give 802.11b its occupied width of 22 MHz.
  if ((setting.bandwidthMhz ?? bandwidthFromName(name) ?? 20) > 22 && !used.has('bandwidth_mhz')) return 'width';
  const sendsRate = ['rate_mbps', 'mcs', 'rate_code'].some((key) => used.has(key));
  return (RATE_IN_NAME.test(name) || MCS_IN_NAME.test(name)) && !sendsRate ? 'rate' : undefined;
}

function refuseMissingValue({ required_settings }: Description, key: string, name: string): never {
  if (key === 'mode') refuse(`the mode name ${quote(name)} cannot go into a command; give one word as settings.mode`);
  const advice = `give each mode settings: { ${key}: N } with the firmware's number`;
  if (required_settings?.[key]) refuse(`settings.${key} is missing, and this radio has no default for it; ${advice}`);
  refuseUnsupported(`the console's commands need {${key}}, which this mode does not have`);
}

/** Translates a point for a described console. It refuses a point that the commands would not send as it is stated. */
export function planPoint(description: Description, benchSettings: Values, setting: RadioSetting): PointPlan {
  const { freqMhz, chainIndexes } = setting;
  const modeSettings = parseSettings(setting, { ...WIFI_SETTINGS, ...settingsShape(description) }) as Values;
  const benchPlaceholders = sectionTemplates(description, BENCH_SECTIONS).flatMap(({ text }) => placeholderNames(text));
  const misplaced = benchPlaceholders.find((key) => key in modeSettings);
  if (misplaced) refuse(`settings.${misplaced} is needed to open or stop the radio; give it in the bench file`);

  const settings = { ...benchSettings, ...modeSettings };
  const name = driverModeName(setting);
  const family = wifiFamilyFromName(name);
  const entry = findModeEntry(description, name);
  const values: Values = {
    ...settings,
    mode: isPlainWord(name) ? name : undefined,
    channel: firmwareChannel(setting, { ...settings, ...entry.values }),
    freq_mhz: freqMhz,
    freq_khz: Math.round(freqMhz * 1e3),
    freq_hz: Math.round(freqMhz * 1e6),
    bandwidth_mhz: setting.bandwidthMhz,
    power: powerValue(description, setting),
    power_dbm: setting.setDbm,
    chain_mask: chainMask(setting),
    chain_index: chainIndexes[0],
    chain_letters: chainIndexes.map((index) => String.fromCharCode(97 + index)).join(''),
    ...(entry.foundBy === 'family' && family && family !== 'cw' && wifiValues(description, setting, settings)),
  };
  const band = description.bands?.find(
    ({ from_mhz, to_mhz, bandwidths_mhz }) =>
      freqMhz >= from_mhz && freqMhz <= to_mhz && (bandwidths_mhz?.includes(Number(values.bandwidth_mhz)) ?? true),
  );
  if (description.bands && !band) refuseUnsupported(`the description has no band for ${freqMhz} MHz at this width`);

  // Every command is filled in once here, so that a missing value is refused before any RF.
  const used = new Set<string>();
  const use = (key: string): string => {
    used.add(key);
    return String(values[key] ?? refuseMissingValue(description, key, name));
  };
  for (const [key, template] of [...Object.entries(band?.values ?? {}), ...Object.entries(entry.values)])
    values[key] = fillPlaceholders(String(template), use);
  const templates = sectionTemplates(description, POINT_SECTIONS);
  for (const { text } of templates) fillPlaceholders(text, use);

  // A band with one width states that the firmware sends that width there.
  if (band?.bandwidths_mhz?.length === 1) used.add('bandwidth_mhz');
  const ignored = ['rate_mbps', 'mcs'].find((key) => key in modeSettings && !used.has(key) && !used.has('rate_code'));
  if (ignored) refuse(`settings.${ignored} is used by none of the console's commands; remove it`);
  // The rate counts as sent if the mode has a setting for it, or if the firmware's build fixes it.
  const hasRateSetting = Object.keys(modeSettings).some((key) => /rate|mcs/.test(key) && used.has(key));
  const isRateSent = hasRateSetting || (description.channels_by_build && !family);
  const unsent = findUnsentProperty(setting, entry, used);
  const advice = `add a placeholder for it, or an entry of that name under modes; or, ${KEY_BY_HAND}`;
  if (unsent && !(unsent === 'rate' && isRateSent))
    refuse(`no command of the description sends the ${unsent} of ${quote(name)}; ${advice}`);

  const sendsName = entry.foundBy === 'name' || templates.some(({ text }) => placeholderNames(text).includes('mode'));
  if (sendsName) return { values, isCarrier: isUnmodulated(name) };
  if (entry.foundBy === 'family') return { values, isCarrier: family === 'cw' };
  return { values, isCarrier: false, unsentFormat: family };
}
