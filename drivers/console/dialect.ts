import type { z } from 'zod';
import { integer, name, text } from '../../src/yaml/fields.js';

/** Describes how one kind of console prompts, echoes, logs and reports errors. */
export interface Dialect {
  /** Matches the unfinished last line when a command may be sent. */
  prompt?: RegExp;
  /** On a console without a prompt, this matches the line that ends each reply. An `error` line also ends it. */
  replyEnd?: RegExp;
  lineEnd: string;
  /** This input leads back to a prompt without running a half-typed line. */
  clearLine: string;
  /** A POSIX shell may ask for a login, and gives each command an exit status. */
  shell?: boolean;
  echoes?: boolean;
  /** Matches the start of a log line, which may come at any moment, even inside an echo. */
  logLine?: RegExp;
  /** The shell prints its prompt again after a log line, even while a command is still running. */
  repeatsPrompt?: boolean;
  /** This console waits for the answer to a cursor query. Other consoles would treat a late answer as typed input. */
  queriesCursor?: boolean;
  error?: RegExp;
  reboot?: RegExp;
}

export const CTRL_C = '\x03';

export const LINUX_SHELL: Dialect = {
  prompt: /[#$>%] ?$/,
  lineEnd: '\n',
  clearLine: CTRL_C,
  shell: true,
  logLine: /\[ *\d+\.\d+\] /,
  reboot: /U-Boot|Starting kernel|Booting Linux|Linux version \d|press Enter to activate|(?<!Last )login: /,
};

/** Every console driver accepts these keys in its bench entry. */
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

/** Returns a pattern that matches any of those given, with ^ and $ at each line. */
export function anyPattern(...sources: (string | undefined)[]): RegExp | undefined {
  const groups = sources.flatMap((source) => (source ? `(?:${source})` : []));
  return groups.length > 0 ? new RegExp(groups.join('|'), 'm') : undefined;
}

export function escapeRegExp(literal: string): string {
  return literal.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
