import { getOrInsert, groupBy, presentItems } from '../common/lists.js';
import { isDecidedByRatio, marginToLimitDb } from '../evaluate/checks.js';
import type { EvaluatedExposure, Exposure, Judgement, ResultPoint, TransmitterExposure } from '../evaluate/result.js';
import { exceeds } from '../exposure/units.js';
import { IN_DOUBT, isClearPass, type Outcome, outcomeOfCheck, outcomeOfPower, outcomeOfVerdict } from './outcome.js';

/**
 * The margin of one point to one limit. A row of a table, a cell of the grid and a transmitter's worst point each show
 * the worst of their margins, so they cannot disagree.
 */
export interface LimitMargin {
  transmitter: string;
  mode: string;
  channel: number | null;
  /** Frequency and power are absent for a transmitter that is known only by a measured ratio. */
  freqMhz?: number;
  totalDbm?: number;
  kind: 'power' | 'window' | 'exposure' | 'sum';
  limitName: string;
  /** The margin as measured. It is null where there is no limit to give a margin to. */
  marginDb: number | null;
  /** Present where a listed doubt applies. It is null where that doubt has no upper bound. */
  marginWithDoubtsDb?: number | null;
  outcome: Outcome;
}

type LimitMargins = [LimitMargin, ...LimitMargin[]];

/** The live page asks for the margins of all points again after each new one. */
const marginsByPoint = new WeakMap<ResultPoint, LimitMargins>();

const NOT_FROM_MARKET: ResultPoint['binds'][] = ['tune-up maximum', 'EIRP cap', 'ERP cap'];

/** The market whose limit is the nearest one, such as "EU". It is empty where the profile itself sets that limit. */
export function bindingMarket({ limit_market, binds }: ResultPoint): string {
  return limit_market && !NOT_FROM_MARKET.includes(binds) ? limit_market.toUpperCase() : '';
}

export function isOutsideWindow({ window = [] }: ResultPoint): boolean {
  return window.some((each) => exceeds(0, each.margin_db));
}

/** Such a point is under every limit, so a lower setting would not help. */
export function isOnlyOutsideWindow(point: ResultPoint): boolean {
  return isOutsideWindow(point) && !point.not_allowed && !exceeds(0, point.margin_db ?? 0);
}

/** A point's margins: first to its power limit, then to each production window that it misses, and to exposure. */
export function pointMargins(point: ResultPoint): LimitMargins {
  return getOrInsert(marginsByPoint, point, () => listMargins(point));
}

function listMargins(point: ResultPoint): LimitMargins {
  const { transmitter, mode, channel, exposure, window = [], margin_with_doubts_db: withDoubtsDb } = point;
  const market = bindingMarket(point);
  const power: LimitMargin = {
    transmitter,
    mode,
    channel,
    freqMhz: point.freq_mhz,
    totalDbm: point.total_dbm,
    kind: 'power',
    limitName: point.not_allowed ? 'not allowed' : `${point.binds ?? 'no limit'}${market && ` (${market})`}`,
    marginDb: point.margin_db,
    outcome: outcomeOfPower(point),
  };
  const margins: LimitMargins = [power];
  for (const { chain, margin_db } of window.filter((each) => exceeds(0, each.margin_db))) {
    const limitName = `production window${chain && `, chain ${chain}`}`;
    margins.push({ ...power, kind: 'window', limitName, marginDb: margin_db });
  }
  if (exposure) {
    const outcome = outcomeOfVerdict(exposure.verdict);
    margins.push({ ...power, kind: 'exposure', limitName: exposure.rules, marginDb: exposure.margin_db, outcome });
  }
  if (withDoubtsDb === undefined) return margins;
  // The result gives only the smallest margin with the doubts added, so that one belongs to the nearest limit.
  const nearest = worstMargin(margins);
  nearest.marginWithDoubtsDb = withDoubtsDb;
  if (nearest.outcome.tone !== 'fail' && (withDoubtsDb === null || exceeds(0, withDoubtsDb)))
    nearest.outcome = IN_DOUBT;
  return margins;
}

