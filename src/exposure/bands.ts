import { CELLULAR_UPLINKS, type CellularBandName, isCellular } from './cellular.js';

export interface Channel {
  number: number;
  freqMhz: number;
  widthMhz: number;
}

export interface Band {
  fromMhz: number;
  toMhz: number;
  wifi: boolean;
  /** Every channel that may be named in this band, including one that lies across its edge. */
  channels: readonly Channel[];
  /** The channels that `channels: all` leaves out, because they mostly belong to a neighbouring band or few radios have them. */
  notInAll: readonly number[];
}

const OFDMA_TONE_SPACING_MHZ = 0.078125;

function channelRange(first: number, last: number, step: number): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
}

function channelPlan(numbers: number[], widthMhz: number, centreMhz: (channel: number) => number): Channel[] {
  return numbers.map((number) => ({ number, widthMhz, freqMhz: centreMhz(number) }));
}

const centre2g = (channel: number): number => (channel === 14 ? 2484 : 2407 + 5 * channel);
const centre5g = (channel: number): number => 5000 + 5 * channel;
const centre6g = (channel: number): number => (channel === 2 ? 5935 : 5950 + 5 * channel);

const BLE = channelPlan(channelRange(0, 39, 1), 2, (channel) => 2402 + 2 * channel);
const WIFI_2G = [
  ...channelPlan(channelRange(1, 14, 1), 20, centre2g),
  ...channelPlan(channelRange(3, 11, 1), 40, centre2g),
];
const WIFI_5G = [
  ...channelPlan(
    [...channelRange(36, 64, 4), ...channelRange(100, 144, 4), ...channelRange(149, 177, 4)],
    20,
    centre5g,
  ),
  ...channelPlan(
    [...channelRange(38, 62, 8), ...channelRange(102, 142, 8), ...channelRange(151, 175, 8)],
    40,
    centre5g,
  ),
  ...channelPlan([42, 58, 106, 122, 138, 155, 171], 80, centre5g),
  ...channelPlan([50, 114, 163], 160, centre5g),
];
const WIFI_6G = [
  ...channelPlan([2, ...channelRange(1, 233, 4)], 20, centre6g),
  ...channelPlan(channelRange(3, 227, 8), 40, centre6g),
  ...channelPlan(channelRange(7, 215, 16), 80, centre6g),
  ...channelPlan(channelRange(15, 207, 32), 160, centre6g),
  ...channelPlan(channelRange(31, 191, 32), 320, centre6g),
];
const IEEE_802_15_4 = [
  ...channelPlan([0], 2, () => 868.3),
  ...channelPlan(channelRange(1, 10, 1), 2, (channel) => 904 + 2 * channel),
  ...channelPlan(channelRange(11, 26, 1), 2, (channel) => 2350 + 5 * channel),
];

function unii(fromMhz: number, toMhz: number, notInAll: number[] = []): Band {
  const channels = [...WIFI_5G, ...WIFI_6G].filter(
    ({ freqMhz, widthMhz }) => freqMhz + widthMhz / 2 > fromMhz && freqMhz - widthMhz / 2 < toMhz,
  );
  return { fromMhz, toMhz, wifi: true, channels, notInAll };
}

const BAND_TABLE = {
  'wifi-2.4': { fromMhz: 2400, toMhz: 2495, wifi: true, channels: WIFI_2G, notInAll: [14] },
  'unii-1': unii(5150, 5250),
  'unii-2a': unii(5250, 5350),
  'unii-2c': unii(5470, 5725),
  'unii-3': unii(5725, 5850, [138, 142, 144, 163, 167, 169, 171]),
  'unii-4': unii(5850, 5895),
  'unii-5': unii(5925, 6425),
  'unii-6': unii(6425, 6525),
  'unii-7': unii(6525, 6875),
  'unii-8': unii(6875, 7125),
  'wifi-6ghz': { fromMhz: 5925, toMhz: 7125, wifi: true, channels: WIFI_6G, notInAll: [] },
  ble: { fromMhz: 2400, toMhz: 2483.5, wifi: false, channels: BLE, notInAll: [] },
  '802.15.4': { fromMhz: 868, toMhz: 2483.5, wifi: false, channels: IEEE_802_15_4, notInAll: channelRange(0, 10, 1) },
} satisfies Record<string, Band>;

