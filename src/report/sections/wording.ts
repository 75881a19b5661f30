import { distinct, extent, groupBy } from '../../common/lists.js';
import type { GainModel } from '../../exposure/gain.js';
import { RULES, type RulesName } from '../../exposure/limits.js';
import type { Outcome } from '../../present/outcome.js';
import type { StyledText } from '../model.js';
import type { Tone } from '../theme.js';

/** Sections refer to each other by title, since a template or the brief form changes the numbers. */
export const TITLES = {
  device: 'Device and antennas',
  change: 'Permissive change',
  limits: 'Rules and limits',
  method: 'Method',
  power: 'Output power',
  exposure: 'RF exposure',
  measurement: 'Measurement',
  remarks: 'Remarks',
  conclusion: 'Conclusion',
};

export function quotedTitle(section: keyof typeof TITLES): string {
  return `“${TITLES[section]}”`;
}

export const BODY_PARTS = {
  trunk: 'the head or trunk',
  limb: 'a limb',
  implant: 'the tissue in which it is implanted',
};

export const GAIN_MODEL_NAMES: Record<GainModel, string> = {
  correlated: 'correlated',
  uncorrelated: 'uncorrelated',
  cdd: 'CDD',
};

const TONES: Record<Outcome['tone'], Tone> = { pass: 'pass', fail: 'fail', warn: 'caution', open: 'muted' };

export function outcomeCell({ text, tone }: Outcome): StyledText & { tone: Tone } {
  return { text, tone: TONES[tone], bold: tone !== 'open' };
}

export function formatDuty(dutyPct: number): string {
  return String(Number(dutyPct.toPrecision(4)));
}

/** Formats a tolerance as "±1.5" or "+1.5/−2". */
export function formatTolerance({ lowDb, highDb }: { lowDb: number; highDb: number }): string {
  return lowDb === -highDb ? `±${highDb}` : `+${highDb}/−${Math.abs(lowDb)}`;
}

/** Formats the conditions of one run or several, as "temperature_c: -20, 25; supply_v: 3.3". */
export function describeTags(tags: readonly (Readonly<Record<string, string>> | undefined)[]): string {
  const byKey = groupBy(
    tags.flatMap((each) => Object.entries(each ?? {})),
    ([key]) => key,
  );
  return [...byKey]
    .map(([key, entries]) => `${key}: ${distinct(entries.map(([, value]) => value)).join(', ')}`)
    .join('; ');
}

/** Joins the items as "A, B and C". */
export function listInWords(items: readonly string[]): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;
}

/** Formats the values as "2412 to 2462", or as one value if all are equal. */
export function formatRange(values: readonly number[], format: (value: number) => string = String): string {
  return values.length === 0 ? '' : distinct(extent(values).map((value) => format(value))).join(' to ');
}

/** Turns a remark into a sentence. Only a plain lower-case first word gets a capital, since any other may be a name. */
export function toSentence(message: string): string {
  const named = message.replace(/(?:fcc|ised|icnirp)-[\w-]+/g, (name) =>
    Object.hasOwn(RULES, name) ? RULES[name as RulesName].label : name,
  );
  const capital = /^[a-z]+ /.test(named) ? named.charAt(0).toUpperCase() + named.slice(1) : named;
  return /[.!?]$/.test(capital) ? capital : `${capital}.`;
}