/** The margin of an exposure check, placed at the worst point of one of its transmitters. */
function checkMargin(
  member: TransmitterExposure | EvaluatedExposure,
  check: Judgement,
  limit: Pick<LimitMargin, 'kind' | 'limitName'>,
): LimitMargin {
  const point =
    'mode' in member
      ? { mode: member.mode, channel: member.channel, freqMhz: member.freq_mhz, totalDbm: member.power_dbm }
      : { mode: 'evaluated', channel: null };
  return {
    transmitter: member.name,
    ...point,
    ...limit,
    marginDb: check.basis === 'none' ? null : marginToLimitDb(check),
    marginWithDoubtsDb: check.margin_with_doubts_db,
    outcome: outcomeOfCheck(check, true),
  };
}

/** An exemption's threshold may be nearest at another point than the one with the highest ratio. */
function isDecidedAtHighestRatio(each: TransmitterExposure): boolean {
  return isDecidedByRatio(each) || each.exemptions.every(({ freq_mhz }) => freq_mhz === each.freq_mhz);
}

/** Each transmitter's exposure at its worst point. A sum that does not clearly pass applies to each of its members. */
function exposureMargins(exposure: readonly Exposure[]): LimitMargin[] {
  return exposure.flatMap(({ rules, transmitters, evaluated = [], simultaneous }) => {
    const members = new Map([...transmitters, ...evaluated].map((each) => [each.name, each]));
    const alone = [...transmitters.filter(isDecidedAtHighestRatio), ...evaluated];
    const groups = simultaneous.filter((group) => !isClearPass(outcomeOfCheck(group, true)));
    return [
      ...alone.map((each) => checkMargin(each, each, { kind: 'exposure', limitName: rules })),
      ...groups.flatMap((group) =>
        presentItems(group.transmitters.map((name) => members.get(name))).map((each) =>
          checkMargin(each, group, { kind: 'sum', limitName: `${rules}, sum of ${group.transmitters.length}` }),
        ),
      ),
    ];
  });
}

/** The margin that decides the verdict, which includes the doubts where there are any. */
export function decidingMarginDb({ marginDb, marginWithDoubtsDb }: LimitMargin): number | null {
  return marginWithDoubtsDb ?? marginDb;
}

function byMargin(a: LimitMargin, b: LimitMargin): number {
  return (decidingMarginDb(a) ?? Number.MAX_VALUE) - (decidingMarginDb(b) ?? Number.MAX_VALUE);
}

export function nearestToPowerLimit(points: readonly ResultPoint[]): ResultPoint | undefined {
  return points.toSorted((a, b) => byMargin(pointMargins(a)[0], pointMargins(b)[0]))[0];
}

/** Sorts the worst first. A transmitter's own failure goes before that of a sum that it is part of. */
function bySeverity(a: LimitMargin, b: LimitMargin): number {
  const isSum = (margin: LimitMargin): number => Number(margin.kind === 'sum');
  return b.outcome.severity - a.outcome.severity || isSum(a) - isSum(b) || byMargin(a, b);
}

function worstMargin(margins: LimitMargins): LimitMargin {
  return margins.reduce((worst, each) => (bySeverity(each, worst) < 0 ? each : worst));
}

/** Returns a function that finds a point's worst margin, including those that `exposure` has at that point. */
export function worstMarginFinder(exposure: readonly Exposure[] = []): (point: ResultPoint) => LimitMargin {
  const pointKey = ({ transmitter, mode, freqMhz }: LimitMargin): string => `${transmitter}\n${mode}\n${freqMhz}`;
  const exposureByPoint = groupBy(exposureMargins(exposure), pointKey);
  return (point) => {
    const margins = pointMargins(point);
    return worstMargin([...margins, ...(exposureByPoint.get(pointKey(margins[0])) ?? [])]);
  };
}

/** The worst margin of each transmitter, with the worst transmitter first. */
export function worstMarginByTransmitter(points: readonly ResultPoint[], exposure: readonly Exposure[]): LimitMargin[] {
  const margins = [...points.flatMap(pointMargins), ...exposureMargins(exposure)];
  return [...groupBy(margins, (each) => each.transmitter).values()].map(worstMargin).sort(bySeverity);
}
