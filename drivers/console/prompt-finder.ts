import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { LOGIN_PROMPT, type Login } from './login.js';
import { CURSOR_REPORT, type Screen } from './screen.js';

/** This is how long a boot may take while the console keeps printing. */
const BOOT_MS = { shell: 25_000, firmware: 6000 };
/** A board that reboots when its port is opened is silent at first. */
const LEAST_SILENCE_MS = 2000;
const SETTLE_MS = 25;
const FIRST_WAIT_MS = 300;
const LONGEST_WAIT_MS = 1000;
/** The login program takes 3 s to reject a wrong password. */
const LOGIN_WAIT_MS = 5000;
/** A key that is pressed during the boot loader's countdown stops the boot. */
const BOOT_LOADER = /U-Boot|autoboot/;
const BOOT_LOADER_MS = 5000;

/** Finds the console's prompt from any state, by harmless input alone: through a boot, a login or a half-typed line. */
export class PromptFinder {
  private promptRequests = 0;
  /** Where the answer to the last input begins in the screen's text. */
  private from = 0;
  private lastHeard = '';

  constructor(
    private readonly screen: Screen,
    private readonly login: Login | undefined,
    /** Proves that what looks like a prompt takes commands. */
    private readonly prove: () => Promise<boolean>,
  ) {}

  async run(): Promise<void> {
    const { screen, login } = this;
    const startedMs = performance.now();
    const bootMs = screen.dialect.shell ? BOOT_MS.shell : BOOT_MS.firmware;
    const silenceMs = Math.max(screen.radioLink.link.timeoutMs, LEAST_SILENCE_MS);
    try {
      await screen.catchUp(SETTLE_MS);
      while (!(await this.step())) {
        const nowMs = performance.now();
        const quietSinceMs = Math.max(startedMs, screen.heardAtMs, screen.noTypingUntilMs);
        if (nowMs - quietSinceMs > silenceMs || nowMs - startedMs > Math.max(bootMs, silenceMs))
          throw this.failure(silenceMs);
      }
      login?.succeeded();
    } finally {
      login?.end();
      screen.text = '';
    }
  }

  /** Responds to the console's latest output. Returns true once it accepts commands. */
  private async step(): Promise<boolean> {
    const { screen, login } = this;
    const heard = screen.text.slice(this.from);
    const lastLine = screen.lastLine(this.from);
    if (heard.trim() !== '') this.lastHeard = login?.isSecret ? '' : heard.trim().slice(-80);
    if (login?.isAsked(lastLine)) {
      // The line may hold earlier input, so the first answer is only Enter.
      const answer = this.promptRequests < 2 && !login.isUnderWay ? '' : login.answer(lastLine);
      this.promptRequests = Math.max(2, this.promptRequests);
      await this.send(answer + screen.dialect.lineEnd, LOGIN_WAIT_MS, login.isSecret);
      return false;
    }
    // Boot messages can scroll a login prompt away, and their last line can look like a shell prompt.
    const loginScrolledPast = login?.isUnderWay === false && LOGIN_PROMPT.test(heard);
    if (this.promptRequests > 0 && screen.atPrompt(this.from) && !loginScrolledPast) {
      this.from = 0;
      screen.text = '';
      return this.prove();
    }
    if (login && BOOT_LOADER.test(heard) && !loginScrolledPast)
      screen.noTypingUntilMs = performance.now() + BOOT_LOADER_MS;
    const noTypingMs = screen.noTypingUntilMs - performance.now();
    if (noTypingMs > 0 && !loginScrolledPast && !screen.atPrompt(this.from)) await this.send('', noTypingMs);
    else await this.requestPrompt(heard === '', loginScrolledPast);
    return false;
  }

  private async requestPrompt(afterSilence: boolean, atLogin: boolean): Promise<void> {
    const { clearLine, lineEnd, needsCursor, replyEnd } = this.screen.dialect;
    if (atLogin) this.promptRequests = Math.max(1, this.promptRequests);
    // A silent console may be waiting for the answer to an earlier cursor query, and discards all input until then.
    const second = needsCursor ? (afterSilence ? CURSOR_REPORT : clearLine) : replyEnd ? clearLine : lineEnd;
    const waitMs = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS + 100 * this.promptRequests);
    await this.send(this.promptRequests++ % 2 === 1 || atLogin ? second : clearLine, waitMs);
  }

  private async send(input: string, waitMs: number, isPassword: boolean = false): Promise<void> {
    const { screen, login } = this;
    screen.clear();
    // If nothing is typed, part of the prompt may have arrived already.
    this.from = input === '' ? 0 : screen.text.length;
    // A password is written in one piece even with byte_gap_ms, so that the traffic log can hide it.
    if (input !== '') await (isPassword ? screen.radioLink.write(input) : screen.type(input));
    const asksForInput = (): boolean => screen.atPrompt(this.from) || !!login?.isAsked(screen.lastLine(this.from));
    if (await screen.waitFor(asksForInput, waitMs)) await screen.catchUp(SETTLE_MS);
  }

  private failure(silenceMs: number): MpeError {
    const { radioLink } = this.screen;
    if (this.lastHeard === '') return radioLink.silence('Enter', silenceMs);
    const advice = 'check the baud rate, and that the test firmware is running';
    return new MpeError(
      'TIMEOUT',
      `timeout: no prompt from ${radioLink.link.address}, which last said ${quote(this.lastHeard)}; ${advice}`,
    );
  }
}
