import { parseFrequencyUnit } from '../../common/frequency-units.js';
import { comparable } from '../../grid/sheet.js';
import { CHAIN_OF_SUM, CHAIN_WORDS, chainLabel, isUsualChainLabel } from './chain-labels.js';
import type { Meaning, Role } from './roles.js';
import { parsePowerUnit } from './values.js';
import { toWords } from './words.js';

/** Matches a heading that has any of these words. */
function anyWord(words: string): RegExp {
  return new RegExp(`(?:^| )(?:${words})(?= |$)`);
}

/** Matches a heading that has one of the `needed` words, and otherwise only `optional` or insignificant ones. */
function onlyWords(needed: string, optional: string): RegExp {
  const other = `(?:${optional}|test|tested|tx|rf|no|nr|num|number|name|type|of|the|#)`;
  return new RegExp(`^(?:${other} )*(?:${needed})(?: (?:${other}|${needed}))*$`);
}

const HERTZ = '[kmg]?hz';
const CHANNEL = 'channels?|chan|chnl|ch|kanal|canal|канал|[eu]?arfcn';
const FREQUENCY = `frequency|frequencies|freq|f|fc|frequenz|frequence|frecuencia|частота|${HERTZ}`;
const BESIDE_FREQUENCY =
  'cent(?:er|re|ral)|carrier|fundamental|operating|operation|nominal|measured|transmit|range|in|ul|uplink';
const LABEL_HEADINGS: [RegExp, Role][] = [
  [onlyWords('bandwidth|bw|width|cbw', `${CHANNEL}|nominal|${HERTZ}`), 'bandwidth'],
  [onlyWords('band', `frequency|freq|operating|${HERTZ}`), 'band'],
  [onlyWords(FREQUENCY, `${CHANNEL}|${BESIDE_FREQUENCY}`), 'frequency'],
  [onlyWords(CHANNEL, 'index|id|cent(?:er|re)|operating|wi|fi|wifi|wlan|ble|ul|uplink|nr'), 'channel'],
  [/^(?:\S+ ){0,3}(?:modes?|modus|modo|режим|standard|protocol|phy)(?: \S+){0,2}$/, 'mode'],
  [anyWord('modulation'), 'modulation'],
  [anyWord('rate|mcs|mbps|nss|n ?tx|ru|tones?|rbs?|slots?|packet|subtest|scs|conditions?|beamforming'), 'rate'],
  [onlyWords('units?|[de]ut|sample|board|serial|sn|s n|position', 'id'), 'rate'],
  [onlyWords('transmitter|radio|technology|function|module|sender', 'id'), 'transmitter'],
  [onlyWords(`${CHAIN_WORDS}|connector`, 'id|index|s|config|configuration'), 'chain'],
  [/^source$/, 'source'],
  [/^doubts$/, 'doubts'],
  [onlyWords('results?|verdict|status', 'pass|fail'), 'result'],
];

/** These headings do not say of what, so the column may be a power or a correction. */
const VAGUE = onlyWords(
  'delta|δ|diff|difference|deviation|error|scaling|ratio|index|upper|applied|declared|expected',
  'dbm?|factor|corrected|power|\\d+',
);
const OTHER_MEASUREMENT =
  '(?:low|lower|min|minimum) (?:limit|spec)|margin|mask|leakage|headroom|delta|δ|diff|difference|deviation|error|uncertainty|p?psd|density|evm|sar(?!.* dbm)|rssi|rx|sensitivity|noise|strength|obw|papr|mpr|drift|scaling|par|aclr|ppm';
/** The first match decides, so that neither "EIRP limit" nor "tune-up limit" is read as the conducted limit. */
const NOT_MEASURED_POWER: [RegExp, Role][] = [
  [/^power index$/, 'setting'],
  [VAGUE, 'unknown'],
  [anyWord(OTHER_MEASUREMENT), 'other'],
  [anyWord('e ?i ?r ?p|e ?r ?p|trp|radiated'), 'radiated power'],
  [anyWord('gain|dbi|dbd|dg'), 'gain'],
  [anyWord('(?:tune ?up|tune|upper)(?!.* db(?: |$))|(?:tolerance|tol).* (?:dbm|m?w)'), 'tune-up'],
  [anyWord('tolerance|tol|tune ?up|tune|upper'), 'tolerance'],
  [anyWord('limits?|grenzwert|limite|allowed|permitted|spec|threshold'), 'limit'],
  [anyWord('target|nominal(?! volt| temp)|rated|declared'), 'target'],
  [anyWord('set|settings?|setpoint|applied|expected|requested|commanded|index|class|backoff'), 'setting'],
  [anyWord('peak|pk|pep'), 'peak power'],
  [anyWord('frame|time av[a-z]*|time based|source based'), 'time-averaged power'],
];
const TEST_DETAIL = anyWord(
  'temp|temperature|voltage|volts?|vdc|vbat|current|ma|humidity|rh|release|date|time|timestamp|period|ms|us|distance|cm|mm|ratio|notes?|remarks?|comments?|serial|sn|s n|batch|lot|calculation(?= results?)|^test$|version|firmware|fw|plot|count|sample|item|page|row|(?<=^|^test |^case )(?:id|no)$|bandwidth|[rv]bw|[km]hz',
);

