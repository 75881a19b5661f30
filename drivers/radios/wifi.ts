import { quote } from '../../src/common/text.js';
import { BANDS, bandwidthFromName, resourceUnitMhz } from '../../src/exposure/bands.js';
import type { RadioSetting } from '../../src/roles/roles.js';
import { integer, number, text } from '../../src/yaml/fields.js';
import { cannotSend, isToneName, modeNameOf, refuse } from './setting-checks.js';

/** In the order in which a name is tried: "11a/n/ac VHT20" is VHT. */
const FAMILY_NAMES = {
  eht: /(?<![a-z])(eht|be)(?![a-z])/i,
  he: /(?<![a-z])(hew?|ax)(?![a-z])/i,
  vht: /(?<![a-z])(vht|ac)(?![a-z])/i,
  ht: /(?<![a-z])(ht|[ag]?n)(?![a-z])/i,
  dsss: /11\s?b(?![a-z])|^b\b|cck|dsss/i,
  ofdm: /11\s?[ag](?![a-z])|^[ag]\b|ofdm/i,
};

export type WifiFamily = keyof typeof FAMILY_NAMES | 'cw';

export const DSSS_RATES = [1, 2, 5.5, 11];
export const OFDM_RATES = [6, 9, 12, 18, 24, 36, 48, 54];
const TOP_MCS = { ht: 7, vht: 9, he: 11, eht: 13 };
const TOP_WIDTH_MHZ = { cw: 20, dsss: 20, ofdm: 20, ht: 40, vht: 160, he: 160, eht: 320 };

/** The mode settings that every Wi-Fi driver takes. */
export const WIFI_SETTINGS = {
  mode: text().optional(),
  rate_mbps: number(1, 54).optional(),
  mcs: integer(0, 13).optional(),
};

export interface WifiMode {
  family: WifiFamily;
  /** In Mb/s for dsss and ofdm, else the MCS. One spatial stream. */
  rate: number;
  widthMhz: number;
  bandGhz: 2.4 | 5 | 6;
  /** The centre, and the lowest 20 MHz channel within the width. */
  channel: number;
  primaryChannel: number;
  /** Where only one OFDMA resource unit of the channel is sent. */
  resourceUnitMhz?: number;
}

export function wifiFamilyOf(name: string): WifiFamily | undefined {
  if (isToneName(name)) return 'cw';
  if (/non[\s_-]?ht/i.test(name)) return 'ofdm';
  return Object.entries(FAMILY_NAMES).find(([, pattern]) => pattern.test(name))?.[0] as WifiFamily | undefined;
}

/** For a radio that is only passed the name. Labs also write "11g CW" for a continuous signal that is modulated. */
export function namesBareCarrier(name: string): boolean {
  return isToneName(name) && ![/\bmodulated/i, ...Object.values(FAMILY_NAMES)].some((each) => each.test(name));
}

/** The rate in a name such as "11g 54M", and the MCS in one such as "HT20 MCS7". */
export const NAMED_RATE = /(\d+(?:\.\d)?)\s*M(?:b|\b)/i;
export const NAMED_MCS = /MCS[\s_-]*(\d+)/i;

export function resourceUnitOf(setting: RadioSetting): number | undefined {
  return setting.resourceUnitMhz ?? resourceUnitMhz(modeNameOf(setting));
}

/** The lowest rate, at which radios send the most power, unless the settings or the name give another. */
function rateOf(family: WifiFamily, name: string, given: { rate_mbps?: number; mcs?: number }): number {
  if (family === 'cw') {
    if ((given.rate_mbps ?? given.mcs) !== undefined) refuse('a tone has no rate; remove it from settings');
    return 0;
  }
  if (family === 'dsss' || family === 'ofdm') {
    if (given.mcs !== undefined) refuse(`${quote(name)} has no MCS; give settings.rate_mbps`);
    const rates = family === 'dsss' ? DSSS_RATES : OFDM_RATES;
    const rate = Number(given.rate_mbps ?? NAMED_RATE.exec(name)?.[1] ?? rates[0]);
    return rates.includes(rate) ? rate : refuse(`${quote(name)} has no rate of ${rate} Mb/s, only ${rates.join(', ')}`);
  }
  if (given.rate_mbps !== undefined) refuse(`${quote(name)} has no rate in Mb/s; give settings.mcs`);
  const mcs = Number(given.mcs ?? NAMED_MCS.exec(name)?.[1] ?? 0);
  if (mcs > TOP_MCS[family]) refuse(`${quote(name)} has MCS 0 to ${TOP_MCS[family]} on one stream, not ${mcs}`);
  return mcs;
}

/** Reads a mode as labs name it. Refuses what no Wi-Fi radio can send, and a resource unit unless the driver `sendsRu`. */
export function wifiModeOf(
  setting: RadioSetting,
  given: { rate_mbps?: number; mcs?: number },
  sendsRu: boolean = false,
): WifiMode {
  const { freqMhz } = setting;
  const name = modeNameOf(setting);
  const family =
    wifiFamilyOf(name) ??
    refuse(`the mode ${quote(name)} is unknown; name it, or settings.mode, like 11b, 11g, 11a, HT20, VHT80 or HE40`);
  const ruMhz = resourceUnitOf(setting);
  const isMultiUser = ruMhz !== undefined || /(?<![a-z])(m?ru|mu)(?![a-z])/i.test(name);
  if (/80\s*[+p]\s*80|(?<![a-z])(tb|er)(?![a-z])/i.test(name) || (isMultiUser && !(sendsRu && ruMhz)))
    cannotSend(`${quote(name)} cannot be sent: this driver sends single-user frames that fill one channel`);
  const namedMhz = bandwidthFromName(name);
  // 802.11b is often written down with its 22 MHz.
  const widthMhz = family === 'dsss' ? 20 : (setting.bandwidthMhz ?? namedMhz ?? 20);
  if (namedMhz !== undefined && namedMhz !== widthMhz)
    refuse(`${quote(name)} is ${namedMhz} MHz wide, and the mode ${widthMhz}; correct bandwidth_mhz`);
  if (widthMhz > TOP_WIDTH_MHZ[family]) refuse(`${quote(name)} cannot be ${widthMhz} MHz wide`);
  const found = Object.values(BANDS)
    .flatMap((band) => (band.wifi ? band.channels : []))
    .find((each) => each.widthMhz === widthMhz && each.freqMhz === freqMhz);
  if (!found) refuse(`${freqMhz} MHz is not the centre of a Wi-Fi channel of ${widthMhz} MHz; correct the mode`);
  const bandGhz = freqMhz < 3000 ? 2.4 : freqMhz < 5925 ? 5 : 6;
  if (family === 'dsss' && bandGhz !== 2.4) refuse(`${quote(name)} exists only at 2.4 GHz; use 11a`);
  return {
    family,
    rate: rateOf(family, name, given),
    widthMhz,
    bandGhz,
    channel: found.number,
    primaryChannel: found.number - (widthMhz - 20) / 10,
    resourceUnitMhz: ruMhz,
  };
}
