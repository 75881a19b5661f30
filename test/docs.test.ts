import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { lookUpDriver } from '../drivers/catalog.js';
import { FAULTS } from '../mocks/faults.js';
import { benchFileSchema, COMMON_KEYS, ROLE_KEYS } from '../src/bench/bench-schema.js';
import { readBenchFile } from '../src/bench/load-bench.js';
import { buildProgram } from '../src/cli/program.js';
import { loadProfile } from '../src/profile/load-profile.js';
import { cli } from './support/cli.js';
import { ROOT, scratch } from './support/files.js';

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
const wordsOf = (line) =>
  [...line.replace(/\s+#.*/, '').matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map(
    (match) => match[1] ?? match[2] ?? match[3],
  );

/** For an example that cannot be run here: its command and flags must at least exist. */
function expectKnown(line) {
  const [name, ...args] = wordsOf(line.replace(/^.*?mpe-bench /, ''));
  const command = buildProgram().commands.find((each) => each.name() === name);
  expect(
    command?.options.map((option) => option.long),
    line,
  ).toEqual(expect.arrayContaining(args.filter((arg) => arg.startsWith('--'))));
}

describe.each(pages)('%s', (page) => {
  const text = read(page);

  it('has links that lead to a file, and to a heading in it', () => {
    const broken = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  it('has examples that work', async () => {
    const at = scratch();
    cpSync(join(ROOT, 'profiles'), at('profiles'), { recursive: true });
    for (const [, language, block] of text.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
      const kind = language === 'yaml' ? /^# (profile|bench|instrument)/.exec(block)?.[1] : undefined;
      const file = /^(?:\/\/|#) ([\w-]+\.\w+)\n/.exec(block)?.[1];
      if (file) writeFileSync(at(file), block);
      if (kind)
        writeFileSync(
          at('example.yaml'),
          kind === 'instrument' ? stringify({ instruments: parse(block), chains: {} }) : block,
        );
      if (kind === 'profile') loadProfile(at('example.yaml'));
      else if (kind) await readBenchFile(at('example.yaml'), lookUpDriver);
      for (const line of block.split('\n').filter((each) => /^(\$ )?(\w+=\S+ )*(npx )?mpe-bench [a-z]/.test(each))) {
        if (language !== 'sh') {
          expectKnown(line);
          continue;
        }
        const { code, stderr } = await cli(wordsOf(line.replace(/^.*?mpe-bench /, '')), { cwd: at() });
        expect(code, `${line}\n${stderr}`).toBe(Number(/# exit (\d+)/.exec(line)?.[1] ?? 0));
      }
    }
  }, 180_000);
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
