import type { Observable } from 'rxjs';
import { distinct, getOrInsert, groupBy, sum } from '../common/lists.js';
import { unlessAborted } from '../common/time.js';
import type { ChainReading, RunEvent, StartEvent } from '../events/events.js';
import type { SweepHistory } from '../events/history.js';
import { narrowEvent, startEvent } from '../events/start.js';
import { type MarketAndAntenna, narrowProfile } from '../profile/markets-and-antennas.js';
import { type PlannedPoint, pointKey } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import type { Station } from '../roles/roles.js';
import { connectCables } from './cable-moves.js';
import type { Fault } from './fault.js';
import { PointMeasurement } from './measure-point.js';
import { recheckFirstPoints, reportNotRechecked } from './path-drift.js';
import { runSession, type SessionPlan } from './run-session.js';
import { checkSameUnitName, checkSimulationMatches } from './same-bench.js';
import type { Session, SessionOptions } from './session.js';
import { verifyAndDescribeRfOff } from './verify-rf-off.js';
import { cableRounds, type Job, jobIfSupported, type Path, planJobs, radiosOfJobs } from './wiring.js';

/** `market` and `antenna` narrow the plan and the verdict. The recording keeps the whole profile. */
export interface SweepOptions extends SessionOptions, MarketAndAntenna, Pick<StartEvent, 'unit' | 'tags'> {
  /** Measures only these transmitters; the others stay missing. */
  only?: readonly string[];
  /** Resumes after these earlier sessions. */
  history?: SweepHistory;
}

export interface PointOutcome {
  /** Each chain's highest reading, from any attempt. */
  readings: ChainReading[];
  /** Why a chain has no valid reading. */
  faults: Fault[];
}

/** Measures every point of the profile on the station. Nothing happens until it is subscribed to. */
export function sweepStation(profile: Profile, station: Station, options: SweepOptions = {}): Observable<RunEvent> {
  return runSession(station, () => planSweep(profile, station, options), options);
}

function planSweep(profile: Profile, station: Station, options: SweepOptions): SessionPlan {
  const { history, only, unit, tags, paused } = options;
  const { bench } = station;
  const simulated = bench.simulated === true;
  checkSameUnitName(history, unit);
  if (simulated) checkSimulationMatches(history, true);
  const narrowed = narrowProfile(profile, options);
  const due = planJobs(station, pointsToSweep(narrowed, only, history));
  const start = startEvent('sweep', profile, { bench, simulated, unit, tags });
  const plan = {
    antennas: narrowed.antennas,
    work: (session: Session) => measureJobs(session, due, 'reading', paused),
  };
  if (!history) return { ...plan, firstEvent: narrowEvent(start, options) as StartEvent, jobs: due };

  const supportedJobs = (points: PlannedPoint[]): Job[] =>
    points.flatMap((point) => jobIfSupported(station, point) ?? []);
  // A bench that cannot measure a transmitter cannot verify that it is off either, so it stays unverified.
  const leftOn = supportedJobs(
    history.rf.transmittersNotOff.flatMap((name) => pointsToSweep(profile, [name])[0] ?? []),
  );
  // Only a path that has read a radio's signal can verify that it is off, so that radio is keyed even if no point is left.
  for (const job of leftOn) {
    const isKeyed =
      due.some(({ radio }) => radio === job.radio) && history.paths.unchecked(jobTransmitter(job)).length === 0;
    if (!isKeyed && !due.some((each) => jobTransmitter(each) === jobTransmitter(job))) due.push(job);
  }
  const unchecked = distinct(due.map(jobTransmitter)).flatMap((name) => history.paths.unchecked(name));
  const firstKeys = unchecked.map(({ first }) => pointKey(first.point));
  const firstPoints = pointsToSweep(profile).filter(({ ref }) => firstKeys.includes(pointKey(ref)));
  return {
    ...plan,
    firstEvent: {
      type: 'resume',
      time: start.time,
      product_version: start.product_version,
      simulated,
      bench,
      unit,
      tags,
    },
    jobs: [...due, ...leftOn, ...supportedJobs(firstPoints)],
    leftOn: radiosOfJobs(leftOn),
    history,
  };
}

