import { extent, sum } from '../../common/lists.js';
import { BOTTOM_AXIS_HEIGHT, bottomAxis, exactScale, padded, roundScale, type Scale } from '../charts/axes.js';
import { BASELINE_DROP, label, rule } from '../charts/shapes.js';
import type { Drawing, Shape } from '../model.js';
import { COLOURS, TEXT_WIDTH, TONES } from '../theme.js';

const LEFT = 34;
const RIGHT = TEXT_WIDTH - 12;
const TOP = 18;
const BOTTOM = 108;
const HEIGHT = BOTTOM + BOTTOM_AXIS_HEIGHT;
const BAR_COLOUR = '#6f9bc7';
const WINDOW_LINE = { colour: TONES.fail.ink, width: 0.9, dashed: true };
const BINS_PER_TICK = 4;
const DEVIATION = 'Chain power less its target (dB)';

/** The readings of one run, each as its chain's power less its target. */
export interface RunDeviations {
  deviationsDb: number[];
  failed: boolean;
}

function box(left: number, right: number, top: number, bottom: number, colour: string): Shape {
  const points: [number, number][] = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
  return { kind: 'area', colour, points };
}

function leftAxis(y: Scale, title: string): Shape[] {
  return [
    label(0, TOP - 9, title, 'start'),
    ...y.ticks.flatMap((value) => [
      rule([LEFT, y.at(value)], [RIGHT, y.at(value)], { colour: COLOURS.rule, width: 0.4 }),
      label(LEFT - 5, y.at(value) + BASELINE_DROP, String(value), 'end'),
    ]),
  ];
}

/** How many readings lie how far from their target, with the ends of the production window as dashed lines. */
export function histogram(runs: readonly RunDeviations[], windowDb: readonly number[]): Drawing {
  const deviationsDb = runs.flatMap((run) => run.deviationsDb);
  const x = roundScale(padded([...deviationsDb, ...windowDb], 0.1), [LEFT, RIGHT], 10);
  const counts = new Array<number>((x.ticks.length - 1) * BINS_PER_TICK).fill(0);
  const width = (RIGHT - LEFT) / counts.length;
  for (const deviationDb of deviationsDb) {
    const bin = Math.floor((x.at(deviationDb) - LEFT) / width);
    counts[bin] = (counts[bin] ?? 0) + 1;
  }
  const y = roundScale([0, Math.max(4, ...counts)], [BOTTOM, TOP], 4);
  const bars = counts.flatMap((count, bin) =>
    count > 0 ? box(LEFT + bin * width + 0.4, LEFT + (bin + 1) * width - 0.4, y.at(count), BOTTOM, BAR_COLOUR) : [],
  );
  const window = windowDb.map((endDb) => rule([x.at(endDb), TOP], [x.at(endDb), BOTTOM], WINDOW_LINE));
  return {
    height: HEIGHT,
    shapes: [...leftAxis(y, 'Readings'), ...bottomAxis(x, TOP, BOTTOM, DEVIATION), ...bars, ...window],
  };
}

/** A bar from the lowest to the highest reading of each run, in the order of time, and a line through their means. */
export function trend(runs: readonly RunDeviations[], windowDb: readonly number[], xTitle: string): Drawing {
  const scale = exactScale([0.5, runs.length + 0.5], [LEFT, RIGHT], 10);
  const x = { ...scale, ticks: scale.ticks.filter(Number.isInteger) };
  const y = roundScale(padded([...runs.flatMap((run) => run.deviationsDb), ...windowDb], 0.1), [BOTTOM, TOP], 5);
  const halfWidth = Math.min(3, (0.35 * (RIGHT - LEFT)) / runs.length);
  const read = runs.flatMap((run, index) => (run.deviationsDb.length > 0 ? { ...run, at: x.at(index + 1) } : []));
  const bars = read.map(({ deviationsDb, failed, at }) => {
    const [lowestDb, highestDb] = extent(deviationsDb);
    const colour = failed ? TONES.fail.ink : BAR_COLOUR;
    return box(at - halfWidth, at + halfWidth, y.at(highestDb) - 0.6, y.at(lowestDb) + 0.6, colour);
  });
  const means: Shape = {
    kind: 'line',
    points: read.map(({ deviationsDb, at }) => [at, y.at(sum(deviationsDb) / deviationsDb.length)]),
    colour: COLOURS.accent,
    width: 0.9,
  };
  const window = windowDb.map((endDb) => rule([LEFT, y.at(endDb)], [RIGHT, y.at(endDb)], WINDOW_LINE));
  return {
    height: HEIGHT,
    shapes: [...leftAxis(y, DEVIATION), ...bottomAxis(x, TOP, BOTTOM, xTitle), ...bars, means, ...window],
  };
}
