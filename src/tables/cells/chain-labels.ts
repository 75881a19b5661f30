import { TOTAL_CHAIN } from '../../events/events.js';
import { withoutFootnote } from '../../grid/numbers.js';
import { cleanCell, comparable } from '../../grid/sheet.js';
import { inEnglish } from './words.js';

export const CHAIN_WORDS = 'chain|antenna|antenne|ant|port|path|core|kette|tx|rf|wf|wl';
export const CHAIN_ORDER_BY_WORD: Record<string, number> = { main: 0, primary: 0, aux: 1, secondary: 1 };
const CHAIN_PREFIX = new RegExp(`^(?:${CHAIN_WORDS}|ch|j)+(?=.)`);
const CHAIN_IN_TEXT =
  /(?:(?<![a-z])|(?<=mimo|cdd|siso))(?:chain|antenna|ant|port|core|path|wf|j(?=\d)|tx(?=[0-7](?!\d)))[ ._#-]*(\d{1,2}|[a-d]|main|aux)(?![a-z\d]|[.,]\d| ?db)/i;
/** "1+2(1)" means the power of antenna 1 while antennas 1 and 2 transmit. */
export const CHAIN_OF_SUM = /(?:ant\w*\.? ?)?[\da-d](?: ?\+ ?[a-z]* ?[\da-d])+ ?[([] ?(?!db)([a-z]* ?[\da-d])[)\]]/i;
export const SISO = /(?<![a-z])(?:siso|1 ?tx(?! ?slot)|1x1|1t1r)(?![a-z])/i;
export const MIMO = /(?<![a-z])(?:mimo|cdd|stbc|sdm|txbf|[2-8] ?tx(?! ?slot)|[2-8]x[2-8]|[2-8]t[2-8]r)(?![a-z])/i;

/** Reduces a chain's name to its label by removing words such as "Ant" and "Port", which leaves "1", "a" or "main". */
export function chainLabel(name: string): string {
  const key = comparable(inEnglish(cleanCell(name))) || name;
  const rest = key.replace(CHAIN_PREFIX, '');
  return isUsualChainLabel(rest) ? rest.replace(/^0(?=\d)/, '') : key;
}

export function isUsualChainLabel(label: string): boolean {
  return /^(?:\d{1,2}|[a-p])$/.test(label) || Object.hasOwn(CHAIN_ORDER_BY_WORD, label);
}

/** The antenna scheme that a text names: `siso`, or a word such as `mimo` or `cdd` for antennas that transmit together. */
export function schemeInText(text: string): string | undefined {
  const together = MIMO.exec(text)?.[0] ?? (CHAIN_OF_SUM.test(text) ? 'mimo' : undefined);
  if (SISO.test(text)) return together ? undefined : 'siso';
  return together && comparable(together);
}

/** Splits a title, a sheet's name or a mode into the one chain that it names and the remaining text. */
export function splitChain(written: string): { label: string | undefined; rest: string } {
  const text = inEnglish(written);
  const member = CHAIN_OF_SUM.exec(text)?.[1];
  if (member) return { label: chainLabel(member), rest: text.replace(CHAIN_OF_SUM, 'MIMO') };
  const name = CHAIN_IN_TEXT.exec(text)?.[1];
  const rest = text.replace(CHAIN_IN_TEXT, '');
  const namesSeveral = CHAIN_IN_TEXT.test(rest) || /[+&]|\b(?:total|sum|combined)\b/i.test(rest);
  if (name === undefined || namesSeveral) return { label: undefined, rest: written };
  return { label: chainLabel(name), rest: rest.replace(/\( *\)|^[ _,/-]+|[ _,/-]+$/g, '').trim() };
}

/** Whether a text can only name a chain or a sum of chains, such as "J1", "MIMO Ant 2" or "Total". */
export function isChainName(text: string): boolean {
  const { label, rest } = splitChain(text);
  if (label === undefined) return /^(?:ant ?\d ?\+.*|total|sum|mimo)$/i.test(text);
  return comparable(rest.replace(/siso|mimo|cdd/i, '')) === '';
}

/** Reads a cell of a chain column. "0+1" and "Total" stand for the sum of all chains. */
export function parseChainCell(cell: string, profileLabels: ReadonlySet<string>): string | undefined {
  const plain = withoutFootnote(cell.replace(/#(?=\d)/, ''));
  const labels = [CHAIN_OF_SUM.exec(cell)?.[1] ?? plain, plain.replace(/siso|mimo|cdd|stbc|sdm|txbf/gi, '')].map(
    chainLabel,
  );
  const named = labels.find((label) => profileLabels.has(label) || isUsualChainLabel(label)) ?? splitChain(cell).label;
  const isSum = /\w\+\w|total|^(?:sum|all|both|combined?)/.test(comparable(inEnglish(cell))) || /\d ?& ?\w/.test(cell);
  return named ?? (isSum || MIMO.test(cell) ? TOTAL_CHAIN : undefined);
}
