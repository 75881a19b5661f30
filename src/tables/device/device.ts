import { distinct, getOrInsert, presentItems } from '../../common/lists.js';
import { type Band, bandContains, channelAt } from '../../exposure/bands.js';
import { cleanCell, comparable } from '../../grid/sheet.js';
import { modeFrequenciesMhz, transmitterBand, transmitterChains } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { type CellularBand, parseCellularBand, possibleUplinks, type Uplink } from '../cells/cellular.js';
import { chainLabel } from '../cells/chain-labels.js';
import { parseHeading } from '../cells/headings.js';
import type { Meaning } from '../cells/roles.js';
import { type FrequencyRange, parseFrequencies } from '../cells/values.js';
import { ModeMatcher } from './match-mode.js';

const TECHNOLOGIES: [RegExp, string][] = [
  [/zigbee|thread|802[.,]?15[.,]?4|o-?qpsk/i, '802.15.4'],
  [/(?<![a-z])(?:b?le|bt|bluetooth|gfsk|edr|\d?-?dh[135])(?![a-z])/i, 'Bluetooth'],
  [
    /802[.,]?11|wi-?fi|wlan|u-?nii|(?<![a-z])(?:[ve]?ht|hew?)[ _-]?\d\d|(?<!\d)11 ?(?:[abgn]|a[cx]|be)(?![a-z])/i,
    'Wi-Fi',
  ],
];

export function technologyInText(text: string): string | undefined {
  const found = TECHNOLOGIES.filter(([pattern]) => pattern.test(text));
  return found.length === 1 ? found[0]?.[1] : undefined;
}

/** Reads the band in a text such as "2.4 GHz" or "5G" as 2, 5 or 6. */
export function bandGhzInText(text: string): number | undefined {
  return Number(/([256])(?:[.,]\d)? ?g/i.exec(text)?.[1]) || undefined;
}

/** Bluetooth LE has a second numbering, in which 37, 38 and 39 are the advertising channels. */
function linkLayerMhz(channel: number): number | undefined {
  return channel < 37 ? 2404 + 2 * channel + (channel > 10 ? 2 : 0) : [2402, 2426, 2480][channel - 37];
}

/** Answers what a table's reader needs to know about one transmitter of the profile. */
export class ProfileTransmitter {
  readonly band: Band | undefined;
  readonly modes: ModeMatcher;
  readonly technology: string | undefined;
  readonly key: string;
  readonly cellular: CellularBand;
  private readonly listedMhz: Set<number>;

  /** `gains` are the transmitter's gain and its gain in each antenna set. */
  constructor(
    readonly transmitter: Transmitter,
    readonly gains: (number | number[])[],
  ) {
    const { name, band, modes = [], declared = [] } = transmitter;
    this.band = transmitterBand(transmitter);
    this.modes = new ModeMatcher(transmitter);
    this.technology = technologyInText(typeof band === 'string' ? band : name);
    this.cellular = parseCellularBand(typeof band === 'string' && parseCellularBand(band).system ? band : name);
    this.key = comparable(cleanCell(name));
    this.listedMhz = new Set([
      ...modes.flatMap((mode) => modeFrequenciesMhz(transmitter, mode)),
      ...declared.map((each) => each.freq_mhz),
    ]);
  }

  /** Without a band, a transmitter is known only at the frequencies that it lists. */
  covers([fromMhz, toMhz]: FrequencyRange): boolean {
    const { band } = this;
    if (band) return bandContains(band, fromMhz) && (fromMhz === toMhz || bandContains(band, toMhz));
    return this.listedMhz.has(fromMhz) || (fromMhz < toMhz && this.listedFrequenciesMhz([fromMhz, toMhz]).length > 0);
  }

  isNamedIn(text: string): boolean {
    return text === this.transmitter.name || (this.key !== '' && comparable(text).includes(this.key));
  }

  listedFrequenciesMhz([fromMhz, toMhz]: FrequencyRange): number[] {
    return [...this.listedMhz].filter((freqMhz) => freqMhz >= fromMhz && freqMhz <= toMhz);
  }

  channelFrequencyMhz(channel: number): number | undefined {
    return (
      this.band?.channels.find((each) => each.number === channel)?.freqMhz ?? this.uplinkForChannel(channel)?.freqMhz
    );
  }

  /** A cellular band has no list of channels, but its numbers follow formulas. */
  uplinkForChannel(channel: number): Uplink | undefined {
    if (this.band?.channels.length || (!this.cellular.system && !this.cellular.number && channel < 128))
      return undefined;
    const inBand = possibleUplinks(channel).filter(({ freqMhz }) => this.covers([freqMhz, freqMhz]));
    return inBand.length > 1 ? inBand.find(({ system }) => system === this.cellular.system) : inBand[0];
  }