function jobTransmitter({ point }: Job): string {
  return point.ref.transmitter;
}

/** A resumed sweep reads the chains that lack a reading. A job that lacks none is run only to verify RF off. */
function pathsToRead({ scope }: Session, { point, paths }: Job): Path[] {
  const unread = paths.filter(({ chain }) => !scope.history?.has(point.ref, chain));
  return unread.length > 0 ? unread : paths;
}

/**
 * Measures these jobs with as few cable moves as possible, and returns what each read. Readings end each transmitter
 * with its first point again. Trials, which are at other settings than the profile's, leave that to the caller.
 */
export async function measureJobs(
  session: Session,
  jobs: readonly Job[],
  type: 'reading' | 'trial',
  paused?: SessionOptions['paused'],
): Promise<Map<Job, PointOutcome>> {
  const { log, station, hooks, signal } = session;
  const visits = jobs.map((job) => ({ job, paths: pathsToRead(session, job) }));
  const rounds = cableRounds(station, visits).map((round) => ({
    round,
    due: visits
      .map(({ job, paths }) => ({ job, paths: paths.filter((path) => round.chains.has(path.chain)) }))
      .filter(({ paths }) => paths.length > 0),
  }));
  let remaining = sum(rounds, ({ due }) => due.length);
  const outcomes = new Map<Job, PointOutcome>();
  const validCounts = new Map<Job, number>();
  const recheckFaults: Fault[] = [];
  const recheck = async (transmitter: string): Promise<void> => {
    if (type === 'reading') recheckFaults.push(...(await recheckFirstPoints(session, transmitter)));
  };
  try {
    for (const { round, due } of rounds) {
      await connectCables(session, round);
      for (const [transmitter, transmitterVisits] of groupBy(due, ({ job }) => jobTransmitter(job))) {
        await hooks?.beforeTransmitter(transmitter);
        // This covers the points of an earlier session that ended before its own recheck.
        await recheck(transmitter);
        for (const { job, paths } of transmitterVisits) {
          const pause = paused?.();
          if (pause) await waitWhilePaused(session, pause);
          signal.throwIfAborted();
          log.emit({ type: 'point', point: job.point.ref, remaining: --remaining });
          const point = new PointMeasurement(session, job, type);
          // They are counted even after a stop, which may come once the readings have been recorded.
          await point
            .measure(paths)
            .finally(() => validCounts.set(job, (validCounts.get(job) ?? 0) + point.valid.length));
          if (type === 'reading') reportMissing(session, job, [...point.faults.values()]);
          const outcome = getOrInsert(outcomes, job, () => ({ readings: [], faults: [] }));
          outcome.readings.push(...point.highest.values());
          outcome.faults.push(...point.faults.values());
        }
        await recheck(transmitter);
      }
    }
    return outcomes;
  } finally {
    // A transmitter that lacks a point needs a resume anyway, and that begins with the recheck.
    for (const [transmitter, transmitterVisits] of groupBy(visits, ({ job }) => jobTransmitter(job)))
      if (type === 'reading' && transmitterVisits.every(({ job, paths }) => validCounts.get(job) === paths.length))
        reportNotRechecked(session, transmitter, recheckFaults);
  }
}

function reportMissing({ log }: Session, { point }: Job, faults: readonly Fault[]): void {
  const [fault] = faults;
  if (!fault) return;
  const reason = distinct(faults.map(({ message }) => message)).join('; ');
  log.emit({ type: 'missing', point: point.ref, code: fault.code, instrument: fault.instrument, reason });
}

async function waitWhilePaused(session: Session, pause: Promise<void>): Promise<void> {
  session.log.emit({ type: 'status', message: `paused; ${await verifyAndDescribeRfOff(session)}` });
  await unlessAborted(pause, session.signal);
  session.log.emit({ type: 'status', message: 'continuing' });
}
