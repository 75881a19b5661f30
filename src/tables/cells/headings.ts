import { type FrequencyUnit, frequencyUnitOf } from '../../common/frequency-units.js';
import { entryOf } from '../../common/lists.js';
import { CHAIN_WORDS, isUsualLabel, labelOf, memberOfSum } from './chain-labels.js';
import { keyOf, type PowerUnit, powerUnitOf } from './values.js';
import { wordsOf } from './words.js';

/** Columns that say where a row belongs. */
// biome-ignore format: a list of words
export const PLACE_ROLES = [
  'transmitter', 'band', 'mode', 'modulation', 'channel', 'frequency', 'bandwidth', 'chain', 'source', 'result', 'doubts',
] as const;
export type PlaceRole = (typeof PLACE_ROLES)[number];
/** Columns that are compared with the profile or added to a power, and never judged themselves. */
export const STATED_ROLES = ['tune-up', 'target', 'tolerance', 'gain', 'limit', 'duty', 'loss'] as const;
/** Powers other than the average conducted one. */
export const OTHER_POWERS = ['peak power', 'radiated power', 'time-averaged power', 'setting'] as const;
export type Role =
  | PlaceRole
  | (typeof STATED_ROLES | typeof OTHER_POWERS)[number]
  | ('power' | 'total' | 'rate' | 'unit' | 'other' | 'unknown');

export interface Meaning {
  role: Role;
  /** The label of the chain that the column is about. */
  chain?: string;
  /** The profile's own name for that chain, where the heading is that name. */
  exactChain?: string;
  powerUnit?: PowerUnit;
  frequencyUnit?: FrequencyUnit;
  /** `dB` or `%`, where the user gave it. */
  dutyUnit?: string;
  /** The corrections that a power includes, according to its heading. */
  corrected?: 'loss' | 'duty' | 'both';
  /** A power whose heading has neither a unit nor a word for power, such as "Ant 1". */
  bare?: boolean;
  /** The heading does not say enough: "Delta", "Applied (dBm)", or a unit of power beside unknown words. */
  vague?: boolean;
  /** The power of each chain, where all are alike. */
  perChain?: boolean;
  /** Where the user gave the role. */
  named?: '--column' | 'the profile';
}

export function isPlace({ role }: Meaning): boolean {
  return role === 'rate' || PLACE_ROLES.some((each) => each === role);
}

export function isPower({ role }: Meaning): boolean {
  return role === 'power' || role === 'total';
}

/** Whether a power is headed as what the instrument showed, which may lack the loss of the path. */
export function isRawReading({ heading, corrected }: Meaning & { heading: string }): boolean {
  return !corrected && /reading|meter|\braw|读/i.test(heading);
}

export function includesCorrection({ corrected }: Meaning, role: Role): boolean {
  return corrected === role || corrected === 'both';
}

export function having<Each extends Meaning>(all: readonly Each[], ...roles: Role[]): Each[] {
  return all.filter(({ role }) => roles.includes(role));
}

function anyWord(words: string): RegExp {
  return new RegExp(`(?:^| )(?:${words})(?= |$)`);
}

function onlyWords(needed: string, beside: string): RegExp {
  const other = `(?:${beside}|test|tested|tx|rf|no|nr|num|number|name|type|of|the|#)`;
  return new RegExp(`^(?:${other} )*(?:${needed})(?: (?:${other}|${needed}))*$`);
}

