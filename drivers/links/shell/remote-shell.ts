import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { type ErrorCode, errorMessage, MpeError } from '../../../src/common/errors.js';
import { printable } from '../../../src/common/text.js';
import type { ShellTarget } from '../address-forms.js';
import { fromCallback, MIN_OPEN_TIMEOUT_MS, type Transport, type TransportListener } from '../transport.js';
import { lineDiscipline } from './line-discipline.js';

const SUPERVISOR = fileURLToPath(new URL('./supervisor.js', import.meta.url));
const MAX_ERROR_LENGTH = 2000;
/** This is the wait for error output that is still in the pipe when the program has ended. */
const ERROR_OUTPUT_MS = 200;
/** The programs get this long to start, in addition to the time to connect. */
const START_MS = 2000;

const SSH_OPTIONS = [
  // Neither a run nor the guardian can type a password or accept a host key.
  'BatchMode=yes',
  // These detect a dead connection.
  'ServerAliveInterval=5',
  'ServerAliveCountMax=3',
  // A shared connection would outlive the run.
  'ControlMaster=no',
  'ClearAllForwardings=yes',
];

const NO_TERMINAL = /PTY allocation request failed/i;
/** With this TERM, bash leaves its line editor off, and so does not echo the input a second time. */
const SHELL_WITHOUT_TERMINAL = 'TERM=emacs exec sh -il 2>&1';

/** These ssh_config settings allow an old algorithm. Each key is ssh's wording in "no matching ... found". */
const ALGORITHM_SETTINGS: Record<string, string[]> = {
  'host key type': ['HostKeyAlgorithms', 'PubkeyAcceptedAlgorithms'],
  'key exchange method': ['KexAlgorithms'],
  cipher: ['Ciphers'],
  MAC: ['MACs'],
};

/** The programs' errors differ only in their text. The first pattern that matches is used. */
const FAILURES: [RegExp, ErrorCode, string][] = [
  [/^cannot start ssh/, 'PLAN_REFUSED', "install OpenSSH's client, and put ssh on the PATH"],
  [/^cannot start adb/, 'PLAN_REFUSED', "install Android's platform tools, and put adb on the PATH"],
  [
    /host key|identification has changed/i,
    'PORT_DENIED',
    'connect once by hand with ssh, and check and accept its host key',
  ],
  [/permission denied/i, 'PORT_DENIED', 'ssh is given no password: put your public key on the radio'],
  [/unauthorized|permissions/i, 'PORT_DENIED', 'allow this computer on the device, until "adb devices" says device'],
  [/more than one/i, 'PORT_MISSING', 'write adb://SERIAL, as "adb devices" lists it'],
];
const DEFAULT_ADVICE = {
  ssh: 'check the address, and that ssh reaches it by hand',
  adb: 'check the cable, and that "adb devices" lists it; one on the network needs "adb connect" first',
};

function openError(address: string, target: ShellTarget, errorText: string): MpeError {
  const failure = (code: ErrorCode, advice: string): MpeError =>
    new MpeError(code, `${address} cannot be opened (${errorText}); ${advice}`);
  const [, missing = '', offer] = /no matching ([\w ]+) found\. Their offer: ([\w@.-]+)/.exec(errorText) ?? [];
  const settings = ALGORITHM_SETTINGS[missing]?.map((setting) => `"${setting} +${offer}"`);
  if (settings && target.form === 'ssh') {
    // Whether to trust an old algorithm is the user's decision, so it is never allowed from here.
    const lines = [`"Host ${target.host}"`, ...settings].join(', ');
    const advice = `it offers only an old algorithm; to allow that for this host, add the lines ${lines} to ~/.ssh/config, and then connect once by hand`;
    return failure('PORT_DENIED', advice);
  }
  const [, code = 'PORT_MISSING', advice = DEFAULT_ADVICE[target.form]] =
    FAILURES.find(([text]) => text.test(errorText)) ?? [];
  return failure(code, advice);
}

