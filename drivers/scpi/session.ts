import { type ErrorCode, hasCode, MpeError } from '../../src/common/errors.js';
import { plural, quote } from '../../src/common/text.js';
import { sleep } from '../../src/common/time.js';
import type { Link } from '../links/link.js';
import { pollUntil } from '../links/polling.js';
import { Lockstep } from './lockstep.js';
import { Notices } from './notices.js';
import {
  invalidReply,
  looksLikeIdentity,
  parseNumber,
  parseQueuedError,
  type QueuedError,
  splitReplies,
} from './replies.js';

const ERROR_QUERY = 'SYST:ERR?';
/** This is more entries than any instrument's error queue holds. */
const MOST_ERRORS = 64;
const OPERATION_COMPLETE = 1;
/** These mean that a query was interrupted or read too early, not that it is unknown. */
const QUERY_ERRORS = [-410, -420];
/** An instrument that lacks a command may say nothing at all. After this long its error queue is asked. */
const FIRST_WAIT_MS = 500;

export interface SessionOptions {
  /** Picks the code for what the error queue held. */
  classify?(errors: readonly QueuedError[]): ErrorCode;
  /** This is added to every deadline, for an instrument that stops answering now and then. */
  silenceMs?: number;
  /** For an instrument whose identity may lack the usual fields. */
  looksLikeIdentity?(line: string): boolean;
}

interface Outcome {
  replies: string[];
  errors: QueuedError[];
}

/** What an instrument's error queue held after a command. */
export class ReportedError extends MpeError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly errors: readonly QueuedError[],
  ) {
    super(code, message);
  }
}