const HERTZ = '[kmg]?hz';
const CHANNEL = 'channels?|chan|chnl|ch|kanal|canal|канал|[eu]?arfcn';
const PLACES: [RegExp, Role][] = [
  [onlyWords('bandwidth|bw|width|cbw', `${CHANNEL}|nominal|${HERTZ}`), 'bandwidth'],
  [onlyWords('band', `frequency|freq|operating|${HERTZ}`), 'band'],
  [
    onlyWords(
      `frequency|frequencies|freq|f|fc|cf|frequenz|frequence|frecuencia|частота|${HERTZ}`,
      `${CHANNEL}|cent(?:er|re|ral)|carrier|fundamental|operating|operation|nominal|measured|transmit|range|in|ul|uplink`,
    ),
    'frequency',
  ],
  [onlyWords(CHANNEL, 'index|id|cent(?:er|re)|operating|wi|fi|wifi|wlan|ble|ul|uplink|nr'), 'channel'],
  [anyWord('modes?|modus|modo|режим|standard|protocol|phy'), 'mode'],
  [anyWord('modulation'), 'modulation'],
  [
    anyWord('rate|mcs|mbps|nss|n ?tx|ru|tones?|rbs?|slots?|packet|subtest|scs|conditions?|position|beamforming'),
    'rate',
  ],
  [onlyWords('units?|[de]ut|sample|board|serial|sn|s n', 'id'), 'rate'],
  [onlyWords('transmitter|radio|technology|function|module|sender', 'id'), 'transmitter'],
  [onlyWords(`${CHAIN_WORDS}|connector`, 'id|index|s|config|configuration'), 'chain'],
  [/^source$/, 'source'],
  [/^doubts$/, 'doubts'],
  [onlyWords('results?|verdict|status', 'pass|fail'), 'result'],
];

/** The first match decides, so that neither "EIRP limit" nor "tune-up limit" is read as the conducted limit. */
const NOT_MEASURED: [RegExp, Role][] = [
  [
    anyWord(
      'margin|mask|leakage|headroom|delta|δ|diff|difference|deviation|error|uncertainty|p?psd|density|evm|sar|rssi|rx|sensitivity|noise|strength|obw|papr|mpr|drift|scaling|par|aclr|ppm',
    ),
    'other',
  ],
  [anyWord('e ?i ?r ?p|e ?r ?p|trp|radiated'), 'radiated power'],
  [anyWord('gain|dbi|dbd|dg'), 'gain'],
  [anyWord('tune ?up|tune|upper'), 'tune-up'],
  [anyWord('tolerance|tol'), 'tolerance'],
  [anyWord('limits?|grenzwert|limite|allowed|permitted|spec|threshold'), 'limit'],
  [anyWord('target|nominal(?! volt| temp)|rated|declared'), 'target'],
  [anyWord('set|settings?|setpoint|applied|expected|requested|commanded|index|class|backoff'), 'setting'],
  [anyWord('peak|pk|pep'), 'peak power'],
  [anyWord('frame|time av[a-z]*|time based|source based'), 'time-averaged power'],
];
const DUTY_WORDS = 'duty|dc(?= *$)|df|dcf|dccf';
const CORRECTION_WORDS = 'loss(?:es)?|attenuation|att|atten|attenuator|pad|cable|offset|factor|correction';
/** "Applied offset" and "Nominal attenuation" are losses, whatever their other word would mean alone. */
const ENDS_IN_LOSS = /(?:^| )(?:(?:loss|attenuation|attenuator|pad|cable|offset|correction)(?: db)?|corr db)$/;
const OF_OTHER_QUANTITY = anyWord(
  'p?psd|density|evm|sar|rssi|uncertainty|e ?i? ?r ?p|db[id]|freq|frequency|[km]?hz|ppm|return|with|incl|including|after|plus|less|minus|without',
);
const ADDED = `${DUTY_WORDS}|${CORRECTION_WORDS}|path`;
const PLUS_ADDED = new RegExp(`(?:\\+|\\bw/) ?(?=(?:${ADDED})\\b)`, 'gi');
const CORRECTED = anyWord(
  `burst|corrected|corr d|compensated|adjusted|final|result|(?:with|after|incl|including|plus) (?:${ADDED})`,
);
const OTHER = anyWord(
  'temp|temperature|voltage|volts?|vdc|vbat|current|ma|humidity|rh|release|date|time|timestamp|period|ms|us|distance|cm|mm|ratio|notes?|remarks?|comments?|serial|sn|s n|batch|lot|calculation(?= results?)|^test$|version|firmware|fw|plot|count|sample|item|page|row|id|no|bandwidth|[rv]bw|[km]hz',
);
const VAGUE = onlyWords(
  'delta|δ|diff|difference|deviation|error|scaling|ratio|index|gain|upper|applied|declared|expected',
  'dbm?|factor|corrected|power|\\d+',
);
const POWER_WORDS =
  'power|pwr|pout|p|output|conducted|average|avg|av|rms|mean|measured|meas|reading|level|leistung|puissance|potencia|мощность';
