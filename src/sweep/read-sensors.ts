import { hasCode } from '../common/errors.js';
import type { Measurement, Station } from '../roles/roles.js';
import { Fault } from './fault.js';
import type { Session } from './session.js';
import { FIRST_READING_MS, LONGEST_READING_MS } from './settling.js';
import { forEachPath, type Job, jobsOnChain, meterNamed, type Path, radioNamed } from './wiring.js';

/**
 * Takes one average from a path's meter, or from the radio where that reports its own power. A driver that has only
 * `read` is taken to integrate for at most its `readingMs`. The figure is as the driver gave it, and is not yet checked.
 */
export async function readSensor(station: Station, path: Path, lengthMs?: number): Promise<Partial<Measurement>> {
  if (path.selfReported) return { dbm: await radioNamed(station, path.meter).readOwnPower?.(path.index) };
  const meter = meterNamed(station, path.meter);
  if (meter.measure) return meter.measure(path.input, lengthMs);
  const startedMs = performance.now();
  const dbm = await meter.read(path.input);
  const elapsedMs = performance.now() - startedMs;
  return { dbm, integratedMs: Math.min(elapsedMs, meter.readingMs ?? elapsedMs) };
}

export function notAPower({ meter }: Path, dbm: unknown): Fault {
  return new Fault(meter, 'METER_NO_VALUE', `the driver gave ${dbm}, which is not a power in dBm`);
}

/** Gives the length of the shortest reading that cannot fall between this job's packets. */
export function shortestReadingMs(session: Session, job: Job): number {
  return session.findingsFor(job).signal === 'slow packets' ? LONGEST_READING_MS : FIRST_READING_MS;
}

/** Decides whether an error is the driver's way of reporting that there is no signal. */
function meansNoSignal({ station, rf, levels }: Session, path: Path, fault: Fault): boolean {
  if (path.selfReported) return hasCode(fault, 'METER_NO_VALUE', 'RADIO_REFUSED', 'INSTRUMENT_ERROR', 'DRIVER_FAILED');
  const hasOnlyRead = meterNamed(station, path.meter).measure === undefined;
  if (!hasOnlyRead || !hasCode(fault, 'METER_NO_VALUE', 'NO_SIGNAL', 'DRIVER_FAILED')) return false;
  // A user's driver may throw for "under range". Only an error that it also gave before any RF is taken so.
  const text = fault.message.replace(/\d+/g, '');
  if (!rf.everKeyed) levels.underRangeErrors.add(text);
  return levels.underRangeErrors.has(text);
}

/** Reads a sensor that should have no signal. It gives -Infinity for none, and Infinity for one without a figure. */
export function readLevelDbm(session: Session, path: Path, lengthMs: number): Promise<number> {
  return session.call(path.meter, async () => {
    try {
      const { dbm } = await readSensor(session.station, path, lengthMs);
      if (typeof dbm === 'number' && !Number.isNaN(dbm)) return dbm;
      throw notAPower(path, dbm);
    } catch (error) {
      const fault = Fault.from(path.meter, error);
      if (meansNoSignal(session, path, fault)) return Number.NEGATIVE_INFINITY;
      if (!path.selfReported && hasCode(fault, 'METER_OVERLOAD', 'WRONG_SIGNAL')) return Number.POSITIVE_INFINITY;
      throw error;
    }
  });
}

/** The level at each sensor, or the fault that kept it from being read. */
export interface SensorScan {
  levelsDbm: Map<Path, number>;
  faults: Map<Path, Fault>;
}

/** With RF reported off, opens each path, tunes it to what the radio would be sending, and reads its sensor once. */
export async function scanSensors(session: Session, paths: readonly Path[], lengthMs: number): Promise<SensorScan> {
  const { jobs, latestJobs, latestKeying } = session;
  const scan: SensorScan = { levelsDbm: new Map(), faults: new Map() };
  const scanPath = async (path: Path): Promise<void> => {
    try {
      const job = latestJobs.get(path.chain) ?? jobsOnChain(jobs, path.chain)[0] ?? latestKeying?.job ?? jobs[0];
      await session.openPath(path);
      await session.tunePath(job as Job, path);
      scan.levelsDbm.set(path, await readLevelDbm(session, path, lengthMs));
    } catch (error) {
      scan.faults.set(path, Fault.from(path.meter, error));
    }
  };
  const unswitched = paths.filter((path) => path.switch === undefined);
  await forEachPath(unswitched, scanPath);
  // Switched paths are read one at a time, since two meters may share a switch.
  for (const path of paths) if (path.switch !== undefined) await scanPath(path);
  return scan;
}
