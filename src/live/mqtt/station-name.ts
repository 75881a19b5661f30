import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join, parse, resolve } from 'node:path';
import { errnoOf, MpeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { isTopicLevel, TOPIC_LEVEL_RULE } from './messages.js';

export function checkStationName(name: string): void {
  if (!isTopicLevel(name)) throw new MpeError('USAGE', `--station ${quote(name)}: a name is ${TOPIC_LEVEL_RULE}`);
}

const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');
const asTopicText = (text: string, length: number): string => text.replace(/[^\p{L}\p{N}._-]/gu, '-').slice(0, length);

/**
 * Two benches on one computer must not share a topic, where one's pass would cover the other's failure. Many bench
 * files are called bench.yaml, so a short digest of the whole path tells them apart.
 */
export function defaultStationName(benchFile: string | undefined, host: string = hostname()): string {
  const computer = asTopicText(host, 32) || 'station';
  if (benchFile === undefined) return computer;
  return `${computer}-${asTopicText(parse(benchFile).name, 20)}-${digestOf(resolve(benchFile)).slice(0, 4)}`;
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === 'EPERM';
  }
}

/** The name, or NAME-2 and so on while other commands on this computer publish under it to the same broker. */
export function claimStationName(name: string, brokerName: string): string {
  for (let count = 1; ; count++) {
    const candidate = count === 1 ? name : `${name}-${count}`;
    const claim = join(tmpdir(), `mpe-bench-station-${digestOf(`${brokerName}/${candidate}`).slice(0, 16)}`);
    try {
      writeFileSync(claim, String(process.pid), { flag: 'wx' });
      process.once('exit', () => rmSync(claim, { force: true }));
      return candidate;
    } catch (error) {
      if (errnoOf(error) !== 'EEXIST') return candidate;
    }
    if (!isHeld(claim)) return claimStationName(name, brokerName);
  }
}

/** Removes a claim that a killed command has left behind. One that is empty is being written. */
function isHeld(claim: string): boolean {
  try {
    const owner = readFileSync(claim, 'utf8');
    if (owner === '' || isRunning(Number(owner))) return true;
    rmSync(claim);
    return false;
  } catch {
    return true;
  }
}
