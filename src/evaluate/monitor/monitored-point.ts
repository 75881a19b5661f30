import { MpeError } from '../../common/errors.js';
import { doubt } from '../../events/codes/registry.js';
import type { RunEvent } from '../../events/events.js';
import { LOCAL_MINUTES, RULES, type RulesName } from '../../exposure/limits.js';
import { dbmToMw, dbToFactor, factorToDb, mwToDbm } from '../../exposure/units.js';
import { highestPowerDbm, type ModeParameters, resolveParameters } from '../../profile/mode-parameters.js';
import {
  describePoint,
  exposureConditions,
  type PointRef,
  planPoints,
  pointIdentity,
  pointKey,
} from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { NEGLIGIBLE_DB, type ReadingDoubts, sumBoundsDb } from '../doubts/doubt.js';
import { calculateDensity, type PointPower } from '../exposure/point-power.js';
import { formatDuration } from '../format.js';
import type { PointReadings } from '../points/point-readings.js';
import type { Exposure } from '../result.js';
import { type AveragePower, AveragingWindow, type Observation } from './averaging-window.js';
import { limitLineDbm } from './limit-line.js';
import { describeNotMeasured, monitoredProfile } from './monitored-profile.js';
import { PowerHistory } from './power-history.js';
import { SampleExtremes } from './sample-extremes.js';
import { SampleTiming, type TimedSample } from './sample-timing.js';
import type { MonitorAverage, MonitorSummary } from './summary.js';

/**
 * Evaluates the samples of one point over time. Power limits apply to the highest sample, and exposure limits to the
 * time average. With the doubts added, each chain transmits at its maximum whenever its sensor was not integrating.
 */
export class MonitoredPoint {
  readonly profile: Profile;
  readonly chains: readonly string[];
  readonly rules: readonly RulesName[];
  readonly history = new PowerHistory();
  /** What the latest event added. It has a total only if every chain was read. */
  latest: TimedSample & { totalDbm?: number } = { gapMs: 0, sampleMs: 0, readings: [] };
  private currentSample?: PointReadings;
  private sampleCount = 0;
  private readonly transmitter: Transmitter;
  private readonly parameters: ModeParameters;
  private readonly declaredDutyPct: number;
  private readonly notMeasured: string[];
  private readonly timing: SampleTiming;
  private readonly extremes: SampleExtremes;
  private readonly windows: AveragingWindow[];
  private readonly observedMs = new Map<string, number>();

  constructor(
    profile: Profile,
    private readonly ref: PointRef,
    private readonly listen: boolean,
  ) {
    const point = planPoints(profile).find((each) => pointKey(each.ref) === pointKey(ref));
    if (!point) throw new MpeError('USAGE', `${describePoint(ref)} does not exist in that market or antenna set`);
    const parameters = resolveParameters(profile, point.transmitter, point.mode, ref.freq_mhz);
    this.declaredDutyPct = parameters.dutyPct;
    // Readings of live traffic already include its duty cycle.
    this.parameters = listen ? { ...parameters, dutyPct: 100, dutyPeriodS: undefined } : parameters;
    this.transmitter = point.transmitter;
    this.chains = parameters.chains;
    this.rules = parameters.rules;
    this.profile = monitoredProfile(profile, point);
    this.notMeasured = describeNotMeasured(profile, point);
    this.timing = new SampleTiming(listen);
    this.extremes = new SampleExtremes(ref, this.parameters, profile.arithmetic, listen);
    this.windows = this.rules.flatMap((rules) => [
      new AveragingWindow(rules, RULES[rules].averagingMinutes(ref.freq_mhz) * 60_000, false, this.chains.length),
      ...(RULES[rules].local ? [new AveragingWindow(rules, LOCAL_MINUTES * 60_000, true, this.chains.length)] : []),
    ]);
  }

  get peak(): PointReadings {
    return this.extremes.peak;
  }

  /** The current running averages, in the order of `rules`. */
  get averagesDbm(): number[] {
    return this.windows.flatMap((window) => (window.isLocal ? [] : mwToDbm(window.current.totalMw)));
  }

