import { MpeError } from '../common/errors.js';
import { distinct, groupBy } from '../common/lists.js';
import { isAlwaysDoubt } from '../events/codes/registry.js';
import type { DoubtEvent, RunEvent, StartEvent, Tags } from '../events/events.js';
import { RfState } from '../events/rf-state.js';
import type { RulesName } from '../exposure/limits.js';
import { type AntennaCase, antennaCasesOf, narrowProfile } from '../profile/cases.js';
import { describePoint, planPoints, pointKey } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { type Assessment, CaseEvaluation } from './case-evaluation.js';
import { worstOf } from './checks.js';
import type { DoubtSummary } from './doubts/doubt-list.js';
import { SessionDoubts } from './doubts/from-sessions.js';
import type { PointPower } from './exposure/figures.js';
import type { HistoryStep } from './monitor/summary.js';
import { Points } from './points/points.js';
import { Provenance } from './provenance.js';
import { notesOf } from './remarks/notes.js';
import { reasonsOf } from './remarks/reasons.js';
import { RemarkList } from './remarks/remark-list.js';
import { warningsOf } from './remarks/warnings.js';
import { type Result, type ResultPoint, type Standing, type TransmitterExposure, VERDICTS } from './result.js';
import { worstVerdict } from './verdict.js';

/** The result for one antenna set. A profile without sets has one, with no name. */
export interface AntennaResult {
  name: string | undefined;
  profile: Profile;
  result: Result;
}

interface AssessedCase extends Assessment {
  evaluated: CaseEvaluation;
}

/** The item with the worst verdict, and among those the first with the least margin. */
function worstBy<Item>(items: readonly Item[], rankOf: (item: Item) => [verdict: number, margin: number]): Item {
  return items.reduce((worst, item) => {
    const [[worstRank, worstMargin], [rank, margin]] = [rankOf(worst), rankOf(item)];
    return rank < worstRank || (rank === worstRank && margin < worstMargin) ? item : worst;
  });
}

function worstCase(cases: readonly AssessedCase[]): AssessedCase {
  return worstBy(cases, ({ verdict, exposure }) => [VERDICTS.indexOf(verdict), -(worstOf(exposure)?.ratio ?? 0)]);
}

function worstPoint(points: readonly ResultPoint[]): ResultPoint {
  return worstBy(points, ({ verdict, margin_db, exposure }) => [
    VERDICTS.indexOf(worstVerdict([verdict, exposure?.verdict ?? 'pass'])),
    Math.min(margin_db ?? Number.POSITIVE_INFINITY, exposure?.margin_db ?? Number.POSITIVE_INFINITY),
  ]);
}

/** The reasons of the other antenna sets that do not pass. A reason that several share is given once. */
function reasonsOfOtherSets(shown: AssessedCase, given: readonly string[], all: readonly AssessedCase[]): string[] {
  const found = all
    .filter((each) => each !== shown && each.verdict !== 'pass')
    .flatMap((each) =>
      reasonsOf(each.evaluated.findings(each)).map((reason) => ({ reason, set: each.evaluated.antenna })),
    )
    .filter(({ reason }) => !given.includes(reason));
  return [...groupBy(found, ({ reason }) => reason)].map(
    ([reason, sets]) => `with the antenna set ${sets.map(({ set }) => set).join(' or ')}: ${reason}`,
  );
}

/** A monitor is judged only for the antenna sets in which its point exists. */
function casesToJudge({ monitor }: StartEvent, covered: Profile): AntennaCase[] {
  const cases = antennaCasesOf(covered);
  if (!monitor) return cases;
  const withPoint = cases.filter(({ profile }) =>
    planPoints(profile).some(({ ref }) => pointKey(ref) === pointKey(monitor.point)),
  );
  if (withPoint.length > 0) return withPoint;
  const point = describePoint(monitor.point);
  throw new MpeError('USAGE', `the monitored point, ${point}, does not exist in that market or antenna set`);
}

/**
 * Turns the events of one run into its result. It reads no clock and no file, so a replay cannot differ from its run.
 * The same events are evaluated once for each antenna set, and the worst set decides.
 */
export class Evaluation {
  readonly provenance: Provenance;
  readonly cases: readonly CaseEvaluation[];
  /** The points of all antenna sets together, for counting progress. It is not needed with a single set. */
  private readonly allPoints: Points | undefined;
  private readonly rf: RfState;
  private readonly sessionDoubts = new SessionDoubts();
  private readonly remarks = { warning: new RemarkList(), note: new RemarkList() };

  constructor(private readonly start: StartEvent) {
    const covered = narrowProfile(start.profile, start.covers ?? {});
    this.provenance = new Provenance(start, covered);
    this.rf = new RfState(start);
    this.sessionDoubts.apply(start);
    this.cases = casesToJudge(start, covered).map((each) => new CaseEvaluation(each, start, this.provenance));
    this.allPoints = this.cases.length > 1 && !start.monitor ? new Points(covered, start) : undefined;
  }

  /** The profile of the market and the antenna set that the result shows. */
  get profile(): Profile {
    return this.caseOf().profile;
  }

  get unit(): string | undefined {
    return this.provenance.unit;
  }

  get tags(): Tags {
    return this.provenance.tags;
  }

  get firmware(): string[] {
    return this.provenance.firmware;
  }

