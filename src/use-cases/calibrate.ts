import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Bench, pathLossDb } from '../bench/bench-schema.js';
import { MpeError } from '../common/errors.js';
import { isSameFile, refuseOverwriting, writeAtomically } from '../common/files.js';
import { distinct } from '../common/lists.js';
import { formatLossFile, type LossProvenance, readLossProvenance } from '../loss/loss-file.js';
import type { LossPoint } from '../loss/path-loss.js';
import { type ProfileSource, profileFrom } from '../profile/load-profile.js';
import { planPoints } from '../profile/plan.js';
import { SIMULATOR_MARK } from '../roles/simulator-mark.js';
import { measureLoss, refuseCalibration } from '../sweep/measure-loss.js';
import { checkNamed } from '../yaml/fields.js';
import { findKnownName } from '../yaml/spelling.js';
import type { BenchOptions, BenchSetup } from './options.js';
import { createStation } from './station.js';

export interface CalibrateOptions extends BenchOptions {
  /** The chain whose path is measured. */
  chain: string;
  /** The loss file to write. Without it nothing is written. */
  out?: string;
  /** The generator's level. The default is 0 dBm, or less if the sensor needs it. */
  levelDbm?: number;
}

export interface Calibration extends LossProvenance {
  chain: string;
  file: string | null;
  level_dbm: number;
  /** `in_use_db` is the loss that the bench file has at present, if any. */
  points: { freq_mhz: number; loss_db: number; in_use_db: number | null; change_db: number | null }[];
}

/** A loss closer to zero than this is within the noise of two readings. */
const NO_LOSS_DB = 0.05;
/** Between neighbouring frequencies, ripple changes a loss by up to 1 dB, and a long cable adds up to 6 dB per octave. */
const [RIPPLE_DB, RISE_DB_PER_OCTAVE, FALL_DB_PER_OCTAVE] = [1, 6, 1];

const roundDb = (db: number): number => Number(db.toFixed(3));

/** Refuses a loss curve that no passive path can have. */
function checkCurve(points: readonly LossPoint[]): void {
  for (const [freqMhz, lossDb] of points) {
    if (lossDb >= -NO_LOSS_DB) continue;
    const causes =
      'the path holds an amplifier, a connector was loose in the first step, or the two steps were swapped';
    refuseCalibration(`the path shows a gain of ${(-lossDb).toFixed(2)} dB at ${freqMhz} MHz; ${causes}`);
  }
  if (points.every(([, lossDb]) => lossDb <= NO_LOSS_DB))
    refuseCalibration(
      'the path shows no loss, so the generator was probably still straight on the sensor; put the path in at the second request',
    );
  for (const [index, [freqMhz, lossDb]] of points.entries()) {
    const [previousMhz, previousDb] = points[index - 1] ?? [freqMhz, lossDb];
    const allowedDb =
      RIPPLE_DB + Math.log2(freqMhz / previousMhz) * (lossDb > previousDb ? RISE_DB_PER_OCTAVE : FALL_DB_PER_OCTAVE);
    if (Math.abs(lossDb - previousDb) <= allowedDb) continue;
    const jump = `from ${previousDb.toFixed(2)} dB at ${previousMhz} MHz to ${lossDb.toFixed(2)} dB at ${freqMhz} MHz`;
    refuseCalibration(`the loss jumps ${jump}; look for a loose connector, a damaged cable, or a filter in the path`);
  }
}

/** The new file must not replace another chain's loss file, and a simulated loss must not replace a measured one. */
function checkReplaceable(out: string, bench: Bench, chain: string, isSimulated: boolean): void {
  if (!existsSync(out)) return;
  const folder = dirname(bench.file ?? '.');
  const [otherChain] =
    Object.entries(bench.chains).find(
      ([name, { loss_file }]) => name !== chain && loss_file && isSameFile(resolve(folder, loss_file), out),
    ) ?? [];
  if (otherChain) throw new MpeError('USAGE', `${out}: this holds the loss of chain ${otherChain}; name another file`);
  if (isSimulated && !readLossProvenance(out)?.simulated)
    throw new MpeError(
      'USAGE',
      `${out}: this file exists, and a simulated loss must not replace it; name another file`,
    );
}

/** Measures the loss of one chain's path at the profile's frequencies, and writes it as a loss file. */
export async function calibrate(source: ProfileSource, options: CalibrateOptions & BenchSetup): Promise<Calibration> {
  const { out, levelDbm, signal } = options;
  if (levelDbm !== undefined && !Number.isFinite(levelDbm))
    throw new MpeError('USAGE', 'the level must be a number of dBm');
  const profile = profileFrom(source, 'sweep');
  const planned = planPoints(profile);
  const chains = distinct(planned.flatMap((point) => point.chains));
  if (options.chain === undefined) throw new MpeError('USAGE', `name the chain to measure: ${chains.join(', ')}`);
  const chain = findKnownName(String(options.chain), chains);
  checkNamed(chain, chains, `the profile measures no chain named ${chain}`);
  const points = planned.filter((point) => point.chains.includes(chain));
  const freqsMhz = distinct(points.map(({ ref }) => ref.freq_mhz)).sort((a, b) => a - b);
  refuseOverwriting(
    [source, options.bench, options.simTable].filter((each) => typeof each === 'string'),
    [out],
  );

  const station = await createStation(options, profile, { points, commanded: true, calibrate: chain });
  const { bench } = station;
  if (out !== undefined) checkReplaceable(out, bench, chain, options.sim === true);
  const measured = await measureLoss(station, { chain, freqsMhz, levelDbm }, { signal });
  const curve = freqsMhz.map((freqMhz, index): LossPoint => [freqMhz, measured.lossesDb[index] ?? Number.NaN]);
  checkCurve(curve);

  const losses = curve.map(([freqMhz, lossDb]): LossPoint => [freqMhz, roundDb(Math.max(0, lossDb))]);
  const instruments = measured.instruments.map(
    ({ name, identity, sensor }) => `${name}: ${identity.text}${sensor ? ` with sensor ${sensor}` : ''}`,
  );
  const simulated = options.sim === true || instruments.join().includes(SIMULATOR_MARK);
  // The Swedish locale writes the local date as ISO 8601 does.
  const provenance = { date: new Date().toLocaleDateString('sv'), instruments, simulated };
  if (out !== undefined) writeAtomically(out, formatLossFile(losses, provenance));
  const config = bench.chains[chain];
  return {
    chain,
    file: out ?? null,
    ...provenance,
    level_dbm: measured.levelDbm,
    points: losses.map(([freq_mhz, loss_db]) => {
      const inUseDb =
        config && (config.loss_db ?? config.loss_points) !== undefined ? pathLossDb(config, freq_mhz) : undefined;
      const [in_use_db, change_db] =
        inUseDb === undefined ? [null, null] : [roundDb(inUseDb), roundDb(loss_db - inUseDb)];
      return { freq_mhz, loss_db, in_use_db, change_db };
    }),
  };
}
