import { closeSync, fdatasync, ftruncateSync, mkdirSync, openSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { BOUNDS } from '../common/bounds.js';
import { MpeError, systemErrorCode } from '../common/errors.js';
import { describeFileError, unwritableError } from '../common/files.js';
import type { RunEvent } from '../events/events.js';
import { Checksums, RECORDING_FORMAT } from './format.js';
import { LINE_TOO_LONG } from './lines.js';
import { lockRecording } from './lock.js';
import { RecordingReader } from './reader.js';
import { rescuePaths, restoreRescuedLines, saveRescueFile } from './rescue.js';

const READING_TYPES: readonly RunEvent['type'][] = ['provisional', 'reading', 'sample', 'doubt'];
/** The file is flushed to disk this often, which limits what a power cut can lose. */
const FLUSH_INTERVAL_MS = 100;
/** Even with every byte escaped, this much traffic stays far below the limit on a line. */
const MAX_WIRE_LINE_BYTES = 1 << 20;

const flushToDisk = promisify(fdatasync);

/** Appends events to a recording, which it locks against other writers. */
export class Recorder {
  /** The first write that failed. Later lines go to a rescue file, which the message names after `close`. */
  failure?: MpeError;
  /** Whether a reopened recording ended in a seal. */
  wasSealed = false;
  private flushing: Promise<void> = Promise.resolve();
  private flushTimer?: NodeJS.Timeout;
  /** A resume holds its lines back here until RF goes on, because a refused resume must leave the file unchanged. */
  private heldBack?: Buffer[];
  /** The lines that may not be on the disk yet. They follow the first `flushedBytes` of the file. */
  private readonly unflushed: Buffer[] = [];
  private flushedBytes: number;
  private writtenBytes: number;
  private rescuePaths?: string[];
  private hasReadings = false;
  private hasEnded = false;

  private constructor(
    readonly path: string,
    private readonly file: number,
    private readonly unlock: () => void,
    private readonly checksums: Checksums,
    /** The file offset at which this session's lines begin. */
    private readonly startBytes: number,
  ) {
    this.flushedBytes = startBytes;
    this.writtenBytes = startBytes;
  }

  /** Creates a new recording. It never overwrites an existing file. */
  static create(path: string): Recorder {
    let file: number;
    try {
      mkdirSync(dirname(path), { recursive: true });
      file = openSync(path, 'wx');
    } catch (error) {
      if (systemErrorCode(error) !== 'EEXIST' || (error as NodeJS.ErrnoException).syscall !== 'open')
        throw unwritableError(path, error);
      throw new MpeError(
        'RECORDING_EXISTS',
        `${path}: exists already, and is never overwritten; choose another name, or finish it with resume`,
      );
    }
    try {
      return new Recorder(path, file, lockRecording(path), new Checksums(), 0);
    } catch (error) {
      closeSync(file);
      rmSync(path);
      throw error;
    }
  }

  /** Locks a recording, reads it through, and prepares to append after its last complete line. */
  static reopen(path: string, onEvent: (event: RunEvent) => void): Recorder {
    const unlock = lockRecording(path);
    try {
      const possibleRescuePaths = restoreRescuedLines(path);
      const reader = new RecordingReader(path);
      for (const event of reader.events()) onEvent(event);
      const { checksums, bytes, hasLineEnd, sha256, salvaged } = reader.tail;
      const recorder = new Recorder(path, openSync(path, 'r+'), unlock, checksums, bytes);
      recorder.rescuePaths = possibleRescuePaths;
      recorder.wasSealed = sha256 !== undefined;
      recorder.heldBack = hasLineEnd ? [] : [Buffer.from('\n')];
      // The incomplete line will be dropped, so its reading is written again in full.
      if (salvaged) recorder.heldBack.push(checksums.encode(salvaged));
      return recorder;
    } catch (error) {
      unlock();
      throw systemErrorCode(error) && !(error instanceof MpeError) ? unwritableError(path, error) : error;
    }
  }

  /** An event reaches the operating system at once, so it survives a crash of this process. */
  write(event: RunEvent): void {
    const traffic = event.type === 'wire' ? event.traffic : [];
    if (traffic.length > 1 && traffic.reduce((bytes, entry) => bytes + entry[3].length, 0) > MAX_WIRE_LINE_BYTES) {
      for (const entry of traffic) this.write({ type: 'wire', traffic: [entry] });
      return;
    }
    this.hasEnded = event.type === 'end';
    this.hasReadings ||= READING_TYPES.includes(event.type);
    const beginsSession = event.type === 'start' || event.type === 'resume';
    const line = this.checksums.encode(beginsSession ? { format: RECORDING_FORMAT, ...event } : event);
    if (line.length >= BOUNDS.recordingLineBytes) {
      const message = `${this.path} could not be read again, as ${LINE_TOO_LONG}; use loss files with fewer points, or split the profile`;
      this.failure ??= new MpeError('RECORDING_WRITE_FAILED', message);
      return;
    }
    this.rescuePaths ??= rescuePaths(this.path, line);
    if (this.hasEnded || (event.type === 'rf' && event.state !== 'off')) this.writeHeldBack();
    if (this.heldBack) this.heldBack.push(line);
    else this.append(line);
  }

  /** Seals a recording whose session has ended, and returns its SHA-256. */
  async close(): Promise<string | undefined> {
    const sha256 = this.hasEnded ? this.checksums.digest() : undefined;
    if (this.heldBack?.length) this.writeHeldBack();
    if (sha256) this.append(this.checksums.encode({ type: 'seal', sha256 }));
    await this.stopFlushing();
    await this.flush();
    closeSync(this.file);
    if (this.failure && this.rescuePaths && this.hasReadings)
      this.failure.message += `. ${saveRescueFile(this.path, this.flushedBytes, Buffer.concat(this.unflushed), this.rescuePaths)}`;
    this.unlock();
    return this.failure ? undefined : sha256;
  }

  /** Restores the file, or deletes a new one, after a run that was refused before any RF. */
  async undo(): Promise<void> {
    await this.stopFlushing();
    if (!this.heldBack) ftruncateSync(this.file, this.startBytes);
    closeSync(this.file);
    if (this.startBytes === 0) rmSync(this.path);
    this.unlock();
  }

  /** The lines that were held back replace an incomplete last line, if the file has one. */
  private writeHeldBack(): void {
    if (!this.heldBack) return;
    try {
      ftruncateSync(this.file, this.startBytes);
    } catch (error) {
      this.fail(error);
    }
    this.append(Buffer.concat(this.heldBack));
    this.heldBack = undefined;
  }

  private append(lines: Buffer): void {
    this.unflushed.push(lines);
    try {
      for (let written = 0; written < lines.length && !this.failure; ) {
        const count = writeSync(this.file, lines, written, lines.length - written, this.writtenBytes);
        written += count;
        this.writtenBytes += count;
      }
    } catch (error) {
      this.fail(error);
    }
    this.flushTimer ??= setTimeout(() => {
      this.flushing = this.flushing.then(() => {
        this.flushTimer = undefined;
        return this.flush();
      });
    }, FLUSH_INTERVAL_MS);
  }

  private async flush(): Promise<void> {
    const [lineCount, bytes] = [this.unflushed.length, this.writtenBytes];
    try {
      await flushToDisk(this.file);
    } catch (error) {
      // Some file systems cannot flush at all, which is no loss of data.
      if (systemErrorCode(error) !== 'EINVAL' && systemErrorCode(error) !== 'ENOTSUP') this.fail(error);
    }
    if (this.failure) return;
    this.unflushed.splice(0, lineCount);
    this.flushedBytes = bytes;
  }

  private async stopFlushing(): Promise<void> {
    clearTimeout(this.flushTimer);
    await this.flushing;
  }

  private fail(error: unknown): void {
    const message = `${this.path} cannot be written: ${describeFileError(error)}`;
    this.failure ??= new MpeError('RECORDING_WRITE_FAILED', message);
  }
}
