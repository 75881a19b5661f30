import { hasCode } from '../../src/common/errors.js';
import { LineSession } from './line-session.js';
import { invalidReply } from './replies.js';

/** Resolves to undefined if the instrument refuses the command, which not every model has. */
export function unlessRefused<T>(reply: Promise<T>): Promise<T | undefined> {
  return reply.catch((error) => {
    if (hasCode(error, 'INSTRUMENT_ERROR')) return undefined;
    throw error;
  });
}

/**
 * A session with an instrument that lacks SCPI. Its replies look alike, and a repeated "1" could pass for a switch's
 * position. So the identity is queried after each command, and marks the end of the exchange.
 */
export class PlainSession extends LineSession {
  /** Returns the first group of `expected` in the reply, or the whole match if it has no group. */
  async query(command: string, expected: RegExp, timeoutMs?: number): Promise<string> {
    const reply = await this.exchange(async () => {
      const first = await this.queryLine(command, timeoutMs);
      this.markAnswered();
      const other = (await this.linesBeforeIdentity()).find((line) => line !== first);
      if (other !== undefined) throw invalidReply(`${first}\n${other}`, `one answer to ${command}`);
      return first;
    });
    this.throwIfErrorReply(reply, command);
    const match = expected.exec(reply);
    if (!match) throw invalidReply(reply, `an answer to ${command}`);
    return match[1] ?? match[0];
  }

  /** Sends a command that may have no reply, and returns the lines that came back. */
  send(command: string, timeoutMs?: number): Promise<string[]> {
    return this.exchange(async () => {
      await this.writeCommand(command);
      return this.linesBeforeIdentity(timeoutMs);
    });
  }

  /** A subclass recognises its instrument's error replies here. */
  protected throwIfErrorReply(_reply: string, _command: string): void {}

  private exchange<T>(work: () => Promise<T>): Promise<T> {
    return this.link.exclusive(() => this.synchronised(work));
  }
}
