import { displayWidth } from '../../common/columns.js';

const HANGING_INDENT = 2;

/** Breaks lines between words. The rest of a line is indented under its text, or after its label. */
export function wrap(text: string, columns: number | undefined): string {
  if (!columns) return text;
  return text
    .split('\n')
    .map((line) => (displayWidth(line) <= columns ? line : wrapLine(line, columns)))
    .join('\n');
}

/** A command must still work when it is pasted, and the shells of Windows have no common line continuation. */
function wrapLine(line: string, columns: number): string {
  if (!/^ +mpe-bench /.test(line)) return breakIntoRows(line, /( *)([^ ]+)/g, columns).join('\n');
  return process.platform === 'win32' ? line : breakIntoRows(line, /( *)("[^"]*"|[^ ]+)/g, columns - 2).join(' \\\n');
}

function breakIntoRows(line: string, words: RegExp, columns: number): string[] {
  const labelled = /^ +(?:[a-z]+ {2,}| {8,})/.exec(line)?.[0].length;
  const hanging = labelled ?? line.length - line.trimStart().length + HANGING_INDENT;
  const indent = ' '.repeat(2 * hanging < columns ? hanging : 0);
  const rows: string[] = [];
  let row = '';
  for (const [, spaces = '', word = ''] of line.matchAll(words)) {
    if (row === '' || displayWidth(row + spaces + word) <= columns) row += spaces + word;
    else {
      rows.push(row);
      row = displayWidth(indent + word) <= columns ? indent + word : word;
    }
  }
  return [...rows, row];
}
