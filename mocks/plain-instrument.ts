import { type CommandTable, runTableCommand } from './command-table.js';
import { lineReceiver, SimInstrument, type Wire } from './instrument.js';

type Handler = (...groups: string[]) => string | Promise<string>;

/** An instrument without SCPI. It runs one command at a time, and answers with one line, or none if that is empty. */
export abstract class PlainInstrument extends SimInstrument {
  protected abstract readonly terminator: RegExp;
  protected abstract readonly lineEnd: string;
  private readonly commands: CommandTable<ReturnType<Handler>> = [];
  private working: Promise<void> = Promise.resolve();

  protected abstract unknownCommand(): string;

  /** Defines a command. The pattern must match the whole line, and ignores case. */
  protected on(pattern: RegExp, handler: Handler): void {
    this.commands.push([new RegExp(`^(?:${pattern.source})$`, 'i'), handler]);
  }

  protected attach(wire: Wire, answer: Handler = (line) => this.answer(line)): (data: string) => void {
    return lineReceiver((line) => {
      this.transcript?.push(line);
      this.working = this.working.then(async () => {
        this.replyIsReading = false;
        const reply = await answer(line);
        if (reply !== '') this.sendReply(wire, reply + this.lineEnd);
      });
    }, this.terminator);
  }

  protected answer(line: string): string | Promise<string> {
    return runTableCommand(this.commands, line.trim()) ?? this.unknownCommand();
  }
}
