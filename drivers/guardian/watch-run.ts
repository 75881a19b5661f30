import { errorMessage } from '../../src/common/errors.js';
import { sleep } from '../../src/common/time.js';
import { attemptRfStop, rfAlarmMessage } from '../../src/roles/rf-stop.js';
import type { RfSource } from '../../src/roles/roles.js';
import type { Link } from '../links/link.js';
import { type FromGuardian, type GuardedRadio, HEARTBEAT_MS, MAX_SILENCE_MS, type ToGuardian } from './messages.js';

const KEEP_TRYING_MS = 10_000;
/** The system may need a moment to free the dead process's port. */
const RETRY_PAUSE_MS = 50;

export interface LoadedRadio {
  radio: RfSource;
  link: Link;
}

/** Returns the message for the user. */
async function turnOff(name: string, radio: RfSource, whatHappened: string): Promise<string> {
  const giveUpAtMs = performance.now() + KEEP_TRYING_MS;
  for (let attempt = 1; ; attempt++) {
    try {
      await attemptRfStop(radio, attempt);
      return `mpe-bench ${whatHappened}; its guardian turned ${name} off.`;
    } catch (error) {
      if (radio.attended || performance.now() > giveUpAtMs) return rfAlarmMessage(name, errorMessage(error));
      await sleep(RETRY_PAUSE_MS);
    }
  }
}

/** In the guardian process, loads the radios' drivers, and turns the radios off if the run dies or freezes. */
export function watchRun(guardian: NodeJS.Process, loadRadio: (guarded: GuardedRadio) => Promise<LoadedRadio>): void {
  // The guardian must outlive the run, which may get these signals at the same time.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) guardian.on(signal, () => {});
  for (const stream of [guardian.stdout, guardian.stderr]) stream.on('error', () => {});

  const radios = new Map<string, LoadedRadio>();
  let runPid: number | undefined;
  /** It is counted in timer ticks, so that a machine that has slept is not taken for a run that froze. */
  let silentMs: number | undefined;
  let loading: Promise<FromGuardian> | undefined;
  let whatHappened = 'was killed';

  async function load(guarded: readonly GuardedRadio[]): Promise<FromGuardian> {
    try {
      for (const each of guarded) radios.set(each.name, await loadRadio(each));
      return { kind: 'ready' };
    } catch (error) {
      return { kind: 'failed', cause: errorMessage(error) };
    }
  }

  async function turnAllOff(): Promise<void> {
    clearInterval(ticker);
    // A guardian that replaces another starts with RF on.
    await loading;
    await Promise.all(
      [...radios].map(async ([name, { radio }]) => console.error(await turnOff(name, radio, whatHappened))),
    );
    // A LAN instrument accepts only a few connections, so these are closed before the exit.
    await Promise.allSettled([...radios.values()].map(({ link }) => link.close()));
    guardian.exit(0);
  }

  const ticker = setInterval(() => {
    if (silentMs === undefined || runPid === undefined) return;
    silentMs += HEARTBEAT_MS;
    if (silentMs <= MAX_SILENCE_MS) return;
    whatHappened = `was silent for ${MAX_SILENCE_MS / 1000} s, and has been ended`;
    // The run holds the radio's port, and on waking would go on as if RF had stayed as it left it.
    try {
      guardian.kill(runPid, 'SIGKILL');
    } catch {
      void turnAllOff();
    }
  }, HEARTBEAT_MS);

  guardian.on('message', async (message: ToGuardian) => {
    silentMs = message.kind === 'operator' ? undefined : 0;
    if (message.kind !== 'guard') return;
    runPid = message.pid;
    loading = load(message.radios);
    guardian.send?.(await loading, () => {});
  });
  if (guardian.connected) guardian.once('disconnect', turnAllOff);
  // The timer lets the messages that the run sent before it died arrive first.
  else setTimeout(turnAllOff, 0);
}
