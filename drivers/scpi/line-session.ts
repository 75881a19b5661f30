import { hasCode } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import type { Link } from '../links/link.js';
import { BOOT_MS } from '../links/transport.js';

export interface LockstepOptions {
  terminator: string;
  identityQuery: string;
  looksLikeIdentity(line: string): boolean;
  identityTimeoutMs?: number;
  /** The part of a line that can be a reply, for an instrument that also prints notices. */
  withoutNotices?(line: string): string;
}

/** The first wait for an identity on a new connection. Each later wait is longer, so that slow firmware can finish. */
const FIRST_WAIT_MS = 400;
const WAIT_GROWTH = 1.5;
/** A greeting may hold a few lines that look like an identity. */
const MOST_IDENTITIES = 6;
/** A pause between lines lets the firmware receive each as an arrival of its own. It doubles after a failure. */
const FIRST_PAUSE_MS = 60;
const LONGEST_PAUSE_MS = 480;
const PROMPT = /^[^,"]{0,32}?[>#$]/;

function withoutPrompts(line: string, prompt: string): string {
  let rest = line;
  while (prompt !== '' && rest.startsWith(prompt)) rest = rest.slice(prompt.length).trimStart();
  return rest;
}

/**
 * Keeps replies paired with their queries, by using the instrument's identity as a marker in the stream. After a
 * timeout or a garbled reply, no line is believed until a new identity has come, because the missed reply may still
 * be on its way.
 */
export class Lockstep {
  /** False from the start of an exchange until its end, and so after any fault. */
  inStep = false;
  private identity?: string;
  /** Identity queries that have had no answer yet, and how many of them are older than the last other query. */
  private owed = 0;
  private stale = 0;
  /** What the instrument printed as its prompt when the connection was made. No other text is ever stripped. */
  private prompt = '';
  /** Zero unless the firmware has failed to answer two lines that were sent together. */
  private pauseMs = 0;
  /** The commands sent since the last answer. An instrument that echoes sends them back. */
  private readonly sent = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly options: LockstepOptions,
  ) {}

  /** Whether the link is a plain stream of bytes, on which an instrument can send what it was not asked for. */
  get isStream(): boolean {
    return this.link.kind === 'serial' || this.link.kind === 'tcp';
  }

  /** Opens the link if need be, sends `first` before anything else, and returns the identity. */
  async open(first: readonly string[] = [], logIn?: () => Promise<void>): Promise<string> {
    const isNew = !this.link.isOpen;
    this.inStep = false;
    if (isNew) {
      // Whatever is behind a new connection may be another instrument.
      this.identity = undefined;
      await this.link.open();
      await logIn?.();
    }
    if (isNew && this.isStream) return this.closingOnFailure(() => this.handshake(first));
    for (const command of first) await this.send(command);
    return this.resynchronise();
  }

  /** Begins an exchange. A line that came unasked, and is no prompt or notice, means that replies may not pair up. */
  async begin(): Promise<void> {
    const isHarmless = (text: string, isWholeLine: boolean): boolean =>
      isWholeLine
        ? this.isEchoOrBlank(this.contentOf(text))
        : this.prompt.startsWith(withoutPrompts(text, this.prompt));
    if (!this.inStep || this.link.discard(isHarmless)) await this.resynchronise();
    this.inStep = false;
  }

  /** Sends a command that has no reply. */
  async send(command: string): Promise<void> {
    await this.link.write(this.lineOf(command));
    await sleep(this.pauseMs);
  }

  /** Sends a query, and returns the first wanted line that is not blank, its echo or the identity. */
  async ask(query: string, timeoutMs?: number, wanted: (line: string) => boolean = () => true): Promise<string> {
    await this.link.write(this.lineOf(query));
    this.stale = this.owed;
    return this.read(timeoutMs, (line) => !this.takeIdentity(line) && this.isReply(line) && wanted(line));
  }

  /** Replies come in order, so once a query has been answered, an identity that has not come never will. */
  answered(): void {
    this.owed = this.stale = 0;
    this.sent.clear();
  }

  /** Asks for the identity, and returns the lines that came before it. */
  async linesBeforeIdentity(timeoutMs: number | undefined = this.options.identityTimeoutMs): Promise<string[]> {
    const lines: string[] = [];
    this.owed++;
    await this.link.write(this.lineOf(this.options.identityQuery));
    await this.read(timeoutMs, (line) => {
      if (this.takeIdentity(line)) return true;
      if (this.isReply(line)) lines.push(line);
      return false;
    });
    this.sent.clear();
    return lines;
  }

  /** Waits for an identity that was asked for after the last other query: all that came before it is stale. */
  private resynchronise(): Promise<string> {
    this.inStep = false;
    this.stale = Math.max(0, this.stale);
    return this.closingOnFailure(async () => {
      await this.link.clear();
      while (this.stale >= 0) await this.linesBeforeIdentity();
    });
  }

  private async closingOnFailure(findIdentity: () => Promise<void>): Promise<string> {
    try {
      await findIdentity();
    } catch (error) {
      if (hasCode(error, 'INTERRUPTED')) throw error;
      // Firmware that has answered on this connection may be stuck behind lines that arrived together.
      if (this.identity !== undefined) this.pauseMs = Math.min(2 * this.pauseMs, LONGEST_PAUSE_MS);
      // An unplugged port may raise no event; only a new connection can tell.
      await this.link.close();
      throw error;
    }
    this.inStep = true;
    return this.identity ?? '';
  }

  /** A greeting or a boot message can look like an identity, so the same one must come twice in a row. */
  private async handshake(first: readonly string[]): Promise<void> {
    const { identityTimeoutMs = this.link.timeoutMs } = this.options;
    const endMs = performance.now() + Math.max(identityTimeoutMs, BOOT_MS);
    // As on any new connection, an identity from before it may still be buffered.
    this.stale = this.owed;
    this.link.discard();
    let identities = 0;
    for (let misses = 0, commands = first; ; ) {
      const before = this.identity;
      this.owed++;
      await this.writeHandshake(commands, misses === 1 && commands.length > 0);
      try {
        // The wait is cut short to leave time for one last try.
        const waitMs = Math.min(FIRST_WAIT_MS * WAIT_GROWTH ** misses, endMs - FIRST_WAIT_MS - performance.now());
        await this.link.read(Math.max(FIRST_WAIT_MS, waitMs), (line) => {
          this.learnPrompt(line);
          return this.takeIdentity(this.contentOf(line));
        });
        if ((this.identity === before && this.stale < 0) || ++identities === MOST_IDENTITIES) break;
        commands = [];
      } catch (error) {
        // Many boards restart when their port is opened, so closing it and trying again would never succeed.
        if (!hasCode(error, 'TIMEOUT')) throw error;
        if (performance.now() >= endMs) throw this.link.timeoutError(Math.max(identityTimeoutMs, BOOT_MS));
        this.pauseMs ||= FIRST_PAUSE_MS;
        commands = first;
        misses++;
      }
    }
    // If a greeting was counted as an answer, the real answer is still to come.
    this.owed++;
  }

  /**
   * Some firmware takes one line each time that bytes arrive, and leaves the rest waiting. Sending the first lines
   * together shows that. Sending the next query a character at a time then lets it work off what is waiting.
   */
  private async writeHandshake(commands: readonly string[], byCharacter: boolean): Promise<void> {
    const lines = commands.map((command) => this.lineOf(command));
    const query = this.lineOf(this.options.identityQuery);
    const pieces = [...lines, ...(byCharacter ? query : [query])];
    if (this.pauseMs === 0) return this.link.write(pieces.join(''));
    for (const piece of pieces) {
      await this.link.write(piece);
      await sleep(this.pauseMs);
    }
  }

  /** Where the system gives up on a reply long before our deadline, it is asked for again. */
  private async read(timeoutMs: number | undefined, wanted: (line: string) => boolean): Promise<string> {
    const { link } = this;
    const { longestWaitMs = Number.POSITIVE_INFINITY } = link;
    const endMs = performance.now() + (timeoutMs ?? 0);
    let content = '';
    for (let waitMs = timeoutMs; ; waitMs = endMs - performance.now()) {
      try {
        await link.read(waitMs, (line) => {
          content = this.contentOf(line);
          return wanted(content);
        });
        return content;
      } catch (error) {
        if (!hasCode(error, 'TIMEOUT') || endMs - performance.now() < longestWaitMs) throw error;
      }
    }
  }

  private lineOf(command: string): string {
    this.sent.add(command);
    return command + this.options.terminator;
  }

  private learnPrompt(line: string): void {
    const prompt = PROMPT.exec(line)?.[0];
    if (prompt === undefined) return;
    const rest = withoutPrompts(line, prompt);
    if (this.isEchoOrBlank(rest) || this.options.looksLikeIdentity(rest)) this.prompt = prompt;
  }

  private contentOf(line: string): string {
    const rest = withoutPrompts(line, this.prompt);
    return this.options.withoutNotices?.(rest) ?? rest;
  }

  private isEchoOrBlank(line: string): boolean {
    return line === '' || line === this.options.identityQuery || this.sent.has(line);
  }

  private isReply(line: string): boolean {
    return !this.isEchoOrBlank(line) && line !== this.identity;
  }

  private takeIdentity(line: string): boolean {
    if (this.owed === 0) return false;
    // The start of a reply that was cut off may stand before it on the same line.
    const known = this.identity !== undefined && line.endsWith(this.identity);
    if (!known && !this.options.looksLikeIdentity(line)) return false;
    if (!known) this.identity = line;
    this.owed--;
    this.stale--;
    return true;
  }
}
