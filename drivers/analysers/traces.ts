import { sum } from '../../src/common/lists.js';
import { dbToFactor, mwToDbm } from '../../src/exposure/units.js';

/** Powers at even steps of frequency (MHz) or, in zero span, of time (ms). Each is the mean over its step. */
export interface Levels {
  from: number;
  to: number;
  mw: number[];
  rbwMhz: number;
}

/** A Gaussian filter passes this much more noise than a square one of its width. */
const NOISE_BANDWIDTH = 1.06;
/** 99 % of a carrier's trace lies within this many resolution bandwidths. */
const FILTER_WIDTH = 2.19;
/** How far above the noise floor a peak counts as a signal, and a point as part of that signal. */
const SIGNAL = dbToFactor(10);
const SKIRT = dbToFactor(6);
const DOWN_26_DB = dbToFactor(-26);
/** Noise and modulation ripple less than this; only gaps between packets reach it. */
const GAP_DEPTH = dbToFactor(9);

function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)] ?? 0;
}

function stepOf({ from, to, mw }: Levels): number {
  return (to - from) / (mw.length - 1);
}

/** The power between two frequencies, and with `aboveMw` that of stronger points outside them. */
export function bandPowerMw(
  spectrum: Levels,
  centreMhz: number,
  widthMhz: number,
  aboveMw: number = Number.POSITIVE_INFINITY,
): number {
  const step = stepOf(spectrum);
  const counts = (mw: number, at: number): boolean =>
    mw > aboveMw || Math.abs(spectrum.from + at * step - centreMhz) <= widthMhz / 2;
  return (sum(spectrum.mw.filter(counts)) * step) / (NOISE_BANDWIDTH * spectrum.rbwMhz);
}

/** `channelMhz` is the width, around the trace's centre, that counts in full; 0 for a survey, most of which is noise. */
function floorOf({ mw }: Levels, channelMhz: number): number {
  return quantile(mw, channelMhz > 0 ? 0.05 : 0.5);
}

/** The channel power, including the signal's skirts and the noise in the channel, so that it errs high. */
export function channelDbm(spectrum: Levels, channelMhz: number): number {
  const centreMhz = (spectrum.from + spectrum.to) / 2;
  return mwToDbm(bandPowerMw(spectrum, centreMhz, channelMhz, SKIRT * floorOf(spectrum, channelMhz)));
}

export interface Emission {
  dbm: number;
  centreMhz: number;
  /** The bandwidths that hold 99 % and 95 % of the power, less the filter's own width. */
  occupiedMhz: number;
  coreMhz: number;
  isCarrier: boolean;
  /** It runs on beyond the span, so its centre and width are not known. */
  isCutOff: boolean;
  width26dbMhz?: number;
}

/** Too wide a figure would raise a limit, so there is none where noise or the filter would add to it. */
function width26dbMhz(spectrum: Levels, floorMw: number, peakMw: number): number | undefined {
  const { mw, rbwMhz } = spectrum;
  const edgeMw = peakMw * DOWN_26_DB;
  const isInside = (each: number): boolean => each - floorMw >= edgeMw;
  const [first, last] = [mw.findIndex(isInside), mw.findLastIndex(isInside)];
  if (edgeMw < SKIRT * floorMw || first === 0 || last === mw.length - 1) return undefined;
  const widthMhz = (last - first) * stepOf(spectrum);
  if (rbwMhz > 0.05 * widthMhz) return undefined;
  // The width is defined at a resolution of about 1 % of it. At a sheer edge each hertz more adds 1.2 on either side.
  return widthMhz - 2.4 * Math.max(0, rbwMhz - 0.01 * widthMhz);
}

/** Undefined where the trace is flat: only noise, or the middle of a wider signal. */
export function findEmission(spectrum: Levels, channelMhz: number): Emission | undefined {
  const { from, to, mw, rbwMhz } = spectrum;
  const floorMw = floorOf(spectrum, channelMhz);
  const peakMw = Math.max(...mw);
  if (peakMw < SIGNAL * floorMw) return undefined;
  const signal = mw.map((each) => (each > SKIRT * floorMw ? each - floorMw : 0));
  const totalMw = sum(signal);
  /** The frequency with this share of the power under it. */
  const edgeMhz = (share: number): number => {
    let left = share * totalMw;
    for (const [at, each] of signal.entries()) {
      if (each > left) return from + (at - 0.5 + left / each) * stepOf(spectrum);
      left -= each;
    }
    return to;
  };
  const seenMhz = (share: number): number => edgeMhz((1 + share) / 2) - edgeMhz((1 - share) / 2);
  const unfiltered = (widthMhz: number): number => Math.sqrt(Math.max(0, widthMhz ** 2 - (FILTER_WIDTH * rbwMhz) ** 2));
  return {
    dbm: channelDbm(spectrum, channelMhz),
    centreMhz: (edgeMhz(0.025) + edgeMhz(0.975)) / 2,
    occupiedMhz: unfiltered(seenMhz(0.99)),
    coreMhz: unfiltered(seenMhz(0.95)),
    isCarrier: seenMhz(0.95) < 1.2 * FILTER_WIDTH * rbwMhz,
    isCutOff: SIGNAL * Math.max(mw[0] ?? 0, mw.at(-1) ?? 0) > peakMw,
    width26dbMhz: width26dbMhz(spectrum, floorMw, peakMw),
  };
}

