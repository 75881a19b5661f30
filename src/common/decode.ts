import { createRequire } from 'node:module';
import { type ErrorCode, MpeError } from './errors.js';

const load = createRequire(import.meta.url);
const UNICODE_OR_WESTERN = ['utf-8', 'utf-16', 'utf-16le', 'utf-16be', 'windows-1252'];

/**
 * Decodes a file in UTF-8, UTF-16, Windows-1252 or one of `codePages`, whichever the library detects. The user's
 * `named` code page replaces any but Unicode.
 */
export function decodeText(
  bytes: Buffer,
  path: string,
  code: ErrorCode,
  { codePages = [], named }: { codePages?: readonly string[]; named?: string } = {},
): { text: string; encoding: string } {
  const iconv: typeof import('iconv-lite') = load('iconv-lite');
  const { chardet }: typeof import('jschardet') = load('jschardet');
  if (named !== undefined && !iconv.encodingExists(named))
    throw new MpeError('USAGE', `the encoding "${named}" is not known; name one such as windows-1251 or gbk`);
  const found = chardet.detect(bytes, {
    includeEncodings: [...UNICODE_OR_WESTERN, ...codePages],
    maxBytes: bytes.length + 1,
  });
  // The library names no encoding for a text that starts like a picture or a program, as "BMW" or "MZ-100" does.
  const detected = found.encoding ?? (/pdf|octet-stream/.test(found.mimeType ?? '') ? undefined : 'utf-8');
  const encoding = (/^utf/i.test(found.encoding ?? '') ? detected : (named ?? detected))?.toLowerCase();
  if (!encoding) throw new MpeError(code, `${path}: this file is not text (${found.mimeType}); save it as UTF-8 text`);
  return { text: iconv.decode(bytes, encoding), encoding };
}
