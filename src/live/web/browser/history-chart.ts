import type { RunFrame } from '../protocol.js';
import { Chart, type ChartSpec, colour } from './chart.js';

export type PowerHistory = NonNullable<RunFrame['history']>;

const TICKS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200, 86_400, 604_800, 2_592_000];
const LEAST_SPAN_S = 5;

function clock(timeS: number): string {
  const two = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0');
  if (timeS < 3600) return `${Math.floor(timeS / 60)}:${two(timeS)}`;
  return `${Math.floor(timeS / 3600)}:${two(timeS / 60)}:${two(timeS)}`;
}

const points = { show: false };

const SPEC: ChartSpec<PowerHistory> = {
  title: 'Total of all chains; gaps are shaded',
  lines: [
    { label: 'lowest', colour: 'faint', mark: 'line', options: { width: 1, points } },
    { label: 'highest', colour: 'chain-0', mark: 'line', options: { width: 2, points } },
    { label: 'time average', colour: 'chain-1', mark: 'line', options: { width: 2.5, points } },
    { label: 'limit of the average', colour: 'limit', mark: 'dash', options: { width: 2, dash: [7, 4], points } },
    { label: 'limit of the peak', colour: 'quiet', mark: 'dash', options: { width: 1, dash: [2, 4], points } },
  ],
  xRange: (_, most) => [0, Math.max(LEAST_SPAN_S, most)],
  xLabel: clock,
  xSteps: TICKS_S,
  columns: ({ steps, limitDbm, peakLimitDbm }) => [
    steps.map((step) => step.toS),
    steps.map((step) => step.lowDbm),
    steps.map((step) => step.highDbm),
    steps.map((step) => step.averageDbm),
    steps.map(() => limitDbm),
    steps.map(() => peakLimitDbm),
  ],
  drawOver({ ctx, bbox, valToPos }, { steps }) {
    ctx.save();
    ctx.fillStyle = colour('quiet');
    ctx.globalAlpha = 0.25;
    for (const { fromS, toS } of steps.filter((step) => step.gap)) {
      const left = Math.round(valToPos(fromS, 'x', true));
      ctx.fillRect(left, bbox.top, Math.max(1, Math.round(valToPos(toS, 'x', true)) - left), bbox.height);
    }
    ctx.restore();
  },
};

/** A monitor's total power and its time average, from the first reading to the latest. */
export function historyChart(parent: HTMLElement, history: PowerHistory): Chart<PowerHistory> {
  return new Chart(parent, SPEC, history);
}
