import { distinct, groupBy, presentItems } from '../../common/lists.js';
import type { Exposure, ResultPoint } from '../../evaluate/result.js';
import { type LimitMargin, worstMarginByTransmitter, worstMarginFinder } from '../../present/margins.js';
import { isClearPass } from '../../present/outcome.js';
import {
  dbOrDash,
  describeNotJudged,
  describePointOutcome,
  pointCells,
  pointTitles,
  WORST_POINT_TITLES,
  worstPointCells,
} from '../../present/point-rows.js';
import { presentTuning, type TuningOutcome } from '../../present/tuning.js';
import { type PointIdentity, transmitterChains } from '../../profile/plan.js';
import type { Profile } from '../../profile/profile-schema.js';
import { powerChart } from './charts.js';
import { type JudgedPoint, MAX_GRID_CELLS, marginClass, marginGrid } from './margin-grid.js';
import { MAX_LINES } from './panels.js';
import { element, type PageElement, type Parts } from './protocol.js';

/** A browser cannot usefully show more points. Beyond that, only some of those that do not clearly pass are shown. */
const MAX_POINTS = 3000;
const MAX_FURTHER_FAILURES = 1000;
const MAX_CHARTS = 24;

function tableRow(
  cellTag: 'th' | 'td',
  cells: readonly string[],
  attributes: Record<string, string> = {},
): PageElement {
  return element('tr', attributes, ...cells.map((cell) => element(cellTag, {}, cell)));
}

/** A row that passes is not coloured. */
function rowTone({ outcome }: LimitMargin): Record<string, string> {
  return { 'data-tone': outcome.tone === 'pass' ? 'open' : outcome.tone };
}

/** The power table that a tuning found. */
export function settingsTable(tuned: TuningOutcome | undefined): PageElement[] {
  const table = tuned ? presentTuning(tuned).table.slice(0, MAX_POINTS) : [];
  const rows = table.map((cells, index) => tableRow(index === 0 ? 'th' : 'td', cells));
  return rows.length > 0 ? [element('table', {}, ...rows)] : [];
}

/** A point's row is made again only if its worst margin has changed, because a table may have thousands. */
const rowsByPoint = new WeakMap<ResultPoint, { margin: LimitMargin; row: PageElement }>();

function pointRow({ point, margin }: JudgedPoint, chains: readonly string[]): PageElement {
  const known = rowsByPoint.get(point);
  if (known?.margin === margin) return known.row;
  const exposureMarginDb = point.exposure?.margin_db ?? (margin.kind === 'exposure' ? margin.marginDb : null);
  const cells = [...pointCells(point, chains), dbOrDash(exposureMarginDb), describePointOutcome(point, margin)];
  // The browser filters the rows by these attributes.
  const data = { 'data-transmitter': point.transmitter, 'data-mode': point.mode, 'data-margin': marginClass(margin) };
  const row = tableRow('td', cells, { ...rowTone(margin), ...data });
  rowsByPoint.set(point, { margin, row });
  return row;
}

function pointTable(judged: readonly JudgedPoint[], chains: readonly string[]): PageElement {
  const titles = [...pointTitles(chains), 'Exposure margin', 'Check'];
  const rows = judged.map((each) => pointRow(each, chains));
  const head = element('thead', {}, tableRow('th', titles));
  return element('table', { style: `--columns: ${titles.length}` }, head, element('tbody', {}, ...rows));
}

/** This goes beside the verdict, because a pass does not cover a market for which no power limit is known. */
function describeLimitsNotJudged(points: readonly ResultPoint[]): string {
  const phrases = points.flatMap((point) =>
    point.not_judged ? `${describeNotJudged(point)} for ${point.transmitter}` : [],
  );
  return phrases.length > 0 ? `Power limits: ${distinct(phrases).join('; ')}` : '';
}

/** The parts of the page that show points: the worst of them, the grids of margins, the table and the charts. */
export function pointParts(
  profile: Profile | undefined,
  points: readonly ResultPoint[],
  givenUp: readonly PointIdentity[],
  exposure: readonly Exposure[],
): Parts {
  const worstMarginAt = worstMarginFinder(exposure);
  const all = points.map((point) => ({ point, margin: worstMarginAt(point) }));
  const furtherFailures = all.slice(MAX_POINTS).filter(({ margin }) => !isClearPass(margin.outcome));
  const shown = [...all.slice(0, MAX_POINTS), ...furtherFailures.slice(0, MAX_FURTHER_FAILURES)];
  const byTransmitter = groupBy(shown, ({ point }) => point.transmitter);
  const { transmitters = [] } = profile ?? {};
  const drawn = transmitters
    .slice(0, MAX_CHARTS)
    .map((each) => ({ transmitter: each, judged: byTransmitter.get(each.name) ?? [] }));
  const worst = worstMarginByTransmitter(points, exposure).slice(0, MAX_LINES);
  const omissions = presentItems([
    shown.length < all.length &&
      `Table and charts show ${shown.length} of ${all.length} points. The verdict covers all, and --json lists them.`,
    drawn.length < transmitters.length && `Only the first ${MAX_CHARTS} transmitters have a chart and a grid.`,
    drawn.some(({ judged }) => judged.length > MAX_GRID_CELLS) &&
      `A transmitter with over ${MAX_GRID_CELLS} points has no grid.`,
  ]);
  return {
    worst: [
      tableRow('th', WORST_POINT_TITLES),
      ...worst.map((margin) => tableRow('td', worstPointCells(margin), rowTone(margin))),
    ],
    grids: drawn.flatMap(({ transmitter, judged }) => marginGrid(transmitter, judged, givenUp)),
    'not-judged': [describeLimitsNotJudged(points)],
    'points-unit': ['powers in dBm, margins in dB'],
    'points-note': [omissions.join(' ')],
    points: shown.length > 0 ? [pointTable(shown, distinct(transmitters.flatMap(transmitterChains)))] : [],
    charts: drawn.flatMap(({ transmitter, judged }) => (judged.length > 0 ? powerChart(transmitter, judged) : [])),
  };
}
