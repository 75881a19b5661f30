import { dbmToMw, dbToFactor, mwToDbm } from '../../src/exposure/units.js';
import type { Signal } from '../rf.js';

/** How a trace point combines the levels that occur during its time. */
export type Detector = 'power' | 'log' | 'peak' | 'sample';

export interface SweepSettings {
  centreMhz: number;
  spanMhz: number;
  rbwMhz: number;
  points: number;
  timeMs: number;
  attenuationDb: number;
  detector: Detector;
  /** Returns the amount to add to the noise floor at a frequency. */
  extraNoiseDb?(freqMhz: number): number;
}

/** The noise density at the mixer. */
const NOISE_DBM_PER_HZ = -150;
const COMPRESSION_1_DB_DBM = 3;
/** A Gaussian filter's standard deviation, and its noise bandwidth, in resolution bandwidths. */
const SIGMA = 1 / Math.sqrt(8 * Math.LN2);
const NOISE_BANDWIDTH = SIGMA * Math.sqrt(2 * Math.PI);
/** The mean of the logarithm of noise lies under the logarithm of its mean. */
const LOG_AVERAGE_DB = -2.51;
const DEFAULT_PERIOD_MS = 2;
/**
 * A signal this wide or wider is OFDM, which is flat over most of its channel and has shoulders. Others are
 * bell-shaped.
 */
const OFDM = { fromMhz: 5, filled: 0.9, shoulderWidth: 1.5, shoulderShare: 4e-4 };
const SLICES = 8;

/** The share of a normal distribution that lies above z, after Abramowitz and Stegun 26.2.17. */
function upperTail(z: number): number {
  if (z < 0) return 1 - upperTail(-z);
  if (z > 8) return 0;
  const t = 1 / (1 + 0.2316419 * z);
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  return (series * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

/** The share of a signal's power that passes the filter when the filter is this far from the signal's centre. */
function filterResponse({ widthMhz = 0 }: Signal, offsetMhz: number, rbwMhz: number): number {
  const sigma = SIGMA * rbwMhz;
  const distanceMhz = Math.abs(offsetMhz);
  if (widthMhz < OFDM.fromMhz) {
    const combinedSigma = Math.hypot(sigma, widthMhz / 5);
    return (sigma / combinedSigma) * Math.exp(-((distanceMhz / combinedSigma) ** 2) / 2);
  }
  const flat = (fullMhz: number): number =>
    ((NOISE_BANDWIDTH * rbwMhz) / fullMhz) *
    (upperTail((distanceMhz - fullMhz / 2) / sigma) - upperTail((distanceMhz + fullMhz / 2) / sigma));
  return (
    (1 - OFDM.shoulderShare) * flat(OFDM.filled * widthMhz) + OFDM.shoulderShare * flat(OFDM.shoulderWidth * widthMhz)
  );
}

/** The share of a stretch of time for which a signal is on air. */
function onAirShare({ duty, periodMs = DEFAULT_PERIOD_MS }: Signal, fromMs: number, lengthMs: number): number {
  if (duty >= 1) return 1;
  const until = (ms: number): number =>
    Math.floor(ms / periodMs) * duty * periodMs + Math.min(ms % periodMs, duty * periodMs);
  return Math.max(0, until(fromMs + lengthMs) - until(fromMs)) / lengthMs;
}

/** The total level at the mixer when all signals are on air at once. */
export function mixerDbm(signals: readonly Signal[], attenuationDb: number): number {
  return mwToDbm(signals.reduce((sumMw, { dbm }) => sumMw + dbmToMw(dbm), 0)) - attenuationDb;
}

/** Whether the sweep is too fast for the filter to settle. */
export function isOverswept({ spanMhz, rbwMhz, timeMs }: SweepSettings): boolean {
  return timeMs < (2.5 * spanMhz) / rbwMhz ** 2 / 1000;
}

/** The factor by which a detector's result differs from the true power of this many independent samples of noise. */
function detectorFactor(detector: Detector, samples: number, random: () => number): number {
  const count = detector === 'sample' ? 1 : Math.max(1, samples);
  const normal = Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  // Wilson and Hilferty's form of the gamma distribution.
  const scatter = Math.max(0.1, 1 - 1 / (9 * count) + normal / Math.sqrt(9 * count)) ** 3;
  if (detector === 'peak') return scatter * (1 + Math.log(count));
  return detector === 'log' ? scatter * dbToFactor(LOG_AVERAGE_DB) : scatter;
}

/** One sweep, in dBm at the input. `signalsAt` takes the share of the sweep that has passed; `random` lies in (0, 1). */
export function sweepTrace(
  settings: SweepSettings,
  signalsAt: (share: number) => Signal[],
  startMs: number,
  random: () => number,
): number[] {
  const { centreMhz, spanMhz, rbwMhz, points, timeMs, attenuationDb, detector } = settings;
  const dwellMs = timeMs / points;
  const samples = 1000 * NOISE_BANDWIDTH * rbwMhz * dwellMs;
  const noiseMw = dbmToMw(NOISE_DBM_PER_HZ + attenuationDb) * NOISE_BANDWIDTH * rbwMhz * 1e6;
  const slices = spanMhz > 0 ? SLICES : 1;
  const sliceMs = detector === 'sample' ? 1e-4 : dwellMs / slices;
  const settlingFactor = isOverswept(settings) ? 0.5 : 1;
  return Array.from({ length: points }, (_, point) => {
    const signals = signalsAt(point / points);
    const compressionDrive = dbmToMw(mixerDbm(signals, attenuationDb) - COMPRESSION_1_DB_DBM);
    const extraNoiseDb = settings.extraNoiseDb?.(centreMhz + spanMhz * (point / (points - 1) - 0.5)) ?? 0;
    let mw = noiseMw * dbToFactor(extraNoiseDb) * detectorFactor(detector, samples, random);
    for (const signal of signals) {
      let [level, share] = [0, 0];
      for (let slice = 0; slice < slices; slice++) {
        const freqMhz = centreMhz + spanMhz * ((point + (slice + 0.5) / slices - 0.5) / (points - 1) - 0.5);
        const on = onAirShare(signal, startMs + point * dwellMs + slice * sliceMs, sliceMs) / slices;
        if (on > 0) level += on * filterResponse(signal, freqMhz - signal.freqMhz, rbwMhz);
        share += on;
      }
      if (level === 0) continue;
      // A filter that is wider than the signal passes its steady envelope, which does not scatter.
      const isNoiseLike = (signal.widthMhz ?? 0) > rbwMhz / 2;
      const gaps = {
        power: 1,
        sample: 1,
        peak: 1 / share,
        log: (noiseMw / dbmToMw(signal.dbm)) ** (1 - share) / share,
      }[detector];
      const compression = 1 + (dbToFactor(1) - 1) * compressionDrive * (isNoiseLike ? 2 : 1);
      const scatter = isNoiseLike ? detectorFactor(detector, samples * share, random) : 1;
      mw += (dbmToMw(signal.dbm) * level * gaps * scatter * settlingFactor) / compression;
    }
    return mwToDbm(mw);
  });
}
