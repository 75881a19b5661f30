import { groupBy } from '../../common/lists.js';
import type { ResultPoint } from '../../evaluate/result.js';
import type { Drawing, Position, Shape } from '../model.js';
import { FULL_WIDTH, legend, paddedRange, plot, roundAxis } from './axes.js';
import { polyline } from './shapes.js';

/** These are Okabe and Ito's colours, which colour-blind readers can tell apart. In greyscale the markers differ. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
/** The markers are regular polygons: a disc, a square, a triangle and a diamond. */
const MARKERS = [
  { corners: 12, rotation: 0 },
  { corners: 4, rotation: 0.5 },
  { corners: 3, rotation: 0 },
  { corners: 4, rotation: 0 },
] as const;
const PLOT_HEIGHT = 105;
const MAX_POINTS_WITH_LARGE_MARKERS = 40;
const MAX_POINTS_WITH_LINES = 400;

function seriesColour(series: number): string {
  return PALETTE[series % PALETTE.length] as string;
}

function marker(series: number, [x, y]: Position, size: number): Shape {
  const { corners, rotation } = MARKERS[series % MARKERS.length] ?? MARKERS[0];
  const radius = corners > 4 ? size : size * 1.25;
  const angles = Array.from({ length: corners }, (_, corner) => (2 * Math.PI * (corner + rotation)) / corners);
  const points = angles.map((angle): Position => [x + radius * Math.sin(angle), y - radius * Math.cos(angle)]);
  return { kind: 'area', colour: seriesColour(series), points };
}

/** Draws a marker for each chain at each point, and a line through the points of each mode. */
export function powerChart(points: readonly ResultPoint[], chains: readonly string[]): Drawing {
  const byFrequency = points.toSorted((a, b) => a.freq_mhz - b.freq_mhz);
  const readings = byFrequency.flatMap(({ mode, freq_mhz, chains_dbm, total_dbm }) => {
    const ofChains = chains.flatMap((chain, series) =>
      chain in chains_dbm ? { series, dbm: chains_dbm[chain] as number } : [],
    );
    // A radiated power, or a total from a table, belongs to no single chain.
    const powers = ofChains.length > 0 ? ofChains : [{ series: chains.length, dbm: total_dbm }];
    return powers.map((power) => ({ ...power, mode, freq_mhz }));
  });
  const names = chains.map((chain) => `Chain ${chain}`);
  if (readings.some(({ series }) => series === chains.length)) names.push('Total of all chains');
  const key = legend(names.map((name, series) => ({ name, symbol: (centre) => marker(series, centre, 2.2) })));
  const [freqsMhz, powersDbm] = [points.map((point) => point.freq_mhz), readings.map(({ dbm }) => dbm)];
  const x = roundAxis('Frequency (MHz)', paddedRange(freqsMhz, 0.5), FULL_WIDTH, 10);
  const y = roundAxis('dBm', paddedRange(powersDbm, 0.5), [key.height + PLOT_HEIGHT, key.height], 6);
  const position = ({ freq_mhz, dbm }: { freq_mhz: number; dbm: number }): Position => [x.at(freq_mhz), y.at(dbm)];

  const isDense = points.length > MAX_POINTS_WITH_LINES;
  const byMode = isDense ? [] : [...groupBy(readings, ({ series, mode }) => `${series} ${mode}`).values()];
  const lines = byMode.map((line) =>
    polyline(line.map(position), { colour: seriesColour(line[0].series), width: 0.5 }),
  );
  // Markers that would hide each other are drawn once.
  const overlapping = groupBy(readings, (reading) =>
    [reading.series, ...position(reading).map((each) => Math.round(each / (isDense ? 3 : 1)))].join(),
  );
  const size = points.length > MAX_POINTS_WITH_LARGE_MARKERS ? 1.3 : 2.1;
  const markers = [...overlapping.values()].map(([reading]) => marker(reading.series, position(reading), size));
  return plot(x, y, [...key.shapes, ...lines, ...markers]);
}
