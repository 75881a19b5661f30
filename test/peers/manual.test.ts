import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { lookUpDriver } from '../../drivers/catalog.js';
import { readBenchFile } from '../../src/bench/load-bench.js';
import { loadProfile } from '../../src/profile/load-profile.js';
import { cli } from '../support/cli.js';
import { ROOT, scratch } from '../support/files.js';
import { expectKnown, pages, read, wordsOf } from '../support/manual.js';

it.each(pages)('%s has examples that work', async (page) => {
  const text = read(page);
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
});
