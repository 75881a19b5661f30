import type { Observable } from 'rxjs';
import { distinct, presentItems } from '../common/lists.js';
import { plural } from '../common/text.js';
import type { Result, ResultPoint } from '../evaluate/result.js';
import type { RunEvent, StartEvent } from '../events/events.js';
import { startEvent } from '../events/start.js';
import { sumDbm } from '../exposure/units.js';
import { narrowProfile } from '../profile/markets-and-antennas.js';
import { chainTargetDbm, describePoint, type PlannedPoint, type PointRef, planPoints } from '../profile/plan.js';
import type { Profile } from '../profile/profile-schema.js';
import type { Station } from '../roles/roles.js';
import { recheckAllPaths } from '../sweep/path-drift.js';
import { runSession, type SessionPlan } from '../sweep/run-session.js';
import type { Session, SessionOptions } from '../sweep/session.js';
import { measureJobs, type PointOutcome } from '../sweep/sweep.js';
import { atSetting, type Job, jobIfSupported, planJobs } from '../sweep/wiring.js';
import { roundToHundredths } from './headroom.js';
import { SettingSearch } from './setting-search.js';
import { isTunable, Targets, type TuneGoal } from './targets.js';
import { MAX_DISCREPANCY_DB, type Trial } from './trials.js';
import { type MeasuredPoint, WhatIf } from './what-if.js';

export interface TunedPoint extends Pick<ResultPoint, 'transmitter' | 'mode' | 'channel' | 'freq_mhz' | 'total_dbm'> {
  /** The setting of each chain. It is null where the mode sets no power. */
  set_dbm: number | null;
  /** It is present where the profile gives it. A list has one figure for each of the mode's chains. */
  expected_dbm?: number | number[];
  profile_set_dbm: number | null;
  /** The rule that keeps the setting from being higher. */
  binds: string;
  keyings: number;
}

export interface Tuning {
  /** It is `fail` if no setting passes, and `incomplete` if the bench failed or a doubt remains at every setting. */
  verdict: 'pass' | 'fail' | 'incomplete';
  reasons: string[];
  /** The list is empty unless the verdict is `pass`. */
  settings: TunedPoint[];
  /** The result of the readings at those settings. */
  result?: Result;
}

export interface TuneOptions extends SessionOptions, Pick<StartEvent, 'unit' | 'tags' | 'covers'> {
  goal: TuneGoal;
  /** It is called with RF reported off, unless the work was stopped. The stream's end shows if that was verified. */
  onTuned(tuning: Tuning): void;
}

function describeLowest({ point, setDbm }: Trial): string {
  return `${describePoint(point.ref)}: the power is lowest at ${setDbm} dBm, the lowest setting that the radio takes or follows`;
}

/**
 * A stated target moves with the setting, but not below what was measured. An amplifier that compresses is less weak
 * at a lower setting, and a target left too low would hide a loose cable.
 */
function withMeasuredTargets({ point, readings }: MeasuredPoint): MeasuredPoint {
  const { set_dbm = Number.NaN, expected_dbm, chain_offsets_db } = point.mode;
  if (expected_dbm === undefined) return { point, readings };
  const newTargetDbm = (chain: string): number => {
    const relevant = readings.filter((reading) => !chain_offsets_db || reading.chain === chain);
    const measuredDbm = Math.min(set_dbm, ...relevant.map(({ power_dbm }) => power_dbm));
    return Math.max(chainTargetDbm(point, chain) as number, Math.floor(measuredDbm * 10 + 0.01) / 10);
  };
  const highestDbm = Math.max(...point.chains.map(newTargetDbm));
  const offsetsDb =
    chain_offsets_db && Object.fromEntries(point.chains.map((chain) => [chain, newTargetDbm(chain) - highestDbm]));
  const mode = { ...point.mode, expected_dbm: highestDbm, chain_offsets_db: offsetsDb };
  return { point: { ...point, mode }, readings };
}

/** Sweeps the profile, and then tries lower settings where it must. The recording replays as that first sweep. */
export function tuneStation(profile: Profile, station: Station, options: TuneOptions): Observable<RunEvent> {
  const { unit, tags, covers } = options;
  const { bench } = station;
  const start = { bench, simulated: bench.simulated === true, unit, tags, covers };
  const makePlan = (): SessionPlan => {
    const narrowed = narrowProfile(profile, covers ?? {});
    return {
      firstEvent: startEvent('sweep', profile, start),
      jobs: planJobs(station, planPoints(narrowed)),
      antennas: profile.antennas,
      work: async (session) => options.onTuned(await new Tuner(new WhatIf(narrowed, start), session, options).run()),
    };
  };
  return runSession(station, makePlan, options);
}

