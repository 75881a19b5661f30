import type { SimTransmitter } from '../rf.js';
import { SimFirmware } from './firmware.js';

export interface ConsoleQuirks {
  colour?: boolean;
  /** The width at which the echo wraps (80), and what is sent there. */
  columns?: number;
  wrap?: string;
  /** Echoes a line only once it is whole, as a terminal server in line mode does. */
  echoesByLine?: boolean;
  echoOff?: boolean;
  /** How long a command takes. A second one within that time hangs the console for good. */
  busyMs?: number;
  /** Loses the last byte of the first line that matches. */
  dropsByteOf?: RegExp;
  /** Keeps only this many of the bytes that arrive at once. */
  fifoBytes?: number;
  /** Writes a log line into the middle of every echo. */
  chatty?: boolean;
}

/** A line editor with echo and a prompt. */
export abstract class SimTextConsole<Quirks extends ConsoleQuirks = ConsoleQuirks> extends SimFirmware {
  /** What has been typed and not yet entered. */
  line = '';
  protected takesCtrlC = true;
  /** If this is false, CR LF counts as two line ends. */
  protected joinsCrLf = true;
  private previous = '';
  private busy = false;
  private hung = false;
  private dropped = false;

  constructor(
    transmitter: SimTransmitter,
    protected readonly quirks: Quirks,
  ) {
    super(transmitter);
  }

  protected abstract get prompt(): string;
  /** Returns the lines of the reply, or undefined where no prompt is to follow. */
  protected abstract command(name: string, args: string[], line: string): string[] | undefined;

  protected execute(line: string): string[] | undefined {
    if (line === '') return [];
    this.commands.push(line);
    const [name = '', ...args] = line.split(/ +/);
    return this.command(name, args, line);
  }

  /** True for a byte that never reaches the line editor. */
  protected swallows(_character: string): boolean {
    return false;
  }

  protected interjection(): string {
    return '';
  }

  protected echoOf(character: string): string {
    const { columns = 80, wrap = '\r\n', chatty } = this.quirks;
    const wraps = (this.line.length + 8) % columns === 0;
    return character + (wraps ? wrap : '') + (chatty && this.line.length === 5 ? this.interjection() : '');
  }

  protected showPrompt(before: string = ''): void {
    this.wire?.reply(before + this.prompt);
  }

  protected print(...lines: string[]): void {
    this.wire?.send(lines.map((line) => `${line}\r\n`).join(''));
  }

  protected receive(data: string): void {
    let echo = '';
    const flush = (): void => {
      if (!this.quirks.echoOff) this.wire?.send(echo);
      echo = '';
    };
    for (const character of this.mangled(data)) {
      const secondHalf = this.joinsCrLf && this.previous === '\r' && character === '\n';
      this.previous = character;
      if (this.hung || secondHalf || this.swallows(character)) continue;
      if (character === '\r' || character === '\n') {
        echo += `${this.quirks.echoesByLine ? this.line : ''}\r\n`;
        flush();
        this.enter();
      } else if (character === '\x03' && this.takesCtrlC) {
        flush();
        this.line = '';
        if (!this.busy) this.showPrompt('\r\n');
      } else {
        this.line += character;
        if (!this.quirks.echoesByLine) echo += this.echoOf(character);
      }
    }
    flush();
  }

  private mangled(data: string): string {
    const drops = !this.dropped && this.quirks.dropsByteOf?.test(data) === true;
    this.dropped ||= drops;
    return (drops ? data.replace(/.(?=[\r\n]+$)/, '') : data).slice(0, this.quirks.fifoBytes);
  }

  private enter(): void {
    const { line } = this;
    this.line = '';
    this.hung = this.busy;
    this.busy = true;
    this.after(this.quirks.busyMs ?? 0, () => {
      this.busy = false;
      const reply = this.hung ? undefined : this.execute(line.trim());
      if (reply) this.showPrompt(reply.map((each) => `${each}\r\n`).join(''));
    });
  }
}
