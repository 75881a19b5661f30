import { createHash, type Hash } from 'node:crypto';
import { crc32 } from 'node:zlib';

/** Format 3 has the lines of format 2, with more keys. Its number tells an older release to ask for an upgrade. */
export const RECORDING_FORMAT = 3;

/** Every line ends in its checksum, as the last key of its JSON object. */
function crcTrailer(crc: number): string {
  return `,"crc":"${crc.toString(16).padStart(8, '0')}"}`;
}

const TRAILER_BYTES = crcTrailer(0).length;

/** The JSON of an accepted line, without its checksum. */
export function jsonWithoutCrc(line: Buffer): string {
  return `${line.toString('utf8', 0, line.length - TRAILER_BYTES)}}`;
}

/** Whether a line ends in a checksum, right or wrong. A line that was cut short does not. */
export function endsInCrc(line: Buffer): boolean {
  return /^,"crc":"[0-9a-f]{8}"\}$/.test(line.subarray(-TRAILER_BYTES).toString());
}

/**
 * Calculates the two checksums of a recording. Each line ends in a CRC-32 of all that went before, which finds
 * the line where damage begins, even in an unfinished file. The seal holds a SHA-256 of the lines before it.
 */
export class Checksums {
  private crc = 0;
  private readonly sha256: Hash = createHash('sha256');

  /** Returns the record as its line, with the line end. */
  encode(record: object): Buffer {
    const body = JSON.stringify(record).slice(0, -1);
    this.crc = crc32(body, this.crc);
    const line = Buffer.from(`${body}${crcTrailer(this.crc)}\n`);
    this.sha256.update(line);
    return line;
  }

  /** Adds a line, given without its line end, if its CRC continues from the previous line. Returns whether it did. */
  accept(line: Buffer): boolean {
    const bodyBytes = line.length - TRAILER_BYTES;
    if (bodyBytes <= 0) return false;
    const crc = crc32(line.subarray(0, bodyBytes), this.crc);
    if (line.toString('latin1', bodyBytes) !== crcTrailer(crc)) return false;
    this.crc = crc;
    this.sha256.update(line).update('\n');
    return true;
  }

  digest(): string {
    return this.sha256.copy().digest('hex');
  }
}
