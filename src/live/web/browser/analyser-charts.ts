import type { AnalyserTrace, AnalyserView } from '../protocol.js';
import { Chart, type ChartSpec } from './chart.js';
import { byId, make, setText } from './dom.js';

const SPEC: Omit<ChartSpec<AnalyserTrace>, 'title'> = {
  lines: [{ label: 'level', colour: 'chain-0', options: { width: 1.5, points: { show: false } } }],
  xRange: ({ from, to }) => [from, to],
  xLabel: (value) => String(Number(value.toPrecision(8))),
  columns: ({ from, to, levelsDbm }) => [
    levelsDbm.map((_, index) => from + ((to - from) * index) / Math.max(1, levelsDbm.length - 1)),
    levelsDbm,
  ],
};

const charts = new Map<string, Chart<AnalyserTrace>>();

function showTrace(title: string, trace: AnalyserTrace | undefined): void {
  const chart = charts.get(title) ?? (trace && new Chart(byId('analyser'), { title, ...SPEC }, trace));
  if (!chart) return;
  charts.set(title, chart);
  chart.figure.hidden = !trace;
  if (!trace) return;
  chart.figure.querySelector('.note')?.remove();
  chart.figure.append(make('p', 'note', trace.settings));
  chart.show(trace);
}

/** Shows the analyser's latest traces. */
export function showAnalyser({ caption, spectrum, envelope }: AnalyserView): void {
  byId('analyser-card').hidden = false;
  setText('analyser-caption', caption);
  showTrace('Spectrum, dBm against MHz', spectrum);
  showTrace('Envelope, dBm against ms', envelope);
}

export function clearAnalyser(): void {
  charts.clear();
  byId('analyser-card').hidden = true;
}
