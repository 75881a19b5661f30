import { applicable, groupBy } from '../common/lists.js';
import { isByRatio, marginDbOf } from '../evaluate/checks.js';
import type { EvaluatedExposure, Exposure, Judgement, ResultPoint, TransmitterExposure } from '../evaluate/result.js';
import { exceeds } from '../exposure/units.js';
import { IN_DOUBT, isPass, type Outcome, outcomeOfCheck, outcomeOfPower, outcomeOfVerdict } from './outcome.js';

/**
 * One limit at one point. A row of a table, a cell of the grid and a transmitter's worst point each show the worst of
 * their findings, so they cannot disagree.
 */
export interface Finding {
  transmitter: string;
  mode: string;
  channel: number | null;
  /** Absent for a transmitter that is known only by a measured ratio. */
  freqMhz?: number;
  totalDbm?: number;
  kind: 'power' | 'window' | 'exposure' | 'sum';
  /** The limit, by name. */
  against: string;
  /** As read. Null where no margin can be given. */
  marginDb: number | null;
  /** Present where a listed doubt touches it. Null where that doubt has no bound. */
  marginWithDoubtsDb?: number | null;
  outcome: Outcome;
}

/** The market whose limit is the nearest one, as "EU". Empty where that limit is the profile's own. */
export function bindingMarketOf({ limit_market, binds }: ResultPoint): string {
  return limit_market && !/tune-up|cap/.test(binds ?? '') ? limit_market.toUpperCase() : '';
}

export function isOutsideWindow({ window = [] }: ResultPoint): boolean {
  return window.some((each) => exceeds(0, each.margin_db));
}

/** Such a point is under every limit, so a lower setting is no remedy. */
export function isOnlyOutsideWindow(point: ResultPoint): boolean {
  return isOutsideWindow(point) && !point.not_allowed && !exceeds(0, point.margin_db ?? 0);
}

export function findingsOfPoint(point: ResultPoint): [Finding, ...Finding[]] {
  const { transmitter, mode, channel, exposure, window = [], margin_with_doubts_db: withDoubtsDb } = point;
  const place = { transmitter, mode, channel, freqMhz: point.freq_mhz, totalDbm: point.total_dbm };
  const market = bindingMarketOf(point);
  const power: Finding = {
    ...place,
    kind: 'power',
    against: point.not_allowed ? 'not allowed' : `${point.binds ?? 'no limit'}${market && ` (${market})`}`,
    marginDb: point.margin_db,
    outcome: outcomeOfPower(point),
  };
  const findings: [Finding, ...Finding[]] = [power];
  for (const { chain, margin_db } of window.filter((each) => exceeds(0, each.margin_db))) {
    const against = `production window${chain && `, chain ${chain}`}`;
    findings.push({ ...power, kind: 'window', against, marginDb: margin_db });
  }
  if (exposure) {
    const { rules, margin_db, verdict } = exposure;
    findings.push({
      ...place,
      kind: 'exposure',
      against: rules,
      marginDb: margin_db,
      outcome: outcomeOfVerdict(verdict),
    });
  }
  if (withDoubtsDb === undefined) return findings;
  // The margin with the doubts added is the least of all the point's margins, so it goes with the nearest limit.
  const nearest = worstFinding(findings);
  nearest.marginWithDoubtsDb = withDoubtsDb;
  if (nearest.outcome.tone !== 'fail' && (withDoubtsDb === null || exceeds(0, withDoubtsDb)))
    nearest.outcome = IN_DOUBT;
  return findings;
}

function findingOfCheck(
  member: TransmitterExposure | EvaluatedExposure,
  check: Judgement,
  limit: Pick<Finding, 'kind' | 'against'>,
): Finding {
  const place =
    'mode' in member
      ? { mode: member.mode, channel: member.channel, freqMhz: member.freq_mhz, totalDbm: member.power_dbm }
      : { mode: 'evaluated', channel: null };
  return {
    transmitter: member.name,
    ...place,
    ...limit,
    marginDb: check.basis === 'none' ? null : marginDbOf(check),
    marginWithDoubtsDb: check.margin_with_doubts_db,
    outcome: outcomeOfCheck(check, true),
  };
}

/** An exemption's threshold may be nearest at another point than the one with the highest ratio. */
function isDecidedAtItsPoint(each: TransmitterExposure): boolean {
  return isByRatio(each) || each.exemptions.every(({ freq_mhz }) => freq_mhz === each.freq_mhz);
}

/** Each transmitter's exposure at its worst point. A sum that is in trouble counts against each point that is in it. */
export function findingsOfExposure(exposure: readonly Exposure[]): Finding[] {
  return exposure.flatMap(({ rules, transmitters, evaluated = [], simultaneous }) => {
    const members = new Map([...transmitters, ...evaluated].map((each) => [each.name, each]));
    const alone = [...transmitters.filter(isDecidedAtItsPoint), ...evaluated];
    const inTrouble = simultaneous.filter((group) => !isPass(outcomeOfCheck(group, true)));
    return [
      ...alone.map((each) => findingOfCheck(each, each, { kind: 'exposure', against: rules })),
      ...inTrouble.flatMap((group) =>
        applicable(group.transmitters.map((name) => members.get(name))).map((each) =>
          findingOfCheck(each, group, { kind: 'sum', against: `${rules}, sum of ${group.transmitters.length}` }),
        ),
      ),
    ];
  });
}

/** The margin that the verdict rests on: with the doubts added, where there are any. */
export function decidingMarginDb({ marginDb, marginWithDoubtsDb }: Finding): number | null {
  return marginWithDoubtsDb ?? marginDb;
}

/** Sorts the worst first. A transmitter's own failure goes before that of a sum that it is part of. */
function bySeverity(a: Finding, b: Finding): number {
  const marginOf = (finding: Finding): number => decidingMarginDb(finding) ?? Number.MAX_VALUE;
  const isSum = (finding: Finding): number => Number(finding.kind === 'sum');
  return b.outcome.severity - a.outcome.severity || isSum(a) - isSum(b) || marginOf(a) - marginOf(b);
}

export function worstFinding(findings: readonly [Finding, ...Finding[]]): Finding {
  return findings.reduce((worst, each) => (bySeverity(each, worst) < 0 ? each : worst));
}

/** Gives the worst finding of a point, among its own and those of `exposure` that lie at it. */
export function pointJudge(exposure: readonly Exposure[] = []): (point: ResultPoint) => Finding {
  const keyOf = ({ transmitter, mode, freqMhz }: Finding): string => `${transmitter}\n${mode}\n${freqMhz}`;
  const atPoint = groupBy(findingsOfExposure(exposure), keyOf);
  return (point) => {
    const own = findingsOfPoint(point);
    return worstFinding([...own, ...(atPoint.get(keyOf(own[0])) ?? [])]);
  };
}

/** Keeps the worst finding of each transmitter, so that a live view need not go through all points again. */
export class WorstPoints {
  private readonly ofPoints = new Map<string, Finding>();

  constructor(points: readonly ResultPoint[]) {
    for (const point of points) this.add(point);
  }

  add(point: ResultPoint): void {
    const findings = findingsOfPoint(point);
    const held = this.ofPoints.get(point.transmitter);
    this.ofPoints.set(point.transmitter, worstFinding(held ? [held, ...findings] : findings));
  }

  /** The worst first. */
  list(exposure: readonly Exposure[]): Finding[] {
    const findings = [...this.ofPoints.values(), ...findingsOfExposure(exposure)];
    return [...groupBy(findings, (each) => each.transmitter).values()].map(worstFinding).sort(bySeverity);
  }
}
