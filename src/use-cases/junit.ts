import { truncateSync } from 'node:fs';
import { MpeError } from '../common/errors.js';
import { checkWritable, headOf, holdsRecording, writeAtomically } from '../common/files.js';
import type { Result } from '../evaluate/result.js';
import { refusalToJunit, toJunit } from '../report/junit.js';

/** Replaces an earlier run's passing JUnit file with an error. It never throws, and leaves other kinds of file alone. */
export function writeJunitError(error: unknown, path: string): void {
  try {
    if (holdsRecording(path) || !(/\.xml$/i.test(path) || /^\s*$|<testsuite/.test(headOf(path)))) return;
    try {
      writeAtomically(path, refusalToJunit(error));
    } catch {
      // This works on a full disk, and in a folder that takes no new file.
      truncateSync(path);
    }
  } catch {
    // There is no such file, or it is not ours to change.
  }
}

/** Writes an error before the work begins, so that it remains if the process is killed. */
export function writeJunitUnfinished(path: string): void {
  writeJunitError(new MpeError('INTERRUPTED', 'the run has not finished: it is still going, or it was killed'), path);
}

/**
 * A JUnit test case for each point and exposure check. Given the work in place of its result, the file reports an
 * error until the work has succeeded, and the work's own error if it fails.
 */
export async function writeJunit(work: Result | (() => Promise<Result>), path: string): Promise<Result> {
  try {
    checkWritable(path);
    if (typeof work === 'function') writeJunitUnfinished(path);
    const result = typeof work === 'function' ? await work() : work;
    writeAtomically(path, toJunit(result));
    return result;
  } catch (error) {
    writeJunitError(error, path);
    throw error;
  }
}
