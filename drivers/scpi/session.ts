import { type ErrorCode, hasCode, MpeError } from '../../src/common/errors.js';
import { plural, quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Link } from '../links/link.js';
import { pollUntil } from '../links/polling.js';
import { type LineProtocol, LineSession } from './line-session.js';
import { NoticeFilter } from './notices.js';
import {
  countQueries,
  invalidReply,
  parseNumber,
  parseQueuedError,
  type QueuedError,
  splitReplies,
} from './replies.js';

const ERROR_QUERY = 'SYST:ERR?';
/** This is more entries than any instrument's error queue holds. */
const MAX_ERRORS = 64;
const OPERATION_COMPLETE = 1;
/** These mean that a query was interrupted or read too early, not that it is unknown. */
const QUERY_ERRORS = [-410, -420];
/** An instrument that lacks a command may not answer at all, so its error queue is read after this long. */
const UNKNOWN_COMMAND_WAIT_MS = 500;

export interface ScpiOptions extends LineProtocol {
  /** Chooses the error code for the entries of the error queue. */
  classify?(errors: readonly QueuedError[]): ErrorCode;
}

interface Outcome {
  replies: string[];
  errors: QueuedError[];
}

/** The entries that an instrument's error queue held after a command. */
export class ErrorQueueError extends MpeError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly errors: readonly QueuedError[],
  ) {
    super(code, message);
  }
}

/** A command that was corrupted in transit causes a syntax error or a communication error. */
function wasGarbled({ code }: QueuedError): boolean {
  return (code <= -100 && code > -200) || (code <= -360 && code > -370);
}

function describeErrors(errors: readonly QueuedError[]): string {
  return errors
    .slice(0, 3)
    .map((error) => `${error.code} ${quote(error.text)}`)
    .join(', ');
}

/** A session with a SCPI instrument. It joins commands with semicolons, and checks the error queue. */
export class ScpiSession extends LineSession {
  /** Whether the instrument accepts several commands on one line. */
  joinsCommands = true;
  private lastReply = { line: '', answerCount: 0 };
  private readonly notices = new NoticeFilter();
  /** This is set once an entry of the error queue has had a text. A bare number is then some other reply. */
  private errorsHaveText = false;

  constructor(
    link: Link,
    private readonly options: ScpiOptions = {},
  ) {
    super(link, options);
  }

  override async open(...firstCommands: string[]): Promise<string> {
    // The handshake needs a command before its query, to test whether the firmware accepts two lines at once.
    const needsCommand = firstCommands.length === 0 && this.isStream && !this.link.isOpen;
    const identity = await super.open(...(needsCommand ? ['*CLS'] : firstCommands));
    this.notices.takeErrors();
    return identity;
  }

  /** Sends commands that have no reply. The next `execute` reports any error that they queue. */
  send(...commands: string[]): Promise<void> {
    return this.link.exclusive(async () => {
      for (const line of this.toLines(commands)) await this.writeCommand(line);
    });
  }

  /** Sends commands, and returns the replies to the queries among them. Throws if the error queue is not empty. */
  execute(commands: readonly string[], timeoutMs?: number): Promise<string[]> {
    return this.link.exclusive(async () => {
      const { replies, errors } = await this.exchangeWithErrorQuery(commands, timeoutMs);
      if (errors.length === 0) return replies;
      const answered = replies.length > 0 ? `, with the reply ${quote(replies.join(';'))}` : '';
      throw this.toError(errors, `${quote(commands.join('; '))}${answered}`);
    });
  }

  /** This is `execute` without the check of the error queue. */
  executeUnchecked(commands: readonly string[], timeoutMs?: number): Promise<string[]> {
    return this.link.exclusive(() => this.synchronised(() => this.exchange(commands, this.timeoutMs(timeoutMs))));
  }

  /** Sends a command that the instrument may lack. Returns undefined if it queues an error that `isRefusal` accepts. */
  tryCommand(command: string, isRefusal: (error: QueuedError) => boolean = () => true): Promise<string[] | undefined> {
    const fullMs = this.timeoutMs();
    // Where the operating system has its own read timeout, the wait cannot be shortened.
    const canWaitLess = this.link.longestWaitMs === undefined && fullMs > UNKNOWN_COMMAND_WAIT_MS;
    return this.sendWithRetry(command, canWaitLess ? [UNKNOWN_COMMAND_WAIT_MS, fullMs] : [fullMs], isRefusal);
  }

