// A connector may loosen during a sweep, so each transmitter's first point is measured again at its end.
import { distinct, groupBy } from '../common/lists.js';
import { doubt } from '../events/codes/registry.js';
import type { ChainReading } from '../events/events.js';
import type { DriftInterval } from '../events/path-history.js';
import { describePoint, pointKey } from '../profile/plan.js';
import { connectCables } from './cable-moves.js';
import type { Fault } from './fault.js';
import { PointMeasurement } from './measure-point.js';
import type { Session } from './session.js';
import { cableRounds } from './wiring.js';

/** Two keyings of one point differ by up to this much on a sound bench. */
const REPEATABILITY_DB = 0.2;

/** Between sessions, a corrected loss moves only the power, and an attenuator changed with it only the raw level. */
function driftDb(first: ChainReading, again: ChainReading): number {
  const powerDb = first.power_dbm - again.power_dbm;
  const rawDb = (first.raw_dbm ?? first.power_dbm) - (again.raw_dbm ?? again.power_dbm);
  return Math.abs(rawDb) < Math.abs(powerDb) ? rawDb : powerDb;
}

function uncheckedByFirstPoint(
  { pathHistory }: Session,
  transmitter?: string,
): Map<string, [DriftInterval, ...DriftInterval[]]> {
  return groupBy(pathHistory.unchecked(transmitter), ({ first }) => pointKey(first.point));
}

/** Whichever way a path has changed, the points between may have been read at its higher loss. */
function doubtPointsBetween({ log }: Session, driftsDb: ReadonlyMap<DriftInterval, number>): void {
  const drifted = [...driftsDb].filter(([, lostDb]) => Math.abs(lostDb) > REPEATABILITY_DB);
  const affected = drifted.flatMap(([{ first, unchecked }, lostDb]) =>
    [...unchecked.values()].map((point) => ({ point, first, lostDb })),
  );
  for (const drifts of groupBy(affected, ({ point }) => pointKey(point)).values()) {
    const { point, first, lostDb } = drifts.reduce((a, b) => (Math.abs(b.lostDb) > Math.abs(a.lostDb) ? b : a));
    const change = `${Math.abs(lostDb).toFixed(2)} dB ${lostDb > 0 ? 'lower' : 'higher'}`;
    const finding = `${describePoint(first.point)}: chain ${first.chain} read ${change} at the end than at the start, so the points between may read low`;
    log.doubt(doubt('PATH_DRIFT', finding, Math.abs(lostDb)), point);
  }
}

/**
 * Measures each connected chain's first point again, where other points have been read since, and doubts those if the
 * path has changed. Returns the faults that kept a point from being read again.
 */
export async function recheckFirstPoints(session: Session, transmitter?: string): Promise<Fault[]> {
  const { log, jobs } = session;
  const faults: Fault[] = [];
  const driftsDb = new Map<DriftInterval, number>();
  for (const [key, stretches] of uncheckedByFirstPoint(session, transmitter)) {
    const job = jobs.find(({ point }) => pointKey(point.ref) === key);
    const chains = stretches.map(({ first }) => first.chain);
    const paths = job?.paths.filter((path) => chains.includes(path.chain) && session.isConnected(path)) ?? [];
    if (!job || paths.length === 0) continue;
    await session.hooks?.beforeTransmitter(job.point.ref.transmitter);
    const message = `measuring ${describePoint(job.point.ref)} again, to check that the path has not changed`;
    log.emit({ type: 'status', message });
    const repeat = await new PointMeasurement(session, job, 'repeat').measure(paths);
    faults.push(...repeat.faults.values());
    for (const stretch of stretches) {
      const again = repeat.valid.find(({ chain }) => chain === stretch.first.chain);
      if (again) driftsDb.set(stretch, driftDb(stretch.first, again));
    }
  }
  doubtPointsBetween(session, driftsDb);
  for (const { first } of driftsDb.keys())
    log.emit({ type: 'path', chain: first.chain, rechecked: first.point.transmitter });
  return faults;
}

/** Rechecks the first points of every transmitter and chain, with the cable moves that this needs. */
export async function recheckAllPaths(session: Session): Promise<Fault[]> {
  const faults = await recheckFirstPoints(session);
  for (const round of cableRounds(session.station, session.jobs)) {
    const isDue = session.pathHistory.unchecked().some(({ first }) => round.chains.has(first.chain));
    if (!isDue || faults.length > 0) continue;
    await connectCables(session, round);
    faults.push(...(await recheckFirstPoints(session)));
  }
  return faults;
}

/** A transmitter that has all its readings, but whose first point was not read again, needs a resume for that. */
export function reportNotRechecked(session: Session, transmitter: string, faults: readonly Fault[]): void {
  const cause = distinct(faults.map(({ message }) => message)).join('; ') || 'the run ended first';
  const reason = `it was not read again at the end, to show that the path had not changed: ${cause}`;
  for (const [{ first }] of uncheckedByFirstPoint(session, transmitter).values())
    session.log.emit({ type: 'missing', point: first.point, code: 'PATH_NOT_RECHECKED', reason });
}
