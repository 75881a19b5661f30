import { distinct, extent, groupBy, sum } from '../../common/lists.js';
import { formatDb } from '../../evaluate/format.js';
import type { ResultPoint } from '../../evaluate/result.js';
import { decidingMarginDb, type LimitMargin } from '../../present/margins.js';
import { IN_DOUBT, isClearPass } from '../../present/outcome.js';
import {
  channelNumberAt,
  describePoint,
  modeFrequenciesMhz,
  nominalBandwidthMhz,
  type PointIdentity,
} from '../../profile/plan.js';
import type { Transmitter } from '../../profile/profile-schema.js';
import { element, type PageElement } from './protocol.js';

export const MAX_GRID_CELLS = 600;

export interface JudgedPoint {
  point: ResultPoint;
  /** The worst of the point's margins. */
  margin: LimitMargin;
}

interface GridRow {
  mode: string;
  /** This is 0 where the bandwidth is not known. */
  bandwidthMhz: number;
  freqsMhz: number[];
}

/** Classifies a margin, for the colour of its cell and for the table's filter. The page's legend names the classes. */
export function marginClass(margin: LimitMargin): string {
  const { outcome } = margin;
  const marginDb = decidingMarginDb(margin);
  if (outcome.tone === 'fail') return 'over';
  if (outcome === IN_DOUBT) return 'doubt';
  if (!isClearPass(outcome)) return 'under-1';
  if (marginDb === null) return 'none';
  const boundDb = [1, 2, 3].find((each) => marginDb < each);
  return boundDb === undefined ? 'wide' : `under-${boundDb}`;
}

/** Rounds down, so that a cell never shows more margin than there is. */
function formatCellDb(marginDb: number): string {
  const decimals = Math.abs(marginDb) < 10 ? 1 : 0;
  return (Math.floor(marginDb * 10 ** decimals + 1e-9) / 10 ** decimals).toFixed(decimals);
}

/** A cell stays empty until its point is measured or given up. */
function cell(label: PageElement, style: string, judged: JudgedPoint | undefined, isGivenUp: boolean): PageElement {
  const make = (attributes: Record<string, string>, text: string): PageElement =>
    element('div', { class: 'cell', style, ...attributes }, label, element('b', {}, text));
  if (!judged)
    return isGivenUp ? make({ 'data-margin': 'given-up', title: 'This point was given up.' }, '×') : make({}, '');
  const { point, margin } = judged;
  const marginDb = decidingMarginDb(margin);
  const withDoubts = margin.marginWithDoubtsDb == null ? '' : ' with doubts';
  const note = marginDb === null ? 'no margin' : `${formatDb(marginDb)} dB${withDoubts}, against ${margin.limitName}`;
  const attributes = {
    class: margin.marginWithDoubtsDb === undefined ? 'cell' : 'cell with-doubts',
    'data-margin': marginClass(margin),
    title: `${describePoint(point)}: ${note}`,
  };
  return make(attributes, marginDb === null ? '-' : formatCellDb(marginDb));
}

function ascending(values: readonly number[]): number[] {
  return distinct(values).sort((a, b) => a - b);
}

function smallestStep(sorted: readonly number[]): number {
  return Math.min(...sorted.slice(1).map((value, index) => value - (sorted[index] as number)));
}

/**
 * Gives the centre of each frequency and the width of each row's cells, in one arbitrary unit. As in a band plan, a
 * wide channel spans the narrow ones that it covers, and empty stretches are closed up. Channels that overlap, as at
 * 2.4 GHz, or that have no known bandwidth, get equal columns instead.
 */
function layOut(rows: readonly GridRow[]): (GridRow & { centres: number[]; cellWidth: number })[] {
  const hasEqualColumns = rows.some(
    ({ bandwidthMhz, freqsMhz }) =>
      bandwidthMhz === 0 || (bandwidthMhz <= 22 && smallestStep(freqsMhz) <= bandwidthMhz / 4),
  );
  const widestMhz = Math.max(...rows.map((row) => row.bandwidthMhz));
  const columnsMhz = ascending(rows.flatMap((row) => row.freqsMhz));
  const centreByFrequency = new Map<number, number>();
  let centre = 0;
  for (const [index, freqMhz] of columnsMhz.entries()) {
    centre += hasEqualColumns ? 1 : Math.min(widestMhz, freqMhz - (columnsMhz[index - 1] ?? freqMhz));
    centreByFrequency.set(freqMhz, centre);
  }
  return rows.map((row) => {
    const centres = row.freqsMhz.map((freqMhz) => centreByFrequency.get(freqMhz) as number);
    return { ...row, centres, cellWidth: hasEqualColumns ? 1 : Math.min(row.bandwidthMhz, smallestStep(centres)) };
  });
}

/** One transmitter's margins, with a row for each mode and a cell for each channel. A grid that is too large is left out. */
export function marginGrid(
  transmitter: Transmitter,
  judged: readonly JudgedPoint[],
  givenUp: readonly PointIdentity[],
): PageElement[] {
  const declared = judged.flatMap(({ point }) => (point.source === 'declared' ? point : []));
  const plan: GridRow[] = [
    ...(transmitter.modes ?? []).map((mode) => ({
      mode: mode.name,
      bandwidthMhz: nominalBandwidthMhz(transmitter, mode) ?? 0,
      freqsMhz: ascending(modeFrequenciesMhz(transmitter, mode)),
    })),
    ...[...groupBy(declared, (point) => point.mode)].map(([mode, points]) => ({
      mode,
      bandwidthMhz: 0,
      freqsMhz: ascending(points.map((point) => point.freq_mhz)),
    })),
  ];
  const cellCount = sum(plan, (row) => row.freqsMhz.length);
  if (cellCount === 0 || cellCount > MAX_GRID_CELLS) return [];

  const cellKey = ({ mode, freq_mhz }: Pick<PointIdentity, 'mode' | 'freq_mhz'>): string => `${mode}\n${freq_mhz}`;
  const judgedByCell = new Map(judged.map((each) => [cellKey(each.point), each]));
  const givenUpCells = new Set(givenUp.filter((point) => point.transmitter === transmitter.name).map(cellKey));
  const rows = layOut(plan);
  const edges = rows.flatMap(({ centres, cellWidth }) =>
    centres.flatMap((x) => [x - cellWidth / 2, x + cellWidth / 2]),
  );
  const [left, right] = extent(edges);
  const percent = (length: number): string => `${(100 * length) / (right - left)}%`;
  const lines = rows.map(({ mode, freqsMhz, centres, cellWidth }) => {
    const cells = freqsMhz.map((freq_mhz, index) => {
      const style = `left: ${percent((centres[index] as number) - cellWidth / 2 - left)}; width: ${percent(cellWidth)}`;
      const key = cellKey({ mode, freq_mhz });
      const channel = String(channelNumberAt(transmitter, freq_mhz) ?? freq_mhz);
      const label = element('small', { class: index % 2 === 0 ? 'odd' : 'even' }, channel);
      return cell(label, style, judgedByCell.get(key), givenUpCells.has(key));
    });
    return element('div', { class: 'mode' }, element('span', {}, mode), element('div', { class: 'cells' }, ...cells));
  });
  const cellsAcross = (right - left) / Math.min(...rows.map((row) => row.cellWidth));
  return [
    element('div', { class: 'grid', style: `--across: ${cellsAcross}` }, element('h3', {}, transmitter.name), ...lines),
  ];
}
