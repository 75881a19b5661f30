import { TOTAL_CHAIN } from '../../events/events.js';
import { cleanCell } from '../../grid/sheet.js';
import { keyOf, withoutFootnote } from './values.js';
import { inEnglish } from './words.js';

export const CHAIN_WORDS = 'chain|antenna|antenne|ant|port|path|core|kette|tx|rf|wf|wl';
const PREFIX = new RegExp(`^(?:${CHAIN_WORDS}|ch|j)+(?=.)`);
export const ALIASES: Record<string, number> = { main: 0, primary: 0, aux: 1, secondary: 1 };

/** Reduces a chain's name to its label by removing words such as "Ant" and "Port", which leaves "1", "a" or "main". */
export function labelOf(name: string): string {
  const key = keyOf(inEnglish(cleanCell(name))) || name;
  const rest = key.replace(PREFIX, '');
  return isUsualLabel(rest) ? rest.replace(/^0(?=\d)/, '') : key;
}

export function isUsualLabel(label: string): boolean {
  return /^(?:\d{1,2}|[a-p])$/.test(label) || Object.hasOwn(ALIASES, label);
}

/** Whether a text says that the antennas send together, or each alone. */
export function sendingIn(text: string): 'MIMO' | 'SISO' | undefined {
  const alone = ALONE.test(text);
  const together = TOGETHER.test(text) || memberOfSum(text) !== undefined;
  return alone === together ? undefined : alone ? 'SISO' : 'MIMO';
}
export const ALONE = /(?<![a-z])(?:siso|1 ?tx(?! ?slot)|1x1|1t1r)(?![a-z])/i;
export const TOGETHER = /(?<![a-z])(?:mimo|cdd|stbc|sdm|txbf|[2-8] ?tx(?! ?slot)|[2-8]x[2-8]|[2-8]t[2-8]r)(?![a-z])/i;

/** Finds the measured chain in a label such as "1+2(1)", which means antenna 1 while antennas 1 and 2 transmit. */
export function memberOfSum(text: string): string | undefined {
  const name = /[\da-d] ?\+ ?[a-z]* ?[\da-d] ?[([] ?([a-z]* ?[\da-d])[)\]]/i.exec(text)?.[1];
  return name && !/^db$/i.test(name) ? labelOf(name) : undefined;
}

const CHAIN_IN_TEXT =
  /(?:(?<![a-z])|(?<=mimo|cdd|siso))(?:chain|antenna|ant|port|core|path|wf|j(?=\d)|tx(?=[0-7](?!\d)))[ ._#-]*(\d{1,2}|[a-d]|main|aux)(?![a-z\d]|[.,]\d| ?db)/i;

/** Whether a text can only name a chain, such as "J1", "MIMO Ant 2" or "1+2(1)". */
export function isChainName(text: string): boolean {
  const { label, rest } = chainInText(text);
  return label !== undefined
    ? keyOf(rest.replace(/siso|mimo|cdd/i, '')) === ''
    : /^(?:ant ?\d ?\+.*|total|sum|mimo)$/i.test(text);
}

/** Splits a title, a sheet's name or a mode into the one chain that it names and the remaining text. */
export function chainInText(written: string): { label: string | undefined; rest: string } {
  const text = inEnglish(written);
  const member = memberOfSum(text);
  if (member)
    return {
      label: member,
      rest: text.replace(/(?:ant\w*\.? ?)?[\da-d](?: ?\+ ?[a-z]* ?[\da-d])+ ?[([].*?[)\]]/i, 'MIMO'),
    };
  const name = CHAIN_IN_TEXT.exec(text)?.[1];
  const rest = text.replace(CHAIN_IN_TEXT, '');
  const several = CHAIN_IN_TEXT.test(rest) || /[+&]|\b(?:total|sum|combined)\b/i.test(rest);
  if (name === undefined || several) return { label: undefined, rest: written };
  return { label: labelOf(name), rest: rest.replace(/\( *\)|^[ _,/-]+|[ _,/-]+$/g, '').trim() };
}

/** Reads a cell of a chain column. "0+1" and "Total" stand for the sum of all chains. */
export function labelInCell(cell: string, profileLabels: ReadonlySet<string>): string | undefined {
  const member = memberOfSum(cell);
  const label = member ?? labelOf(withoutFootnote(cell.replace(/#(?=\d)/, '')));
  if (profileLabels.has(label) || isUsualLabel(label)) return label;
  const beside = labelOf(cell.replace(/siso|mimo|cdd|stbc|sdm|txbf/gi, ''));
  const named = isUsualLabel(beside) || profileLabels.has(beside) ? beside : chainInText(cell).label;
  const isSum =
    /\w\+\w|total|^(?:sum|all|both|combined?)/.test(label) || /\d ?& ?\w/.test(cell) || sendingIn(cell) === 'MIMO';
  return named ?? (isSum ? TOTAL_CHAIN : undefined);
}
