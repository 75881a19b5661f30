import { setMaxListeners } from 'node:events';
import type { Observable } from 'rxjs';
import { hasCode, isInputError, MpeError } from '../common/errors.js';
import { applicable, distinct, sum } from '../common/lists.js';
import { observeWork } from '../common/observe-work.js';
import type { EndEvent, ResumeEvent, RunEvent, StartEvent } from '../events/events.js';
import type { History } from '../events/history.js';
import type { Station } from '../roles/roles.js';
import { EventLog } from './event-log.js';
import { Fault } from './fault.js';
import { Hooks } from './hooks.js';
import { Instruments } from './instruments.js';
import { describeLevel, lookAtSensors } from './look.js';
import { withRetries } from './retry.js';
import { checkSameKind } from './same-bench.js';
import { checkRange } from './sensor-range.js';
import { FULL_LOOK_MS, seeRfOff, verifyRfOff } from './verify-rf-off.js';
import { instrumentsOf, type Job, meterOf } from './wiring.js';

export interface SessionOptions {
  /** Aborting it stops the run: RF goes off, and the stream ends in order. */
  signal?: AbortSignal;
  /** Gets every event before the subscriber does, and after it has left. A failure to write stops the run. */
  recorder?: { write(event: RunEvent): void; readonly failure?: MpeError };
  /** Asked between points. A promise holds the sweep, with RF off, until it resolves. */
  paused?(): Promise<void> | undefined;
  /** Called last, with every port closed, however the run ended. After an unsubscribe, only this says that RF is off. */
  onSettled?(outcome: { rfOff: boolean }): void;
}

export interface Session {
  /** Absent for work that makes no recording. */
  first?: StartEvent | ResumeEvent;
  /** False where the work opens the instruments itself. */
  opensAll?: boolean;
  jobs: readonly Job[];
  /** Radios that an earlier session may have left on. */
  leftOn?: readonly string[];
  history?: History;
  /** A signal generator that the work keys, and that the guardian must therefore know. */
  generator?: string;
  work(instruments: Instruments): Promise<void>;
}

type Ending = Pick<EndEvent, 'outcome' | 'message'>;

/** Runs some work on a bench as a stream of events, and shuts the bench down afterwards, with RF off first. */
export function runSession(
  station: Station,
  plan: () => Session,
  { signal, recorder, onSettled }: SessionOptions,
): Observable<RunEvent> {
  return observeWork<RunEvent>(async (subscriber, left) => {
    const own = new AbortController();
    // Every meter that is being read listens, and a bench may have more than Node's usual ten.
    setMaxListeners(0, own.signal);
    let instruments: Instruments | undefined;
    const stop = (cause?: unknown): void => {
      if (own.signal.aborted) return;
      own.abort(cause instanceof MpeError ? cause : (recorder?.failure ?? signal?.reason));
      station.interrupt(instruments?.underWay.meters);
    };
    const send = (event: RunEvent): void => {
      recorder?.write(event);
      if (recorder?.failure) stop();
      subscriber.next(event);
    };
    let rfOff = true;
    let release: (() => void) | undefined;

    for (const each of [signal, left]) each?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
    try {
      // This waits until the subscription is complete, so that an unsubscribe at the first event finds the teardown in place.
      await Promise.resolve();
      const { first, jobs, leftOn = [], opensAll = true, history, generator, work } = plan();
      release = station.reserve();
      const log = new EventLog(send);
      instruments = new Instruments(station, log, own.signal, jobs, history);
      for (const radio of leftOn) instruments.rf.mustBeSeenOff(radio);
      station.onTraffic((...entry) => log.wire(...entry));
      if (first) {
        instruments.paths.apply(first);
        send(first);
      }
      const hooks =
        first && new Hooks(instruments, { unit: first.unit ?? history?.unit, tags: first.tags ?? history?.tags });
      instruments.hooks = hooks;
      instruments.antennas = first?.type === 'start' ? first.profile.antennas : undefined;
      const guard = station.guard(distinct(applicable([generator, ...jobs.map((job) => job.radio)])), stop);
      instruments.guard = guard;
      let failure: unknown;
      try {
        await hooks?.beforeRun(jobs[0]?.point.ref.transmitter);
        if (opensAll) await openAll(instruments);
        await work(instruments);
      } catch (error) {
        failure = error;
      }
      await instruments.rf.finalOff();
      if (instruments.underWay.meters.length > 0) {
        await instruments.underWay.finish();
        station.interrupt();
      }
      if (!isInputError(failure) || instruments.rf.everKeyed) {
        const lateFailure = await confirmOffAtEnd(instruments);
        failure ??= lateFailure;
      }
      const { alarm } = instruments.rf;
      rfOff = alarm === undefined;
      if (alarm && subscriber.closed) console.error(alarm);
      await station.close();
      await guard.release();
      await hooks?.afterRun();
      log.emit({ type: 'end', ...endingOf(failure, own.signal, instruments) });
    } finally {
      for (const each of [signal, left]) each?.removeEventListener('abort', stop);
      release?.();
      onSettled?.({ rfOff });
    }
  });
}

