// Runs a program for as long as our own input is open. With a terminal at the far end, ssh and adb outlive the end of
// their input, so without this they would stay behind a run that was killed.
import { spawn } from 'node:child_process';

/** The wait for the last bytes to be sent. */
const LINGER_MS = 150;
const KILL_MS = 1000;
const NOT_FOUND = 127;

const [program = '', ...args] = process.argv.slice(2);
const child = spawn(program, args, { stdio: ['pipe', 'inherit', 'inherit'], windowsHide: true });
child.on('error', (error: NodeJS.ErrnoException) => {
  process.stderr.write(`cannot start ${program}: ${error.code}\n`, () => process.exit(NOT_FOUND));
});
child.on('exit', (code) => process.exit(code ?? 1));

// A signal to all of a service's processes must leave the way open for "off".
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});

child.stdin.on('error', () => {});
// Not piped: a program that takes no more input must not keep us from seeing the end of ours.
process.stdin.on('data', (bytes) => child.stdin.write(bytes));
process.stdin.on('error', () => {});
process.stdin.on('close', () => {
  setTimeout(() => child.kill('SIGTERM'), LINGER_MS);
  setTimeout(() => child.kill('SIGKILL'), KILL_MS);
});
