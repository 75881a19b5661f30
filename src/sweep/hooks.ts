import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname } from 'node:path';
import { errorMessage, MpeError, systemErrorCode } from '../common/errors.js';
import { sleep, unlessAborted, withDeadline } from '../common/time.js';
import { remark } from '../events/codes/registry.js';
import type { StartEvent } from '../events/events.js';
import { Fault } from './fault.js';
import type { Session } from './session.js';
import { verifyRfOff } from './verify-rf-off.js';
import { radioNamed, radiosOfJobs } from './wiring.js';

type HookName = 'before_run' | 'before_transmitter' | 'after_run';

/** This much of the end of a hook's output is recorded. */
const MAX_OUTPUT_CHARACTERS = 16_384;
/** A program that the hook leaves running may hold its output open for ever, so the wait for it is short. */
const OUTPUT_WAIT_MS = 200;

/** Runs a program with no shell. At the deadline, or when the signal aborts, it is ended with all that it started. */
async function runProgram(
  [program = '', ...args]: readonly string[],
  { timeoutS, signal, ...options }: { cwd?: string; env: NodeJS.ProcessEnv; timeoutS: number; signal?: AbortSignal },
): Promise<{ exitCode: number | null; output: string; failure?: string }> {
  const detached = process.platform !== 'win32';
  const child = spawn(program, args, { ...options, detached, windowsHide: true, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  let failure: string | undefined;
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-MAX_OUTPUT_CHARACTERS);
    });
  }
  const closed = new AbortController();
  child.on('close', () => closed.abort());
  const exit = once(child, 'exit') as Promise<[code: number | null, killedBy: string | null]>;
  try {
    const [code, killedBy] = await withDeadline(signal ? unlessAborted(exit, signal) : exit, timeoutS * 1000);
    if (code !== 0) failure = code === null ? `was ended by ${killedBy}` : `ended with exit code ${code}`;
  } catch (error) {
    if (child.pid === undefined) {
      failure = systemErrorCode(error) === 'ENOENT' ? 'was not found' : `could not be started (${errorMessage(error)})`;
    } else {
      failure = signal?.aborted ? 'was stopped' : `did not end within ${timeoutS} s (timeout_s)`;
      try {
        process.kill(detached ? -child.pid : child.pid, 'SIGKILL');
      } catch {
        // It has ended by itself meanwhile.
      }
      await exit;
    }
  }
  await sleep(OUTPUT_WAIT_MS, closed.signal);
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
  return { exitCode: child.pid === undefined ? null : child.exitCode, output, failure };
}

/** Runs the bench file's hooks, each with RF off. */
export class Hooks {
  private transmitter?: string;

  constructor(
    private readonly session: Session,
    private readonly run: Pick<StartEvent, 'unit' | 'tags'>,
  ) {}

  /** It comes before the instruments are opened, since these hooks may be what gives them power. */
  async beforeRun(): Promise<void> {
    const { station, rf, jobs } = this.session;
    if (!jobs[0]) return;
    if (station.bench.hooks?.before_run ?? station.bench.hooks?.before_transmitter) {
      // The last user may have left a radio on. One that has no power or no firmware yet is checked after the hook.
      for (const radio of radiosOfJobs(jobs)) {
        try {
          await radioNamed(station, radio).open();
        } catch (error) {
          if (Fault.from(radio, error).code === 'RADIO_REFUSED') rf.markOpenFailed(radio, true);
        }
      }
      await rf.allOff();
    }
    await this.runBeforeKeying('before_run');
    await this.beforeTransmitter(jobs[0].point.ref.transmitter);
  }

  /** It does nothing while the transmitter stays the same. */
  async beforeTransmitter(transmitter: string): Promise<void> {
    if (transmitter === this.transmitter) return;
    this.transmitter = transmitter;
    await this.runBeforeKeying('before_transmitter');
  }

  /** It runs however the run has ended, unless a radio may still be sending. Its failure changes no reading. */
  async afterRun(): Promise<void> {
    const { station, rf, log, jobs } = this.session;
    if (jobs.length === 0 || !station.bench.hooks?.after_run) return;
    this.transmitter = undefined;
    const failure = rf.alarm ? 'the hook after_run was not run, because RF may be on' : await this.execute('after_run');
    if (failure) log.warn(remark('HOOK_FAILED', failure));
  }

  private async runBeforeKeying(name: HookName): Promise<void> {
    const { session } = this;
    if (!session.station.bench.hooks?.[name]) return;
    // A radio that an earlier session left on can be verified off only once it has been keyed again.
    if (session.rf.everKeyed) await verifyRfOff(session);
    // The hook may need a radio's port, or cycle its power.
    for (const radio of radiosOfJobs(session.jobs)) await session.disconnect(radio);
    session.signal.throwIfAborted();
    const failure = await this.execute(name, session.signal);
    session.signal.throwIfAborted();
    if (failure) throw new MpeError('HOOK_FAILED', `${failure}; nothing was keyed after it. Fix it, and resume`);
  }

  /** Returns a description of the failure, if there is one. */
  private async execute(name: HookName, signal?: AbortSignal): Promise<string | undefined> {
    const { log, station, scope } = this.session;
    const { file, hooks } = station.bench;
    const { transmitter } = this;
    const { unit = scope.history?.unit, tags = scope.history?.tags } = this.run;
    const command = [...(hooks?.[name] ?? [])];
    const env: NodeJS.ProcessEnv = {
      ...process.env,
      MPE_BENCH_UNIT: unit ?? '',
      MPE_BENCH_TRANSMITTER: transmitter ?? '',
    };
    for (const [key, value] of Object.entries(tags ?? {})) env[`MPE_BENCH_TAG_${key.toUpperCase()}`] = value;
    const cwd = file === undefined ? undefined : dirname(file);
    const timeoutS = hooks?.timeout_s ?? 600;
    log.emit({ type: 'status', message: `running the hook ${name}, with RF off` });
    const { exitCode, output, failure } = await runProgram(command, { cwd, env, timeoutS, signal });
    log.emit({ type: 'hook', name, command, transmitter, exit_code: exitCode, output });
    const lastLine = output.trim().split('\n').at(-1)?.slice(0, 200);
    return failure && `the hook ${name} (${command.join(' ')}) ${failure}${lastLine ? `: ${lastLine}` : ''}`;
  }
}
