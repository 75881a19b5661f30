/** What a console may ask its terminal: whether it is there (`ESC[5n`), and where its cursor is (`ESC[6n`). */
export type Query = 'status' | 'cursor';

const ESC = '\x1b';
const BEL = '\x07';
const QUERIES: Record<string, Query> = { '[5n': 'status', '[6n': 'cursor' };
/** An escape sequence longer than this is taken for line noise. */
const LONGEST_SEQUENCE = 256;
const LONGEST_LINE = 1000;

function isComplete(sequence: string): boolean {
  if (sequence.startsWith('[')) return /^\[.*[@-~]$/s.test(sequence);
  if (sequence.startsWith(']')) return sequence.endsWith(BEL) || sequence.endsWith(`${ESC}\\`);
  return /[^ -/]$/.test(sequence);
}

/** Turns a console's bytes into plain text, wherever the reads cut them. */
export class EscapeStripper {
  /** The part of an escape sequence that has been received so far. */
  private sequence?: string;

  private red = false;
  private endsRed = false;
  private line = '';

  constructor(
    private readonly onQuery: (query: Query) => void,
    /** Called for each line that ends in red, which consoles use for errors. */
    private readonly onRedLine: (line: string) => void = () => {},
  ) {}

  strip(piece: string): string {
    let text = '';
    for (const character of piece) {
      const endsLine = character === '\r' || character === '\n';
      if (character === ESC && !this.sequence?.startsWith(']')) {
        this.sequence = '';
      } else if (this.sequence === undefined || endsLine || this.sequence.length > LONGEST_SEQUENCE) {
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
      if (this.endsRed) this.onRedLine(this.line.trim());
      [this.line, this.endsRed] = ['', false];
    } else if (this.line.length < LONGEST_LINE) {
      this.line += character;
      if (character > ' ') this.endsRed = this.red;
    }
    return character;
  }

  private setColour(parameters: string): void {
    // The numbers after 38 and 48 are a colour's parts, not codes.
    for (const code of parameters.replace(/([34]8);(5;\d+|2;\d+;\d+;\d+)/g, '$1').split(';'))
      if (/^(0*|[39]\d)$/.test(code)) this.red = code === '31' || code === '91';
  }

  private extend(sequence: string): string {
    this.sequence = isComplete(sequence) ? undefined : sequence;
    if (this.sequence !== undefined) return '';
    const query = QUERIES[sequence];
    if (query) this.onQuery(query);
    if (/^\[[\d;]*m$/.test(sequence)) this.setColour(sequence.slice(1, -1));
    // A shell moves the cursor left to write over its prompt, so what follows starts the line anew.
    return /^\[\d*D$/.test(sequence) ? this.print('\r') : '';
  }
}
