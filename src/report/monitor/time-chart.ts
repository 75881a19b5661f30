import type { HistoryStep } from '../../evaluate/monitor/summary.js';
import { BOTTOM_AXIS_HEIGHT, dbmFrame, exactScale, padded, roundScale } from '../charts/axes.js';
import { BASELINE_DROP, label, labelWidth, rule } from '../charts/shapes.js';
import type { Drawing, Place, Shape, Stroke } from '../model.js';
import { COLOURS, TEXT_WIDTH, TONES } from '../theme.js';

const [LEFT, RIGHT, TOP, BOTTOM] = [34, TEXT_WIDTH - 14, 20, 150];
const POWER_COLOUR = '#b7d4ea';
const GAP_COLOUR = '#f3d9a4';
const AVERAGE: Stroke = { colour: COLOURS.accent, width: 1.2 };
const LIMIT: Stroke = { colour: TONES.fail.ink, width: 1, dashed: true };
/** An idle radio reads the sensor's noise, far below everything of interest. */
const MOST_DEPTH_DB = 40;
/** A steady power has no spread, and is still drawn this thick, in points. */
const LEAST_BAND = 2.4;

function box(left: number, right: number, top: number, bottom: number, colour: string): Shape {
  const points: Place[] = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
  return { kind: 'area', colour, points };
}

function legend(entries: readonly [text: string, style: Stroke | string][]): Shape[] {
  let x = LEFT + 8;
  return entries.flatMap(([text, style]) => {
    const key = typeof style === 'string' ? box(x, x + 12, 3, 9, style) : rule([x, 6], [x + 12, 6], style);
    const shapes = [key, label(x + 16, 6 + BASELINE_DROP, text, 'start', COLOURS.ink)];
    x += labelWidth(text) + 30;
    return shapes;
  });
}

/** Power and the running average against time. `index` chooses the rules among each step's averages. */
export function timeChart(steps: readonly HistoryStep[], index: number, limitDbm: number | null): Drawing {
  const durationS = steps.at(-1)?.to_s ?? 0;
  const [unit, unitS] = durationS > 7200 ? ['h', 3600] : durationS > 180 ? ['min', 60] : ['s', 1];
  const levelsDbm = steps.flatMap((step) => [step.low_dbm ?? [], step.high_dbm ?? []].flat());
  const floorDbm = Math.max(...levelsDbm) - MOST_DEPTH_DB;
  const shownDbm = [...levelsDbm.map((dbm) => Math.max(floorDbm, dbm)), ...(limitDbm === null ? [] : [limitDbm])];
  const x = exactScale([0, durationS / unitS], [LEFT, RIGHT], 10);
  const y = roundScale(padded(shownDbm, 0.5), [BOTTOM, TOP], 6);
  const xAt = (seconds: number): number => x.at(seconds / unitS);
  const yAt = (dbm: number): number => Math.min(BOTTOM, y.at(dbm));

  const gaps: Shape[] = [];
  const bands: Shape[] = [];
  const lines: Place[][] = [[]];
  for (const { from_s, to_s, low_dbm, high_dbm, averages_dbm, gap } of steps) {
    // Neighbours overlap a little, or viewers draw a seam between them.
    const [left, right] = [xAt(from_s), Math.min(RIGHT, xAt(to_s) + 0.4)];
    if (gap) gaps.push(box(left, right, TOP, BOTTOM, GAP_COLOUR));
    if (low_dbm === null || high_dbm === null) {
      lines.push([]);
      continue;
    }
    bands.push(box(left, right, yAt(high_dbm) - LEAST_BAND / 2, yAt(low_dbm) + LEAST_BAND / 2, POWER_COLOUR));
    lines.at(-1)?.push([xAt(to_s), yAt(averages_dbm[index] as number)]);
  }
  return {
    height: BOTTOM + BOTTOM_AXIS_HEIGHT,
    shapes: [
      ...legend([
        ['Power, lowest to highest', POWER_COLOUR],
        ['Running average', AVERAGE],
        ...(limitDbm === null ? [] : [['Limit on the average', LIMIT] as [string, Stroke]]),
        ...(gaps.length > 0 ? [['Gap in the readings', GAP_COLOUR] as [string, string]] : []),
      ]),
      ...bands,
      // A gap that is shorter than a step must not be hidden by that step's power.
      ...gaps,
      ...dbmFrame(x, y, `Time (${unit})`),
      ...lines.filter((points) => points.length > 1).map((points): Shape => ({ kind: 'line', points, ...AVERAGE })),
      ...(limitDbm === null ? [] : [rule([LEFT, yAt(limitDbm)], [RIGHT, yAt(limitDbm)], LIMIT)]),
    ],
  };
}
