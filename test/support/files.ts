import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { checkProfileFile } from '../../src/profile/load-profile.js';
import { YamlFile } from '../../src/yaml/yaml-file.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const REFERENCE_PROFILE = join(ROOT, 'profiles/reference.yaml');
export const REFERENCE_TABLE = join(ROOT, 'profiles/reference-power.csv');

/** A new folder, removed after the run. Objects are written as YAML. Returns a function from name to path. */
export function scratch(files: Record<string, string | Uint8Array | object> = {}) {
  const folder = mkdtempSync(join(process.env.MPE_BENCH_SCRATCH ?? tmpdir(), 'mpe-bench-'));
  const at = (name = '') => join(folder, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(
      at(name),
      typeof content === 'string' || content instanceof Uint8Array ? content : stringify(content),
    );
  }
  return at;
}

/** A checked profile; device and rules have defaults. */
export function profileOf(keys: object) {
  const text = JSON.stringify({ device: { name: 'Test device' }, rules: ['fcc-general'], ...keys });
  return checkProfileFile(new YamlFile(text, 'profile.yaml', 'PROFILE_INVALID'), 'judge');
}
