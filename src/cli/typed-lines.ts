import { createInterface } from 'node:readline';
import { MpeError } from '../common/errors.js';

const typedAhead: string[] = [];
let listening = false;
let ended = false;
let waiting: { resolve(line: string | undefined): void; reject(error: MpeError): void } | undefined;

function answer(line: string | undefined): void {
  waiting?.resolve(line);
  waiting = undefined;
}

function listen(): void {
  listening = true;
  // It is not read as a terminal, so that Ctrl-C stays a signal.
  createInterface({ input: process.stdin, terminal: false })
    .on('line', (line) => {
      // A script may answer ahead. A person's stray Enter must not confirm a request that they have not seen.
      if (waiting) answer(line);
      else if (!process.stdin.isTTY) typedAhead.push(line);
    })
    .on('close', () => {
      ended = true;
      answer(undefined);
    });
}

/** The next line of standard input, or undefined once that has ended. Only one caller may wait at a time. */
export function nextTypedLine(): Promise<string | undefined> {
  if (typedAhead.length > 0 || ended) return Promise.resolve(typedAhead.shift());
  if (!listening) listen();
  return new Promise((resolve, reject) => {
    waiting = { resolve, reject };
  });
}

/** Ends the wait for a line with INTERRUPTED. */
export function stopWaitingForLine(): void {
  waiting?.reject(new MpeError('INTERRUPTED', 'the request was withdrawn'));
  waiting = undefined;
}
