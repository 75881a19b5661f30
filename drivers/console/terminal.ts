import { hasCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { commandRefused, stateLost } from '../radios/radio-errors.js';
import type { RadioLink } from '../radios/radio-link.js';
import type { ConsoleOptions, Dialect } from './dialect.js';
import { type Echo, echoFinder, findScrolledEcho } from './echo.js';
import { findPrompt } from './find-prompt.js';
import { Login } from './login.js';
import { joinLines, MASK, Screen } from './screen.js';

/** Matches "failed", but not in a count of zero such as "0 failed" or "failed: 0". */
const FAILED = /(?<!\b(0|no) )\bfailed\b(?! ?[:=] ?0\b)/i;
/** This indents the test command, to find out how a line longer than the terminal is echoed. */
const SHELL_TEST_INDENT = ' '.repeat(72);
const SHELL_TEST_MS = 1500;
/** Without line editing, the tty echoes every character. `command` keeps a shell that lacks an option from aborting. */
const NO_LINE_EDITING = 'command set +o emacs +o vi';
/** A prompt with no echo before it may be an old one, so the echo gets this long to follow. */
const ECHO_GRACE_MS = 500;
/** This is the extra wait for a prompt that may have come early, or been followed by a log line. */
const PROMPT_GRACE_MS = 200;

interface CommandOptions {
  /** The reply is not complete until it contains this, which may follow the prompt. */
  expect?: RegExp;
  timeoutMs?: number;
}

export interface Reply {
  /** The complete lines after the echo, without log lines. */
  output: string;
  /** What `expect` matched. */
  match?: RegExpExecArray;
  /** The console's error text, if it refused the command. */
  refusal?: string;
  /** Only a shell reports an exit status. */
  exitStatus?: number;
}

function completeLines(text: string): string {
  return text.slice(0, text.lastIndexOf('\n') + 1);
}

/** Runs commands on a text console, one at a time. A command counts only if its echo shows that it arrived intact. */
export class Terminal {
  readonly screen: Screen;
  private readonly login?: Login;
  private markerCount = 0;
  /** The shell's line editor has left out or repeated parts of a line. */
  private isEchoPartial = false;

  constructor(
    private readonly link: RadioLink,
    private readonly dialect: Dialect,
    private readonly options: ConsoleOptions,
    onLine?: (line: string) => void,
  ) {
    this.screen = new Screen(link, dialect, options.byte_gap_ms, onLine);
    this.login = dialect.shell ? new Login(link.port, options) : undefined;
  }

  /** Gets to a prompt. Returns false if it had to search for one, in which case the firmware's state is unknown. */
  async synchronise(): Promise<boolean> {
    const { screen, link } = this;
    const wasSynchronised = link.isSynchronised;
    link.isSynchronised = false;
    if (wasSynchronised) await screen.readPending();
    const isAtPrompt = wasSynchronised && !this.dialect.reboot?.test(screen.text);
    if (isAtPrompt) screen.clear();
    else await findPrompt(screen, this.login, () => this.testShell());
    link.isSynchronised = true;
    return isAtPrompt;
  }

  /** Throws if the console refuses the command. */
  async run(command: string, options?: CommandOptions): Promise<Reply> {
    const reply = await this.tryRun(command, options);
    if (reply.refusal !== undefined) throw commandRefused(command, reply.refusal);
    return reply;
  }

  /** Returns a refusal in the reply instead of throwing it. */
  async tryRun(command: string, options: CommandOptions = {}): Promise<Reply> {
    const { link } = this;
    if (!link.isSynchronised) throw new MpeError('RADIO_STATE_LOST', "the console's state is unknown after a fault");
    link.isSynchronised = false;
    if (this.isEchoPartial) await this.exchange(NO_LINE_EDITING, {}, true);
    this.isEchoPartial = false;
    const reply = await this.exchange(command, options, false);
    link.isSynchronised = true;
    return reply;
  }

  /** Throws unless the console still answers, and has shown no sign of a reboot. */
  async ping(): Promise<void> {
    // A UART without a prompt need not answer an empty line.
    if (this.dialect.replyEnd) await this.screen.readPending();
    else await this.tryRun('');
    this.throwIfRebooted();
  }

  /** Reads until `isDone` or the timeout, and returns whether it is done. A stop or a reboot makes it throw. */
  waitFor(isDone: () => boolean, timeoutMs: number): Promise<boolean> {
    return this.screen.waitFor(() => {
      this.throwIfRebooted();
      return isDone();
    }, timeoutMs);
  }

  /** Checks that a shell is really running, by having it expand `$?` in a marker. */
  private async testShell(): Promise<boolean> {
    if (!this.dialect.shell) return true;
    try {
      const timeoutMs = Math.max(SHELL_TEST_MS, this.link.port.timeoutMs / 2);
      // With byte_gap_ms, typing the indent would delay a stop.
      await this.exchange(this.options.byte_gap_ms ? '' : SHELL_TEST_INDENT, { timeoutMs }, true);
      return true;
    } catch (error) {
      if (hasCode(error, 'TIMEOUT', 'REPLY_INVALID', 'RADIO_STATE_LOST')) return false;
      throw error;
    }
  }

  /** A harmless command is safe even if it loses bytes, so its marker is accepted in place of its echo. */
  private async exchange(command: string, options: CommandOptions, isHarmless: boolean): Promise<Reply> {
    const { screen, dialect } = this;
    const { expect, timeoutMs = this.link.port.timeoutMs } = options;
    // On a shell, a numbered marker ends the reply and carries the exit status.
    const marker = dialect.shell ? `mpe${++this.markerCount}=` : undefined;
    const line = marker ? `${command}${command.trim() && '; '}echo ${marker}$?` : command;
    await screen.readPending();
    this.throwIfRebooted();
    const from = await this.enterLine(line, isHarmless);

    const received = (): string => completeLines(screen.withoutLogs(from));
    const findMarker = (): RegExpExecArray | null => new RegExp(`${marker}(\\d+)\\s*\\n`).exec(received());
    const findMatch = (): RegExpExecArray | null | undefined => expect?.exec(completeLines(screen.text.slice(from)));
    const findError = (): string | undefined => this.findErrorLine(from, line, expect);
    const isComplete = (): boolean => {
      if (marker) return findMarker() !== null;
      return screen.isAtPrompt(from) && (!expect || findMatch() !== null || findError() !== undefined);
    };
    let hasEnded = await this.waitFor(isComplete, timeoutMs);
    if (hasEnded && marker) await this.waitFor(() => screen.isAtPrompt(from), PROMPT_GRACE_MS);
    if (hasEnded && dialect.repeatsPrompt && screen.masked.includes(MASK, from)) {
      await this.waitFor(() => false, PROMPT_GRACE_MS);
      hasEnded = await this.waitFor(isComplete, timeoutMs);
    }
    // A prompt without the expected line is still an answer, and becomes a refusal.
    if (!hasEnded && (marker || !screen.isAtPrompt(from))) throw this.link.port.timeoutError(timeoutMs, quote(command));

    const status = marker ? findMarker() : null;
    const exitStatus = status ? Number(status[1]) : undefined;
    const output = received().slice(0, status?.index);
    const match = findMatch() ?? undefined;
    const failure = exitStatus ? joinLines(output) || `exit status ${exitStatus}` : undefined;
    const mismatch = expect && !match ? joinLines(output) || 'no reply' : undefined;
    const refusal = failure ?? findError()?.trim() ?? mismatch;
    screen.clear();
    return { output, match, refusal, exitStatus };
  }

  /** Finds one of the dialect's errors, or else an unexpected line that is red or contains "failed". */
  private findErrorLine(from: number, typed: string, expect: RegExp | undefined): string | undefined {
    const { screen, dialect } = this;
    const splitLines = (text: string): string[] => text.split(/[\r\n]+/).slice(0, -1);
    // All the text is searched, because the previous command's error may have come after its prompt.
    const knownError = splitLines(screen.text).find((line) => dialect.error?.test(line));
    // A kernel's log is ignored, since it covers the whole device. A firmware's log is about the radio, so it counts.
    const lines = splitLines(dialect.shell ? screen.withoutLogs(from) : screen.text);
    const isExpected = (line: string): boolean =>
      Boolean((typed && line.endsWith(typed)) || dialect.prompt?.test(line) || expect?.test(line));
    return knownError ?? lines.find((line) => (screen.isRed(line) || FAILED.test(line)) && !isExpected(line));
  }

  /** Types a line and checks its echo. Returns where the reply begins in the screen's text. */
  private async enterLine(line: string, isHarmless: boolean): Promise<number> {
    const { screen, dialect } = this;
    const { port } = this.link;
    const from = screen.text.length;
    await screen.type(line + dialect.lineEnd);
    if (line === '' || dialect.echoes === false) return from;
    const findWholeEcho = echoFinder(line);
    const findEcho = (): Echo | undefined => {
      const masked = screen.masked.slice(from);
      return findWholeEcho(masked) ?? (dialect.shell ? findScrolledEcho(masked, line) : undefined);
    };
    const hasNewPrompt = (): boolean => screen.isAtPrompt(from) && screen.text.includes('\n', from);
    await this.waitFor(() => findEcho() !== undefined || hasNewPrompt(), port.timeoutMs);
    const hasOutput = screen.text.length > from;
    if (hasOutput && !isHarmless) await this.waitFor(() => findEcho() !== undefined, ECHO_GRACE_MS);
    const echo = findEcho();
    this.isEchoPartial ||= dialect.shell === true && !echo?.isWhole;
    if (echo) return from + echo.end;
    if (hasOutput && isHarmless) return from;
    const echoed = joinLines(screen.withoutLogs(from));
    if (echoed === '') throw port.timeoutError(port.timeoutMs, quote(line));
    const advice =
      'set byte_gap_ms if the console drops fast input, or echo: false in its description if it has no echo';
    throw new MpeError('REPLY_INVALID', `${quote(line)} was echoed as ${quote(echoed)}; ${advice}`);
  }

  private throwIfRebooted(): void {
    const bootMessage = this.dialect.reboot?.exec(this.screen.text);
    if (bootMessage) throw stateLost(`the console printed ${quote(bootMessage[0])}`);
  }
}
