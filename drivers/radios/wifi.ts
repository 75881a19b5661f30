import { quote } from '../../src/common/text.js';
import { BANDS, bandwidthFromName, resourceUnitMhz } from '../../src/exposure/bands.js';
import type { RadioSetting } from '../../src/roles/roles.js';
import { integer, number, text } from '../../src/yaml/fields.js';
import { driverModeName, refuse, refuseUnsupported } from './setting-checks.js';

/** The patterns are tried in this order, so that "11a/n/ac VHT20" is VHT. */
const FAMILY_PATTERNS = {
  eht: /(?<![a-z])(eht|be)(?![a-z])/i,
  he: /(?<![a-z])(hew?|ax)(?![a-z])/i,
  vht: /(?<![a-z])(vht|ac)(?![a-z])/i,
  ht: /(?<![a-z])(ht|[ag]?n)(?![a-z])/i,
  dsss: /11\s?b(?![a-z])|^b\b|cck|dsss/i,
  ofdm: /11\s?[ag](?![a-z])|^[ag]\b|ofdm/i,
};
/** Matches the name of a carrier, but not that of a "26-tone" resource unit. */
const CARRIER_PATTERN = /\b(cw|(?<!\d[\s-]?)tone|unmodulated)\b/i;
/** These find the rate in a name such as "11g 54M", and the MCS in one such as "HT20 MCS7". */
export const RATE_IN_NAME = /(\d+(?:\.\d)?)\s*M(?:b|\b)/i;
export const MCS_IN_NAME = /MCS[\s_-]*(\d+)/i;

export type WifiFamily = keyof typeof FAMILY_PATTERNS | 'cw';

export const LEGACY_RATES_MBPS = { dsss: [1, 2, 5.5, 11], ofdm: [6, 9, 12, 18, 24, 36, 48, 54] };
const MAX_MCS = { ht: 7, vht: 9, he: 11, eht: 13 };
const MAX_WIDTH_MHZ = { cw: 20, dsss: 20, ofdm: 20, ht: 40, vht: 160, he: 160, eht: 320 };

/** The mode settings that every Wi-Fi driver accepts. */
export const WIFI_SETTINGS = {
  mode: text().optional(),
  rate_mbps: number(1, 54).optional(),
  mcs: integer(0, 13).optional(),
};

type RateSettings = { rate_mbps?: number; mcs?: number };

export interface WifiMode {
  family: WifiFamily;
  /** The rate in Mb/s for a legacy family, and otherwise the MCS on one spatial stream. */
  rate: number;
  widthMhz: number;
  bandGhz: 2.4 | 5 | 6;
  /** The centre channel. `primaryChannel` is the lowest 20 MHz channel within the width. */
  channel: number;
  primaryChannel: number;
  /** Set where only one OFDMA resource unit of the channel is sent. */
  resourceUnitMhz?: number;
}

export function isLegacy(family: WifiFamily): family is 'dsss' | 'ofdm' {
  return family === 'dsss' || family === 'ofdm';
}

export function wifiFamilyFromName(name: string): WifiFamily | undefined {
  if (CARRIER_PATTERN.test(name)) return 'cw';
  if (/non[\s_-]?ht/i.test(name)) return 'ofdm';
  return Object.entries(FAMILY_PATTERNS).find(([, pattern]) => pattern.test(name))?.[0] as WifiFamily | undefined;
}

/** Judges a name that is passed to the radio unchanged. Labs also write "11g CW" for a continuous, modulated signal. */
export function isUnmodulated(name: string): boolean {
  const modulations = [/\bmodulated/i, ...Object.values(FAMILY_PATTERNS)];
  return CARRIER_PATTERN.test(name) && !modulations.some((pattern) => pattern.test(name));
}

export function resourceUnitWidthMhz(setting: RadioSetting): number | undefined {
  return setting.resourceUnitMhz ?? resourceUnitMhz(driverModeName(setting));
}

/** Returns the rate that the settings or the name give. The default is the lowest, at which radios send most power. */
function chooseRate(family: WifiFamily, name: string, settings: RateSettings): number {
  if (family === 'cw') {
    if ((settings.rate_mbps ?? settings.mcs) !== undefined) refuse('a tone has no rate; remove it from settings');
    return 0;
  }
  if (isLegacy(family)) {
    if (settings.mcs !== undefined) refuse(`${quote(name)} has no MCS; give settings.rate_mbps`);
    const rates = LEGACY_RATES_MBPS[family];
    const rate = Number(settings.rate_mbps ?? RATE_IN_NAME.exec(name)?.[1] ?? rates[0]);
    return rates.includes(rate) ? rate : refuse(`${quote(name)} has no rate of ${rate} Mb/s, only ${rates.join(', ')}`);
  }
  if (settings.rate_mbps !== undefined) refuse(`${quote(name)} has no rate in Mb/s; give settings.mcs`);
  const mcs = Number(settings.mcs ?? MCS_IN_NAME.exec(name)?.[1] ?? 0);
  if (mcs > MAX_MCS[family]) refuse(`${quote(name)} has MCS 0 to ${MAX_MCS[family]} on one stream, not ${mcs}`);
  return mcs;
}

/** Reads a mode as labs name it. It refuses what no Wi-Fi radio can send. A resource unit needs `allowsRu`. */
export function parseWifiMode(setting: RadioSetting, settings: RateSettings, allowsRu: boolean = false): WifiMode {
  const { freqMhz } = setting;
  const name = driverModeName(setting);
  const family =
    wifiFamilyFromName(name) ??
    refuse(`the mode ${quote(name)} is unknown; name it, or settings.mode, like 11b, 11g, 11a, HT20, VHT80 or HE40`);
  const ruMhz = resourceUnitWidthMhz(setting);
  const isMultiUser = ruMhz !== undefined || /(?<![a-z])(m?ru|mu)(?![a-z])/i.test(name);
  if (/80\s*[+p]\s*80|(?<![a-z])(tb|er)(?![a-z])/i.test(name) || (isMultiUser && !(allowsRu && ruMhz)))
    refuseUnsupported(`${quote(name)} cannot be sent: this driver sends single-user frames that fill one channel`);
  const namedMhz = bandwidthFromName(name);
  // Profiles often give 802.11b its occupied width of 22 MHz, but its channel is a 20 MHz one.
  const widthMhz = family === 'dsss' ? 20 : (setting.bandwidthMhz ?? namedMhz ?? 20);
  if (namedMhz !== undefined && namedMhz !== widthMhz)
    refuse(`${quote(name)} is ${namedMhz} MHz wide, but the mode has ${widthMhz} MHz; correct bandwidth_mhz`);
  if (widthMhz > MAX_WIDTH_MHZ[family]) refuse(`${quote(name)} cannot be ${widthMhz} MHz wide`);
  const channel = Object.values(BANDS)
    .flatMap((band) => (band.wifi ? band.channels : []))
    .find((each) => each.widthMhz === widthMhz && each.freqMhz === freqMhz);
  if (!channel) refuse(`${freqMhz} MHz is not the centre of a Wi-Fi channel of ${widthMhz} MHz; correct the mode`);
  const bandGhz = freqMhz < 3000 ? 2.4 : freqMhz < 5925 ? 5 : 6;
  if (family === 'dsss' && bandGhz !== 2.4) refuse(`${quote(name)} exists only at 2.4 GHz; use 11a`);
  return {
    family,
    rate: chooseRate(family, name, settings),
    widthMhz,
    bandGhz,
    channel: channel.number,
    primaryChannel: channel.number - (widthMhz - 20) / 10,
    resourceUnitMhz: ruMhz,
  };
}
