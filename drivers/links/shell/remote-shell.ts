import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { type ErrorCode, MpeError, messageOf } from '../../../src/common/errors.js';
import { printable } from '../../../src/common/text.js';
import type { ShellTarget } from '../address-forms.js';
import { LEAST_OPEN_MS, settled, type Transport, type TransportListener } from '../transport.js';
import { lineDiscipline } from './line-discipline.js';

const SUPERVISOR = fileURLToPath(new URL('./supervisor.js', import.meta.url));
const KEPT_ERROR_CHARACTERS = 2000;
/** The wait for error output that is still in the pipe when the program has ended. */
const ERROR_OUTPUT_MS = 200;
/** The time allowed for the programs to start, on top of the time to connect. */
const START_MS = 2000;

const SSH_OPTIONS = [
  // Nobody is there to type a password or to accept a host key, least of all in the guardian.
  'BatchMode=yes',
  // A dead connection is noticed.
  'ServerAliveInterval=5',
  'ServerAliveCountMax=3',
  // A shared connection would outlive the run.
  'ControlMaster=no',
  'ClearAllForwardings=yes',
];

const NO_TERMINAL = /PTY allocation request failed/i;
/** With this TERM, bash leaves its line editor off, and so does not echo the input a second time. */
const SHELL_WITHOUT_TERMINAL = 'TERM=emacs exec sh -il 2>&1';

/** The settings of ssh_config that allow an old algorithm, by the words in which ssh misses it. */
const ALGORITHM_SETTINGS: Record<string, string[]> = {
  'host key type': ['HostKeyAlgorithms', 'PubkeyAcceptedAlgorithms'],
  'key exchange method': ['KexAlgorithms'],
  cipher: ['Ciphers'],
  MAC: ['MACs'],
};

/** The programs tell their errors apart by text alone. The first that fits decides. */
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
const ADVICE = {
  ssh: 'check the address, and that ssh reaches it by hand',
  adb: 'check the cable, and that "adb devices" lists it; one on the network needs "adb connect" first',
};

function openingFailure(address: string, target: ShellTarget, words: string): MpeError {
  const failure = (code: ErrorCode, advice: string): MpeError =>
    new MpeError(code, `${address} cannot be opened (${words}); ${advice}`);
  const [, missing = '', offer] = /no matching ([\w ]+) found\. Their offer: ([\w@.-]+)/.exec(words) ?? [];
  const settings = ALGORITHM_SETTINGS[missing]?.map((setting) => `"${setting} +${offer}"`);
  if (settings && target.form === 'ssh') {
    // Whether to trust an old algorithm is the user's decision, so it is never allowed from here.
    const lines = [`"Host ${target.host}"`, ...settings].join(', ');
    const advice = `it offers only an old algorithm; to allow that for this host, add the lines ${lines} to ~/.ssh/config, and then connect once by hand`;
    return failure('PORT_DENIED', advice);
  }
  const [, code = 'PORT_MISSING', advice = ADVICE[target.form]] = FAILURES.find(([text]) => text.test(words)) ?? [];
  return failure(code, advice);
}

/** Both are told to use no escape character. No part of the address can pass for an option. */
function argumentsFor(target: ShellTarget, connectMs: number, hasTerminal: boolean): string[] {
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

/** A radio's shell, through the system's own ssh or adb, with the user's keys and settings. */
export function remoteShellTransport(address: string, target: ShellTarget, timeoutMs: number): Transport {
  const connectMs = Math.max(timeoutMs, LEAST_OPEN_MS);
  let child: ChildProcessWithoutNullStreams | undefined;
  let ended: Promise<string> | undefined;
  let isClosed = false;
  let write: Transport['write'] = (bytes) => settled((done) => child?.stdin.write(bytes, done));

  function start(listener: TransportListener, hasTerminal: boolean): Promise<void> {
    // Detached, or Ctrl-C would end the connection before "off" has gone over it.
    child = spawn(process.execPath, [SUPERVISOR, target.form, ...argumentsFor(target, connectMs, hasTerminal)], {
      detached: true,
      windowsHide: true,
      env: { ...process.env, TERM: 'vt100' },
    });
    const { stdin, stdout } = child;
    stdin.on('error', () => {});
    stdout.on('data', listener.data);
    ended = errorOutputOf(child, target.form);
    return new Promise((resolve, reject) => {
      // A shell's prompt shows that it is there. A console behind a terminal server may say nothing.
      const silence = setTimeout(resolve, connectMs + START_MS);
      stdout.once('data', () => {
        clearTimeout(silence);
        resolve();
      });
      void ended?.then((words) => {
        clearTimeout(silence);
        reject(openingFailure(address, target, words));
        listener.lost(words);
      });
    });
  }

  return {
    longestOpenMs: connectMs + 3 * START_MS,
    async open(listener) {
      try {
        return await start(listener, true);
      } catch (error) {
        if (isClosed || !NO_TERMINAL.test(messageOf(error))) throw error;
      }
      const type = lineDiscipline(
        (text) => listener.data(Buffer.from(text, 'latin1')),
        (line) => child?.stdin.write(line, 'latin1'),
      );
      write = (bytes) => void type(bytes.toString('latin1'));
      await start(listener, false);
    },
    write: (bytes) => write(bytes),
    async close() {
      isClosed = true;
      child?.stdin.end();
      await ended;
    },
  };
}

/** Resolves once the program has ended. */
function errorOutputOf(child: ChildProcessWithoutNullStreams, program: string): Promise<string> {
  let said = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    said = (said + text).slice(-KEPT_ERROR_CHARACTERS);
  });
  return new Promise((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('exit', (_, signal) => {
      // The supervisor was killed, and its program is still there.
      if (signal && child.pid) endGroup(child.pid);
      // A helper that the program left running, such as adb's server, may hold the pipes open.
      setTimeout(() => [child.stdout, child.stderr].map((pipe) => pipe.destroy()), ERROR_OUTPUT_MS).unref();
    });
    child.on('close', () => {
      const lines = said.split(/[\r\n]+/).filter((line) => line.trim() !== '');
      resolve(printable(lines.slice(-4).join(' ')) || `${program} ended`);
    });
  });
}

function endGroup(leader: number): void {
  try {
    process.kill(-leader, 'SIGKILL');
  } catch {
    // It is empty; or this is Windows, which ends a process's children with it.
  }
}
