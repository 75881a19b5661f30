import { readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { MpeError, systemErrorCode } from '../common/errors.js';
import { unwritableError } from '../common/files.js';
import { isAlive } from '../common/process-alive.js';

/** An empty lock file is still being written by its owner, unless it is older than this. */
const MAX_EMPTY_LOCK_AGE_MS = 5000;

function isStale(lockPath: string, owner: string): boolean {
  const [pid, host] = owner.split('\n');
  if (!pid) return Date.now() - statSync(lockPath).mtimeMs > MAX_EMPTY_LOCK_AGE_MS;
  return host === hostname() && !isAlive(Number(pid));
}

/** Locks an existing recording against other runs. Returns the function that releases the lock. */
export function lockRecording(path: string): () => void {
  try {
    const lockPath = `${realpathSync(path)}.lock`;
    for (let attempt = 0; attempt < 2; attempt++) {
      try {
        writeFileSync(lockPath, `${process.pid}\n${hostname()}`, { flag: 'wx' });
        return () => rmSync(lockPath, { force: true });
      } catch (error) {
        if (systemErrorCode(error) !== 'EEXIST') throw error;
      }
      const owner = readFileSync(lockPath, 'utf8');
      if (!isStale(lockPath, owner)) break;
      // The stale lock is renamed and read again, because another run may have replaced it meanwhile.
      const renamedPath = `${lockPath}.${process.pid}`;
      renameSync(lockPath, renamedPath);
      if (readFileSync(renamedPath, 'utf8') === owner) rmSync(renamedPath);
      else renameSync(renamedPath, lockPath);
    }
    const message = `${path}: in use by another run; wait for it to end, or delete ${lockPath} if none is running`;
    throw new MpeError('RECORDING_IN_USE', message);
  } catch (error) {
    throw error instanceof MpeError ? error : unwritableError(path, error);
  }
}
