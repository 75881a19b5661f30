import { isSameFile } from '../common/files.js';

/**
 * Finds the file that --junit names, even on a command line that cannot be parsed. It returns undefined if another
 * argument names the same file, since the command is then refused and that file must be left alone.
 */
export function junitArgument(args: readonly string[]): string | undefined {
  const words = args.flatMap((arg) => /^(--[\w-]+)=(.*)$/s.exec(arg)?.slice(1) ?? arg);
  const index = words.lastIndexOf('--junit') + 1;
  const path = index > 0 ? words[index] : undefined;
  if (!path || path.startsWith('--')) return undefined;
  return words.some((word, at) => words[at - 1] !== '--junit' && isSameFile(word, path)) ? undefined : path;
}