  /** Sends a command, and throws if the instrument refuses it. */
  async set(command: string, timeoutMs?: number): Promise<void> {
    await this.sendWithRetry(command, [this.timeoutMs(timeoutMs)], () => false);
  }

  /** Empties the error queue first, so that an error caused by the reset is noticed. */
  async reset(timeoutMs?: number): Promise<void> {
    await this.clearErrors();
    await this.set('*RST', timeoutMs);
    await this.execute(['*OPC?'], timeoutMs);
  }

  /** Empties the error queue of what the last user or the last fault left in it. */
  async clearErrors(): Promise<void> {
    await this.send('*CLS');
    await this.link.exclusive(() => this.drainErrors());
  }

  /** Whether the link can wait for a reply that takes about this long. */
  canAwait(durationMs: number): boolean {
    return 2 * durationMs < (this.link.longestWaitMs ?? Number.POSITIVE_INFINITY);
  }

  /**
   * Starts a slow operation and polls until it is complete, so that the instrument can still be sent commands. Returns
   * false if the deadline passes. `unresponsiveMs` is how long the instrument is known not to answer.
   */
  async startAndPoll(commands: readonly string[], deadlineMs: number, unresponsiveMs: number = 0): Promise<boolean> {
    // Reading the register clears what earlier operations left in it.
    await this.execute(['*ESR?']);
    await this.send(...commands, '*OPC');
    await sleep(unresponsiveMs);
    // An instrument that does not overlap the command answers only once it is complete.
    const replyMs = Math.max(deadlineMs, this.link.timeoutMs);
    const isComplete = async (): Promise<boolean> =>
      (parseNumber((await this.executeUnchecked(['*ESR?'], replyMs))[0]) & OPERATION_COMPLETE) !== 0;
    return pollUntil(isComplete, deadlineMs);
  }

  /** Starts an operation that takes up to `durationMs`, and returns the replies to `queries` once it is complete. */
  async executeSlow(
    commands: readonly string[],
    durationMs: number,
    queries: readonly string[] = [],
    unresponsiveMs: number = 0,
  ): Promise<string[]> {
    const deadlineMs = durationMs + this.link.timeoutMs;
    if (this.canAwait(durationMs)) return (await this.execute([...commands, '*OPC?', ...queries], deadlineMs)).slice(1);
    if (await this.startAndPoll(commands, deadlineMs, unresponsiveMs)) return this.execute(queries);
    const finding = `${quote(commands.join('; '))} did not finish in ${deadlineMs} ms`;
    throw new MpeError('TIMEOUT', `timeout: ${finding}; raise timeout_ms`);
  }

  protected override replyIn(line: string): string {
    return this.notices.strip(super.replyIn(line));
  }

  private toError(errors: readonly QueuedError[], after: string): MpeError {
    const code = this.options.classify?.(errors) ?? 'INSTRUMENT_ERROR';
    return new ErrorQueueError(code, `reports ${describeErrors(errors)} after ${after}`, errors);
  }

  /** A corrupted command gives the same error as an unknown one, so a refused command is sent once more. */
  private sendWithRetry(
    command: string,
    waitsMs: readonly number[],
    isRefusal: (error: QueuedError) => boolean,
  ): Promise<string[] | undefined> {
    return this.link.exclusive(async () => {
      const first = await this.sendAndDrainErrors(command, waitsMs);
      if (first.errors.length === 0) return first.replies;
      const { replies, errors } = await this.sendAndDrainErrors(command, waitsMs);
      const isRepeated = (error: QueuedError): boolean => errors.some(({ code }) => code === error.code);
      const unexplained = [
        ...first.errors.filter((error) => !isRepeated(error) && !wasGarbled(error)),
        ...errors.filter((error) => !isRefusal(error)),
      ];
      if (unexplained.length > 0) throw this.toError(unexplained, quote(command));
      return errors.length > 0 ? undefined : replies;
    });
  }

