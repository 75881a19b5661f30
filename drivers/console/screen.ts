import { formatBytes } from '../../src/common/bounds.js';
import { MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import type { RadioLink } from '../radios/radio-link.js';
import type { Dialect } from './dialect.js';
import { EscapeStripper } from './escapes.js';

/** Stands in for each character of a log line, so that positions in the text stay as they are. */
export const MASK = '\0';
export const CURSOR_REPORT = '\x1b[1;80R';
/** This is large enough for the table of power limits that `wl curpower` prints. */
const MOST_TEXT = 192 * 1024;
const LONGEST_PROMPT = 200;
/** For 500 ms after a status query, the ESP console treats any input as the answer of a terminal. */
const STATUS_WINDOW_MS = 700;

export function withoutMask(masked: string): string {
  return masked.replaceAll(MASK, '');
}

/** What a person at a terminal would see of the console, and the keyboard that they would type on. */
export class Screen {
  /** The output since the last `clear`, without escape sequences. */
  text = '';
  heardAtMs = 0;
  /** Input before this time would stop a boot, or be misread as the answer to a query. */
  noTypingUntilMs = 0;
  /** Called with every complete line as it arrives. */
  onLine?: (line: string) => void;
  private line = '';
  private cursorQueries = 0;
  private readonly noiseLine?: RegExp;
  private readonly redLines = new Set<string>();
  private readonly stripper = new EscapeStripper(
    (query) => {
      if (!this.dialect.needsCursor) return;
      if (query === 'cursor') this.cursorQueries++;
      else this.noTypingUntilMs = performance.now() + STATUS_WINDOW_MS;
    },
    (line) => this.redLines.add(line),
  );

  constructor(
    readonly radioLink: RadioLink,
    readonly dialect: Dialect,
    private readonly byteGapMs: number = 0,
  ) {
    this.noiseLine = dialect.noise && new RegExp(`(?:${dialect.noise.source}).*\\r*\\n`, 'gm');
  }

  /** The text with its log lines masked. */
  get masked(): string {
    return this.noiseLine ? this.text.replace(this.noiseLine, (line) => MASK.repeat(line.length)) : this.text;
  }

  /** The unfinished last line, of the text after `from`. */
  lastLine(from: number = 0): string {
    const end = withoutMask(this.masked.slice(from)).slice(-LONGEST_PROMPT);
    return end.split(/[\r\n]/).at(-1) ?? '';
  }

  /** Whether the text after `from` shows that the console takes a command. */
  atPrompt(from: number = 0): boolean {
    const { prompt, replyEnd, error } = this.dialect;
    if (prompt) return prompt.test(this.lastLine(from));
    const lines = withoutMask(this.masked.slice(from)).split('\n').slice(0, -1);
    return lines.some((line) => replyEnd?.test(line) || error?.test(line));
  }

  isRed(line: string): boolean {
    return this.redLines.has(line.trim());
  }

  /** Forgets the finished lines. The unfinished one may be the start of a log line. */
  clear(): void {
    this.redLines.clear();
    this.text = this.text.slice(this.text.lastIndexOf('\n') + 1).slice(-LONGEST_PROMPT);
  }

  async type(input: string): Promise<void> {
    for (const piece of this.byteGapMs > 0 ? input : [input]) {
      await this.radioLink.write(piece);
      await sleep(this.byteGapMs);
    }
  }

  /** Listens until `done`, or for `waitMs`. */
  async waitFor(done: () => boolean, waitMs: number): Promise<boolean> {
    const endMs = performance.now() + waitMs;
    while (!done()) {
      const leftMs = endMs - performance.now();
      const piece = leftMs > 0 ? await this.radioLink.read(leftMs) : undefined;
      if (piece === undefined) return false;
      await this.show(piece);
    }
    return true;
  }

  catchUp(quietMs?: number): Promise<void> {
    return this.radioLink.drain((piece) => this.show(piece), quietMs);
  }

  private async show(piece: string): Promise<void> {
    const text = this.stripper.strip(piece);
    this.heardAtMs = performance.now();
    this.text += text;
    const lines = (this.line + text).split('\n');
    this.line = (lines.pop() ?? '').slice(-LONGEST_PROMPT);
    for (const line of lines) this.onLine?.(line);
    for (; this.cursorQueries > 0; this.cursorQueries--) await this.radioLink.write(CURSOR_REPORT);
    if (this.text.length <= MOST_TEXT) return;
    this.text = '';
    this.redLines.clear();
    throw new MpeError(
      'REPLY_TOO_LONG',
      `a reply from ${this.radioLink.link.address} ran past ${formatBytes(MOST_TEXT)}; check the baud rate and the address`,
    );
  }
}