  /** Returns whether the figures have changed. They can fall as well as rise. */
  apply(event: RunEvent): boolean {
    const timed = this.timing.apply(event);
    if (!timed) return false;
    this.latest = timed;
    if (timed.gapMs > 0) {
      for (const window of this.windows) window.add(timed.gapMs);
      this.history.addGap(timed.gapMs);
    }
    if (timed.sampleMs > 0) this.addSample(timed);
    else this.extremes.addInterrupted(timed.readings);
    return true;
  }

  /** The worst time average for each averaging time of these rules. */
  averagePowers(rules: RulesName): PointPower[] {
    return this.windowsToJudge(rules).map((window) => this.toPointPower(window.worst, window));
  }

  /** The same with the doubts about the samples, and with those about the whole point, which `raised` holds. */
  averagePowersWithDoubts(rules: RulesName, raised: PointPower, powerDoubtDb: number): PointPower[] {
    return this.windowsToJudge(rules).map((window) => {
      const { totalDbm, gainDbi, isLocal, parameters } = this.averageWithDoubts(window);
      const withDuty = { ...parameters, dutyPct: raised.parameters.dutyPct };
      return { ...raised, totalDbm: totalDbm + powerDoubtDb, gainDbi, isLocal, parameters: withDuty };
    });
  }

  /** The doubts about the samples, and the total with every chain at its assumed maximum. */
  doubts(): ReadingDoubts {
    const { extremes, peak, unobservedMs } = this;
    if (!this.currentSample) return { totalDbm: peak.totalDbm, gainDbi: peak.gainDbi, doubts: [] };
    const maximum = extremes.combineChains((chain) => chain.assumedMaxDbm);
    const doubts = extremes.doubts();
    const addedDb = Math.max(
      ...this.rules
        .flatMap((rules) => this.windowsToJudge(rules))
        .map((window) => this.averageWithDoubts(window).totalDbm - mwToDbm(window.worst.totalMw)),
    );
    // The other doubts already account for the part by which they raise the power itself.
    const boundDb = doubts.length === 0 ? addedDb : addedDb - (maximum.totalDbm - extremes.highestDbm);
    if (unobservedMs > 0 && addedDb >= NEGLIGIBLE_DB && boundDb >= NEGLIGIBLE_DB) {
      const [unobserved, total] = [unobservedMs, this.history.durationMs].map((ms) =>
        formatDuration(Math.ceil(ms / 1000)),
      );
      const finding = `${describePoint(this.ref)}: a sensor was not reading for ${unobserved} of ${total}, in which the radio may have transmitted at its highest power`;
      doubts.push(doubt('TIME_UNOBSERVED', finding, boundDb));
    }
    return { ...maximum, doubts };
  }

  /** `exposure` is the result's, from which the limit lines are calculated. */
  summary(exposure: readonly Exposure[]): MonitorSummary {
    const { history, currentSample, listen, extremes } = this;
    const windows = currentSample ? this.windows.filter(({ isLocal }) => !isLocal) : [];
    const averages = windows.map((window) => this.currentAverage(window, exposure));
    const isFailureFinal =
      extremes.isOverLimit ||
      windows.some(
        ({ lowerBound }, index) => !(mwToDbm(lowerBound.totalMw) <= (averages[index]?.limit_dbm ?? Number.NaN)),
      );
    const worstMw = Math.max(...windows.map(({ worst }) => worst.totalMw));
    return {
      point: pointIdentity(this.ref),
      listen,
      readings: this.sampleCount,
      duration_s: history.durationS,
      present_dbm: currentSample?.totalDbm ?? null,
      present_chains_dbm: currentSample?.chainsDbm() ?? {},
      peak_dbm: currentSample ? Math.max(extremes.highestDbm, this.peak.totalDbm) : null,
      averages,
      observed_duty_pct: listen && currentSample ? Math.min(100, (100 * worstMw) / dbmToMw(extremes.onAirDbm)) : null,
      declared_duty_pct: this.declaredDutyPct,
      unobserved_s: this.unobservedMs / 1000,
      gap_count: history.gapCount,
      gaps: [...history.gaps],
      in_gap: history.inGap,
      provisional: listen && !isFailureFinal && windows.some(({ isFull }) => !isFull),
      not_measured: this.notMeasured,
    };
  }

  private get unobservedMs(): number {
    const shortestObservedMs = Math.min(...this.chains.map((chain) => this.observedMs.get(chain) ?? 0));
    return Math.max(0, Math.round(this.history.durationMs - shortestObservedMs));
  }

