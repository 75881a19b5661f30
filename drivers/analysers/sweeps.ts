import { factorToDb } from '../../src/exposure/units.js';
import type { Timing } from './traces.js';

export interface Sweep {
  centreMhz: number;
  /** 0 for power over time. */
  spanMhz: number;
  rbwMhz: number;
  points: number;
  timeMs: number;
}

/** What an analyser can do. */
export interface Reach {
  topMhz: number;
  widestRbwMhz: number;
  mostPoints: number;
}

/** The independent samples to collect, and the most time to spend, for each of a reading's averages. */
interface Effort {
  samples: number;
  mostMs: number;
}

const USUAL_POINTS = 401;
const FEWEST_POINTS = 201;
/** With slow packets, a sweep gets fewer points and a wider filter rather than growing longer than this. */
const LONG_SWEEP_MS = 12_000;
/** A modulated signal is noise to a narrow filter: n samples of it scatter by 1/√n, which is 0.011 dB at 16 averages. */
const FOR_POWER: Effort = { samples: 10_000, mostMs: 600 };
const FOR_SHAPE: Effort = { samples: 1500, mostMs: 150 };
/** The widest RBW that ANSI C63.10 allows for integrating channel power. */
const WIDEST_RBW_MHZ = 1;
/** With this many samples in each point, no point of noise stands out as a signal. */
const SAMPLES_PER_POINT = 30;
/** More points resolve a signal's edges better. They are added while each still gets these samples and periods. */
const AMPLE = { points: 1001, samples: 300, periods: 4 };
const SURVEY = { fromMhz: 300, toMhz: 7200, timeMs: 1000 };

const FILTERS_MHZ = [1e-4, 1e-3, 1e-2, 0.1, 1].flatMap((decade) => [1, 2, 3, 5].map((each) => each * decade));

export function envelopeSweep({ widestRbwMhz, mostPoints }: Reach, centreMhz: number, timeMs: number): Sweep {
  return { centreMhz, spanMhz: 0, rbwMhz: widestRbwMhz, points: mostPoints, timeMs };
}

/** The next zero-span sweep's length, or undefined where this one shows the packets well enough. */
export function betterWindowMs({ packets }: Timing, windowMs: number): number | undefined {
  if (!packets) return 4 * windowMs;
  const { periodMs, onPoints, offPoints } = packets;
  if (onPoints >= 12 && offPoints >= 3) return undefined;
  // These are not whole numbers, so that the trace points do not lock to the packet period.
  const finerMs = Math.max(3.37 * periodMs, windowMs * Math.min(onPoints / 23.7, offPoints / 6.7));
  return finerMs < 0.9 * windowMs ? finerMs : undefined;
}

interface Band {
  centreMhz: number;
  spanMhz: number;
  /** The bandwidth of the signal in the span. */
  widthMhz: number;
}

/** The independent samples of the signal that a filter gathers, over the whole sweep. */
function samplesPerMs({ spanMhz, widthMhz }: Band, rbwMhz: number, { duty }: Timing): number {
  return (1000 * rbwMhz * duty * widthMhz) / spanMhz;
}

function samplesIn(sweep: Sweep, widthMhz: number, timing: Timing): number {
  return sweep.timeMs * samplesPerMs({ ...sweep, widthMhz }, sweep.rbwMhz, timing);
}

