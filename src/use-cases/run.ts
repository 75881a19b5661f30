import { type ChainLoss, chainLosses } from '../bench/chain-losses.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { narrowProfile } from '../profile/markets-and-antennas.js';
import type { PointRef } from '../profile/plan.js';
import { pointsToSweep } from '../profile/selection.js';
import { estimateSweep } from '../sweep/estimate.js';
import { checkSensorRange } from '../sweep/sensor-range.js';
import { sweepStation } from '../sweep/sweep.js';
import { planJobs } from '../sweep/wiring.js';
import { createRecorder, type PreparedMeasurement } from './measurement.js';
import { type BenchSetup, checkTags, type MeasureOptions } from './options.js';
import { createStation } from './station.js';

export interface SweepOptions extends MeasureOptions {
  /** Records into this new file. */
  out?: string;
  /** Measures only these transmitters; the others stay missing. */
  only?: readonly string[];
  /** Turns RF off and ends the stream at the first failure. */
  stopOnFail?: boolean;
}

export async function prepareRun(
  source: ProfileSource,
  options: SweepOptions & BenchSetup,
): Promise<PreparedMeasurement> {
  const { only, unit, market, antenna } = options;
  const tags = checkTags(options.tags);
  const profile = profileFrom(source, 'sweep');
  const points = pointsToSweep(narrowProfile(profile, options), only);
  const station = await createStation(options, profile, { points, commanded: true });
  return {
    recorder: createRecorder(options.out, options.recordingFolder, profile),
    pausable: true,
    start: (session) => sweepStation(profile, station, { ...session, only, unit, tags, market, antenna }),
  };
}

export interface DryRun {
  dry_run: true;
  simulated: boolean;
  points: (PointRef & { chains: readonly string[]; expected_dbm: number; targets_dbm: number[]; loss_db: number[] })[];
  losses: ChainLoss[];
  estimated_s: number;
  cable_moves: number;
}

/** Lists the points that a run would measure, and estimates its duration. It opens no port. */
export async function dryRun(source: ProfileSource, options: SweepOptions & BenchSetup): Promise<DryRun> {
  const profile = profileFrom(source, 'sweep');
  checkTags(options.tags);
  const points = pointsToSweep(narrowProfile(profile, options), options.only);
  const station = await createStation(options, profile, { points, commanded: true });
  const jobs = planJobs(station, points);
  for (const job of jobs) for (const path of job.paths) checkSensorRange(station, job, path, undefined);
  const { durationS, cableMoves } = estimateSweep(station, jobs);
  return {
    dry_run: true,
    simulated: station.bench.simulated === true,
    points: jobs.map(({ point, expectedDbm, paths }) => ({
      ...point.ref,
      chains: point.chains,
      expected_dbm: expectedDbm,
      targets_dbm: paths.map((path) => path.expectedDbm),
      loss_db: paths.map((path) => path.lossDb),
    })),
    losses: chainLosses(station.bench, points),
    estimated_s: durationS,
    cable_moves: cableMoves,
  };
}
