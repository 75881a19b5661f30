import { type FrequencyUnit, frequencyUnitOf, MHZ_PER_UNIT } from '../../common/frequency-units.js';
import { sum } from '../../common/lists.js';
import { parseDecimal } from '../../common/text.js';
import { factorToDb, mwToDbm } from '../../exposure/units.js';

export type DecimalMark = 'point' | 'comma';

/** For each unit: whether it is in decibels, and its size in dB over 1 mW. */
const POWER_UNITS = {
  dBm: [true, 0],
  dBW: [true, 30],
  uW: [false, -30],
  mW: [false, 0],
  W: [false, 30],
  kW: [false, 60],
} as const;
export type PowerUnit = keyof typeof POWER_UNITS;
const POWER_UNIT_BY_KEY = new Map(Object.keys(POWER_UNITS).map((unit) => [unit.toLowerCase(), unit as PowerUnit]));

export function powerUnitOf(word: string): PowerUnit | undefined {
  const key = word.toLowerCase().replace('μ', 'u');
  return POWER_UNIT_BY_KEY.get(key.replace(/^milliwatts?$/, 'mw').replace(/^watts?$/, 'w'));
}

const MARK = String.raw`[*†‡#§]\d?|[([](?:\*|note ?)?(?:\d|[a-z]|\*{1,3})[)\]]|note ?\d`;
const MARKS_AT_END = new RegExp(`(?<=\\S)(?: ?(?:${MARK})){1,6}$`, 'i');

