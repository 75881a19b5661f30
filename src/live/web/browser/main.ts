import type { FrameMessage } from '../protocol.js';
import { drawCharts } from './chart.js';
import { applyChanges, byId } from './dom.js';
import { applyFilters } from './filters.js';

/** The server sends a frame at least once a second. */
const MAX_SILENCE_MS = 5000;
const RETRY_MS = 300;
/** Charts may lag this far behind the figures. Drawing them for every frame would delay the figures. */
const CHART_INTERVAL_MS = 250;

let latest: FrameMessage | undefined;

function show(parts: FrameMessage['parts'], tone: string, state: 'running' | 'final' | 'lost'): void {
  document.body.dataset.state = state;
  byId('hero').dataset.tone = tone;
  for (const [id, changes] of Object.entries(parts)) if (changes) applyChanges(byId(id), changes);
  if (parts.points) applyFilters();
}

/** `wasRefused` means that something answers on this port, but not to this page, so another run has begun. */
function showLost(wasRefused: boolean): void {
  if (latest?.final && !wasRefused) return;
  const advice = wasRefused
    ? 'This page was refused. Open the address that mpe-bench printed last.'
    : 'Trying to reconnect. What is shown below is out of date.';
  show({ ...latest?.partsIfLost, advice: [advice] }, 'lost', 'lost');
  latest = undefined;
}

/** Reconnects for ever, so that a display on the wall finds the next run by itself. */
function connect(): void {
  const source = new EventSource(`events${location.search}`);
  const reconnect = (): void => {
    showLost(source.readyState === EventSource.CLOSED);
    source.close();
    clearTimeout(silence);
    setTimeout(connect, RETRY_MS);
  };
  let silence = setTimeout(reconnect, MAX_SILENCE_MS);
  source.addEventListener('error', reconnect);
  source.addEventListener('message', ({ data }) => {
    clearTimeout(silence);
    silence = setTimeout(reconnect, MAX_SILENCE_MS);
    latest = JSON.parse(data) as FrameMessage;
    show({ ...latest.parts, advice: [] }, latest.tone, latest.final ? 'final' : 'running');
  });
}

byId('filters').addEventListener('change', applyFilters);
setInterval(drawCharts, CHART_INTERVAL_MS);
connect();
