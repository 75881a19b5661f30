import { MpeError } from '../../common/errors.js';
import { doubt } from '../../events/codes/registry.js';
import type { RunEvent } from '../../events/events.js';
import { LOCAL_MINUTES, RULES, type RulesName } from '../../exposure/limits.js';
import { dbmToMw, dbToFactor, factorToDb, mwToDbm } from '../../exposure/units.js';
import { highestPowerDbm, type ModeParameters, parametersAt } from '../../profile/mode-parameters.js';
import { describePoint, type PointRef, placeOf, planPoints, pointKey, useOf } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { boundedSumDb, NEGLIGIBLE_DB, type ReadingDoubts } from '../doubts/doubt.js';
import { figuresOf, type Level } from '../exposure/figures.js';
import type { Averages } from '../exposure/worst-cases.js';
import { formatDuration } from '../format.js';
import type { PointReadings } from '../points/point-readings.js';
import type { Exposure } from '../result.js';
import { AveragingWindow, type Observation, type PowerAsRead } from './averaging-window.js';
import { Extremes } from './extremes.js';
import { failingLevelDbm } from './failing-level.js';
import { describeNotMeasured, monitoredProfile } from './monitored-profile.js';
import { PowerHistory } from './power-history.js';
import { SampleTiming, type TimedSample } from './sample-timing.js';
import type { MonitorAverage, MonitorSummary } from './summary.js';

type Average = Level & { parameters: ModeParameters };

/**
 * The samples of one point over time. The highest sample is held against the limits on power, and the time average
 * against exposure. With the doubts added, each chain sends at its top whenever its sensor was not integrating.
 */
export class MonitoredPoint {
  readonly profile: Profile;
  readonly chains: readonly string[];
  readonly rules: readonly RulesName[];
  readonly history = new PowerHistory();
  /** What the latest event added. It has a total only where every chain was read. */
  latest: TimedSample & { totalDbm?: number } = { gapMs: 0, sampleMs: 0, readings: [] };
  private present?: PointReadings;
  private sampleCount = 0;
  private readonly transmitter: Transmitter;
  private readonly parameters: ModeParameters;
  private readonly declaredDutyPct: number;
  private readonly notMeasured: string[];
  private readonly timing: SampleTiming;
  private readonly extremes: Extremes;
  private readonly windows: AveragingWindow[];
  private readonly observedMs = new Map<string, number>();

  constructor(
    whole: Profile,
    private readonly ref: PointRef,
    private readonly listen: boolean,
  ) {
    const point = planPoints(whole).find((each) => pointKey(each.ref) === pointKey(ref));
    if (!point) throw new MpeError('USAGE', `${describePoint(ref)} does not exist in that market or antenna set`);
    const parameters = parametersAt(whole, point.transmitter, point.mode, ref.freq_mhz);
    this.declaredDutyPct = parameters.dutyPct;
    // The readings of live traffic hold its duty already.
    this.parameters = listen ? { ...parameters, dutyPct: 100, dutyPeriodS: undefined } : parameters;
    this.transmitter = point.transmitter;
    this.chains = parameters.chains;
    this.rules = parameters.rules;
    this.profile = monitoredProfile(whole, point);
    this.notMeasured = describeNotMeasured(whole, point);
    this.timing = new SampleTiming(listen);
    this.extremes = new Extremes(ref, this.parameters, whole.arithmetic, listen);
    const windowOf = (rules: RulesName, minutes: number, local: boolean): AveragingWindow =>
      new AveragingWindow(rules, minutes * 60_000, local, this.chains.length);
    this.windows = this.rules.flatMap((rules) => [
      windowOf(rules, RULES[rules].averagingMinutes(ref.freq_mhz), false),
      ...(RULES[rules].local ? [windowOf(rules, LOCAL_MINUTES, true)] : []),
    ]);
  }

  get peak(): PointReadings {
    return this.extremes.peak;
  }

  /** The present running averages, in the order of `rules`. */
  get averagesDbm(): number[] {
    return this.windows.flatMap((window) => (window.local ? [] : mwToDbm(window.present.totalMw)));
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
    else this.extremes.addCutShort(timed.readings);
    return true;
  }

  readonly asRead: Averages = (rules) => this.judgedWindows(rules).map((window) => this.levelOf(window.judged, window));

  readonly withDoubts: Averages = (rules) => this.judgedWindows(rules).map((window) => this.levelWithDoubts(window));

  /** The doubts about the samples, and the total with every chain at its top. */
  doubts(): ReadingDoubts {
    const { extremes, peak, unobservedMs } = this;
    if (!this.present) return { totalDbm: peak.totalDbm, gainDbi: peak.gainDbi, doubts: [] };
    const top = extremes.levelOf((chain) => chain.topDbm);
    const doubts = extremes.doubts();
    const addedDb = Math.max(
      ...this.rules
        .flatMap((rules) => this.judgedWindows(rules))
        .map((window) => this.levelWithDoubts(window).totalDbm - mwToDbm(window.judged.totalMw)),
    );
    // What the doubts about the power itself add is told by them.
    const forTimeDb = addedDb - (top.totalDbm - extremes.highestDbm);
    if (unobservedMs > 0 && addedDb >= NEGLIGIBLE_DB && (forTimeDb >= NEGLIGIBLE_DB || doubts.length === 0)) {
      const [unobserved, whole] = [unobservedMs, this.history.durationMs].map((ms) =>
        formatDuration(Math.ceil(ms / 1000)),
      );
      const finding = `${describePoint(this.ref)}: a sensor was not reading for ${unobserved} of ${whole}, in which the radio may have sent at its highest`;
      doubts.push(doubt('TIME_UNOBSERVED', finding, doubts.length === 0 ? addedDb : forTimeDb));
    }
    return { ...top, doubts };
  }

