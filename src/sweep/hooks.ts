import { spawn } from 'node:child_process';
import { dirname } from 'node:path';
import { errnoOf, MpeError } from '../common/errors.js';
import { distinct } from '../common/lists.js';
import { sleep } from '../common/time.js';
import { remark } from '../events/codes/registry.js';
import type { StartEvent } from '../events/events.js';
import { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { verifyRfOff } from './verify-rf-off.js';
import { radioOf } from './wiring.js';

type HookName = 'before_run' | 'before_transmitter' | 'after_run';

/** How much of the end of a hook's output is recorded. */
const MOST_OUTPUT_CHARACTERS = 16_384;
/** A program that the hook leaves running may hold its output open for ever. */
const LAST_OUTPUT_MS = 200;

interface Exit {
  exitCode: number | null;
  output: string;
  /** Absent where it succeeded. */
  failure?: string;
}

/** Runs a program with no shell. At the deadline, or when the signal aborts, it is ended with all that it started. */
async function runProgram(
  [program = '', ...args]: readonly string[],
  options: { cwd?: string; env: NodeJS.ProcessEnv; timeoutS: number; signal?: AbortSignal },
): Promise<Exit> {
  const { cwd, env, timeoutS, signal } = options;
  const hasGroup = process.platform !== 'win32';
  const child = spawn(program, args, {
    cwd,
    env,
    detached: hasGroup,
    windowsHide: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exit: Exit = { exitCode: null, output: '' };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      exit.output = (exit.output + text).slice(-MOST_OUTPUT_CHARACTERS);
    });
  }
  const closed = new AbortController();
  child.on('close', () => closed.abort());
  const end = (failure: string): void => {
    exit.failure = failure;
    try {
      process.kill(hasGroup ? -Number(child.pid) : Number(child.pid), 'SIGKILL');
    } catch {
      // It has ended by itself meanwhile.
    }
  };
  const stop = (): void => end('was stopped');
  const timer = setTimeout(() => end(`did not end within ${timeoutS} s (timeout_s)`), timeoutS * 1000);
  signal?.addEventListener('abort', stop);
  await new Promise<void>((resolve) => {
    child.on('error', (error) => {
      exit.failure = errnoOf(error) === 'ENOENT' ? 'was not found' : `could not be started (${error.message})`;
      resolve();
    });
    child.on('exit', (code, killedBy) => {
      exit.exitCode = code;
      if (code !== 0) exit.failure ??= code === null ? `was ended by ${killedBy}` : `ended with exit code ${code}`;
      resolve();
    });
  });
  clearTimeout(timer);
  signal?.removeEventListener('abort', stop);
  await sleep(LAST_OUTPUT_MS, closed.signal);
  for (const stream of [child.stdout, child.stderr]) stream.destroy();
  return exit;
}

/** Runs the bench file's hooks, each with RF off. */
export class Hooks {
  private transmitter?: string;
  private hasBegun = false;

  constructor(
    private readonly instruments: Instruments,
    private readonly run: Pick<StartEvent, 'unit' | 'tags'>,
  ) {}

  /** Comes before the instruments are opened, since these hooks may be what gives them power. */
  async beforeRun(transmitter: string | undefined): Promise<void> {
    const { instruments } = this;
    if (transmitter === undefined) return;
    this.hasBegun = true;
    if (this.commandOf('before_run') ?? this.commandOf('before_transmitter')) {
      // The last user may have left a radio on. One that has no power or no firmware yet is judged after the hook.
      for (const radio of this.radios) {
        await radioOf(instruments.station, radio)
          .open()
          .catch(
            (error) => Fault.of(radio, error).code === 'RADIO_REFUSED' && instruments.rf.failedToOpen(radio, true),
          );
      }
      await instruments.rf.allOff();
    }
    await this.before('before_run');
    await this.beforeTransmitter(transmitter);
  }

  /** Does nothing while the transmitter stays the same. */
  async beforeTransmitter(transmitter: string): Promise<void> {
    if (transmitter === this.transmitter) return;
    this.transmitter = transmitter;
    await this.before('before_transmitter');
  }

  /** Runs however the run has ended, unless a radio may still be sending. Its failure changes no reading. */
  async afterRun(): Promise<void> {
    const { rf, log } = this.instruments;
    if (!this.hasBegun || !this.commandOf('after_run')) return;
    this.transmitter = undefined;
    const failure = rf.alarm ? 'the hook after_run was not run, because RF may be on' : await this.execute('after_run');
    if (failure) log.warn(remark('HOOK_FAILED', failure));
  }

  private get radios(): string[] {
    return distinct(this.instruments.jobs.flatMap((job) => job.radio ?? []));
  }

  private commandOf(name: HookName): readonly string[] | undefined {
    return this.instruments.station.bench.hooks?.[name];
  }

  private async before(name: HookName): Promise<void> {
    const { instruments } = this;
    if (!this.commandOf(name)) return;
    // A radio that an earlier session left on can be seen off only once it has been keyed again.
    if (instruments.rf.everKeyed) await verifyRfOff(instruments);
    // The hook may need a radio's port, or cycle its power.
    for (const radio of this.radios) await instruments.disconnect(radio);
    instruments.signal.throwIfAborted();
    const failure = await this.execute(name, instruments.signal);
    instruments.signal.throwIfAborted();
    if (failure) throw new MpeError('HOOK_FAILED', `${failure}; nothing was keyed after it. Fix it, and resume`);
  }

  /** Returns the failure in words, if there is one. */
  private async execute(name: HookName, signal?: AbortSignal): Promise<string | undefined> {
    const { log, station } = this.instruments;
    const { file, hooks } = station.bench;
    const { transmitter, run } = this;
    const command = [...(this.commandOf(name) ?? [])];
    const tags = Object.entries(run.tags ?? {}).map(([key, value]) => [`MPE_BENCH_TAG_${key.toUpperCase()}`, value]);
    const own = { MPE_BENCH_UNIT: run.unit ?? '', MPE_BENCH_TRANSMITTER: transmitter ?? '' };
    log.emit({ type: 'status', message: `running the hook ${name}, with RF off` });
    const { exitCode, output, failure } = await runProgram(command, {
      cwd: file === undefined ? undefined : dirname(file),
      env: { ...process.env, ...own, ...Object.fromEntries(tags) },
      timeoutS: hooks?.timeout_s ?? 600,
      signal,
    });
    log.emit({ type: 'hook', name, command, transmitter, exit_code: exitCode, output });
    const lastLine = output.trim().split('\n').at(-1)?.slice(0, 200);
    return failure && `the hook ${name} (${command.join(' ')}) ${failure}${lastLine ? `: ${lastLine}` : ''}`;
  }
}
