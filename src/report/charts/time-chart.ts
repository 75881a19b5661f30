import { presentItems } from '../../common/lists.js';
import type { HistoryStep } from '../../evaluate/monitor/summary.js';
import type { Drawing, Position, Shape, Stroke } from '../model.js';
import { COLOURS } from '../theme.js';
import { exactAxis, FULL_WIDTH, type LegendEntry, LIMIT_LINE, legend, paddedRange, plot, roundAxis } from './axes.js';
import { horizontalLine, polyline, type Range, rectangle } from './shapes.js';

const [TOP, BOTTOM] = [20, 150];
const POWER_COLOUR = '#b7d4ea';
const GAP_COLOUR = '#f3d9a4';
const AVERAGE_LINE: Stroke = { colour: COLOURS.accent, width: 1.2 };
/** An idle radio reads the sensor's noise, far below everything of interest. */
const DYNAMIC_RANGE_DB = 40;
/** The band reaches this many points beyond the power on each side, so that a steady power is visible. */
const BAND_PADDING = 1.2;

function legendEntry(name: string, style: Stroke | string): LegendEntry {
  const symbol = ([x, y]: Position): Shape =>
    typeof style === 'string'
      ? rectangle([x - 5, x + 5], [y - 3, y + 3], style)
      : horizontalLine([x - 5, x + 5], y, style);
  return { name, symbol };
}

/** Draws a monitor's power and running average against time. `rulesIndex` picks one of each step's averages. */
export function timeChart(steps: readonly HistoryStep[], rulesIndex: number, limitDbm: number | null): Drawing {
  const durationS = steps.at(-1)?.to_s ?? 0;
  const [unit, unitS] = durationS > 7200 ? ['h', 3600] : durationS > 180 ? ['min', 60] : ['s', 1];
  const levelsDbm = steps.flatMap((step) => [step.low_dbm ?? [], step.high_dbm ?? []].flat());
  const floorDbm = Math.max(...levelsDbm) - DYNAMIC_RANGE_DB;
  const shownDbm = levelsDbm.map((dbm) => Math.max(floorDbm, dbm)).concat(limitDbm ?? []);
  const x = exactAxis(`Time (${unit})`, [0, durationS / unitS], FULL_WIDTH, 10);
  const y = roundAxis('dBm', paddedRange(shownDbm, 0.5), [BOTTOM, TOP], 6);
  const yAt = (dbm: number): number => Math.min(BOTTOM, y.at(dbm));

  const gaps: Shape[] = [];
  const bands: Shape[] = [];
  const averages: Position[][] = [[]];
  for (const { from_s, to_s, low_dbm, high_dbm, averages_dbm, gap } of steps) {
    // Neighbouring steps overlap a little, because PDF viewers would otherwise draw a seam between them.
    const xRange: Range = [x.at(from_s / unitS), Math.min(FULL_WIDTH[1], x.at(to_s / unitS) + 0.4)];
    if (gap) gaps.push(rectangle(xRange, y.ends, GAP_COLOUR));
    if (low_dbm === null || high_dbm === null) {
      averages.push([]);
      continue;
    }
    bands.push(rectangle(xRange, [yAt(high_dbm) - BAND_PADDING, yAt(low_dbm) + BAND_PADDING], POWER_COLOUR));
    averages.at(-1)?.push([x.at(to_s / unitS), yAt(averages_dbm[rulesIndex] as number)]);
  }
  const entries = presentItems([
    legendEntry('Power, lowest to highest', POWER_COLOUR),
    legendEntry('Running average', AVERAGE_LINE),
    limitDbm !== null && legendEntry('Limit on the average', LIMIT_LINE),
    gaps.length > 0 && legendEntry('Gap in the readings', GAP_COLOUR),
  ]);
  const lines = averages.filter((points) => points.length > 1).map((points) => polyline(points, AVERAGE_LINE));
  if (limitDbm !== null) lines.push(horizontalLine(x.ends, yAt(limitDbm), LIMIT_LINE));
  // The gaps are drawn over the bands, so that a gap shorter than a step is not hidden by that step's power.
  return plot(x, y, [...legend(entries).shapes, ...bands, ...gaps, ...lines]);
}
