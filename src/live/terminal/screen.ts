import { write } from 'node:fs';
import { systemErrorCode } from '../../common/errors.js';
import { sleep } from '../../common/time.js';
import { isInteractive, terminalStyle } from './style.js';
import { wrap } from './wrap.js';

const MAX_BACKLOG_CHARACTERS = 1 << 20;
const FRAME_MS = 20;
/** With wrapping off, a footer line is one row whatever the width, and can be erased by counting. */
const NO_WRAP = '\x1b[?7l';
const WRAP = '\x1b[?7h';

/**
 * Writes lines to standard error, with a footer under them that is redrawn in place. It never blocks. Node's own
 * stream blocks at a full pipe or a Ctrl-S, and RF would stay on for that long.
 */
export class Screen {
  readonly interactive = isInteractive(process.stderr);
  readonly style = terminalStyle(process.stderr);
  /** Called once if the reader has closed the stream. */
  onClosed?: () => void;
  private lines = '';
  private skipped = 0;
  private footer: readonly string[] = [];
  private footerChanged = false;
  private footerRows = 0;
  private writing?: Promise<void>;
  private closed = false;

  /** An `urgent` line is kept however far behind the reader is. */
  print(line: string, urgent: boolean = false): void {
    if (this.lines.length > MAX_BACKLOG_CHARACTERS && !urgent) this.skipped++;
    else this.lines += `${wrap(line, this.style.columns)}\n`;
    this.writing ??= this.drain();
  }

  setFooter(lines: readonly string[]): void {
    if (!this.interactive) return;
    this.footer = lines.flatMap((line) => wrap(line, this.style.columns).split('\n'));
    this.footerChanged = true;
    this.writing ??= this.drain();
  }

  async flush(): Promise<void> {
    await this.writing;
  }

  private async drain(): Promise<void> {
    while (this.lines !== '' || this.footerChanged) {
      // Lines are batched, and written while the sweep waits for its instruments.
      await sleep(FRAME_MS);
      await this.send(this.nextFrame());
    }
    this.writing = undefined;
  }

  private nextFrame(): string {
    const erase = this.footerRows > 0 ? `\r\x1b[${this.footerRows}A\x1b[J` : '';
    const skipped = this.skipped > 0 ? `(${this.skipped} lines were not shown)\n` : '';
    const footer = this.footer.length > 0 ? `${NO_WRAP}${this.footer.join('\n')}\n${WRAP}` : '';
    const frame = erase + this.lines + skipped + footer;
    this.footerRows = this.footer.length;
    this.footerChanged = false;
    this.lines = '';
    this.skipped = 0;
    return frame;
  }

  private async send(text: string): Promise<void> {
    // A Windows console needs Node's stream for colour and Unicode, and there the stream does not block.
    if (process.platform === 'win32' && this.interactive)
      return new Promise((resolve) => process.stderr.write(text, () => resolve()));
    for (let bytes = Buffer.from(text); bytes.length > 0 && !this.closed; ) {
      const { error, count } = await new Promise<{ error: unknown; count: number }>((resolve) =>
        write(2, bytes, (failure, written) => resolve({ error: failure, count: written })),
      );
      if (!error) bytes = bytes.subarray(count);
      else if (systemErrorCode(error) === 'EAGAIN') await sleep(FRAME_MS);
      else {
        this.closed = true;
        this.onClosed?.();
      }
    }
  }
}
