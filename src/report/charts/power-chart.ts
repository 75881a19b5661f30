import { groupBy } from '../../common/lists.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { Drawing, Place, Shape } from '../model.js';
import { showable } from '../text.js';
import { cutToWidth } from '../text-width.js';
import { COLOURS, TEXT_WIDTH } from '../theme.js';
import { BOTTOM_AXIS_HEIGHT, dbmFrame, padded, roundScale } from './axes.js';
import { BASELINE_DROP, label, labelWidth } from './shapes.js';

/** These are Okabe and Ito's colours, which colour-blind readers can tell apart. In greyscale the markers differ. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
/**
 * Each marker is a regular polygon, given by its number of corners and its rotation: disc, square, triangle, diamond.
 */
const MARKERS = [
  [12, 0],
  [4, 0.5],
  [3, 0],
  [4, 0],
] as const;

const LEFT = 34;
const RIGHT = TEXT_WIDTH - 14;
const PLOT_HEIGHT = 105;
const LEGEND_LINE = 11;
const LEGEND_NAME_EM = 20;
/** With more points than this the markers are smaller, and with ten times as many no lines are drawn. */
const CROWDED = 40;

interface Series {
  name: string;
  powerOf: (point: ResultPoint) => number | undefined;
}

function colourOf(index: number): string {
  return PALETTE[index % PALETTE.length] ?? COLOURS.ink;
}

function marker(index: number, [x, y]: Place, size: number): Shape {
  const [corners, turn] = MARKERS[index % MARKERS.length] ?? MARKERS[0];
  const radius = corners > 4 ? size : size * 1.25;
  const angles = Array.from({ length: corners }, (_, corner) => (2 * Math.PI * (corner + turn)) / corners);
  return {
    kind: 'area',
    colour: colourOf(index),
    points: angles.map((angle) => [x + radius * Math.sin(angle), y - radius * Math.cos(angle)]),
  };
}

function legend(series: readonly Series[]): Drawing {
  const shapes: Shape[] = [];
  let [x, y] = [LEFT + 8, 6];
  for (const [index, { name }] of series.entries()) {
    const text = cutToWidth(showable(name), LEGEND_NAME_EM);
    if (x + labelWidth(text) > RIGHT) [x, y] = [LEFT + 8, y + LEGEND_LINE];
    shapes.push(marker(index, [x, y], 2.2), label(x + 6, y + BASELINE_DROP, text, 'start', COLOURS.ink));
    x += labelWidth(text) + 20;
  }
  return { shapes, height: y + LEGEND_LINE };
}

/** Draws a marker for each chain at each point, and a line through the points of each mode. */
export function powerChart(points: readonly ResultPoint[], chains: readonly string[]): Drawing {
  // A radiated power, or a total from a table, belongs to no single chain.
  const totalOnly = (point: ResultPoint): boolean => !chains.some((chain) => chain in point.chains_dbm);
  const series: Series[] = chains.map((chain) => ({
    name: `Chain ${chain}`,
    powerOf: (point) => point.chains_dbm[chain],
  }));
  if (points.some(totalOnly))
    series.push({ name: 'Total of all chains', powerOf: (point) => (totalOnly(point) ? point.total_dbm : undefined) });

  const key = legend(series);
  const bottom = key.height + PLOT_HEIGHT;
  const freqsMhz = points.map((point) => point.freq_mhz);
  const powersDbm = series.flatMap(({ powerOf }) => points.flatMap((point) => powerOf(point) ?? []));
  const x = roundScale(padded(freqsMhz, 0.5), [LEFT, RIGHT], 10);
  const y = roundScale(padded(powersDbm, 0.5), [bottom, key.height], 6);
  const dense = points.length > 10 * CROWDED;
  const sorted = points.toSorted((a, b) => a.freq_mhz - b.freq_mhz);

  const plotted = series.flatMap(({ powerOf }, index): Shape[] => {
    const read = sorted.flatMap((point) => {
      const dbm = powerOf(point);
      return dbm === undefined ? [] : { mode: point.mode, place: [x.at(point.freq_mhz), y.at(dbm)] as Place };
    });
    const lines = dense ? [] : [...groupBy(read, ({ mode }) => mode).values()];
    // Markers that would hide each other are drawn once.
    const markers = new Map(
      read.map(({ place }) => [place.map((at) => Math.round(at / (dense ? 3 : 1))).join(), place]),
    );
    return [
      ...lines.map(
        (line): Shape => ({
          kind: 'line',
          points: line.map(({ place }) => place),
          colour: colourOf(index),
          width: 0.5,
        }),
      ),
      ...[...markers.values()].map((place) => marker(index, place, points.length > CROWDED ? 1.3 : 2.1)),
    ];
  });
  return {
    height: bottom + BOTTOM_AXIS_HEIGHT,
    shapes: [...key.shapes, ...dbmFrame(x, y, 'Frequency (MHz)'), ...plotted],
  };
}
