import { distinct, groupBy } from '../common/lists.js';
import { doubt } from '../events/codes/registry.js';
import type { ChainReading } from '../events/events.js';
import type { Stretch } from '../events/path-history.js';
import { describePoint, pointKey } from '../profile/plan.js';
import type { Fault } from './fault.js';
import type { Instruments } from './instruments.js';
import { measurePoint } from './measure-point.js';

/** Two keyings of one point differ by up to this much on a sound bench. */
const REPEATABILITY_DB = 0.2;

/** A loss that was corrected moves only the power, and an attenuator that was changed with it only the raw level. */
function driftDb(first: ChainReading, again: ChainReading): number {
  const powerDb = first.power_dbm - again.power_dbm;
  const rawDb = (first.raw_dbm ?? first.power_dbm) - (again.raw_dbm ?? again.power_dbm);
  return Math.abs(rawDb) < Math.abs(powerDb) ? rawDb : powerDb;
}

/** Whichever way a path has changed, the points between may have been read at its worse loss. */
function doubtPointsBetween({ log }: Instruments, drifts: readonly { stretch: Stretch; lostDb: number }[]): void {
  const drifted = drifts.filter(({ lostDb }) => Math.abs(lostDb) > REPEATABILITY_DB);
  const byPoint = groupBy(
    drifted.flatMap((drift) => [...drift.stretch.unchecked].map(([key, point]) => ({ key, point, ...drift }))),
    ({ key }) => key,
  );
  for (const ofPoint of byPoint.values()) {
    const { point, stretch, lostDb } = ofPoint.reduce((a, b) => (Math.abs(b.lostDb) > Math.abs(a.lostDb) ? b : a));
    const { chain, point: first } = stretch.first;
    const change = `${Math.abs(lostDb).toFixed(2)} dB ${lostDb > 0 ? 'lower' : 'higher'}`;
    const finding = `${describePoint(first)}: chain ${chain} read ${change} at the end than at the start, so the points between may read low`;
    const scope = { transmitter: point.transmitter, mode: point.mode, freq_mhz: point.freq_mhz };
    log.emit({ type: 'doubt', ...doubt('PATH_DRIFT', finding, Math.abs(lostDb)), scope });
  }
}

/**
 * Measures each connected chain's first point again, where other points have been read since, and doubts those if the
 * path has changed. Returns why a point could not be read again.
 */
export async function recheckFirstPoints(instruments: Instruments, transmitter?: string): Promise<Fault[]> {
  const { log, jobs } = instruments;
  const faults: Fault[] = [];
  const drifts: { stretch: Stretch; lostDb: number }[] = [];
  for (const [key, stretches] of groupBy(instruments.paths.unchecked(transmitter), ({ first }) =>
    pointKey(first.point),
  )) {
    const job = jobs.find(({ point }) => pointKey(point.ref) === key);
    const chains = stretches.map(({ first }) => first.chain);
    const paths = job?.paths.filter((path) => chains.includes(path.chain) && instruments.isConnected(path)) ?? [];
    if (!job || paths.length === 0) continue;
    await instruments.hooks?.beforeTransmitter(job.point.ref.transmitter);
    log.emit({
      type: 'status',
      message: `measuring ${describePoint(job.point.ref)} again, to see that the path has not changed`,
    });
    const outcome = await measurePoint(instruments, job, paths, 'repeat');
    faults.push(...outcome.faults);
    for (const stretch of stretches) {
      const again = outcome.settled.find(({ chain }) => chain === stretch.first.chain);
      if (again) drifts.push({ stretch, lostDb: driftDb(stretch.first, again) });
    }
  }
  doubtPointsBetween(instruments, drifts);
  for (const { chain, point } of drifts.map(({ stretch }) => stretch.first))
    log.emit({ type: 'path', chain, rechecked: point.transmitter });
  return faults;
}

/** A transmitter that has all its readings, but whose first point was not read again, needs a resume for that. */
export function reportUnchecked({ log, paths }: Instruments, transmitter: string, faults: readonly Fault[]): void {
  const cause = distinct(faults.map(({ message }) => message)).join('; ') || 'the run ended first';
  const reason = `it was not read again at the end, to show that the path had not changed: ${cause}`;
  for (const [{ first }] of groupBy(paths.unchecked(transmitter), ({ first }) => pointKey(first.point)).values())
    log.emit({ type: 'missing', point: first.point, code: 'PATH_NOT_RECHECKED', reason });
}