const CONDITION = anyWord('temp|temperature|volts?|voltage|beamforming');

const DUTY_WORDS = 'duty|dc(?= *$)|df|dcf|dccf';
const DUTY = anyWord(DUTY_WORDS);
const CORRECTION_WORDS = 'loss(?:es)?|attenuation|att|atten|attenuator|pad|cable|offset|factor|correction';
const CORRECTION = anyWord(`(?<!(?:[km]?hz|crest|numeric).*)(?:${CORRECTION_WORDS})(?!.* (?:[km]?hz|numeric))`);
/** "Applied offset" and "Nominal attenuation" are losses, whatever their other word would mean alone. */
const ENDS_IN_LOSS =
  /(?:^| )(?:(?:loss|attenuation|attenuator|pad|cable|offset|correction)(?: setting)?(?: db)?|corr db)$/;
const NOT_A_PATH_LOSS = anyWord(
  `${DUTY_WORDS}|p?psd|density|evm|sar|rssi|uncertainty|e ?i? ?r ?p|db[id]|freq|frequency|[km]?hz|ppm|return|with|incl|including|after|plus|less|minus|without`,
);
const ADDED_WORDS = `${DUTY_WORDS}|${CORRECTION_WORDS}|path`;
/** The signs in "Ant 1 + DF" and "w/ loss", which mean neither a sum of chains nor watts. */
const PLUS_CORRECTION = new RegExp(`(?:\\+|\\bw/) ?(?=(?:${ADDED_WORDS})\\b)`, 'gi');
const CORRECTED = anyWord(
  `burst|corrected|corr d|compensated|adjusted|final|result|(?:with|after|incl|including|plus) (?:${ADDED_WORDS})`,
);

const POWER_WORDS =
  'power|pwr|pout|p|output|conducted|average|avg|av|rms|mean|measured|meas|reading|level|leistung|puissance|potencia|мощность';
const POWER = anyWord(POWER_WORDS);
const BESIDE_POWER = new RegExp(
  `^(?:${POWER_WORDS}|${CHAIN_WORDS}|${CHANNEL}|max|maximum|min|minimum|meter|sa|raw|vs|rate|band|pcs|br|edr|freq|value|values|in|at|per|of|each|transmit|test|actual|data|single|siso|maximal)$`,
);
const TOTAL = anyWord('total|sum|summed|combined?|combination|aggregate|mimo|gesamt|summe|all|σ');
const CHAIN = new RegExp(`(?:^| )(?:${CHAIN_WORDS}|ch|j) (?:no )?(\\d{1,2}|[a-p]|main|aux)(?= |$)`);

function parseLabelHeading(heading: string): Meaning | undefined {
  const words = toWords(heading);
  const isQuantity = words.split(' ').some(parsePowerUnit) || CHAIN.test(words) || / db$|power|pwr/.test(words);
  const role = isQuantity ? undefined : LABEL_HEADINGS.find(([pattern]) => pattern.test(words))?.[1];
  return role && { role, frequencyUnit: words.split(' ').map(parseFrequencyUnit).find(Boolean) };
}

/** The label of the chain that one cell of a heading names, such as "Ant 1", "A (dBm)" or the profile's own name. */
function chainInHeading(words: string, hasUnit: boolean, chainNames: readonly string[]): string | undefined {
  // A name such as Antenna_port_J100 holds words that would otherwise be read as another chain.
  const isSpeltOut = (name: string): boolean =>
    /\D\d{3}|\D_\D/.test(name) && ` ${words} `.includes(` ${toWords(name)} `);
  const named = chainNames.find(isSpeltOut) ?? CHAIN.exec(words)?.[1];
  if (named !== undefined) return chainLabel(named);
  const rest = words.split(' ').filter((word) => !parsePowerUnit(word) && !POWER.test(word));
  const labels = [
    rest.filter((word, at) => at === 0 || !BESIDE_POWER.test(word)),
    rest.filter((word) => !BESIDE_POWER.test(word)),
  ];
  // Without a unit, a later letter is more likely a quantity, such as G for gain or N for a count.
  const isChain = (label: string): boolean =>
    chainNames.map(chainLabel).includes(label) || (isUsualChainLabel(label) && (hasUnit || !/^[e-p]$/.test(label)));
  return labels.map((each) => chainLabel(each.join(''))).find(isChain);
}

