import type { Observable } from 'rxjs';
import { distinct, groupBy, sum } from '../common/lists.js';
import { unlessAborted } from '../common/time.js';
import type { RunEvent, StartEvent } from '../events/events.js';
import type { History } from '../events/history.js';
import { covering, startEvent } from '../events/start.js';
import { type CaseChoice, narrowProfile } from '../profile/cases.js';
import { type PointRef, pointKey } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { pointsToSweep } from '../profile/selection.js';
import type { Station } from '../roles/roles.js';
import { plugIn } from './cable-moves.js';
import type { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { measurePoint, type PointOutcome } from './measure-point.js';
import { recheckFirstPoints, reportUnchecked } from './path-drift.js';
import { checkSameKind, checkSameUnitName } from './same-bench.js';
import { runSession, type SessionOptions } from './session.js';
import { verifyAndDescribeRfOff } from './verify-rf-off.js';
import { type Job, jobsFor, jobsIfOffered, roundsOf } from './wiring.js';

/** `market` and `antenna` narrow the plan and the verdict. The recording keeps the whole profile. */
export interface SweepOptions extends SessionOptions, CaseChoice, Pick<StartEvent, 'tags'> {
  /** Measures only these transmitters; the others stay missing. */
  only?: readonly string[];
  /** The serial number of the unit under test. */
  unit?: string;
  /** Resumes after these earlier sessions. */
  history?: History;
}

/** Measures every point of the profile on the station. Nothing happens until it is subscribed to. */
export function sweepStation(profile: Profile, station: Station, options: SweepOptions = {}): Observable<RunEvent> {
  const { history, only, unit, tags, paused } = options;
  const { bench } = station;
  const simulated = bench.simulated === true;
  return runSession(
    station,
    () => {
      checkSameUnitName(history, unit);
      if (simulated) checkSameKind(history, true);
      const narrowed = narrowProfile(profile, options);
      const due = jobsFor(station, pointsToSweep(narrowed, only, history)).map((job) => ({
        job,
        paths: job.paths.filter((path) => !history?.has(job.point.ref, path.chain)),
      }));
      const begun = distinct(due.map(({ job }) => job.point.ref.transmitter));
      // A bench that cannot measure a transmitter cannot see it off either; it then stays as it was.
      const leftOn = (history?.rf.transmittersNotOff ?? []).flatMap((name) =>
        jobsIfOffered(station, pointsToSweep(profile, [name]).slice(0, 1)),
      );
      // Only a path that has shown a radio's power can see it off, so such a radio is keyed even if nothing is due.
      for (const job of leftOn) {
        const { transmitter } = job.point.ref;
        const isKeyed = due.some((each) => each.job.radio === job.radio);
        if (begun.includes(transmitter) || (isKeyed && history?.paths.unchecked(transmitter).length === 0)) continue;
        due.push({ job, paths: job.paths });
        begun.push(transmitter);
      }
      const firstKeys = begun
        .flatMap((name) => history?.paths.unchecked(name) ?? [])
        .map(({ first }) => pointKey(first.point));
      const firstPoints = pointsToSweep(profile).filter(({ ref }) => firstKeys.includes(pointKey(ref)));
      const start = startEvent('sweep', profile, { bench, simulated, unit, tags });
      const { time, product_version } = start;
      return {
        first: history
          ? { type: 'resume', time, product_version, simulated, bench, unit, tags }
          : (covering(start, options) as StartEvent),
        jobs: [...due.map(({ job }) => job), ...leftOn, ...jobsIfOffered(station, firstPoints)],
        leftOn: leftOn.flatMap((job) => job.radio ?? []),
        history,
        work(instruments) {
          instruments.antennas = narrowed.antennas;
          return visitPoints(instruments, due, 'reading', paused);
        },
      };
    },
    options,
  );
}

type Visit = Pick<Job, 'paths'> & { job: Job };

/** Measures these jobs, and returns what each read. A `trial` is at another setting than the profile's. */
export async function measureJobs(
  instruments: Instruments,
  jobs: readonly Job[],
  { paused, as }: Pick<SessionOptions, 'paused'> & { as: 'reading' | 'trial' },
): Promise<Map<Job, PointOutcome>> {
  const outcomes = new Map<Job, PointOutcome>();
  const visits = jobs.map((job) => ({ job, paths: job.paths }));
  await visitPoints(instruments, visits, as, paused, (job, { readings, faults }) => {
    const before = outcomes.get(job) ?? { readings: [], faults: [] };
    outcomes.set(job, { readings: [...before.readings, ...readings], faults: [...before.faults, ...faults] });
  });
  return outcomes;
}

/** After trials: measures each transmitter's first point again, and doubts the trials if a path has changed. */
export async function recheckPaths(instruments: Instruments): Promise<Fault[]> {
  const faults = await recheckFirstPoints(instruments);
  for (const round of roundsOf(instruments.station, instruments.jobs)) {
    const isDue = instruments.paths.unchecked().some(({ first }) => round.chains.has(first.chain));
    if (!isDue || faults.length > 0) continue;
    await plugIn(instruments, round);
    faults.push(...(await recheckFirstPoints(instruments)));
  }
  return faults;
}

/** Goes through the points with as few cable moves as can be, and ends each transmitter with its first point again. */
async function visitPoints(
  instruments: Instruments,
  visits: readonly Visit[],
  as: 'reading' | 'trial',
  paused: SessionOptions['paused'],
  onOutcome?: (job: Job, outcome: PointOutcome) => void,
): Promise<void> {
  const { log, station, hooks, signal } = instruments;
  const transmitterOf = ({ job }: Visit): string => job.point.ref.transmitter;
  const rounds = roundsOf(station, visits).map((round) => ({
    round,
    due: visits
      .map(({ job, paths }) => ({ job, paths: paths.filter((path) => round.chains.has(path.chain)) }))
      .filter(({ paths }) => paths.length > 0),
  }));
  // Counted from the events, because a stop may come after a point's readings and before its outcome.
  const readCounts = new Map<string, number>();
  const countReading = ({ transmitter }: PointRef): unknown =>
    readCounts.set(transmitter, (readCounts.get(transmitter) ?? 0) + 1);
  if (as === 'reading') log.listen((event) => event.type === 'reading' && countReading(event.point));
  let remaining = sum(rounds, ({ due }) => due.length);
  const recheckFaults: Fault[] = [];
  const recheck = async (transmitter: string): Promise<void> => {
    if (as === 'reading') recheckFaults.push(...(await recheckFirstPoints(instruments, transmitter)));
  };
  try {
    for (const { round, due } of rounds) {
      await plugIn(instruments, round);
      for (const [transmitter, own] of groupBy(due, transmitterOf)) {
        await hooks?.beforeTransmitter(transmitter);
        // This covers the points of an earlier session that ended before it could do so.
        await recheck(transmitter);
        for (const { job, paths } of own) {
          const pause = paused?.();
          if (pause) await waitOut(instruments, pause);
          signal.throwIfAborted();
          log.emit({ type: 'point', point: job.point.ref, remaining: --remaining });
          const outcome = await measurePoint(instruments, job, paths, as);
          if (as === 'reading') reportMissing(instruments, job, outcome.faults);
          onOutcome?.(job, outcome);
        }
        await recheck(transmitter);
      }
    }
  } finally {
    // A transmitter that lacks a point needs a resume anyway, and that begins with the first point.
    for (const [transmitter, own] of groupBy(visits, transmitterOf))
      if (readCounts.get(transmitter) === sum(own, ({ paths }) => paths.length))
        reportUnchecked(instruments, transmitter, recheckFaults);
  }
}

function reportMissing({ log }: Instruments, { point }: Job, faults: readonly Fault[]): void {
  const [fault] = faults;
  if (!fault) return;
  const reason = distinct(faults.map(({ message }) => message)).join('; ');
  log.emit({ type: 'missing', point: point.ref, code: fault.code, instrument: fault.instrument, reason });
}

async function waitOut(instruments: Instruments, pause: Promise<void>): Promise<void> {
  instruments.log.emit({ type: 'status', message: `paused; ${await verifyAndDescribeRfOff(instruments)}` });
  await unlessAborted(pause, instruments.signal);
  instruments.log.emit({ type: 'status', message: 'continuing' });
}
