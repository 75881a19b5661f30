import { type ErrorCode, MpeError } from '../../src/common/errors.js';
import { quote } from '../../src/common/text.js';
import { invalidReply } from './replies.js';
import type { ScpiSession } from './session.js';

export const ANY_BIT = -1;

/** A query whose reply begins with a number, and the bits of it that void a reading. The first that is set is named. */
export interface StatusRegister {
  query: string;
  faults: [mask: number, code: ErrorCode, meaning: string][];
}

/** Where an instrument reports a doubtful reading outside its error queue. Ask `queries` in the reading's message. */
export class StatusRegisters {
  constructor(private readonly registers: readonly StatusRegister[] = []) {}

  /** Keeps the registers that this model and firmware have. */
  static async probe(session: ScpiSession, candidates: readonly StatusRegister[]): Promise<StatusRegisters> {
    const known: StatusRegister[] = [];
    for (const register of candidates) if (await session.optional(register.query)) known.push(register);
    return new StatusRegisters(known);
  }

  /** Reads and checks each register that this model and firmware have. */
  static async checkOnce(session: ScpiSession, candidates: readonly StatusRegister[]): Promise<void> {
    for (const register of candidates) {
      const replies = await session.optional(register.query);
      if (replies) new StatusRegisters([register]).check(replies);
    }
  }

  get queries(): string[] {
    return [...new Set(this.registers.map(({ query }) => query))];
  }

  check(replies: readonly string[]): void {
    for (const { query, faults } of this.registers) {
      const reply = replies[this.queries.indexOf(query)] ?? '';
      const bits = /^([+-]?\d+)\s*(?:,|$)/.exec(reply)?.[1];
      if (bits === undefined) throw invalidReply(reply, `an answer to ${query}`);
      const [, code, meaning] = faults.find(([mask]) => (Number(bits) & mask) !== 0) ?? [];
      if (code) throw new MpeError(code, `answers ${quote(reply)} to ${query}: ${meaning}`);
    }
  }
}
