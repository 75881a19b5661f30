#!/usr/bin/env node
import { CommanderError } from 'commander';
import { errorMessage, isInputError, MpeError } from '../common/errors.js';
import { wrap } from '../live/terminal/wrap.js';
import { EXIT } from './exit-codes.js';
import { junitArgument } from './junit-argument.js';
import { printJsonError } from './output.js';
import { buildProgram } from './program.js';

const junitPath = junitArgument(process.argv.slice(2));
const junit = junitPath === undefined ? undefined : { path: junitPath, ...(await import('../use-cases/junit.js')) };

/** Prints the error, records it in the JUnit file, and returns the exit code. */
function reportError(error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return EXIT.pass;
  const cause = error instanceof CommanderError ? new MpeError('USAGE', error.message.replace(/^error: /, '')) : error;
  junit?.writeJunitError(cause, junit.path);
  // The raw arguments are searched, because parsing them may be what failed.
  if (process.argv.includes('--json'))
    printJsonError(cause instanceof MpeError ? cause : { code: 'BUG', message: errorMessage(cause) });
  // Commander has printed its own message.
  if (error instanceof CommanderError) return EXIT.badInput;
  if (error instanceof MpeError) {
    process.stderr.write(`${wrap(`error [${error.code}]: ${error.message}`, process.stderr.columns)}\n`);
    return isInputError(error) ? EXIT.badInput : EXIT.incomplete;
  }
  process.stderr.write(`mpe-bench has a bug; please report this:\n${error instanceof Error ? error.stack : error}\n`);
  return EXIT.incomplete;
}

// A closed pipe must not crash the process. A run notices it when it writes, and turns RF off.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
// Node's own exit code for a crash is 1, which would read as a verdict. The guardian turns RF off.
process.on('uncaughtException', (error) => process.exit(reportError(error)));
// The command replaces this code when it finishes, so one that never finishes cannot look like a pass.
process.exitCode = EXIT.incomplete;

buildProgram()
  .hook('preAction', (_, command) => (command.opts().dryRun ? undefined : junit?.writeJunitUnfinished(junit.path)))
  .parseAsync()
  .catch((error) => {
    process.exitCode = reportError(error);
  })
  .finally(() => {
    // A user's driver may have left a timer behind. Output that is still queued goes out first.
    process.stdout.write('', () => process.stderr.write('', () => process.exit()));
  });