/** Every point lasts a whole number of packet periods, so that all see the same share of gaps. */
function sweepOver(
  reach: Reach,
  band: Band,
  wantedRbwMhz: number,
  timing: Timing,
  effort: Effort,
  averages: number,
): Sweep {
  const { centreMhz, spanMhz } = band;
  const periodMs = timing.packets?.periodMs;
  const fineMhz = FILTERS_MHZ.findLast((each) => each <= 1.001 * Math.min(WIDEST_RBW_MHZ, wantedRbwMhz)) ?? 1e-4;
  const msFor = (rbwMhz: number): number =>
    averages * Math.min(effort.mostMs, effort.samples / samplesPerMs(band, rbwMhz, timing));
  const ampleMs = Math.max(AMPLE.samples / (1000 * fineMhz), AMPLE.periods * (periodMs ?? 0));
  const spare = Math.min(AMPLE.points, msFor(fineMhz) / ampleMs);
  const hundreds = Math.max(Math.floor(spare / 100), Math.ceil((3 * spanMhz) / fineMhz / 100));
  const wanted = Math.max(USUAL_POINTS, 100 * hundreds + 1);
  const affordable = Math.max(FEWEST_POINTS, 100 * Math.floor(LONG_SWEEP_MS / (periodMs ?? 1) / 100) + 1);
  const points = Math.min(wanted, affordable, reach.mostPoints);
  const rbwMhz = Math.max(fineMhz, FILTERS_MHZ.find((each) => each >= (2 * spanMhz) / (points - 1)) ?? 5);
  const leastMs = Math.max(msFor(rbwMhz), (SAMPLES_PER_POINT * points) / (1000 * rbwMhz));
  // This rounds down when the excess is under a quarter of a period.
  const periods = Math.max(1, Math.ceil(leastMs / points / (periodMs ?? 1) - 0.25));
  const timeMs = periodMs === undefined ? leastMs : points * periods * periodMs;
  return { centreMhz, spanMhz, rbwMhz, points, timeMs };
}

/** A sweep with enough resolution to find the centre frequency and the bandwidth. */
export function spectrumSweep(
  reach: Reach,
  centreMhz: number,
  widthMhz: number,
  timing: Timing,
  averages: number,
): Sweep {
  const isNarrow = widthMhz < 10;
  const spanMhz = Math.min(
    (isNarrow ? 3 : 2) * widthMhz,
    1.9 * centreMhz,
    Math.max(widthMhz, 2 * (reach.topMhz - centreMhz)),
  );
  // A narrow filter gathers samples slowly, and most slowly from narrow, sparse packets.
  const rbwMhz = widthMhz / (isNarrow ? (timing.duty < 0.3 ? 10 : 20) : 80);
  return sweepOver(reach, { centreMhz, spanMhz, widthMhz }, rbwMhz, timing, FOR_SHAPE, averages);
}

/** Six standard deviations of the power that a sweep gives of a flat signal. A bell-shaped one scatters a little more. */
export function mostScatterDb(sweep: Sweep, widthMhz: number, timing: Timing): number {
  return factorToDb(1 + 6 / Math.sqrt(samplesIn(sweep, widthMhz, timing)));
}

/** The same span through a wider filter, which gathers samples sooner. Undefined where `taken` has half as many already. */
export function powerSweep(
  reach: Reach,
  taken: Sweep,
  widthMhz: number,
  timing: Timing,
  averages: number,
): Sweep | undefined {
  const band = { centreMhz: taken.centreMhz, spanMhz: taken.spanMhz, widthMhz };
  const sweep = sweepOver(reach, band, Math.max(taken.rbwMhz, widthMhz / 2.5), timing, FOR_POWER, averages);
  const gained = Math.min(averages * FOR_POWER.samples, samplesIn(sweep, widthMhz, timing));
  return samplesIn(taken, widthMhz, timing) < 0.5 * gained ? sweep : undefined;
}

/** All the usual bands, and the frequency last tuned to. */
export function surveySweep({ topMhz, widestRbwMhz, mostPoints }: Reach, tunedMhz: number = SURVEY.fromMhz * 2): Sweep {
  const fromMhz = Math.min(SURVEY.fromMhz, tunedMhz / 2);
  const toMhz = Math.min(topMhz, Math.max(SURVEY.toMhz, 1.1 * tunedMhz));
  return {
    centreMhz: (fromMhz + toMhz) / 2,
    spanMhz: toMhz - fromMhz,
    rbwMhz: widestRbwMhz,
    points: mostPoints,
    timeMs: SURVEY.timeMs,
  };
}
