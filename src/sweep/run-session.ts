import { setMaxListeners } from 'node:events';
import { delay, fromEvent, type Observable, of } from 'rxjs';
import { hasCode, isInputError, MpeError } from '../common/errors.js';
import { distinct, presentItems, sum } from '../common/lists.js';
import { observeWork } from '../common/observe-work.js';
import type { EndEvent, ResumeEvent, RunEvent, StartEvent } from '../events/events.js';
import type { Station } from '../roles/roles.js';
import { EventLog } from './event-log.js';
import type { Fault } from './fault.js';
import { Hooks } from './hooks.js';
import { withRetries } from './retry.js';
import { checkSimulationMatches } from './same-bench.js';
import { checkSensorRange } from './sensor-range.js';
import { Session, type SessionOptions, type SessionScope } from './session.js';
import { verifyRfOffAtEnd } from './verify-rf-off.js';
import { meterNamed, radiosOfJobs } from './wiring.js';

export interface SessionPlan extends SessionScope {
  /** It is absent for work that makes no recording. Such work runs no hooks, and opens the instruments itself. */
  firstEvent?: StartEvent | ResumeEvent;
  /** A signal generator that the work keys, and that the guardian must therefore know. */
  generator?: string;
  work(session: Session): Promise<unknown>;
}

/** A run that has been stopped waits this long for its sensors, beyond the time of the readings themselves. */
const SENSOR_WAIT_MS = 5000;

/** Runs some work on a bench as a stream of events, and shuts the bench down afterwards, with RF off first. */
export function runSession(
  station: Station,
  makePlan: () => SessionPlan,
  { signal: userSignal, recorder, onSettled }: SessionOptions,
): Observable<RunEvent> {
  return observeWork<RunEvent>(async (subscriber, unsubscribed) => {
    const failed = new AbortController();
    const signal = AbortSignal.any(presentItems([userSignal, unsubscribed, failed.signal]));
    // Every meter that is being read listens to it, and a bench may have more than Node's usual ten.
    setMaxListeners(0, signal);
    let session: Session | undefined;
    let releaseInstruments: (() => void) | undefined;
    const interrupt = (): void => station.interrupt([...(session?.pendingReadings.keys() ?? [])]);
    const send = (event: RunEvent): void => {
      recorder?.write(event);
      if (recorder?.failure) failed.abort(recorder.failure);
      subscriber.next(event);
    };
    signal.addEventListener('abort', interrupt);
    try {
      // The subscription must be complete first, or an unsubscribe at the first event would find no teardown.
      await Promise.resolve();
      const plan = makePlan();
      const { firstEvent } = plan;
      releaseInstruments = station.reserve();
      const log = new EventLog(send);
      station.onTraffic((...entry) => log.wire(...entry));
      if (firstEvent) plan.history?.paths.apply(firstEvent);
      if (firstEvent) send(firstEvent);
      const rfSources = presentItems([plan.generator, ...radiosOfJobs(plan.jobs)]);
      const guard = station.guard(rfSources, (error) => failed.abort(error));
      session = new Session(station, plan, log, guard, signal);
      const hooks = firstEvent && new Hooks(session, firstEvent);
      session.hooks = hooks;
      let failure: unknown;
      try {
        await hooks?.beforeRun();
        if (firstEvent) await openAll(session);
        await plan.work(session);
      } catch (error) {
        failure = error;
      }
      const { rf, pendingReadings } = session;
      await rf.finalOff();
      if (pendingReadings.size > 0) {
        await Promise.allSettled([...pendingReadings.values()].map((record) => record()));
        station.interrupt();
      }
      if (!isInputError(failure) || rf.everKeyed) {
        const strayPower = await verifyRfOffDespiteStop(session);
        failure ??= strayPower;
      }
      if (rf.alarm && subscriber.closed) console.error(rf.alarm);
      await station.close();
      await guard.release();
      await hooks?.afterRun();
      log.emit({ type: 'end', ...describeEnd(session, failure, signal) });
    } finally {
      signal.removeEventListener('abort', interrupt);
      releaseInstruments?.();
      onSettled?.({ rfOff: session?.rf.alarm === undefined });
    }
  });
}

/** Opens everything before any RF, so that a plan that the real instruments cannot take is refused in time. */
async function openAll(session: Session): Promise<void> {
  const { jobs, station } = session;
  session.log.emit({ type: 'status', message: 'opening the instruments' });
  const names = jobs.flatMap(({ radio, paths }) => [radio, ...paths.flatMap((path) => [path.meter, path.switch])]);
  const outcomes = await Promise.allSettled(
    distinct(presentItems(names)).map((name) => openWithRetries(session, name)),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  await session.rf.allOff();
  if (outcomes.some((outcome) => outcome.status === 'fulfilled' && outcome.value))
    checkSimulationMatches(session.scope.history, session.isSimulated);
  for (const job of jobs)
    for (const path of job.paths) checkSensorRange(station, job, path, session.sensorForPath(path));
}

/** Returns whether the instrument opened. If it did not, the run goes on, and its points will be missing. */
async function openWithRetries(session: Session, name: string): Promise<boolean> {
  const [fault] = await withRetries(session, async (attempt) => {
    await session.open(name).catch((fault: Fault) => {
      if (!isInputError(fault) && !session.signal.aborted) session.log.fault(fault, attempt);
      // A radio that may be sending is stopped before anything else is tried with it.
      throw session.rf.mayBeSending(name) ? fault.asFinal() : fault;
    });
    return [];
  });
  if (isInputError(fault)) throw fault;
  return fault === undefined;
}

/** Verifies RF off under a new signal, which a stop aborts only after a delay. Returns the error for stray power. */
async function verifyRfOffDespiteStop(session: Session): Promise<MpeError | undefined> {
  const { station, signal } = session;
  const paths = session.connectedPaths().filter((path) => !path.selfReported);
  const waitMs = SENSOR_WAIT_MS + sum(paths, (path) => meterNamed(station, path.meter).readingMs ?? 0);
  const overdue = new AbortController();
  setMaxListeners(0, overdue.signal);
  const stopped: Observable<unknown> = signal.aborted ? of(signal) : fromEvent(signal, 'abort');
  const countdown = stopped.pipe(delay(waitMs)).subscribe(() => overdue.abort());
  session.signal = overdue.signal;
  try {
    await verifyRfOffAtEnd(session, paths, signal.aborted);
  } catch (error) {
    if (hasCode(error, 'STRAY_POWER')) return error;
    // The alarm has been raised, and becomes the run's last message.
    if (!hasCode(error, 'RF_OFF_UNCONFIRMED')) throw error;
  } finally {
    countdown.unsubscribe();
  }
  return undefined;
}

/** Rethrows bugs, and input errors that came before any RF. */
function describeEnd({ rf }: Session, failure: unknown, signal: AbortSignal): Pick<EndEvent, 'outcome' | 'message'> {
  if (rf.alarm) return { outcome: 'broken', message: rf.alarm };
  if (signal.reason instanceof MpeError)
    return { outcome: signal.reason.code === 'INTERRUPTED' ? 'stopped' : 'broken', message: signal.reason.message };
  if (signal.aborted) return { outcome: 'stopped', message: 'the run was stopped' };
  if (failure === undefined) return { outcome: 'finished' };
  if (!(failure instanceof MpeError) || (isInputError(failure) && !rf.everKeyed)) throw failure;
  return { outcome: 'broken', message: failure.message };
}