  /** `exposure` is the result's, from which the limit lines are found. */
  summary(exposure: readonly Exposure[]): MonitorSummary {
    const { history, present, listen, extremes } = this;
    const windows = present ? this.windows.filter(({ local }) => !local) : [];
    const averages = windows.map((window) => this.averageOf(window, exposure));
    const hasFailedForGood =
      extremes.isOverLimit ||
      windows.some(({ proven }, index) => !(mwToDbm(proven.totalMw) <= (averages[index]?.limit_dbm ?? Number.NaN)));
    const worstMw = Math.max(...windows.map(({ judged }) => judged.totalMw));
    return {
      point: placeOf(this.ref),
      listen,
      readings: this.sampleCount,
      duration_s: history.durationS,
      present_dbm: present?.totalDbm ?? null,
      present_chains_dbm: present?.chainsDbm() ?? {},
      peak_dbm: present ? Math.max(extremes.highestDbm, this.peak.totalDbm) : null,
      averages,
      observed_duty_pct: listen && present ? Math.min(100, (100 * worstMw) / dbmToMw(extremes.onAirDbm)) : null,
      declared_duty_pct: this.declaredDutyPct,
      unobserved_s: this.unobservedMs / 1000,
      gap_count: history.gapCount,
      gaps: [...history.gaps],
      in_gap: history.inGap,
      provisional: listen && !hasFailedForGood && windows.some(({ isFull }) => !isFull),
      not_measured: this.notMeasured,
    };
  }

  private get unobservedMs(): number {
    const leastObservedMs = Math.min(...this.chains.map((chain) => this.observedMs.get(chain) ?? 0));
    return Math.max(0, Math.round(this.history.durationMs - leastObservedMs));
  }

  private addSample({ readings, sampleMs }: TimedSample): void {
    const sample = this.extremes.add(readings);
    this.sampleCount++;
    if (sample.whole) this.latest = { ...this.latest, totalDbm: sample.totalDbm };
    if (sample.whole || !this.present?.whole) this.present = sample;
    const observations = this.chains.map((chain): Observation | undefined => {
      const reading = readings.find((each) => each.chain === chain);
      if (!reading) return undefined;
      const { power_dbm, expected_dbm = power_dbm, doubts = [], integrated_ms } = reading;
      this.observedMs.set(chain, (this.observedMs.get(chain) ?? 0) + Math.min(sampleMs, integrated_ms));
      const dbm = power_dbm + boundedSumDb(doubts);
      return { mw: dbmToMw(this.listen ? dbm : Math.max(dbm, expected_dbm)), integratedMs: integrated_ms };
    });
    // As read, a lacking chain keeps its latest power.
    const { totalDbm, gainDbi } = this.extremes.levelOf((chain) => chain.latestDbm);
    const power = { totalMw: dbmToMw(totalDbm), weightedMw: dbmToMw(totalDbm + gainDbi - this.parameters.gainDbi) };
    for (const window of this.windows) window.add(sampleMs, power, observations);
    this.history.addSample(sampleMs, totalDbm, this.averagesDbm);
  }

  /** Until the local window has filled, it holds what the longer one does. */
  private judgedWindows(rules: RulesName): AveragingWindow[] {
    if (!this.present) return [];
    return this.windows.filter((each) => each.rules === rules && (!each.local || each.isFull));
  }

  private levelOf({ totalMw, weightedMw }: PowerAsRead, { local }: AveragingWindow): Average {
    const gainDbi = this.parameters.gainDbi + factorToDb(weightedMw / totalMw);
    return { totalDbm: mwToDbm(totalMw), gainDbi, local, parameters: this.tunedUpFrom(this.extremes.onAirDbm) };
  }

  private levelWithDoubts(window: AveragingWindow): Average {
    const { byChain, local } = window;
    const level = this.extremes.levelOf(({ topDbm, targetDbm, highestWithDoubtsDbm }, index) => {
      const { seenMw = 0, unobservedShare = 1 } = byChain[index] ?? {};
      // If no sample reached the target, every sample may be low by as much.
      const lowDb = this.listen ? Math.max(0, targetDbm - highestWithDoubtsDbm) : 0;
      return Math.min(topDbm, mwToDbm(seenMw * dbToFactor(lowDb) + dbmToMw(topDbm) * unobservedShare));
    });
    const asRead = this.levelOf(window.judged, window);
    if (level.totalDbm + level.gainDbi <= asRead.totalDbm + asRead.gainDbi) return asRead;
    return { ...level, local, parameters: this.tunedUpFrom(this.extremes.dueDbm) };
  }

  /** A tune-up maximum or a production window is a power while sending, so an average of traffic rises by the same dB. */
  private tunedUpFrom(onAirDbm: number): ModeParameters {
    const { parameters } = this;
    if (!this.listen) return parameters;
    const tuneupDb = highestPowerDbm(parameters, onAirDbm) - onAirDbm;
    return { ...parameters, tuneupDb, tuneupMaxDbm: undefined, window: undefined };
  }

  private averageOf(window: AveragingWindow, exposure: readonly Exposure[]): MonitorAverage {
    const { profile, transmitter } = this;
    const { rules } = window;
    const level = this.levelOf(window.present, window);
    const power = { ...this.peak.power(), ...level };
    const figures = figuresOf(profile, useOf(profile, transmitter, rules), power, profile.arithmetic);
    const underRules = exposure.find((each) => each.rules === rules);
    return {
      rules,
      window_s: window.windowMs / 1000,
      filled_s: window.filledMs / 1000,
      average_dbm: level.totalDbm,
      ratio: figures.densityMwCm2 / figures.limitMwCm2,
      limit_dbm: failingLevelDbm(underRules, transmitter.name, level.parameters),
    };
  }
}
