import { hasCode } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import type { Link } from '../links/link.js';
import { BOOT_WAIT_MS } from '../links/transport.js';
import { looksLikeIdentity } from './replies.js';

/** How an instrument differs from the SCPI defaults. */
export interface LineProtocol {
  terminator?: string;
  identityQuery?: string;
  isIdentity?(line: string): boolean;
  /** This is added to every timeout, for an instrument that stops answering now and then. */
  extraTimeoutMs?: number;
}

/** The first wait for an identity on a new connection. Each later wait is longer, so that slow firmware can finish. */
const FIRST_WAIT_MS = 400;
const WAIT_GROWTH = 1.5;
/** A greeting may hold a few lines that look like an identity. */
const MAX_IDENTITIES = 6;
/** A pause between lines lets the firmware receive each one separately. It doubles after a failure. */
const FIRST_PAUSE_MS = 60;
const MAX_PAUSE_MS = 480;
const PROMPT = /^[^,"]{0,32}?[>#$]/;

function withoutPrompts(line: string, prompt: string): string {
  let rest = line;
  while (prompt !== '' && rest.startsWith(prompt)) rest = rest.slice(prompt.length).trimStart();
  return rest;
}

/**
 * Pairs queries with their replies, for any instrument that answers in lines. After a timeout or a garbled reply, the
 * missed reply may still be on its way. So the session queries the identity as a marker, and discards all before it.
 */
export class LineSession {
  /** This is false during an exchange, and so stays false after one that fails. */
  private isPaired = false;
  private identity?: string;
  private unansweredIdentityQueries = 0;
  /** How many of those are older than the last other query. It is negative once a newer one has been answered. */
  private staleIdentityQueries = 0;
  /** The prompt that the instrument printed when the connection was made. No other text is ever stripped. */
  private prompt = '';
  /** This is zero unless the firmware has failed to answer two lines that were sent together. */
  private pauseMs = 0;
  /** The commands sent since the last answer, which an instrument that echoes sends back. */
  private readonly possibleEchoes = new Set<string>();
  private readonly protocol: Required<LineProtocol>;

  constructor(
    protected readonly link: Link,
    protocol: LineProtocol,
  ) {
    this.protocol = {
      terminator: '\n',
      identityQuery: '*IDN?',
      isIdentity: looksLikeIdentity,
      extraTimeoutMs: 0,
      ...protocol,
    };
  }

  /** Whether the link is a plain stream of bytes, on which an instrument can send what it was not asked for. */
  get isStream(): boolean {
    return this.link.kind === 'serial' || this.link.kind === 'tcp';
  }

  /** This is false after a fault, until the next exchange has resynchronised. */
  get isSynchronised(): boolean {
    return this.isPaired && this.link.isOpen;
  }

  /** Opens the link if necessary, sends `firstCommands` before anything else, and returns the identity. */
  open(...firstCommands: string[]): Promise<string> {
    return this.link.exclusive(async () => {
      this.isPaired = false;
      if (!this.link.isOpen) {
        // A new connection may lead to another instrument.
        this.identity = undefined;
        await this.link.open();
        await this.logIn();
        if (this.isStream) return this.findIdentityOrClose(() => this.handshake(firstCommands));
      }
      for (const command of firstCommands) await this.writeCommand(command);
      return this.resynchronise();
    });
  }

  /** Runs first on each new connection. */
  protected async logIn(): Promise<void> {}

  /** Returns the part of a line that can be a reply. */
  protected replyIn(line: string): string {
    return withoutPrompts(line, this.prompt);
  }

  protected timeoutMs(baseMs: number = this.link.timeoutMs): number {
    return baseMs + this.protocol.extraTimeoutMs;
  }

  /** Runs an exchange. It resynchronises first if the last one failed, or if a line has arrived that nobody asked for. */
  protected async synchronised<T>(exchange: () => Promise<T>): Promise<T> {
    const isHarmless = (text: string, isWholeLine: boolean): boolean =>
      isWholeLine ? this.isEchoOrBlank(this.replyIn(text)) : this.prompt.startsWith(withoutPrompts(text, this.prompt));
    if (!this.isPaired || this.link.discard(isHarmless)) await this.resynchronise();
    this.isPaired = false;
    const result = await exchange();
    this.isPaired = true;
    return result;
  }

  /** Sends a command that has no reply. */
  protected async writeCommand(command: string): Promise<void> {
    await this.link.write(this.terminate(command));
    await sleep(this.pauseMs);
  }

  /** Sends a query, and returns the first line that is not blank, an echo, the identity or an `ignored` line. */
  protected async queryLine(query: string, timeoutMs?: number, ignored?: string): Promise<string> {
    await this.link.write(this.terminate(query));
    this.staleIdentityQueries = this.unansweredIdentityQueries;
    let reply = '';
    await this.link.read(timeoutMs, (line) => {
      reply = this.replyIn(line);
      return !this.takeIdentity(reply) && this.isReply(reply) && reply !== ignored;
    });
    return reply;
  }

  /** Replies come in order, so once a query has been answered, an earlier identity query never will be. */
  protected markAnswered(): void {
    this.unansweredIdentityQueries = this.staleIdentityQueries = 0;
    this.possibleEchoes.clear();
  }

  /** Queries the identity, and returns the lines that came before it. */
  protected async linesBeforeIdentity(timeoutMs: number = this.timeoutMs()): Promise<string[]> {
    const replies: string[] = [];
    this.unansweredIdentityQueries++;
    await this.link.write(this.terminate(this.protocol.identityQuery));
    await this.link.read(timeoutMs, (line) => {
      const reply = this.replyIn(line);
      if (this.takeIdentity(reply)) return true;
      if (this.isReply(reply)) replies.push(reply);
      return false;
    });
    this.possibleEchoes.clear();
    return replies;
  }

  /** Waits for an identity that was queried after the last other query. Everything before it is stale. */
  private resynchronise(): Promise<string> {
    this.isPaired = false;
    this.staleIdentityQueries = Math.max(0, this.staleIdentityQueries);
    return this.findIdentityOrClose(async () => {
      await this.link.clear();
      while (this.staleIdentityQueries >= 0) await this.linesBeforeIdentity();
    });
  }

  private async findIdentityOrClose(findIdentity: () => Promise<void>): Promise<string> {
    try {
      await findIdentity();
    } catch (error) {
      if (hasCode(error, 'INTERRUPTED')) throw error;
      // Firmware that has answered on this connection may be stuck behind lines that arrived together.
      if (this.identity !== undefined) this.pauseMs = Math.min(2 * this.pauseMs, MAX_PAUSE_MS);
      // An unplugged port may raise no event, so only a new connection can reveal it.
      await this.link.close();
      throw error;
    }
    this.isPaired = true;
    return this.identity ?? '';
  }

  /** A greeting or a boot message can look like an identity, so the same one must arrive twice in a row. */
  private async handshake(firstCommands: readonly string[]): Promise<void> {
    const allowedMs = Math.max(this.timeoutMs(), BOOT_WAIT_MS);
    const endMs = performance.now() + allowedMs;
    // An identity from the previous connection may still be buffered.
    this.staleIdentityQueries = this.unansweredIdentityQueries;
    this.link.discard();
    let identities = 0;
    for (let timeouts = 0, commands = firstCommands; ; ) {
      const previous = this.identity;
      this.unansweredIdentityQueries++;
      await this.writeHandshake(commands, timeouts === 1 && commands.length > 0);
      try {
        // The wait is shortened to leave time for one last try.
        const waitMs = Math.min(FIRST_WAIT_MS * WAIT_GROWTH ** timeouts, endMs - FIRST_WAIT_MS - performance.now());
        await this.link.read(Math.max(FIRST_WAIT_MS, waitMs), (line) => {
          this.learnPrompt(line);
          return this.takeIdentity(this.replyIn(line));
        });
        if ((this.identity === previous && this.staleIdentityQueries < 0) || ++identities === MAX_IDENTITIES) break;
        commands = [];
      } catch (error) {
        // Many boards restart when their port is opened, so closing it and trying again would never succeed.
        if (!hasCode(error, 'TIMEOUT')) throw error;
        if (performance.now() >= endMs) throw this.link.timeoutError(allowedMs);
        this.pauseMs ||= FIRST_PAUSE_MS;
        commands = firstCommands;
        timeouts++;
      }
    }
    // If a greeting was counted as an answer, the real answer is still to come.
    this.unansweredIdentityQueries++;
  }

  /**
   * Some firmware takes one line each time that bytes arrive, and leaves the rest waiting. Sending the first lines
   * together reveals that. Sending the next query a character at a time then lets it process the waiting lines.
   */
  private async writeHandshake(commands: readonly string[], byCharacter: boolean): Promise<void> {
    const lines = commands.map((command) => this.terminate(command));
    const query = this.terminate(this.protocol.identityQuery);
    const pieces = [...lines, ...(byCharacter ? query : [query])];
    for (const piece of this.pauseMs === 0 ? [pieces.join('')] : pieces) {
      await this.link.write(piece);
      await sleep(this.pauseMs);
    }
  }

  /** Adds the terminator to a command that is about to be sent, and remembers the command in case it is echoed. */
  private terminate(command: string): string {
    this.possibleEchoes.add(command);
    return command + this.protocol.terminator;
  }

  private learnPrompt(line: string): void {
    const prompt = PROMPT.exec(line)?.[0];
    if (prompt === undefined) return;
    const rest = withoutPrompts(line, prompt);
    if (this.isEchoOrBlank(rest) || this.protocol.isIdentity(rest)) this.prompt = prompt;
  }

  private isEchoOrBlank(line: string): boolean {
    return line === '' || line === this.protocol.identityQuery || this.possibleEchoes.has(line);
  }

  private isReply(line: string): boolean {
    return !this.isEchoOrBlank(line) && line !== this.identity;
  }

  /** Returns true, and counts the line, if it answers an outstanding identity query. */
  private takeIdentity(line: string): boolean {
    if (this.unansweredIdentityQueries === 0) return false;
    // The start of a truncated reply may precede it on the same line.
    const isKnown = this.identity !== undefined && line.endsWith(this.identity);
    if (!isKnown && !this.protocol.isIdentity(line)) return false;
    if (!isKnown) this.identity = line;
    this.unansweredIdentityQueries--;
    this.staleIdentityQueries--;
    return true;
  }
}
