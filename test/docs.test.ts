import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FAULTS } from '../mocks/faults.js';
import { benchFileSchema, COMMON_KEYS, ROLE_KEYS } from '../src/bench/bench-schema.js';
import { buildProgram } from '../src/cli/program.js';
import { ROOT } from './support/files.js';
import { expectKnown, pages, read } from './support/manual.js';

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(pages)('%s', (page) => {
  const text = read(page);

  it('has links that lead to a file, and to a heading in it', () => {
    const broken = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

it('the reference pages name every key and every fault', () => {
  const keysOf = (schema) => [
    ...Object.keys(schema.properties ?? {}),
    ...Object.values({ ...schema.properties, items: schema.items }).flatMap((inner) => (inner ? keysOf(inner) : [])),
  ];
  const unnamed = (page, words) => words.filter((word) => !new RegExp(`[\` ]${word}[\`:, ]`).test(read(page)));
  expect(unnamed('docs/profile.md', keysOf(JSON.parse(read('schemas/profile.schema.json'))))).toEqual([]);
  expect(
    unnamed(
      'docs/bench.md',
      Object.keys({ ...benchFileSchema.shape, ...COMMON_KEYS, ...ROLE_KEYS.meter, ...ROLE_KEYS.radio }),
    ),
  ).toEqual([]);
  expect(unnamed('docs/faults.md', Object.keys(FAULTS))).toEqual([]);
});

it.each(buildProgram().commands.map((command) => [command.name(), command]))(
  '%s --help has an example',
  (name, command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const examples = help.match(new RegExp(`^ +mpe-bench ${name}\\b.*`, 'gm'));
    expect(examples.length).toBeGreaterThan(0);
    for (const line of examples) expectKnown(line);
  },
);
