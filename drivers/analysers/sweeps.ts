import { factorToDb } from '../../src/exposure/units.js';
import type { PacketTiming } from './traces.js';

export interface Sweep {
  centreMhz: number;
  /** A span of 0 gives power over time. */
  spanMhz: number;
  rbwMhz: number;
  points: number;
  timeMs: number;
}

/** What an analyser can do. */
export interface Capabilities {
  maxFreqMhz: number;
  maxRbwMhz: number;
  maxPoints: number;
}

/** The independent samples to collect, and the most time to spend, for each of a reading's averages. */
interface SampleBudget {
  samples: number;
  maxMs: number;
}

const DEFAULT_POINTS = 401;
const MIN_POINTS = 201;
/** With slow packets, a sweep gets fewer points and a wider filter rather than growing longer than this. */
const LONG_SWEEP_MS = 12_000;
/** Through a narrow filter, a modulated signal is like noise: n samples scatter by 1/√n, or 0.011 dB at 16 averages. */
const POWER_BUDGET: SampleBudget = { samples: 10_000, maxMs: 600 };
const SHAPE_BUDGET: SampleBudget = { samples: 1500, maxMs: 150 };
/** The widest RBW that ANSI C63.10 allows for integrating channel power. */
const MAX_RBW_MHZ = 1;
/** With this many samples in each point, noise is never mistaken for a signal. */
const SAMPLES_PER_POINT = 30;
/** More points resolve a signal's edges better. They are added while each still gets these samples and periods. */
const EXTRA_POINTS = { points: 1001, samples: 300, periods: 4 };
const SURVEY = { fromMhz: 300, toMhz: 7200, timeMs: 1000 };

const FILTERS_MHZ = [1e-4, 1e-3, 1e-2, 0.1, 1].flatMap((decade) => [1, 2, 3, 5].map((each) => each * decade));

export function zeroSpanSweep({ maxRbwMhz, maxPoints }: Capabilities, centreMhz: number, timeMs: number): Sweep {
  return { centreMhz, spanMhz: 0, rbwMhz: maxRbwMhz, points: maxPoints, timeMs };
}

/** Returns the length of the next zero-span sweep, or undefined if this one resolves the packets well enough. */
export function nextZeroSpanMs({ packets }: PacketTiming, sweepMs: number): number | undefined {
  if (!packets) return 4 * sweepMs;
  const { periodMs, onPoints, offPoints } = packets;
  if (onPoints >= 12 && offPoints >= 3) return undefined;
  // These are not whole numbers, so that the trace points do not lock to the packet period.
  const finerMs = Math.max(3.37 * periodMs, sweepMs * Math.min(onPoints / 23.7, offPoints / 6.7));
  return finerMs < 0.9 * sweepMs ? finerMs : undefined;
}

interface Band {
  centreMhz: number;
  spanMhz: number;
  /** The bandwidth of the signal in the span. */
  widthMhz: number;
}

/** The independent samples of the signal that a filter gathers, over the whole sweep. */
function samplesPerMs({ spanMhz, widthMhz }: Band, rbwMhz: number, { duty }: PacketTiming): number {
  return (1000 * rbwMhz * duty * widthMhz) / spanMhz;
}

function sampleCount(sweep: Sweep, widthMhz: number, timing: PacketTiming): number {
  return sweep.timeMs * samplesPerMs({ ...sweep, widthMhz }, sweep.rbwMhz, timing);
}

