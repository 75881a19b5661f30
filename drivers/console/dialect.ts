import type { z } from 'zod';
import { integer, name, text } from '../../src/yaml/fields.js';

/** How one kind of console behaves. */
export interface Dialect {
  /** Matches the unfinished last line when a command may be sent. */
  prompt?: RegExp;
  /** For a console without a prompt: matches the whole line that ends each reply. So does an `error`. */
  replyEnd?: RegExp;
  lineEnd: string;
  /** Harmless input that leads back to a prompt without running a half-typed line. */
  clearLine: string;
  /** A POSIX shell: it may ask for a login, and gives each command an exit status. */
  shell?: boolean;
  echoes?: boolean;
  /** The start of a line that may come at any moment, even inside an echo. */
  noise?: RegExp;
  /** The shell prints its prompt again after such a line, even while a command is still running. */
  repeatsPrompt?: boolean;
  /** This console waits for the answer to a cursor query. Other consoles would treat a late answer as typed input. */
  needsCursor?: boolean;
  error?: RegExp;
  reboot?: RegExp;
}

export const CTRL_C = '\x03';

export const LINUX_SHELL = {
  prompt: /[#$>%] ?$/,
  lineEnd: '\n',
  clearLine: CTRL_C,
  shell: true,
  noise: /\[ *\d+\.\d+\] /,
  reboot: /U-Boot|Starting kernel|Booting Linux|Linux version \d|press Enter to activate|(?<!Last )login: /,
} satisfies Dialect;

/** Keys of every console driver's entry in the bench file. */
export const CONSOLE_KEYS = {
  // With a longer gap, the guardian could not type the stop in time after a crash.
  byte_gap_ms: integer(0, 20).optional().describe('A pause after each byte, for a console that drops fast input.'),
};

export const LOGIN_KEYS = {
  user: name.optional().describe('The user name, should the console ask for one (root).'),
  password_env: text(200)
    .refine((value) => /^[A-Za-z_]\w*$/.test(value), { error: 'must be the name of an environment variable' })
    .optional()
    .describe('The environment variable that holds the password.'),
};

export type ConsoleOptions = z.output<z.ZodObject<typeof CONSOLE_KEYS & typeof LOGIN_KEYS>>;

/** Matches any of the patterns, with ^ and $ at each line. */
export function anyOf(patterns: readonly (string | RegExp | undefined)[]): RegExp | undefined {
  const sources = patterns.flatMap((each) => (each instanceof RegExp ? each.source : (each ?? [])));
  return sources.length > 0 ? new RegExp(sources.map((source) => `(?:${source})`).join('|'), 'm') : undefined;
}

export function escapeRegExp(literal: string): string {
  return literal.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
