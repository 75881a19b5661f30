import { type FrequencyUnit, frequencyUnitOf } from '../common/frequency-units.js';

/** What the heading of a column in a loss file says about it. */
export interface Heading {
  /** The column holds another quantity, such as a phase, a reflection or a temperature. */
  harmless: boolean;
  /** The column numbers channels or rows, provided that its figures are whole. */
  counts: boolean;
  /** A level at the input or the output of the path. */
  isLevel: boolean;
  /** `other`: a unit from which no loss follows, such as dB/m or a ratio that may be of power or of voltage. */
  unit?: 'db' | 'linear' | 'real' | 'imaginary' | 'other';
  /** A loss is positive in dB; a transmission or a gain is negative. */
  sense?: 'loss' | 'transmission' | 'gain';
  /** The port numbers of an S-parameter, such as "21". */
  ports?: string;
  total: boolean;
  /** The kinds of component that it names. */
  parts: string[];
}

const LOSS = /loss|atten|atenua|\b(il|att|corr\w*|offset)\b|d[äa]e?mpf|verlust|perte|p[ée]rdida|损|損|衰减|減衰|손실/;
const TOTAL = /total|\bsum(me)?\b|overall|combined|gesamt|\w ?\+ ?\w|总|總|合计|合計/;
const REFLECTION = /return(?! (path|cable))|\brl\b|refl(?!ectionless)|swr|r[üu]e?ck|回波/;
const UNCERTAINTY = /uncert|\bunc\b|^u \(db|accuracy|toleran|(±|\+\/-)(?! ?\d)/;
const BOUND = /\b(std|stdev|deviation|limit|margin)\b|^spec\b/;
const POWER = /\b(dbm|mw|dbuv|dbi)\b/;
const OTHER_QUANTITY = /phase|\b(deg\w*|ang|angle|arg|rad|delay|length|bw|bandwidth|temp\w*|humidity)\b|°|相位/;
const OTHER_UNIT = /\b([nµup]?s|sec|ohms?|band|date|time|year)\b/;
const COUNT =
  /^(#|chain|port|ant|antenna)$|\b(no|nr|num\w*|index|idx|pnt|points?|row|ch|chan\w*|kanal|serial|sn|id)\b|序号|信道/;
const LEVEL = /\b(in|out|input|output|pin|pout|source|gen\w*|sg|ref\w*|reading|level|power)\b/;
const PARTS: Record<string, RegExp> = {
  cable: /cable|câble|kabel|coax|pigtail|\bline\b|线|線/,
  attenuator: /attenuator|\b(att|pad)\b|d[äa]e?mpfungsglied|衰减器/,
  adapter: /adapt[eo]r/,
  connector: /connector/,
  switch: /switch|relay/,
  coupler: /coupler/,
  splitter: /splitter|divider|combiner/,
  filter: /filter/,
  block: /dc ?block/,
  limiter: /limiter/,
  fixture: /fixture|probe/,
};

/** Converts a heading to lower case, and splits names such as `loss_db`, `CableLoss` and `LOGMAG1` into words. */
function wordsOf(heading: string): string {
  return heading
    .slice(0, 200)
    .replace(/([a-z]{2})(?=[A-Z])/g, '$1 ')
    .toLowerCase()
    .replace(/_|(?<=[a-z]{2})(?=\d)|(?<=\d)(?=[a-z])/g, ' ');
}

function unitOf(words: string, sense: Heading['sense']): Heading['unit'] {
  if (/(db ?\/|\bper\b) ?\d* ?(m|ft|feet|foot|met\w+|in|cm|km)\b/.test(words)) return 'other';
  // A short unit ends the heading, or is in brackets: "MU-MIMO" and "U.FL" are none.
  if (/(?<!\d ?)%|(%|\b(np|nepers?|mu|m?v))([)\]]|$)/.test(words)) return 'other';
  if (/\bdb\b|log ?mag|\bmlog/.test(words)) return 'db';
  if (/\^ ?2|\|\*|\d\*|squared/.test(words)) return 'other';
  if (/\b(re|real)\b/.test(words) && sense !== 'loss') return 'real';
  if (/\b(im|imag\w*)\b/.test(words)) return 'imaginary';
  if (!/\b(m?lin|linear|lin ?mag|ratio|numeric|times|u(?!.?fl))\b|[([]x[)\]]/.test(words)) return undefined;
  return sense === 'loss' || sense === 'gain' || /power/.test(words) ? 'other' : 'linear';
}

export function readHeading(heading: string): Heading {
  const words = wordsOf(heading);
  const [, to, from] = /(?<![a-z])s[ ([]?([1-9]),?([1-9])(?!\d)/.exec(words) ?? [];
  const transmits = to !== undefined || /transm|\bthr(u|ough)\b|mag|\babs\b|formatted data/.test(words);
  const sense = transmits ? 'transmission' : LOSS.test(words) ? 'loss' : /gain/.test(words) ? 'gain' : undefined;
  const unit = unitOf(words, sense);
  const total = TOTAL.test(words);
  const parts = Object.keys(PARTS).filter((part) => PARTS[part]?.test(words));
  const namesLoss = LOSS.test(words) || total || parts.length > 0;
  // The last noun says what is meant: a "Phase-stable cable" is a cable, and a "Cable phase" a phase.
  const lastWord = /(?<!\b(?:of|in) )\b(\p{L}+)(?:\W+db\W*)?$/u.exec(words)?.[1] ?? '';
  const isPart = [LOSS, ...Object.values(PARTS)].some((part) => part.test(lastWord));
  const saysLoss = unit === 'db' || isPart || LOSS.test(words);
  // "Cable no." counts cables. "Cable no. 2", "SN 1234" and "Point B" each name one, whose loss may stand below.
  const namesOne = !transmits && /\d|\w\w [a-d]$/.test(words);
  const harmless =
    (to !== undefined && to === from) ||
    REFLECTION.test(words) ||
    ((UNCERTAINTY.test(words) || (BOUND.test(words) && !isPart)) && !/\b(incl\w*|with)\b|\w \+ \w/.test(words)) ||
    // A loss that is labelled dBm is mislabelled, and is still read as a loss.
    (POWER.test(words) && !namesLoss) ||
    (!saysLoss && (OTHER_QUANTITY.test(words) || (!namesLoss && !namesOne && OTHER_UNIT.test(words))));
  const counts = !saysLoss && !sense && !total && !namesOne && COUNT.test(words);
  const isLevel = !namesLoss && LEVEL.test(words);
  return { harmless, counts, isLevel, unit, sense, ports: to && `${to}${from}`, total, parts };
}

export function frequencyUnitIn(text: string): FrequencyUnit | undefined {
  return frequencyUnitOf(/(?<![a-z])[kmg]?hz|[kmg]hz/i.exec(text)?.[0] ?? '');
}

/** Whether a cell heads a frequency column. "2400 to 6000 MHz" and "Loss at frequency" do not. */
export function isFrequencyHeading(cell: string): boolean {
  if (cell.length > 60 || /\d\d|\d[.,]\d|\d ?[kmg]hz|loss|\b(db|bw|bandwidth|sweep)\b/i.test(cell)) return false;
  return /fr[eé][qc]|stimulus|^f$|频率|頻率|周波数|주파수/i.test(cell) || frequencyUnitIn(cell) !== undefined;
}
