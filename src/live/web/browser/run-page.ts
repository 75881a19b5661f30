import type { Bar, BarGroup, Figure, Headline, Layout, PointRow, RunFrame, TextList, WorstRow } from '../protocol.js';
import { clearAnalyser, showAnalyser } from './analyser-charts.js';
import { type Chart, destroyCharts } from './chart.js';
import { byId, drawLabel, filled, make, setText, setTitle, showAll, toned } from './dom.js';
import { historyChart, type PowerHistory } from './history-chart.js';
import { MarginGrid } from './margin-grid.js';
import { addToTable, layOutTable } from './points-table.js';
import { powerChart } from './power-chart.js';

const LIST_PLACES: Record<string, string> = { Reasons: 'reasons', Missing: 'reasons', Notes: 'notes' };
const WORST_CLASSES = ['name', '', 'number', 'number', 'margin'];

const powerCharts = new Map<string, Chart<PointRow[]>>();
const grids = new Map<string, MarginGrid>();
let monitorChart: Chart<PowerHistory> | undefined;

function clearCharts(): void {
  destroyCharts();
  powerCharts.clear();
  monitorChart = undefined;
  grids.clear();
  byId('grids').replaceChildren();
  clearAnalyser();
}

export function clearRun(): void {
  clearCharts();
  layOutTable({ columns: [], modes: [] });
}

export function showRun(frame: RunFrame): void {
  const { progress, lists } = frame;
  setText('title', frame.title);
  setText('subtitle', frame.subtitle);
  setText('lot', frame.lot);
  showHeadline(frame.headline, frame.title);
  showRf(frame.rf);
  setText('rf-alarm', frame.alarm);
  showAll('worst', frame.worst, drawWorst);
  showAll('figures', frame.figures, drawFigure);
  setText('progress', progress.words);
  setText('activity', frame.activity);
  setText('scope', frame.scope);
  byId('scroller').classList.toggle('following', !frame.final);
  byId('meter').hidden = progress.total === 0;
  filled(progress.done / progress.total, byId('done'));
  filled(progress.givenUp / progress.total, byId('given-up'));
  byId('details').hidden = false;
  for (const id of ['reasons', 'lists', 'notes'])
    showAll(
      id,
      lists.filter(({ title }) => (LIST_PLACES[title] ?? 'lists') === id),
      drawList,
    );
  showAll('exposure', frame.exposure, drawBarGroup);
  setText('rows-note', frame.rowsNote);
  if (frame.layout) layOut(frame.layout, frame.history);
  addToTable(frame.rows);
  for (const row of frame.rows) {
    grids.get(row.transmitter)?.add(row);
    powerCharts.get(row.transmitter)?.data.push(row);
    powerCharts.get(row.transmitter)?.redraw();
  }
  for (const point of frame.givenUp) grids.get(point.transmitter)?.markGivenUp(point);
  byId('settings-card').hidden = frame.settings.length === 0;
  showAll('settings', frame.settings, (cells) => make('div', '', ...cells.map((cell) => make('span', '', cell))));
  if (frame.analyser) showAnalyser(frame.analyser);
  if (frame.history) monitorChart?.show(frame.history);
  monitorChart?.figure.classList.toggle('no-peak-limit', frame.history?.peakLimitDbm == null);
}

export function showRunLost(latest: RunFrame | undefined, advice: string): void {
  const labels = latest?.headline.labels ?? [];
  showHeadline({ words: 'CONNECTION LOST', tone: 'lost', labels }, latest?.title ?? 'mpe-bench');
  showRf(latest?.rf.tone === 'fail' ? latest.rf : { words: 'RF unknown', tone: 'warn' });
  showAll('figures', [], drawFigure);
  setText('activity', latest?.headline.tone === 'fail' ? `Last seen: ${latest.headline.words}. ${advice}` : advice);
}

function showHeadline({ words, tone, labels }: Headline, title: string): void {
  toned(tone, byId('hero')).classList.toggle('wordy', words.length > 11);
  setText('verdict', words);
  showAll('labels', labels, drawLabel);
  setTitle([words, ...labels, title].join(' · '));
}

function showRf({ words, tone }: RunFrame['rf']): void {
  toned(tone, byId('rf'));
  setText('rf', words);
}

function drawFigure({ name, value, unit, note }: Figure): HTMLElement {
  const number = make('p', 'value', value, make('small', '', ` ${unit}`));
  return make('div', 'figure', make('p', 'name', name), number, make('p', 'note', note));
}

function drawList({ title, tone, count, lines }: TextList): HTMLElement {
  const items = make('ul', '', ...lines.map((line) => make('li', '', line)));
  return toned(
    tone,
    make('section', 'list', make('h2', '', title, make('small', '', count > 0 ? String(count) : '')), items),
  );
}

function drawWorst({ cells, tone }: WorstRow): HTMLElement {
  return toned(tone, make('div', '', ...cells.map((cell, index) => make('span', WORST_CLASSES[index] ?? '', cell))));
}

function drawBar({ name, ratio, figure, note, tone }: Bar, fullScale: number): HTMLElement {
  const words = make('p', '', make('span', 'name', name), make('span', 'note', note), make('strong', '', figure));
  const track = make('div', 'track', filled(ratio / fullScale, make('i', '')), filled(1 / fullScale, make('b', '')));
  return toned(tone, make('div', 'bar', words, track));
}

function drawBarGroup({ title, bars, note }: BarGroup): HTMLElement {
  // The limit is the right-hand end until a bar goes past it.
  const fullScale = Math.min(4, Math.max(1, ...bars.map((bar) => bar.ratio)));
  const drawn = bars.map((bar) => drawBar(bar, fullScale));
  return make('div', 'rules', make('h3', '', title), ...drawn, make('p', 'note', bars[0] ? note : 'No reading yet.'));
}

function layOut(layout: Layout, history: PowerHistory | undefined): void {
  const monitoring = history !== undefined;
  clearCharts();
  layOutTable(layout);
  setText('axes', monitoring ? 'dBm against time' : 'dBm against MHz');
  setText('points-unit', monitoring ? 'the peak, in dBm' : 'powers in dBm, margins in dB');
  byId('filters').hidden = monitoring;
  byId('grid-card').hidden = monitoring || layout.grids.length === 0;
  if (monitoring) {
    monitorChart = historyChart(byId('charts'), history);
    return;
  }
  for (const grid of layout.grids) grids.set(grid.transmitter, new MarginGrid(byId('grids'), grid));
  for (const chart of layout.charts) powerCharts.set(chart.transmitter, powerChart(byId('charts'), chart));
}