/** A command that a user has written may itself hold several. */
export function countQueries(...commands: readonly string[]): number {
  return commands.flatMap(splitReplies).filter((command) => /^\S*\?/.test(command)).length;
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

/** Pairs each SCPI query with its own reply, and reads the error queue. */
export class ScpiSession {
  /** Whether the instrument takes several commands on one line. */
  joins = true;
  private readonly step: Lockstep;
  /** The line last taken as a reply, and how many answers it held. */
  private last = { line: '', answers: 0 };
  private readonly notices = new Notices();
  /** Set once an entry of the error queue has had a text. A bare number is then some other reply. */
  private errorsHaveText = false;

  constructor(
    private readonly link: Link,
    private readonly options: SessionOptions = {},
  ) {
    this.step = new Lockstep(link, {
      terminator: '\n',
      identityQuery: '*IDN?',
      looksLikeIdentity: options.looksLikeIdentity ?? looksLikeIdentity,
      identityTimeoutMs: options.silenceMs && this.deadlineMs(),
      withoutNotices: (line) => this.notices.strip(line),
    });
  }

  /** Opens the link if need be, sends `first` before anything else, and returns the identity. */
  open(...first: string[]): Promise<string> {
    return this.link.exclusive(async () => {
      // The handshake needs some command before its query, to see whether the firmware takes two lines at once.
      const needsCommand = first.length === 0 && this.step.isStream && !this.link.isOpen;
      const identity = await this.step.open(needsCommand ? ['*CLS'] : first);
      this.notices.takeErrors();
      return identity;
    });
  }

  /** Commands that have no reply. What they queue is seen by the next `checked`. */
  send(...commands: string[]): Promise<void> {
    return this.link.exclusive(async () => {
      for (const line of this.linesOf(commands)) await this.step.send(line);
    });
  }

  /** The replies to the queries among the commands, provided that the error queue is empty afterwards. */
  checked(commands: readonly string[], timeoutMs?: number): Promise<string[]> {
    return this.link.exclusive(async () => {
      const { replies, errors } = await this.exchangeWithErrors(commands, timeoutMs);
      if (errors.length === 0) return replies;
      const answered = replies.length > 0 ? `, with the reply ${quote(replies.join(';'))}` : '';
      throw this.failure(errors, `${quote(commands.join('; '))}${answered}`);
    });
  }

  /** Sends a command that the instrument may lack, and returns undefined if it queues an error that `isRefusal` accepts. */
  optional(command: string, isRefusal: (error: QueuedError) => boolean = () => true): Promise<string[] | undefined> {
    const fullMs = this.deadlineMs();
    // Where the operating system has its own read timeout, the wait cannot be shortened.
    const isPatient = this.link.longestWaitMs !== undefined || fullMs <= FIRST_WAIT_MS;
    return this.twice(command, isPatient ? [fullMs] : [FIRST_WAIT_MS, fullMs], isRefusal);
  }

  /** Sends a command, and throws if the instrument refuses it. */
  async set(command: string, timeoutMs?: number): Promise<void> {
    await this.twice(command, [this.deadlineMs(timeoutMs)], () => false);
  }

  /** Empties the error queue first, so that an error of the reset's own is seen. */
  async reset(timeoutMs?: number): Promise<void> {
    await this.clearErrors();
    await this.set('*RST', timeoutMs);
    await this.checked(['*OPC?'], timeoutMs);
  }

  /** Empties the error queue of what the last user or the last fault left in it. */
  async clearErrors(): Promise<void> {
    await this.send('*CLS');
    await this.link.exclusive(() => this.drainErrors());
  }

  /** Returns the replies without reading the error queue. */
  unchecked(commands: readonly string[], timeoutMs?: number): Promise<string[]> {
    return this.link.exclusive(() => this.exchange(commands, this.deadlineMs(timeoutMs)));
  }

  /** Whether the link can wait for a reply that takes about this long. */
  canAwait(durationMs: number): boolean {
    return 2 * durationMs < (this.link.longestWaitMs ?? Number.POSITIVE_INFINITY);
  }

  /**
   * Starts slow work and polls until it is done, leaving the instrument free to listen. False if time ran out.
   * `deafMs` is how long it is known not to listen.
   */
  async polled(command: string | readonly string[], deadlineMs: number, deafMs: number = 0): Promise<boolean> {
    // Reading the register clears what earlier work left in it.
    await this.checked(['*ESR?']);
    await this.send(...[command].flat(), '*OPC');
    await sleep(deafMs);
    // An instrument that does not overlap the command answers only once it is done.
    const replyMs = Math.max(deadlineMs, this.link.timeoutMs);
    const isDone = async (): Promise<boolean> =>
      (parseNumber((await this.unchecked(['*ESR?'], replyMs))[0]) & OPERATION_COMPLETE) !== 0;
    return pollUntil(isDone, deadlineMs);
  }

  /** As `checked`, with the queries asked once slow work has ended. `durationMs` is the most that it should take. */
  async completed(
    command: string | readonly string[],
    durationMs: number,
    queries: readonly string[] = [],
    deafMs: number = 0,
  ): Promise<string[]> {
    const deadlineMs = durationMs + this.link.timeoutMs;
    const commands = [command].flat();
    if (this.canAwait(durationMs)) return (await this.checked([...commands, '*OPC?', ...queries], deadlineMs)).slice(1);
    if (await this.polled(command, deadlineMs, deafMs)) return this.checked(queries);
    throw new MpeError(
      'TIMEOUT',
      `timeout: ${quote(commands.join('; '))} did not end in ${deadlineMs} ms; raise timeout_ms`,
    );
  }

  /** False after a fault, until the next exchange has resynchronised. */
  get isInStep(): boolean {
    return this.step.inStep && this.link.isOpen;
  }

  private deadlineMs(timeoutMs: number = this.link.timeoutMs): number {
    return timeoutMs + (this.options.silenceMs ?? 0);
  }

  private failure(errors: readonly QueuedError[], after: string): MpeError {
    const code = this.options.classify?.(errors) ?? 'INSTRUMENT_ERROR';
    return new ReportedError(code, `reports ${describeErrors(errors)} after ${after}`, errors);
  }

  /** A corrupted command gives the same error as an unknown one, so a refused command is sent once more. */
  private twice(
    command: string,
    waitsMs: readonly number[],
    isRefusal: (error: QueuedError) => boolean,
  ): Promise<string[] | undefined> {
    return this.link.exclusive(async () => {
      const first = await this.attempt(command, waitsMs);
      if (first.errors.length === 0) return first.replies;
      const { replies, errors } = await this.attempt(command, waitsMs);
      const isRepeated = (error: QueuedError): boolean => errors.some(({ code }) => code === error.code);
      const others = [
        ...first.errors.filter((error) => !isRepeated(error) && !wasGarbled(error)),
        ...errors.filter((error) => !isRefusal(error)),
      ];
      if (others.length > 0) throw this.failure(others, quote(command));
      return errors.length > 0 ? undefined : replies;
    });
  }

  private async attempt(command: string, [waitMs, ...laterMs]: readonly number[]): Promise<Outcome> {
    // An error can abort the rest of its line, so *OPC? goes first. Its answer shows that the line arrived.
    // A reset may drop that answer.
    const lead = this.joins && command !== '*RST' ? ['*OPC?'] : [];
    let replies: string[];
    try {
      replies = await this.exchange([...lead, command], waitMs, true);
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT') || !this.link.isOpen) throw error;
      // Only the error queue tells a command that is unknown from a reply that is slow or lost.
      const errors = (await this.drainErrors()).filter(({ code }) => !QUERY_ERRORS.includes(code));
      if (errors.length > 0) return { replies: [], errors };
      if (laterMs.length === 0) throw error;
      return this.attempt(command, laterMs);
    }
    return { replies: replies.slice(lead.length), errors: await this.drainErrors(laterMs.at(-1) ?? waitMs) };
  }

  private linesOf(commands: readonly string[]): readonly string[] {
    if (!this.joins) return commands;
    return [
      commands.map((command, index) => (index === 0 || /^[*:]/.test(command) ? command : `:${command}`)).join(';'),
    ];
  }

  private async exchangeWithErrors(commands: readonly string[], timeoutMs?: number): Promise<Outcome> {
    const due = countQueries(...commands);
    // Consecutive replies are given different numbers of answers, so that a repeated reading cannot pass for the next.
    const filler = this.joins && due > 0 && due + 1 === this.last.answers ? ['*OPC?'] : [];
    let replies: string[] = [];
    let first: QueuedError;
    try {
      replies = await this.exchange([...commands, ...filler, ERROR_QUERY], this.deadlineMs(timeoutMs), true);
      this.step.inStep = false;
      first = this.parseError(replies.at(-1));
    } catch (error) {
      const isCutShort = replies.length > 0 && replies.length <= due;
      if (!hasCode(error, isCutShort ? 'REPLY_INVALID' : 'TIMEOUT') || !this.link.isOpen) throw error;
      // A query that fails gets no reply, nor may those after it; the cause waits in the error queue.
      const errors = await this.drainErrors().catch(() => []);
      const queued = errors.length > 0 ? `; its error queue holds ${describeErrors(errors)}` : '';
      throw new MpeError(error.code, `${error.message} (asked ${quote(commands.join('; '))})${queued}`);
    }
    replies.pop();
    if (first.code === 0 && replies.length !== due + filler.length) {
      throw invalidReply(replies.join(';'), `an answer to ${quote(commands.join('; '))}`);
    }
    this.step.inStep = true;
    return {
      replies: replies.slice(0, replies.length - filler.length),
      errors: first.code === 0 ? this.notices.takeErrors() : await this.drainErrors(undefined, [first]),
    };
  }

  private async drainErrors(timeoutMs: number = this.deadlineMs(), errors: QueuedError[] = []): Promise<QueuedError[]> {
    while (errors.length < MOST_ERRORS) {
      const [reply] = await this.exchange([ERROR_QUERY], timeoutMs);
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

  private async exchange(commands: readonly string[], timeoutMs?: number, mayLackReplies = false): Promise<string[]> {
    await this.step.begin();
    const due = countQueries(...commands);
    const isCopy = (data: string): boolean =>
      this.joins && data === this.last.line && this.last.answers > 1 && this.last.answers !== due;
    const replies: string[] = [];
    for (const line of this.linesOf(commands)) {
      if (countQueries(line) === 0) {
        await this.step.send(line);
        continue;
      }
      const reply = await this.step.ask(line, timeoutMs, (data) => !isCopy(data));
      const answers = splitReplies(reply);
      this.last = { line: reply, answers: answers.length };
      replies.push(...answers);
    }
    if (replies.length > due || (replies.length < due && !mayLackReplies))
      throw invalidReply(replies.join(';'), `a line of ${plural(due, 'answer')}`);
    if (due > 0) this.step.answered();
    this.step.inStep = true;
    return replies;
  }
}
