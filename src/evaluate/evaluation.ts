import { MpeError } from '../common/errors.js';
import { distinct, presentItems } from '../common/lists.js';
import { isAlwaysDoubt } from '../events/codes/registry.js';
import type { DoubtEvent, RunEvent, StartEvent } from '../events/events.js';
import { RfState } from '../events/rf-state.js';
import type { RulesName } from '../exposure/limits.js';
import { type AntennaSetProfile, narrowProfile, splitByAntennaSet } from '../profile/markets-and-antennas.js';
import { describePoint, type PointRef, planPoints, pointKey } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { AntennaSetEvaluation, type Assessment } from './antenna-set-evaluation.js';
import { findHighestRatio } from './checks.js';
import type { DoubtSummary } from './doubts/doubt-list.js';
import { SessionDoubts } from './doubts/from-sessions.js';
import type { PointPower } from './exposure/point-power.js';
import type { HistoryStep } from './monitor/summary.js';
import { Points } from './points/points.js';
import { Provenance } from './provenance.js';
import { resultNotes } from './remarks/notes.js';
import { reasonsForAllSets } from './remarks/reasons.js';
import { RemarkList } from './remarks/remark-list.js';
import { resultWarnings } from './remarks/warnings.js';
import { type Result, type ResultPoint, type Standing, type TransmitterExposure, VERDICTS } from './result.js';
import { worstVerdict } from './verdict.js';

/** The result for one antenna set. A profile without sets has one such result, with no name. */
export interface AntennaResult {
  name: string | undefined;
  profile: Profile;
  result: Result;
}

/** The set with the worst verdict, and among those the first with the highest ratio. */
function worstSet(sets: readonly Assessment[]): Assessment {
  const rank = ({ verdict }: Assessment): number => VERDICTS.indexOf(verdict);
  const ratio = ({ exposure }: Assessment): number => findHighestRatio(exposure)?.ratio ?? 0;
  return sets.toSorted((a, b) => rank(a) - rank(b) || ratio(b) - ratio(a))[0] as Assessment;
}

