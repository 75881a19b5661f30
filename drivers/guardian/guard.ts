import { type ChildProcess, spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { MpeError } from '../../src/common/errors.js';
import { withDeadline } from '../../src/common/time.js';
import type { Guard } from '../../src/roles/roles.js';
import { type FromGuardian, type GuardedRadio, HEARTBEAT_MS, type ToGuardian } from './messages.js';

const GUARDIAN = fileURLToPath(new URL('./guardian.js', import.meta.url));
const START_DEADLINE_MS = 30_000;
const MAX_RESTARTS = 3;

function guardianFailure(cause: string, advice: string): MpeError {
  const message = `the guardian process, which turns RF off after a crash, ${cause}, so no RF is sent; ${advice}`;
  return new MpeError('GUARDIAN_FAILED', message);
}

/**
 * The run's side of the guardian, a process that holds the other end of a channel. However this process dies, the
 * system closes the channel; if it freezes, the heartbeats stop. Either way the guardian turns the radios off.
 */
export class Guardian implements Guard {
  private child?: ChildProcess;
  private readiness: Promise<void> = Promise.resolve();
  private exited: Promise<void> = Promise.resolve();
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
    this.heartbeat = setInterval(() => this.send({ kind: 'heartbeat' }), HEARTBEAT_MS).unref();
  }

  ready(): Promise<void> {
    return this.readiness;
  }

  awaitOperator(): void {
    this.send({ kind: 'operator' });
  }

  async release(): Promise<void> {
    this.released = true;
    clearInterval(this.heartbeat);
    this.child?.kill('SIGKILL');
    await this.exited;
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
    this.exited = new Promise((resolve) => {
      for (const event of ['exit', 'error']) child.on(event, () => resolve());
    });
    const loaded = new Promise<void>((resolve, reject) => {
      child.on('message', (message: FromGuardian | null) => {
        if (message?.kind === 'ready') resolve();
        if (message?.kind === 'failed')
          reject(
            guardianFailure(`could not load a driver (${message.cause})`, 'it must load in a process of its own too'),
          );
      });
      void this.exited.then(() =>
        reject(guardianFailure('did not start', "check the radio's driver, or reinstall mpe-bench")),
      );
    });
    const tooLate = (): MpeError =>
      guardianFailure('did not start in time', "check that the radio's driver loads by itself");
    this.setReadiness(withDeadline(loaded, START_DEADLINE_MS, tooLate));
    this.readiness
      .then(() => this.exited)
      .then(
        () => this.restart(),
        () => {},
      );
  }

  private restart(): void {
    if (this.released) return;
    if (++this.restarts <= MAX_RESTARTS) this.start();
    else this.setReadiness(Promise.reject(guardianFailure('keeps ending', 'find out what ends it')));
  }

  private setReadiness(readiness: Promise<void>): void {
    this.readiness = readiness;
    readiness.catch((error) => this.released || this.onLost(error));
  }

  private send(message: ToGuardian): void {
    // An error in sending is ignored, because the guardian's exit is handled anyway.
    if (this.child?.connected) this.child.send(message, () => {});
  }
}
