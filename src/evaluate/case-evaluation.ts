import { groupBy } from '../common/lists.js';
import type { DoubtEvent, RunEvent, StartEvent } from '../events/events.js';
import type { RulesName } from '../exposure/limits.js';
import type { AntennaCase } from '../profile/cases.js';
import { groupsOf, type PointRef } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { dueGeneralTier, withDueTiers } from '../profile/tiers.js';
import { checksInDoubt } from './checks.js';
import { addDoubts, type DoubtedPoint } from './doubts/add-doubts.js';
import type { PointDoubt } from './doubts/doubt.js';
import type { DoubtSummary } from './doubts/doubt-list.js';
import { EventDoubts } from './doubts/from-events.js';
import { setupDoubts } from './doubts/from-points.js';
import { readingDoubts } from './doubts/from-readings.js';
import type { ExposureContext } from './exposure/context.js';
import { exposureOf, transmitterExposures } from './exposure/exposure.js';
import type { PointPower } from './exposure/figures.js';
import { greatestGains } from './exposure/greatest-gains.js';
import { MonitoredPoint } from './monitor/monitored-point.js';
import type { MonitorSummary } from './monitor/summary.js';
import type { PointReadings } from './points/point-readings.js';
import { Points } from './points/points.js';
import { resultPointOf } from './points/result-point.js';
import type { Provenance } from './provenance.js';
import type { Findings } from './remarks/remark-list.js';
import type { Exposure, GreatestGain, MissingPoint, ResultPoint, TransmitterExposure, Verdict } from './result.js';
import { Tally } from './tally.js';
import { verdictOfRun } from './verdict.js';

export interface Assessment {
  verdict: Verdict;
  exposure: Exposure[];
  doubts: DoubtSummary[];
  doubtsBarPass: boolean;
  monitor: MonitorSummary | undefined;
}

/**
 * The evaluation of a run for one antenna set, in all the markets of its profile.
 *
 *     events ─ points/ ─ doubts/ ─ tally.ts: the worst cases, as read and with the doubts added ─ verdict.ts
 */
export class CaseEvaluation {
  readonly antenna: string | undefined;
  readonly profile: Profile;
  readonly points: Points;
  readonly monitor: MonitoredPoint | undefined;
  /** The transmitters for which the FCC's general tier was added to the profile's rules. */
  private readonly generalTierFor: string[];
  private readonly groups: string[][];
  private readonly eventDoubts = new EventDoubts();
  /** These doubts are listed even if they touch no point. Doubts about another market or antenna set are not among them. */
  private readonly listedDoubts: PointDoubt[] = [];
  /** The tally is dropped after a change that may lower a figure or touch every point, and rebuilt when it is needed. */
  private running: Tally | undefined;

  constructor(
    { antenna, profile }: AntennaCase,
    start: StartEvent,
    private readonly provenance: Provenance,
  ) {
    const judged = withDueTiers(profile);
    this.antenna = antenna;
    this.generalTierFor = dueGeneralTier(profile);
    this.monitor = start.monitor && new MonitoredPoint(judged, start.monitor.point, start.monitor.listen);
    this.profile = this.monitor?.profile ?? judged;
    this.groups = groupsOf(this.profile);
    this.points = new Points(this.profile, start);
    this.putMonitoredPeak();
  }

  /** Returns the point that this event completed, if any. `traced` is the point whose spectrum it changed. */
  apply(event: RunEvent, traced?: PointRef): ResultPoint | undefined {
    if (this.monitor?.apply(event)) this.putMonitoredPeak();
    if (traced) this.addSpectrum(traced);
    if (event.type === 'doubt') this.addDoubt(event);
    if (event.type === 'resume' || event.type === 'end') this.recount();
    const point = this.points.apply(event);
    if (!point) return undefined;
    if (this.running?.holdsWhole(point)) this.recount();
    else this.running?.add(this.doubted(point));
    return event.type === 'reading' && point.whole ? this.resultPointOf(point) : undefined;
  }

  recount(): void {
    this.running = undefined;
  }

  /** `endedWell` means that the run has ended, and that no bench failure bars a pass. */
  assess(endedWell: boolean): Assessment {
    const { tally, points } = this;
    const complete = endedWell && points.wholeCount === points.total && !tally.doubts.hasUnbounded;
    const exposure = this.profile.rules.map((rules) => exposureOf(this.contextOf(rules, tally, complete)));
    const doubts = tally.doubts.summaries(checksInDoubt(exposure));
    const doubtsBarPass = doubts.some((doubt) => doubt.bars_pass) || tally.inDoubt.size > 0;
    const verdict = verdictOfRun(tally.failed.size > 0, doubtsBarPass, exposure);
    return { verdict, exposure, doubts, doubtsBarPass, monitor: this.monitor?.summary(exposure) };
  }

