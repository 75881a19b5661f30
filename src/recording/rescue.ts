import { createHash } from 'node:crypto';
import { appendFileSync, constants, copyFileSync, existsSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { isSameFile } from '../common/files.js';
import { linesOf } from './lines.js';
import { RecordingReader } from './reader.js';

/** The places for a recording's rescue file. They follow from its first line, so that `resume` can find the file. */
export function rescuePathsOf(path: string, firstLine: Buffer): string[] {
  const id = createHash('sha256').update(firstLine.toString().trimEnd()).digest('hex').slice(0, 12);
  const paths = [tmpdir(), homedir()].map((folder) => join(folder, `mpe-bench-rescued-${id}.jsonl`));
  return paths.filter((each) => !isSameFile(each, path));
}

/**
 * Saves the lines that a recording could not take, and returns what to tell the user. The rescue file is the whole
 * recording where its first `safeBytes` can be copied, and otherwise only those lines.
 */
export function saveElsewhere(path: string, safeBytes: number, lines: Buffer, rescuePaths: readonly string[]): string {
  for (const isWhole of [true, false]) {
    for (const rescuePath of rescuePaths) {
      try {
        rmSync(rescuePath, { force: true });
        if (isWhole) copyFileSync(path, rescuePath, constants.COPYFILE_EXCL);
        else writeFileSync(rescuePath, '', { flag: 'wx' });
        truncateSync(rescuePath, isWhole ? safeBytes : 0);
        appendFileSync(rescuePath, lines, { flush: true });
        return isWhole
          ? `The whole recording, with its last readings, is saved in ${rescuePath}; resume that file`
          : `Its last readings are saved in ${rescuePath}; resume on this computer puts them back`;
      } catch {
        // The next place may have room, or the last lines alone may fit.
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
