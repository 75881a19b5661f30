import { createInterface } from 'node:readline/promises';
import { MpeError } from '../common/errors.js';
import { printable } from '../common/text.js';
import type { Asker } from '../tables/read-table.js';
import { printStatus } from './output.js';

/** Resolves to undefined if the input ends or the user presses Ctrl-C. */
async function prompt(text: string): Promise<string | undefined> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const ended = new Promise<undefined>((resolve) => terminal.on('close', () => resolve(undefined)));
  const answer = await Promise.race([terminal.question(text).catch(() => undefined), ended]);
  terminal.close();
  return answer?.trim();
}

/** Asks about a table's columns, and offers to save the answers in the profile. Undefined where there is no terminal. */
export function tableAsker(profilePath: string): Asker | undefined {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return undefined;
  return {
    async ask(path, { problem, lines, choices, rolesFor }) {
      const listed = choices.map(({ answer, meaning }) => `  ${answer.padEnd(8)} ${meaning}`);
      for (const line of [`${path}: ${problem}`, ...lines, ...listed]) printStatus(printable(line));
      for (;;) {
        const answer = await prompt('Your answer: ');
        if (answer === undefined) throw new MpeError('TABLE_AMBIGUOUS', `${path}: ${printable(problem)}`);
        const roles = rolesFor(answer);
        if (roles) return roles;
        printStatus(`Type one of: ${choices.map((choice) => choice.answer).join(', ')}`);
      }
    },
    async settled(roles) {
      if (!/^y/i.test((await prompt(`Save this under the table key of ${printable(profilePath)}? [y/N] `)) ?? ''))
        return;
      (await import('../use-cases/save-table-roles.js')).saveTableRoles(profilePath, roles);
      printStatus(`Saved in ${printable(profilePath)}.`);
    },
  };
}
