import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join, parse, resolve } from 'node:path';
import { MpeError, systemErrorCode } from '../../common/errors.js';
import { isAlive } from '../../common/process-alive.js';
import { quote } from '../../common/text.js';
import { isTopicLevel, TOPIC_LEVEL_RULE } from './messages.js';

export function checkStationName(name: string): void {
  if (!isTopicLevel(name)) throw new MpeError('USAGE', `--station ${quote(name)}: a name is ${TOPIC_LEVEL_RULE}`);
}

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');
const asTopicText = (text: string, length: number): string => text.replace(/[^\p{L}\p{N}._-]/gu, '-').slice(0, length);

/**
 * Two benches on one computer must not share a topic, where the pass of one would hide the failure of the other. Many
 * bench files are called bench.yaml, so a short hash of the whole path distinguishes them.
 */
export function defaultStationName(benchFile: string | undefined, host: string = hostname()): string {
  const computer = asTopicText(host, 32) || 'station';
  if (benchFile === undefined) return computer;
  return `${computer}-${asTopicText(parse(benchFile).name, 20)}-${sha256(resolve(benchFile)).slice(0, 4)}`;
}

/** Returns the name, or NAME-2 and so on while other commands on this computer publish under it to the same broker. */
export function claimStationName(name: string, brokerName: string): string {
  for (let count = 1; ; count++) {
    const candidate = count === 1 ? name : `${name}-${count}`;
    const lockFile = join(tmpdir(), `mpe-bench-station-${sha256(`${brokerName}/${candidate}`).slice(0, 16)}`);
    removeIfStale(lockFile);
    try {
      writeFileSync(lockFile, String(process.pid), { flag: 'wx' });
      process.once('exit', () => rmSync(lockFile, { force: true }));
      return candidate;
    } catch (error) {
      if (systemErrorCode(error) !== 'EEXIST') return candidate;
    }
  }
}

/** Removes a lock file that a killed command has left behind. An empty one is still being written. */
function removeIfStale(lockFile: string): void {
  try {
    const pid = Number(readFileSync(lockFile, 'utf8'));
    if (pid > 0 && !isAlive(pid)) rmSync(lockFile);
  } catch {
    // There is no such file, or it belongs to another user.
  }
}