/** The floor around a point is taken over this span, which the widest channel fills by less than half. */
const FLOOR_SPAN_MHZ = 800;

/** Searches a sweep over several bands. An analyser's noise floor differs from band to band, by 10 dB or more. */
export function findInSurvey(survey: Levels): Emission | undefined {
  const { mw } = survey;
  const span = Math.min(mw.length, Math.ceil(FLOOR_SPAN_MHZ / stepOf(survey)));
  const stride = Math.ceil(span / 16);
  const floorsMw = Array.from({ length: Math.ceil(mw.length / stride) + 1 }, (_, block) => {
    const start = Math.max(0, Math.min(block * stride - Math.floor(span / 2), mw.length - span));
    return quantile(mw.slice(start, start + span), 0.5);
  });
  // Near a step in the floor, the higher side counts.
  const floorAt = (at: number): number => {
    const block = Math.floor(at / stride);
    return Math.max(...floorsMw.slice(Math.max(0, block - 1), block + 3));
  };
  if (!mw.some((each, at) => each >= SIGNAL * floorAt(at))) return undefined;
  const lowestMw = Math.min(...floorsMw);
  return findEmission({ ...survey, mw: mw.map((each, at) => (each > SKIRT * floorAt(at) ? each : lowestMw)) }, 0);
}

export interface Timing {
  /** The share of time on air, 0 to 1. */
  duty: number;
  meanMw: number;
  hasGaps: boolean;
  /** Absent unless the trace holds two whole periods. The lengths are means, in points of the trace. */
  packets?: { periodMs: number; onPoints: number; offPoints: number };
}

/** The duty is the mean level over the level on air, so a point that is partly a gap counts for its part. */
export function findTiming(envelope: Levels): Timing {
  const { mw } = envelope;
  const [lowMw, highMw] = [Math.min(...mw), Math.max(...mw)];
  // Gaps that are shorter than a step still lower the mean.
  if (highMw < GAP_DEPTH * lowMw)
    return { duty: Math.min(1, mean(mw) / quantile(mw, 0.5)), meanMw: mean(mw), hasGaps: false };
  const thresholdMw = Math.max(Math.sqrt(lowMw * highMw), highMw / 30);
  const on = mw.map((each) => each > thresholdMw);
  const beforeRises = on.flatMap((state, at) => (!state && on[at + 1] ? [at] : []));
  const periods = beforeRises.length - 1;
  const [first = 0, end] = periods >= 2 ? [beforeRises[0], beforeRises.at(-1)] : [];
  const cycles = mw.slice(first, end);
  // From the same packets as the mean, so that their scatter cancels.
  const levelMw = (state: boolean, fallbackMw: number): number => {
    const whole = cycles.filter((_, at) => [-1, 0, 1].every((step) => on[first + at + step] === state));
    return whole.length > 0 ? mean(whole) : fallbackMw;
  };
  const [onMw, offMw] = [levelMw(true, highMw), levelMw(false, 0)];
  const meanMw = mean(cycles);
  const duty = Math.min(1, (meanMw - offMw) / (onMw - offMw));
  if (periods < 2) return { duty, meanMw, hasGaps: true };
  const points = cycles.length / periods;
  const packets = { periodMs: points * stepOf(envelope), onPoints: duty * points, offPoints: (1 - duty) * points };
  return { duty, meanMw, hasGaps: true, packets };
}

/** At most `most` levels in dBm, for the recording: the mean power of neighbours, up to `until`. */
export function reduce(
  levels: Levels,
  most: number,
  until: number = levels.to,
): { from: number; to: number; levels_dbm: number[] } {
  const step = stepOf(levels);
  const mw = levels.mw.slice(0, Math.round((until - levels.from) / step) + 1);
  const group = Math.ceil(mw.length / most);
  const count = Math.floor(mw.length / group);
  const middleOf = (at: number): number => Number((levels.from + (at * group + (group - 1) / 2) * step).toFixed(6));
  const dbmOf = (at: number): number => Number(mwToDbm(mean(mw.slice(at * group, (at + 1) * group))).toFixed(2));
  return {
    from: middleOf(0),
    to: middleOf(count - 1),
    levels_dbm: Array.from({ length: count }, (_, at) => dbmOf(at)),
  };
}
