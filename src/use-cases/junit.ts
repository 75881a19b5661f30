import { truncateSync } from 'node:fs';
import { MpeError } from '../common/errors.js';
import { checkWritable, isRecordingFile, readAsciiStart, writeAtomically } from '../common/files.js';
import type { Result } from '../evaluate/result.js';
import { refusalToJunit, toJunit } from '../report/junit.js';

/** Replaces an earlier run's JUnit file with one that reports an error. It never throws, and spares other files. */
export function writeJunitError(error: unknown, path: string): void {
  try {
    if (isRecordingFile(path) || !(/\.xml$/i.test(path) || /^\s*$|<testsuite/.test(readAsciiStart(path)))) return;
    try {
      writeAtomically(path, refusalToJunit(error));
    } catch {
      // Emptying the file works even on a full disk, or in a folder where no new file can be created.
      truncateSync(path);
    }
  } catch {
    // There is no such file, or this process may not change it.
  }
}

/** Writes an error before the work begins, so that it remains if the process is killed. */
export function writeJunitUnfinished(path: string): void {
  writeJunitError(new MpeError('INTERRUPTED', 'the run has not finished: it is still going, or it was killed'), path);
}

/**
 * Writes a JUnit test case for each point and exposure check. If it is given the work in place of its result, the
 * file reports an error until the work has succeeded, and the work's own error if it fails.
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
