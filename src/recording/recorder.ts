import { closeSync, fdatasync, ftruncateSync, mkdirSync, openSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { BOUNDS } from '../common/bounds.js';
import { errnoOf, MpeError } from '../common/errors.js';
import { describeFileError, unwritable } from '../common/files.js';
import type { RunEvent } from '../events/events.js';
import { Checksums, RECORDING_FORMAT } from './format.js';
import { LINE_TOO_LONG, linesOf } from './lines.js';
import { lockRecording } from './lock.js';
import { RecordingReader } from './reader.js';
import { rescuePathsOf, restoreRescuedLines, saveElsewhere } from './rescue.js';

const BATCHED_TYPES: readonly RunEvent['type'][] = ['wire', 'provisional', 'reading', 'trace', 'point'];
const READING_TYPES: readonly RunEvent['type'][] = ['provisional', 'reading', 'sample', 'doubt'];
/** The disk is flushed this often, which limits what a power cut can lose. */
const FLUSH_MS = 100;
/** Even with every byte escaped, this much traffic stays far below the limit on a line. */
const WIRE_LINE_BYTES = 1 << 20;

const flushToDisk = promisify(fdatasync);

/** Appends events to a recording that it alone may write. */
export class Recorder {
  /** The first write that failed. Later lines go to a rescue file, which the message names after `close`. */
  failure?: MpeError;
  /** Whether a reopened recording ended in a seal. */
  wasSealed = false;
  private flushing?: Promise<void>;
  private flushTimer?: NodeJS.Timeout;
  private pending: Buffer[] = [];
  /** The lines that may not be on the disk yet. They follow the first `safeBytes` of the file. */
  private unflushed: Buffer[] = [];
  private safeBytes: number;
  private hasReadings = false;
  private ended = false;
  /** Lines are held back until RF goes on, because a resume that is refused must leave the file unchanged. */
  private holding: boolean;

  private constructor(
    readonly path: string,
    private readonly file: number,
    private readonly unlock: () => void,
    private readonly checksums: Checksums,
    /** The file offset at which this session's lines begin. */
    private readonly startBytes: number,
    /** A new recording has them once its first line is written. */
    private rescuePaths?: string[],
    private position: number = startBytes,
  ) {
    this.safeBytes = startBytes;
    this.holding = startBytes > 0;
  }

  /** Creates a new recording. It never overwrites an existing file. */
  static create(path: string): Recorder {
    let file: number;
    try {
      mkdirSync(dirname(path), { recursive: true });
      file = openSync(path, 'wx');
    } catch (error) {
      if (errnoOf(error) !== 'EEXIST' || (error as NodeJS.ErrnoException).syscall !== 'open') {
        throw unwritable(path, error);
      }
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
      restoreRescuedLines(path);
      const reader = new RecordingReader(path);
      for (const event of reader.events()) onEvent(event);
      const { checksums, bytes, terminated, sha256, salvaged } = reader.tail;
      const [first] = linesOf(path);
      const rescuePaths = first && rescuePathsOf(path, first.bytes);
      const recorder = new Recorder(path, openSync(path, 'r+'), unlock, checksums, bytes, rescuePaths);
      recorder.wasSealed = sha256 !== undefined;
      if (!terminated) recorder.pending.push(Buffer.from('\n'));
      // The incomplete line will be dropped, so its reading is written again in full.
      if (salvaged) recorder.pending.push(checksums.encode(salvaged));
      return recorder;
    } catch (error) {
      unlock();
      throw errnoOf(error) && !(error instanceof MpeError) ? unwritable(path, error) : error;
    }
  }

  /**
   * An event reaches the operating system at once, so it survives a crash of this process. The events of one point
   * that arrive in the same tick share one write. The disk is flushed in the background.
   */
  write(event: RunEvent): void {
    const traffic = event.type === 'wire' ? event.traffic : [];
    if (traffic.length > 1 && traffic.reduce((sum, entry) => sum + entry[3].length, 0) > WIRE_LINE_BYTES) {
      for (const entry of traffic) this.write({ type: 'wire', traffic: [entry] });
      return;
    }
    this.ended = event.type === 'end';
    this.hasReadings ||= READING_TYPES.includes(event.type);
    const begins = event.type === 'start' || event.type === 'resume';
    const line = this.checksums.encode(begins ? { format: RECORDING_FORMAT, ...event } : event);
    if (line.length >= BOUNDS.recordingLineBytes) {
      if (!this.holding) this.writePending();
      const message = `${this.path} could not be read again, as ${LINE_TOO_LONG}; use loss files with fewer points, or split the profile`;
      this.failure ??= new MpeError('RECORDING_WRITE_FAILED', message);
      return;
    }
    this.rescuePaths ??= rescuePathsOf(this.path, line);
    this.pending.push(line);
    if (this.holding && !(event.type === 'rf' && event.state !== 'off') && !this.ended) return;
    if (!BATCHED_TYPES.includes(event.type)) this.writePending();
    else if (this.pending.length === 1) queueMicrotask(() => this.writePending());
  }

  /** Seals a recording whose session has ended, and returns its SHA-256. */
  async close(): Promise<string | undefined> {
    const sha256 = this.ended ? this.checksums.digest() : undefined;
    if (sha256) this.pending.push(this.checksums.encode({ type: 'seal', sha256 }));
    this.writePending();
    await this.stopFlushing();
    await this.flush();
    closeSync(this.file);
    if (this.failure && this.rescuePaths && this.hasReadings)
      this.failure.message += `. ${saveElsewhere(this.path, this.safeBytes, Buffer.concat(this.unflushed), this.rescuePaths)}`;
    this.unlock();
    return this.failure ? undefined : sha256;
  }

  /** Restores the file, or deletes a new one, after a run that was refused before any RF. */
  async undo(): Promise<void> {
    this.pending = [];
    await this.stopFlushing();
    if (!this.holding) ftruncateSync(this.file, this.startBytes);
    closeSync(this.file);
    if (this.startBytes === 0) rmSync(this.path);
    this.unlock();
  }

  private writePending(): void {
    if (this.pending.length === 0) return;
    if (this.holding) this.dropIncompleteLine();
    const lines = Buffer.concat(this.pending);
    this.unflushed.push(lines);
    this.append(lines);
    this.pending = [];
    this.flushTimer ??= setTimeout(() => {
      this.flushing = (this.flushing ?? Promise.resolve()).then(() => {
        this.flushTimer = undefined;
        return this.flush();
      });
    }, FLUSH_MS);
  }

  private dropIncompleteLine(): void {
    this.holding = false;
    try {
      ftruncateSync(this.file, this.startBytes);
    } catch (error) {
      this.fail(error);
    }
  }

  private append(lines: Buffer): void {
    try {
      for (let written = 0; written < lines.length && !this.failure; ) {
        const count = writeSync(this.file, lines, written, lines.length - written, this.position);
        written += count;
        this.position += count;
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private async flush(): Promise<void> {
    const [count, bytes] = [this.unflushed.length, this.position];
    try {
      await flushToDisk(this.file);
    } catch (error) {
      // Some file systems cannot flush at all, which is no loss of data.
      if (errnoOf(error) !== 'EINVAL' && errnoOf(error) !== 'ENOTSUP') this.fail(error);
    }
    if (this.failure) return;
    this.unflushed.splice(0, count);
    this.safeBytes = bytes;
  }

  private async stopFlushing(): Promise<void> {
    clearTimeout(this.flushTimer);
    await this.flushing;
  }

  private fail(error: unknown): void {
    this.failure ??= new MpeError(
      'RECORDING_WRITE_FAILED',
      `${this.path} cannot be written: ${describeFileError(error)}`,
    );
  }
}