  isChannelAt(channel: number, freqMhz: number): boolean {
    if (!this.band?.channels.length || this.channelFrequencyMhz(channel) === freqMhz) return true;
    return this.transmitter.band === 'ble' && linkLayerMhz(channel) === freqMhz;
  }

  /** The width of the Wi-Fi channel at this frequency, or undefined if channels of two widths share that centre. */
  channelWidthMhz(freqMhz: number): number | undefined {
    const { band } = this;
    const channel = band?.wifi ? channelAt(band, freqMhz) : undefined;
    const alone = band?.channels.every((each) => each === channel || each.freqMhz !== channel?.freqMhz);
    return alone ? channel?.widthMhz : undefined;
  }
}

/** Answers what a table's reader needs to know about the profile. */
export class Device {
  readonly transmitters: ProfileTransmitter[];
  /** The chains of the transmitter that has the most. */
  readonly chainNames: readonly string[];
  /** The labels of the chains of all transmitters. */
  readonly chainLabels: ReadonlySet<string>;
  private readonly allChainNames: readonly string[];
  private readonly headings = new Map<string, Meaning>();
  private readonly modeKeys: Set<string>;

  constructor(profile: Profile) {
    this.chainNames = profile.transmitters
      .map(transmitterChains)
      .reduce((most, each) => (each.length > most.length ? each : most));
    this.allChainNames = distinct(profile.transmitters.flatMap(transmitterChains));
    this.chainLabels = new Set(this.allChainNames.map(chainLabel));
    this.modeKeys = new Set(
      profile.transmitters.flatMap(({ modes = [] }) => modes.map(({ name }) => comparable(cleanCell(name)))),
    );
    this.modeKeys.delete('');
    this.transmitters = profile.transmitters.map((each) => {
      const gains = [each.gain_dbi, ...(profile.antennas ?? []).map((set) => set.gain_dbi[each.name])];
      return new ProfileTransmitter(each, presentItems(gains));
    });
  }

  /** Every line of a file is tried as a header, so the meaning of each text is remembered. */
  readHeading(own: readonly string[], above: readonly string[] = []): Meaning {
    return getOrInsert(this.headings, JSON.stringify([own, above]), () => parseHeading(own, above, this.allChainNames));
  }

  readonly isInBand = (range: FrequencyRange): boolean => this.transmitters.some((tx) => tx.covers(range));

  /** Whether a cell is a frequency in one of the device's bands. A bare 6 is not read as 6 GHz. */
  readonly isFrequency = (cell = ''): boolean =>
    /^\d{3}|ghz|^\d[.,]\d{3}/i.test(cell) &&
    parseFrequencies(cell).some((range) => range[0] === range[1] && this.isInBand(range));

  readonly hasChannel = (channel: number): boolean =>
    this.transmitters.some((tx) => tx.channelFrequencyMhz(channel) !== undefined);

  /** Whether a section title or a sheet's name reads as the name of a mode. */
  readonly namesMode = (title: string): boolean =>
    title !== '' &&
    title.length <= 40 &&
    (/802[.,]11 ?[a-z]|(?:HT|HE)[ _-]?\d\d/i.test(title) ||
      this.transmitters.some((tx) => tx.modes.match(title, 0).name !== undefined));

  /** Whether the text is exactly the name of a mode. */
  readonly listsMode = (text: string): boolean => this.modeKeys.has(comparable(text));

  /** Whether a mode's name ends in this rate. */
  readonly hasModeEndingIn = (text: string): boolean => {
    const key = comparable(text).replace(/bps$/, '');
    return [...this.modeKeys].some((each) => each.endsWith(key) || each.endsWith(`${key}bps`));
  };

  /** Whether a text names a transmitter, a technology or a band. */
  readonly namesTransmitter = (text: string): boolean =>
    this.transmitterNamed(text) !== undefined ||
    (this.transmitters.length > 1 && this.transmitters.some((tx) => tx.isNamedIn(text))) ||
    Boolean(technologyInText(text) ?? Object.values(parseCellularBand(text)).find(Boolean) ?? bandGhzInText(text));

  transmitterNamed(text: string): ProfileTransmitter | undefined {
    if (text === '') return undefined;
    const key = comparable(text);
    const alike = this.transmitters.filter((tx) => tx.key === key);
    return this.transmitters.find((tx) => tx.transmitter.name === text) ?? (alike.length === 1 ? alike[0] : undefined);
  }
}
