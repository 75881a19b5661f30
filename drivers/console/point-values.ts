import * as z from 'zod';
import { quote } from '../../src/common/text.js';
import { bandwidthFromName } from '../../src/exposure/bands.js';
import type { RadioSetting } from '../../src/roles/roles.js';
import { integer, number, positive } from '../../src/yaml/fields.js';
import { bleFamilyOf } from '../radios/ble.js';
import {
  cannotSend,
  chainMaskOf,
  KEY_BY_HAND,
  modeNameOf,
  powerStepsOf,
  refuse,
  requireNoSetPower,
  settingsOf,
} from '../radios/setting-checks.js';
import {
  NAMED_MCS,
  NAMED_RATE,
  namesBareCarrier,
  resourceUnitOf,
  WIFI_SETTINGS,
  type WifiFamily,
  wifiFamilyOf,
  wifiModeOf,
} from '../radios/wifi.js';
import { BENCH_SECTIONS, type Description, POINT_SECTIONS, templatesOf } from './description.js';
import { fill, isPlainWord, namesIn, type Values } from './template.js';

const IEEE_802_15_4 = /15\.?4|o-?qpsk|zigbee|thread/i;

const plainWord = z.preprocess(
  (value) => String(value),
  z.string().refine(isPlainWord, { error: 'must be one plain word, without spaces, quotes or shell syntax' }),
);

/** The `settings` that a description lets a bench or a mode give. One whose default is a number stays a number. */
export function settingsShapeOf({ settings, required_settings = {}, channels_by_build }: Description): z.ZodRawShape {
  const own = Object.entries(settings).map(([key, value]) => [
    key,
    (typeof value === 'number' ? number(-1e12, 1e12) : plainWord).optional(),
  ]);
  const required = Object.entries(required_settings).map(([key, { min, max }]) => [key, integer(min, max).optional()]);
  const raster = { channel_0_mhz: positive(1e6).optional(), channel_spacing_mhz: positive(1000).optional() };
  return { ...Object.fromEntries([...own, ...required]), ...(channels_by_build && raster) };
}

function channelOf({ channel, freqMhz }: RadioSetting, given: Values): number | undefined {
  const { channel_0_mhz: firstMhz, channel_spacing_mhz: spacingMhz } = given;
  if (firstMhz === undefined && spacingMhz === undefined) return channel ?? undefined;
  const steps = (freqMhz - Number(firstMhz)) / Number(spacingMhz);
  if (Number.isNaN(steps)) refuse('settings.channel_0_mhz and settings.channel_spacing_mhz go together');
  if (steps < 0 || Math.abs(steps - Math.round(steps)) > 1e-6)
    refuse(`${freqMhz} MHz is no channel where they lie ${spacingMhz} MHz apart from ${firstMhz}`);
  return Math.round(steps);
}

interface ModeEntry {
  table: Values;
  /** The rate, width and channel placeholders of a Wi-Fi mode. */
  wifi?: Values;
  /** How the entry was found. `none`: the description has no entry for this kind of signal. */
  foundBy: 'name' | 'family' | 'none';
}

/** The description's entry for the mode: by its name, else by its family, else the one named `other`. */
function modeEntryOf({ modes, rate_codes }: Description, setting: RadioSetting, given: Values): ModeEntry {
  const name = modeNameOf(setting);
  const entry = (key: string | undefined): Values | undefined =>
    Object.entries(modes ?? {}).find(([each]) => each.toLowerCase() === key?.toLowerCase())?.[1];
  const wifiFamily = wifiFamilyOf(name);
  const ofFamily = entry(wifiFamily ?? (IEEE_802_15_4.test(name) ? 'ieee802154' : bleFamilyOf(name)));
  const ofName = entry(name);
  if (ofName && ofName !== ofFamily) return { table: ofName, foundBy: 'name' };
  if (ofFamily && wifiFamily && wifiFamily !== 'cw') {
    const { rate, widthMhz, channel, primaryChannel } = wifiModeOf(setting, given);
    const isLegacy = wifiFamily === 'dsss' || wifiFamily === 'ofdm';
    const wifi = {
      [isLegacy ? 'rate_mbps' : 'mcs']: rate,
      rate_code: rate_codes?.[isLegacy ? `${rate}M` : `MCS${rate}`],
      bandwidth_mhz: widthMhz,
      channel,
      primary_channel: primaryChannel,
    };
    return { table: ofFamily, wifi, foundBy: 'family' };
  }
  if (ofFamily) return { table: ofFamily, foundBy: 'family' };
  const table = modes ? entry('other') : {};
  if (table) return { table, foundBy: 'none' };
  const known = Object.keys(modes ?? {}).join(', ');
  if (wifiFamily) cannotSend(`${quote(name)} is of the family ${wifiFamily}, and the description sends only ${known}`);
  return refuse(
    `the mode ${quote(name)} is unknown; name it, or settings.mode, after one of ${known}; or, ${KEY_BY_HAND}`,
  );
}

type Band = NonNullable<Description['bands']>[number];

function bandOf({ bands }: Description, freqMhz: number, widthMhz: number): Band | undefined {
  const band = bands?.find(
    (each) => freqMhz >= each.from_mhz && freqMhz <= each.to_mhz && (each.bandwidths_mhz?.includes(widthMhz) ?? true),
  );
  if (bands && !band) cannotSend(`the console's description has no band for ${freqMhz} MHz at this width`);
  return band;
}

/**
 * What the mode asks for that no command carries. The firmware would send its default in its place, and the reading
 * would be recorded under the wrong mode.
 */
