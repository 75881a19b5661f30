import { extent, groupBy, presentItems } from '../../common/lists.js';
import { nearestLimitDbm } from '../../evaluate/format.js';
import type { HistoryStep } from '../../evaluate/monitor/summary.js';
import type { MonitorSummary, ResultPoint } from '../../evaluate/result.js';
import type { Trace, TraceEvent } from '../../events/events.js';
import { worstAverageIndex } from '../../present/monitor.js';
import { describePoint, transmitterChains } from '../../profile/plan.js';
import type { Transmitter } from '../../profile/profile-schema.js';
import type { JudgedPoint } from './margin-grid.js';
import { type Chart, element, type PageElement, type Series } from './protocol.js';

const CHAIN_COLOURS = 6;
const MIN_DURATION_S = 5;

/** A chart under its title and legend. A series without a value is left out. */
function chartFigure(title: string, note: string, { xRange, series, gaps }: Chart): PageElement {
  const drawn = series.filter(({ dbm }) => dbm.some((value) => value !== null));
  const legend = [...groupBy(drawn, ({ label }) => label).values()].map(([{ label, colour, style }]) =>
    element('span', { class: 'key' }, element('i', { class: style, style: `color: var(--${colour})` }), label),
  );
  return element(
    'figure',
    { class: 'chart' },
    element('figcaption', {}, element('h3', { class: 'title' }, title), ...legend),
    { ...element('div', { class: 'plot' }), chart: { xRange, series: drawn, gaps } },
    element('p', { class: 'note' }, note),
  );
}

function extended({ x, dbm, ...appearance }: Series, length: number): Series {
  const [first, last] = extent(x);
  return { ...appearance, x: [first - length, ...x, last + length], dbm: [dbm[0] ?? null, ...dbm, dbm.at(-1) ?? null] };
}

/** One transmitter's chains, total and limit against frequency. A line joins the points of each mode. */
export function powerChart(transmitter: Transmitter, judged: readonly JudgedPoint[]): PageElement {
  const [fromMhz, toMhz] = extent(judged.map(({ point }) => point.freq_mhz));
  const paddingMhz = 0.08 * (toMhz - fromMhz) || 5;
  const sorted = judged.toSorted((a, b) => a.point.freq_mhz - b.point.freq_mhz);
  const modes = [...groupBy(sorted, ({ point }) => point.mode).values()];
  const forEachMode = (appearance: Omit<Series, 'x' | 'dbm'>, dbm: (each: JudgedPoint) => number | null): Series[] =>
    modes.map((ofMode) => ({ ...appearance, x: ofMode.map(({ point }) => point.freq_mhz), dbm: ofMode.map(dbm) }));
  // A single chain would hide the total, which is the same figure.
  const chains = transmitterChains(transmitter).length > 1 ? transmitterChains(transmitter) : [];
  const series = [
    ...forEachMode({ label: 'total', colour: 'ink', style: 'dots' }, ({ point }) => point.total_dbm),
    ...chains.flatMap((label, index) => {
      const colour = `chain-${index % CHAIN_COLOURS}`;
      return forEachMode({ label, colour, style: 'dots' }, ({ point }) => point.chains_dbm[label] ?? null);
    }),
    // A limit is drawn a little beyond the outer points, so that it also shows for a mode with one channel.
    ...forEachMode({ label: 'limit', colour: 'limit', style: 'dashes' }, ({ point }) => nearestLimitDbm(point)).map(
      (limit) => extended(limit, paddingMhz / 2),
    ),
    ...forEachMode({ label: 'fails', colour: 'limit', style: 'large-dots' }, ({ point, margin }) =>
      margin.outcome.tone === 'fail' ? point.total_dbm : null,
    ),
  ];
  const xRange: Chart['xRange'] = [fromMhz - paddingMhz, toMhz + paddingMhz];
  return chartFigure(transmitter.name, 'Frequency (MHz)', { xRange, series, gaps: [] });
}

/** A monitor's total power against time, with the time average that comes nearest to its limit. */
export function historyChart(steps: readonly HistoryStep[], monitor: MonitorSummary, peak?: ResultPoint): PageElement {
  const durationS = Math.max(MIN_DURATION_S, monitor.duration_s);
  const [unit, unitS] = durationS > 7200 ? ['h', 3600] : durationS > 180 ? ['min', 60] : ['s', 1];
  const index = worstAverageIndex(monitor);
  const averageLimitDbm = monitor.averages[index]?.limit_dbm ?? null;
  const peakLimitDbm = peak ? nearestLimitDbm(peak) : null;
  const x = steps.map((step) => step.to_s / unitS);
  const averagesDbm = steps.map((step) => step.averages_dbm[index] ?? null);
  return chartFigure('Total of all chains', `Time (${unit}). Gaps in the readings are shaded.`, {
    xRange: [0, durationS / unitS],
    series: [
      { label: 'lowest', colour: 'faint', style: 'line', x, dbm: steps.map((step) => step.low_dbm) },
      { label: 'highest', colour: 'chain-0', style: 'line', x, dbm: steps.map((step) => step.high_dbm) },
      { label: 'time average', colour: 'chain-1', style: 'line', x, dbm: averagesDbm },
      { label: 'limit of the peak', colour: 'quiet', style: 'dashes', x, dbm: x.map(() => peakLimitDbm) },
      { label: 'limit of the average', colour: 'limit', style: 'dashes', x, dbm: x.map(() => averageLimitDbm) },
    ],
    gaps: steps.filter((step) => step.gap).map((step) => [step.from_s / unitS, step.to_s / unitS]),
  });
}

function traceChart(title: string, { from, to, levels_dbm: dbm, settings }: Trace): PageElement {
  const x = dbm.map((_, index) => from + ((to - from) * index) / Math.max(1, dbm.length - 1));
  const note = Object.entries(settings).map((setting) => setting.join(' '));
  const series: Series[] = [{ label: 'level', colour: 'chain-0', style: 'line', x, dbm }];
  return chartFigure(title, note.join(' · '), { xRange: [from, to], series, gaps: [] });
}

export function analyserCharts({ point, chain, meter, spectrum, envelope }: TraceEvent): PageElement[] {
  return presentItems([
    element('p', { class: 'note' }, `${describePoint(point)}, chain ${chain}, at the input of ${meter}`),
    traceChart('Spectrum, dBm against MHz', spectrum),
    envelope && traceChart('Envelope, dBm against ms', envelope),
  ]);
}
