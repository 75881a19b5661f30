import { distinct, getOrInsert } from '../../common/lists.js';
import { bandwidthFromName } from '../../exposure/bands.js';
import { withoutFootnote } from '../../grid/numbers.js';
import { cleanCell, comparable } from '../../grid/sheet.js';
import { modeFrequenciesMhz, transmitterBand } from '../../profile/plan.js';
import type { Mode, Transmitter } from '../../profile/profile-schema.js';

/** A mode's name, split into its parts: "802.11n HT20 (STBC)" has the standard n, the width 20 and one more word. */
interface ModeName {
  standard?: string;
  widthMhz?: number;
  words: string[];
}

const STANDARDS: [RegExp, string][] = [
  [/(?<![a-z])(?:eht|be)(?![a-z])/, 'be'],
  [/(?<![a-z])(?:hew?|ax)(?![a-z])/, 'ax'],
  [/(?<![a-z])(?:vht|ac)(?![a-z])/, 'ac'],
  [/(?<![a-z])non.?ht(?![a-z])/, 'non-ht'],
  [/(?<![a-z])(?:ht|[ag]?n)(?![a-z])/, 'n'],
  [/11 ?b(?![a-z])|^b(?![a-z])|cck|dsss/, 'b'],
  [/11 ?g(?![a-z])|^g(?![a-z])/, 'g'],
  [/11 ?a(?![a-z])|^a(?![a-z])/, 'a'],
];
const WIFI_WORDS =
  /(?:802[.,]?)?11(?= ?(?:[abgn]|a[cnx]|gn|be)(?![a-z]))|802[.,]11|(?<![a-z])(?:[ve]?ht|hew?|a[cnx]|gn|be|[abgn]|bw|cck|dsss)(?![a-z])/g;
const INSIGNIFICANT_WORDS = /^(?:ieee|mode|wi|fi|wifi|wlan|mhz|ble|le|bluetooth|phy|ofdm|mcs\d*)$/;

function parseModeName(name: string, wifi: boolean, statedWidthMhz: number | undefined): ModeName {
  const text = name
    .toLowerCase()
    .replace(/mcs ?(?=\d)/g, 'mcs')
    .replace(/(\d) ?(?:(?:tx|ul|up)?[ -]?(?:time ?)?(?:slots?|ts)|up|ul|uplinks?)(?![a-z])/g, '$1slot')
    .replace(/(?<![a-z\d])(?:slots?|ts) ?(\d)(?!\d)/g, '$1slot')
    .replace(/(\d) ?([mk])(?:bps|bit\/s|b\/s)?(?![a-z])/g, '$1$2');
  const standard = wifi ? STANDARDS.find(([pattern]) => pattern.test(text))?.[1] : undefined;
  const widthMhz = statedWidthMhz ?? (wifi ? bandwidthFromName(standard === 'b' ? '11b' : name) : undefined);
  const words = (standard ? text.replace(WIFI_WORDS, ' ') : text).split(/[^\p{L}\p{N}+]+/u);
  const isWidth = (word: string): boolean => word.replace(/m(?:hz)?$/, '') === String(widthMhz) && wifi;
  return {
    standard,
    widthMhz,
    words: words.filter((word) => word && !INSIGNIFICANT_WORDS.test(word) && !isWidth(word)),
  };
}

function contradicts(a: ModeName, b: ModeName): boolean {
  return (['standard', 'widthMhz'] as const).some(
    (key) => a[key] !== undefined && b[key] !== undefined && a[key] !== b[key],
  );
}

/** Whether `part` is not empty, and `whole` has its standard, its width and all of its words. */
function includes(whole: ModeName, part: ModeName): boolean {
  return (
    (part.standard !== undefined || part.widthMhz !== undefined || part.words.length > 0) &&
    (part.standard === undefined || part.standard === whole.standard) &&
    (part.widthMhz === undefined ||
      part.widthMhz === whole.widthMhz ||
      (whole.widthMhz === undefined && part.standard === undefined && part.words.length > 0)) &&
    part.words.every((word) => whole.words.includes(word))
  );
}

export interface ModeMatch {
  /** The profile's mode that the row's name stands for, where that is beyond doubt. */
  name?: string;
  /** The entries of `modes` that the row may belong to. */
  indexes: number[];
  /** The row may also belong to a mode that the profile does not list. */
  isUnlisted: boolean;
}