function includedCorrections(words: string): Role[] | undefined {
  if (!CORRECTED.test(words)) return undefined;
  const [duty, loss] = [`${DUTY_WORDS}|burst`, 'loss|cable|path|attenuation|offset'].map((each) =>
    anyWord(each).test(words),
  );
  return duty === loss ? ['duty', 'loss'] : [duty ? 'duty' : 'loss'];
}

function parseQuantityHeading(written: readonly string[], ownCount: number, chainNames: readonly string[]): Meaning {
  const cells = written.map((cell) => cell.replace(PLUS_CORRECTION, ' plus ').replace(/\bw\/o\b/gi, 'without'));
  const [text, own] = [cells.join(' '), cells.slice(cells.length - ownCount).join(' ')];
  if (text === '#' || /\/ ?(?:\d+ ?)?(?:[km]hz|c?m)(?![a-z])/i.test(text)) return { role: 'other' };
  const words = toWords(text);
  const powerUnit = words.split(' ').map(parsePowerUnit).findLast(Boolean);
  const lowestFirst = cells.toReversed().map(toWords);
  const member = CHAIN_OF_SUM.exec(own)?.[1];
  const isSum =
    /\w ?(?:[+&]| and ) ?(?:[a-z]+ ?)?[a-p\d](?![a-z])/i.test(own) ||
    (TOTAL.test(lowestFirst.find((each) => !parsePowerUnit(each)) ?? '') && !CHAIN.test(words));
  const chain = member
    ? chainLabel(member)
    : isSum
      ? undefined
      : lowestFirst.map((each) => chainInHeading(each, !!powerUnit, chainNames)).find(Boolean);
  const namesPower = powerUnit !== undefined || POWER.test(words);
  if (!namesPower && ENDS_IN_LOSS.test(words) && !NOT_A_PATH_LOSS.test(words)) return { role: 'loss', chain };

  const includes = includedCorrections(words);
  const role = NOT_MEASURED_POWER.find(([pattern]) => pattern.test(words))?.[1];
  // "Rated result" and "Set + DF" may be a planned power or a measured one.
  if (includes && (role === 'target' || role === 'setting') && !words.includes('final'))
    return { role: 'unknown', powerUnit };
  if (role) return { role, chain, powerUnit };
  // Whatever else its heading says, a power in a unit of power is never passed over as a correction.
  if (!(includes && namesPower) && !(powerUnit && POWER.test(words))) {
    if (DUTY.test(words)) return { role: 'duty', chain };
    if (CORRECTION.test(words)) return { role: 'loss', chain };
    if (TEST_DETAIL.test(toWords(own)) && !powerUnit && chain === undefined)
      return { role: /\b(?:power|pwr)\b(?! supply)| db$/.test(words) ? 'unknown' : 'other' };
  }
  if (chain !== undefined) return { role: 'power', chain, powerUnit, includes, isBare: !namesPower };
  if (isSum || TOTAL.test(words)) return { role: 'total', powerUnit, includes, isBare: !namesPower };
  const isKnown =
    includes ??
    toWords(own)
      .split(' ')
      .every((word) => BESIDE_POWER.test(word) || parsePowerUnit(word));
  const isPerChain = /\b(?:per|each) (?:chain|ant|port|path)/.test(words);
  return { role: namesPower && isKnown ? 'power' : 'unknown', powerUnit, includes, isPerChain };
}

/** Reads a heading. `own` are its cells from top to bottom, and `above` are merged cells that span it from the left. */
export function parseHeading(own: readonly string[], above: readonly string[], chainNames: readonly string[]): Meaning {
  // Under a power, "High Temp" is more likely the power under that condition than a temperature.
  const upperWords = toWords([...above, ...own.slice(0, -1)].join(' '));
  if (POWER.test(upperWords) && CONDITION.test(toWords(own.at(-1) ?? '')))
    return { role: 'unknown', powerUnit: upperWords.split(' ').map(parsePowerUnit).findLast(Boolean) };
  // A chain of the profile may have any name, even "Peak".
  const exactChain = chainNames.find(
    (name) => comparable(`chain ${name} dbm`) === comparable([...above, ...own].join('')),
  );
  if (exactChain !== undefined) return { role: 'power', chain: chainLabel(exactChain), exactChain, powerUnit: 'dBm' };
  for (let from = own.length - 1; from >= 0; from--) {
    const lower = own.slice(from).join(' ');
    const label = from > 0 && parseFrequencyUnit(toWords(lower)) ? undefined : parseLabelHeading(lower);
    if (label) return label;
  }
  const alone = parseQuantityHeading(own, own.length, chainNames);
  if (above.length === 0 || !['power', 'total', 'unknown'].includes(alone.role)) return alone;
  const spanned = parseQuantityHeading(
    [...above.filter((cell) => !parseLabelHeading(cell)), ...own],
    own.length,
    chainNames,
  );
  return { ...spanned, powerUnit: alone.powerUnit ?? spanned.powerUnit };
}
