import { createHash } from 'node:crypto';
import { appendFileSync, constants, copyFileSync, existsSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { isSameFile } from '../common/files.js';
import { readLines } from './lines.js';
import { RecordingReader } from './reader.js';

/**
 * The possible paths of a recording's rescue file, the most durable first. Its name follows from the recording's first
 * line, so that `resume` can find it. It does not end in .jsonl, or `summary` would count it as another run.
 */
export function rescuePaths(path: string, firstLine: Buffer): string[] {
  const id = createHash('sha256').update(firstLine.toString().trimEnd()).digest('hex').slice(0, 12);
  const paths = [dirname(resolve(path)), homedir(), tmpdir()].map((folder) => join(folder, `mpe-bench-${id}.rescued`));
  return paths.filter((each) => !isSameFile(each, path));
}

/** Writes the first `flushedBytes` of the recording and then the lines. It leaves no file behind if it fails. */
function writeRescueFile(rescuePath: string, path: string, flushedBytes: number, lines: Buffer): void {
  rmSync(rescuePath, { force: true });
  try {
    if (flushedBytes > 0) copyFileSync(path, rescuePath, constants.COPYFILE_EXCL);
    else writeFileSync(rescuePath, '', { flag: 'wx' });
    truncateSync(rescuePath, flushedBytes);
    appendFileSync(rescuePath, lines, { flush: true });
  } catch (error) {
    rmSync(rescuePath, { force: true });
    throw error;
  }
}

/**
 * Saves the lines that could not be written to a recording, and returns a message. The rescue file is the whole
 * recording where its first `flushedBytes` can be copied, and otherwise only those lines.
 */
export function saveRescueFile(
  path: string,
  flushedBytes: number,
  lines: Buffer,
  candidates: readonly string[],
): string {
  for (const rescuePath of candidates) {
    for (const copiedBytes of [flushedBytes, 0]) {
      try {
        writeRescueFile(rescuePath, path, copiedBytes, lines);
        const saved = copiedBytes === flushedBytes ? 'The whole recording is' : 'Its last readings are';
        return `${saved} saved in ${rescuePath}; keep that file there or beside the recording, and resume puts the readings back`;
      } catch {
        // The last lines alone may fit, or the next folder may have room.
      }
    }
  }
  return 'Its last readings could not be saved anywhere else, so do not resume it; start a new run';
}

/**
 * Appends the lines that a rescue file holds and the recording lacks. Only the right next line matches the checksum.
 * Returns the paths that were searched.
 */
export function restoreRescuedLines(path: string): string[] {
  const [first] = readLines(path);
  const candidates = first ? rescuePaths(path, first.bytes) : [];
  for (const rescuePath of candidates.filter((each) => existsSync(each))) {
    const reader = new RecordingReader(path);
    for (const _ of reader.events());
    const { checksums, bytes, hasLineEnd } = reader.tail;
    const lostLines: string[] = [];
    for (const line of readLines(rescuePath)) if (checksums.accept(line.bytes)) lostLines.push(`${line.bytes}\n`);
    if (lostLines.length === 0) continue;
    truncateSync(path, bytes);
    appendFileSync(path, (hasLineEnd ? '' : '\n') + lostLines.join(''), { flush: true });
  }
  return candidates;
}
