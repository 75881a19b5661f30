import { groupBy } from '../common/lists.js';
import type { DoubtEvent, RunEvent, StartEvent } from '../events/events.js';
import type { RulesName } from '../exposure/limits.js';
import { transmittersNeedingGeneralTier, withRequiredTiers } from '../profile/general-tier.js';
import type { AntennaSetProfile } from '../profile/markets-and-antennas.js';
import { type PointRef, simultaneousGroups } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import { addDoubts, type PointWithDoubts } from './doubts/add-doubts.js';
import type { PointDoubt } from './doubts/doubt.js';
import type { DoubtSummary } from './doubts/doubt-list.js';
import { EventDoubts } from './doubts/from-events.js';
import { readingDoubts } from './doubts/from-readings.js';
import { setupDoubts } from './doubts/from-setup.js';
import { exposureUnderRules, transmitterExposures } from './exposure/exposure.js';
import { maxAntennaGains } from './exposure/max-gains.js';
import type { PointPower } from './exposure/point-power.js';
import { MonitoredPoint } from './monitor/monitored-point.js';
import type { MonitorSummary } from './monitor/summary.js';
import type { PointReadings } from './points/point-readings.js';
import { Points } from './points/points.js';
import { buildResultPoint } from './points/result-point.js';
import type { Provenance } from './provenance.js';
import type { Exposure, MaxAntennaGain, MissingPoint, ResultPoint, TransmitterExposure, Verdict } from './result.js';
import { Tally } from './tally.js';
import { type ExposureContext, powerVerdict, worstVerdict } from './verdict.js';

/** The verdict for one antenna set at one moment, with the figures behind it. */
export interface Assessment {
  set: AntennaSetEvaluation;
  verdict: Verdict;
  exposure: Exposure[];
  doubts: DoubtSummary[];
  doubtsPreventPass: boolean;
  monitor: MonitorSummary | undefined;
}

/**
 * Evaluates a run for one antenna set, in all the markets of its profile.
 *
 *     events ─ points/ ─ doubts/ ─ tally.ts: the worst cases, as read and with the doubts added ─ verdict.ts
 */
export class AntennaSetEvaluation {
  readonly antenna: string | undefined;
  readonly profile: Profile;
  readonly points: Points;
  readonly monitor: MonitoredPoint | undefined;
  /** The transmitters for which the FCC's general population limits were added to the profile's rules. */
  readonly generalTierAddedFor: string[];
  private readonly groups: string[][];
  private readonly eventDoubts = new EventDoubts();
  /** These doubts are listed even if they match no point. Those about another market or antenna set are left out. */
  private readonly listedDoubts: PointDoubt[] = [];
  /** Each reading is added to this, so that a live view or `--stop-on-fail` need not go through all points again. */
  private runningTally: Tally | undefined;

  constructor(
    { antenna, profile }: AntennaSetProfile,
    start: StartEvent,
    readonly provenance: Provenance,
  ) {
    const withTiers = withRequiredTiers(profile);
    this.antenna = antenna;
    this.generalTierAddedFor = transmittersNeedingGeneralTier(profile);
    this.monitor = start.monitor && new MonitoredPoint(withTiers, start.monitor.point, start.monitor.listen);
    this.profile = this.monitor?.profile ?? withTiers;
    this.groups = simultaneousGroups(this.profile);
    this.points = new Points(this.profile, start);
    if (this.monitor) this.points.put(this.monitor.peak);
  }

  get tally(): Tally {
    this.runningTally ??= this.buildTally(this.points.ordered(), this.listedDoubts);
    return this.runningTally;
  }

  apply(event: RunEvent): void {
    if (this.monitor?.apply(event)) {
      this.points.put(this.monitor.peak);
      this.discardTally();
    }
    if (event.type === 'doubt') this.addDoubtEvent(event);
    if (event.type === 'resume' || event.type === 'end') this.discardTally();
    const point = this.points.apply(event);
    if (point && this.runningTally?.complete.has(point)) this.discardTally();
    else if (point) this.runningTally?.add(this.withDoubts(point));
  }

  /** A tally can only rise, so it is discarded after a change that may lower a figure or affect every point. */
  discardTally(): void {
    this.runningTally = undefined;
  }

  updateSpectrum(ref: PointRef): void {
    const point = this.points.find(ref);
    if (!point || this.monitor) return;
    point.shape = this.provenance.traces.spectrumShape(ref);
    this.runningTally?.add(this.withDoubts(point));
  }

