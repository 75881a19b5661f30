import { readFileSync } from 'node:fs';
import { systemErrorCode } from './errors.js';

/** Says whether a process of this computer is still running. */
export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return systemErrorCode(error) === 'EPERM';
  }
  // A killed process answers until its parent collects it.
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}
