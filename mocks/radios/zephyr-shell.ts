import { type Outcome, SimTextConsole } from './text-console.js';

/** Simulates the Zephyr shell, on which Nordic's samples run. */
export abstract class SimZephyrShell<State extends object, Quirks> extends SimTextConsole<State, Quirks> {
  protected readonly prompt = this.quirks.colour ? '\x1b[1;32muart:~$ \x1b[m' : 'uart:~$ ';

  protected override boot(): void {
    super.boot();
    this.print('*** Booting nRF Connect SDK v2.7.0-5cb85570ca43 ***', '*** Using Zephyr OS v3.6.99-100befc70c74 ***');
    this.wire?.send(this.prompt);
  }

  protected unknownCommandOutcome(name: string): Outcome {
    return [1, `${name}: command not found`];
  }

  protected override format([status, ...lines]: Outcome): string[] {
    return lines.map((line) => (status !== 0 && this.quirks.colour ? `\x1b[1;31m${line}\x1b[m` : line));
  }
}