/** Opens everything before any RF, so that a plan that the real instruments cannot take is refused in time. */
async function openAll(instruments: Instruments): Promise<void> {
  const { jobs, history } = instruments;
  instruments.log.emit({ type: 'status', message: 'opening the instruments' });
  const names = distinct(jobs.flatMap(instrumentsOf));
  const outcomes = await Promise.allSettled(names.map((name) => openWithRetries(instruments, name)));
  const refusal = outcomes.find((outcome) => outcome.status === 'rejected');
  if (refusal) throw refusal.reason;
  await instruments.rf.allOff();
  if (outcomes.some((outcome) => outcome.status === 'fulfilled' && outcome.value))
    checkSameKind(history, instruments.simulated);
  for (const job of jobs)
    for (const path of job.paths) checkRange(instruments.station, job, path, instruments.sensorOf(path));
}

/** An instrument that does not open does not end the run. Its points will be missing. */
async function openWithRetries(instruments: Instruments, name: string): Promise<boolean> {
  const faults = await withRetries(instruments, async (attempt) => {
    try {
      await instruments.open(name);
      return [];
    } catch (error) {
      if (instruments.signal.aborted) throw error;
      const fault = Fault.of(name, error);
      if (!isInputError(fault)) instruments.log.fault(fault, attempt);
      // A radio that may be sending is stopped before anything else is tried with it.
      return [
        instruments.rf.mayBeSending(name)
          ? Object.assign(new Fault(name, fault.code, fault.detail), { final: true })
          : fault,
      ];
    }
  });
  for (const fault of faults) if (isInputError(fault)) throw fault;
  return faults.length === 0;
}

/** How long a run that was told to stop still waits for its sensors, beyond the readings themselves. */
const LAST_LOOK_MS = 5000;

/** Asks the sensors after the last stop. Returns the failure, if stray power lasts. */
async function confirmOffAtEnd(instruments: Instruments): Promise<MpeError | undefined> {
  const { rf, log, jobs, station, signal } = instruments;
  const paths = instruments.connectedPaths().filter((path) => !path.selfReported);
  const readingsMs = sum(paths, (path) => meterOf(station, path.meter).readingMs ?? 0);
  const late = new AbortController();
  setMaxListeners(0, late.signal);
  let timer: NodeJS.Timeout | undefined;
  const hurry = (): void => {
    timer = setTimeout(() => late.abort(), LAST_LOOK_MS + readingsMs);
  };
  if (signal.aborted) hurry();
  signal.addEventListener('abort', hurry);
  instruments.signal = late.signal;
  try {
    if (rf.alarm && rf.everKeyed) {
      // The radio will not confirm its stop, so what the sensors see goes beside the alarm.
      for (const [path, dbm] of (await lookAtSensors(instruments, paths, FULL_LOOK_MS)).levelsDbm) {
        const message = `after the stop that was not confirmed, ${describeLevel(path, dbm)}`;
        if (instruments.levels.sourceOf(path, dbm) !== 'nothing') log.warn({ code: 'RF_OFF_UNCONFIRMED', message });
      }
    }
    // A radio that never answered raises no alarm by itself, but the sensors may show that it is sending.
    const silent = jobs.flatMap(({ radio, paths: own }) => (radio === undefined || rf.hasReached(radio) ? [] : own));
    const unasked = paths.filter(({ chain }) => silent.some((path) => path.chain === chain));
    if (!signal.aborted && unasked.length > 0) await seeRfOff(instruments, unasked, 'before zeroing');
    await verifyRfOff(instruments);
  } catch (error) {
    if (hasCode(error, 'STRAY_POWER')) return error;
    // The alarm has been raised, and becomes the run's last message.
    if (!hasCode(error, 'RF_OFF_UNCONFIRMED')) throw error;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', hurry);
  }
  return undefined;
}

/** Rethrows bugs, and input errors that came before any RF. */
function endingOf(failure: unknown, signal: AbortSignal, instruments: Instruments): Ending {
  const { alarm, everKeyed } = instruments.rf;
  if (alarm) return { outcome: 'broken', message: alarm };
  if (signal.aborted) {
    const { reason } = signal;
    if (reason instanceof MpeError && !hasCode(reason, 'INTERRUPTED'))
      return { outcome: 'broken', message: reason.message };
    return { outcome: 'stopped', message: reason instanceof MpeError ? reason.message : 'the run was stopped' };
  }
  if (failure === undefined) return { outcome: 'finished' };
  if (!(failure instanceof MpeError) || (isInputError(failure) && !everKeyed)) throw failure;
  return { outcome: 'broken', message: failure.message };
}
