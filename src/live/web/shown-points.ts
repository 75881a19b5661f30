import { distinct, extent } from '../../common/lists.js';
import { formatDb, limitOf } from '../../evaluate/format.js';
import type { Exposure, ResultPoint } from '../../evaluate/result.js';
import { decidingMarginDb, type Finding, pointJudge, WorstPoints } from '../../present/findings.js';
import { IN_DOUBT, isPass } from '../../present/outcome.js';
import { dbOrDash, describePointOutcome, pointCells, pointTitles } from '../../present/point-rows.js';
import { chainsOf, describePoint, frequenciesOf } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { gridOf, MOST_GRID_CELLS } from './grid-layout.js';
import { powerMarginWithDoubtsDb, rowToneOf } from './panels.js';
import type { Layout, PointRow } from './protocol.js';

/** A browser cannot usefully show more points. Failing and doubtful ones are kept up to the second limit. */
export const MOST_POINTS = 3000;
const MOST_WITH_FAILURES = 4000;
const MOST_CHARTS = 24;
/** The page's legend names these. */
const ROOM_UNDER_DB = [
  [1, 'tight'],
  [2, 'near'],
  [3, 'fair'],
] as const;

/** The points that the page shows. The list only grows, so a page's place in it is one number. */
export class ShownPoints {
  readonly layout: Layout;
  readonly kept: ResultPoint[] = [];
  /** The point nearest to its conducted limit, or furthest over it. */
  tightest?: ResultPoint;
  readonly worst = new WorstPoints([]);
  private count = 0;
  private readonly judge: (point: ResultPoint) => Finding;

  /** A row is sent once, so a sum marks its points only in the final result, which brings its `exposure`. */
  constructor({ transmitters }: Profile, known: readonly ResultPoint[], exposure: readonly Exposure[] = []) {
    this.judge = pointJudge(exposure);
    const chains = distinct(transmitters.flatMap(chainsOf));
    const declared = known.filter((point) => point.source === 'declared');
    const declaredOf = (name: string): ResultPoint[] => declared.filter((point) => point.transmitter === name);
    const drawn = transmitters.slice(0, MOST_CHARTS);
    this.layout = {
      columns: [...pointTitles(chains), 'Exposure margin', 'Check'],
      chains,
      modes: transmitters.map(({ name, modes = [] }) => ({
        transmitter: name,
        names: distinct([...modes.map((mode) => mode.name), ...declaredOf(name).map((point) => point.mode)]),
      })),
      grids: drawn.flatMap((transmitter) => gridOf(transmitter, declared)),
      charts: drawn.flatMap(chartOf),
    };
    for (const point of known) this.add(point);
  }

  add(point: ResultPoint): void {
    this.count++;
    this.worst.add(point);
    const { length } = this.kept;
    if (length < MOST_POINTS || (length < MOST_WITH_FAILURES && !isPass(this.judge(point).outcome)))
      this.kept.push(point);
    if (!this.tightest || powerMarginDbOf(point) < powerMarginDbOf(this.tightest)) this.tightest = point;
  }

  from(index: number): PointRow[] {
    return this.kept.slice(index).map((point) => this.rowOf(point));
  }

  note(): string {
    return [
      this.count > this.kept.length &&
        `Table and charts show ${this.kept.length} of ${this.count} points; the verdict rests on all, and --json lists them.`,
      this.layout.modes.length > MOST_CHARTS && `Only the first ${MOST_CHARTS} transmitters have a chart and a grid.`,
      this.layout.grids.length < this.layout.charts.length &&
        this.count > MOST_GRID_CELLS &&
        `A transmitter with over ${MOST_GRID_CELLS} points has no grid.`,
    ]
      .filter(Boolean)
      .join(' ');
  }

  private rowOf(point: ResultPoint): PointRow {
    const finding = this.judge(point);
    const exposureMarginDb = point.exposure?.margin_db ?? (finding.kind === 'exposure' ? finding.marginDb : null);
    return {
      cells: [
        ...pointCells(point, this.layout.chains),
        dbOrDash(exposureMarginDb),
        describePointOutcome(point, finding),
      ],
      tone: rowToneOf(finding),
      margin: gridCellOf(point, finding),
      transmitter: point.transmitter,
      mode: point.mode,
      freqMhz: point.freq_mhz,
      chainsDbm: point.chains_dbm,
      totalDbm: point.total_dbm,
      limitDbm: limitOf(point),
    };
  }
}

function powerMarginDbOf(point: ResultPoint): number {
  return powerMarginWithDoubtsDb(point) ?? point.margin_db ?? Number.POSITIVE_INFINITY;
}

function gridCellOf(point: ResultPoint, finding: Finding): PointRow['margin'] {
  const { outcome, against, marginWithDoubtsDb } = finding;
  const marginDb = decidingMarginDb(finding);
  const trouble =
    outcome.tone === 'fail' ? 'over' : outcome === IN_DOUBT ? 'doubt' : isPass(outcome) ? undefined : 'tight';
  const doubted = marginWithDoubtsDb !== undefined;
  const place = describePoint(point);
  if (marginDb === null) return { figure: '-', note: `${place}: no margin`, room: trouble ?? 'none', doubted };
  // Rounded down, so that a cell never shows more room than there is.
  const decimals = Math.abs(marginDb) < 10 ? 1 : 0;
  return {
    figure: (Math.floor(marginDb * 10 ** decimals + 1e-9) / 10 ** decimals).toFixed(decimals),
    note: `${place}: ${formatDb(marginDb)} dB${marginWithDoubtsDb == null ? '' : ' with doubts'}, against ${against}`,
    room: trouble ?? ROOM_UNDER_DB.find(([underDb]) => marginDb < underDb)?.[1] ?? 'wide',
    doubted,
  };
}

/** None for a transmitter that is known only by a measured ratio. */
function chartOf(transmitter: Transmitter): Layout['charts'] {
  const freqsMhz = [
    ...(transmitter.modes ?? []).flatMap((mode) => frequenciesOf(transmitter, mode)),
    ...(transmitter.declared ?? []).map((each) => each.freq_mhz),
  ];
  const [fromMhz, toMhz] = extent(freqsMhz);
  return freqsMhz.length > 0 ? [{ transmitter: transmitter.name, chains: chainsOf(transmitter), fromMhz, toMhz }] : [];
}
