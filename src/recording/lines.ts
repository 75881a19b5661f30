import { closeSync, openSync, readSync } from 'node:fs';
import { BOUNDS, formatBytes } from '../common/bounds.js';
import { MpeError } from '../common/errors.js';
import { checkReadable, withReadErrors } from '../common/files.js';

export interface Line {
  number: number;
  /** The content without the line end. It is valid only until the next line is read. */
  bytes: Buffer;
  /** The file offset just after the line and its line end. */
  endOffset: number;
  hasLineEnd: boolean;
}

const CHUNK_BYTES = 1 << 20;
const BOM = Buffer.from('\ufeff');
const [LF, CR] = [0x0a, 0x0d];

export const LINE_TOO_LONG = `the line is longer than the limit of ${formatBytes(BOUNDS.recordingLineBytes)}`;

function stripCrAndBom(bytes: Buffer, isFirst: boolean): Buffer {
  let end = bytes.length;
  while (bytes[end - 1] === CR) end--;
  return bytes.subarray(isFirst && bytes.subarray(0, BOM.length).equals(BOM) ? BOM.length : 0, end);
}

/** Reads a file of any size line by line. It leaves out CRs and a byte order mark, which git and Windows add. */
export function* readLines(path: string): Generator<Line> {
  checkReadable(path, Number.POSITIVE_INFINITY);
  const file = withReadErrors(path, () => openSync(path, 'r'));
  try {
    let buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    let carriedBytes = 0;
    let offset = 0;
    let number = 0;
    for (;;) {
      if (carriedBytes === buffer.length) {
        if (carriedBytes >= BOUNDS.recordingLineBytes)
          throw new MpeError('RECORDING_DAMAGED', `${path}:${number + 1}: ${LINE_TOO_LONG}; is this a recording?`);
        buffer = Buffer.concat([buffer], 2 * carriedBytes);
      }
      const count = withReadErrors(path, () =>
        readSync(file, buffer, carriedBytes, buffer.length - carriedBytes, null),
      );
      const filled = buffer.subarray(0, carriedBytes + count);
      let start = 0;
      for (let lineEnd = filled.indexOf(LF, carriedBytes); lineEnd >= 0; lineEnd = filled.indexOf(LF, start)) {
        const bytes = stripCrAndBom(filled.subarray(start, lineEnd), ++number === 1);
        yield { number, bytes, endOffset: offset + lineEnd + 1, hasLineEnd: true };
        start = lineEnd + 1;
      }
      if (count === 0) {
        const bytes = stripCrAndBom(filled, ++number === 1);
        if (carriedBytes > 0) yield { number, bytes, endOffset: offset + carriedBytes, hasLineEnd: false };
        return;
      }
      carriedBytes = filled.copy(buffer, 0, start);
      offset += start;
    }
  } finally {
    closeSync(file);
  }
}
