// Runs a program for as long as this process's input is open. With a terminal at the far end, ssh and adb keep running
// after the end of their input, so without this they would be left behind when a run is killed.
import { spawn } from 'node:child_process';

/** The program gets this long to send its last bytes. */
const LINGER_MS = 150;
const KILL_MS = 1000;
const EXIT_NOT_FOUND = 127;

const [program = '', ...args] = process.argv.slice(2);
const child = spawn(program, args, { stdio: ['pipe', 'inherit', 'inherit'], windowsHide: true });
child.on('error', (error: NodeJS.ErrnoException) => {
  process.stderr.write(`cannot start ${program}: ${error.code}\n`, () => process.exit(EXIT_NOT_FOUND));
});
child.on('exit', (code) => process.exit(code ?? 1));

// A signal to all of a service's processes must leave the connection open for the stop command.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});

child.stdin.on('error', () => {});
// pipe() would pause when the program stops reading, and the end of the input would then go unnoticed.
process.stdin.on('data', (bytes) => child.stdin.write(bytes));
process.stdin.on('error', () => {});
process.stdin.on('close', () => {
  setTimeout(() => child.kill('SIGTERM'), LINGER_MS);
  setTimeout(() => child.kill('SIGKILL'), KILL_MS);
});
