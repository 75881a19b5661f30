import { groupBy, sum } from '../common/lists.js';
import type { Meter, Station } from '../roles/roles.js';
import { FIRST_READING_MS } from './settling.js';
import { cableRounds, type Job, meterNamed, type Path, splitIntoKeyings } from './wiring.js';

const TUNE_MS = 50;
/** This is assumed where a driver gives no figure. */
const READING_MS = 100;

/** A steady signal takes three or four short readings, or two of a meter's fixed length. One more verifies RF off. */
function chainMs({ shortestMs, readingMs = READING_MS }: Meter): number {
  return shortestMs === undefined ? 3 * readingMs : 5 * Math.max(shortestMs, FIRST_READING_MS);
}

/** Estimates how long the jobs take with no fault, and without the operator's time. */
export function estimateSweep(station: Station, jobs: readonly Job[]): { durationS: number; cableMoves: number } {
  /** Separate meters work at the same time, so the busiest sets the pace. */
  const busiestMs = (paths: readonly Path[], eachMs: (meter: Meter) => number): number => {
    const byMeter = [...groupBy(paths, (path) => path.meter)];
    return Math.max(0, ...byMeter.map(([name, { length }]) => length * eachMs(meterNamed(station, name))));
  };
  const inputs = new Map(jobs.flatMap((job) => job.paths).map((path) => [`${path.meter}\n${path.input}`, path]));
  const byTransmitter = [...groupBy(jobs, ({ point }) => point.transmitter).values()];
  const repeats = byTransmitter.flatMap(([first, second]) => (second ? first : []));
  const keyings = [...jobs, ...repeats].flatMap((job) => splitIntoKeyings(station, job, job.paths));
  const zeroingMs = busiestMs([...inputs.values()], (meter) => meter.zeroMs ?? 0);
  const keyingsMs = sum(keyings, (paths) => TUNE_MS + station.bench.settle_ms + busiestMs(paths, chainMs));
  return {
    durationS: (zeroingMs + keyingsMs) / 1000,
    cableMoves: cableRounds(station, jobs).filter((round) => round.plugs.length > 0).length,
  };
}
