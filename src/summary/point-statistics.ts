import { extent, getOrInsert, groupBy } from '../common/lists.js';
import type { ResultPoint } from '../evaluate/result.js';
import { sumDbm } from '../exposure/units.js';
import { RunningStatistics, type WindowDbm } from './statistics.js';
import type { SuggestedTolerance, SummaryPoint } from './summary-result.js';

interface PointSeries {
  name: Pick<SummaryPoint, 'transmitter' | 'mode' | 'channel' | 'freq_mhz'>;
  total: RunningStatistics;
  chains: Map<string, RunningStatistics>;
  /** Each chain's power minus its target, in dB. */
  deviations: Map<string, RunningStatistics>;
}

function toleranceWindow(targetDbm: number | undefined, { tolerance_db }: ResultPoint): WindowDbm | undefined {
  return tolerance_db && targetDbm !== undefined
    ? [targetDbm + tolerance_db[0], targetDbm + tolerance_db[1]]
    : undefined;
}

/** Rounds up to a tenth of a dB, which is how tolerances are written. */
function roundedUpDb(sizeDb: number): number {
  return Math.max(0, Math.ceil(sizeDb * 10 - 1e-9) / 10);
}

/** Collects the statistics of each point and chain. Its memory grows with the number of points, but not of runs. */
export class PointStatistics {
  private readonly series = new Map<string, PointSeries>();

  /** Adds the points of one recording. Declared powers were not measured, so they are left out. */
  add(points: readonly ResultPoint[], file: string): void {
    for (const point of points) if (point.source !== 'declared') this.addPoint(point, file);
  }

  private addPoint(point: ResultPoint, file: string): void {
    const { transmitter, mode, channel, freq_mhz, targets_dbm } = point;
    const { total, chains, deviations } = getOrInsert(
      this.series,
      JSON.stringify([transmitter, mode, freq_mhz]),
      () => ({
        name: { transmitter, mode, channel, freq_mhz },
        total: new RunningStatistics(),
        chains: new Map(),
        deviations: new Map(),
      }),
    );
    total.add(point.total_dbm, file, toleranceWindow(targets_dbm && sumDbm(Object.values(targets_dbm)), point));
    for (const [chain, powerDbm] of Object.entries(point.chains_dbm)) {
      const targetDbm = targets_dbm?.[chain];
      getOrInsert(chains, chain, () => new RunningStatistics()).add(powerDbm, file, toleranceWindow(targetDbm, point));
      if (targetDbm !== undefined)
        getOrInsert(deviations, chain, () => new RunningStatistics()).add(powerDbm - targetDbm, file);
    }
  }

  points(): SummaryPoint[] {
    return [...this.series.values()].map(({ name, total, chains }) => ({
      ...name,
      ...total.statistics(),
      chains: Object.fromEntries([...chains].map(([chain, series]) => [chain, series.statistics()])),
    }));
  }

  /** Suggests a tolerance for each transmitter that was measured more than once. */
  suggestedTolerances(): SuggestedTolerance[] {
    return [...groupBy(this.series.values(), ({ name }) => name.transmitter)].flatMap(([transmitter, points]) => {
      const spreads = points.flatMap(({ deviations }) => [...deviations.values()].map((each) => each.statistics()));
      if (spreads.every(({ sigma_db }) => sigma_db === null)) return [];
      const [lowDb, highDb] = extent(
        spreads.flatMap(({ min_dbm, mean_dbm, max_dbm, sigma_db }) => {
          const threeSigmaDb = 3 * (sigma_db ?? 0);
          return [min_dbm, max_dbm, mean_dbm - threeSigmaDb, mean_dbm + threeSigmaDb];
        }),
      );
      return { transmitter, tolerance_db: [0 - roundedUpDb(-lowDb), roundedUpDb(highDb)] };
    });
  }
}
