import { ReadlineParser } from '@serialport/parser-readline';

const PADDING = '\0 \t\r\n';

/** Returns where the line's last IEEE 488.2 block ends, which may be beyond the bytes so far, or 0 if it has none. */
function endOfLastBlock(line: string): number {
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

/** Removes white space and NUL bytes from both ends. The first `dataBytes` are binary data, and are not trimmed off. */
export function trimPadding(line: string, dataBytes: number = 0): string {
  let start = 0;
  let end = line.length;
  while (start < end && PADDING.includes(line.charAt(start))) start++;
  while (end > Math.max(start, dataBytes) && PADDING.includes(line.charAt(end - 1))) end--;
  return line.slice(start, end);
}

/**
 * Splits bytes into lines, and keeps their terminators. The parser alone would buffer without limit and, once ended,
 * would deliver a truncated reply as if it were complete. So this class limits the length, and never ends the parser.
 */
export class LineFramer {
  private readonly parser = new ReadlineParser({ delimiter: '\n', includeDelimiter: true, encoding: 'latin1' });
  /** The part received so far of a line whose binary block contains LF bytes. */
  private unfinishedBlock = '';
  private isSkippingLongLine = false;

  constructor(
    private readonly maxBytes: number,
    private readonly hasBlocks: boolean,
    private readonly onLine: (line: string) => void,
    private readonly onTooLong: () => void,
  ) {}

  get unfinishedLine(): string {
    return this.unfinishedBlock + this.parser.buffer.toString('latin1');
  }

  /** Returns the line without its padding and terminator. */
  trim(line: string): string {
    return trimPadding(line, this.hasBlocks ? endOfLastBlock(line) : 0);
  }

  push(bytes: Buffer): void {
    for (const piece of bytes.toString('latin1').split(/(?<=\n)/)) {
      const lineBytes = this.unfinishedBlock.length + this.parser.buffer.length + piece.length;
      if (!this.isSkippingLongLine && lineBytes > this.maxBytes) {
        this.reset();
        this.isSkippingLongLine = true;
        this.onTooLong();
      }
      if (this.isSkippingLongLine) this.isSkippingLongLine = !piece.endsWith('\n');
      else this.parse(piece);
    }
  }

  /** Delivers the unfinished line, for a link that marks the end of a message itself. */
  endLine(): void {
    const line = this.unfinishedLine;
    this.reset();
    if (line !== '') this.onLine(line);
  }

  /** Discards the unfinished line. */
  reset(): void {
    this.parser.buffer = Buffer.alloc(0);
    this.unfinishedBlock = '';
    this.isSkippingLongLine = false;
  }

  private parse(piece: string): void {
    this.parser.write(piece, 'latin1');
    if (!piece.endsWith('\n')) return;
    // The parser is read synchronously, so that a line is available before the next command is sent.
    this.unfinishedBlock += this.parser.read();
    if (!this.hasBlocks || endOfLastBlock(this.unfinishedBlock) < this.unfinishedBlock.length) this.endLine();
  }
}
