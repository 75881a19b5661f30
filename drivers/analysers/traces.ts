import { sum } from '../../src/common/lists.js';
import { dbToFactor, mwToDbm } from '../../src/exposure/units.js';

/** Powers at even steps of frequency (MHz) or, in zero span, of time (ms). Each is the mean over its step. */
export interface PowerTrace {
  from: number;
  to: number;
  mw: number[];
  rbwMhz: number;
}

/** A Gaussian filter passes this much more noise than a square one of its width. */
const NOISE_BANDWIDTH_RBW = 1.06;
/** 99 % of a carrier's trace lies within this many resolution bandwidths. */
const FILTER_WIDTH_RBW = 2.19;
/** How far above the noise floor a peak counts as a signal, and a point as part of that signal. */
const SIGNAL_RATIO = dbToFactor(10);
const SKIRT_RATIO = dbToFactor(6);
const MINUS_26_DB = dbToFactor(-26);
/** Noise and modulation ripple less than this; only gaps between packets reach it. */
const GAP_RATIO = dbToFactor(9);

function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)] ?? 0;
}

function stepSize({ from, to, mw }: PowerTrace): number {
  return (to - from) / (mw.length - 1);
}

/** Returns the power in a band, plus that of any points outside it that are above `aboveMw`. */
export function bandPowerMw(
  spectrum: PowerTrace,
  centreMhz: number,
  widthMhz: number,
  aboveMw: number = Number.POSITIVE_INFINITY,
): number {
  const step = stepSize(spectrum);
  const counts = (mw: number, at: number): boolean =>
    mw > aboveMw || Math.abs(spectrum.from + at * step - centreMhz) <= widthMhz / 2;
  return (sum(spectrum.mw.filter(counts)) * step) / (NOISE_BANDWIDTH_RBW * spectrum.rbwMhz);
}

/** A channel's trace may be mostly signal. A survey, for which `channelMhz` is 0, is mostly noise. */
function noiseFloorMw({ mw }: PowerTrace, channelMhz: number): number {
  return quantile(mw, channelMhz > 0 ? 0.05 : 0.5);
}

/** The channel power, including the signal's skirts and the noise in the channel, so that it errs high. */
export function channelDbm(spectrum: PowerTrace, channelMhz: number): number {
  const centreMhz = (spectrum.from + spectrum.to) / 2;
  return mwToDbm(bandPowerMw(spectrum, centreMhz, channelMhz, SKIRT_RATIO * noiseFloorMw(spectrum, channelMhz)));
}

export interface Emission {
  dbm: number;
  centreMhz: number;
  /** The bandwidths that hold 99 % and 95 % of the power, less the filter's own width. */
  occupiedMhz: number;
  width95PctMhz: number;
  isCarrier: boolean;
  /** The signal extends beyond the span, so its centre and width are unknown. */
  isCutOff: boolean;
  width26dbMhz?: number;
}

/** Too large a bandwidth would raise a power limit, so none is given where noise or the filter would add to it. */
function width26dbMhz(spectrum: PowerTrace, floorMw: number, peakMw: number): number | undefined {
  const { mw, rbwMhz } = spectrum;
  const edgeMw = peakMw * MINUS_26_DB;
  const isInside = (each: number): boolean => each - floorMw >= edgeMw;
  const [first, last] = [mw.findIndex(isInside), mw.findLastIndex(isInside)];
  if (edgeMw < SKIRT_RATIO * floorMw || first === 0 || last === mw.length - 1) return undefined;
  const widthMhz = (last - first) * stepSize(spectrum);
  if (rbwMhz > 0.05 * widthMhz) return undefined;
  // The width is defined at an RBW of about 1 % of it. At a steep edge, each extra hertz of RBW adds 1.2 Hz on each
  // side.
  return widthMhz - 2.4 * Math.max(0, rbwMhz - 0.01 * widthMhz);
}

