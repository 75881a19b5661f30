import type UPlot from 'uplot';
import type { Chart, Series } from '../protocol.js';

declare const uPlot: typeof UPlot;

/** More dots than this would merge, and are slow to draw, so such a series is only a line. */
const MAX_DOTS = 60;

/** The chart to draw in each element of the class `plot`. */
export const chartData = new WeakMap<Node, Chart>();

/** `inputs` is all that the plot was drawn from, so that a change can be detected. */
const plots = new Map<HTMLElement, { plot: UPlot; inputs: string }>();

function cssColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function seriesOptions({ colour, style, x }: Series): UPlot.Series {
  const stroke = cssColour(colour);
  const styles: Record<Series['style'], UPlot.Series> = {
    line: { width: 2, points: { show: false } },
    dashes: { width: 2, dash: [7, 4], points: { show: false } },
    dots: { width: 1, points: { show: x.length <= MAX_DOTS, size: 6, fill: stroke } },
    'large-dots': { width: 0, points: { show: true, size: 12, fill: stroke } },
  };
  return { stroke, ...styles[style] };
}

function shadeGaps({ ctx, bbox, valToPos }: UPlot, gaps: Chart['gaps']): void {
  ctx.save();
  ctx.fillStyle = cssColour('quiet');
  ctx.globalAlpha = 0.25;
  for (const gap of gaps) {
    const [left = 0, right = 0] = gap.map((x) => Math.round(valToPos(x, 'x', true)));
    ctx.fillRect(left, bbox.top, Math.max(1, right - left), bbox.height);
  }
  ctx.restore();
}

/** The axis of power ends at multiples of 5 dBm. */
function dbmRange(_: UPlot, lowestDbm: number | null, highestDbm: number): UPlot.Range.MinMax {
  return lowestDbm === null ? [0, 30] : [5 * Math.floor((lowestDbm - 0.5) / 5), 5 * Math.ceil((highestDbm + 0.5) / 5)];
}

function createPlot(box: HTMLElement, { xRange, series, gaps }: Chart): UPlot {
  const { fontSize, fontFamily } = getComputedStyle(document.documentElement);
  const axis: UPlot.Axis = {
    font: `${Math.round(0.78 * Number.parseFloat(fontSize))}px ${fontFamily}`,
    stroke: cssColour('quiet'),
    grid: { stroke: cssColour('rule'), width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map((tick) => String(Number(tick.toPrecision(8)))),
  };
  const options: UPlot.Options = {
    width: box.clientWidth,
    height: box.clientHeight,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: xRange }, y: { range: dbmRange } },
    axes: [
      { ...axis, size: 30, space: 64 },
      { ...axis, size: 40, space: 28, incrs: [1, 5, 10, 20, 50, 100] },
    ],
    series: [{}, ...series.map(seriesOptions)],
    hooks: { draw: [(plot) => shadeGaps(plot, gaps)] },
  };
  return new uPlot(options, series.length > 0 ? uPlot.join(series.map(({ x, dbm }) => [x, dbm])) : [[]], box);
}

/** Draws each chart whose data, width or colour scheme has changed since the last call. */
export function drawCharts(): void {
  for (const box of new Set([...plots.keys(), ...document.querySelectorAll<HTMLElement>('.plot')])) {
    const chart = box.isConnected ? chartData.get(box) : undefined;
    const inputs = JSON.stringify([chart, box.clientWidth, cssColour('ink')]);
    if (plots.get(box)?.inputs === inputs) continue;
    plots.get(box)?.plot.destroy();
    if (chart) plots.set(box, { plot: createPlot(box, chart), inputs });
    else plots.delete(box);
  }
}
