import { appendFileSync, chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { MAIN, start, startCli, until } from '../support/cli.js';
import { REFERENCE_PROFILE, ROOT, scratch } from '../support/files.js';

it("runs the guide's Python script, with its hook, against a served bench", async () => {
  const guide = readFileSync(join(ROOT, 'docs/design-verification.md'), 'utf8');
  const [hooks, chamber, verify] = [...guide.matchAll(/```(?:yaml|python)\n(.*?)```/gs)].map(([, block]) => block);
  const at = scratch({
    'profile.yaml': readFileSync(REFERENCE_PROFILE),
    'chamber.py': chamber,
    'verify.py': verify,
    'bin/npx': `#!/bin/sh\nshift\nexec "${process.execPath}" "${MAIN}" "$@"\n`,
  });
  chmodSync(at('bin/npx'), 0o755);
  startCli(['sim', at('profile.yaml'), '--write-bench', at('bench.yaml')]);
  await until(() => existsSync(at('bench.yaml')));
  appendFileSync(at('bench.yaml'), hooks);

  const env = { ...process.env, PATH: `${at('bin')}${delimiter}${process.env.PATH}` };
  const python = start('python3', ['verify.py'], { cwd: at(), env });
  python.child.stdin.end('\n\n\n');
  const { code, stdout, stderr } = await python.done;
  expect(code, stderr).toBe(0);
  expect(stdout.match(/U\d -?\d+ pass/g)).toHaveLength(6);
  expect(stdout).toMatch(/^-20 C: \d.*\n55 C: \d/m);
  expect(readdirSync(at('dvt'))).toHaveLength(6);
  expect(readFileSync(at('dvt/U2_-20.jsonl'), 'utf8')).toContain('chamber at -20.0 C');
});
