import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MpeError } from '../common/errors.js';
import { withReadErrors } from '../common/files.js';

function recordingsIn(folder: string): string[] {
  const names = withReadErrors(folder, () => readdirSync(folder, { recursive: true, encoding: 'utf8' }));
  // macOS leaves a "._" file beside each file that it copies to a USB stick or a network share.
  const recordings = names.filter((name) => /\.jsonl$/i.test(name) && !/(^|[\\/])\._/.test(name));
  if (recordings.length === 0)
    throw new MpeError('FILE_UNREADABLE', `${folder}: this folder holds no .jsonl recording`);
  return recordings.sort(new Intl.Collator('en', { numeric: true }).compare).map((name) => join(folder, name));
}

/**
 * Lists the recordings that these paths name, each once. A folder means every .jsonl file in and under it, because
 * Windows shells do not expand wildcards.
 */
export function recordingPaths(paths: string | readonly string[]): string[] {
  const named = [paths].flat();
  if (named.length === 0) throw new MpeError('USAGE', 'name at least one recording, or a folder of them');
  const files = named.flatMap((path) =>
    withReadErrors(path, () => statSync(path)).isDirectory() ? recordingsIn(path) : path,
  );
  return [...new Map(files.map((file) => [withReadErrors(file, () => realpathSync(file)), file])).values()];
}
