import { type ChildProcess, spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { MpeError } from '../../src/common/errors.js';
import { withDeadline } from '../../src/common/time.js';
import type { Guard } from '../../src/roles/roles.js';
import { BEAT_MS, type FromGuardian, type GuardedRadio, type ToGuardian } from './messages.js';

const GUARDIAN = fileURLToPath(new URL('./guardian.js', import.meta.url));
const START_MS = 30_000;
const MOST_RESTARTS = 3;

function failure(cause: string, advice: string): MpeError {
  return new MpeError(
    'GUARDIAN_FAILED',
    `the guardian process, which turns RF off after a crash, ${cause}, so no RF is sent; ${advice}`,
  );
}

/**
 * The run's side of the guardian, a process that holds the other end of a channel. However this process dies, the
 * system closes the channel; if it freezes, the heartbeats stop. Either way the guardian turns the radios off.
 */
export class Guardian implements Guard {
  private child?: ChildProcess;
  private ready: Promise<void> = Promise.resolve();
  private gone: Promise<void> = Promise.resolve();
  private restarts = 0;
  private released = false;
  private readonly heartbeat?: NodeJS.Timeout;

  constructor(
    private readonly radios: readonly GuardedRadio[],
    private readonly onLost: (error: Error) => void,
    private readonly spawnProcess: typeof spawn = spawn,
  ) {
    if (radios.length === 0) return;
    this.start();
    this.heartbeat = setInterval(() => this.send({ kind: 'beat' }), BEAT_MS).unref();
  }

  standing(): Promise<void> {
    return this.ready;
  }

  awaitOperator(): void {
    this.send({ kind: 'operator' });
  }

  async release(): Promise<void> {
    this.released = true;
    clearInterval(this.heartbeat);
    this.child?.kill('SIGKILL');
    await this.gone;
  }

  private start(): void {
    // It is detached, so that a signal to the run's whole process group does not end it.
    const child = this.spawnProcess(process.execPath, [GUARDIAN], {
      detached: true,
      windowsHide: true,
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.child = child;
    this.send({ kind: 'guard', radios: this.radios, pid: process.pid });
    this.gone = new Promise((left) => {
      for (const event of ['exit', 'error']) child.on(event, () => left());
    });
    const stood = new Promise<void>((resolve, reject) => {
      child.on('message', (message: FromGuardian | null) => {
        if (message?.kind === 'standing') resolve();
        if (message?.kind === 'failed')
          reject(failure(`could not load a driver (${message.cause})`, 'it must load in a process of its own too'));
      });
      void this.gone.then(() => reject(failure('did not start', "check the radio's driver, or reinstall mpe-bench")));
    });
    const late = (): MpeError => failure('did not start in time', "check that the radio's driver loads by itself");
    this.expect(withDeadline(stood, START_MS, late));
    this.ready
      .then(() => this.gone)
      .then(
        () => this.restart(),
        () => {},
      );
  }

  private restart(): void {
    if (this.released) return;
    if (++this.restarts <= MOST_RESTARTS) this.start();
    else this.expect(Promise.reject(failure('keeps ending', 'find out what ends it')));
  }

  private expect(ready: Promise<void>): void {
    this.ready = ready;
    ready.catch((error) => this.released || this.onLost(error));
  }

  private send(message: ToGuardian): void {
    // A guardian that has gone shows as its exit.
    if (this.child?.connected) this.child.send(message, () => {});
  }
}
