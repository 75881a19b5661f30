import { type ErrorCode, hasCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import type { Link } from '../links/link.js';
import { Lockstep, type LockstepOptions } from './lockstep.js';
import { invalidReply } from './replies.js';

export interface Dialect extends LockstepOptions {
  /** What a reply means if it is one of the instrument's own refusals. */
  refusal(reply: string): [code: ErrorCode, meaning: string] | undefined;
  /** Runs first on each new connection. */
  logIn?(): Promise<void>;
}

/**
 * For instruments without SCPI. Their replies look alike, and a second "1" could pass for a switch's position. So the
 * identity is asked for after each command, and marks the end of the exchange.
 */
export class PlainSession {
  private readonly step: Lockstep;

  constructor(
    private readonly link: Link,
    private readonly dialect: Dialect,
  ) {
    this.step = new Lockstep(link, dialect);
  }

  /** Opens the link if need be, and returns the identity. */
  open(): Promise<string> {
    return this.link.exclusive(() => this.step.open([], this.dialect.logIn));
  }

  /** Returns the first group of `form` in the reply, or the whole match if it has no group. */
  async ask(command: string, form: RegExp, timeoutMs?: number): Promise<string> {
    const reply = await this.exchange(command, timeoutMs);
    const [code, meaning] = this.dialect.refusal(reply) ?? [];
    if (code) throw new MpeError(code, `answers ${quote(reply)} to ${quote(command)}: ${meaning}`);
    const match = form.exec(reply);
    if (!match) throw invalidReply(reply, `an answer to ${command}`);
    return match[1] ?? match[0];
  }

  /** For a command that may have no reply. Returns the lines that it brought. */
  tell(command: string, timeoutMs?: number): Promise<string[]> {
    const { link, step } = this;
    return link.exclusive(async () => {
      await step.begin();
      await step.send(command);
      const lines = await step.linesBeforeIdentity(timeoutMs);
      step.inStep = true;
      return lines;
    });
  }

  /** Sends a command that the instrument may lack, and returns undefined if it is refused. */
  optional(command: string, form: RegExp): Promise<string | undefined> {
    return this.ask(command, form).catch((error) => {
      if (hasCode(error, 'INSTRUMENT_ERROR')) return undefined;
      throw error;
    });
  }

  private exchange(command: string, timeoutMs?: number): Promise<string> {
    const { link, step } = this;
    return link.exclusive(async () => {
      await step.begin();
      const reply = await step.ask(command, timeoutMs);
      step.answered();
      const other = (await step.linesBeforeIdentity()).find((line) => line !== reply);
      if (other !== undefined) throw invalidReply(`${reply}\n${other}`, `one answer to ${command}`);
      step.inStep = true;
      return reply;
    });
  }
}
