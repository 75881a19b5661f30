import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { InstrumentConfig } from '../src/bench/bench-schema.js';
import { MpeError } from '../src/common/errors.js';
import { unwritableError } from '../src/common/files.js';
import { isAlive } from '../src/common/process-alive.js';
import { parseTarget } from './links/address-forms.js';

/** Returns the start of an address's lock file name, which is the same however the address is written. */
function lockFilePrefix(address: string, adapter: string | undefined): string {
  const canonical = JSON.stringify([parseTarget(address), adapter])
    .toLowerCase()
    .replace('"localhost"', '"127.0.0.1"');
  return `mpe-bench-${createHash('sha256').update(canonical).digest('hex').slice(0, 16)}.`;
}

/**
 * Keeps other runs on this computer away from these instruments, and returns a function that releases them. A LAN
 * instrument accepts several connections, so two runs could key each other's radio. Each run first creates its lock
 * files and then checks for those of others, so two that start together cannot both proceed.
 */
export function reserveInstruments(instruments: Record<string, InstrumentConfig>): () => void {
  const folder = tmpdir();
  const owner = `${process.pid}.${randomUUID()}`;
  const locks = Object.entries(instruments).flatMap(([name, { address, gpib_adapter }]) =>
    address === undefined ? [] : { name, address, prefix: lockFilePrefix(address, gpib_adapter) },
  );
  const release = (): void => {
    for (const { prefix } of locks) rmSync(join(folder, prefix + owner), { force: true });
  };
  try {
    for (const { prefix } of locks) writeFileSync(join(folder, prefix + owner), '');
    const files = readdirSync(folder).filter((file) => !file.endsWith(owner));
    for (const { name, address, prefix } of locks) {
      for (const file of files.filter((each) => each.startsWith(prefix))) {
        const pid = Number.parseInt(file.slice(prefix.length), 10);
        const message = `${name} (${address}) is in use by another run of mpe-bench on this computer (process ${pid}); wait for it to end, or delete ${join(folder, file)} if none is running`;
        if (isAlive(pid)) throw new MpeError('BENCH_IN_USE', message);
        // A stale lock file of another user may not be ours to delete, and is harmless.
        void rm(join(folder, file)).catch(() => {});
      }
    }
    return release;
  } catch (error) {
    release();
    throw error instanceof MpeError ? error : unwritableError(folder, error);
  }
}