interface Entry {
  index: number;
  mode: Mode;
  key: string;
  parsed: ModeName;
  frequenciesMhz: Set<number>;
}

/** Finds a transmitter's mode from a table's spelling of it. */
export class ModeMatcher {
  private readonly entries: Entry[];
  private readonly wifi: boolean;
  private readonly matches = new Map<string, ModeMatch>();

  constructor(transmitter: Transmitter) {
    const band = transmitterBand(transmitter);
    this.wifi = band?.wifi || !band?.channels.length;
    this.entries = (transmitter.modes ?? []).map((mode, index) => ({
      index,
      mode,
      key: comparable(cleanCell(mode.name)),
      parsed: parseModeName(mode.name, this.wifi, mode.bandwidth_mhz),
      frequenciesMhz: new Set(modeFrequenciesMhz(transmitter, mode)),
    }));
  }

  /** Whether any of the modes with these indexes has a point at the frequency. */
  hasPointAt(freqMhz: number, indexes: Iterable<number> = this.entries.keys()): boolean {
    return [...indexes].some((index) => this.entries[index]?.frequenciesMhz.has(freqMhz));
  }

  /** The frequencies of the mode that the text names, in rising order. */
  frequenciesOfMode(text: string): number[] | undefined {
    const { name, indexes } = this.match(text, 0);
    const all = indexes.flatMap((index) => [...(this.entries[index]?.frequenciesMhz ?? [])]);
    return name === undefined ? undefined : all.sort((a, b) => a - b);
  }

  /** `channelWidthMhz` is the width that the channel plan implies, for a name that gives none. */
  match(text: string, freqMhz: number, statedWidthMhz?: number, channelWidthMhz?: number): ModeMatch {
    const match = getOrInsert(this.matches, `${statedWidthMhz} ${channelWidthMhz} ${text}`, () =>
      this.matchByName(text, statedWidthMhz, channelWidthMhz),
    );
    if (match.name === undefined || match.indexes.length === 1) return match;
    // One name may be split over several entries, by channel.
    const here = match.indexes.filter((index) => this.entries[index]?.frequenciesMhz.has(freqMhz));
    return here.length > 0 ? { ...match, indexes: here } : match;
  }

  private matchByName(text: string, statedWidthMhz?: number, channelWidthMhz?: number): ModeMatch {
    const plain = withoutFootnote(text);
    const row = parseModeName(plain, this.wifi, statedWidthMhz);
    const ofWidth = this.entries.filter(({ parsed }) => !contradicts(parsed, { widthMhz: statedWidthMhz, words: [] }));
    const named = [
      ofWidth.filter(({ mode }) => mode.name === text),
      ...[text, plain].map(comparable).map((wanted) => ofWidth.filter(({ key }) => key !== '' && key === wanted)),
    ].find((entries) => entries.length > 0);
    row.widthMhz ??= channelWidthMhz;
    const possible = this.entries.filter(({ parsed }) => !contradicts(parsed, row));
    const found = named ?? (text === '' ? [] : closestModes(row, possible));
    const names = distinct(found.map(({ mode }) => mode.name));
    const isUnlisted = names.length === 0;
    const indexes = (isUnlisted ? possible : found).map(({ index }) => index);
    return { name: names.length === 1 ? names[0] : undefined, indexes, isUnlisted };
  }
}

function closestModes(row: ModeName, possible: Entry[]): Entry[] {
  const within = possible.filter(({ parsed }) => includes(row, parsed));
  const mostSpecific = within.filter(({ parsed }) =>
    within.every((other) => !includes(other.parsed, parsed) || includes(parsed, other.parsed)),
  );
  if (mostSpecific.length === 0) {
    const isInformative = row.standard !== undefined || row.words.length > 0;
    return isInformative ? possible.filter(({ parsed }) => includes({ ...parsed, widthMhz: row.widthMhz }, row)) : [];
  }
  // An unmatched word keeps more modes possible: "HT20 beamforming" may be the profile's "HT20 TxBF".
  const hasUnmatchedWord = row.words.some((word) => mostSpecific.every(({ parsed }) => !parsed.words.includes(word)));
  const variants = possible.filter(({ parsed }) => mostSpecific.some((each) => includes(parsed, each.parsed)));
  return hasUnmatchedWord ? variants : mostSpecific;
}
