import {
  accessSync,
  appendFileSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { formatBytes } from './bounds.js';
import { errorMessage, MpeError, systemErrorCode } from './errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder; check the path',
  ENOTDIR: 'no such folder; check the path',
  EACCES: 'permission denied; check who may use it',
  EPERM: 'permission denied; close any program that has it open',
  EBUSY: 'in use; close the program that has it open',
  EISDIR: 'this is a folder; name a file',
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'the disk quota is used up; free some space',
  EFBIG: 'the file size limit is reached; use another disk or raise the limit',
  EROFS: 'the disk is read-only; choose another folder',
};

export function describeFileError(error: unknown): string {
  return CAUSES[systemErrorCode(error) ?? ''] ?? errorMessage(error);
}

export function unwritableError(path: string, error: unknown): MpeError {
  return new MpeError('FILE_UNWRITABLE', `${path}: ${describeFileError(error)}`);
}

/** Refuses a folder, a device or an oversized file before anything is read. */
export function checkReadable(path: string, maxBytes: number): void {
  const stats = withReadErrors(path, () => statSync(path));
  if (!stats.isFile()) throw new MpeError('FILE_UNREADABLE', `${path}: this is not an ordinary file; name a file`);
  if (stats.size > maxBytes) {
    throw new MpeError(
      'FILE_TOO_LARGE',
      `${path}: larger than the limit of ${formatBytes(maxBytes)}; is it the right file?`,
    );
  }
}

export function readBounded(path: string, maxBytes: number): Buffer {
  checkReadable(path, maxBytes);
  return withReadErrors(path, () => readFileSync(path));
}

export function withReadErrors<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new MpeError('FILE_UNREADABLE', `${path}: ${describeFileError(error)}`);
  }
}

const HEAD_BYTES = 256 * 1024;

/** Returns the ASCII characters at the start of a UTF-8 or UTF-16 file, or nothing if there is no such file. */
export function readAsciiStart(path: string): string {
  if (!existsSync(path) || !statSync(path).isFile()) return '';
  const head = Buffer.alloc(HEAD_BYTES);
  const file = openSync(path, 'r');
  try {
    return head.toString('latin1', 0, readSync(file, head)).replace(/[^\n -~]/g, '');
  } finally {
    closeSync(file);
  }
}

/** Recognises a recording by its content. A damaged one counts too, and so does one that a run has only just opened. */
export function isRecordingFile(path: string): boolean {
  if (existsSync(path) && existsSync(`${realpathSync(path)}.lock`)) return true;
  return /^\{"format":\d+,"type":"start"|"crc": ?"[0-9a-f]{8}"/m.test(readAsciiStart(path));
}

function refuseRecording(path: string): void {
  if (withReadErrors(path, () => isRecordingFile(path)))
    throw new MpeError('RECORDING_EXISTS', `${path}: this is a recording, and is never overwritten; name another file`);
}

/**
 * Writes a temporary file and renames it, so that no reader sees half a file. It never replaces a recording. Content
 * that is too large to hold in memory can be given in chunks.
 */
export function writeAtomically(path: string, content: string | Uint8Array | Iterable<string | Uint8Array>): void {
  refuseRecording(path);
  const chunks = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, '');
    for (const chunk of chunks) appendFileSync(temporary, chunk);
    appendFileSync(temporary, '', { flush: true });
    renameSync(temporary, path);
  } catch (error) {
    if (systemErrorCode(error) !== 'ENOTDIR') rmSync(temporary, { force: true });
    throw error instanceof MpeError ? error : unwritableError(path, error);
  }
}

/** Checks that a file can be written before any measuring starts. */
export function checkWritable(path: string): void {
  refuseRecording(path);
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw unwritableError(path, error);
  }
}

/** A key that is the same for every name of one file, such as a link or another case on Windows or macOS. */
function fileIdentity(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino === 0n ? resolve(path) : `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}

export function isSameFile(a: string, b: string): boolean {
  return fileIdentity(a) === fileIdentity(b);
}

export function refuseOverwriting(inputs: (string | undefined)[], outputs: (string | undefined)[]): void {
  const taken = new Map(
    inputs.filter((path) => path !== undefined).map((path) => [fileIdentity(path), 'another file of this command']),
  );
  for (const path of outputs.filter((each) => each !== undefined)) {
    const use = taken.get(fileIdentity(path));
    if (use) throw new MpeError('USAGE', `${path}: this is ${use}, and would be overwritten; name another file`);
    checkWritable(path);
    taken.set(fileIdentity(path), 'named twice as an output');
  }
}
