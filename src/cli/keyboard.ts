import { spawnSync } from 'node:child_process';
import { fstatSync, readFileSync } from 'node:fs';
import { isInteractive } from '../live/terminal/style.js';

const WINDOWS = process.platform === 'win32';
/** A terminal in raw mode sends these as bytes. Windows has no signal for the last two, so they stop as Ctrl-C does. */
const SIGNAL_KEYS: Record<string, NodeJS.Signals> = {
  '\x03': 'SIGINT',
  '\x1a': WINDOWS ? 'SIGINT' : 'SIGTSTP',
  '\x1c': WINDOWS ? 'SIGINT' : 'SIGQUIT',
};

/** A background job that touches the terminal is suspended, perhaps with RF on. */
function isInForeground(): boolean {
  if (WINDOWS) return true;
  try {
    const [, , group, , , foreground] = readFileSync('/proc/self/stat', 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return group === foreground;
  } catch {
    return (
      spawnSync('ps', ['-o', 'stat=', '-p', String(process.pid)], { encoding: 'utf8' }).stdout?.includes('+') === true
    );
  }
}

function isOutputPiped(): boolean {
  try {
    const output = fstatSync(1);
    return output.isFIFO() || output.isSocket();
  } catch {
    // Windows cannot describe every handle.
    return !process.stdout.isTTY;
  }
}

/** With piped output, a pager at the other end may be reading the same keyboard. */
function canReadKeys(): boolean {
  return isInteractive(process.stdin) && isInteractive(process.stderr) && !isOutputPiped() && isInForeground();
}

/**
 * Reports single key presses, if this process may read the terminal. It returns a function that restores the terminal,
 * as Node also does at any exit. A `StopSignals` must exist, to receive the signals that keys raise.
 */
export function listenToKeys(onKey: (key: string) => void): (() => void) | undefined {
  if (!canReadKeys()) return undefined;
  const { stdin } = process;
  const receive = (bytes: Buffer | string): void => {
    const text = String(bytes);
    // An arrow or function key sends an escape sequence, whose last letter is not a key press.
    if (!text.startsWith('\x1b')) for (const key of text) if (!SIGNAL_KEYS[key]) onKey(key);
    for (const [key, signal] of Object.entries(SIGNAL_KEYS)) if (text.includes(key)) process.emit(signal, signal);
  };
  // A closed terminal is reported through SIGHUP, so this error is ignored.
  stdin.on('error', () => {}).setRawMode(true);
  // Ctrl-C stays a real signal, so that it also reaches a calling script. Ctrl-Z does not, as it would suspend that script.
  if (!WINDOWS) spawnSync('stty', ['isig', 'icrnl', 'susp', 'undef'], { stdio: ['inherit', 'ignore', 'ignore'] });
  stdin.on('data', receive);
  return () => void stdin.off('data', receive).pause().setRawMode(false);
}
