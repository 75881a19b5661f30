import { hasCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { stateLost } from '../radios/linked-radio.js';
import type { RadioLink } from '../radios/radio-link.js';
import type { ConsoleOptions, Dialect } from './dialect.js';
import { type Echo, echoFinder, findScrolledEcho } from './echo.js';
import { Login } from './login.js';
import { PromptFinder } from './prompt-finder.js';
import { MASK, Screen, withoutMask } from './screen.js';

/** Matches "failed", but not in a count of zero such as "0 failed" or "failed: 0". */
const FAILED = /(?<!\b(0|no) )\bfailed\b(?! ?[:=] ?0\b)/i;
/** This indents the test command, to find out how a line longer than the terminal is echoed. */
const PROOF_INDENT = ' '.repeat(72);
/** Without line editing, the tty echoes every character. `command` keeps a shell that lacks an option from dropping the line. */
const NO_LINE_EDITING = 'command set +o emacs +o vi';
/** A prompt with no echo before it may be an old one; the echo gets this long to follow. */
const ECHO_GRACE_MS = 500;
/** This is the extra wait for a prompt that may have come early, or been followed by a log line. */
const PROMPT_GRACE_MS = 200;
const PROOF_MS = 1500;

export interface Expectation {
  /** The reply is not over before this has come, though it may follow the prompt. */
  expect?: RegExp;
  timeoutMs?: number;
}

export interface Reply {
  /** The whole lines after the echo, without log lines. */
  output: string;
  /** What `expect` matched. */
  match?: RegExpExecArray;
  /** The console's error text, if it refused the command. */
  refusal?: string;
  /** Only a shell gives one. */
  exitStatus?: number;
}

function wholeLines(text: string): string {
  return text.slice(0, text.lastIndexOf('\n') + 1);
}

function oneLine(text: string): string {
  return text.trim().replace(/\s+/g, ' ');
}

export function refusedCommand(
  command: string,
  refusal: string,
  advice: string = 'check that the firmware supports it',
): MpeError {
  return new MpeError('RADIO_REFUSED', `${quote(command)} is refused with ${quote(refusal)}; ${advice}`);
}

/** Runs commands on a text console, one at a time. A command counts only if its echo shows that it arrived whole. */
export class Terminal {
  readonly screen: Screen;
  private readonly login?: Login;
  private inStep = false;
  private connection = 0;
  private marks = 0;
  /** The shell's line editor has been seen to leave out or repeat parts of a line. */
  private echoIsPartial = false;

  constructor(
    private readonly radioLink: RadioLink,
    private readonly dialect: Dialect,
    private readonly options: ConsoleOptions,
  ) {
    this.screen = new Screen(radioLink, dialect, options.byte_gap_ms);
    this.login = dialect.shell ? new Login(radioLink.link, options) : undefined;
  }

  /** Gets to a prompt. Returns false if it had to search for one, in which case the firmware's state is unknown. */
  async ready(): Promise<boolean> {
    const { screen } = this;
    const wasInStep = this.inStep && this.connection === this.radioLink.connections;
    this.connection = this.radioLink.connections;
    this.inStep = false;
    if (wasInStep) await screen.catchUp();
    const undisturbed = wasInStep && !this.dialect.reboot?.test(screen.text);
    if (undisturbed) screen.clear();
    else await new PromptFinder(screen, this.login, () => this.prove()).run();
    this.inStep = true;
    return undisturbed;
  }

  /** Throws if the console refuses. */
  async run(command: string, expectation?: Expectation): Promise<Reply> {
    const reply = await this.ask(command, expectation);
    if (reply.refusal !== undefined) throw refusedCommand(command, reply.refusal);
    return reply;
  }

  /** Throws unless the console still answers, and has shown no sign of a reboot. */
  async ping(): Promise<void> {
    // A UART without a prompt need not answer an empty line.
    if (!this.dialect.replyEnd) return void (await this.ask(''));
    await this.screen.catchUp();
    this.throwIfRebooted();
  }

  /** Listens meanwhile, so that a stop cuts the wait short and a reboot is noticed. */
  async wait(waitMs: number): Promise<void> {
    await this.waitFor(() => false, waitMs);
  }

  /** Returns a refusal in the reply instead of throwing it. */
  async ask(command: string, expectation: Expectation = {}): Promise<Reply> {
    if (!this.inStep) throw new MpeError('RADIO_STATE_LOST', 'the console is out of step since an earlier fault');
    this.inStep = false;
    await this.endLineEditing();
    const reply = await this.exchange(command, expectation);
    this.inStep = true;
    return reply;
  }

  /** Checks that a shell is really running, by having it expand `$?` in a marker. */
  private async prove(): Promise<boolean> {
    if (!this.dialect.shell) return true;
    try {
      const timeoutMs = Math.max(PROOF_MS, this.radioLink.link.timeoutMs / 2);
      // With byte_gap_ms, typing the indent would delay a stop.
      await this.exchange(this.options.byte_gap_ms ? '' : PROOF_INDENT, { timeoutMs }, true);
      return true;
    } catch (error) {
      if (hasCode(error, 'TIMEOUT', 'REPLY_INVALID', 'RADIO_STATE_LOST')) return false;
      throw error;
    }
  }

  private async endLineEditing(): Promise<void> {
    if (this.echoIsPartial) await this.exchange(NO_LINE_EDITING, {}, true);
    this.echoIsPartial = false;
  }

  /** A `harmless` command is safe even if it loses bytes, so its marker is accepted in place of its echo. */
  private async exchange(command: string, { expect, timeoutMs = 0 }: Expectation, harmless = false): Promise<Reply> {
    const { screen, dialect } = this;
    const waitMs = timeoutMs || this.radioLink.link.timeoutMs;
    const mark = dialect.shell ? `mpe${++this.marks}=` : undefined;
    const line = mark ? `${command}${command.trim() && '; '}echo ${mark}$?` : command;
    await screen.catchUp();
    this.throwIfRebooted();
    const from = await this.enter(line, harmless);

    const output = (): string => wholeLines(withoutMask(screen.masked.slice(from)));
    const status = (): RegExpExecArray | null => new RegExp(`${mark}(\\d+)\\s*\\n`).exec(output());
    const match = (): RegExpExecArray | undefined => expect?.exec(wholeLines(screen.text.slice(from))) ?? undefined;
    const error = (): string | undefined => this.errorLine(from, line, expect);
    const isOver = (): boolean => {
      if (mark) return status() !== null;
      return screen.atPrompt(from) && (!expect || match() !== undefined || error() !== undefined);
    };
    let over = await this.waitFor(isOver, waitMs);
    if (over && mark) await this.waitFor(() => screen.atPrompt(from), PROMPT_GRACE_MS);
    if (over && dialect.repeatsPrompt && screen.masked.includes(MASK, from)) {
      await this.waitFor(() => false, PROMPT_GRACE_MS);
      over = await this.waitFor(isOver, waitMs);
    }
    // A prompt without the expected line is still an answer, which the caller can judge.
    if (!over && (mark || !screen.atPrompt(from))) throw this.radioLink.silence(quote(command), waitMs);

    const exit = mark ? status() : null;
    const said = output().slice(0, exit?.index);
    const failed = exit && exit[1] !== '0' ? oneLine(said) || `exit status ${exit[1]}` : undefined;
    const unexpected = expect && !match() ? oneLine(said) || 'no reply' : undefined;
    const reply = {
      output: said,
      match: match(),
      refusal: failed ?? error()?.trim() ?? unexpected,
      exitStatus: exit ? Number(exit[1]) : undefined,
    };
    screen.clear();
    return reply;
  }

  /** The dialect's own errors, and any other line that is red or says "failed", unless it is the one expected. */
  private errorLine(from: number, typed: string, expect: RegExp | undefined): string | undefined {
    const { screen, dialect } = this;
    const linesOf = (text: string): string[] => text.split(/[\r\n]+/).slice(0, -1);
    // All the text is searched, because the previous command's error may have come after its prompt.
    const known = linesOf(screen.text).find((each) => dialect.error?.test(each));
    // A kernel's log is ignored, since it covers the whole device. A firmware's log is about the radio, so it counts.
    const reply = dialect.shell ? withoutMask(screen.masked.slice(from)) : screen.text;
    const isOurs = (each: string): boolean => each.endsWith(typed || MASK) || dialect.prompt?.test(each) === true;
    return (
      known ??
      linesOf(reply).find((each) => (screen.isRed(each) || FAILED.test(each)) && !isOurs(each) && !expect?.test(each))
    );
  }

  /** Types a line and checks its echo. Returns where the reply begins in the screen's text. */
  private async enter(line: string, harmless: boolean): Promise<number> {
    const { screen, dialect, radioLink } = this;
    const from = screen.text.length;
    await screen.type(line + dialect.lineEnd);
    if (line === '' || dialect.echoes === false) return from;
    const findWhole = echoFinder(line);
    const found = (): Echo | undefined => {
      const masked = screen.masked.slice(from);
      return findWhole(masked) ?? (dialect.shell ? findScrolledEcho(masked, line) : undefined);
    };
    const seemsOver = (): boolean => screen.atPrompt(from) && screen.text.includes('\n', from);
    await this.waitFor(() => found() !== undefined || seemsOver(), radioLink.link.timeoutMs);
    await this.waitFor(() => found() !== undefined, screen.text.length > from && !harmless ? ECHO_GRACE_MS : 0);
    const echo = found();
    this.echoIsPartial ||= dialect.shell === true && !echo?.whole;
    if (echo) return from + echo.end;
    if (harmless && screen.text.length > from) return from;
    const echoed = oneLine(withoutMask(screen.masked.slice(from)));
    if (echoed === '') throw radioLink.silence(quote(line), radioLink.link.timeoutMs);
    const advice =
      'set byte_gap_ms if the console drops fast input, or echo: false in its description if it has no echo';
    throw new MpeError('REPLY_INVALID', `${quote(line)} was echoed as ${quote(echoed)}; ${advice}`);
  }

  private waitFor(done: () => boolean, waitMs: number): Promise<boolean> {
    return this.screen.waitFor(() => {
      this.throwIfRebooted();
      return done();
    }, waitMs);
  }

  private throwIfRebooted(): void {
    const sign = this.dialect.reboot?.exec(this.screen.text);
    if (sign) throw stateLost(`the console said ${quote(sign[0])}`);
  }
}
