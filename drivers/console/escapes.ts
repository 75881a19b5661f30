/** A console may ask its terminal for its status (`ESC[5n`) and for its cursor position (`ESC[6n`). */
type Query = 'status' | 'cursor';

const ESC = '\x1b';
const BEL = '\x07';
const QUERIES: Record<string, Query> = { '[5n': 'status', '[6n': 'cursor' };
/** An escape sequence longer than this is treated as line noise. */
const MAX_SEQUENCE_LENGTH = 256;
const MAX_LINE_LENGTH = 1000;

function isComplete(sequence: string): boolean {
  if (sequence.startsWith('[')) return /^\[.*[@-~]$/s.test(sequence);
  if (sequence.startsWith(']')) return sequence.endsWith(BEL) || sequence.endsWith(`${ESC}\\`);
  return /[^ -/]$/.test(sequence);
}

/** Removes ANSI escape sequences from a console's output, even where a sequence is split between two reads. */
export class EscapeStripper {
  /** The part of an escape sequence that has been received so far. */
  private sequence?: string;
  private isRed = false;
  private endsRed = false;
  private line = '';

  constructor(
    private readonly onQuery: (query: Query) => void,
    /** It is called for each finished line. Consoles print errors in red. */
    private readonly onLine?: (line: string, endsRed: boolean) => void,
  ) {}

  strip(chunk: string): string {
    let text = '';
    for (const character of chunk) {
      const endsLine = character === '\r' || character === '\n';
      if (character === ESC && !this.sequence?.startsWith(']')) {
        this.sequence = '';
      } else if (this.sequence === undefined || endsLine || this.sequence.length > MAX_SEQUENCE_LENGTH) {
        this.sequence = undefined;
        if (character >= ' ' || endsLine || character === '\t') text += this.print(character);
      } else {
        text += this.extend(this.sequence + character);
      }
    }
    return text;
  }

  private print(character: string): string {
    if (character === '\r' || character === '\n') {
      this.onLine?.(this.line.trim(), this.endsRed);
      [this.line, this.endsRed] = ['', false];
    } else if (this.line.length < MAX_LINE_LENGTH) {
      this.line += character;
      if (character > ' ') this.endsRed = this.isRed;
    }
    return character;
  }

  private setColour(parameters: string): void {
    // The numbers after 38 and 48 are colour components, not codes.
    for (const code of parameters.replace(/([34]8);(5;\d+|2;\d+;\d+;\d+)/g, '$1').split(';'))
      if (/^(0*|[39]\d)$/.test(code)) this.isRed = code === '31' || code === '91';
  }

  private extend(sequence: string): string {
    this.sequence = isComplete(sequence) ? undefined : sequence;
    if (this.sequence !== undefined) return '';
    const query = QUERIES[sequence];
    if (query) this.onQuery(query);
    if (/^\[[\d;]*m$/.test(sequence)) this.setColour(sequence.slice(1, -1));
    // A shell moves the cursor left to write over its prompt, so what follows starts a new line.
    return /^\[\d*D$/.test(sequence) ? this.print('\r') : '';
  }
}