/** A monitor is evaluated only for the antenna sets in which its point exists. */
function setsToEvaluate({ monitor }: StartEvent, profile: Profile): AntennaSetProfile[] {
  const sets = splitByAntennaSet(profile);
  if (!monitor) return sets;
  const withPoint = sets.filter((set) =>
    planPoints(set.profile).some(({ ref }) => pointKey(ref) === pointKey(monitor.point)),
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
  /** There is one for each antenna set. */
  readonly antennaSets: readonly AntennaSetEvaluation[];
  /** With several antenna sets, this holds the points of all of them, for counting progress. */
  private readonly allPoints: Points | undefined;
  private readonly rf = new RfState();
  private readonly sessionDoubts = new SessionDoubts();
  private readonly eventRemarks = { warning: new RemarkList(), note: new RemarkList() };

  constructor(start: StartEvent) {
    const narrowed = narrowProfile(start.profile, start.covers ?? {});
    this.provenance = new Provenance(start, narrowed);
    this.rf.apply(start);
    this.sessionDoubts.apply(start);
    this.antennaSets = setsToEvaluate(start, narrowed).map(
      (set) => new AntennaSetEvaluation(set, start, this.provenance),
    );
    this.allPoints = this.antennaSets.length > 1 && !start.monitor ? new Points(narrowed, start) : undefined;
  }

  /** The profile, narrowed to the market and the antenna set that the result shows. */
  get profile(): Profile {
    return this.findSet().profile;
  }

  /** Returns the point that this event completed, if any. */
  apply(event: RunEvent): PointRef | undefined {
    if (event.type === 'start') {
      throw new MpeError(
        'USAGE',
        'the events belong to more than one run; evaluate each run by itself, and combine recordings with summary',
      );
    }
    this.rf.apply(event);
    this.provenance.apply(event);
    this.allPoints?.apply(event);
    const tracedPoint = this.provenance.traces.apply(event);
    const doubts: DoubtEvent[] = this.sessionDoubts.apply(event);
    if (event.type === 'warning' && isAlwaysDoubt(event.code)) doubts.push({ ...event, type: 'doubt', bound_db: null });
    else if (event.type === 'warning' || event.type === 'note') this.eventRemarks[event.type].add(event);
    for (const set of this.antennaSets) {
      for (const doubt of doubts) set.apply(doubt);
      if (tracedPoint) set.updateSpectrum(tracedPoint);
      set.apply(event);
    }
    if (event.type !== 'reading') return undefined;
    return this.antennaSets.some(({ points }) => points.find(event.point)?.isComplete) ? event.point : undefined;
  }

  /** The verdict and progress so far, for a live view. Its cost does not grow with the number of points. */
  standing(): Standing {
    const { provenance } = this;
    const { set, verdict, exposure, doubts, doubtsPreventPass, monitor } = worstSet(this.assess());
    const points = this.allPoints ?? set.points;
    return {
      verdict,
      ended: provenance.latest.end !== undefined,
      simulated: provenance.simulated,
      rf: monitor?.listen ? 'listening' : this.rf.worstState,
      done: points.completeCount,
      given_up: points.givenUpCount,
      total: points.total,
      doubts: doubts.length,
      doubts_bar_pass: doubtsPreventPass,
      ...(set.antenna !== undefined && { antenna: set.antenna }),
      worst: findHighestRatio(exposure),
      exposure,
      ...(monitor && { monitor }),
    };
  }

  /** The doubts so far, for a live view. */
  doubts(): DoubtSummary[] {
    return worstSet(this.assess()).doubts;
  }

  /** The full result, which is calculated afresh from all points. */
  result(): Result {
    const sets = this.assessFromStart();
    return this.buildResult(worstSet(sets), sets);
  }

  /** The full result for each antenna set, in the profile's order. */
  antennaResults(): AntennaResult[] {
    return this.assessFromStart().map((each) => ({
      name: each.set.antenna,
      profile: each.set.profile,
      result: this.buildResult(each, [each]),
    }));
  }

  /** A complete point, evaluated with the antenna set that gives it the worst verdict and then the lowest margin. */
  pointWithWorstSet(ref: PointRef): ResultPoint | undefined {
    const rank = ({ verdict, exposure }: ResultPoint): number =>
      VERDICTS.indexOf(worstVerdict([verdict, exposure?.verdict ?? 'pass']));
    const marginDb = ({ margin_db, exposure }: ResultPoint): number =>
      Math.min(margin_db ?? Number.MAX_VALUE, exposure?.margin_db ?? Number.MAX_VALUE);
    const points = this.antennaSets.flatMap((set) => set.resultPointAt(ref) ?? []);
    return points.sort((a, b) => rank(a) - rank(b) || marginDb(a) - marginDb(b))[0];
  }

  /** Every point once, with its worst antenna set. A result has only the modes of the set that it shows. */
  pointsOfAllSets(): Pick<Result, 'points' | 'missing'> {
    const ordered = (this.allPoints ?? this.findSet().points).ordered();
    const missing = this.antennaSets.flatMap((set) => set.missing());
    return {
      points: ordered.flatMap(({ ref }) => this.pointWithWorstSet(ref) ?? []),
      missing: [...new Map(missing.map((each) => [JSON.stringify(each), each])).values()],
    };
  }

  /** Groups each transmitter's points by a key, and evaluates each group as if the transmitter had no other points. */
  worstCasesBy(rules: RulesName, groupKey: (power: PointPower) => string, antenna?: string): TransmitterExposure[] {
    return this.findSet(antenna).worstCasesBy(rules, groupKey);
  }

  monitorHistory(): HistoryStep[] | undefined {
    return this.findSet().monitor?.history.steps();
  }

  /** The failures that prevent a pass even when every point has been read. */
  benchFailures(): string[] {
    const { outcome, message = 'the bench failed' } = this.provenance.latest.end ?? {};
    const isMonitor = this.antennaSets.some(({ monitor }) => monitor);
    return distinct(
      presentItems([
        ...this.rf.problems,
        outcome === 'broken' && message,
        outcome === 'cut' && isMonitor && 'the monitor did not shut down normally, so readings may be lost',
      ]),
    );
  }

  /** Finds an antenna set by name. Without a name, it returns the set that the result shows. */
  private findSet(antenna?: string): AntennaSetEvaluation {
    return this.antennaSets.find((set) => set.antenna === antenna) ?? worstSet(this.assess()).set;
  }

  private assess(): Assessment[] {
    const endedNormally = this.provenance.latest.end !== undefined && this.benchFailures().length === 0;
    return this.antennaSets.map((set) => set.assess(endedNormally));
  }

  /** A result must not depend on the order in which points arrived, or on when a live view last asked. */
  private assessFromStart(): Assessment[] {
    for (const set of this.antennaSets) set.discardTally();
    return this.assess();
  }

  private buildResult(shown: Assessment, all: readonly Assessment[]): Result {
    const { unit, tags, firmware, simulated, uncertaintyDb, covers } = this.provenance;
    const { set, verdict, exposure, monitor } = shown;
    const { profile, antenna } = set;
    const points = set.resultPoints();
    const warnings = [...this.eventRemarks.warning.all(), ...resultWarnings(shown, points)];
    return {
      format: 1,
      verdict,
      simulated,
      marginal: verdict === 'pass' && warnings.some((warning) => warning.code === 'MARGINAL'),
      reasons: [...this.benchFailures(), ...reasonsForAllSets(shown, all)],
      device: profile.device,
      ...(unit !== undefined && { unit }),
      firmware,
      tags,
      ...(covers && { covers }),
      ...(antenna !== undefined && { antenna }),
      antennas: all.flatMap(({ set: { antenna: name }, verdict }) => (name === undefined ? [] : { name, verdict })),
      reflection: profile.reflection,
      ...(profile.arithmetic && { arithmetic: profile.arithmetic }),
      ...(uncertaintyDb !== undefined && { uncertainty_db: uncertaintyDb }),
      simultaneous_assumed: !profile.simultaneous && profile.transmitters.length > 1,
      points,
      doubts: set.tally.doubts.withPoints(exposure),
      missing: set.missing(),
      exposure,
      greatest_gains: set.maxAntennaGains(),
      warnings,
      notes: [...resultNotes(shown, points), ...this.eventRemarks.note.all()],
      ...(monitor && { monitor }),
    };
  }
}
