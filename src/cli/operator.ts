import { MpeError } from '../common/errors.js';
import { createMutex } from '../common/mutex.js';
import { printable } from '../common/text.js';
import type { Operator } from '../roles/roles.js';
import { nextTypedLine, stopWaitingForLine } from './typed-lines.js';

/** Asks on standard error, and takes a line of standard input as "done". */
export function terminalOperator(say: (line: string) => void): Operator {
  const inTurn = createMutex();
  const ask = async (request: string): Promise<void> => {
    say(`>>> ${printable(request)} Then press Enter.`);
    if ((await nextTypedLine()) === undefined)
      throw new MpeError('OPERATOR_ABSENT', 'standard input has ended, so nobody can answer; run this in a terminal');
  };
  return { ask: (request) => inTurn(() => ask(request)), interrupt: stopWaitingForLine };
}
