import { MpeError } from '../../common/errors.js';
import { doubt } from '../../events/codes/registry.js';
import { SHORTFALL_TOLERATED_DB, type Suspicion } from '../../events/doubts.js';
import type { ChainReading, RunEvent } from '../../events/events.js';
import { LOCAL_MINUTES, RULES, type RulesName } from '../../exposure/limits.js';
import { dbmToMw, dbToFactor, factorToDb, mwToDbm, sumDbm } from '../../exposure/units.js';
import { chainWindowDbm, highestPowerDbm, type ModeParameters, parametersAt } from '../../profile/mode-parameters.js';
import { describePoint, type PointRef, placeOf, planPoints, pointKey, useOf } from '../../profile/plan.js';
import type { Profile, Transmitter } from '../../profile/profile-schema.js';
import { keepLargest, NEGLIGIBLE_DB, type ReadingDoubts } from '../doubts/doubt.js';
import { readingDoubts } from '../doubts/from-points.js';
import { figuresOf, type Level } from '../exposure/figures.js';
import type { Averages } from '../exposure/worst-case.js';
import { formatDb, formatDuration } from '../format.js';
import { PointReadings } from '../points/point-readings.js';
import type { Exposure } from '../result.js';
import { AveragingWindow, type Observation, type PowerAsRead } from './averaging-window.js';
import { ChainExtremes } from './chain-extremes.js';
import { failingLevelDbm } from './failing-level.js';
import { describeNotMeasured, monitoredProfile } from './monitored-profile.js';
import { PowerHistory } from './power-history.js';
import { SampleTiming, type TimedSample } from './sample-timing.js';
import type { MonitorAverage, MonitorSummary } from './summary.js';

type Average = Level & { parameters?: ModeParameters };

/**
 * The samples of one point over time. The highest sample is held against the limits on power, and the time average
 * against exposure. With the doubts added, each chain sends at its top whenever its sensor was not integrating.
 */
