import { extent, groupBy, sum } from '../../common/lists.js';
import type { Drawing, Position } from '../model.js';
import { COLOURS, TONES } from '../theme.js';
import { exactAxis, FULL_WIDTH, LIMIT_LINE, paddedRange, plot, roundAxis } from './axes.js';
import { horizontalLine, polyline, type Range, rectangle, verticalLine } from './shapes.js';

const Y_ENDS: Range = [108, 18];
const [LEFT, RIGHT] = FULL_WIDTH;
const BINS_PER_TICK = 4;
const DEVIATION_TITLE = 'Chain power minus its target (dB)';

/** The readings of one run, each as its chain's power minus its target. */
export interface RunDeviations {
  deviationsDb: number[];
  failed: boolean;
}

/** Draws a histogram of the deviations, with the ends of the production window as dashed lines. */
export function histogram(runs: readonly RunDeviations[], windowDb: readonly number[]): Drawing {
  const deviationsDb = runs.flatMap((run) => run.deviationsDb);
  const x = roundAxis(DEVIATION_TITLE, paddedRange([...deviationsDb, ...windowDb], 0.1), FULL_WIDTH, 10);
  const binWidth = (RIGHT - LEFT) / ((x.ticks.length - 1) * BINS_PER_TICK);
  const byLeftEdge = [...groupBy(deviationsDb, (db) => LEFT + binWidth * Math.floor((x.at(db) - LEFT) / binWidth))];
  const y = roundAxis('Readings', [0, Math.max(4, ...byLeftEdge.map(([, bin]) => bin.length))], Y_ENDS, 4);
  const bars = byLeftEdge.map(([left, bin]) =>
    rectangle([left + 0.4, left + binWidth - 0.4], [y.at(bin.length), y.at(0)], COLOURS.bar),
  );
  return plot(x, y, [...bars, ...windowDb.map((endDb) => verticalLine(x.at(endDb), y.ends, LIMIT_LINE))]);
}

/** Draws a bar from the lowest to the highest reading of each run, in time order, and a line through their means. */
export function trendChart(runs: readonly RunDeviations[], windowDb: readonly number[], xTitle: string): Drawing {
  const x = exactAxis(xTitle, [0.5, runs.length + 0.5], FULL_WIDTH, 10);
  x.ticks = x.ticks.filter(Number.isInteger);
  const y = roundAxis(
    DEVIATION_TITLE,
    paddedRange([...runs.flatMap((run) => run.deviationsDb), ...windowDb], 0.1),
    Y_ENDS,
    5,
  );
  const halfWidth = Math.min(3, (0.35 * (RIGHT - LEFT)) / runs.length);
  const drawn = runs.flatMap((run, index) => (run.deviationsDb.length > 0 ? { ...run, centre: x.at(index + 1) } : []));
  const bars = drawn.map(({ deviationsDb, failed, centre }) => {
    const [lowestDb, highestDb] = extent(deviationsDb);
    const colour = failed ? TONES.fail.ink : COLOURS.bar;
    return rectangle([centre - halfWidth, centre + halfWidth], [y.at(highestDb) - 0.6, y.at(lowestDb) + 0.6], colour);
  });
  const means = drawn.map(
    ({ deviationsDb, centre }): Position => [centre, y.at(sum(deviationsDb) / deviationsDb.length)],
  );
  const windowLines = windowDb.map((endDb) => horizontalLine(x.ends, y.at(endDb), LIMIT_LINE));
  return plot(x, y, [...bars, polyline(means, { colour: COLOURS.accent, width: 0.9 }), ...windowLines]);
}
