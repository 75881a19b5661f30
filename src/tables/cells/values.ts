import { type FrequencyUnit, MHZ_PER_UNIT, parseFrequencyUnit } from '../../common/frequency-units.js';
import { sum } from '../../common/lists.js';
import { factorToDb, mwToDbm } from '../../exposure/units.js';
import {
  type DecimalMark,
  NUMBER,
  parseQuantity,
  type Quantity,
  valueWithMark,
  withoutFootnote,
} from '../../grid/numbers.js';

/** The size of each unit in dB over 1 mW. */
const POWER_UNITS_DBM = { dBm: 0, dBW: 30, uW: -30, mW: 0, W: 30, kW: 60 } as const;
export type PowerUnit = keyof typeof POWER_UNITS_DBM;

export function parsePowerUnit(word: string): PowerUnit | undefined {
  const symbol = word
    .toLowerCase()
    .replace('μ', 'u')
    .replace(/^milli/, 'm')
    .replace(/watts?$/, 'w');
  return (Object.keys(POWER_UNITS_DBM) as PowerUnit[]).find((unit) => unit.toLowerCase() === symbol);
}

/** A dash says that a chain is not used, whereas an empty cell may be an oversight. */
export function isDash(cell: string): boolean {
  return /^(?:[-/\\ ]+|n[/.]?a\.?)\**$/i.test(cell);
}

/** Whether a cell is empty, a dash, or part of a ruled line. */
export function isBlank(cell: string = ''): boolean {
  return /^(?:[-/\\ ~:=_]*|n[/.]?a\.?)$/i.test(cell);
}

const LEADING_NUMBER = new RegExp(`^[<>~]? ?${NUMBER} ?[([]?(?:[kmg]?hz|db[mwid]?|[kmuμ]?w|%)?(?![\\p{L}\\d.,])`, 'iu');

/** Whether a cell starts with a figure, and so is not a heading. "11b", "802.11n" and "26 dB width" do not count. */
export function isNumeric(cell: string = ''): boolean {
  return LEADING_NUMBER.test(cell) && !/[a-z]{5}/i.test(cell);
}

/** A cell can give both a power and a problem, so that a faulty row is still judged. */
export interface ParsedPower {
  dbm?: number;
  problem?: string;
}

const NOT_A_POWER = 'is not a power; write a number, or a dash for a chain that is not used';
const MAX_DBM = 100;
/** A figure outside this range is not taken for a conducted power in dBm without asking. */
export const PLAUSIBLE_DBM = [-40, 45] as const;

function parseSinglePower(cell: string, columnUnit: PowerUnit, decimal: DecimalMark | undefined): ParsedPower {
  const quantity = parseQuantity(cell);
  const unit = quantity?.unit ? parsePowerUnit(quantity.unit) : columnUnit;
  if (!quantity || !unit) return { problem: NOT_A_POWER };
  const isInDecibels = unit.startsWith('dB');
  const value = isInDecibels ? quantity.value : valueWithMark(quantity, decimal);
  const exactDbm = (isInDecibels ? quantity.value : mwToDbm(value ?? quantity.value)) + POWER_UNITS_DBM[unit];
  if (!(Math.abs(exactDbm) <= MAX_DBM)) return { problem: `is not a possible power in ${unit}; correct it` };
  // Rounding removes the noise of the conversion, so that 16.21 dBm written in mW comes back as 16.21.
  const dbm = unit === 'dBm' ? exactDbm : Number(exactDbm.toFixed(10));
  if (value !== undefined) return { dbm };
  const remedy = 'say which with --decimal comma or --decimal point';
  return { dbm, problem: `may be ${quantity.value} or ${quantity.thousands?.value} ${unit}; ${remedy}` };
}