export class MonitoredPoint {
  readonly profile: Profile;
  readonly history = new PowerHistory();
  /** The highest sample, or the highest of those that are outside a limit. */
  peak: PointReadings;
  private present?: PointReadings;
  private highestDbm = Number.NEGATIVE_INFINITY;
  private sampleCount = 0;
  private readonly transmitter: Transmitter;
  private readonly parameters: ModeParameters;
  private readonly declaredDutyPct: number;
  private readonly notMeasured: string[];
  private readonly timing: SampleTiming;
  private readonly windows: AveragingWindow[];
  private readonly extremes = new Map<string, ChainExtremes>();
  private readonly lacked = new Set<string>();
  /** In the order of the chains. */
  private readonly observedMs: number[];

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
    this.profile = monitoredProfile(whole, point);
    this.notMeasured = describeNotMeasured(whole, point);
    this.timing = new SampleTiming(listen);
    this.peak = this.sampleOf([]);
    this.observedMs = parameters.chains.map(() => 0);
    const windowOf = (rules: RulesName, minutes: number, local: boolean): AveragingWindow =>
      new AveragingWindow(rules, minutes * 60_000, local, parameters.chains.length);
    this.windows = parameters.rules.flatMap((rules) => [
      windowOf(rules, RULES[rules].averagingMinutes(ref.freq_mhz), false),
      ...(RULES[rules].local ? [windowOf(rules, LOCAL_MINUTES, true)] : []),
    ]);
  }

  /** Returns whether the figures have changed. They can fall as well as rise. */
  apply(event: RunEvent): boolean {
    const timed = this.timing.apply(event);
    if (!timed) return false;
    if (timed.gapMs > 0) {
      for (const window of this.windows) window.add(timed.gapMs);
      this.history.addGap(timed.gapMs);
    }
    if (timed.sampleMs > 0) this.addSample(timed);
    // The stop can only have lowered these readings, so they count where they are outside a limit.
    else if (timed.readings.length > 0) this.raisePeak(timed.readings, true);
    return true;
  }

  readonly asRead: Averages = (rules) => this.judgedWindows(rules).map((window) => this.levelOf(window.judged, window));

  readonly withDoubts: Averages = (rules) => this.judgedWindows(rules).map((window) => this.levelWithDoubts(window));

  /** The doubts about the samples, and the total with every chain at its top. */
  doubts(): ReadingDoubts {
    const place = describePoint(this.ref);
    const chains = [...this.extremes.values()];
    const top = this.levelOfChains((chain) => chain.topDbm);
    const doubts: Suspicion[] = [];
    if (!this.present) return { totalDbm: this.peak.totalDbm, gainDbi: this.peak.gainDbi, doubts };
    for (const each of chains.flatMap((chain) => chain.doubts)) keepLargest(doubts, each);
    const underTopDb = top.totalDbm - this.highestDbm;
    if (!this.listen) {
      // A radio that we keyed should send at its target in every sample.
      for (const each of readingDoubts(this.sampleOf(chains.map(({ lowest }) => lowest))).doubts)
        keepLargest(doubts, each);
    } else if (this.dueDbm - this.highestDbm >= NEGLIGIBLE_DB) {
      const shortDb = this.dueDbm - this.highestDbm;
      const finding = `${place}: the highest sample is ${formatDb(shortDb)} dB under the ${formatDb(this.dueDbm)} dBm that its chains should send, so the path loss may be wrong, or the packets may be shorter than a reading`;
      doubts.push(doubt('TARGET_NOT_SEEN', finding, shortDb));
    }
    if (this.lacked.size > 0) {
      const finding = `${place}: a sample lacks chain ${[...this.lacked].join(', ')}, which may have sent at its highest`;
      doubts.push(doubt('CHAIN_UNREAD', finding, underTopDb));
    }
    const addedDb = this.parameters.rules.flatMap((rules) =>
      this.judgedWindows(rules).map((window) => this.levelWithDoubts(window).totalDbm - mwToDbm(window.judged.totalMw)),
    );
    const timeDb = Math.max(0, Math.max(...addedDb) - underTopDb);
    if (this.unobservedMs > 0 && Math.max(...addedDb) >= NEGLIGIBLE_DB) {
      const finding = `${place}: a sensor was not reading for ${formatDuration(Math.ceil(this.unobservedMs / 1000))} of ${formatDuration(Math.ceil(this.history.durationMs / 1000))}, in which the radio may have sent at its highest`;
      doubts.push(doubt('TIME_UNOBSERVED', finding, timeDb));
    }
    return { ...top, doubts };
  }

  /** `exposure` is the result's, from which the limit lines are found. */
  summary(exposure: readonly Exposure[]): MonitorSummary {
    const { history, present, listen } = this;
    const windows = present ? this.windows.filter(({ local }) => !local) : [];
    const averages = windows.map((window) => this.averageOf(window, exposure));
    const hasFailedForGood =
      this.peak.breach(this.profile.arithmetic) !== undefined ||
      windows.some(
        ({ proven }, index) => mwToDbm(proven.totalMw) > (averages[index]?.limit_dbm ?? Number.NEGATIVE_INFINITY),
      );
    const worstMw = Math.max(...windows.map(({ judged }) => judged.totalMw));
    return {
      point: placeOf(this.ref),
      listen,
      readings: this.sampleCount,
      duration_s: history.durationMs / 1000,
      present_dbm: present?.totalDbm ?? null,
      present_chains_dbm: present?.chainsDbm() ?? {},
      peak_dbm: present ? Math.max(this.highestDbm, this.peak.totalDbm) : null,
      averages,
      observed_duty_pct: listen && present ? Math.min(100, (100 * worstMw) / dbmToMw(this.onAirDbm)) : null,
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
    return Math.max(0, Math.round(this.history.durationMs - Math.min(...this.observedMs)));
  }

  /** The total that a sample shows if it lies wholly inside a packet. */
  private get dueDbm(): number {
    return this.levelOfChains((chain) => Math.max(chain.targetDbm, chain.highestDbm)).totalDbm;
  }

  /** The power while the radio sends: the highest sample, unless no sample came near the target. */
  private get onAirDbm(): number {
    return this.dueDbm - this.highestDbm > SHORTFALL_TOLERATED_DB ? this.dueDbm : this.highestDbm;
  }

  private addSample({ readings, sampleMs }: TimedSample): void {
    const { chains, gainDbi } = this.parameters;
    this.guessLackingChains(readings);
    const observations = chains.map((chain, index): Observation | undefined => {
      const reading = readings.find((each) => each.chain === chain);
      if (!reading) return undefined;
      const extremes = this.extremes.get(chain) ?? new ChainExtremes(reading);
      this.extremes.set(chain, extremes);
      const dbm = extremes.add(reading);
      this.observedMs[index] = (this.observedMs[index] as number) + Math.min(sampleMs, reading.integrated_ms);
      return {
        mw: dbmToMw(this.listen ? dbm : Math.max(dbm, extremes.targetDbm)),
        integratedMs: reading.integrated_ms,
      };
    });
    this.sampleCount++;
    const sample = this.raisePeak(readings, false);
    if (sample.whole || !this.present?.whole) this.present = sample;
    this.highestDbm = Math.max(this.highestDbm, sample.totalDbm);
    // As read, a lacking chain keeps its latest power.
    const latest = this.levelOfChains((chain) => chain.latestDbm);
    const totalMw = dbmToMw(latest.totalDbm);
    const power = { totalMw, weightedMw: totalMw * dbToFactor(latest.gainDbi - gainDbi) };
    for (const window of this.windows) window.add(sampleMs, power, observations);
    const averagesDbm = this.windows.flatMap(({ local, present }) => (local ? [] : mwToDbm(present.totalMw)));
    this.history.addSample(sampleMs, latest.totalDbm, averagesDbm);
  }

  /** Where the chains that were read rose above their tops, a lacking chain may have risen as far. */
  private guessLackingChains(readings: readonly ChainReading[]): void {
    const lacking = this.parameters.chains.filter((chain) => !readings.some((each) => each.chain === chain));
    for (const chain of lacking) {
      this.lacked.add(chain);
      const risesDb = readings.map(
        (each) => each.power_dbm - (this.extremes.get(each.chain)?.topDbm ?? each.power_dbm),
      );
      const extremes = this.extremes.get(chain);
      if (extremes) extremes.guessedDbm = extremes.topDbm + Math.max(0, ...risesDb);
    }
  }

  /** Returns the sample. A lacking chain stands at the least that it ever read, so that no guess fails the device. */
  private raisePeak(readings: readonly ChainReading[], onlyIfOutside: boolean): PointReadings {
    const sample = this.sampleOf(readings);
    const lowest = sample.whole
      ? []
      : [...this.extremes].flatMap(([chain, each]) => (readings.some((one) => one.chain === chain) ? [] : each.lowest));
    const filled = lowest.length > 0 ? this.sampleOf([...readings, ...lowest]) : sample;
    const isOutside = (point: PointReadings): boolean => point.breach(this.profile.arithmetic) !== undefined;
    const outside = isOutside(filled);
    if (!outside && (onlyIfOutside || !filled.whole)) return sample;
    if (onlyIfOutside && filled.totalDbm <= this.highestDbm) return sample;
    // With unequal antennas, the sample that is over a cap need not have the highest total.
    if (outside === isOutside(this.peak) ? filled.totalDbm > this.peak.totalDbm : outside) this.peak = filled;
    return sample;
  }

  private sampleOf(readings: readonly ChainReading[]): PointReadings {
    const { parameters } = this;
    // Live traffic pauses, so a sample under the production window says nothing about the unit.
    const isPause =
      this.listen &&
      readings.some(
        ({ chain, power_dbm }) => power_dbm < (chainWindowDbm(parameters, chain)?.lowDbm ?? Number.NEGATIVE_INFINITY),
      );
    const judgedWith = isPause ? { ...parameters, window: undefined } : parameters;
    const sample = new PointReadings(this.ref, judgedWith, parameters.chains, 'measured');
    for (const reading of readings) sample.add(reading);
    return sample;
  }

  /** The total of one power for each chain that has been read, and the gain that goes with those powers. */
  private levelOfChains(dbmOf: (chain: ChainExtremes, index: number) => number): Level {
    const powersDbm = this.parameters.chains.map((chain, index) => {
      const extremes = this.extremes.get(chain);
      return extremes && dbmOf(extremes, index);
    });
    return { totalDbm: sumDbm(powersDbm.filter((dbm) => dbm !== undefined)), gainDbi: this.peak.gainOf(powersDbm) };
  }

  /** Until the local window has filled, it holds what the longer one does. */
  private judgedWindows(rules: RulesName): AveragingWindow[] {
    if (!this.present) return [];
    return this.windows.filter((each) => each.rules === rules && (!each.local || each.isFull));
  }

  private levelOf({ totalMw, weightedMw }: PowerAsRead, { local }: AveragingWindow): Average {
    const gainDbi = this.parameters.gainDbi + factorToDb(totalMw > 0 ? weightedMw / totalMw : 1);
    return { totalDbm: mwToDbm(Math.max(totalMw, 1e-30)), gainDbi, local, parameters: this.tunedUpFrom(this.onAirDbm) };
  }

  private levelWithDoubts(window: AveragingWindow): Average {
    const { byChain, local } = window;
    const level = this.levelOfChains(({ topDbm, targetDbm, highestWithDoubtsDbm }, index) => {
      const { seenMw = 0, unobservedShare = 1 } = byChain[index] ?? {};
      // If no sample reached the target, every sample may be low by as much.
      const lowDb = this.listen ? Math.max(0, targetDbm - highestWithDoubtsDbm) : 0;
      return Math.min(topDbm, mwToDbm(seenMw * dbToFactor(lowDb) + dbmToMw(topDbm) * unobservedShare));
    });
    const asRead = this.levelOf(window.judged, window);
    if (level.totalDbm + level.gainDbi <= asRead.totalDbm + asRead.gainDbi) return asRead;
    return { ...level, local, parameters: this.tunedUpFrom(this.dueDbm) };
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
    const figures = figuresOf(
      profile,
      useOf(profile, transmitter, rules),
      { ...this.peak.power(), ...level },
      profile.arithmetic,
    );
    const underRules = exposure.find((each) => each.rules === rules);
    return {
      rules,
      window_s: window.windowMs / 1000,
      filled_s: window.filledMs / 1000,
      average_dbm: level.totalDbm,
      ratio: figures.densityMwCm2 / figures.limitMwCm2,
      limit_dbm: failingLevelDbm(underRules, transmitter.name, this.tunedUpFrom(this.onAirDbm)),
    };
  }
}
