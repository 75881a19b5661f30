export const CELLULAR_BAND =
  /(?<![a-z\d])(?:(gsm|pcs|dcs|gprs|edge)[ -]?(850|900|1800|1900)|(?:(lte|wcdma|umts|nr)[ _-]*(?:[ft]dd[ _-]*)?(?:band|b|n)?|band|(n)|b)[ _-]?(\d{1,3}|[ivx]{1,4}))(?![a-z\d]|[.,]\d)/i;
const SYSTEMS: [RegExp, string][] = [
  [/gsm|gprs|edge|pcs|dcs|gmsk/i, 'gsm'],
  [/wcdma|umts|rmc|hs[du]?pa/i, 'umts'],
  [/(?<![a-z])lte/i, 'lte'],
  [/(?<![a-z])(?:nr(?![a-z])|n\d{1,3}$)|dft-?s|cp-ofdm/i, 'nr'],
];
const ROMAN = ['', 'i', 'ii', 'iii', 'iv', 'v', 'vi', 'vii', 'viii', 'ix', 'x'];

/** What a name such as "WCDMA Band II" says of a cellular band. A GSM band is numbered by its frequency in MHz. */
export interface CellularBand {
  system?: string;
  number?: number;
}

export function parseCellularBand(text: string): CellularBand {
  const [, , gsmMhz, , nr, written = gsmMhz] = CELLULAR_BAND.exec(text) ?? [];
  const number = Number(written) || ROMAN.indexOf(written?.toLowerCase() ?? '');
  return {
    system: SYSTEMS.find(([pattern]) => pattern.test(text))?.[1] ?? (nr && 'nr'),
    number: number > 0 ? number : undefined,
  };
}

/** 3GPP TS 36.101, table 5.7.3-1: a band's first uplink EARFCN, and its frequency in MHz. */
// biome-ignore format: a table
const LTE_UPLINKS: [band: number, first: number, mhz: number][] = [
  [1, 18000, 1920], [2, 18600, 1850], [3, 19200, 1710], [4, 19950, 1710], [5, 20400, 824], [7, 20750, 2500],
  [8, 21450, 880], [12, 23010, 699], [13, 23180, 777], [14, 23280, 788], [17, 23730, 704], [18, 23850, 815],
  [19, 24000, 830], [20, 24150, 832], [25, 26040, 1850], [26, 26690, 814], [28, 27210, 703], [30, 27660, 2305],
  [38, 37750, 2570], [39, 38250, 1880], [40, 38650, 2300], [41, 39650, 2496], [42, 41590, 3400], [48, 55240, 3550],
  [66, 131972, 1710], [71, 133122, 663],
];

function gsmUplinksMhz(channel: number): number[] {
  if (channel < 128) return [890 + channel / 5];
  if (channel < 252) return [824.2 + (channel - 128) / 5];
  if (channel <= 954) return [1850.2, 1710.2].map((mhz) => mhz + (channel - 512) / 5);
  return channel < 1024 ? [890 + (channel - 1024) / 5] : [];
}

function umtsUplinkMhz(channel: number): number {
  if (channel >= 1312 && channel <= 1513) return 1450 + channel / 5;
  return channel >= 2712 && channel <= 2863 ? 340 + channel / 5 : channel / 5;
}

export interface Uplink extends CellularBand {
  freqMhz: number;
}

/** Lists each uplink that a channel number can mean. The band of the transmitter decides between them. */
export function possibleUplinks(channel: number): Uplink[] {
  const [number, first = 0, lowMhz = Number.NaN] = LTE_UPLINKS.findLast(([, each]) => each <= channel) ?? [];
  return [
    ...gsmUplinksMhz(channel).map((freqMhz) => ({ system: 'gsm', freqMhz })),
    { system: 'umts', freqMhz: umtsUplinkMhz(channel) },
    { system: 'lte', number, freqMhz: lowMhz + (channel - first) / 10 },
    { system: 'nr', freqMhz: channel < 600_000 ? channel / 200 : 3000 + (channel - 600_000) * 0.015 },
  ].map((each) => ({ ...each, freqMhz: Number(each.freqMhz.toFixed(3)) }));
}
