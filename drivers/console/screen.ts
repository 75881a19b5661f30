import { formatBytes } from '../../src/common/bounds.js';
import { MpeError } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import type { RadioLink } from '../radios/radio-link.js';
import type { Dialect } from './dialect.js';
import { EscapeStripper } from './escapes.js';

/** Replaces each character of a log line, so that positions in the text do not change. */
export const MASK = '\0';
export const CURSOR_REPORT = '\x1b[1;80R';
/** This is large enough for the table of power limits that `wl curpower` prints. */
const MAX_TEXT_LENGTH = 192 * 1024;
const MAX_PROMPT_LENGTH = 200;
/** For 500 ms after a status query, the ESP console treats any input as the answer of a terminal. */
const STATUS_QUERY_MS = 700;

export function joinLines(text: string): string {
  return text.trim().replace(/\s+/g, ' ');
}

/** Holds a console's output as the plain text that a terminal would show, and types input to it. */
export class Screen {
  /** The output since the last `clear`, without escape sequences. */
  text = '';
  lastOutputAtMs = 0;
  /** Input before this time would stop a boot, or be misread as the answer to a query. */
  noTypingUntilMs = 0;
  private unansweredCursorQueries = 0;
  private readonly logLines?: RegExp;
  private readonly redLines = new Set<string>();
  private readonly stripper = new EscapeStripper(
    (query) => {
      if (!this.dialect.queriesCursor) return;
      if (query === 'cursor') this.unansweredCursorQueries++;
      else this.noTypingUntilMs = performance.now() + STATUS_QUERY_MS;
    },
    (line, isRed) => {
      if (isRed) this.redLines.add(line);
      this.onLine?.(line);
    },
  );

  constructor(
    readonly link: RadioLink,
    readonly dialect: Dialect,
    private readonly byteGapMs: number = 0,
    private readonly onLine?: (line: string) => void,
  ) {
    this.logLines = dialect.logLine && new RegExp(`(?:${dialect.logLine.source}).*\\r*\\n`, 'gm');
  }

  /** The text with its log lines masked. */
  get masked(): string {
    return this.logLines ? this.text.replace(this.logLines, (line) => MASK.repeat(line.length)) : this.text;
  }

  /** Returns the text after the position `from`, with its log lines removed. */
  withoutLogs(from: number): string {
    return this.masked.slice(from).replaceAll(MASK, '');
  }

  /** Returns the unfinished last line of the text after `from`. */
  lastLine(from: number): string {
    const tail = this.withoutLogs(from).slice(-MAX_PROMPT_LENGTH);
    return tail.split(/[\r\n]/).at(-1) ?? '';
  }

  /** Whether the text after `from` shows that the console is waiting for a command. */
  isAtPrompt(from: number): boolean {
    const { prompt, replyEnd, error } = this.dialect;
    if (prompt) return prompt.test(this.lastLine(from));
    const lines = this.withoutLogs(from).split('\n').slice(0, -1);
    return lines.some((line) => replyEnd?.test(line) || error?.test(line));
  }

  isRed(line: string): boolean {
    return this.redLines.has(line.trim());
  }

  /** Drops the finished lines. The unfinished one is kept, because it may be the start of a log line. */
  clear(): void {
    this.redLines.clear();
    this.text = this.text.slice(this.text.lastIndexOf('\n') + 1).slice(-MAX_PROMPT_LENGTH);
  }

  async type(input: string): Promise<void> {
    for (const chunk of this.byteGapMs > 0 ? input : [input]) {
      await this.link.write(chunk);
      await sleep(this.byteGapMs);
    }
  }

  /** Reads until `isDone` or the timeout, and returns whether it is done. */
  async waitFor(isDone: () => boolean, timeoutMs: number): Promise<boolean> {
    const endMs = performance.now() + timeoutMs;
    while (!isDone()) {
      const remainingMs = endMs - performance.now();
      const chunk = remainingMs > 0 ? await this.link.read(remainingMs) : undefined;
      if (chunk === undefined) return false;
      await this.append(chunk);
    }
    return true;
  }

  /** Reads until the console has been quiet for `quietMs`. */
  async readPending(quietMs?: number): Promise<void> {
    for await (const chunk of this.link.drain(quietMs)) await this.append(chunk);
  }

  private async append(chunk: string): Promise<void> {
    this.text += this.stripper.strip(chunk);
    this.lastOutputAtMs = performance.now();
    for (; this.unansweredCursorQueries > 0; this.unansweredCursorQueries--) await this.link.write(CURSOR_REPORT);
    if (this.text.length <= MAX_TEXT_LENGTH) return;
    this.text = '';
    this.redLines.clear();
    const cause = `a reply from ${this.link.port.address} is longer than ${formatBytes(MAX_TEXT_LENGTH)}`;
    throw new MpeError('REPLY_TOO_LONG', `${cause}; check the baud rate and the address`);
  }
}
