import { type Outcome, SimTextConsole } from './text-console.js';

export const MAC_ADDRESS = '00:0c:43:00:00:01';
const COLOUR_PROMPT = '\x1b[?2004h\x1b]0;root@dut: ~\x07\x1b[1;34mroot@dut\x1b[0m:~# ';
const COUNTDOWN_MS = 2000;
const KERNEL_BOOT_MS = 1500;

/** Simulates the console of a Linux device, with U-Boot and a shell. A subclass lists the installed programs. */
export abstract class SimLinuxShell<State extends object, Quirks> extends SimTextConsole<State, Quirks> {
  protected readonly prompt = this.quirks.colour ? COLOUR_PROMPT : '/ # ';
  private stage: 'countdown' | 'halted' | 'kernel' | 'running' = 'running';
  private exitStatus = 0;

  protected override boot(): void {
    super.boot();
    this.stage = 'countdown';
    this.wire?.send('\r\nU-Boot 2022.07\r\nHit any key to stop autoboot:  2 ');
    this.after(COUNTDOWN_MS, () => {
      if (this.stage !== 'countdown') return;
      this.stage = 'kernel';
      this.print('', 'Starting kernel ...', '[    0.000000] Linux version 5.15.150');
      this.after(KERNEL_BOOT_MS, () => {
        this.stage = 'running';
        this.startConsole();
      });
    });
  }

  protected startConsole(): void {
    this.wire?.send(this.prompt);
  }

  protected override discards(): boolean {
    if (this.stage === 'countdown') this.stage = 'halted';
    return this.stage !== 'running';
  }

  protected override execute(line: string): string[] {
    return line.split(';').flatMap((command) => {
      const [name, ...args] = command.trim().split(/ +/);
      if (name === 'echo' && !args.includes('>')) return args.join(' ').replace('$?', String(this.exitStatus));
      return super.execute(command.trim());
    });
  }

  protected unknownCommandOutcome(name: string): Outcome {
    return [127, `-ash: ${name}: not found`];
  }

  protected override format([status, ...lines]: Outcome): string[] {
    this.exitStatus = status;
    return lines;
  }
}