/** Returns undefined where the trace is flat, because it is only noise or the middle of a wider signal. */
export function findEmission(spectrum: PowerTrace, channelMhz: number): Emission | undefined {
  const { from, to, mw, rbwMhz } = spectrum;
  const floorMw = noiseFloorMw(spectrum, channelMhz);
  const peakMw = Math.max(...mw);
  if (peakMw < SIGNAL_RATIO * floorMw) return undefined;
  const signal = mw.map((each) => (each > SKIRT_RATIO * floorMw ? each - floorMw : 0));
  const totalMw = sum(signal);
  /** Returns the frequency below which this share of the power lies. */
  const edgeMhz = (share: number): number => {
    let left = share * totalMw;
    for (const [at, each] of signal.entries()) {
      if (each > left) return from + (at - 0.5 + left / each) * stepSize(spectrum);
      left -= each;
    }
    return to;
  };
  const traceWidthMhz = (share: number): number => edgeMhz((1 + share) / 2) - edgeMhz((1 - share) / 2);
  const lessFilterWidthMhz = (widthMhz: number): number =>
    Math.sqrt(Math.max(0, widthMhz ** 2 - (FILTER_WIDTH_RBW * rbwMhz) ** 2));
  return {
    dbm: channelDbm(spectrum, channelMhz),
    centreMhz: (edgeMhz(0.025) + edgeMhz(0.975)) / 2,
    occupiedMhz: lessFilterWidthMhz(traceWidthMhz(0.99)),
    width95PctMhz: lessFilterWidthMhz(traceWidthMhz(0.95)),
    isCarrier: traceWidthMhz(0.95) < 1.2 * FILTER_WIDTH_RBW * rbwMhz,
    isCutOff: SIGNAL_RATIO * Math.max(mw[0] ?? 0, mw.at(-1) ?? 0) > peakMw,
    width26dbMhz: width26dbMhz(spectrum, floorMw, peakMw),
  };
}

/** The floor around a point is taken over this span, which the widest channel fills by less than half. */
const FLOOR_SPAN_MHZ = 800;

/** Searches a sweep over several bands. An analyser's noise floor differs from band to band, by 10 dB or more. */
export function findInSurvey(survey: PowerTrace): Emission | undefined {
  const { mw } = survey;
  const span = Math.min(mw.length, Math.ceil(FLOOR_SPAN_MHZ / stepSize(survey)));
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
  if (!mw.some((each, at) => each >= SIGNAL_RATIO * floorAt(at))) return undefined;
  const lowestMw = Math.min(...floorsMw);
  return findEmission({ ...survey, mw: mw.map((each, at) => (each > SKIRT_RATIO * floorAt(at) ? each : lowestMw)) }, 0);
}

export interface PacketTiming {
  /** The share of time on air, 0 to 1. */
  duty: number;
  meanMw: number;
  hasGaps: boolean;
  /** This is absent unless the trace holds two whole periods. The on and off lengths are means, in trace points. */
  packets?: { periodMs: number; onPoints: number; offPoints: number };
}

/** The duty is the mean level over the level on air, so a point that is partly a gap counts for its part. */
export function findPacketTiming(envelope: PowerTrace): PacketTiming {
  const { mw } = envelope;
  const [lowMw, highMw] = [Math.min(...mw), Math.max(...mw)];
  // Gaps that are shorter than a step still lower the mean.
  if (highMw < GAP_RATIO * lowMw)
    return { duty: Math.min(1, mean(mw) / quantile(mw, 0.5)), meanMw: mean(mw), hasGaps: false };
  const thresholdMw = Math.max(Math.sqrt(lowMw * highMw), highMw / 30);
  const on = mw.map((each) => each > thresholdMw);
  const beforeRises = on.flatMap((state, at) => (!state && on[at + 1] ? [at] : []));
  const periods = beforeRises.length - 1;
  const [first = 0, end] = periods >= 2 ? [beforeRises[0], beforeRises.at(-1)] : [];
  const cycles = mw.slice(first, end);
  // The levels come from the same packets as the mean, so that their scatter cancels.
  const levelMw = (state: boolean, fallbackMw: number): number => {
    const whole = cycles.filter((_, at) => [-1, 0, 1].every((step) => on[first + at + step] === state));
    return whole.length > 0 ? mean(whole) : fallbackMw;
  };
  const [onMw, offMw] = [levelMw(true, highMw), levelMw(false, 0)];
  const meanMw = mean(cycles);
  const duty = Math.min(1, (meanMw - offMw) / (onMw - offMw));
  if (periods < 2) return { duty, meanMw, hasGaps: true };
  const points = cycles.length / periods;
  const packets = { periodMs: points * stepSize(envelope), onPoints: duty * points, offPoints: (1 - duty) * points };
  return { duty, meanMw, hasGaps: true, packets };
}

/** Shortens a trace for the recording, by averaging neighbours into at most `maxLevels` levels, up to `until`. */
export function decimate(
  levels: PowerTrace,
  maxLevels: number,
  until: number = levels.to,
): { from: number; to: number; levels_dbm: number[] } {
  const step = stepSize(levels);
  const mw = levels.mw.slice(0, Math.round((until - levels.from) / step) + 1);
  const group = Math.ceil(mw.length / maxLevels);
  const count = Math.floor(mw.length / group);
  const groupPosition = (at: number): number =>
    Number((levels.from + (at * group + (group - 1) / 2) * step).toFixed(6));
  const groupDbm = (at: number): number => Number(mwToDbm(mean(mw.slice(at * group, (at + 1) * group))).toFixed(2));
  return {
    from: groupPosition(0),
    to: groupPosition(count - 1),
    levels_dbm: Array.from({ length: count }, (_, at) => groupDbm(at)),
  };
}
