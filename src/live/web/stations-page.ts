import { RF_WORDS } from '../headline.js';
import type { StationCard } from '../mqtt/station-card.js';
import type { StationsOverview } from '../mqtt/stations.js';
import { barFill, element, type Frame, type PageElement, type Parts } from './protocol.js';
import { headlineLabels, headlineWords } from './verdict-panel.js';

/** With more stations than this, the cards are compact. */
const MAX_FULL_CARDS = 20;

function card(station: StationCard, className: string): PageElement {
  const { name, headline, unit, device, progress, doneFraction, worstRatio, rf, note } = station;
  return element(
    'article',
    { class: className, 'data-tone': headline.tone, title: [name, device, note].filter(Boolean).join('\n') },
    element('div', { class: 'top' }, element('h2', {}, name), element('span', { class: 'rf' }, rf)),
    headlineWords(headline),
    element('div', { class: 'labels' }, ...headlineLabels(headline)),
    element('p', { class: 'unit' }, unit && `Unit ${unit}`),
    element('p', { class: 'extra' }, device),
    element('p', { class: 'extra' }, note),
    element('p', { class: 'bottom' }, element('span', {}, progress), worstRatio && `worst ${worstRatio}`),
    element('div', { class: 'progress-bar' }, barFill(doneFraction)),
  );
}

/** A page that has lost its connection shows no verdict, since that may be out of date. An RF alarm stays. */
function withoutVerdict(station: StationCard): StationCard {
  if (station.rf === RF_WORDS.unconfirmed) return station;
  const headline = { ...station.headline, words: 'UNKNOWN', tone: 'lost' as const };
  return { ...station, headline, worstRatio: '', rf: station.rf && RF_WORDS.unknown, note: '' };
}

function overviewParts({ broker, summary, alarm, stations }: StationsOverview): Parts {
  const className = stations.length > MAX_FULL_CARDS ? 'station compact' : 'station';
  return {
    'window-title': [alarm || summary],
    title: [summary],
    subtitle: [broker],
    alarm: [alarm],
    rf: [],
    verdict: [],
    stations:
      stations.length > 0 ? stations.map((station) => card(station, className)) : ['No station has published yet.'],
  };
}

/** The page of `watch`, which has a card for each station. */
export function stationsFrame(overview: StationsOverview): Frame {
  const lost = { summary: 'Stations', alarm: 'CONNECTION LOST', stations: overview.stations.map(withoutVerdict) };
  return {
    tone: 'lost',
    final: false,
    parts: overviewParts(overview),
    partsIfLost: overviewParts({ ...overview, ...lost }),
  };
}
