import type UPlot from 'uplot';
import { make } from './dom.js';

declare const uPlot: typeof UPlot;

/** A chart may lag this far behind the figures; drawing it for every frame would hold them up. */
const REDRAW_MS = 250;
const DARK = matchMedia('(prefers-color-scheme: dark)');

/** The colour behind one of the page's CSS variables. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export interface Line {
  label: string;
  /** A CSS variable's name. */
  colour: string;
  /** The shape of its mark in the legend. A line without one is left out of the legend. */
  mark?: 'dot' | 'line' | 'dash';
  options: UPlot.Series;
}

export interface ChartSpec<Data> {
  title: string;
  lines: Line[];
  xRange(data: Data, most: number): UPlot.Range.MinMax;
  xLabel(value: number): string;
  xSteps?: number[];
  /** The x values, and then those of each line. */
  columns(data: Data): UPlot.AlignedData;
  drawOver?(plot: UPlot, data: Data): void;
}

function axis(more: UPlot.Axis): UPlot.Axis {
  const { fontSize, fontFamily } = getComputedStyle(document.documentElement);
  return {
    font: `${Math.round(0.78 * Number.parseFloat(fontSize))}px ${fontFamily}`,
    stroke: () => colour('quiet'),
    grid: { stroke: () => colour('rule'), width: 1 },
    ticks: { show: false },
    ...more,
  };
}

function drawKey({ label, colour: name, mark }: Line): HTMLElement {
  const swatch = make('i', mark ?? '');
  swatch.style.color = `var(--${name})`;
  return make('span', 'key', swatch, label);
}

const charts = new Set<Pick<Chart<unknown>, 'redraw' | 'destroy'>>();

DARK.addEventListener('change', () => {
  for (const chart of charts) chart.redraw();
});

export function destroyCharts(): void {
  for (const chart of charts) chart.destroy();
  charts.clear();
}

/** A plot of dBm that fits its box and follows the theme. */
export class Chart<Data> {
  readonly figure: HTMLElement;
  private readonly plot: UPlot;
  private readonly resizing: ResizeObserver;
  private timer?: number;
  private drawnMs = Number.NEGATIVE_INFINITY;

  constructor(
    parent: HTMLElement,
    private readonly spec: ChartSpec<Data>,
    public data: Data,
  ) {
    const box = make('div', 'plot');
    const keys = spec.lines.filter((line) => line.mark).map(drawKey);
    this.figure = make('figure', '', make('figcaption', '', make('h3', 'title', spec.title), ...keys), box);
    parent.append(this.figure);
    const series = spec.lines.map((line) => ({ stroke: () => colour(line.colour), ...line.options }));
    this.plot = new uPlot(
      {
        width: box.clientWidth,
        height: box.clientHeight,
        padding: [8, 14, 0, 0],
        legend: { show: false },
        cursor: { show: false },
        scales: {
          x: { time: false, range: (_, __, most) => spec.xRange(this.data, most) },
          y: {
            range: (_, least, most) =>
              least === null ? [0, 30] : [5 * Math.floor((least - 0.5) / 5), 5 * Math.ceil((most + 0.5) / 5)],
          },
        },
        axes: [
          axis({
            size: 30,
            space: 64,
            values: (_, ticks) => ticks.map(spec.xLabel),
            ...(spec.xSteps && { incrs: spec.xSteps }),
          }),
          axis({ size: 40, space: 28, incrs: [1, 5, 10, 20, 50, 100] }),
        ],
        series: [{}, ...series],
        hooks: { draw: [(plot) => spec.drawOver?.(plot, this.data)] },
      },
      spec.columns(data),
      box,
    );
    this.resizing = new ResizeObserver(() => this.plot.setSize({ width: box.clientWidth, height: box.clientHeight }));
    this.resizing.observe(box);
    charts.add(this);
  }

  show(data: Data): void {
    this.data = data;
    this.redraw();
  }

  redraw(): void {
    const waitMs = this.drawnMs + REDRAW_MS > performance.now() ? REDRAW_MS : 0;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.drawnMs = performance.now();
      this.plot.setData(this.spec.columns(this.data));
    }, waitMs);
  }

  destroy(): void {
    clearTimeout(this.timer);
    this.resizing.disconnect();
    this.plot.destroy();
    this.figure.remove();
  }
}
