import type { ErrorCode } from '../../src/common/errors.js';
import { distinct } from '../../src/common/lists.js';
import { errorReply, invalidReply } from './replies.js';
import type { ScpiSession } from './session.js';

export const ANY_BIT = -1;

/** A query whose reply begins with a number, and the bits of it that void a reading. The first that is set is reported. */
export interface StatusRegister {
  query: string;
  faults: [mask: number, code: ErrorCode, meaning: string][];
}

/** The registers in which an instrument flags a bad reading. Send `queries` with the reading, and `check` the replies. */
export class StatusRegisters {
  readonly queries: string[];

  constructor(private readonly registers: readonly StatusRegister[] = []) {
    this.queries = distinct(registers.map(({ query }) => query));
  }

  /** Keeps the registers that this model and firmware have. */
  static async probe(session: ScpiSession, candidates: readonly StatusRegister[]): Promise<StatusRegisters> {
    const supported: StatusRegister[] = [];
    for (const register of candidates) if (await session.tryCommand(register.query)) supported.push(register);
    return new StatusRegisters(supported);
  }

  check(replies: readonly string[]): void {
    for (const register of this.registers) checkRegister(register, replies[this.queries.indexOf(register.query)]);
  }
}

export function checkRegister({ query, faults }: StatusRegister, reply: string = ''): void {
  const bits = /^([+-]?\d+)\s*(?:,|$)/.exec(reply)?.[1];
  if (bits === undefined) throw invalidReply(reply, `an answer to ${query}`);
  const fault = faults.find(([mask]) => (Number(bits) & mask) !== 0);
  if (fault) throw errorReply(reply, query, fault[1], fault[2]);
}
