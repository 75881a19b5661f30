import { readFileSync } from 'node:fs';

const POLL_MS = 250;

/** Returns the id of a shell's parent process, on systems that show it in /proc. */
function parentOfShell(pid: number): string | undefined {
  try {
    return /^\d+ \((?:ba|da|a|z)?sh\) \S (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, 'latin1'))?.[1];
  } catch {
    return undefined;
  }
}

/**
 * Under npx or npm run, the process that a user kills is npm's, and neither npm nor its shell forwards the signal.
 * This calls back once either has exited, and returns a function that stops watching.
 */
export function watchNpmParent(onGone: () => void): () => void {
  if (!process.env.npm_lifecycle_script?.includes('mpe-bench')) return () => {};
  const ancestors = (): string => `${process.ppid} ${parentOfShell(process.ppid)}`;
  const atStart = ancestors();
  const timer = setInterval(() => ancestors() !== atStart && onGone(), POLL_MS).unref();
  return () => clearInterval(timer);
}
