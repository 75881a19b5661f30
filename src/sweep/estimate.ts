import { groupBy } from '../common/lists.js';
import type { Meter, Station } from '../roles/roles.js';
import { FIRST_READING_MS } from './settling.js';
import { type Job, keyingsOf, meterOf, type Path, roundsOf } from './wiring.js';

/** These are assumed where a driver gives no figure. */
const TUNE_MS = 50;
const READING_MS = 100;

/** A steady signal takes three or four short readings, or two of a meter's fixed length. One more sees RF off. */
function pointMs({ shortestMs, readingMs = READING_MS }: Meter): number {
  return shortestMs === undefined ? 3 * readingMs : 5 * Math.max(shortestMs, FIRST_READING_MS);
}

export interface Estimate {
  durationS: number;
  cableMoves: number;
}

/** How long the jobs take with no fault, and without the operator's time. */
export function estimate(station: Station, jobs: readonly Job[]): Estimate {
  /** Separate meters work at once, so the busiest sets the pace. */
  const busiestMs = (paths: readonly Path[], eachMs: (meter: Meter) => number): number => {
    const byMeter = [...groupBy(paths, (path) => path.meter)];
    return Math.max(0, ...byMeter.map(([name, { length }]) => length * eachMs(meterOf(station, name))));
  };
  const inputs = new Map(
    jobs.flatMap((job) => job.paths.map((path) => [`${path.meter}\n${path.input}`, path] as const)),
  );
  let durationMs = busiestMs([...inputs.values()], (meter) => meter.zeroMs ?? 0);
  const repeats = [...groupBy(jobs, ({ point }) => point.transmitter).values()].flatMap(([first, second]) =>
    second ? first : [],
  );
  for (const job of [...jobs, ...repeats])
    for (const keying of keyingsOf(station, job, job.paths))
      durationMs += TUNE_MS + station.bench.settle_ms + busiestMs(keying, pointMs);
  return {
    durationS: durationMs / 1000,
    cableMoves: roundsOf(station, jobs).filter((round) => round.plugs.length > 0).length,
  };
}