/** Plans a sweep. Each point lasts a whole number of packet periods, so that all include the same share of gaps. */
function planAnalyserSweep(
  capabilities: Capabilities,
  band: Band,
  wantedRbwMhz: number,
  timing: PacketTiming,
  budget: SampleBudget,
  averages: number,
): Sweep {
  const { centreMhz, spanMhz } = band;
  const periodMs = timing.packets?.periodMs;
  const fineRbwMhz = FILTERS_MHZ.findLast((each) => each <= 1.001 * Math.min(MAX_RBW_MHZ, wantedRbwMhz)) ?? 1e-4;
  const sweepMsFor = (rbwMhz: number): number =>
    averages * Math.min(budget.maxMs, budget.samples / samplesPerMs(band, rbwMhz, timing));
  const pointMs = Math.max(EXTRA_POINTS.samples / (1000 * fineRbwMhz), EXTRA_POINTS.periods * (periodMs ?? 0));
  const sparePoints = Math.min(EXTRA_POINTS.points, sweepMsFor(fineRbwMhz) / pointMs);
  // The span gets three points for each RBW, and more if there is time to spare.
  const hundredsOfPoints = Math.max(Math.floor(sparePoints / 100), Math.ceil((3 * spanMhz) / fineRbwMhz / 100));
  const wantedPoints = Math.max(DEFAULT_POINTS, 100 * hundredsOfPoints + 1);
  const affordablePoints = Math.max(MIN_POINTS, 100 * Math.floor(LONG_SWEEP_MS / (periodMs ?? 1) / 100) + 1);
  const points = Math.min(wantedPoints, affordablePoints, capabilities.maxPoints);
  // With too few points, the RBW is widened to two point spacings, so that no signal falls between them.
  const rbwMhz = Math.max(fineRbwMhz, FILTERS_MHZ.find((each) => each >= (2 * spanMhz) / (points - 1)) ?? 5);
  const minMs = Math.max(sweepMsFor(rbwMhz), (SAMPLES_PER_POINT * points) / (1000 * rbwMhz));
  // This rounds down when the excess is under a quarter of a period.
  const periods = Math.max(1, Math.ceil(minMs / points / (periodMs ?? 1) - 0.25));
  const timeMs = periodMs === undefined ? minMs : points * periods * periodMs;
  return { centreMhz, spanMhz, rbwMhz, points, timeMs };
}

/** A sweep with enough resolution to find the centre frequency and the bandwidth. */
export function spectrumSweep(
  capabilities: Capabilities,
  centreMhz: number,
  widthMhz: number,
  timing: PacketTiming,
  averages: number,
): Sweep {
  const isNarrow = widthMhz < 10;
  const spanMhz = Math.min(
    (isNarrow ? 3 : 2) * widthMhz,
    1.9 * centreMhz,
    Math.max(widthMhz, 2 * (capabilities.maxFreqMhz - centreMhz)),
  );
  // A narrow filter gathers samples slowly, and most slowly from narrow, sparse packets.
  const rbwMhz = widthMhz / (isNarrow ? (timing.duty < 0.3 ? 10 : 20) : 80);
  return planAnalyserSweep(capabilities, { centreMhz, spanMhz, widthMhz }, rbwMhz, timing, SHAPE_BUDGET, averages);
}

/** Six standard deviations of the channel power of a flat signal. A bell-shaped signal scatters a little more. */
export function maxScatterDb(sweep: Sweep, widthMhz: number, timing: PacketTiming): number {
  return factorToDb(1 + 6 / Math.sqrt(sampleCount(sweep, widthMhz, timing)));
}

/**
 * Plans the same span with a wider RBW, which gathers samples sooner. Returns undefined if `previous` already has half
 * of the samples that this would give.
 */
export function powerSweep(
  capabilities: Capabilities,
  previous: Sweep,
  widthMhz: number,
  timing: PacketTiming,
  averages: number,
): Sweep | undefined {
  const band = { centreMhz: previous.centreMhz, spanMhz: previous.spanMhz, widthMhz };
  const sweep = planAnalyserSweep(
    capabilities,
    band,
    Math.max(previous.rbwMhz, widthMhz / 2.5),
    timing,
    POWER_BUDGET,
    averages,
  );
  const usefulSamples = Math.min(averages * POWER_BUDGET.samples, sampleCount(sweep, widthMhz, timing));
  return sampleCount(previous, widthMhz, timing) < 0.5 * usefulSamples ? sweep : undefined;
}

/** Plans a sweep over all the common bands and the frequency last tuned to. */
export function surveySweep(
  { maxFreqMhz, maxRbwMhz, maxPoints }: Capabilities,
  tunedMhz: number = SURVEY.fromMhz * 2,
): Sweep {
  const fromMhz = Math.min(SURVEY.fromMhz, tunedMhz / 2);
  const toMhz = Math.min(maxFreqMhz, Math.max(SURVEY.toMhz, 1.1 * tunedMhz));
  return {
    centreMhz: (fromMhz + toMhz) / 2,
    spanMhz: toMhz - fromMhz,
    rbwMhz: maxRbwMhz,
    points: maxPoints,
    timeMs: SURVEY.timeMs,
  };
}
