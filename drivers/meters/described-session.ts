import { hasCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Link } from '../links/link.js';
import { PlainSession } from '../scpi/plain-session.js';
import { looksLikeIdentity } from '../scpi/replies.js';
import { countQueries, ScpiSession } from '../scpi/session.js';
import type { MeterDescription, MeterStep } from './description.js';
import { classifyMeterErrors } from './meter-errors.js';

/** A step whose placeholders are filled. `isQuery` marks one that is answered though it may not look like a query. */
export type Command = MeterStep & { isQuery?: boolean };

/** Sends the steps of a description in the meter's own protocol. */
export interface DescribedSession {
  /** Returns the identity. */
  open(): Promise<string>;
  /** Finds out what the firmware can do, once the identity has been accepted. */
  prepare(): Promise<void>;
  /** Sends a command that may take long, and waits until it is done. */
  complete(command: Command, durationMs: number): Promise<string>;
  /** Returns a reply for each command, which is empty for one that has none. `durationMs` is added to the deadline. */
  run(commands: readonly Command[], durationMs?: number): Promise<string[]>;
  /** Undefined if the meter refuses it. */
  optional(command: Command): Promise<string | undefined>;
}

const LINE_ENDS = { cr: '\r', lf: '\n', crlf: '\r\n' };
const SEMICOLON_TRIAL_MS = 1000;

class ScpiSteps implements DescribedSession {
  private readonly session: ScpiSession;
  private hasOperationComplete = false;

  constructor(
    private readonly link: Link,
    isIdentity: (line: string) => boolean,
  ) {
    this.session = new ScpiSession(link, { classify: classifyMeterErrors, looksLikeIdentity: isIdentity });
  }

  open(): Promise<string> {
    return this.session.open();
  }

  async prepare(): Promise<void> {
    const { session } = this;
    session.joins = false;
    await session.clearErrors();
    this.hasOperationComplete = (await session.optional('*OPC?')) !== undefined;
    if (!this.hasOperationComplete) return;
    session.joins = true;
    try {
      await session.unchecked(['*OPC?', 'SYST:ERR?'], Math.min(SEMICOLON_TRIAL_MS, this.link.timeoutMs));
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT', 'REPLY_INVALID')) throw error;
      session.joins = false;
      await session.clearErrors();
    }
  }

  async complete(command: Command, durationMs: number): Promise<string> {
    if (countQueries(command.send) > 0) return (await this.run([command], durationMs)).join();
    // A reset may drop the answer to a query in its own message.
    await this.session.set(command.send, durationMs + this.link.timeoutMs);
    if (this.hasOperationComplete) await this.session.completed([], durationMs);
    return '';
  }

  async run(commands: readonly Command[], durationMs: number = 0): Promise<string[]> {
    const lines = commands.map(({ send }) => send);
    const replies = await this.session.checked(lines, durationMs + this.link.timeoutMs);
    return lines.map((line) => replies.splice(0, countQueries(line)).at(-1) ?? '');
  }

  async optional({ send }: Command): Promise<string | undefined> {
    return (await this.session.optional(send))?.join(';');
  }
}

class PlainSteps implements DescribedSession {
  private readonly session: PlainSession;

  constructor(
    private readonly link: Link,
    { line_end: lineEnd = 'lf', identify = '*IDN?' }: MeterDescription,
    isIdentity: (line: string) => boolean,
  ) {
    const dialect = { terminator: LINE_ENDS[lineEnd], identityQuery: identify, looksLikeIdentity: isIdentity };
    this.session = new PlainSession(link, { ...dialect, refusal: () => undefined });
  }

  open(): Promise<string> {
    return this.session.open();
  }

  async prepare(): Promise<void> {}

  async complete({ send, expect, isQuery }: Command, durationMs: number): Promise<string> {
    const timeoutMs = durationMs + this.link.timeoutMs;
    if (isQuery || expect !== undefined || send.includes('?')) return this.session.ask(send, /^.*$/s, timeoutMs);
    const refusal = (await this.session.tell(send, timeoutMs)).find((line) => !/^OK$/i.test(line));
    if (refusal === undefined) return '';
    throw new MpeError('INSTRUMENT_ERROR', `answers ${quote(refusal)} to ${quote(send)}; check the description`);
  }

  async run(commands: readonly Command[], durationMs: number = 0): Promise<string[]> {
    const replies: string[] = [];
    for (const command of commands) replies.push(await this.complete(command, durationMs));
    return replies;
  }

  optional(command: Command): Promise<string | undefined> {
    return this.complete(command, command.timeout_ms ?? 0).catch((error) => {
      if (hasCode(error, 'INSTRUMENT_ERROR')) return undefined;
      throw error;
    });
  }
}

export function describedSession(link: Link, description: MeterDescription): DescribedSession {
  const own = description.identity === undefined ? undefined : new RegExp(description.identity, 'i');
  // Another instrument's identity is accepted here, so that the refusal can name it.
  const isIdentity = (line: string): boolean => looksLikeIdentity(line) || (own?.test(line) ?? false);
  return description.protocol === 'plain'
    ? new PlainSteps(link, description, isIdentity)
    : new ScpiSteps(link, isIdentity);
}