class Tuner {
  private readonly targets: Targets;
  private readonly searches = new Map<PlannedPoint, SettingSearch>();
  /** The points that reached their lowest setting without passing. */
  private readonly atLowest = new Map<SettingSearch, Trial>();
  /** Any of these ends the tuning as incomplete. */
  private readonly problems = new Set<string>();

  constructor(
    private readonly whatIf: WhatIf,
    private readonly session: Session,
    private readonly options: TuneOptions,
  ) {
    this.targets = new Targets(whatIf, options.goal);
    session.log.listen((event) => whatIf.apply(event));
  }

  async run(): Promise<Tuning> {
    const { session, targets, searches, problems } = this;
    await this.measure(session.jobs, 'reading', ({ point }, { readings, faults }) => {
      for (const { message } of faults) problems.add(`${describePoint(point.ref)}: ${message}`);
      if (faults.length > 0) return;
      const trial = targets.addFirstTrial({ point, readings });
      const isSupported = (setDbm: number): boolean => !!jobIfSupported(session.station, atSetting(point, setDbm));
      const headroomDb = (each: Trial): number => targets.headroomDb(each);
      if (isTunable(point))
        searches.set(point, new SettingSearch(trial, this.options.goal.stepDb, isSupported, headroomDb));
    });
    let obstacles: string[] = [];
    while (problems.size === 0) {
      obstacles = targets.obstaclesAtLowest();
      if (obstacles.length > 0 || (await this.searchInTurn()) === 'finished') break;
    }
    // A path that lost power during the trials would make a high setting seem safe.
    if (problems.size === 0 && [...searches.values()].some(({ history }) => history.length > 1)) {
      for (const { message } of await recheckAllPaths(session)) problems.add(message);
      this.addBenchDoubts();
    }
    if (problems.size > 0) return { verdict: 'incomplete', reasons: [...problems], settings: [] };
    if (obstacles.length === 0) return this.judgeChosenSettings();
    return {
      verdict: 'fail',
      reasons: [...[...this.atLowest.values()].map(describeLowest), ...obstacles],
      settings: [],
    };
  }

  /** An unbounded doubt, or a path that has lost much power, ends the tuning, because no setting can make up for it. */
  private addBenchDoubts(): void {
    for (const { code, message, bound_db, scope } of this.whatIf.doubts)
      if (bound_db === null || (code === 'PATH_DRIFT' && bound_db > MAX_DISCREPANCY_DB)) this.addDoubt(message, scope);
  }

  private addDoubt(message: string, { transmitter, mode }: Partial<PointRef> = {}): void {
    if ([...this.problems].some((problem) => problem.endsWith(message))) return;
    const isNamed = transmitter === undefined || message.startsWith(transmitter);
    this.problems.add(isNamed ? message : `${presentItems([transmitter, mode]).join(', ')}: ${message}`);
  }

  /** Transmitters are tuned in turn, so that later ones can use the margin that the step size left to earlier ones. */
  private async searchInTurn(): Promise<'finished' | 'reallocate'> {
    const { targets, problems } = this;
    let untuned = distinct([...this.searches.keys()].map(({ ref }) => ref.transmitter));
    while (untuned.length > 0) {
      const names = await targets.allocateBackOff(untuned);
      const turn = [...this.searches].filter(([{ ref }]) => names.includes(ref.transmitter));
      untuned = untuned.filter((name) => !names.includes(name));
      for (const [, search] of turn) search.restart(untuned.length === 0);
      while (problems.size === 0 && (await this.tryNextSettings(turn)));
      if (problems.size > 0) break;
      const stuck = turn.flatMap(([, search]) => (search.best ? [] : search));
      for (const search of stuck) this.atLowest.set(search, search.chosen);
      if (stuck.filter(({ chosen }) => targets.noteLowestSetting(chosen)).length > 0) return 'reallocate';
      for (const [point, { best }] of turn) if (best) targets.finalTrials.set(point, best);
    }
    return 'finished';
  }

