import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Vitest's global setup: one folder holds every scratch folder of the run, and is removed at its end. */
export default function setup() {
  const root = mkdtempSync(join(tmpdir(), 'mpe-'));
  process.env.MPE_BENCH_SCRATCH = root;
  return () => rmSync(root, { recursive: true, force: true });
}
