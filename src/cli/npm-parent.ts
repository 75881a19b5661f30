import { readFileSync } from 'node:fs';

const POLL_MS = 250;

/** The parent of a shell, where the system shows it without another process being started. */
function parentOfShell(pid: number): string | undefined {
  try {
    return /^\d+ \((?:ba|da|a|z)?sh\) \S (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, 'latin1'))?.[1];
  } catch {
    return undefined;
  }
}

/**
 * Under npx or npm run, the process that a user kills is npm's, and neither it nor its shell passes that on.
 * Calls back once npm or its shell has exited. Returns a function that stops watching.
 */
export function watchNpmParent(onGone: () => void): () => void {
  if (!process.env.npm_lifecycle_script?.includes('mpe-bench')) return () => {};
  const lineage = (): string => `${process.ppid} ${parentOfShell(process.ppid)}`;
  const atStart = lineage();
  const timer = setInterval(() => lineage() !== atStart && onGone(), POLL_MS).unref();
  return () => clearInterval(timer);
}