  /** Returns the point that this event completed, if any, as it is with its worst antenna set. */
  apply(event: RunEvent): ResultPoint | undefined {
    if (event.type === 'start') {
      throw new MpeError(
        'USAGE',
        'the events are those of more than one run; evaluate each run by itself, and combine recordings with summary',
      );
    }
    this.rf.apply(event);
    const traced = this.provenance.apply(event);
    this.allPoints?.apply(event);
    const doubts: DoubtEvent[] = this.sessionDoubts.apply(event);
    if (event.type === 'warning' && isAlwaysDoubt(event.code)) doubts.push({ ...event, type: 'doubt', bound_db: null });
    else if (event.type === 'warning' || event.type === 'note') this.remarks[event.type].add(event);
    const points = this.cases.flatMap((each) => {
      for (const doubt of doubts) each.apply(doubt);
      return each.apply(event, traced) ?? [];
    });
    return points.length > 0 ? worstPoint(points) : undefined;
  }

  /** Where the run stands now. Its cost does not grow with the number of points. */
  standing(): Standing {
    const { provenance } = this;
    const { evaluated, verdict, exposure, doubts, doubtsBarPass, monitor } = worstCase(this.assess());
    const points = this.allPoints ?? evaluated.points;
    return {
      verdict,
      ended: provenance.latest.end !== undefined,
      simulated: provenance.simulated,
      rf: monitor?.listen ? 'listening' : this.rf.shown,
      done: points.wholeCount,
      given_up: points.givenUpCount,
      total: points.total,
      doubts: doubts.length,
      doubts_bar_pass: doubtsBarPass,
      ...(evaluated.antenna !== undefined && { antenna: evaluated.antenna }),
      worst: worstOf(exposure),
      exposure,
      ...(monitor && { monitor }),
    };
  }

  /** The doubts so far. It is as cheap as `standing`. */
  doubts(): DoubtSummary[] {
    return worstCase(this.assess()).doubts;
  }

  /** Its cost grows with the number of points, so a live view asks for `standing` instead. */
  result(): Result {
    const cases = this.assessAgain();
    return this.resultOf(worstCase(cases), cases);
  }

  /** The full result for each antenna set, in the profile's order. */
  antennaResults(): AntennaResult[] {
    return this.assessAgain().map((each) => ({
      name: each.evaluated.antenna,
      profile: each.evaluated.profile,
      result: this.resultOf(each, [each]),
    }));
  }

  /** Every point once, as its worst antenna set judges it. A result has only the modes of the set that it shows. */
  pointsOfAllSets(): Pick<Result, 'points' | 'missing'> {
    const ordered = (this.allPoints ?? this.caseOf().points).ordered();
    const points = ordered
      .map(({ ref }) => this.cases.flatMap((each) => each.resultPointAt(ref) ?? []))
      .flatMap((judged) => (judged.length > 0 ? worstPoint(judged) : []));
    const missing = this.cases.flatMap((each) => each.missing());
    return { points, missing: [...new Map(missing.map((each) => [JSON.stringify(each), each])).values()] };
  }

  /** Each transmitter's worst point among those with the same key, judged as if it had no others. */
  worstCasesBy(rules: RulesName, keyOf: (power: PointPower) => string, antenna?: string): TransmitterExposure[] {
    return this.caseOf(antenna).worstCasesBy(rules, keyOf);
  }

  monitorHistory(): HistoryStep[] | undefined {
    return this.caseOf().monitor?.history.steps();
  }

  /** What bars a pass even when every point has been read. */
  benchFailures(): string[] {
    const { end } = this.provenance.latest;
    const failures = this.rf.problems;
    if (end?.outcome === 'broken') failures.push(end.message ?? 'the bench failed');
    if (end?.outcome === 'cut' && this.start.monitor)
      failures.push('the monitor did not end in order, so readings may be lost');
    return distinct(failures);
  }

  /** Finds an antenna set by name. Without a name, it gives the set that the result shows. */
  private caseOf(antenna?: string): CaseEvaluation {
    return this.cases.find((each) => each.antenna === antenna) ?? worstCase(this.assess()).evaluated;
  }

  private assess(): AssessedCase[] {
    const endedWell = this.provenance.latest.end !== undefined && this.benchFailures().length === 0;
    return this.cases.map((evaluated) => ({ evaluated, ...evaluated.assess(endedWell) }));
  }

  /** Counts the points in their own order, so that a result does not depend on when a live view last looked. */
  private assessAgain(): AssessedCase[] {
    for (const each of this.cases) each.recount();
    return this.assess();
  }

  private resultOf(shown: AssessedCase, all: readonly AssessedCase[]): Result {
    const { provenance, unit } = this;
    const { evaluated, verdict, exposure, monitor } = shown;
    const { profile, antenna } = evaluated;
    const { uncertaintyDb, covers } = provenance;
    const findings = evaluated.findings(shown);
    const reasons = reasonsOf(findings);
    const warnings = [...this.remarks.warning.all(), ...warningsOf(findings)];
    return {
      format: 1,
      verdict,
      simulated: provenance.simulated,
      marginal: verdict === 'pass' && warnings.some((warning) => warning.code === 'MARGINAL'),
      reasons: [...this.benchFailures(), ...reasons, ...reasonsOfOtherSets(shown, reasons, all)],
      device: profile.device,
      ...(unit !== undefined && { unit }),
      firmware: provenance.firmware,
      tags: provenance.tags,
      ...(covers && { covers }),
      ...(antenna !== undefined && { antenna }),
      antennas: all.flatMap(({ evaluated: { antenna: name }, verdict }) =>
        name === undefined ? [] : { name, verdict },
      ),
      reflection: profile.reflection,
      ...(profile.arithmetic && { arithmetic: profile.arithmetic }),
      ...(uncertaintyDb !== undefined && { uncertainty_db: uncertaintyDb }),
      simultaneous_assumed: !profile.simultaneous && profile.transmitters.length > 1,
      points: findings.points,
      doubts: findings.doubts,
      missing: findings.missing,
      exposure,
      greatest_gains: evaluated.greatestGains(findings.missing),
      warnings,
      notes: [...notesOf(findings), ...this.remarks.note.all()],
      ...(monitor && { monitor }),
    };
  }
}