function unsentPartOf(setting: RadioSetting, { foundBy }: ModeEntry, sent: ReadonlySet<string>): string | undefined {
  const name = modeNameOf(setting);
  if (foundBy === 'name' || sent.has('mode')) return undefined;
  if (!wifiFamilyOf(name)) return foundBy === 'none' && (bleFamilyOf(name) ?? 'le_1m') !== 'le_1m' ? 'rate' : undefined;
  if (resourceUnitOf(setting) !== undefined) return 'resource unit';
  // 802.11b is often written down with its 22 MHz.
  if ((setting.bandwidthMhz ?? bandwidthFromName(name) ?? 20) > 22 && !sent.has('bandwidth_mhz')) return 'width';
  const sendsRate = ['rate_mbps', 'mcs', 'rate_code'].some((key) => sent.has(key));
  return (NAMED_RATE.test(name) || NAMED_MCS.test(name)) && !sendsRate ? 'rate' : undefined;
}

function powerOf({ power }: Description, setting: RadioSetting): string | number | undefined {
  if (!power) return undefined;
  const steps = powerStepsOf(setting, power);
  return power.signs ? `${steps < 0 ? power.signs.minus : power.signs.plus}${Math.abs(steps)}` : steps;
}

/** The Wi-Fi format that the mode names, if the description has neither an entry for it nor a `{mode}` placeholder. */
export function unsentFormatOf(description: Description, setting: RadioSetting): WifiFamily | undefined {
  const isSent =
    sendsModeName(description) || modeEntryOf(description, setting, setting.settings as Values).foundBy !== 'none';
  return isSent ? undefined : wifiFamilyOf(modeNameOf(setting));
}

function sendsModeName(description: Description): boolean {
  return templatesOf(description, POINT_SECTIONS).some(([, text]) => namesIn(text).includes('mode'));
}

/** Whether the commands for this mode ask for an unmodulated carrier. */
export function sendsCarrier(description: Description, setting: RadioSetting): boolean {
  const name = modeNameOf(setting);
  const entries = Object.keys(description.modes ?? {}).map((each) => each.toLowerCase());
  if (entries.includes(name.toLowerCase()) || sendsModeName(description)) return namesBareCarrier(name);
  return entries.includes('cw') && wifiFamilyOf(name) === 'cw';
}

/** Returns the value of each placeholder for this point. Refuses a point for which a command cannot be made safely. */
export function pointValuesOf(description: Description, ofBench: Values, setting: RadioSetting): Values {
  const { freqMhz, setDbm, chainIndexes } = setting;
  const ofMode = settingsOf(setting, { ...WIFI_SETTINGS, ...settingsShapeOf(description) }) as Values;
  const namesOf = (sections: typeof BENCH_SECTIONS): string[] =>
    templatesOf(description, sections).flatMap(([, template]) => namesIn(template));
  const misplaced = namesOf(BENCH_SECTIONS).find((name) => name in ofMode);
  if (misplaced) refuse(`settings.${misplaced} is needed to open or stop the radio; give it in the bench file`);
  if (!description.power) requireNoSetPower(setting);

  const given = { ...ofBench, ...ofMode };
  const entry = modeEntryOf(description, setting, given);
  const name = modeNameOf(setting);
  const plain: Values = {
    ...given,
    mode: isPlainWord(name) ? name : undefined,
    channel: channelOf(setting, { ...given, ...entry.table }),
    freq_mhz: freqMhz,
    freq_khz: Math.round(freqMhz * 1e3),
    freq_hz: Math.round(freqMhz * 1e6),
    bandwidth_mhz: setting.bandwidthMhz,
    power: powerOf(description, setting),
    power_dbm: setDbm,
    chain_mask: chainMaskOf(setting, description.chains),
    chain_index: chainIndexes[0],
    chain_letters: chainIndexes.map((index) => String.fromCharCode(97 + index)).join(''),
    ...entry.wifi,
  };
  const used = new Set<string>();
  const need = (values: Values, key: string): string => {
    used.add(key);
    if (values[key] !== undefined) return String(values[key]);
    if (key === 'mode') refuse(`the mode name ${quote(name)} cannot go into a command; give one word as settings.mode`);
    if (description.required_settings?.[key])
      refuse(
        `settings.${key} is missing; this radio has no default for it, so give each mode settings: { ${key}: N } with its firmware's number`,
      );
    return cannotSend(`the console's commands need {${key}}, which this mode does not have`);
  };
  const band = bandOf(description, freqMhz, Number(plain.bandwidth_mhz));
  const values = { ...plain };
  for (const [key, template] of [...Object.entries(band?.values ?? {}), ...Object.entries(entry.table)])
    values[key] = fill(String(template), (inner) => need(values, inner));
  for (const [, template] of templatesOf(description, POINT_SECTIONS)) fill(template, (key) => need(values, key));

  // A band with one width says that the firmware sends that width there.
  if (band?.bandwidths_mhz?.length === 1) used.add('bandwidth_mhz');
  // The rate counts as sent if the mode has a setting for it, or if the firmware's build fixes it.
  const statesRate =
    Object.keys(ofMode).some((key) => /rate|mcs/.test(key) && used.has(key)) ||
    (description.channels_by_build && !wifiFamilyOf(name));
  const ignored = ['rate_mbps', 'mcs'].find((key) => key in ofMode && !used.has(key) && !used.has('rate_code'));
  if (ignored) refuse(`settings.${ignored} is used by none of the console's commands; remove it`);
  const unsent = unsentPartOf(setting, entry, used);
  if (unsent && !(unsent === 'rate' && statesRate))
    refuse(
      `no command of the description sends the ${unsent} of ${quote(name)}; add a placeholder for it, or an entry of that name under modes; or, ${KEY_BY_HAND}`,
    );
  return values;
}
