import { type CommandTable, runTableCommand } from '../command-table.js';
import { SimFirmware } from './firmware.js';

/** A command's exit status, followed by the lines that it prints. */
export type Outcome = [status: number, ...lines: string[]];
/** A handler returns undefined for a command that the firmware does not know. */
export type Commands = CommandTable<Outcome | undefined>;

export const OK: Outcome = [0];
const COLUMNS = 80;
const PROMPT_COLUMNS = 8;

/** Simulates a line editor with echo and a prompt, which runs each line from a table of commands. */
export abstract class SimTextConsole<State extends object, Quirks> extends SimFirmware<Quirks & { colour?: boolean }> {
  readonly unknownCommands: string[] = [];
  /** The text that has been typed and not yet entered. */
  protected line = '';
  protected acceptsCtrlC = true;
  /** If this is false, CR LF counts as two line ends. */
  protected joinsCrLf = true;
  private previousCharacter = '';
  private stateSinceBoot?: State;

  /** The radio's state after a boot. */
  protected abstract readonly defaults: State;
  protected abstract readonly prompt: string;
  protected abstract readonly commandTable: Commands;
  protected abstract unknownCommandOutcome(name: string): Outcome;

  protected get state(): State {
    this.stateSinceBoot ??= structuredClone(this.defaults);
    return this.stateSinceBoot;
  }

  protected boot(): void {
    this.stateSinceBoot = undefined;
    this.line = '';
  }

  /** Changes the state, and returns a successful outcome with these lines. */
  protected store(changes: Partial<State>, ...lines: string[]): Outcome {
    Object.assign(this.state, changes);
    return [0, ...lines];
  }

  /** Returns the lines that the console shows for an outcome. */
  protected format([, ...lines]: Outcome): string[] {
    return lines;
  }

  protected execute(line: string): string[] {
    if (line === '') return [];
    this.commands.push(line);
    const words = line.split(/ +/);
    const outcome = runTableCommand(this.commandTable, words.join(' '));
    if (!outcome) this.unknownCommands.push(line);
    return this.format(outcome ?? this.unknownCommandOutcome(words[0] ?? ''));
  }

  /** Returns true for a character that never reaches the line editor. */
  protected discards(_character: string): boolean {
    return false;
  }

  protected echoText(typed: string): string {
    const wraps = typed !== '\r\n' && (this.line.length + PROMPT_COLUMNS) % COLUMNS === 0;
    return wraps ? `${typed}\r\n` : typed;
  }

  protected enterLine(line: string): void {
    const reply = this.execute(line).map((each) => `${each}\r\n`);
    this.showPrompt(reply.join(''));
  }

  protected showPrompt(before: string = ''): void {
    this.wire?.reply(before + this.prompt);
  }

  protected print(...lines: string[]): void {
    this.wire?.send(lines.map((line) => `${line}\r\n`).join(''));
  }

  protected receive(data: string): void {
    let echo = '';
    for (const character of data) {
      const endsCrLf = this.joinsCrLf && this.previousCharacter === '\r' && character === '\n';
      this.previousCharacter = character;
      if (endsCrLf || this.discards(character)) continue;
      const isEnter = character === '\r' || character === '\n';
      if (isEnter || (character === '\x03' && this.acceptsCtrlC)) {
        const line = this.line.trim();
        this.wire?.send(isEnter ? echo + this.echoText('\r\n') : echo);
        [this.line, echo] = ['', ''];
        if (isEnter) this.enterLine(line);
        else this.showPrompt('\r\n');
      } else {
        this.line += character;
        echo += this.echoText(character);
      }
    }
    this.wire?.send(echo);
  }
}
