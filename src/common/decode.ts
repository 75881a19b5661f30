import { createRequire } from 'node:module';
import { MpeError } from './errors.js';

const load = createRequire(import.meta.url);
const UNICODE = ['utf-8', 'utf-16', 'utf-16le', 'utf-16be'];

/** Decodes a file that is in Unicode or in one of `codePages`. The library finds out which. */
export function decodeText(
  bytes: Buffer,
  codePages: readonly string[] = ['windows-1252'],
): { text: string; encoding: string } {
  const iconv: typeof import('iconv-lite') = load('iconv-lite');
  const { chardet }: typeof import('jschardet') = load('jschardet');
  const options = { includeEncodings: [...UNICODE, ...codePages], maxBytes: bytes.length + 1 };
  try {
    const encoding = chardet.detect(bytes, options).encoding?.toLowerCase() ?? 'utf-8';
    return { text: iconv.decode(bytes, encoding), encoding };
  } catch {
    throw new MpeError('USAGE', `the encoding "${codePages}" is not known; name one such as windows-1251 or gbk`);
  }
}