  /** If neither a reply nor an error comes within one of the waits, the command is sent again with the next. */
  private async sendAndDrainErrors(command: string, [waitMs, ...laterMs]: readonly number[]): Promise<Outcome> {
    // An error can abort the rest of its line, so *OPC? goes first, and its answer shows that the line arrived. It is
    // left out before a reset, which may drop that answer.
    const marker = this.joinsCommands && command !== '*RST' ? ['*OPC?'] : [];
    let replies: string[];
    try {
      replies = await this.synchronised(() => this.exchange([...marker, command], waitMs, true));
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT') || !this.link.isOpen) throw error;
      // Only the error queue distinguishes an unknown command from a reply that is slow or lost.
      const errors = (await this.drainErrors()).filter(({ code }) => !QUERY_ERRORS.includes(code));
      if (errors.length > 0) return { replies: [], errors };
      if (laterMs.length === 0) throw error;
      return this.sendAndDrainErrors(command, laterMs);
    }
    return { replies: replies.slice(marker.length), errors: await this.drainErrors(laterMs.at(-1) ?? waitMs) };
  }

  private toLines(commands: readonly string[]): readonly string[] {
    if (!this.joinsCommands) return commands;
    return [
      commands.map((command, index) => (index === 0 || /^[*:]/.test(command) ? command : `:${command}`)).join(';'),
    ];
  }

  private async exchangeWithErrorQuery(commands: readonly string[], timeoutMs?: number): Promise<Outcome> {
    const queryCount = countQueries(...commands);
    const sent = quote(commands.join('; '));
    // Consecutive replies are given different numbers of answers, so that a repeated reading cannot pass for the next.
    const filler =
      this.joinsCommands && queryCount > 0 && queryCount + 1 === this.lastReply.answerCount ? ['*OPC?'] : [];
    const { replies, firstError } = await this.synchronised(async () => {
      let answers: string[] = [];
      let firstError: QueuedError;
      try {
        answers = await this.exchange([...commands, ...filler, ERROR_QUERY], this.timeoutMs(timeoutMs), true);
        firstError = this.parseError(answers.at(-1));
      } catch (error) {
        const lacksAnswers = answers.length > 0 && answers.length <= queryCount;
        if (!hasCode(error, lacksAnswers ? 'REPLY_INVALID' : 'TIMEOUT') || !this.link.isOpen) throw error;
        // A query that fails gets no reply, and those after it may get none. The cause is in the error queue.
        const errors = await this.drainErrors().catch(() => []);
        const queued = errors.length > 0 ? `; its error queue holds ${describeErrors(errors)}` : '';
        throw new MpeError(error.code, `${error.message} (asked ${sent})${queued}`);
      }
      if (firstError.code === 0 && answers.length !== queryCount + filler.length + 1)
        throw invalidReply(answers.slice(0, -1).join(';'), `an answer to ${sent}`);
      return { replies: answers.slice(0, -1 - filler.length), firstError };
    });
    const errors = firstError.code === 0 ? this.notices.takeErrors() : await this.drainErrors(undefined, [firstError]);
    return { replies, errors };
  }

  private async drainErrors(timeoutMs: number = this.timeoutMs(), errors: QueuedError[] = []): Promise<QueuedError[]> {
    while (errors.length < MAX_ERRORS) {
      const [reply] = await this.synchronised(() => this.exchange([ERROR_QUERY], timeoutMs));
      const error = this.parseError(reply);
      if (error.code === 0) break;
      errors.push(error);
    }
    return this.notices.takeErrors(errors);
  }

  private parseError(reply: string | undefined): QueuedError {
    const error = parseQueuedError(reply, !this.errorsHaveText);
    this.errorsHaveText ||= error.code === 0 && error.text !== '';
    return error;
  }

  private async exchange(
    commands: readonly string[],
    timeoutMs?: number,
    mayLackAnswers: boolean = false,
  ): Promise<string[]> {
    const queryCount = countQueries(...commands);
    const replies: string[] = [];
    for (const line of this.toLines(commands)) {
      if (countQueries(line) === 0) {
        await this.writeCommand(line);
        continue;
      }
      // A line that repeats the last one, and has the wrong number of answers for this query, is a second copy of it.
      const { line: lastLine, answerCount } = this.lastReply;
      const duplicate = this.joinsCommands && answerCount > 1 && answerCount !== queryCount ? lastLine : undefined;
      const reply = await this.queryLine(line, timeoutMs, duplicate);
      const answers = splitReplies(reply);
      this.lastReply = { line: reply, answerCount: answers.length };
      replies.push(...answers);
    }
    if (replies.length > queryCount || (replies.length < queryCount && !mayLackAnswers))
      throw invalidReply(replies.join(';'), `a line of ${plural(queryCount, 'answer')}`);
    if (queryCount > 0) this.markAnswered();
    return replies;
  }
}
