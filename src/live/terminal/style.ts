import { printable } from '../../common/text.js';
import type { Outcome } from '../../present/outcome.js';
import type { StatusTone } from '../headline.js';

export interface Style {
  /** The terminal's width. It is absent for a pipe or a file. */
  readonly columns?: number;
  /** White on red, for what must not be missed. */
  alarm(text: string): string;
  bold(text: string): string;
  dim(text: string): string;
  /** `open`, where nothing is wrong so far, stays plain. */
  tone(tone: StatusTone, text: string): string;
  /** For a row of a table, where an outcome that passes is not coloured. */
  outcome(outcome: Outcome, text: string): string;
}

const COLOURS = { pass: 32, fail: 31, warn: 33, lost: 33 };

export function isInteractive(stream: { isTTY?: boolean }): boolean {
  return stream.isTTY === true && process.env.TERM !== 'dumb';
}

/** Returns the styles for an output stream. Colour is used only on a terminal, and never under NO_COLOR. */
export function terminalStyle(stream: { isTTY?: boolean; columns?: number }): Style {
  const coloured = isInteractive(stream) && !process.env.NO_COLOR;
  const paint = (codes: string, text: string): string => (coloured ? `\x1b[${codes}m${text}\x1b[0m` : text);
  return {
    get columns() {
      return (stream.isTTY && stream.columns) || undefined;
    },
    alarm: (text) => paint('1;97;41', text),
    bold: (text) => paint('1', text),
    dim: (text) => paint('2', text),
    tone: (tone, text) => (tone === 'open' ? text : paint(`1;${COLOURS[tone]}`, text)),
    outcome: ({ tone }, text) => (tone === 'open' || tone === 'pass' ? text : paint(`1;${COLOURS[tone]}`, text)),
  };
}

/** Sets an RF alarm between two red rules. */
export function alarmLines(message: string, style: Style): string {
  const rule = style.alarm('!'.repeat(Math.min(72, style.columns ?? 72)));
  return `\n${rule}\n${style.tone('fail', printable(message))}\n${rule}`;
}
