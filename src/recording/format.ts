import { createHash, type Hash } from 'node:crypto';
import { crc32 } from 'node:zlib';

/** Format 3 has the lines of format 2, with more keys. Its number tells an older release to ask for an upgrade. */
export const RECORDING_FORMAT = 3;

/** Every line ends in its checksum, as the last key of its JSON object. */
function trailerOf(crc: number): string {
  return `,"crc":"${crc.toString(16).padStart(8, '0')}"}`;
}

const TRAILER_BYTES = trailerOf(0).length;

/** The JSON of an accepted line, without its checksum. */
export function jsonOf(line: Buffer): string {
  return `${line.toString('utf8', 0, line.length - TRAILER_BYTES)}}`;
}

/** Whether a line ends in a checksum, right or wrong. A line that was cut short does not. */
export function endsInTrailer(line: Buffer): boolean {
  return /^,"crc":"[0-9a-f]{8}"\}$/.test(line.subarray(-TRAILER_BYTES).toString());
}

/**
 * The two checks that run through a recording. Each line ends in a CRC-32 of all that went before, which finds
 * the line where damage begins, even in an unfinished file. The seal holds a SHA-256 of the lines before it.
 */
export class Checksums {
  private crc = 0;
  private readonly sha256: Hash = createHash('sha256');

  /** Returns the record as its line, with the line end. */
  encode(record: object): Buffer {
    const body = JSON.stringify(record).slice(0, -1);
    this.crc = crc32(body, this.crc);
    const line = Buffer.from(`${body}${trailerOf(this.crc)}\n`);
    this.sha256.update(line);
    return line;
  }

  /** Takes in a line, without its line end, if it is the one that was written at this place. */
  accept(line: Buffer): boolean {
    const bodyBytes = line.length - TRAILER_BYTES;
    if (bodyBytes <= 0) return false;
    const crc = crc32(line.subarray(0, bodyBytes), this.crc);
    if (line.toString('latin1', bodyBytes) !== trailerOf(crc)) return false;
    this.crc = crc;
    this.sha256.update(line).update('\n');
    return true;
  }

  digest(): string {
    return this.sha256.copy().digest('hex');
  }
}
