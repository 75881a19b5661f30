import { createHash } from 'node:crypto';
import { appendFileSync, constants, copyFileSync, existsSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { isSameFile } from '../common/files.js';
import { linesOf } from './lines.js';
import { RecordingReader } from './reader.js';

/**
 * The places for a recording's rescue file, the most lasting first. Its name follows from the recording's first line,
 * so that `resume` can find it. It does not end in .jsonl, or `summary` would count it as another run.
 */
export function rescuePathsOf(path: string, firstLine: Buffer): string[] {
  const id = createHash('sha256').update(firstLine.toString().trimEnd()).digest('hex').slice(0, 12);
  const paths = [dirname(resolve(path)), homedir(), tmpdir()].map((folder) => join(folder, `mpe-bench-${id}.rescued`));
  return paths.filter((each) => !isSameFile(each, path));
}

/** Writes the first `safeBytes` of the recording and then the lines. It leaves no file behind if it fails. */
function writeRescueFile(rescuePath: string, path: string, safeBytes: number, lines: Buffer): void {
  rmSync(rescuePath, { force: true });
  try {
    if (safeBytes > 0) copyFileSync(path, rescuePath, constants.COPYFILE_EXCL);
    else writeFileSync(rescuePath, '', { flag: 'wx' });
    truncateSync(rescuePath, safeBytes);
    appendFileSync(rescuePath, lines, { flush: true });
  } catch (error) {
    rmSync(rescuePath, { force: true });
    throw error;
  }
}

/**
 * Saves the lines that a recording could not take, and returns what to tell the user. The rescue file is the whole
 * recording where its first `safeBytes` can be copied, and otherwise only those lines.
 */
export function saveElsewhere(path: string, safeBytes: number, lines: Buffer, rescuePaths: readonly string[]): string {
  for (const rescuePath of rescuePaths) {
    for (const copiedBytes of [safeBytes, 0]) {
      try {
        writeRescueFile(rescuePath, path, copiedBytes, lines);
        const saved = copiedBytes === safeBytes ? 'The whole recording is' : 'Its last readings are';
        return `${saved} saved in ${rescuePath}; keep that file there or beside the recording, and resume puts the readings back`;
      } catch {
        // The last lines alone may fit, or the next place may have room.
      }
    }
  }
  return 'Its last readings could not be saved anywhere else, so do not resume it; start a new run';
}

/** Appends the lines that a rescue file holds and the recording lacks. Only the right next line fits the checksum. */
export function restoreRescuedLines(path: string): void {
  const [first] = linesOf(path);
  for (const rescuePath of first ? rescuePathsOf(path, first.bytes).filter((each) => existsSync(each)) : []) {
    const reader = new RecordingReader(path);
    for (const _ of reader.events());
    const { checksums, bytes, terminated } = reader.tail;
    const lacking: string[] = [];
    for (const line of linesOf(rescuePath)) if (checksums.accept(line.bytes)) lacking.push(`${line.bytes}\n`);
    if (lacking.length === 0) continue;
    truncateSync(path, bytes);
    appendFileSync(path, (terminated ? '' : '\n') + lacking.join(''), { flush: true });
  }
}