  findings({ exposure, monitor }: Assessment): Findings {
    const { profile, provenance, generalTierFor, tally } = this;
    const whole = this.points.ordered().filter((point) => point.whole);
    const doubts = tally.doubts.doubts(checksInDoubt(exposure));
    const points = whole.map((point) => this.resultPointOf(point));
    const missing = this.missing();
    return { profile, provenance, generalTierFor, tally, whole, points, missing, doubts, exposure, monitor };
  }

  /** Undefined where this set lacks the point, or it has not been read whole. */
  resultPointAt(ref: PointRef): ResultPoint | undefined {
    const point = this.points.find(ref);
    return point?.whole ? this.resultPointOf(point) : undefined;
  }

  missing(): MissingPoint[] {
    return this.points.missing(this.reasonNotMeasured());
  }

  greatestGains(missing: readonly MissingPoint[]): GreatestGain[] {
    const { withDoubts, unbounded } = this.tally;
    const isSettled = (name: string): boolean =>
      !this.points.lacks(name) && !unbounded.has(name) && missing.every((each) => each.transmitter !== name);
    return this.monitor ? [] : greatestGains(this.profile, withDoubts, this.groups, isSettled);
  }

  worstCasesBy(rules: RulesName, keyOf: (power: PointPower) => string): TransmitterExposure[] {
    const read = this.points.ordered().filter((point) => point.hasReading);
    const parts = groupBy(read, (point) => `${point.ref.transmitter}\n${keyOf(point.power())}`);
    return [...parts.values()].flatMap((points) =>
      transmitterExposures(this.contextOf(rules, this.count(points), false)),
    );
  }

  private get tally(): Tally {
    this.running ??= this.count(this.points.ordered());
    return this.running;
  }

  private count(points: readonly PointReadings[]): Tally {
    const tally = new Tally(this.profile, this.listedDoubts);
    for (const point of points) tally.add(this.doubted(point), this.monitorOf(point));
    return tally;
  }

  private contextOf(rules: RulesName, tally: Tally, complete: boolean): ExposureContext {
    const { profile, groups, points } = this;
    const unevaluated = points.unevaluated(rules).map((each) => each.transmitter);
    return {
      rules,
      profile,
      groups,
      tally,
      uncertaintyDb: this.provenance.uncertaintyDb,
      lowestMhz: points.lowestMhz,
      incomplete: !complete || unevaluated.length > 0,
      lacks: (name) => points.lacks(name) || unevaluated.includes(name),
    };
  }

  private doubted(point: PointReadings): DoubtedPoint {
    const { profile } = this;
    const others = point.whole
      ? [...setupDoubts(profile, point, this.provenance.uncertaintyDb), ...this.eventDoubts.touching(point.ref)]
      : [];
    const own = this.monitorOf(point)?.doubts() ?? readingDoubts(point, point.whole, others);
    return addDoubts(point, own, others, profile.arithmetic);
  }

  private resultPointOf(point: PointReadings): ResultPoint {
    return resultPointOf(this.doubted(point), this.profile, this.provenance.uncertaintyDb, !this.monitorOf(point));
  }

  private monitorOf(point: PointReadings): MonitoredPoint | undefined {
    return point === this.monitor?.peak ? this.monitor : undefined;
  }

  private putMonitoredPeak(): void {
    if (!this.monitor) return;
    this.monitor.peak.isLiveTraffic = this.points.listens;
    this.points.put(this.monitor.peak);
    this.recount();
  }

  private addSpectrum(ref: PointRef): void {
    const point = this.points.find(ref);
    if (!point || this.monitor) return;
    point.shape = this.provenance.traces.shapeOf(ref);
    this.running?.add(this.doubted(point));
  }

  private addDoubt(event: DoubtEvent): void {
    const { scope = {} } = event;
    const doubt = this.eventDoubts.add(event);
    if (!this.points.excludes(scope)) {
      this.listedDoubts.push(doubt);
      this.running?.doubts.expect(doubt);
    }
    const point = this.monitor ? undefined : this.points.find(scope as PointRef);
    if (point) this.running?.add(this.doubted(point));
    else this.recount();
  }

  private reasonNotMeasured(): string {
    const { source, latest } = this.provenance;
    if (source === 'declared') return 'no power is given for it; measure it with run, or give --table';
    if (this.monitor && this.tally.failed.has(this.monitor.peak))
      return 'its highest reading lacks a chain, and is over a limit without it';
    return `not measured${latest.end?.message ? `: ${latest.end.message}` : ''}`;
  }
}
