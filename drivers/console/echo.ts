import { escapeRegExp } from './dialect.js';
import { MASK } from './screen.js';

export interface Echo {
  /** The position after the echo, at which the reply begins. */
  end: number;
  /** It is false if a line editor showed only a moving window of the line. */
  isWhole: boolean;
}

/**
 * Returns a function that finds the echo of a typed line. Between two characters a terminal may wrap or insert a log
 * line. Readline repeats the character at the right margin, or the whole row if the line ends at the margin.
 */
export function echoFinder(line: string): (masked: string) => Echo | undefined {
  const characters = [...line].map(escapeRegExp).map((each) => `${each}(?: ?[\\r\\n]|${MASK}|(?<=\\r)${each})*?`);
  const pattern = new RegExp(`${characters.join('')}(?: \\r.*)?[ \\r${MASK}]*\\n`);
  return (masked) => {
    const match = pattern.exec(masked);
    return match ? { end: match.index + match[0].length, isWhole: true } : undefined;
  };
}

/** mksh, and bash on a dumb terminal, scroll a long line sideways and mark that with `<`. Each window must match. */
export function findScrolledEcho(masked: string, line: string): Echo | undefined {
  const end = masked.indexOf('\n') + 1;
  const shown = masked.slice(0, end).replaceAll(MASK, '');
  if (!/\r.*</.test(shown)) return undefined;
  const windows = shown.split(/[\r<]| {2,}/).flatMap((each) => each.trim() || []);
  const isIntact = windows.every((each) => line.includes(each)) && line.endsWith(windows.at(-1) ?? MASK);
  return isIntact ? { end, isWhole: false } : undefined;
}
