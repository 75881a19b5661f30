import { ReadlineParser } from '@serialport/parser-readline';

const LF = 0x0a;

function isPadding(code: number): boolean {
  return code === 0 || code === 0x20 || code === 0x09 || code === LF || code === 0x0d;
}

/** Where the line's last definite-length block ends, which may be beyond what has come; 0 if it has none. */
function blocksEnd(line: string): number {
  const header = /(?:^|;)#([1-9])(\d+)/g;
  let end = 0;
  for (let match = header.exec(line); match; match = header.exec(line)) {
    const [whole, count = '', digits = ''] = match;
    if (digits.length < Number(count)) continue;
    end = match.index + whole.length - digits.length + Number(count) + Number(digits.slice(0, Number(count)));
    header.lastIndex = end;
  }
  return end;
}

/** The first `keptBytes` are data, whatever they look like. */
export function unpad(line: string, keptBytes: number = 0): string {
  let start = 0;
  let end = line.length;
  while (start < end && isPadding(line.charCodeAt(start))) start++;
  while (end > Math.max(start, keptBytes) && isPadding(line.charCodeAt(end - 1))) end--;
  return line.slice(start, end);
}

/**
 * Cuts bytes into lines, terminators kept. The parser alone would buffer without end, drop blank lines and,
 * once ended, hand over a cut-off reply as if it were whole; so it is bounded here, and never ended.
 */
export class LineFramer {
  private parser = this.newParser();
  private pendingBytes = 0;
  private skipping = false;
  /** What has come of a line whose block holds LF bytes. */
  private held = '';

  constructor(
    private readonly maxBytes: number,
    private readonly hasBlocks: boolean,
    private readonly onLine: (line: string) => void,
    private readonly onOverlong: () => void,
  ) {}

  get isMidLine(): boolean {
    return this.pendingBytes > 0;
  }

  /** The start of a line that has no end yet. */
  get fragment(): string {
    return this.held + this.parser.buffer.toString('latin1');
  }

  /** The line without padding or terminator. */
  contentOf(line: string): string {
    return unpad(line, this.hasBlocks ? blocksEnd(line) : 0);
  }

  push(bytes: Buffer): void {
    for (let start = 0; start < bytes.length; ) {
      const lineEnd = bytes.indexOf(LF, start);
      const piece = bytes.subarray(start, lineEnd < 0 ? undefined : lineEnd + 1);
      start += piece.length;
      this.pendingBytes += piece.length;
      if (!this.skipping && this.pendingBytes > this.maxBytes) {
        this.reset();
        this.skipping = true;
        this.pendingBytes = this.maxBytes;
        this.onOverlong();
      }
      if (!this.skipping) this.parser.write(piece);
      if (lineEnd < 0) return;
      // The parser is read synchronously, so that a line is known before the next command is sent.
      this.held += this.parser.read() ?? '';
      if (this.hasBlocks && !this.skipping && blocksEnd(this.held) >= this.held.length) continue;
      const line = this.held;
      this.held = '';
      this.pendingBytes = 0;
      this.skipping = false;
      if (line !== '') this.onLine(line);
    }
  }

  /** The end of a message ends its line too. */
  end(): void {
    const line = this.fragment;
    this.reset();
    if (line !== '') this.onLine(line);
  }

  /** Forgets an unfinished line. */
  reset(): void {
    if (this.pendingBytes > 0) this.parser = this.newParser();
    this.held = '';
    this.pendingBytes = 0;
    this.skipping = false;
  }

  private newParser(): ReadlineParser {
    return new ReadlineParser({ delimiter: '\n', includeDelimiter: true, encoding: 'latin1' });
  }
}
