import { hasCode } from '../../src/common/errors.js';
import type { Link } from '../links/link.js';
import { PlainSession, unlessRefused } from '../scpi/plain-session.js';
import { countQueries, errorReply, looksLikeIdentity } from '../scpi/replies.js';
import { ScpiSession } from '../scpi/session.js';
import type { MeterDescription, MeterStep } from './description.js';
import { classifyMeterErrors } from './meter-errors.js';

/** A step whose placeholders are filled. `isQuery` marks one that is answered though it may not look like a query. */
export type Command = MeterStep & { isQuery?: boolean };

const LINE_ENDS = { cr: '\r', lf: '\n', crlf: '\r\n' };
const SEMICOLON_TRIAL_MS = 1000;

class DescribedScpiSession extends ScpiSession {
  private hasOperationComplete = false;

  /** Finds out whether the firmware has *OPC? and accepts semicolons. */
  async probeFirmware(): Promise<void> {
    this.joinsCommands = false;
    await this.clearErrors();
    this.hasOperationComplete = (await this.tryCommand('*OPC?')) !== undefined;
    if (!this.hasOperationComplete) return;
    this.joinsCommands = true;
    try {
      await this.executeUnchecked(['*OPC?', 'SYST:ERR?'], Math.min(SEMICOLON_TRIAL_MS, this.link.timeoutMs));
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT', 'REPLY_INVALID')) throw error;
      this.joinsCommands = false;
      await this.clearErrors();
    }
  }

  /** Sends a command that may take `durationMs`, and waits until it is complete. */
  async runSlowStep(command: Command, durationMs: number): Promise<string> {
    if (countQueries(command.send) > 0) return (await this.runSteps([command], durationMs)).join();
    // A reset may drop the answer to a query in the same message.
    await this.set(command.send, durationMs + this.link.timeoutMs);
    if (this.hasOperationComplete) await this.executeSlow([], durationMs);
    return '';
  }

  /** Returns a reply for each command, which is empty for one that has none. `durationMs` is added to the timeout. */
  async runSteps(commands: readonly Command[], durationMs: number = 0): Promise<string[]> {
    const lines = commands.map(({ send }) => send);
    const replies = await this.execute(lines, durationMs + this.link.timeoutMs);
    return lines.map((line) => replies.splice(0, countQueries(line)).at(-1) ?? '');
  }

  /** Returns undefined if the meter refuses the command. */
  async tryStep({ send }: Command): Promise<string | undefined> {
    return (await this.tryCommand(send))?.join(';');
  }
}

class DescribedPlainSession extends PlainSession {
  async probeFirmware(): Promise<void> {}

  async runSlowStep({ send, expect, isQuery }: Command, durationMs: number): Promise<string> {
    const timeoutMs = durationMs + this.link.timeoutMs;
    if (isQuery || expect !== undefined || send.includes('?')) return this.query(send, /^.*$/s, timeoutMs);
    const refusal = (await this.send(send, timeoutMs)).find((line) => !/^OK$/i.test(line));
    if (refusal === undefined) return '';
    throw errorReply(refusal, send, 'INSTRUMENT_ERROR', 'check the description');
  }

  async runSteps(commands: readonly Command[], durationMs: number = 0): Promise<string[]> {
    const replies: string[] = [];
    for (const command of commands) replies.push(await this.runSlowStep(command, durationMs));
    return replies;
  }

  tryStep(command: Command): Promise<string | undefined> {
    return unlessRefused(this.runSlowStep(command, command.timeout_ms ?? 0));
  }
}

export type DescribedSession = DescribedScpiSession | DescribedPlainSession;

/** Returns a session that sends the steps of a description in the meter's protocol. */
export function createDescribedSession(link: Link, description: MeterDescription): DescribedSession {
  const { identity, protocol, line_end: lineEnd = 'lf', identify: identityQuery = '*IDN?' } = description;
  // Another instrument's identity is accepted here, so that the refusal can name it.
  const isIdentity = (line: string): boolean =>
    looksLikeIdentity(line) || (identity !== undefined && new RegExp(identity, 'i').test(line));
  return protocol === 'plain'
    ? new DescribedPlainSession(link, { terminator: LINE_ENDS[lineEnd], identityQuery, isIdentity })
    : new DescribedScpiSession(link, { classify: classifyMeterErrors, isIdentity });
}
