import { MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { LOGIN_PROMPT, type Login } from './login.js';
import { CURSOR_REPORT, type Screen } from './screen.js';

/** This is how long a boot may take while the console keeps printing. */
const MAX_BOOT_MS = { shell: 25_000, firmware: 6000 };
/** A board that reboots when its port is opened is silent at first, so the timeout is at least this long. */
const MIN_TIMEOUT_MS = 2000;
const SETTLE_MS = 25;
const FIRST_RETRY_MS = 300;
const MAX_RETRY_MS = 1000;
/** The login program takes 3 s to reject a wrong password. */
const LOGIN_WAIT_MS = 5000;
/** A key that is pressed during the boot loader's countdown stops the boot. */
const BOOT_LOADER = /U-Boot|autoboot/;
const BOOT_LOADER_MS = 5000;

/**
 * Brings a console to its prompt from any state, such as a boot, a login or a half-typed line, with input that cannot
 * start RF. `acceptsCommands` tests what looks like a prompt.
 */
export async function findPrompt(
  screen: Screen,
  login: Login | undefined,
  acceptsCommands: () => Promise<boolean>,
): Promise<void> {
  const { dialect, link } = screen;
  const startedMs = performance.now();
  const timeoutMs = Math.max(link.port.timeoutMs, MIN_TIMEOUT_MS);
  const deadlineMs = startedMs + Math.max(dialect.shell ? MAX_BOOT_MS.shell : MAX_BOOT_MS.firmware, timeoutMs);
  let requestCount = 0;
  /** The position in the screen's text at which the answer to the last input begins. */
  let from = 0;
  let lastOutput = '';

  async function send(input: string, waitMs: number, isPassword: boolean = false): Promise<void> {
    screen.clear();
    // If nothing is typed, part of the prompt may have arrived already.
    from = input === '' ? 0 : screen.text.length;
    // A password is written in one piece even with byte_gap_ms, so that the traffic log can hide it.
    if (input !== '') await (isPassword ? link.write(input) : screen.type(input));
    const wantsInput = (): boolean => screen.isAtPrompt(from) || !!login?.isPrompt(screen.lastLine(from));
    if (await screen.waitFor(wantsInput, waitMs)) await screen.readPending(SETTLE_MS);
  }

  /** Sends the input that clears the line, and the dialect's other way to get a prompt, in turn. */
  async function requestPrompt(wasSilent: boolean, isAtLogin: boolean): Promise<void> {
    const { clearLine, lineEnd, queriesCursor, replyEnd } = dialect;
    if (isAtLogin) requestCount = Math.max(1, requestCount);
    let alternative = queriesCursor || replyEnd ? clearLine : lineEnd;
    // A silent console may be waiting for the answer to an earlier cursor query, and discards all input until then.
    if (queriesCursor && wasSilent) alternative = CURSOR_REPORT;
    const waitMs = Math.min(MAX_RETRY_MS, FIRST_RETRY_MS + 100 * requestCount);
    await send(requestCount++ % 2 === 1 || isAtLogin ? alternative : clearLine, waitMs);
  }

  try {
    await screen.readPending(SETTLE_MS);
    do {
      const output = screen.text.slice(from);
      const lastLine = screen.lastLine(from);
      if (output.trim() !== '') lastOutput = login?.hasSentPassword ? '' : output.trim().slice(-80);
      if (login?.isPrompt(lastLine)) {
        // The line may hold earlier input, so the first answer is only Enter.
        const answer = requestCount < 2 && !login.isInProgress ? '' : login.answer(lastLine);
        requestCount = Math.max(2, requestCount);
        await send(answer + dialect.lineEnd, LOGIN_WAIT_MS, login.hasSentPassword);
      } else if (login?.isInProgress === false && LOGIN_PROMPT.test(output)) {
        // Boot messages have scrolled the login prompt away, and their last line can look like a shell prompt.
        await requestPrompt(false, true);
      } else if (requestCount > 0 && screen.isAtPrompt(from)) {
        from = 0;
        screen.text = '';
        if (await acceptsCommands()) return login?.resetFailures();
      } else {
        if (login && BOOT_LOADER.test(output)) screen.noTypingUntilMs = performance.now() + BOOT_LOADER_MS;
        const noTypingMs = screen.noTypingUntilMs - performance.now();
        await (noTypingMs > 0 && !screen.isAtPrompt(from) ? send('', noTypingMs) : requestPrompt(output === '', false));
      }
    } while (
      performance.now() <= deadlineMs &&
      performance.now() - Math.max(startedMs, screen.lastOutputAtMs, screen.noTypingUntilMs) <= timeoutMs
    );
    if (lastOutput === '') throw link.port.timeoutError(timeoutMs, 'Enter');
    const cause = `timeout: no prompt from ${link.port.address}, whose last output was ${quote(lastOutput)}`;
    throw new MpeError('TIMEOUT', `${cause}; check the baud rate, and that the test firmware is running`);
  } finally {
    login?.end();
    screen.text = '';
  }
}
