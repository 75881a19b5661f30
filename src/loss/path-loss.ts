import { MpeError } from '../common/errors.js';
import { type FrequencyUnit, MHZ_PER_UNIT } from '../common/frequency-units.js';

/** [MHz, dB of loss], in rising frequency. */
export type LossPoint = [freqMhz: number, lossDb: number];

/** Interpolates linearly between two points. Returns undefined outside them, because a loss is never extrapolated. */
export function interpolateLossDb(points: readonly LossPoint[], freqMhz: number): number | undefined {
  let low = 0;
  let high = points.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((points[middle] as LossPoint)[0] <= freqMhz) low = middle;
    else high = middle;
  }
  const below = points[low];
  const above = points[high];
  if (!below || !above || freqMhz < below[0] || freqMhz > above[0]) return undefined;
  if (freqMhz === above[0]) return above[1];
  return below[1] + ((above[1] - below[1]) * (freqMhz - below[0])) / (above[0] - below[0]);
}

/** Converts to MHz and rounds to 1 Hz, so that 2.412 GHz is exactly 2412 MHz. */
export function toMhz(value: number, unit: FrequencyUnit): number {
  return Math.round(value * MHZ_PER_UNIT[unit] * 1e6) / 1e6;
}

export function lossFileError(path: string, line: number, message: string): MpeError {
  return new MpeError('LOSS_FILE_INVALID', `${path}:${line}: ${message}`);
}

/** A network analyser's noise can put a good cable this far above 0 dB. */
export const GAIN_ALLOWED_DB = 0.5;

/** Returns the reason why these points cannot be a path's loss, or undefined if they can. */
export function lossPointsProblem(points: readonly LossPoint[]): string | undefined {
  if (points.length === 0)
    return 'no line starts with a frequency and a loss; write lines such as 2412,10.4, or give a two-port Touchstone file';
  for (const [index, [freqMhz, lossDb]] of points.entries()) {
    const [previousMhz = -1, previousDb] = points[index - 1] ?? [];
    if (!Number.isFinite(freqMhz) || freqMhz < 0) return `${freqMhz} MHz is no frequency`;
    if (!Number.isFinite(lossDb)) return `the loss at ${freqMhz} MHz is no number`;
    if (freqMhz < previousMhz) return `${freqMhz} MHz follows ${previousMhz} MHz; the frequencies must rise`;
    if (freqMhz === previousMhz && previousDb !== lossDb) return `${freqMhz} MHz has two different losses; keep one`;
    if (lossDb < -GAIN_ALLOWED_DB)
      return `the path shows gain at ${freqMhz} MHz, which would lower the reading; check the sign of S21`;
  }
  return undefined;
}

export function checkedLossPoints(points: LossPoint[], path: string): LossPoint[] {
  const problem = lossPointsProblem(points);
  if (problem) throw new MpeError('LOSS_FILE_INVALID', `${path}: ${problem}`);
  return points;
}