  /** `endedNormally` means that the run has ended, and that no bench failure prevents a pass. */
  assess(endedNormally: boolean): Assessment {
    const { tally, points } = this;
    const isComplete =
      endedNormally && points.completeCount === points.total && tally.doubts.unboundedTransmitters.size === 0;
    const exposure = this.profile.rules.map((rules) => exposureUnderRules(this.context(rules, tally, isComplete)));
    const doubts = tally.doubts.summaries(exposure);
    const doubtsPreventPass = doubts.some((doubt) => doubt.bars_pass) || tally.failuresWithDoubts.size > 0;
    const verdict = worstVerdict([
      powerVerdict(tally.failures.size > 0, doubtsPreventPass),
      ...exposure.map((each) => each.verdict),
    ]);
    return { set: this, verdict, exposure, doubts, doubtsPreventPass, monitor: this.monitor?.summary(exposure) };
  }

  resultPoints(tally: Tally = this.tally): ResultPoint[] {
    return [...tally.complete.values()].map((point) => buildResultPoint(point, this.provenance.uncertaintyDb));
  }

  /** Returns undefined if this set lacks the point, or the point is not complete. */
  resultPointAt(ref: PointRef): ResultPoint | undefined {
    const point = this.points.find(ref);
    return point && this.resultPoints(this.buildTally([point]))[0];
  }

  missing(): MissingPoint[] {
    return this.points.missing(this.reasonNotMeasured());
  }

  maxAntennaGains(): MaxAntennaGain[] {
    const { withDoubts, doubts } = this.tally;
    const uncertain = new Set([
      ...doubts.unboundedTransmitters,
      ...this.points.incompleteTransmitters(this.profile.rules),
    ]);
    return this.monitor ? [] : maxAntennaGains(this.profile, withDoubts, this.groups, uncertain);
  }

  worstCasesBy(rules: RulesName, groupKey: (power: PointPower) => string): TransmitterExposure[] {
    const read = this.points.ordered().filter((point) => point.hasReading);
    const grouped = groupBy(read, (point) => `${point.ref.transmitter}\n${groupKey(point.power())}`);
    return [...grouped.values()].flatMap((points) =>
      transmitterExposures(this.context(rules, this.buildTally(points), false)),
    );
  }

  private buildTally(points: readonly PointReadings[], listedDoubts: readonly PointDoubt[] = []): Tally {
    const tally = new Tally(this.profile);
    for (const doubt of listedDoubts) tally.doubts.addUnmatched(doubt);
    for (const point of points) tally.add(this.withDoubts(point), this.monitorFor(point));
    return tally;
  }

  private context(rules: RulesName, tally: Tally, isComplete: boolean): ExposureContext {
    const { profile, groups, points } = this;
    const incompleteTransmitters = points.incompleteTransmitters([rules]);
    return {
      rules,
      profile,
      groups,
      tally,
      uncertaintyDb: this.provenance.uncertaintyDb,
      lowestMhz: points.lowestMhz,
      isIncomplete: !isComplete || incompleteTransmitters.size > 0,
      incompleteTransmitters,
    };
  }

  private withDoubts(point: PointReadings): PointWithDoubts {
    const { profile } = this;
    const otherDoubts = point.isComplete
      ? [...setupDoubts(profile, point, this.provenance.uncertaintyDb), ...this.eventDoubts.matching(point.ref)]
      : [];
    const readings = this.monitorFor(point)?.doubts() ?? readingDoubts(point, point.isComplete, otherDoubts);
    return addDoubts(point, readings, otherDoubts, profile.arithmetic);
  }

  private monitorFor(point: PointReadings): MonitoredPoint | undefined {
    return point === this.monitor?.peak ? this.monitor : undefined;
  }

  private addDoubtEvent(event: DoubtEvent): void {
    const { scope = {} } = event;
    const doubt = this.eventDoubts.add(event);
    if (!this.points.excludes(scope)) {
      this.listedDoubts.push(doubt);
      this.runningTally?.doubts.addUnmatched(doubt);
    }
    const point = this.monitor ? undefined : this.points.find(scope as PointRef);
    if (point) this.runningTally?.add(this.withDoubts(point));
    else this.discardTally();
  }

  private reasonNotMeasured(): string {
    const { source, latest } = this.provenance;
    if (source === 'declared') return 'no power is given for it; measure it with run, or give --table';
    if (this.monitor && this.tally.failures.has(this.monitor.peak))
      return 'its highest sample lacks a chain, and is over a limit even without it';
    return `not measured${latest.end?.message ? `: ${latest.end.message}` : ''}`;
  }
}