  private addSample({ readings, sampleMs }: TimedSample): void {
    const sample = this.extremes.add(readings);
    this.sampleCount++;
    if (sample.isComplete) this.latest = { ...this.latest, totalDbm: sample.totalDbm };
    if (sample.isComplete || !this.currentSample?.isComplete) this.currentSample = sample;
    const observations = this.chains.map((chain): Observation | undefined => {
      const reading = readings.find((each) => each.chain === chain);
      if (!reading) return undefined;
      const { power_dbm, expected_dbm = power_dbm, doubts = [], integrated_ms } = reading;
      this.observedMs.set(chain, (this.observedMs.get(chain) ?? 0) + Math.min(sampleMs, integrated_ms));
      const dbm = power_dbm + sumBoundsDb(doubts);
      return { powerMw: dbmToMw(this.listen ? dbm : Math.max(dbm, expected_dbm)), integratedMs: integrated_ms };
    });
    // In the average as read, an unread chain keeps its latest power.
    const { totalDbm, gainDbi } = this.extremes.combineChains((chain) => chain.latestDbm);
    const power = { totalMw: dbmToMw(totalDbm), weightedMw: dbmToMw(totalDbm + gainDbi - this.parameters.gainDbi) };
    for (const window of this.windows) window.add(sampleMs, power, observations);
    this.history.addSample(sampleMs, totalDbm, this.averagesDbm);
  }

  /** Until the window for local exposure has filled, it holds the same average as the longer one. */
  private windowsToJudge(rules: RulesName): AveragingWindow[] {
    if (!this.currentSample) return [];
    return this.windows.filter((each) => each.rules === rules && (!each.isLocal || each.isFull));
  }

  private toPointPower({ totalMw, weightedMw }: AveragePower, { isLocal }: AveragingWindow): PointPower {
    const gainDbi = this.parameters.gainDbi + factorToDb(weightedMw / totalMw);
    const parameters = this.parametersWithTuneup(this.extremes.onAirDbm);
    return { ...this.peak.power(), totalDbm: mwToDbm(totalMw), gainDbi, isLocal, parameters };
  }

  private averageWithDoubts(window: AveragingWindow): PointPower {
    const { worstByChain } = window;
    const raised = this.extremes.combineChains(({ assumedMaxDbm, targetDbm, highestWithDoubtsDbm }, index) => {
      const { observedMw = 0, unobservedFraction = 1 } = worstByChain[index] ?? {};
      // If no sample reached the target, every sample may be low by as much.
      const shortfallDb = this.listen ? Math.max(0, targetDbm - highestWithDoubtsDbm) : 0;
      const averageMw = observedMw * dbToFactor(shortfallDb) + dbmToMw(assumedMaxDbm) * unobservedFraction;
      return Math.min(assumedMaxDbm, mwToDbm(averageMw));
    });
    const asRead = this.toPointPower(window.worst, window);
    if (raised.totalDbm + raised.gainDbi <= asRead.totalDbm + asRead.gainDbi) return asRead;
    return { ...asRead, ...raised, parameters: this.parametersWithTuneup(this.extremes.expectedPeakDbm) };
  }

  /** A tune-up maximum or a production window is an on-air power, so an average of traffic rises by the same dB. */
  private parametersWithTuneup(onAirDbm: number): ModeParameters {
    const { parameters } = this;
    if (!this.listen) return parameters;
    const tuneupDb = highestPowerDbm(parameters, onAirDbm) - onAirDbm;
    return { ...parameters, tuneupDb, tuneupMaxDbm: undefined, window: undefined };
  }

  private currentAverage(window: AveragingWindow, exposure: readonly Exposure[]): MonitorAverage {
    const { profile, transmitter } = this;
    const { rules } = window;
    const power = this.toPointPower(window.current, window);
    const calculation = calculateDensity(
      profile,
      exposureConditions(profile, transmitter, rules),
      power,
      profile.arithmetic,
    );
    const underRules = exposure.find((each) => each.rules === rules);
    return {
      rules,
      window_s: window.windowMs / 1000,
      filled_s: window.filledMs / 1000,
      average_dbm: power.totalDbm,
      ratio: calculation.densityMwCm2 / calculation.limitMwCm2,
      limit_dbm: limitLineDbm(underRules, transmitter.name, power.parameters),
    };
  }
}