export function withoutFootnote(cell: string): string {
  if (!/[*†‡#§)\]]|note/i.test(cell)) return cell;
  return cell.replace(MARKS_AT_END, (mark) => (/^ ?[([]w/i.test(mark) ? mark : '')).replace(/^[*†‡]+ ?(?=.)/, '');
}

/** A dash says that a chain is not used, whereas an empty cell may be an oversight. */
export function isDash(cell: string): boolean {
  return /^(?:[-/\\ ]+|n[/.]?a\.?)\**$/i.test(cell);
}

export function isFiller(cell: string): boolean {
  return /^(?:[-/\\ ~:=_]*|n[/.]?a\.?)$/i.test(cell);
}

/** Keeps only letters and digits, so that names can be compared whatever their case and punctuation. */
export function keyOf(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}+]/gu, '');
}

const NUMBER = String.raw`[+-]? ?(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)(?:e[+-]?\d+)?`;
const UNIT = String.raw`[([]?([a-zμ%]+)[)\]]?`;
const QUANTITY = new RegExp(`^(${NUMBER}) ?(?:${UNIT})?$`, 'i');
const ANY_MEASURE = new RegExp(`^[<>~]? ?${NUMBER} ?[([]?(?:[kmg]?hz|db[mwid]?|[kmuμ]?w|%)?(?![\\p{L}\\d.,])`, 'iu');

/** Whether a cell starts with a figure, and so is not a heading. "11b", "802.11n" and "26 dB width" do not count. */
export function isNumeric(cell: string): boolean {
  return ANY_MEASURE.test(cell) && !/[a-z]{5}/i.test(cell);
}

/** The values that a number may have. 1,234 and 1.234 have two: first as a decimal, and then as thousands. */
function readingsOf(written: string): number[] {
  const text = written.replace(/[ ']/g, '');
  const grouped = /^[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/.exec(text)?.[1];
  return [text, ...(grouped ? [text.replaceAll(grouped, '')] : [])].flatMap(
    (each) => parseDecimal(each.replace(',', '.')) ?? [],
  );
}

export function quantityOf(cell: string): { readings: number[]; unit: string } | undefined {
  const [, number, unit = ''] = QUANTITY.exec(cell) ?? QUANTITY.exec(withoutFootnote(cell)) ?? [];
  const readings = number === undefined ? [] : readingsOf(number);
  return readings.length > 0 ? { readings, unit } : undefined;
}

/** The number in a cell, whatever its unit. */
export function figureOf(cell: string): number | undefined {
  return quantityOf(cell)?.readings[0];
}

/** The mark that a cell proves to be the decimal one, if any. */
export function decimalMarkOf(cell: string): DecimalMark | undefined {
  const mark = /(?:^-?0|\d{4})([.,])\d|\d([.,])(?:\d{1,2}|\d{4,})(?![\d.,])/.exec(cell)?.slice(1).join('');
  return mark === undefined ? undefined : mark === ',' ? 'comma' : 'point';
}

/** Takes off the floating-point noise of a conversion, so that 16.21 dBm written in mW comes back as 16.21. */
function withoutFloatNoise(value: number): number {
  const near = Math.round(value * 1e6) / 1e6;
  return Math.abs(near - value) < 1e-11 ? near : value;
}

export type PowerCell = { dbm: number; problem?: string } | { dbm?: undefined; problem: string };
const NO_POWER = { problem: 'is not a power; write a number, or a dash for a chain that is not used' };
const MAX_DBM = 100;
/** The rounding error of a figure with one decimal, with a small allowance. */
export const ROUNDING_DB = 0.06;

function singlePower(cell: string, columnUnit: PowerUnit, decimal: DecimalMark | undefined): PowerCell {
  const quantity = quantityOf(cell);
  const unit = quantity?.unit ? powerUnitOf(quantity.unit) : columnUnit;
  if (!quantity || !unit) return NO_POWER;
  const [inDecibels, offsetDb] = POWER_UNITS[unit];
  const [asDecimal = Number.NaN, asThousands] = quantity.readings;
  const mark = cell.includes(',') ? 'comma' : 'point';
  const isAmbiguous = !inDecibels && asThousands !== undefined;
  const value = isAmbiguous && decimal !== undefined && decimal !== mark ? asThousands : asDecimal;
  const dbm = unit === 'dBm' ? value : withoutFloatNoise((inDecibels ? value : mwToDbm(value)) + offsetDb);
  if (!(Math.abs(dbm) <= MAX_DBM)) return { problem: `is no possible power in ${unit}; correct it` };
  if (isAmbiguous && decimal === undefined) {
    return {
      dbm,
      problem: `may be ${asDecimal} or ${asThousands} ${unit}; say which with --decimal comma or --decimal point`,
    };
  }
  return { dbm };
}

/** How far rounding may have moved the power in a cell. */
export function roundingDb(cell: string, columnUnit: PowerUnit = 'dBm'): number {
  const { readings: [value = 1] = [], unit = '' } = quantityOf(cell) ?? {};
  const halfStep = 0.5 * 10 ** -(/[.,](\d+)/.exec(cell)?.[1]?.length ?? 0);
  const [inDecibels] = POWER_UNITS[powerUnitOf(unit) ?? columnUnit];
  // A spreadsheet drops the zeros of 20.00, so few decimals do not prove coarse rounding.
  return inDecibels ? Math.min(halfStep, 0.05) : Math.min(factorToDb(1 + halfStep / value), 0.5);
}

/** Whether two figures for one power differ by more than their rounding can explain. */
export function disagree(aDbm: number, bDbm: number, slackDb: number): boolean {
  return Math.abs(aDbm - bDbm) > 0.03 + slackDb;
}

/** Reads "16.21", "41.8 mW" or "0.44 (26.4 dBm)". A cell can give both a power and a problem. */
export function powerOf(cell: string, unit: PowerUnit = 'dBm', decimal?: DecimalMark): PowerCell {
  if (/e\.?i?\.?r\.?p/i.test(cell)) {
    return {
      problem: 'is a radiated power, and a conducted one is due; give the EIRP under declared, with gain_dbi: 0',
    };
  }
  const text = withoutFootnote(cell);
  const forms = /^(.*\d.*?) ?[(/=] ?([^()]*\d ?[a-zμ]+)\)?$/i.exec(text)?.slice(1);
  if (!forms) return singlePower(text, unit, decimal);
  const [first, second] = forms.map((form) => singlePower(form, unit, decimal)) as [PowerCell, PowerCell];
  if (first.dbm === undefined || second.dbm === undefined) return { ...first, ...NO_POWER };
  const slackDb = sum(forms, (form) => roundingDb(form, unit));
  if (!disagree(first.dbm, second.dbm, slackDb)) return first;
  return { dbm: Math.max(first.dbm, second.dbm), problem: 'gives two powers that disagree; correct one' };
}

/** A frequency, or the two ends of a range, in MHz. */
export type Span = readonly [fromMhz: number, toMhz: number];

/** The frequencies that a cell may mean, likeliest first. Only the profile's bands tell 2.412 GHz from 2,412 MHz. */
export function spansOf(cell: string, columnUnit?: FrequencyUnit): Span[] {
  const ends = withoutFootnote(cell)
    .split(/(?<=[\dz]) ?(?:-|~|to|\.\.\.?) ?(?=\d)/i)
    .map(quantityOf);
  const [from, to = from] = ends;
  if (!from || !to || ends.length > 2 || !ends.at(-1)) return [];
  const units = to.unit ? [frequencyUnitOf(to.unit)] : columnUnit ? [columnUnit] : (['mhz', 'ghz', 'hz'] as const);
  return units.flatMap((unit) => {
    const fromUnit = from.unit ? frequencyUnitOf(from.unit) : unit;
    if (!unit || !fromUnit) return [];
    const mhz = (value: number, of: FrequencyUnit): number => Number((value * MHZ_PER_UNIT[of]).toPrecision(12));
    return from.readings
      .map((value, at): Span => [mhz(value, fromUnit), mhz(to.readings[at] ?? Number.NaN, unit)])
      .filter(([fromMhz, toMhz]) => fromMhz > 0 && fromMhz <= toMhz);
  });
}

/** Reads "36", "36.0", "CH 36" or "Low (36)". */
export function channelOf(cell: string): number | undefined {
  const pattern =
    /^(?:(?:ch(?:an(?:nel)?)?|no|#|low|mid(?:dle)?|high|[lmh])[ .:(-]*){0,2}(\d{1,6})(?:[.,]0+)?\)?(?: ?\(?(?:low|mid(?:dle)?|high)\)?)?$/i;
  const digits = (pattern.exec(cell) ?? pattern.exec(withoutFootnote(cell)))?.[1];
  return digits === undefined ? undefined : Number(digits);
}