const POWER = anyWord(POWER_WORDS);
const TOTAL = anyWord('total|sum|summed|combined?|combination|aggregate|mimo|gesamt|summe|all|σ');
const BESIDE_POWER = new RegExp(
  `^(?:${POWER_WORDS}|${CHAIN_WORDS}|${CHANNEL}|max|maximum|min|minimum|meter|sa|raw|vs|rate|band|pcs|br|edr|freq|value|values|in|at|per|of|each|transmit|test|actual|data|single|siso|maximal)$`,
);
const CHAIN = new RegExp(`(?:^| )(?:${CHAIN_WORDS}|ch|j) (?:no )?(\\d{1,2}|[a-p]|main|aux)(?= |$)`);

/** Replaces "+" and "w/" by words, so that "Ant 1 + DF" is not read as a sum of chains, nor "w/ loss" as watts. */
function spellOutPlus(heading: string): string {
  return heading.replace(PLUS_ADDED, ' plus ').replace(/\bw\/o\b/gi, 'without');
}

function includedIn(words: string): Meaning['corrected'] {
  const duty = anyWord(`${DUTY_WORDS}|burst`).test(words);
  const loss = anyWord('loss|cable|path|attenuation|offset').test(words);
  return duty === loss ? 'both' : duty ? 'duty' : 'loss';
}

function unitsIn<Unit>(words: string, unitOf: (word: string) => Unit | undefined): Unit[] {
  return words.split(' ').flatMap((word) => unitOf(word) ?? []);
}

function placeMeaningOf(words: string): Meaning | undefined {
  if (unitsIn(words, powerUnitOf).length > 0 || CHAIN.test(words) || words.endsWith(' db')) return undefined;
  const role = PLACES.find(([pattern]) => pattern.test(words))?.[1];
  if (role === 'mode' && words.split(' ').length > 4) return undefined;
  return role && { role, frequencyUnit: unitsIn(words, frequencyUnitOf)[0] };
}

/** Reads column headings. A heading is the cells of its header rows, from top to bottom. */
export class Headings {
  readonly profileLabels: ReadonlySet<string>;
  private readonly known = new Map<string, Meaning>();

  constructor(private readonly chainNames: readonly string[]) {
    this.profileLabels = new Set(chainNames.map(labelOf));
  }

  /** `own` are the cells in the column itself; `above` is a heading that may span it from the left. */
  meaningOf(own: readonly string[], above: readonly string[] = []): Meaning {
    return entryOf(this.known, JSON.stringify([own, above]), () => this.read(own, above));
  }

  private read(own: readonly string[], above: readonly string[]): Meaning {
    // A chain of the profile may have any name, even "Peak".
    const exactChain = this.chainNames.find(
      (name) => keyOf(`chain ${name} dbm`) === keyOf([...above, ...own].join('')),
    );
    if (exactChain !== undefined) return { role: 'power', chain: labelOf(exactChain), exactChain, powerUnit: 'dBm' };
    for (let from = own.length - 1; from >= 0; from--) {
      const words = wordsOf(own.slice(from).join(' '));
      const place = from > 0 && frequencyUnitOf(words) ? undefined : placeMeaningOf(words);
      if (place) return place;
    }
    const alone = this.quantityOf(own);
    const spanned = above.length > 0 && ['power', 'total', 'unknown'].includes(alone.role);
    if (!spanned) return alone;
    const together = this.quantityOf([...above.filter((cell) => !placeMeaningOf(wordsOf(cell))), ...own], own);
    return { ...together, powerUnit: alone.powerUnit ?? together.powerUnit };
  }