/** Both programs run without an escape character. No part of the address can be read as an option. */
function programArguments(target: ShellTarget, connectMs: number, hasTerminal: boolean): string[] {
  if (target.form === 'adb')
    return [...(target.serial ? ['-s', target.serial] : []), 'shell', '-e', 'none', '-t', '-t'];
  const { user, host, port } = target;
  return [
    ...[hasTerminal ? '-tt' : '-T', '-e', 'none'],
    ...[...SSH_OPTIONS, `ConnectTimeout=${Math.ceil(connectMs / 1000)}`].flatMap((option) => ['-o', option]),
    ...(port === undefined ? [] : ['-p', `${port}`]),
    ...['--', user === undefined ? host : `${user}@${host}`],
    ...(hasTerminal ? [] : [SHELL_WITHOUT_TERMINAL]),
  ];
}

/** Connects to a radio's shell through the system's ssh or adb, with the user's keys and settings. */
export function remoteShellTransport(address: string, target: ShellTarget, timeoutMs: number): Transport {
  const connectMs = Math.max(timeoutMs, MIN_OPEN_TIMEOUT_MS);
  let child: ChildProcessWithoutNullStreams | undefined;
  let exited: Promise<string> | undefined;
  let isClosed = false;
  let write: Transport['write'] = (bytes) => fromCallback((done) => child?.stdin.write(bytes, done));

  function start(listener: TransportListener, hasTerminal: boolean): Promise<void> {
    // The process is detached, because Ctrl-C would otherwise end the connection before the stop is sent.
    child = spawn(process.execPath, [SUPERVISOR, target.form, ...programArguments(target, connectMs, hasTerminal)], {
      detached: true,
      windowsHide: true,
      env: { ...process.env, TERM: 'vt100' },
    });
    child.stdin.on('error', () => {});
    child.stdout.on('data', listener.data);
    exited = waitForExit(child, target.form);
    return new Promise((resolve, reject) => {
      // A shell's prompt shows that the connection is up, but a console behind a terminal server may print nothing.
      setTimeout(resolve, connectMs + START_MS).unref();
      child?.stdout.once('data', () => resolve());
      void exited?.then((errorText) => {
        reject(openError(address, target, errorText));
        listener.lost(errorText);
      });
    });
  }

  return {
    openTimeoutMs: connectMs + 3 * START_MS,
    async open(listener) {
      try {
        return await start(listener, true);
      } catch (error) {
        if (isClosed || !NO_TERMINAL.test(errorMessage(error))) throw error;
      }
      const type = lineDiscipline(
        (text) => listener.data(Buffer.from(text, 'latin1')),
        (line) => child?.stdin.write(line, 'latin1'),
      );
      write = async (bytes) => type(bytes.toString('latin1'));
      await start(listener, false);
    },
    write: (bytes) => write(bytes),
    async close() {
      isClosed = true;
      child?.stdin.end();
      await exited;
    },
  };
}

/** Resolves with the last lines of the program's error output when it has ended. */
function waitForExit(child: ChildProcessWithoutNullStreams, program: string): Promise<string> {
  let errorText = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    errorText = (errorText + text).slice(-MAX_ERROR_LENGTH);
  });
  child.on('exit', (_, signal) => {
    // After a signal, the supervisor is dead and its program is still running.
    if (signal && child.pid) killProcessGroup(child.pid);
    // A process that the program left running, such as adb's server, may hold the pipes open.
    setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), ERROR_OUTPUT_MS).unref();
  });
  return once(child, 'close').then(() => {
    const lines = errorText.split(/[\r\n]+/).filter((line) => line.trim() !== '');
    return printable(lines.slice(-4).join(' ')) || `${program} ended`;
  }, errorMessage);
}

function killProcessGroup(leaderPid: number): void {
  try {
    process.kill(-leaderPid, 'SIGKILL');
  } catch {
    // The group is empty, or this is Windows, which ends a process's children with it.
  }
}