type BandName = keyof typeof BAND_TABLE;
export const BANDS: Readonly<Record<BandName, Band>> = BAND_TABLE;
export const BAND_NAMES = Object.keys(BANDS) as [BandName, ...BandName[]];

export function resolveBand(band: BandName | CellularBandName | { from_mhz: number; to_mhz: number }): Band {
  if (typeof band === 'string' && !isCellular(band)) return BANDS[band];
  const [fromMhz, toMhz] =
    typeof band === 'string' ? (CELLULAR_UPLINKS.get(band) ?? [0, 0]) : [band.from_mhz, band.to_mhz];
  return { fromMhz, toMhz, wifi: false, channels: [], notInAll: [] };
}

export function bandContains(band: Band, freqMhz: number): boolean {
  // Channel page 0 of 802.15.4 has three separate ranges, with other services between them.
  if (band === BANDS['802.15.4'] && ((freqMhz > 868.6 && freqMhz < 902) || (freqMhz > 928 && freqMhz < 2400))) {
    return false;
  }
  return (freqMhz >= band.fromMhz && freqMhz <= band.toMhz) || channelAt(band, freqMhz) !== undefined;
}

export function channelAt(band: Band, freqMhz: number): Channel | undefined {
  return band.channels.find((channel) => Math.abs(channel.freqMhz - freqMhz) < 1e-6);
}

/** The channels that a signal of this width can use. Narrower Wi-Fi signals use the 20 MHz raster. */
export function channelsOfWidth(band: Band, bandwidthMhz: number): Channel[] {
  const rasterMhz = [320, 160, 80, 40].find((widthMhz) => bandwidthMhz > 0.75 * widthMhz) ?? 20;
  return band.channels.filter((channel) => !band.wifi || channel.widthMhz === rasterMhz);
}

export function selectChannels(band: Band, bandwidthMhz: number, selection: 'all' | 'low-mid-high'): Channel[] {
  const all = channelsOfWidth(band, bandwidthMhz).filter((channel) => !band.notInAll.includes(channel.number));
  if (selection === 'all') return all;
  const picked = [0, Math.floor((all.length - 1) / 2), all.length - 1];
  return all.filter((_, index) => picked.includes(index));
}

/** The width of an OFDMA resource unit, from its size or from a name such as "HE20 RU26" or "HE80 106-tone". */
export function resourceUnitMhz(modeName: string, tones?: number): number | undefined {
  if (tones !== undefined) return tones * OFDMA_TONE_SPACING_MHZ;
  const sizes = '26|52|106|242|484|996';
  const named = new RegExp(
    `(?<![a-z])M?RU[\\s_-]*(${sizes})(?!\\d)|(?<![\\d.])(${sizes})[\\s_-]*(?:tones?|T|RU)(?![a-z])`,
    'i',
  ).exec(modeName);
  return named ? Number(named[1] ?? named[2]) * OFDMA_TONE_SPACING_MHZ : undefined;
}

/** The width in a Wi-Fi mode's name, as in HT40, VHT80, "11ax HE160", "11n (40 MHz)" or 11g. */
export function bandwidthFromName(modeName: string): number | undefined {
  const named = /(?:HT|HEW?|BW|11(?:n|ac|ax|be)|\b(?:n|ac|ax|be))[\s_(-]*(20|40|80|160|320)(?!\d)/i.exec(modeName);
  const match = named ?? /(?<![\d.])(20|40|80|160|320)\s*MHz/i.exec(modeName);
  if (match) return Number(match[1]);
  return /11\s?[abg](?![a-z])/i.test(modeName) ? 20 : undefined;
}

/** A width under 20 MHz in a mode's name, as in "LoRa SF7 BW125", "LoRa 500 kHz" or "OFDM 10 MHz". */
export function narrowWidthFromName(modeName: string): number | undefined {
  const khz = /BW[\s_-]*(125|250|500)(?!\d)|(?<![\d.])(125|250|500)\s*kHz/i.exec(modeName);
  if (khz) return Number(khz[1] ?? khz[2]) / 1000;
  const mhz = /(?<![\d.])(1|2|4|5|8|10)\s*MHz/i.exec(modeName);
  return mhz ? Number(mhz[1]) : undefined;
}
