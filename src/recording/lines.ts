import { closeSync, openSync, readSync } from 'node:fs';
import { BOUNDS, formatBytes } from '../common/bounds.js';
import { MpeError } from '../common/errors.js';
import { checkReadable, reading } from '../common/files.js';

export interface Line {
  number: number;
  /** Without its line end. Valid only until the next line is asked for. */
  bytes: Buffer;
  /** The file offset just past it, line end included. */
  end: number;
  terminated: boolean;
}

const CHUNK_BYTES = 1 << 20;
const BOM = Buffer.from('\ufeff');
const [LF, CR] = [0x0a, 0x0d];

export const LINE_TOO_LONG = `the line is longer than the limit of ${formatBytes(BOUNDS.recordingLineBytes)}`;

function trimmed(bytes: Buffer, isFirst: boolean): Buffer {
  let end = bytes.length;
  while (bytes[end - 1] === CR) end--;
  return bytes.subarray(isFirst && bytes.subarray(0, BOM.length).equals(BOM) ? BOM.length : 0, end);
}

/** Reads a file of any size line by line. It leaves out CRs and a byte order mark, which git and Windows add. */
export function* linesOf(path: string): Generator<Line> {
  checkReadable(path, Number.POSITIVE_INFINITY);
  const file = reading(path, () => openSync(path, 'r'));
  try {
    let buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    let held = 0;
    let offset = 0;
    let number = 0;
    for (;;) {
      if (held === buffer.length) {
        if (held >= BOUNDS.recordingLineBytes)
          throw new MpeError('RECORDING_DAMAGED', `${path}:${number + 1}: ${LINE_TOO_LONG}; is this a recording?`);
        buffer = Buffer.concat([buffer], 2 * held);
      }
      const count = reading(path, () => readSync(file, buffer, held, buffer.length - held, null));
      const filled = buffer.subarray(0, held + count);
      let start = 0;
      for (let lineEnd = filled.indexOf(LF, held); lineEnd >= 0; lineEnd = filled.indexOf(LF, start)) {
        const bytes = trimmed(filled.subarray(start, lineEnd), ++number === 1);
        yield { number, bytes, end: offset + lineEnd + 1, terminated: true };
        start = lineEnd + 1;
      }
      if (count === 0) {
        const bytes = trimmed(filled, ++number === 1);
        if (held > 0) yield { number, bytes, end: offset + held, terminated: false };
        return;
      }
      held = filled.copy(buffer, 0, start);
      offset += start;
    }
  } finally {
    closeSync(file);
  }
}