  /** Tries one more setting at every point that needs one. They are measured together to save cable moves. */
  private async tryNextSettings(searches: readonly [PlannedPoint, SettingSearch][]): Promise<boolean> {
    const { station, log } = this.session;
    const due = new Map<Job, SettingSearch>();
    for (const [point, search] of searches) {
      const setDbm = search.nextSettingDbm();
      if (setDbm !== undefined) due.set(planJobs(station, [atSetting(point, setDbm)])[0] as Job, search);
      await new Promise(setImmediate);
    }
    if (due.size === 0) return false;
    log.emit({ type: 'status', message: `trying other settings at ${plural(due.size, 'point')}` });
    await this.measure([...due.keys()], 'trial', (job, outcome) => {
      for (const problem of this.addTrial(due.get(job) as SettingSearch, job, outcome))
        this.problems.add(`${describePoint(job.point.ref)}: ${problem}`);
    });
    return true;
  }

  /** Returns the problems that the trial shows. */
  private addTrial(search: SettingSearch, { point }: Job, { readings, faults }: PointOutcome): string[] {
    const setDbm = point.mode.set_dbm as number;
    if (faults.length === 0) {
      const measured = setDbm === search.first.setDbm ? { point, readings } : withMeasuredTargets({ point, readings });
      return presentItems([search.add(this.targets.toTrial(measured))]);
    }
    if (faults.some(({ code }) => code !== 'RADIO_REFUSED')) return faults.map(({ message }) => message);
    if (search.hasMeasured(setDbm)) return [`the radio took ${setDbm} dBm, and later refused it`];
    search.noteRefused(setDbm);
    return [];
  }

  private async measure(
    jobs: readonly Job[],
    type: 'reading' | 'trial',
    onOutcome: (job: Job, outcome: PointOutcome) => void,
  ): Promise<void> {
    for (const [job, outcome] of await measureJobs(this.session, jobs, type, this.options.paused)) {
      for (const { bound_db, message } of outcome.readings.flatMap(({ doubts = [] }) => doubts))
        if (bound_db === null) this.addDoubt(message, job.point.ref);
      onOutcome(job, outcome);
      // A long calculation must not hold up the heartbeat that the guardian expects.
      await new Promise(setImmediate);
    }
    this.addBenchDoubts();
  }

  private judgeChosenSettings(): Tuning {
    const { searches, targets } = this;
    const chosenTrial = (first: Trial): Trial => searches.get(first.point)?.chosen ?? first;
    const evaluation = this.whatIf.evaluate(targets.firstTrials.map(chosenTrial), this.session.isSimulated);
    const result = evaluation.result();
    const results = evaluation.antennaResults().map((each) => each.result);
    const stuck = [...searches.values()].flatMap(({ best, chosen }) => {
      const excess = `it is still ${roundToHundredths(-targets.headroomDb(chosen))} dB too high for the ${targets.bindingRule(chosen, results)}, with the margin`;
      return best ? [] : `${describeLowest(chosen)}; ${excess}`;
    });
    if (stuck.length > 0 || result.verdict !== 'pass') {
      // A doubt from the final recheck makes the tuning incomplete. It does not show that no setting passes.
      const verdict = stuck.length === 0 && result.verdict === 'incomplete' ? 'incomplete' : 'fail';
      return { verdict, reasons: [...stuck, ...targets.obstacles(results)], settings: [], result };
    }
    const settings = targets.firstTrials.map((first): TunedPoint => {
      const trial = chosenTrial(first);
      const { point, readings } = trial;
      const { set_dbm = null, expected_dbm, chain_offsets_db } = point.mode;
      const profile_set_dbm = first.point.mode.set_dbm ?? null;
      const chainTargetsDbm = chain_offsets_db && point.chains.map((chain) => chainTargetDbm(point, chain) as number);
      const unchanged = set_dbm === null ? 'the mode sets no power' : "the profile's set_dbm";
      return {
        ...point.ref,
        set_dbm,
        ...(expected_dbm !== undefined && { expected_dbm: chainTargetsDbm ?? expected_dbm }),
        profile_set_dbm,
        total_dbm: sumDbm(readings.map(({ power_dbm }) => power_dbm)),
        binds: set_dbm === profile_set_dbm ? unchanged : targets.bindingRule(trial, results),
        keyings: searches.get(first.point)?.history.length ?? 1,
      };
    });
    return { verdict: 'pass', reasons: [], settings, result };
  }
}