  private quantityOf(written: readonly string[], ownWritten: readonly string[] = written): Meaning {
    const [cells, own] = [written.map(spellOutPlus), ownWritten.map(spellOutPlus)];
    const text = cells.join(' ');
    const words = wordsOf(text);
    const powerUnit = unitsIn(words, powerUnitOf).at(-1);
    const member = memberOfSum(own.join(' '));
    const summed = !member && /\w ?(?:[+&]| and ) ?(?:[a-z]+ ?)?[a-p\d](?![a-z])/i.test(own.join(' '));
    const chain = summed
      ? undefined
      : (member ?? this.chainOf(cells.toReversed().map(wordsOf), powerUnit !== undefined));
    if (text === '#' || /\/ ?(?:\d+ ?)?(?:[km]hz|c?m)(?![a-z])/i.test(text)) return { role: 'other' };
    // A SAR is never in dBm, so such a column holds the power during a SAR test.
    const isInformative = powerUnit === 'dBm' ? words.replace(/\bsar\b/, 'test') : words;
    const role = NOT_MEASURED.find(([pattern]) => pattern.test(isInformative))?.[1];
    const isLoss = !powerUnit && !POWER.test(words) && ENDS_IN_LOSS.test(words) && !OF_OTHER_QUANTITY.test(words);
    if (isLoss && !anyWord(DUTY_WORDS).test(words)) return { role: 'loss', chain };
    if (role === 'tune-up' && anyWord('db').test(words)) return { role: 'tolerance' };
    if (role === 'tolerance' && powerUnit) return { role: 'tune-up', chain, powerUnit };
    const corrected = CORRECTED.test(words) ? includedIn(words) : undefined;
    // "Rated result" and "Set + DF" may be a planned power or a measured one.
    const isPlan = role === 'target' || role === 'setting';
    const vague = (VAGUE.test(words) && words !== 'power index') || (corrected && isPlan && !words.includes('final'));
    if (role) return { role, chain, powerUnit, vague };

    const saysPower = powerUnit !== undefined || POWER.test(words);
    // Whatever else its heading says, a power in a unit of power is never passed over as a correction.
    if (!(corrected && saysPower) && !(powerUnit && POWER.test(words))) {
      if (anyWord(DUTY_WORDS).test(words)) return { role: 'duty', chain };
      if (anyWord(CORRECTION_WORDS).test(words) && !anyWord('[km]?hz|crest|numeric').test(words))
        return { role: 'loss', chain };
      if (OTHER.test(wordsOf(own.join(' '))) && !powerUnit && chain === undefined)
        return { role: /\b(?:power|pwr)\b(?! supply)| db$/.test(words) ? 'unknown' : 'other', vague };
    }
    const bare = !saysPower;
    if (chain !== undefined) return { role: 'power', chain, powerUnit, corrected, bare };
    if (summed || TOTAL.test(words)) return { role: 'total', powerUnit, corrected, bare };
    if (!saysPower) return { role: 'unknown' };
    const known = (word: string): boolean => BESIDE_POWER.test(word) || powerUnitOf(word) !== undefined;
    const isKnown = corrected || wordsOf(own.join(' ')).split(' ').every(known);
    const perChain = /\b(?:per|each) (?:chain|ant|port|path)/.test(words);
    return { role: 'power', powerUnit, corrected, perChain, vague: !isKnown };
  }

  private chainOf(cellWords: readonly string[], hasUnit: boolean): string | undefined {
    if (TOTAL.test(cellWords.find((words) => !powerUnitOf(words)) ?? '') && !CHAIN.test(cellWords.join(' ')))
      return undefined;
    for (const words of cellWords) {
      // A name such as Antenna_port_J100 holds words that would otherwise be read as another chain.
      const isWhole = (name: string): boolean =>
        /\D\d{3}|\D_\D/.test(name) && ` ${words} `.includes(` ${wordsOf(name)} `);
      const named = this.chainNames.find(isWhole) ?? CHAIN.exec(words)?.[1];
      if (named !== undefined) return labelOf(named);
      const rest = words.split(' ').filter((word) => !powerUnitOf(word) && !POWER.test(word));
      const label = labelOf(rest.filter((word) => !BESIDE_POWER.test(word) || word === rest[0]).join(''));
      const unprefixed = labelOf(rest.filter((word) => !BESIDE_POWER.test(word)).join(''));
      for (const each of [label, unprefixed]) {
        if (this.profileLabels.has(each)) return each;
        // Without a unit, a later letter is more likely a quantity, such as G for gain or N for a count.
        if (isUsualLabel(each) && (hasUnit || !/^[e-p]$/.test(each))) return each;
      }
    }
    return undefined;
  }
}
