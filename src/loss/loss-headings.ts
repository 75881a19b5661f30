import { type FrequencyUnit, parseFrequencyUnit } from '../common/frequency-units.js';

/** What the heading of a column in a loss file says about the column. */
export interface LossHeading {
  /** The column holds another quantity, such as a phase, a reflection or a temperature. */
  isOtherQuantity: boolean;
  /** The column numbers rows, channels or parts. */
  isCount: boolean;
  /** `unusable` is a unit from which no loss follows, such as dB/m, or a ratio that may be of power or of voltage. */
  unit?: 'db' | 'linear' | 'real' | 'imaginary' | 'unusable';
  /** In dB, a loss is positive, and a transmission or a gain is negative. */
  quantity?: 'loss' | 'transmission' | 'gain';
  /** The port numbers of an S-parameter, such as "21". */
  ports?: string;
  isTotal: boolean;
  /** The kinds of component that the heading names. */
  components: string[];
}

const LOSS = /loss|atten|atenua|\b(il|att|corr\w*|offset)\b|d[äa]e?mpf|verlust|perte|p[ée]rdida|损|損|衰减|減衰|손실/;
const TRANSMISSION = /transm|\bthr(u|ough)\b|mag|\babs\b|formatted data/;
const TOTAL = /total|\bsum(me)?\b|overall|combined|gesamt|\w ?\+ ?\w|总|總|合计|合計/;
const COMPONENTS: Record<string, RegExp> = {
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

const REFLECTION = /return(?! (path|cable))|\brl\b|refl(?!ectionless)|swr|r[üu]e?ck|回波/;
const UNCERTAINTY =
  /uncert|\bunc\b|^u \(db|accuracy|toleran|(±|\+\/-)(?! ?\d)|std\W*dev|\b(deviation|limit|margin)\b|^spec\b/;
const ABSOLUTE_LEVEL = /\b(dbm|mw|dbuv|dbi)\b/;
/** Matches a heading that ends in one of these words, apart from a unit. A "Cable phase" is a phase, but a "Phase-stable cable" is not. */
function endsIn(words: string): RegExp {
  return new RegExp(String.raw`(?:${words})\W*(?:[([][^)\]]*[)\]])?$`);
}
const OTHER_QUANTITY = endsIn(
  String.raw`\b(?:phase|deg|degrees?|ang|angle|arg|rad|delay|length|bw|bandwidth|temp|temperature|humidity|date|time|year|[nµup]?s)\b|°|相位|^(?:ang|phase)\W*(?:trc|\d).*`,
);
const COUNT = endsIn(
  String.raw`\b(?:no|nr|number|index|idx|pnt|points?|row|ch|chan|channel|kanal|serial|sn|id|^(?:chain|port|ant|antenna|band))\b|^#|序号|信道`,
);

/** Converts a heading to lower case, and splits names such as `loss_db`, `CableLoss` and `LOGMAG1` into words. */
function splitHeading(heading: string): string {
  return heading
    .replace(/([a-z]{2})(?=[A-Z])/g, '$1 ')
    .toLowerCase()
    .replace(/_|(?<=[a-z]{2})(?=\d)|(?<=\d)(?=[a-z])/g, ' ');
}

function unitInHeading(words: string, quantity: LossHeading['quantity']): LossHeading['unit'] {
  if (/(db ?\/|\bper\b) ?\d* ?(m|ft|feet|foot|met\w+|in|cm|km)\b/.test(words)) return 'unusable';
  // A short unit must end the heading or be in brackets, so that "MU-MIMO" and "U.FL" are not taken for units.
  if (/(?<!\d ?)%|(%|\b(np|nepers?|mu|m?v))([)\]]|$)/.test(words)) return 'unusable';
  if (/\bdb\b|log ?mag|\bmlog/.test(words)) return 'db';
  if (/\^ ?2|\|\*|\d\*|squared/.test(words)) return 'unusable';
  if (/\b(re|real)\b/.test(words) && quantity !== 'loss') return 'real';
  if (/\b(im|imag\w*)\b/.test(words)) return 'imaginary';
  if (!/\b(m?lin|linear|lin ?mag|ratio|numeric|times|u(?!.?fl))\b|[([]x[)\]]/.test(words)) return undefined;
  return quantity === 'loss' || quantity === 'gain' || /power/.test(words) ? 'unusable' : 'linear';
}

export function parseLossHeading(heading: string): LossHeading {
  const words = splitHeading(heading);
  const [, to, from] = /(?<![a-z])s[ ([]?([1-9]),?([1-9])(?!\d)/.exec(words) ?? [];
  const isTransmission = to !== undefined || TRANSMISSION.test(words);
  const quantity = isTransmission
    ? 'transmission'
    : LOSS.test(words)
      ? 'loss'
      : /gain/.test(words)
        ? 'gain'
        : undefined;
  const unit = unitInHeading(words, quantity);
  const isTotal = TOTAL.test(words);
  const components = Object.keys(COMPONENTS).filter((name) => COMPONENTS[name]?.test(words));
  const namesLoss = unit === 'db' || LOSS.test(words);
  const isCount = COUNT.test(words) && !namesLoss;
  const isOtherQuantity =
    (to !== undefined && to === from) ||
    REFLECTION.test(words) ||
    (UNCERTAINTY.test(words) && !/\b(incl\w*|with)\b|\w \+ \w/.test(words)) ||
    // A loss that is labelled dBm is mislabelled, and is still read as a loss.
    (ABSOLUTE_LEVEL.test(words) && !LOSS.test(words) && !isTotal && components.length === 0) ||
    (OTHER_QUANTITY.test(words) && !namesLoss);
  return { isOtherQuantity, isCount, unit, quantity, ports: to && `${to}${from}`, isTotal, components };
}

export function frequencyUnitInHeading(heading: string): FrequencyUnit | undefined {
  return parseFrequencyUnit(/(?<![a-z])[kmg]?hz|[kmg]hz/i.exec(heading)?.[0] ?? '');
}

/** Whether a cell heads a frequency column. "2400 to 6000 MHz" and "Loss at frequency" do not. */
export function isFrequencyHeading(cell: string = ''): boolean {
  if (cell.length > 60 || /\d\d|\d[.,]\d|\d ?[kmg]hz|loss|\b(db|bw|bandwidth|sweep)\b/i.test(cell)) return false;
  return /fr[eé][qc]|stimulus|^f$|频率|頻率|周波数|주파수/i.test(cell) || frequencyUnitInHeading(cell) !== undefined;
}
