import { createInterface } from 'node:readline';
import { MpeError } from '../common/errors.js';
import { createMutex } from '../common/mutex.js';
import { printable } from '../common/text.js';
import type { Operator } from '../roles/roles.js';
import type { Print } from './output.js';

const queuedLines: string[] = [];
let isListening = false;
let hasEnded = false;
let waiting: { resolve(line: string | undefined): void; reject(error: MpeError): void } | undefined;

function deliver(line: string | undefined): void {
  waiting?.resolve(line);
  waiting = undefined;
}

function listen(): void {
  isListening = true;
  // The input is not read as a terminal, so that Ctrl-C stays a signal.
  createInterface({ input: process.stdin, terminal: false })
    .on('line', (line) => {
      // A script may answer in advance, but a person's stray Enter must not confirm a request that they have not seen.
      if (waiting) deliver(line);
      else if (!process.stdin.isTTY) queuedLines.push(line);
    })
    .on('close', () => {
      hasEnded = true;
      deliver(undefined);
    });
}

/** Resolves to the next line of standard input, or to undefined once that has ended. Only one caller may wait. */
export function readInputLine(): Promise<string | undefined> {
  if (queuedLines.length > 0 || hasEnded) return Promise.resolve(queuedLines.shift());
  if (!isListening) listen();
  return new Promise((resolve, reject) => {
    waiting = { resolve, reject };
  });
}

/**
 * Prints each request, and takes a line of standard input as its confirmation. In a loop the same input also carries
 * serial numbers, so there only an empty line confirms.
 */
export function terminalOperator(print: Print, inLoop: boolean): Operator {
  const oneAtATime = createMutex();
  const ask = async (request: string): Promise<void> => {
    print(`>>> ${printable(request)} Then press Enter.`);
    const line = await readInputLine();
    if (line === undefined)
      throw new MpeError('OPERATOR_ABSENT', 'standard input has ended, so nobody can answer; run this in a terminal');
    if (!inLoop || line.trim() === '') return;
    if (process.stdin.isTTY) return ask(request);
    queuedLines.unshift(line);
    throw new MpeError(
      'OPERATOR_ABSENT',
      'the next line of standard input is a serial number; confirm each request with an empty line',
    );
  };
  return {
    ask: (request) => oneAtATime(() => ask(request)),
    interrupt() {
      waiting?.reject(new MpeError('INTERRUPTED', 'the request was withdrawn'));
      waiting = undefined;
    },
  };
}
