import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { buildProgram } from '../../src/cli/program.js';
import { ROOT } from './files.js';

export const read = (page) => readFileSync(join(ROOT, page), 'utf8');
export const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
export const wordsOf = (line) =>
  [...line.replace(/\s+#.*/, '').matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map(
    (match) => match[1] ?? match[2] ?? match[3],
  );

/** For an example that cannot be run here: its command and flags must at least exist. */
export function expectKnown(line) {
  const [name, ...args] = wordsOf(line.replace(/^.*?mpe-bench /, ''));
  const command = buildProgram().commands.find((each) => each.name() === name);
  expect(
    command?.options.map((option) => option.long),
    line,
  ).toEqual(expect.arrayContaining(args.filter((arg) => arg.startsWith('--'))));
}