/** How far the rounding of these cells may have moved a power. */
export function roundingErrorDb(...cells: { text: string; unit?: PowerUnit }[]): number {
  const errorDb = sum(cells, ({ text, unit = 'dBm' }) => {
    const quantity = parseQuantity(text);
    const halfStep = 0.5 * 10 ** -(/[.,](\d+)/.exec(text)?.[1]?.length ?? 0);
    // A spreadsheet drops the zeros of 20.00, so few decimals do not prove coarse rounding.
    if ((parsePowerUnit(quantity?.unit ?? '') ?? unit).startsWith('dB')) return Math.min(halfStep, 0.05);
    return Math.min(factorToDb(1 + halfStep / (quantity?.value ?? 1)), 0.5);
  });
  return 0.03 + errorDb;
}

/** Reads "16.21", "41.8 mW" or "0.44 (26.4 dBm)". */
export function parsePower(cell: string, unit: PowerUnit = 'dBm', decimal?: DecimalMark): ParsedPower {
  if (/e\.?i?\.?r\.?p/i.test(cell))
    return { problem: 'is a radiated power, not a conducted one; give the EIRP under declared, with gain_dbi: 0' };
  const forms = /^(.*\d.*?) ?[(/=] ?([^()]*\d ?[a-zμ]+)\)?$/i.exec(withoutFootnote(cell))?.slice(1);
  if (!forms) return parseSinglePower(cell, unit, decimal);
  const [first, second] = forms.map((form) => parseSinglePower(form, unit, decimal)) as [ParsedPower, ParsedPower];
  if (first.dbm === undefined || second.dbm === undefined) return { ...first, problem: NOT_A_POWER };
  if (Math.abs(first.dbm - second.dbm) <= roundingErrorDb(...forms.map((text) => ({ text, unit })))) return first;
  return { dbm: Math.max(first.dbm, second.dbm), problem: 'gives two powers that disagree; correct one' };
}

/** For a single frequency, both ends are equal. */
export type FrequencyRange = readonly [fromMhz: number, toMhz: number];

/** The frequencies that a cell may mean, likeliest first. Only the profile's bands tell 2.412 GHz from 2,412 MHz. */
export function parseFrequencies(cell: string, columnUnit?: FrequencyUnit): FrequencyRange[] {
  const ends = withoutFootnote(cell).split(/(?<=[\dz]) ?(?:-|~|to|\.\.\.?) ?(?=\d)/i);
  const [from, to] = [parseQuantity(ends[0]), parseQuantity(ends.at(-1))];
  if (!from || !to || ends.length > 2) return [];
  const units = to.unit ? [to.unit] : columnUnit ? [columnUnit] : ['mhz', 'ghz', 'hz'];
  const ranges = units.flatMap((defaultUnit) =>
    [false, true].map((hasThousands) => {
      const toMhz = ({ value, thousands, unit }: Quantity): number => {
        const known = parseFrequencyUnit(unit || defaultUnit);
        const mhz = ((hasThousands ? thousands?.value : value) ?? 0) * (known ? MHZ_PER_UNIT[known] : 0);
        return Number(mhz.toPrecision(12));
      };
      return [toMhz(from), toMhz(to)] as const;
    }),
  );
  return ranges.filter(([fromMhz, toMhz]) => fromMhz > 0 && fromMhz <= toMhz);
}

export const LOW_MID_HIGH =
  /^(?:low(?:est)?|mid(?:dle)?|high(?:est)?|bottom|top|[lmh低中高])(?: ?(?:ch(?:annel)?|信道))?$/i;
const CHANNEL =
  /^(?:(?:ch(?:an(?:nel)?)?|no|#|low|mid(?:dle)?|high|[lmh])[ .:(-]*){0,2}(\d{1,6})(?:[.,]0+)?\)?(?: ?\(?(?:low|mid(?:dle)?|high)\)?)?$/i;

/** Reads "36", "36.0", "CH 36" or "Low (36)". */
export function parseChannel(cell: string = ''): number | undefined {
  const digits = (CHANNEL.exec(cell) ?? CHANNEL.exec(withoutFootnote(cell)))?.[1];
  return digits === undefined ? undefined : Number(digits);
}
