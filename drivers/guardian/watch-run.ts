import { messageOf } from '../../src/common/errors.js';
import { sleep, withDeadline } from '../../src/common/time.js';
import { rfAlarm, STOP_BACKSTOP_MS } from '../../src/roles/rf-alarm.js';
import type { RfSource } from '../../src/roles/roles.js';
import type { Link } from '../links/link.js';
import { BEAT_MS, type FromGuardian, type GuardedRadio, SILENCE_MS, type ToGuardian } from './messages.js';

const KEEP_TRYING_MS = 10_000;
/** The system may need a moment to free the dead process's port. */
const RETRY_MS = 50;

export interface LoadedRadio {
  radio: RfSource;
  link: Link;
}

/** Returns what the user is to be told. */
async function turnOff(name: string, radio: RfSource, why: string): Promise<string> {
  const giveUpAt = performance.now() + KEEP_TRYING_MS;
  for (let attempt = 0; ; attempt++) {
    try {
      // Opening sends "off" too, and first logs in to a console that needs it.
      const stopping: Promise<unknown> = attempt % 2 === 0 ? radio.unkey() : radio.open();
      await withDeadline(stopping, STOP_BACKSTOP_MS);
      return `mpe-bench ${why}; its guardian turned ${name} off.`;
    } catch (error) {
      if (radio.attended || performance.now() > giveUpAt) return rfAlarm(name, messageOf(error));
      await sleep(RETRY_MS);
    }
  }
}

/** The guardian's side: loads the radios' drivers, waits for the run to die or fall silent, and turns them off. */
export function watchRun(own: NodeJS.Process, loadRadio: (guarded: GuardedRadio) => Promise<LoadedRadio>): void {
  // It ends with its parent, and must not end before it.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) own.on(signal, () => {});
  for (const stream of [own.stdout, own.stderr]) stream.on('error', () => {});

  const radios = new Map<string, LoadedRadio>();
  let runPid: number | undefined;
  /** Counted in our own ticks, so that a machine that has slept is not taken for a run that froze. */
  let silentMs: number | undefined;
  let loading: Promise<FromGuardian> | undefined;
  let why = 'was killed';

  async function load(guarded: readonly GuardedRadio[]): Promise<FromGuardian> {
    try {
      for (const each of guarded) radios.set(each.name, await loadRadio(each));
      return { kind: 'standing' };
    } catch (error) {
      return { kind: 'failed', cause: messageOf(error) };
    }
  }

  async function turnAllOff(): Promise<void> {
    clearInterval(ticker);
    // A guardian that replaces another starts with RF on.
    await loading;
    await Promise.all([...radios].map(async ([name, { radio }]) => console.error(await turnOff(name, radio, why))));
    // A LAN instrument accepts only a few connections, so these are closed in order.
    await Promise.allSettled([...radios.values()].map(({ link }) => link.close()));
    own.exit(0);
  }

  const ticker = setInterval(() => {
    if (silentMs === undefined || runPid === undefined) return;
    silentMs += BEAT_MS;
    if (silentMs <= SILENCE_MS) return;
    why = `was silent for ${SILENCE_MS / 1000} s, and has been ended`;
    // It holds the radio's port, and on waking would go on as if RF had stayed as it left it.
    try {
      own.kill(runPid, 'SIGKILL');
    } catch {
      void turnAllOff();
    }
  }, BEAT_MS);

  own.on('message', async (message: ToGuardian) => {
    silentMs = message.kind === 'operator' ? undefined : 0;
    if (message.kind !== 'guard') return;
    runPid = message.pid;
    loading = load(message.radios);
    own.send?.(await loading, () => {});
  });
  if (own.connected) own.once('disconnect', turnAllOff);
  // The timer lets the messages that the run sent before it died arrive first.
  else setTimeout(turnAllOff, 0);
}
