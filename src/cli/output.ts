import { terminalStyle } from '../live/terminal/style.js';
import { wrap } from '../live/terminal/wrap.js';

export type Print = (line: string) => void;

/** Prints progress, requests and warnings to standard error. */
export function printStatus(line: string): void {
  process.stderr.write(`${wrap(line, terminalStyle(process.stderr).columns)}\n`);
}

export function printLines(lines: readonly string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

/** Prints prose. On a terminal, its lines break between words. */
export function printText(lines: readonly string[]): void {
  printLines([wrap(lines.join('\n'), terminalStyle(process.stdout).columns)]);
}

/** Formats a command for the user to paste. Double quotes mean the same to cmd, PowerShell and a POSIX shell. */
export function commandLine(...words: string[]): string {
  return ['mpe-bench', ...words.map((word) => (/^[\w@+=:,./\\-]+$/.test(word) ? word : `"${word}"`))].join(' ');
}

let hasPrintedJson = false;

export async function printJson(value: object): Promise<void> {
  hasPrintedJson = true;
  await new Promise((written) => process.stdout.write(`${JSON.stringify(value, null, 2)}\n`, written));
}

/** A script that asked for JSON gets one object: the result if there was one, or else the error. */
export function printJsonError({ code, message }: { code: string; message: string }): void {
  if (!hasPrintedJson) void printJson({ error: { code, message } });
}
