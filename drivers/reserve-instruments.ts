import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { InstrumentConfig } from '../src/bench/bench-schema.js';
import { MpeError } from '../src/common/errors.js';
import { unwritable } from '../src/common/files.js';
import { isAlive } from '../src/common/process-alive.js';
import { readTarget } from './links/address-forms.js';

/** The same for every spelling of one address. */
function claimPrefix(address: string, adapter: string | undefined): string {
  const place = JSON.stringify([readTarget(address), adapter])
    .toLowerCase()
    .replace('"localhost"', '"127.0.0.1"');
  return `mpe-bench-${createHash('sha256').update(place).digest('hex').slice(0, 16)}.`;
}

/**
 * Keeps other runs on this computer away from these instruments, and returns the release. A LAN instrument takes
 * several connections, so two runs would key each other's radio. Each run first leaves its claims, as empty files, and
 * then looks for those of others, so two that start together cannot both go on.
 */
export function reserveInstruments(instruments: Record<string, InstrumentConfig>): () => void {
  const folder = tmpdir();
  const owner = `${process.pid}.${randomUUID()}`;
  const claims = Object.entries(instruments).flatMap(([name, { address, gpib_adapter }]) =>
    address === undefined ? [] : { name, address, prefix: claimPrefix(address, gpib_adapter) },
  );
  const release = (): void => {
    for (const { prefix } of claims) rmSync(join(folder, prefix + owner), { force: true });
  };
  try {
    for (const { prefix } of claims) writeFileSync(join(folder, prefix + owner), '');
    const files = readdirSync(folder).filter((file) => !file.endsWith(owner));
    for (const { name, address, prefix } of claims) {
      for (const file of files.filter((each) => each.startsWith(prefix))) {
        const pid = Number.parseInt(file.slice(prefix.length), 10);
        const message = `${name} (${address}) is in use by another run of mpe-bench on this computer (process ${pid}); wait for it to end, or delete ${join(folder, file)} if none is running`;
        if (isAlive(pid)) throw new MpeError('BENCH_IN_USE', message);
        // Another user's claim may not be ours to delete, and is harmless.
        void rm(join(folder, file)).catch(() => {});
      }
    }
    return release;
  } catch (error) {
    release();
    throw error instanceof MpeError ? error : unwritable(folder, error);
  }
}
